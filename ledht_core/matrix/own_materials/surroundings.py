"""The true transform of a wide spectrum within a narrow window."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ...base.axis import Axis
from ...base.validation import Array
from ..training.curved import maclaurin_sum, smooth_curve
from ..training.structured import hat_functions
from .examples import Example

#: The Maclaurin sum goes on for this many points outside, and fades into a plain sum over cells.
_NEAR = 16
_COPIES = 64


class Surroundings:
    """Cells that widen away from a window as far as the examples reach, and their transforms."""

    def __init__(self, axis: Axis, examples: Sequence[Example]) -> None:
        smooth = axis.uniform or smooth_curve(axis)[1] <= 0.1
        grid = axis if smooth else Axis(np.linspace(axis.x[0], axis.x[-1], 4 * axis.n))
        self._axis, self._grid, self._inside = axis, grid, maclaurin_sum(grid)
        self._to_axis, x = hat_functions(grid.x, axis.x).T, grid.x
        self._positive = min(example.x[0] for example in examples) >= 0
        reach = max(np.ptp(example.x) for example in examples) + 2 * axis.span
        self._edges, rows, mirrors = [], [], []
        for end, step, parity in ((x[0], x[0] - x[1], 0), (x[-1], x[-1] - x[-2], grid.n - 1)):
            far = 1.08 ** np.arange(np.log(1 + 0.08 * reach / abs(step)) / np.log(1.08))
            edges = end + step * np.cumsum([0.5, *np.ones(_NEAR), *far])
            centres, widths = (edges[1:] + edges[:-1])[:, None] / 2, np.abs(np.diff(edges))[:, None]
            number = np.arange(len(centres))[:, None]
            fading = np.cos(np.pi / 2 * np.minimum(number / _NEAR, 1)) ** 2
            alternating = 1 + fading * (-1.0) ** (number + parity + np.arange(grid.n))
            rows.append(widths / np.pi * alternating / (x - centres) @ self._to_axis)
            real = self._positive & (centres > 0)
            mirrors.append(real * widths / np.pi / np.where(real, axis.x + centres, 1))
            self._edges.append(edges)
        #: The transform of each cell, and the term of its mirror image, on the axis.
        self.kernel, self._mirror = np.vstack(rows), np.vstack(mirrors)
        shapes = np.vstack([self.kernel, self._mirror[self._mirror[:, 0] > 0]])
        shapes = shapes / np.linalg.norm(shapes, axis=1, keepdims=True)
        _, sizes, spanning = linalg.svd(shapes - shapes.mean(axis=1)[:, None], full_matrices=False)
        #: Orthonormal rows that span both. The first is constant.
        self.basis = np.vstack([np.full(axis.n, axis.n**-0.5), spanning[sizes > 1e-4 * sizes[0]]])

    def copies(self, example: Example, shift: float, change: float) -> Array:
        """Return the window, its true transform and the outside's mirror term, for some copies.

        Each is shifted by about `shift` windows, and its log height is changed smoothly by about
        `change`. With neither, the one copy is the example itself.
        """
        rng, span = np.random.default_rng(0), self._axis.span
        draws = rng.normal(size=(_COPIES // 2, 41))
        draws = np.vstack([draws, -draws])[: _COPIES if shift else 1]
        moved, waves = shift * span * draws[:, :1], draws[:, 1:] * change / np.sqrt(20)
        rates = rng.normal(size=(40, 1)) * rng.lognormal(0, 0.7, (40, 1)) / (0.3 * span)
        phases = rng.uniform(0, 2 * np.pi, (40, 1))
        # Past its own ends, an example fades to zero over one window.
        first = max(example.x[0] - span, 0 if self._positive else -np.inf)
        x, y = np.r_[first, example.x, example.x[-1] + span], np.pad(example.values, 1)
        area = np.r_[0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)]

        def envelope(at: Array) -> Array:
            return np.exp(waves @ np.cos(rates * at + phases))

        def sampled(at: Array) -> Array:
            return np.interp(at + moved, x, y) * envelope(at)

        cells = []
        for edges in self._edges:
            centres = (edges[1:] + edges[:-1]) / 2
            means = np.diff(np.interp(edges + moved, x, area)) / np.diff(edges) * envelope(centres)
            cells += [sampled(centres[:_NEAR]), means[:, _NEAR:]]
        beyond, within = np.hstack(cells), sampled(self._grid.x)
        g = self._inside.apply(within) @ self._to_axis + beyond @ self.kernel
        f = within if self._grid is self._axis else sampled(self._axis.x)
        return np.array([f, g, beyond @ self._mirror])
