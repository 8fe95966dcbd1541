"""The features that the network sees. Each one's centre and scale are with the weights."""

import numpy as np

from ...base.validation import Array
from .bins import CELLS, Bins

#: A bin's slope and curvature are its cells times these.
_TILT = np.linspace(-1, 1, CELLS)
_BOW = _TILT**2 - np.mean(_TILT**2)
#: The cells at each end that are seen one by one.
_END_CELLS = 4
#: Keep the logarithms finite for a flat spectrum, a perfect mirror and a smooth bin.
_LEAST_SIZE = 1e-2
_LEAST_DARKNESS = 1e-4
_LEAST_ROUGHNESS = 1e-3


def describe(bins: Bins, level: Array, phase: Array) -> tuple[Array, Array]:
    """Return a row of features for each spectrum, and the size in which the outputs are measured.

    `phase` is what constant ends give for `level`.
    """
    level = bins.cells(level)
    phase = bins.cells(phase)
    size = np.sqrt(level.var(axis=(1, 2)) + phase.var(axis=(1, 2)))[:, None] + _LEAST_SIZE

    def compressed(values: Array, gain: float) -> Array:
        """Return values on a scale that is linear up to size/gain, and logarithmic beyond."""
        return np.arcsinh(gain * values / size)

    cells = level.reshape(len(level), -1)
    mean_level = cells.mean(axis=1, keepdims=True)
    extremes = np.column_stack([mean_level, cells.max(axis=1), cells.min(axis=1)])
    roughness = abs(np.diff(level, 2)).mean(axis=2)
    first_cells = cells[:, :_END_CELLS] - cells[:, [_END_CELLS]]
    last_cells = cells[:, -_END_CELLS:] - cells[:, [-_END_CELLS - 1]]
    # Where the phase is low and flat, the sample is probably transparent.
    mean_phase = phase.mean(axis=2)
    phase_floor = phase.min(axis=2)
    lowest_phase = phase_floor.min(axis=1, keepdims=True)

    features = {
        "ends of the window": np.tile(bins.log_ends, (len(level), 1)),
        "width of the window": np.full(size.shape, np.log(np.ptp(bins.log_ends))),
        "size": np.log(size),
        "darkness: mean, least and most": np.log(_LEAST_DARKNESS - extremes),
        "level at the ends": cells[:, [0, -1]],
        "lowest phase": lowest_phase,
        "level": (level.mean(axis=2) - mean_level) / size,
        "roughness": np.log(roughness / size + _LEAST_ROUGHNESS),
        "phase": compressed(mean_phase, gain=3),
        "floor of the phase": compressed(phase_floor, gain=20),
        "floor above the lowest": compressed(phase_floor - lowest_phase, gain=10),
        "phase above its floor": compressed(mean_phase - phase_floor, gain=30),
        "slope of the level": compressed(level @ _TILT, gain=12),
        "curvature of the level": compressed(level @ _BOW, gain=20),
        "slope of the phase": compressed(phase @ _TILT, gain=12),
        "curvature of the phase": compressed(phase @ _BOW, gain=20),
        "level into the low end": compressed(first_cells, gain=10),
        "level into the high end": compressed(last_cells, gain=10),
    }
    return np.hstack(list(features.values())), size
