"""What lies beyond one edge of the window, from the causal responses that fit the data inside it.

Absorption cannot be negative, so the fit is by non-negative least squares. Among the sums of
responses that explain the data, it prefers the one with the least height and the least effect
from outside, which keeps it from inventing bands.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....base.axis import graded
from ....base.binning import run_means
from ....base.kramers_kronig import hat_integrals
from ....base.noise import estimate_noise
from ....base.validation import Array
from .responses import absorptions
from .selection import select

#: The data are fitted, and the outside is predicted, this far from the edge in ln ν.
_FITTED = 2.5
_PREDICTED = 7.0
#: The fit takes at least this many steps of the axis, however far they reach.
_LEAST_STEPS = 12
#: The step at the edge is the median of this many. No response is finer than it, or than this.
_FIRST_STEPS = 5
_COARSEST_STEP = 0.1
#: The nodes outside and the cells inside: each gap is this many times the last, up to a greatest.
_NODE_SPACING = {"ratio": 1.25, "most": 0.25}
_CELL_SPACING = {"ratio": 1.4, "most": 0.15}
#: The absorption falls to zero this far beyond the last node.
_FADE = 0.2
#: A cell is the mean of at most this many of its points.
_CELL_POINTS = 24
#: The noise comes from differences of this order, on the points nearest the edge if there are
#: enough. The misfit comes from the nearest cells.
_NOISE_ORDER = 4
_NEAR_POINTS = 60
_LEAST_NOISE_POINTS = 9
_NEAR_CELLS = 10
#: The search stops short of the last digits, which leaves a slow miss that more responses would
#: remove. So a polynomial is not counted as misfit. It has one term to this many cells.
_CELLS_PER_TERM = 3
#: How closely responses are expected to follow noise-free data at the edge. That tolerance grows
#: by as much again with each such depth.
_TOLERANCE = 1e-3
_TOLERANCE_DEPTH = 0.1
#: In χ², responses whose prices add up to the height of the data cost the square of this.
_PRICE_WEIGHT = 10.0
#: The effect of the outside is judged at about this many points of the window.
_EFFECT_POINTS = 60
#: As shares of a spectrum's height: an edge that stays below the first has nothing beyond it, a
#: misfit below the second is none, and values below the third are rounding.
_TRANSPARENT = 1e-5
_NO_MISFIT = 1e-6
_ROUNDING = 1e-9


class EdgeFit(NamedTuple):
    """What was found beyond one edge, with a row or a value for each spectrum."""

    #: The absorption at the edge's nodes.
    values: Array
    #: The fit's error at the edge, as a share of the data there.
    misfit: Array
    #: The standard deviation of what `values` add to the real part across the window.
    effect: Array


def edge_nodes(x: Array, side: int) -> Array:
    """Return the ascending frequencies at which `x` is continued, below (`side` −1) or above (+1).

    >>> edge_nodes(np.linspace(99, 100, 11), 1)[:3].round(1)
    array([100.1, 100.2, 100.3])
    """
    inward, _, step = _from_edge(x, side)
    away = graded(step, _PREDICTED, **_NODE_SPACING)
    return np.sort(x[inward[0]] * np.exp(side * away))


def _from_edge(x: Array, side: int) -> tuple[Array, Array, float]:
    """Return the points from an edge inwards, their depths in ln ν, and the step at the edge."""
    inward = np.flatnonzero(x > 0)[::-side]
    depth = np.abs(np.log(x[inward] / x[inward[0]]))
    steps = np.diff(depth[: _FIRST_STEPS + 1])
    return inward, depth, float(np.median(steps)) if len(steps) else _COARSEST_STEP


class Edge:
    """Continues an absorption on the ascending frequencies `x`, below (`side` −1) or above (+1).

    `squared` says that the response is a permittivity, and not a refractive index.
    """

    def __init__(self, x: Array, side: int, *, squared: bool) -> None:
        inward, depth, step = _from_edge(x, side)
        edge = x[inward[0]]
        nodes = edge_nodes(x, side)
        self._nearest = inward[:_NEAR_POINTS]

        last = min(max(int(np.searchsorted(depth, _FITTED)), _LEAST_STEPS), len(depth) - 1)
        cells = _cells(depth[: last + 1], step)
        used = np.concatenate(cells)
        self._points = inward[used]
        self._counts = np.array([len(cell) for cell in cells])
        self._starts = np.cumsum(self._counts) - self._counts
        cell_depth = run_means(depth[used], self._starts)
        self._tolerance = _TOLERANCE * (1 + cell_depth / _TOLERANCE_DEPTH)
        near_depth = cell_depth[:_NEAR_CELLS]
        slow = np.vander(near_depth, len(near_depth) // _CELLS_PER_TERM)
        self._without_slow = np.eye(len(slow)) - slow @ np.linalg.pinv(slow)

        end = nodes[0] / np.exp(_FADE) if side < 0 else nodes[-1] * np.exp(_FADE)
        some = x[:: 1 + len(x) // _EFFECT_POINTS]
        self._effects = hat_integrals(np.sort(np.r_[edge, nodes, end]), some)

        relative = np.r_[x[self._points], nodes] / edge
        shapes, prices = absorptions(
            relative, side, min(step, _COARSEST_STEP), depth[last], squared
        )
        inside, outside = np.hsplit(shapes, [len(used)])
        # Each response is scaled so that a unit of any of them costs the same.
        size = inside.max(axis=1) + (outside @ self._effects).std(axis=1)
        cost = (prices * size + 1e-12)[:, None]
        self._outside = outside / cost
        in_cells = run_means(inside / cost, self._starts).T
        #: A column for each response. The last row adds up what they cost.
        self._matrix = np.vstack([in_cells, np.full(len(cost), _PRICE_WEIGHT)])

    def __call__(self, f: Array, height: Array) -> EdgeFit:
        """Fit the finite rows `f`, whose largest absolute values are `height`."""
        cells = run_means(f[:, self._points], self._starts)
        size = np.abs(cells).max(axis=1)
        near = f[:, self._nearest]
        absorbs = (size > _ROUNDING * height) & (near.max(axis=1) >= _TRANSPARENT * height)
        values = np.zeros((len(f), self._outside.shape[1]))
        misfit = np.zeros(len(f))
        if absorbs.any():
            unit = size[absorbs, None]
            found, misfit[absorbs] = self._fit(
                cells[absorbs] / unit, near[absorbs] / unit, height[absorbs] / size[absorbs]
            )
            values[absorbs] = unit * found
        return EdgeFit(values, misfit, (values @ self._effects).std(axis=1))

    def _fit(self, cells: Array, near: Array, height: Array) -> tuple[Array, Array]:
        """Return the values at the nodes and the misfit, for rows whose largest cell is 1."""
        noise = np.zeros(len(near))
        if near.shape[1] >= _LEAST_NOISE_POINTS:
            noise = estimate_noise(near, _NOISE_ORDER)
        allowed = self._tolerance * (np.abs(cells) + np.abs(cells[:, :1]))
        errors = np.hypot(noise[:, None] / np.sqrt(self._counts), allowed) + _ROUNDING
        # The cost is fitted as one more value, which should be zero and has an error of one.
        data = np.column_stack([cells, np.zeros(len(cells))])
        weights = np.column_stack([1 / errors, np.ones(len(cells))])
        amounts = select(self._matrix, data, weights)

        nearest = cells[:, :_NEAR_CELLS]
        miss = (nearest - amounts @ self._matrix[: nearest.shape[1]].T) @ self._without_slow
        unexplained = np.sqrt(np.mean(miss**2, axis=1) + noise**2)
        misfit = unexplained / (np.abs(nearest).max(axis=1) + _NO_MISFIT * height)
        return amounts @ self._outside, misfit


def _cells(depth: Array, step: float) -> list[Array]:
    """Return groups of points, which are one point wide at the edge and widen inwards."""
    # A boundary that falls on a point must not pass it through rounding.
    boundaries = 0.999 * graded(step, depth[-1], **_CELL_SPACING)
    starts = np.searchsorted(depth, boundaries).clip(0, len(depth) - 1)
    starts = np.unique(np.r_[0, starts, len(depth)])
    return [
        np.linspace(start, stop - 1, min(stop - start, _CELL_POINTS)).astype(int)
        for start, stop in pairwise(starts)
    ]
