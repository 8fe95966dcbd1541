"""A long axis's training peaks in the coordinates of `Spans`, without listing every point of each.

A peak is the complex z = even + i·odd, and ℋ{z} = −i z. Along an output v, what the Maclaurin sum
D misses is g·v − f·(v Dᵀ), which is z·(−i v − v Dᵀ). So each input and each target is a weighted
sum of z, whose real part belongs to the even peak and whose imaginary part to the odd one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy import fft, sparse

from ...base.lineshapes import PARTS, profile
from ...base.validation import Array
from ..recipe import Recipe
from .peaks import SameWidth, by_width
from .spans import GAP_GRADING, GRADING, Spans, graded_steps
from .typical import Rows

#: Centres are never closer than this share of their width.
_CLOSEST = 1 / 8
#: Centres lie up to this many windows outside, which is more than a recipe may ask for.
_REACH = 3
#: So many outputs are correlated with a peak at a time, which bounds the memory.
_FILTERS = 4
#: An uneven axis is cut into this many times √N runs, which balances the work on near and far ones.
#: A peak that is at least this many half runs away, or half as wide, is interpolated over a run
#: from these nodes, to about 1e-7.
_RUNS = 0.6
_FAR = 4
_NODES = chebpts1(10)
#: Peaks × nodes that are computed at a time.
_BLOCK_VALUES = 2**19


class _Sums(NamedTuple):
    """Complex sums, with a row for each peak."""

    hats: Array
    missed: Array
    shares: Array


def training_rows(recipe: Recipe, spans: Spans) -> Iterator[Rows]:
    """Yield the peaks' inputs, and what the Maclaurin sum misses of them along each output."""
    groups = by_width(recipe, spans.axis)
    weights = -1j * spans.outputs - spans.inside.transposed().apply(spans.outputs)
    summed = _by_sliding if spans.axis.uniform else _by_runs
    parts = PARTS[recipe.part]
    for sums in summed(recipe, spans, groups, weights):
        for part in parts:
            take = np.real if part == "even" else np.imag
            inputs = spans.as_inputs(take(sums.hats))
            yield Rows([inputs], [take(sums.missed)], sums.shares / len(parts))


