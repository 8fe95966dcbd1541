"""Spikes and dead points: what stands alone, where a band would have flanks.

A quick pass over every point finds a few places that are far rougher than their surroundings.
At each, one to three points are replaced on trial. They are a fault if that leaves it smooth.
"""

from functools import cache

import numpy as np

from ...base.noise import estimate_noise
from ...base.validation import Array
from .bridging import through
from .expectations import Expected
from .rough import rough_places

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
#: and this many times the part of it that is not noise.
_IN_BANDS = 8
_NOISE_CURVATURE = 6
#: It is this many times the steepening of any wings. A Lorentzian gets there only if its full
#: width is under a fifth of a point.
IN_WINGS = 150
#: A fault passes both its neighbours by this share of its height. Failing that, it must stand
#: this many times the curvature of its flanks.
_RETURN, _IF_UNSURE = 0.6, 25
#: It is this many times the last digit of rounded values.
_IN_DIGITS = 8
#: A fault below this share of the spectrum's range does not move the result,
IN_RANGE = 0.01
#: unless the logarithm is taken. It then counts from this share of the level where it lies.
IN_LEVEL = 0.02
#: The least of a run's points is this share of its greatest, by its width. A Gaussian that is two
#: points wide has half its height on each side, so three points must be more even than that.
_EVENNESS = {1: 0.0, 2: 0.0, 3: 0.65}
#: Every point of a run is off by this share of the least fault that counts.
_PART = 0.1
#: A wider run is more like a band's top, and must pass every test by this much more.
_MARGIN = {1: 1, 2: 1.2, 3: 3}
#: A point that is this many times further from one neighbour than is usual there stands in a gap.
_UNEVEN = 4
#: The runs that are tried, about the middle of the points that are looked at.
_RUNS = [
    slice(start, start + width)
    for width in _EVENNESS
    for start in range(_REACH - width, _REACH + 2)
]
#: The points that those runs and their flanks cover.
_NEAR = slice(min(run.start for run in _RUNS) - _FLANK, _RUNS[-1].stop + _FLANK)
#: Places are tried this many at a time, which keeps the trials in the processor's cache.
_AT_ONCE = 256
_RUN_EVENNESS = np.array([[_EVENNESS[run.stop - run.start]] for run in _RUNS])
_RUN_MARGIN = np.array([[_MARGIN[run.stop - run.start]] for run in _RUNS])


def spikes(f: Array, x: Array, ranges: Array, expected: Expected) -> Array | None:
    """Return the mask of faults inside the finite rows `f`, or None if there is none."""
    least = ranges * (IN_RANGE * IN_LEVEL if expected.relative else IN_RANGE)
    row, centre = rough_places(f, least)
    if not len(row):
        return None
    places = centre[:, None] + np.arange(-_REACH, _REACH + 1)
    inside = (places >= 0) & (places < len(x))
    # Beyond an end the points are mirrored, which serves for the noise and the first test.
    mirrored = len(x) - 1 - np.abs(len(x) - 1 - np.abs(places))
    values = f[row[:, None], mirrored].astype(float)
    hopeful, noise = _first_test(values, inside, expected)
    if not len(kept := np.flatnonzero(hopeful.any(axis=0))):
        return None
    row, places, noise = row[kept], places[kept], noise[kept]
    least = np.maximum(least[row], _IN_DIGITS * _last_digit(values[kept]))
    values = np.where(inside[kept], values[kept], np.nan)
    positions = np.where(inside[kept], x[mirrored[kept]], np.nan)

    best = np.zeros(len(row))
    faults = np.zeros(values.shape, bool)
    for run, tried in zip(_RUNS, hopeful[:, kept], strict=True):
        if not len(some := np.flatnonzero(tried)):
            continue
        score = _score(values[some], positions[some], run, noise[some], least[some], expected)
        better = score > np.maximum(1, best[some])
        faults[some[better]] = False
        faults[some[better], run] = True
        best[some[better]] = score[better]
    if not faults.any():
        return None
    mask = np.zeros(f.shape, bool)
    mask[row[np.nonzero(faults)[0]], places[faults]] = True
    return mask


def _first_test(values: Array, inside: Array, expected: Expected) -> tuple[Array, Array]:
    """Return which runs are worth scoring at each place, and the noise there.

    These are the tests of `_score` that are linear in the values, made for all runs at once.
    """
    parts = [_try_all(values[k : k + _AT_ONCE]) for k in range(0, len(values), _AT_ONCE)]
    merit, curvature, side = (np.hstack(each) for each in zip(*parts, strict=True))
    near_an_end = ~inside[:, _NEAR].all(axis=1)
    hopeful = (merit > _IN_CURVATURE * curvature) | near_an_end
    noise = np.zeros(len(values))
    if (some := hopeful.any(axis=0)).any():
        noise[some] = estimate_noise(values[some], 3)
    banded = side != -expected.bands
    as_band = np.where(banded, _IN_BANDS * (curvature - _NOISE_CURVATURE * noise), 0)
    return hopeful & (merit > _IN_NOISE * noise) & ((merit > as_band) | near_an_end), noise


