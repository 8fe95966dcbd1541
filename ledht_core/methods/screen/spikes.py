"""Spikes, dead points and wild end points: what stands alone, where a band would have flanks.

A quick pass over every point finds a few places that are far rougher than their surroundings.
At each, one to three points are replaced on trial. They are a fault if that leaves it smooth.
"""

import numpy as np

from ...base.noise import estimate_noise
from ...base.validation import Array
from .bridging import through

#: The quick pass sums roughness in cells of this many points.
_CELL = 8
#: A cell is suspect if it has this many times the roughness of the cells two and three away.
#: White noise gets there in one cell of a few hundred, and a spike of 12σ nearly always.
_SUSPECT = 9
#: It takes this many numbers at a time, so that they stay in the processor's cache.
_CACHED = 2**16
#: Points on each side of a suspect place that are looked at, and that give its noise.
_REACH = 16
#: Points on each side of a replaced run that must then be smooth.
_FLANK = 4
#: A spectrum with fewer points cannot show that one of them stands alone.
FEWEST_POINTS = 20

#: A fault stands this many σ from its replacement.
_IN_NOISE = 10
#: It is this many times the curvature left on its flanks, which noise alone puts at about 4σ,
_IN_CURVATURE = 3.5
#: and this many times the part of it that is not noise. A Lorentzian gets there only if its full
#: width is under one point.
_IN_BANDS = 8
_NOISE_CURVATURE = 6
#: A fault below this share of the spectrum's range does not move the result,
_IN_RANGE = 3e-3
#: unless the logarithm is taken. It then counts from this share of the level where it lies.
_IN_LEVEL = 0.02
#: The least of a run's points is this share of its greatest, by its width. A Gaussian that is two
#: points wide has half its height on each side, so three points must be more even than that.
_EVENNESS = {1: 1.0, 2: 0.1, 3: 0.65}
#: A point that is this many times further from one neighbour than is usual there stands in a gap.
_UNEVEN = 4
#: An end is wild at this many times the curvature inside it. Extrapolation is less sure.
_WILD = 12
#: Points from each end that are looked at.
_END = 10


def spikes(f: Array, x: Array, ranges: Array, *, relative: bool) -> Array | None:
    """Return the mask of faults inside the finite rows `f`, or None if there is none."""
    least = ranges * (_IN_RANGE * _IN_LEVEL if relative else _IN_RANGE)
    row, centre = _suspects(f, least)
    if not len(row):
        return None
    places = centre[:, None] + np.arange(-_REACH, _REACH + 1)
    inside = (places >= 0) & (places < len(x))
    # Beyond an end the points are mirrored, which serves for the noise alone.
    mirrored = len(x) - 1 - np.abs(len(x) - 1 - np.abs(places))
    values = f[row[:, None], mirrored].astype(float)
    near = values[:, _REACH - _FLANK : _REACH + _FLANK + 1]
    # Differences of a resolved band shrink with their order, and those of a spike grow.
    second = np.abs(np.diff(near, 2)).max(axis=1)
    sharp = np.flatnonzero(np.abs(np.diff(near, 4)).max(axis=1) > 1.2 * second)
    noise = estimate_noise(values[sharp], 3)
    clear = second[sharp] > 0.8 * _IN_NOISE * noise
    kept, noise = sharp[clear], noise[clear]
    if not len(kept):
        return None
    row, places = row[kept], places[kept]
    values = np.where(inside[kept], values[kept], np.nan)
    positions = np.where(inside[kept], x[mirrored[kept]], np.nan)

    best = np.zeros(len(row))
    faults = np.zeros(values.shape, bool)
    for width in _EVENNESS:
        for start in range(_REACH - width, _REACH + 2):
            run = slice(start, start + width)
            score = _score(values, positions, run, noise, least[row], relative)
            # A wider run must do far better, since it has more points to smooth with.
            better = score > np.maximum(1, best * (1 if width == 1 else 2))
            faults[better] = False
            faults[better, run] = True
            best[better] = score[better]
    if not faults.any():
        return None
    mask = np.zeros(f.shape, bool)
    mask[row[np.nonzero(faults)[0]], places[faults]] = True
    return mask


