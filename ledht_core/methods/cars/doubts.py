"""Signs, in single spectra, that the default retrieval is outside what it knows."""

import numpy as np

from ...base.findings import Flag
from ...base.validation import Array
from .slow import Estimate
from .window import ZONES, Split, Window

#: On fewer points, bands are not resolved, and nothing can be told from their shapes.
FEWEST_POINTS = 48
#: The spectrum is looked at in at most about this many points.
SAMPLES = 256
#: A band is a point that stands above those this share of the window to either side.
REACH = 1 / 64
#: Bands below this height do not count, even with no noise.
FAINTEST = 0.002
#: Bands point downwards if the skewness of their heights is below minus this, and is more than
#: so many standard errors from zero.
SKEWED = 0.8
STANDARD_ERRORS = 6
#: The network is lost if its standard deviation passes this, in radians, over half the window.
LOST = 0.15
#: It is lost too if the phase is so many radians below zero in this share of the window. Only
#: points count that have this share of the highest counts.
NEGATIVE = 0.1
SHARE_NEGATIVE = 0.006
BRIGHT = 0.03

_DOWNWARDS = (
    "The bands point downwards, so the result is not to be trusted. The axis may run against the "
    "Raman shift, or the sample and the reference may be swapped."
)
_POOR = (
    "The reference does not match the sample's background: their ratio varies slowly. That bends "
    "the baseline, and can draw a broad false band. Correct the phase and the scale."
)
_LOST = (
    "The network cannot tell the bands from the background, so the baseline and the heights of "
    "broad bands may be far off. Check that these are raw CARS counts. Then ask for the error "
    "bars, or use a wider window or a better reference."
)


def points_downwards(window: Window, split: Split, phase: Array) -> Array:
    """Return which rows have mostly dips where bands should be."""
    step = max(1, window.axis.n // SAMPLES)
    # The background is left in, so that a band counts for less where there is little light.
    amplitude = np.exp(split.f[:, ::step])
    raman = np.sin(phase[:, ::step]) * amplitude / amplitude.mean(axis=1, keepdims=True)
    lag = max(1, round(REACH * raman.shape[1]))
    heights = 2 * raman[:, lag:-lag] - raman[:, : -2 * lag] - raman[:, 2 * lag :]
    # In units of its own noise, a dim part of the window does not outvote the rest.
    zones = _zones(window)[::step][lag:-lag]
    heights /= (split.noise + FAINTEST)[:, zones]
    # A band that an edge cuts can look like a dip.
    heights = heights[:, 2 * lag : -2 * lag]
    squares = heights * heights
    variance = squares.mean(axis=1)
    third_moment = np.einsum("ij,ij->i", squares, heights) / heights.shape[1]
    standard_error = np.sqrt(6 / heights.shape[1])
    limit = max(SKEWED, STANDARD_ERRORS * standard_error)
    return np.asarray((variance > 1) & (third_moment < -limit * variance**1.5))


def impossible(window: Window, split: Split, phase: Array) -> Array:
    """Return which rows have a phase far below zero, which no sample has."""
    step = max(1, window.axis.n // SAMPLES)
    f = split.f[:, ::step]
    noise = split.noise[:, _zones(window)[::step]]
    negative = phase[:, ::step] < -(NEGATIVE + STANDARD_ERRORS * noise)
    bright = f > f.max(axis=1, keepdims=True) + np.log(BRIGHT) / 2
    return np.asarray(np.mean(negative & bright, axis=1) > SHARE_NEGATIVE)


def _zones(window: Window) -> Array:
    """Return the zone of each point."""
    return np.minimum(window.u * ZONES, ZONES - 1).astype(int)


def doubts(
    window: Window, split: Split, phase: Array, estimate: Estimate, has_reference: bool
) -> list[Flag]:
    """Return the flags of a block. Bands that point downwards explain all else that is odd."""
    if window.axis.n < FEWEST_POINTS:
        return []
    downwards = points_downwards(window, split, phase)
    lost = estimate.doubt > LOST
    if not has_reference:
        # Over a reference with bands of its own, such as water, the phase can be negative.
        lost |= impossible(window, split, phase)
    return [
        Flag("bands-downwards", _DOWNWARDS, downwards),
        Flag("network-lost", _LOST, lost & ~downwards),
        Flag("poor-reference", _POOR, estimate.poor & ~downwards),
    ]
