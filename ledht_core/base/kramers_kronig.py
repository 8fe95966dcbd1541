"""The Kramers–Kronig integral of a sampled signal, in closed form, on any frequency axis.

For a signal that is linear between its points, (1/π) P∫ f(ν′) [1/(ν′ − ν) ± 1/(ν′ + ν)] dν′ is a
sum of logarithms. The second term is the signal's mirror image at negative frequency.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .validation import Array

#: Straight lines blunt a curved signal. This polynomial in the second difference undoes that, to
#: about 0.1% on waves of four points or more.
_SHARPEN = (0.08548, 0.04675, -0.01687, 0.00773)
#: A pole that lies on a point is taken to be this share of a step away from it.
_FLOOR = 1e-9
#: A signal that ends abruptly falls to zero within this share of its last frequency.
_ABRUPT = 1e-10
#: Integrals are computed in groups that fit in the cache, but for at least so many hats.
_AT_ONCE = 12_000
_LEAST_AT_ONCE = 16
#: Nodes in ln ν from which the mirror term is interpolated.
_MIRROR_NODES = 40
#: A run of at most this many points gets the integral over its neighbours term by term.
_LEAF = 160
#: Points more than this many half-widths from a run's middle, in ln ν, are distant. Their integral
#: is smooth across the run, and a Chebyshev series of this many terms holds it to about 1e-7.
_DISTANT = 2.2
_TERMS = 12
#: The series serves a run whose last frequency is less than this many times its first.
_WIDEST_RUN = 6
_NODES = chebyshev.chebpts1(_TERMS)
_NODES_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T
#: An axis of more points keeps its weights in single precision and has runs of half the
#: length, which saves memory.
_LONG_AXIS = 40_000
#: A run is also halved if it would have more weights than this.
_MOST_WEIGHTS = 1_000_000


def hat_integrals(x: Array, at: Array, mirror: int = 1) -> Array:
    """Return the integral at `at` (columns) of each inner point's hat function (rows).

    A hat rises from 0 to 1 and falls again, over three neighbours of the ascending `x`. `mirror`
    is the sign of the mirror term.

    >>> hat_integrals(np.array([1.0, 2.0, 3.0]), np.array([0.0, 5.0])).round(3)
    array([[ 0.333, -0.063]])
    """
    total = np.empty((len(x) - 2, len(at)))
    count = max(_AT_ONCE // len(at), _LEAST_AT_ONCE)
    for first in range(0, len(total), count):
        some = x[first : first + count + 2]
        total[first : first + count] = _about_pole(some, at) + mirror * _about_pole(some, -at)
    total /= np.pi
    return total


def _about_pole(x: Array, pole: Array) -> Array:
    """Return P∫ hat(ν′)/(ν′ − pole) dν′, for each hat (rows) and pole (columns)."""
    step = np.diff(x)[:, None]
    offset = x[:, None] - pole
    # At a point itself two logarithms diverge and cancel, so any floor that they share serves.
    distance = np.where(offset == 0, _FLOOR * step.min(), np.abs(offset))
    # The integral of 1 over each step is the logarithm of the ratio of its ends' distances. This
    # form keeps its digits far from the pole.
    twice_middle = offset[:-1] + offset[1:]
    nearer = np.minimum(distance[:-1], distance[1:])
    further_by = np.minimum(step, np.abs(twice_middle))
    level = np.copysign(np.log1p(further_by / nearer), twice_middle)
    rising = 1 - level * offset[:-1] / step
    falling = level - rising
    return np.asarray(rising[:-1] + falling[1:])


def window_integrals(x: Array, at: Array) -> Array:
    """Return the matrix from k at ascending `x`, with none beyond its ends, to n − n∞ at `at`.

    At zero frequency, a level k from 1 to e adds 2k/π:

    >>> x = np.linspace(1, np.e, 50)
    >>> (np.ones(50) @ window_integrals(x, np.zeros(1)) * np.pi).round(6)
    array([2.])
    """
    return hat_integrals(np.r_[x[0] * (1 - _ABRUPT), x, x[-1] * (1 + _ABRUPT)], at)


def ramp_integrals(nodes: Array, at: Array) -> Array:
    """Return the phase at `at` (columns) of a level that rises by 1 between two nodes (rows).

    This is the relation integrated by parts, which is Bode's form:
    φ(ν) = −(1/π) ∫ ln |(ν′ + ν)/(ν′ − ν)| d level(ν′). The level is constant beyond the ramp.

    >>> ramp_integrals(np.array([1.0, 2.0]), np.array([0.0, 1.5])).round(3)
    array([[ 0.   , -0.887]])
    """
    from scipy.special import xlogy  # noqa: PLC0415 (slow to import)

    gap = nodes[:, None] - at
    total = nodes[:, None] + at
    antiderivative = xlogy(gap, np.abs(gap)) - xlogy(total, total)
    return np.asarray(np.diff(antiderivative, axis=0) / np.abs(np.diff(nodes))[:, None] / np.pi)


def mirror_kernel(x: Array, at: Array) -> Array:
    """Return 1/(π (ν′ + ν)) for ν′ in `x` (rows) and ν in `at`, or 0 if the sum is not positive.

    >>> np.pi * mirror_kernel(np.array([1.0]), np.array([1.0, 3.0]))
    array([[0.5 , 0.25]])
    """
    total = x[:, None] + at
    return np.asarray(1 / (np.pi * np.where(total > 0, total, np.inf)))


class Mirror:
    """The mirror term alone, for the transforms that leave it out, on the ascending points `x`.

    It is smooth in ln ν, so it is summed at a few nodes and interpolated.

    >>> x = np.linspace(1, 3, 201)
    >>> float((np.pi * Mirror(x)(np.ones((1, 201))))[0, 0].round(3))  # ln 2
    0.693
    """

    def __init__(self, x: Array) -> None:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415 (slow to import)

        widths = np.convolve(np.diff(x), [0.5, 0.5])
        # A point at zero stands for the first half step, and is put in the middle of that.
        x = np.maximum(x, (x[1] - x[0]) / 4)
        nodes = np.geomspace(x[0], x[-1], _MIRROR_NODES)
        self._to_nodes = widths[:, None] * mirror_kernel(x, nodes)
        self._to_points = CubicSpline(np.log(nodes), np.eye(len(nodes)), axis=1)(np.log(x))

    def __call__(self, f: Array) -> Array:
        """Return the term for each row of `f`."""
        return np.asarray(f @ self._to_nodes @ self._to_points)


class _Weights(NamedTuple):
    """A matrix that takes a signal's values at some consecutive `points`."""

    points: slice
    matrix: Array

    def __call__(self, f: Array) -> Array:
        return np.asarray(f[:, self.points] @ self.matrix)


