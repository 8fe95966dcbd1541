"""Wild end points. An end weighs more than any other point, as it sets what lies beyond it."""

import numpy as np

from ...base.validation import Array
from .bridging import SHORT
from .expectations import Expected
from .spikes import IN_LEVEL, IN_RANGE

#: Points from each end that are looked at.
_END = 10
#: An end is wild if it misses the line through its neighbours by this many times their own bends,
_IN_BENDS = 8
#: or if that miss is this share of the spectrum's range, which makes it taller than all the rest.
_TOWERING = 0.6
#: A steep tail may pass the power law through its neighbours by this factor.
_STEEP = 1.5
#: A tail is steep if it grows by this factor from each point to the next.
_RISING = 1.05


def wild_ends(f: Array, x: Array, ranges: Array, expected: Expected) -> Array | None:
    """Return the mask of end points that do not continue their spectrum, or None."""
    count, n = f.shape
    points = np.array([np.arange(_END), n - 1 - np.arange(_END)])
    # Points come first here, since NumPy reduces that axis fastest.
    bends = np.abs(np.diff(f.T[points.T].astype(float), 2, axis=0))
    outer, inner = bends[:SHORT].max(axis=0), bends[SHORT:].max(axis=0)
    least = np.broadcast_to(IN_RANGE * ranges, outer.shape)
    if expected.relative:
        least = IN_LEVEL * np.maximum(least, np.abs(f.T[points[:, SHORT]].astype(float)))
    suspect = outer > np.minimum(np.maximum(_IN_BENDS / 2 * inner, least), _TOWERING * ranges)
    if not suspect.any():
        return None
    mask = np.zeros((count, n), bool)
    for side, end in enumerate(points):
        if not len(rows := np.flatnonzero(suspect[side])):
            continue
        values = f[np.ix_(rows, end)].astype(float)
        for width in range(1, SHORT + 1):
            wild = _departs(values, x[end], width, least[side, rows], ranges[rows])
            mask[np.ix_(rows[wild], end[:width])] = True
    return mask if mask.any() else None


def _departs(values: Array, at: Array, width: int, least: Array, ranges: Array) -> Array:
    """Return which rows' first `width` points all fail to continue the next."""
    outer, last = values[:, :width], values[:, [width]]
    slopes = np.diff(values[:, width:]) / np.diff(at[width:])
    away = at[:width] - at[width]
    line = last + slopes[:, :1] * away
    miss = np.abs(outer - line).min(axis=1)
    bend = np.abs(np.diff(slopes)).max(axis=1) * abs(away[0])
    wild = miss > np.maximum(_IN_BENDS * bend, least)
    if width == 1:
        rise = np.abs(outer - last)[:, 0]
        wild |= (np.minimum(miss, rise) > _TOWERING * ranges) & (miss > _IN_BENDS / 2 * bend)
    # At a frequency of zero an absorption is zero by symmetry, whatever lies beside it.
    if at[0] == 0:
        wild &= values[:, 0] != 0
    return np.asarray(wild & ~_is_steep_tail(values, at, width))


def _is_steep_tail(values: Array, at: Array, width: int) -> Array:
    """Return which rows rise to their end as a metal's absorption or a band's wing does."""
    sizes = np.abs(values)
    growth = sizes[:, width : width + 4] / sizes[:, width + 1 : width + 5]
    one_sign = np.ptp(np.sign(values[:, : width + 5]), axis=1) == 0
    rising = one_sign & (growth > _RISING).all(axis=1)
    # A power law is straight against the logarithm of the position, and a band's wing nearly so.
    u = np.log(at) if (at > 0).all() else at
    steps = max((u[0] - u[width]) / (u[width] - u[width + 1]), width)
    # Near its centre, a narrow band's wing grows faster at each step.
    quickening = np.maximum(growth[:, 0] / growth[:, 1], 1)
    highest = _STEEP * sizes[:, width] * (growth[:, 0] * quickening**3) ** steps
    return np.asarray(rising & (sizes[:, 0] > sizes[:, width]) & (sizes[:, 0] < highest))
