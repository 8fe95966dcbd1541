"""What constant ends miss of the phase, as networks predict it from the spectrum itself.

The missing part is smooth, so it is predicted in a few bins. scripts/train_reflectance.py trains
the networks.
"""

from functools import cache
from pathlib import Path

import numpy as np

from ...base.validation import Array
from ..network import activations
from .ends import ramps

WEIGHTS = Path(__file__).with_name("weights.npz")
BINS, CELLS = 24, 8
_EVEN = np.linspace(0, 1, BINS * CELLS + 1)
#: The edges of the bins' cells, as shares of the window in log ν. They are closest at its ends.
_EDGES = _EVEN / 2 + (1 - np.cos(np.pi * _EVEN)) / 4
#: The share of the window that each bin covers.
SHARES = np.diff(_EDGES[::CELLS])
_TILT = np.linspace(-1, 1, CELLS)
_BOW = _TILT**2 - np.mean(_TILT**2)
#: Distances beyond an edge in log ν, for a wide window. Ramps between them make up the correction.
_NODES = np.array([0, 0.008, 0.03, 0.08, 0.2, 0.5, 1.3, 4])
#: Errors are larger on unseen families than in training. Chosen by cross-validation.
_WIDEN = 1.2


class Window:
    """The bins of an ascending axis in cm⁻¹, and the shapes that its missing phase can take."""

    def __init__(self, x: Array) -> None:
        first = x[0] or x[1] / 2
        # Training began at 8 cm⁻¹, so the bins leave out any small part that lies below.
        low = max(first, min(8, x[-1] / 20))
        self._place = np.log([low, x[-1]])
        width = self._place[1] - self._place[0]
        self._u = np.log(np.maximum(x, first) / low) / width
        far = np.exp(_NODES * min(width, 1))
        self.shapes = np.vstack([ramps(first / far, x), ramps(x[-1] * far, x)])
        binned = self.cells(self.shapes).mean(axis=2)
        #: From values in the bins to amounts of the shapes.
        self.fit = np.linalg.solve(binned @ binned.T + 1e-4 * np.eye(len(binned)), binned).T

    def cells(self, f: Array) -> Array:
        """Return the mean of each row in each cell, in shape (M, BINS, CELLS)."""
        step = np.diff(self._u)
        areas = (f[:, 1:] + f[:, :-1]) / 2 * step
        i = np.searchsorted(self._u[1:-1], _EDGES)
        part = (_EDGES - self._u[i]) / step[i]
        rest = (1 - part) * step[i] * (f[:, i] * (1 - part) + f[:, i + 1] * (1 + part)) / 2
        means = np.diff(np.cumsum(areas, axis=1)[:, i] - rest) / np.diff(_EDGES)
        return means.reshape(len(f), BINS, CELLS)

    def describe(self, level: Array, phase: Array) -> tuple[Array, Array]:
        """Return the networks' inputs, and the size in which their outputs are measured."""
        level, phase = self.cells(level), self.cells(phase)
        size = np.sqrt(level.var(axis=(1, 2)) + phase.var(axis=(1, 2)))[:, None] + 1e-2
        flat, floor, mean = level.reshape(len(level), -1), phase.min(axis=2), phase.mean(axis=2)
        lowest = floor.min(axis=1, keepdims=True)
        # Where the phase is low and flat, the sample is probably transparent.
        relative = [
            *(3 * mean, 20 * floor, 10 * (floor - lowest), 30 * (mean - floor)),
            *(f @ weights for f in (level, phase) for weights in (12 * _TILT, 20 * _BOW)),
            *(10 * (flat[:, :4] - flat[:, 4:5]), 10 * (flat[:, -4:] - flat[:, -5:-4])),
        ]
        levels = np.c_[flat.mean(axis=1), flat.max(axis=1), flat.min(axis=1)]
        place = np.r_[(self._place - 7.5) / 1.5, np.log(np.ptp(self._place))]
        return np.hstack([
            np.tile(place, (len(level), 1)),
            np.log(size) / 1.5 + 1,
            np.log(1e-4 - levels),
            flat[:, [0, -1]] + 1,
            lowest,
            (level.mean(axis=2) - levels[:, :1]) / size,
            np.log(abs(np.diff(level, 2)).mean(axis=2) / size + 1e-3) / 2 + 2,
            np.arcsinh(np.hstack(relative) / size) / 2,
        ]), size  # fmt: skip

    def correction(self, level: Array, phase: Array) -> tuple[Array, Array, Array]:
        """Predict what `phase`, which constant ends gave for `level`, is missing.

        Return the amounts of the shapes, their covariance, and which spectra are unlike all that
        the networks were trained on.
        """
        networks, (low, high), mixing = _trained()
        inputs, size = self.describe(level, phase)
        known = inputs.clip(low, high)
        mean, std = pooled([activations(layers, known)[-1] for layers in networks])
        errors = mixing * (_WIDEN * std * size)[:, None] @ self.fit
        lost = (abs(inputs - known) > 0.1 * (high - low)).any(axis=1)
        return mean * size @ self.fit, errors.mT @ errors, lost


def pooled(outputs: list[Array]) -> tuple[Array, Array]:
    """Return the networks' mean, and a deviation that counts their own and their disagreement."""
    means, logs = np.split(np.array(outputs), 2, axis=-1)
    return means.mean(axis=0), np.sqrt(np.exp(2 * logs).mean(axis=0) + means.var(axis=0))


@cache
def _trained() -> tuple[list[list[Array]], Array, Array]:
    """Return the networks, the range of their inputs, and a root of their errors' correlation."""
    with np.load(WEIGHTS) as saved:
        layers = [saved[name].astype(float) for name in saved if name.startswith("arr")]
        return [list(own) for own in zip(*layers, strict=True)], saved["bounds"], saved["mixing"]