def _by_sliding(
    recipe: Recipe, spans: Spans, groups: list[SameWidth], weights: Array
) -> Iterator[_Sums]:
    """Sum on an even axis, by sliding one long peak of each width along."""
    axis = spans.axis
    lowest = math.floor((min(group.first for group in groups) - axis.x[0]) / axis.step)
    highest = math.ceil((max(group.last for group in groups) - axis.x[0]) / axis.step)
    lags = np.arange(-highest, axis.n - lowest)
    size = fft.next_fast_len(len(lags))
    filters = np.array_split(size * fft.ifft(weights, size), len(weights) // _FILTERS)
    for group in groups:
        z = _complex_peak(group, lags * axis.step, recipe.voigt_ratio)
        where, shares = _centres(group, spans, GRADING / 2)
        starts = highest - where  # Where the window begins in z, for each centre.
        spectrum = fft.fft(z, size)
        missed = [
            fft.ifft(spectrum * some, overwrite_x=True, workers=-1)[:, starts].T for some in filters
        ]
        yield _Sums(_hat_sums(z, starts, spans.knots), np.hstack(missed), shares)


def _complex_peak(group: SameWidth, from_centre: Array, voigt_ratio: float) -> Array:
    z = np.empty(from_centre.shape, complex)
    z.real, z.imag = profile(group.lineshape, from_centre / group.width, voigt_ratio)
    return z


def _hat_sums(z: Array, starts: Array, knots: Array) -> Array:
    """Return Σⱼ z[start + j] · hat(j) for each start and each hat function.

    A hat's second difference is zero except at its knots, so each sum needs only the twice
    accumulated z there.
    """
    once = np.concatenate([[0], np.cumsum(z)])
    twice = np.cumsum(once)
    starts = starts[:, None]
    slopes = np.diff(twice[starts + knots], axis=1) / np.diff(knots)
    before = once[starts]
    after = once[starts + knots[-1] + 1]
    return np.diff(np.hstack([before, slopes, after]), axis=1)


def _by_runs(
    recipe: Recipe, spans: Spans, groups: list[SameWidth], weights: Array
) -> Iterator[_Sums]:
    """Sum on an uneven axis, where no two peaks are alike."""
    axis = spans.axis
    runs = _Runs(spans, weights)
    block = max(1, _BLOCK_VALUES // runs.nodes.size)
    for group in groups:
        where, shares = _centres(group, spans, GRADING)
        centres = axis.x[0] + axis.step * where
        for start in range(0, len(centres), block):
            some = slice(start, start + block)
            hats, missed = runs.sums(group, centres[some], recipe.voigt_ratio)
            yield _Sums(hats, missed, shares[some])


class _Runs:
    """An axis in runs of points. Over most of them a peak is smooth, and a few nodes stand in."""

    def __init__(self, spans: Spans, weights: Array) -> None:
        self._x = spans.x
        self._weights = np.ascontiguousarray(weights.T)
        n = len(spans.x)
        self._points = np.array_split(np.arange(n), math.ceil(_RUNS * math.sqrt(n)))
        firsts = spans.x[[points[0] for points in self._points]]
        lasts = spans.x[[points[-1] for points in self._points]]
        self._middles = (firsts + lasts) / 2
        self._halves = (lasts - firsts) / 2
        #: A row for each run.
        self.nodes = self._middles[:, None] + self._halves[:, None] * _NODES

        degree = len(_NODES) - 1
        to_series = np.linalg.inv(chebvander(_NODES, degree))
        from_nodes = [
            chebvander((spans.x[points] - middle) / half, degree) @ to_series
            for points, middle, half in zip(self._points, self._middles, self._halves, strict=True)
        ]
        to_nodes = sparse.csr_array(sparse.block_diag(from_nodes).T)
        self._node_weights = to_nodes @ self._weights
        self._node_hats = to_nodes @ spans.hats

        # Only a few neighbouring hats reach into each run.
        self._run_hats = []
        for points in self._points:
            hats = spans.hats[points]
            reaching = slice(hats.indices.min(), hats.indices.max() + 1)
            self._run_hats.append((reaching, hats[:, reaching].toarray()))

    def sums(self, group: SameWidth, centres: Array, voigt_ratio: float) -> tuple[Array, Array]:
        """Return the sums of the group's peaks at `centres`: by the hats, and by the weights."""

        def peaks(centres: Array, x: Array) -> Array:
            return _complex_peak(group, x - centres[:, None], voigt_ratio)

        distances = centres[:, None] - self._middles
        if group.lineshape == "sinc":  # It oscillates as fast however far away it is.
            distances = np.zeros_like(distances)
        near = np.hypot(distances, 2 * group.width) < _FAR * self._halves

        at_nodes = peaks(centres, self.nodes.ravel())
        at_nodes[np.repeat(near, len(_NODES), axis=1)] = 0
        hats = at_nodes @ self._node_hats
        missed = at_nodes @ self._node_weights
        for run in np.flatnonzero(near.any(axis=0)):
            rows = np.flatnonzero(near[:, run])
            points = self._points[run]
            at_points = peaks(centres[rows], self._x[points])
            reaching, run_hats = self._run_hats[run]
            hats[rows, reaching] += at_points @ run_hats
            missed[rows] += at_points @ self._weights[points]
        return hats, missed


def _centres(group: SameWidth, spans: Spans, grading: float) -> tuple[Array, Array]:
    """Return centres, close together near the edges, and their shares.

    They are in whole mean steps from the first point.
    """
    axis = spans.axis
    first = (group.first - axis.x[0]) / axis.step
    last = (group.last - axis.x[0]) / axis.step
    low = math.floor(first)
    high = math.ceil(last)
    if first == last or low == high:
        return np.array([round(first)]), np.array([group.share])

    closest = _CLOSEST * group.width / axis.step
    outward = graded_steps(_REACH * axis.n, grading, closest)
    inward = outward[outward < axis.n / 2]
    places = [np.array([low, high]), -outward, inward, axis.n - 1 - inward, axis.n - 1 + outward]
    for edge in np.concatenate([spans.gaps, spans.gaps + 1]):
        place = round((axis.x[edge] - axis.x[0]) / axis.step)
        away = graded_steps(axis.n * grading / GAP_GRADING, GAP_GRADING / 2, 2 * closest)
        places += [place - away, place + away]
    nodes = np.unique(np.concatenate(places).clip(low, high))

    # Each node stands for the centres that are nearer to it than to any other.
    borders = np.concatenate([[first], (nodes[1:] + nodes[:-1]) / 2, [last]]).clip(first, last)
    return nodes, group.share * np.diff(borders) / (last - first)
