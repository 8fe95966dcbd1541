"""The phase of r from its level, for the textbook guesses at what lies beyond the window.

In Bode's form of the relation, φ(ν) = −(1/π) ∫ ln |(ν′ + ν)/(ν′ − ν)| d level(ν′). A level that is
constant beyond the window adds nothing, and every other guess adds a sum of ramps.
"""

import numpy as np

from ...base.kramers_kronig import Inside, ramp_integrals
from ...base.validation import Array

#: Distances beyond an edge in ln ν, between which a textbook end is drawn as straight lines. They
#: are closest at the edge, and end where a ramp no longer shows in the window.
_DISTANCES = 12 * np.linspace(0, 1, 64) ** 3
#: Noise can carry R to 0 or 1. It is kept above this share of its peak, and this far below 1.
_DARKEST = 1e-5
_MARGIN = 1e-6
#: The level at an end is the mean of one in this many of the points, against noise.
_END_POINTS = 300


def level_of(reflectance: Array) -> Array:
    """Return ½ ln R, for an R that is kept just inside 0 and 1."""
    peak = np.maximum(reflectance.max(axis=-1, keepdims=True), _MARGIN)
    return np.log(reflectance.clip(_DARKEST * peak, 1 - _MARGIN)) / 2


def constant(level: Array, inside: Inside) -> Array:
    """Return the phase of each row, if its level is constant beyond both ends."""
    x = inside.x
    first, last = _end_levels(level)
    # One ramp joins the two ends. What is left of the level is zero at both, and beyond them.
    rise = last - first
    rest = level - first - rise * (x - x[0]) / (x[-1] - x[0])
    rest[:, [0, -1]] = 0
    return rise * ramp_integrals(x[[0, -1]], x) - inside(rest)


def hagen_rubens(level: Array, x: Array) -> Array:
    """Return the phase that is added if 1 − R falls as √ν below the window, as in a metal."""
    if x[0] == 0:
        return np.zeros_like(level)
    first, _ = _end_levels(level)
    nodes = x[0] * np.exp(-_DISTANCES)
    absorbed = -np.expm1(2 * first) * np.sqrt(nodes / x[0])
    levels = np.log1p(-absorbed) / 2
    return np.diff(levels) @ ramp_integrals(nodes, x)


def power_law(power: float, x: Array) -> Array:
    """Return the phase that is added if R falls as ν to the −`power` above the window."""
    nodes = x[-1] * np.exp(_DISTANCES)
    levels = -power / 2 * _DISTANCES
    return np.diff(levels) @ ramp_integrals(nodes, x)


def _end_levels(level: Array) -> tuple[Array, Array]:
    count = max(1, level.shape[1] // _END_POINTS)
    first = level[:, :count].mean(axis=1, keepdims=True)
    last = level[:, -count:].mean(axis=1, keepdims=True)
    return first, last
