"""The true transform of a wide spectrum within a narrow window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...base.axis import Axis
from ...base.binning import interpolation
from ...base.kramers_kronig import mirror_kernel
from ...base.maclaurin import is_smooth, maclaurin_sum
from ...base.validation import Array
from .examples import Example

#: The Maclaurin sum goes on for this many points outside, and fades into a plain sum over cells.
_NEAR = 16
#: From there each cell is this many times as wide as the last.
_GROWTH = 1.08
#: An irregular window is transformed on an even grid with this many times its points.
_FINER = 4
#: A direction this much weaker than the first is left out of the basis.
_NEGLIGIBLE = 1e-4
#: How many varied copies of an example are made.
_COPIES = 64
#: A copy's log height is a sum of so many random waves. Their scale is about this share of the
#: window, and scatters by this much in its logarithm.
_WAVES = 40
_WAVE_SCALE = 0.3
_WAVE_SCATTER = 0.7


class Variation(NamedTuple):
    """How far copies of an example differ from it, as standard deviations."""

    #: Along the axis, in windows.
    shift: float
    #: A smooth change in the logarithm of its height.
    change: float


class Surroundings:
    """Cells that widen away from a window as far as the examples reach, and their transforms."""

    def __init__(self, axis: Axis, examples: Sequence[Example]) -> None:
        self._axis = axis
        self._grid = axis
        if not is_smooth(axis):
            self._grid = Axis(np.linspace(axis.x[0], axis.x[-1], _FINER * axis.n))
        x = self._grid.x
        self._inside = maclaurin_sum(self._grid)
        self._to_axis = interpolation(x, axis.x).T
        #: Whether the axis can be one of frequency, so that there is a mirror term.
        self._positive = min(example.x[0] for example in examples) >= 0

        reach = max(np.ptp(example.x) for example in examples) + 2 * axis.span
        below = _cell_edges(x[0], x[0] - x[1], reach)
        above = _cell_edges(x[-1], x[-1] - x[-2], reach)
        self._edges = (below, above)
        #: The transform of each cell, on the axis.
        self.kernel = np.vstack([self._transforms(below, 0), self._transforms(above, len(x) - 1)])
        self._mirror = np.vstack([self._mirror_terms(below), self._mirror_terms(above)])
        #: Orthonormal rows that span those and the cells' mirror terms. The first is constant.
        self.basis = _spanning(np.vstack([self.kernel, self._mirror[self._mirror.any(axis=1)]]))

    def _transforms(self, edges: Array, end: int) -> Array:
        """Return the transforms of the cells that lie beyond the grid's point `end`."""
        centres = _middles(edges)[:, None]
        widths = np.abs(np.diff(edges))[:, None]
        number = np.arange(len(centres))[:, None]
        # The Maclaurin sum weighs points 2 and 0 in turn, where the plain sum weighs each 1.
        fading = np.cos(np.pi / 2 * np.minimum(number / _NEAR, 1)) ** 2
        weights = 1 + fading * (-1.0) ** (number + end + np.arange(self._grid.n))
        return weights * widths / np.pi / (self._grid.x - centres) @ self._to_axis

    def _mirror_terms(self, edges: Array) -> Array:
        centres = _middles(edges)
        terms = np.abs(np.diff(edges))[:, None] * mirror_kernel(centres, self._axis.x)
        is_frequency = self._positive & (centres > 0)
        return np.where(is_frequency[:, None], terms, 0)

    def copies(self, example: Example, variation: Variation | None = None) -> Array:
        """Return the window, its true transform and the outside's mirror term, for some copies.

        With no `variation`, the one copy is the example itself.
        """
        copies = _Copies(self._faded(example), variation, self._axis.span)
        cells = []
        for edges in self._edges:
            cells.append(copies.at(_middles(edges)[:_NEAR]))
            cells.append(copies.means(edges[_NEAR:]))
        beyond = np.hstack(cells)
        on_grid = copies.at(self._grid.x)
        g = self._inside.apply(on_grid) @ self._to_axis + beyond @ self.kernel
        f = on_grid if self._grid is self._axis else copies.at(self._axis.x)
        return np.array([f, g, beyond @ self._mirror])

    def _faded(self, example: Example) -> Example:
        """Return the example, falling to zero over one window past each of its own ends."""
        first = example.x[0] - self._axis.span
        last = example.x[-1] + self._axis.span
        if self._positive:
            first = max(first, 0)
        return example._replace(x=np.r_[first, example.x, last], values=np.pad(example.values, 1))


class _Copies:
    """Seeded random copies of an example, in pairs that vary it in opposite ways."""

    def __init__(self, example: Example, variation: Variation | None, span: float) -> None:
        rng = np.random.default_rng(0)
        draws = rng.normal(size=(_COPIES // 2, 1 + _WAVES))
        draws = np.vstack([draws, -draws])
        if variation is None:
            variation = Variation(shift=0, change=0)
            draws = draws[:1]
        self._example = example
        self._shifts = variation.shift * span * draws[:, :1]
        # A cosine's mean square is a half.
        self._amplitudes = variation.change * draws[:, 1:] / np.sqrt(_WAVES / 2)
        column = (_WAVES, 1)
        rates = rng.normal(size=column) * rng.lognormal(0, _WAVE_SCATTER, column)
        self._rates = rates / (_WAVE_SCALE * span)
        self._phases = rng.uniform(0, 2 * np.pi, column)

    def at(self, x: Array) -> Array:
        """Return each copy's values at `x`."""
        shifted = np.interp(x + self._shifts, self._example.x, self._example.values)
        return shifted * self._envelope(x)

    def means(self, edges: Array) -> Array:
        """Return each copy's mean between neighbouring `edges`."""
        x, values, _ = self._example
        area = np.r_[0, np.cumsum(np.diff(x) * _middles(values))]
        shifted = np.diff(np.interp(edges + self._shifts, x, area)) / np.diff(edges)
        return shifted * self._envelope(_middles(edges))

    def _envelope(self, x: Array) -> Array:
        return np.exp(self._amplitudes @ np.cos(self._rates * x + self._phases))


def _cell_edges(end: float, step: float, reach: float) -> Array:
    """Return the edges of cells that go on from a window's `end`, the way that `step` points."""
    growing = np.log(1 + (_GROWTH - 1) * reach / abs(step)) / np.log(_GROWTH)
    widths = np.concatenate([np.ones(_NEAR), _GROWTH ** np.arange(growing)])
    return end + step * np.cumsum([0.5, *widths])


def _middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def _spanning(rows: Array) -> Array:
    """Return a constant row of length 1, and orthonormal rows that span the rest of `rows`."""
    n = rows.shape[1]
    rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    _, sizes, directions = linalg.svd(rows - rows.mean(axis=1)[:, None], full_matrices=False)
    return np.vstack([np.full(n, 1 / np.sqrt(n)), directions[sizes > _NEGLIGIBLE * sizes[0]]])