class _Run(NamedTuple):
    """Consecutive points at which the integral is wanted, as a node of a binary tree."""

    points: slice
    #: To the series of the points that are distant from this run, but not from its parent.
    distant: list[_Weights]
    #: From the parent's series, if it has one, to this run's.
    from_parent: Array | None
    halves: list["_Run"]
    #: A run with no halves has the weights of its near points, and its series' terms at its own.
    near: _Weights | None = None
    series_terms: Array | None = None


class Inside:
    """The integral at each of the ascending points `x`, as a product that costs N log N.

    The signal falls to zero within one step of each end. `mirror` is 1 for an imaginary part,
    which gives the real part less its constant, and −1 for a real part, which gives minus the
    imaginary part. With `wanted`, the integral is given only at those consecutive points.

    >>> x = np.linspace(0, 40, 4001)
    >>> chi = 1 / (1 - x**2 - 0.2j * x)
    >>> bool(np.abs(Inside(x)(chi.imag[None]) - chi.real).max() < 1e-3)
    True
    """

    def __init__(self, x: Array, mirror: int = 1, wanted: slice | None = None) -> None:
        self.x = x
        self._mirror = mirror
        # An axis from zero needs a point below it: the mirror image of the next.
        before = max(2 * x[0] - x[1], 0) if x[0] else -x[1]
        self._padded = np.r_[before, x, 2 * x[-1] - x[-2]]
        self._bend = _second_difference(x)
        long = len(x) > _LONG_AXIS
        self._dtype = np.float32 if long else np.float64
        self._leaf = _LEAF // 2 if long else _LEAF
        everything = slice(0, len(x))
        self._root = self._plan(wanted or everything, everything, None)

    def __call__(self, f: Array) -> Array:
        """Return the integral of each row of `f`, at each wanted point."""
        total = np.empty(f.shape)
        self._fill(total, np.asarray(f, float), self._root, np.zeros((len(f), _TERMS)))
        return total[:, self._root.points]

    def at(self, positions: Array) -> Array:
        """Return the weights, points by positions, of the integral anywhere. At ∞ it is zero."""
        finite = np.isfinite(positions)
        weights = self._weights(slice(0, len(self.x)), np.where(finite, positions, 0))
        return np.where(finite, weights.matrix, 0.0)

    def _fill(self, total: Array, f: Array, run: _Run, series: Array) -> None:
        """Write the integral at a run's points, given its parent's series."""
        if run.from_parent is not None:
            series = series @ run.from_parent
        for weights in run.distant:
            series = series + weights(f)
        for half in run.halves:
            self._fill(total, f, half, series)
        if run.near is not None:
            integral = run.near(f)
            if run.series_terms is not None:
                integral += series @ run.series_terms
            total[:, run.points] = integral

    def _plan(self, points: slice, near: slice, parent: Array | None) -> _Run:
        """Return the run of `points`, to which the points `near` have still to be added.

        `parent` holds the two ends of the run above it, if that has a series.
        """
        x = self.x[points]
        ends = x[[0, -1]] if x[0] < x[-1] < _WIDEST_RUN * x[0] else None
        distant, from_parent = [], None
        if ends is not None:
            nodes = _spread_over(ends, _NODES)
            first, last = np.searchsorted(self.x, _spread_over(ends, np.array([-1, 1]) * _DISTANT))
            kept = slice(max(near.start, first - 1), min(near.stop, last + 1))
            for far in (slice(near.start, kept.start), slice(kept.stop, near.stop)):
                if far.stop > far.start:
                    used, matrix = self._weights(far, nodes)
                    distant.append(_Weights(used, (matrix @ _NODES_TO_SERIES).astype(self._dtype)))
            near = kept
            if parent is not None:
                from_parent = _series_terms(parent, nodes) @ _NODES_TO_SERIES
        too_many = len(x) > 1 and len(x) * (near.stop - near.start) > _MOST_WEIGHTS
        if len(x) > self._leaf or too_many:
            middle = (points.start + points.stop) // 2
            lower = self._plan(slice(points.start, middle), near, ends)
            upper = self._plan(slice(middle, points.stop), near, ends)
            return _Run(points, distant, from_parent, [lower, upper])
        used, matrix = self._weights(near, x)
        terms = None if ends is None else _series_terms(ends, x)
        return _Run(
            points, distant, from_parent, [], _Weights(used, matrix.astype(self._dtype)), terms
        )

    def _weights(self, points: slice, at: Array) -> _Weights:
        """Return the weights of the integral at `at` over some points of the sharpened signal."""
        hats = hat_integrals(self._padded[points.start : points.stop + 2], at, self._mirror)
        if self.x[points.start] == 0:
            # The point at zero is its own mirror image: odd, it vanishes; even, it counts once.
            hats[0] *= 0 if self._mirror > 0 else 0.5
        # Each power of the second difference draws on one more neighbour on each side.
        reach = len(_SHARPEN)
        used = slice(max(points.start - reach, 0), min(points.stop + reach, len(self.x)))
        plain = np.zeros((used.stop - used.start, len(at)))
        plain[points.start - used.start : points.stop - used.start] = hats
        before, own, after = self._bend[:, used, None]
        correction = np.zeros(plain.shape)
        for coefficient in reversed(_SHARPEN):
            term = correction + coefficient * plain
            correction = own * term
            correction[:-1] += before[1:] * term[1:]
            correction[1:] += after[:-1] * term[:-1]
        return _Weights(used, plain + correction)


def _spread_over(ends: Array, places: Array) -> Array:
    """Return the frequencies at `places`, which run from −1 to 1 between `ends`, evenly in ln ν."""
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** ((places + 1) / 2))


def _series_terms(ends: Array, x: Array) -> Array:
    """Return the Chebyshev polynomials in ln ν between `ends` (rows), at `x` (columns)."""
    places = 2 * np.log(x / ends[0]) / np.log(ends[1] / ends[0]) - 1
    return np.cos(np.arange(_TERMS)[:, None] * np.arccos(places.clip(-1, 1)))


def _second_difference(x: Array) -> Array:
    """Return, for each point, the weights of the point before it, itself and the point after it.

    They are −1, 2, −1 on an even axis, bounded however uneven it is, and zero at the two ends.
    """
    steps = np.diff(x)
    share_after = steps[1:] / (steps[:-1] + steps[1:])
    weights = np.zeros((3, len(x)))
    weights[0, 1:-1] = -2 * share_after
    weights[1, 1:-1] = 2
    weights[2, 1:-1] = -2 * (1 - share_after)
    return weights
