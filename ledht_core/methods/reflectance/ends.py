"""The phase of r from its level, ln |r|, for the textbook guesses at what lies beyond the window.

In Bode's form of the relation, φ(ν) = −(1/π) ∫ ln |(ν′ + ν)/(ν′ − ν)| d level(ν′). A level that is
constant beyond the window adds nothing, and every other guess adds a sum of ramps.
"""

import numpy as np
from scipy.special import xlogy

from ...base.kramers_kronig import Inside
from ...base.validation import Array

#: Distances beyond an edge in log ν, between which a textbook end is drawn as straight lines.
_DISTANCES = 12 * np.linspace(0, 1, 64) ** 3


def level_of(reflectance: Array) -> Array:
    """Return ln |r|. Noise can carry R to 0 or 1, and it is kept just inside them."""
    dark = np.maximum(reflectance.max(axis=-1, keepdims=True), 1e-6) * 1e-5
    return np.log(np.minimum(np.maximum(reflectance, dark), 1 - 1e-6)) / 2


def ramps(nodes: Array, x: Array) -> Array:
    """Return the phase at `x` of a level that rises by 1 from each node to the next."""
    above, gap = nodes[:, None] + x, nodes[:, None] - x
    area = xlogy(gap, abs(gap)) - xlogy(above, above)
    return np.diff(area, axis=0) / abs(np.diff(nodes))[:, None] / np.pi


def constant(level: Array, inside: Inside) -> Array:
    """Return the phase of each row, if its level is constant beyond both ends."""
    x, (first, last) = inside.x, _end_levels(level)
    rest = level - first - (last - first) * (x - x[0]) / (x[-1] - x[0])
    rest[:, [0, -1]] = 0
    return (last - first) * ramps(x[[0, -1]], x) - inside(rest)


def hagen_rubens(level: Array, x: Array) -> Array:
    """Return the phase that is added if 1 − R falls as √ν below the window, as in a metal."""
    if x[0] == 0:
        return np.zeros_like(level)
    absorbed = -np.expm1(2 * _end_levels(level)[0]) * np.exp(-_DISTANCES / 2)
    return np.diff(np.log1p(-absorbed) / 2) @ ramps(x[0] * np.exp(-_DISTANCES), x)


def power_law(power: float, x: Array) -> Array:
    """Return the phase that is added if R falls as ν to the −`power` above the window."""
    return -power / 2 * np.diff(_DISTANCES) @ ramps(x[-1] * np.exp(_DISTANCES), x)


def _end_levels(level: Array) -> tuple[Array, Array]:
    """Return the level at each end. On a dense axis, a few points are averaged against noise."""
    count = max(1, level.shape[1] // 300)
    return level[:, :count].mean(1, keepdims=True), level[:, -count:].mean(1, keepdims=True)