def _try_all(values: Array) -> tuple[Array, Array, Array]:
    """Return each run's height over its margin, the curvature that it leaves, and its side."""
    # Single precision is enough once the level is taken out.
    near = values[:, _NEAR]
    near = (near - near[:, :1]).T.astype(np.float32)
    signed, bends, twists = (matrix @ near for matrix in _trials())
    misses = np.abs(signed)
    height = misses.max(axis=0)
    whole = misses.min(axis=0) >= _RUN_EVENNESS * height
    curvature = np.minimum(np.abs(bends).max(axis=0), np.abs(twists).max(axis=0) / 2)
    return np.where(whole, height / _RUN_MARGIN, 0), curvature, np.sign(signed.sum(axis=0))


@cache
def _trials() -> tuple[Array, Array, Array]:
    """Return, for each run, the matrices to its misses and to the differences that it leaves."""
    unit = np.eye(2 * _REACH + 1)
    widest = max(_EVENNESS)
    trials = []
    for run in _RUNS:
        mended = unit.copy()
        mended[:, run] = _bridged(unit, np.arange(len(unit), dtype=float), run)
        flanks = mended[:, run.start - _FLANK : run.stop + _FLANK]
        # Narrower runs repeat their last column, so that all have one shape.
        short = widest - (run.stop - run.start)
        parts = (unit - mended)[:, run], np.diff(flanks, 2), np.diff(flanks, 4)
        trials.append([np.vstack([part.T, part.T[[-1] * short]]) for part in parts])
    misses, bends, twists = (
        np.stack(each, axis=1, dtype=np.float32)[..., _NEAR] for each in zip(*trials, strict=True)
    )
    return misses, bends, twists


def _score(
    values: Array, positions: Array, run: slice, noise: Array, least: Array, expected: Expected
) -> Array:
    """Return how many times over the points in `run` meet every test of a fault."""
    # On an uneven axis, a fault stands out both against the positions and against the count.
    counted = np.arange(values.shape[1], dtype=float)
    smooth, by_count = (_bridged(values, axis, run) for axis in (positions, counted))
    misses = np.minimum(np.abs(values[:, run] - smooth), np.abs(values[:, run] - by_count))
    height = misses.max(axis=1)
    side = np.sign((values[:, run] - smooth).sum(axis=1, keepdims=True))

    mended = values[:, run.start - _FLANK : run.stop + _FLANK].copy()
    mended[:, _FLANK:-_FLANK] = by_count
    bends = np.diff(mended, 2)
    # A broad band's flank is curved, but its fourth differences vanish.
    curvature = np.fmin(_largest(bends), _largest(np.diff(bends, 2)) / 2)
    floor = np.maximum(least, IN_LEVEL * np.abs(smooth).max(axis=1)) if expected.relative else least
    needed = np.maximum.reduce([floor, _IN_NOISE * noise, _IN_CURVATURE * curvature])

    # On the side to which bands point, it could be a band that is not resolved.
    as_band = np.maximum(
        _IN_BANDS * (curvature - _NOISE_CURVATURE * noise), IN_WINGS * _wings(side * mended, noise)
    )
    needed = np.where(side[:, 0] == -expected.bands, needed, np.maximum(needed, as_band))

    # A step or a kink does not come back, and near an end there is too little to show that.
    beside = (side * values[:, [run.start - 1, run.stop]]).max(axis=1)
    returns = (side * values[:, run]).max(axis=1) - beside > _RETURN * height
    sure = returns & np.isfinite(mended).all(axis=1)
    needed = np.where(sure, needed, np.maximum(needed, _IF_UNSURE * curvature))

    steps = np.diff(positions[:, run.start - 2 : run.stop + 2])
    even = _largest(steps) < _UNEVEN * np.fmin.reduce(steps, axis=1)
    whole = misses.min(axis=1) >= np.maximum(
        _EVENNESS[run.stop - run.start] * height, _PART * floor
    )
    return np.where(even & whole, np.nan_to_num(height / needed) / _MARGIN[run.stop - run.start], 0)


def _wings(mended: Array, noise: Array) -> Array:
    """Return how much both flanks steepen towards the middle, as a band's wings do, or zero."""
    left = np.diff(mended[:, :_FLANK], 3)[:, 0]
    right = np.diff(mended[:, : -_FLANK - 1 : -1], 3)[:, 0]
    both = left + right
    # On another band's tail, one side steepens as much as the other flattens.
    winged = (np.minimum(left, right) > -both / 4) & (both > _NOISE_CURVATURE * noise)
    return np.where(winged, both, 0)


def _bridged(values: Array, positions: Array, run: slice) -> Array:
    """Return a cubic across `run`, or a straight line where the spectrum ends too soon."""
    positions = np.broadcast_to(positions, values.shape)
    outer = [run.start - 2, run.start - 1, run.stop, run.stop + 1]
    cubic, line = (
        through(positions[:, knots], values[:, knots], positions[:, run])
        for knots in (outer, outer[1:3])
    )
    return np.where(np.isnan(cubic), line, cubic)


def _last_digit(values: Array) -> Array:
    """Return each row's least second difference but zero, which is its last digit if rounded."""
    bends = np.abs(np.diff(values, 2))
    # The median keeps the fault itself out of it.
    zero = np.finfo(np.float32).eps * np.abs(np.median(values, axis=1, keepdims=True))
    least = np.where(bends > 4 * zero, bends, np.inf).min(axis=1)
    # A lone fault on a constant has no digit to show.
    return np.where((bends > 4 * zero).sum(axis=1) > len(_EVENNESS) + 2, least, 0)


def _largest(values: Array) -> Array:
    return np.asarray(np.fmax.reduce(np.abs(values), axis=1))
