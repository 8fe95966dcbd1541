"""Replacing points from their neighbours."""

import numpy as np

from ...base.tally import runs
from ...base.validation import Array

#: A gap of this many points has one right answer, in a spectrum whose bands are resolved.
SHORT = 3


def through(knots: Array, values: Array, at: Array) -> Array:
    """Return each row's polynomial through its `knots` and `values`, at its positions `at`."""
    result = np.zeros(at.shape)
    count = knots.shape[1]
    for k in range(count):
        term = values[:, [k]]
        for other in range(count):
            if other != k:
                term = term * (at - knots[:, [other]]) / (knots[:, [k]] - knots[:, [other]])
        result += term
    return result


def bridge(f: Array, x: Array, gaps: Array) -> None:
    """Fill the points in the mask `gaps`, in place. Each row must keep some point.

    A short gap gets a cubic, or at an end a straight line. A long one gets a straight line, or at
    an end the last value, since a curve could run far off.
    """
    n = len(x)
    row, start, stop = runs(gaps)
    width = stop - start
    # The two points on each side. At an end, where one side has none, the other serves twice.
    knots = np.c_[start - 2, start - 1, stop, stop + 1]
    sound = (knots >= 0) & (knots < n) & ~gaps[row[:, None], knots.clip(0, n - 1)]
    cubic = (width <= SHORT) & sound.all(axis=1)
    first = (width <= SHORT) & (start == 0) & sound[:, 2:].all(axis=1)
    last = (width <= SHORT) & (stop == n) & sound[:, :2].all(axis=1)
    for which, used in ((cubic, knots), (first, knots[:, 2:]), (last, knots[:, :2])):
        rows, used = row[which, None], used[which]
        points = np.minimum(start[which, None] + np.arange(SHORT), stop[which, None] - 1)
        known = f[rows, used]
        curve = through(x[used], known, x[points])
        # Noise must not take counts or an absorption below zero.
        lowest = known.min(axis=1, keepdims=True)
        f[rows, points] = np.where(lowest >= 0, np.maximum(curve, lowest / 2), curve)
    for k in np.flatnonzero(~(cubic | first | last)):
        ends = [point for point in (start[k] - 1, stop[k]) if 0 <= point < n]
        gap = slice(start[k], stop[k])
        f[row[k], gap] = np.interp(x[gap], x[ends], f[row[k], ends])