def _suspects(f: Array, least: Array) -> tuple[Array, Array]:
    """Return the row and point of each place that is far rougher than its surroundings."""
    count, n = f.shape
    cells = -(-(n - 4) // _CELL)
    size = min(count, max(1, _CACHED // n))
    squares = np.zeros((size, cells * _CELL), np.float32)
    padded = np.empty((size, cells + 6), np.float32)
    ones = np.ones(_CELL, np.float32)
    # Near an end, the cells that are missing on one side are taken from further on the other.
    before, after = np.minimum([4, 5, 6], cells - 1), np.maximum(cells - np.array([7, 6, 5]), 0)
    found = []
    for first in range(0, count, size):
        some = f[first : first + size].astype(np.float32)
        m = len(some)
        np.square(np.diff(some, 4), out=squares[:m, : n - 4])
        rough = (squares[:m].reshape(-1, _CELL) @ ones).reshape(m, cells)
        padded[:m, 3:-3] = rough
        padded[:m, :3] = rough[:, before]
        padded[:m, -3:] = rough[:, after]
        # The roughest of the four is left out, as it may hold a band or another spike.
        pairs = padded[:m, :-1] + padded[:m, 1:]
        higher = np.maximum(padded[:m, :-1], padded[:m, 1:])
        usual = (pairs[:, :-5] + pairs[:, 5:] - np.maximum(higher[:, :-5], higher[:, 5:])) / 3
        floor = (least[first : first + m, None] ** 2).astype(np.float32)
        row, cell = np.divmod(np.flatnonzero(rough > _SUSPECT * np.maximum(usual, floor)), cells)
        within = squares.reshape(size, cells, _CELL)[row, cell].argmax(axis=1)
        found.append((first + row, cell * _CELL + within + 2))
    rows, points = zip(*found, strict=True)
    return np.concatenate(rows), np.concatenate(points)


def _score(
    values: Array, positions: Array, run: slice, noise: Array, least: Array, relative: bool
) -> Array:
    """Return how many times over the points in `run` meet every test of a fault."""
    knots = [run.start - 2, run.start - 1, run.stop, run.stop + 1]
    smooth = through(positions[:, knots], values[:, knots], positions[:, run])
    line = through(positions[:, knots[1:3]], values[:, knots[1:3]], positions[:, run])
    smooth = np.where(np.isnan(smooth), line, smooth)
    misses = np.abs(values[:, run] - smooth)
    height = misses.max(axis=1)

    mended = values[:, run.start - _FLANK : run.stop + _FLANK].copy()
    mended[:, _FLANK:-_FLANK] = smooth
    # A broad band's flank is curved, but its fourth differences vanish.
    curvature = np.fmin(_largest(np.diff(mended, 2)), _largest(np.diff(mended, 4)) / 2)
    needed = np.maximum.reduce([
        _IN_NOISE * noise,
        _IN_CURVATURE * curvature,
        _IN_BANDS * (curvature - _NOISE_CURVATURE * noise),
        _IN_LEVEL * np.abs(smooth).max(axis=1) if relative else least,
        least,
    ])  # fmt: skip
    steps = np.diff(positions[:, knots[0] : knots[-1] + 1])
    even = _largest(steps) < _UNEVEN * np.fmin.reduce(steps, axis=1)
    whole = misses.min(axis=1) >= _EVENNESS[run.stop - run.start] * height
    return np.where(even & whole, np.nan_to_num(height / needed), 0)


def _largest(values: Array) -> Array:
    return np.asarray(np.fmax.reduce(np.abs(values), axis=1))


def wild_ends(f: Array, x: Array, ranges: Array) -> Array | None:
    """Return the mask of end points that do not continue their spectrum, or None."""
    mask = None
    for points in (np.arange(_END), len(x) - 1 - np.arange(_END)):
        values, at = f[:, points].astype(float), x[points]
        bends = np.abs(np.diff(values, 2))
        outer = bends[:, :3].max(axis=1)
        suspect = (outer > _WILD / 2 * bends[:, 3:].max(axis=1)) & (outer > _IN_RANGE * ranges)
        # At a frequency of zero an absorption is zero by symmetry, whatever lies beside it.
        if at[0] == 0:
            suspect &= values[:, 0] != 0
        rows = np.flatnonzero(suspect)
        for width in (1, 2, 3) if len(rows) else ():
            wild = _departs(values[rows], at, width, _IN_RANGE * ranges[rows])
            # A metal's absorption or a band gap's edge is steep, but straight in logarithms.
            if (at > 0).all():
                positive = (values[rows] > 0).all(axis=1)
                logs = np.log(np.where(positive[:, None], values[rows], 1))
                wild &= ~positive | _departs(logs, np.log(at), width, np.zeros(len(rows)))
            if wild.any():
                mask = np.zeros(f.shape, bool) if mask is None else mask
                mask[np.ix_(rows[wild], points[:width])] = True
    return mask


def _departs(values: Array, at: Array, width: int, least: Array) -> Array:
    """Return which rows' first `width` points all lie far from the line through the next two."""
    slopes = np.diff(values[:, width:]) / np.diff(at[width:])
    away = at[:width] - at[width]
    misses = np.abs(values[:, :width] - values[:, [width]] - slopes[:, :1] * away)
    turning = np.abs(np.diff(slopes)).max(axis=1)
    return np.asarray(misses.min(axis=1) > np.maximum(_WILD * turning * abs(away[0]), least))
