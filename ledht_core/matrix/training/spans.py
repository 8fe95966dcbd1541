"""The few inputs and outputs that the correction of a long Maclaurin sum needs.

What the sum misses is the transform of the signal that was not measured: outside the window, and
in any gaps. That is smooth, so a few dozen output vectors span it. The best estimate of it weighs
the spectrum finely near the edges and coarsely elsewhere, so a few hundred hat functions span the
input.
"""

from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg.lapack import dtbtrs

from ...base.axis import Axis
from ...base.binning import interpolation
from ...base.maclaurin import maclaurin_sum, smooth_curve
from ...base.regridding import local_steps
from ...base.validation import Array

#: Knots lie this share of their distance from the nearer end apart, or one point if that is more.
GRADING = 1 / 24
#: The same about a gap, where the signal is known on both sides and less is at stake.
GAP_GRADING = 1 / 4
#: A step of this many local steps is a gap. Interpolation alone bridges a shorter one.
_GAP_STEPS = 3.5
#: Each gap adds to the cost, so what lies in them is learned only for this many of the widest.
_MOST_GAPS = 6
#: The unseen signal is sampled at the first few points outside one by one, and then at distances
#: that grow evenly in their logarithm, up to this many windows.
_SINGLE_POINTS = 6
_DISTANCES = 48
_FARTHEST = 30
#: For so many of the nearest, the kernel's difference between odd and even points matters.
_ALTERNATING = 24
#: The same distances from each side of a gap.
_GAP_DISTANCES = 10
#: An output with less than this share of the first one's power is left out.
_NEGLIGIBLE = 1e-9


class Spans:
    """The Maclaurin sum on an axis, and orthonormal inputs and outputs for its correction.

    Points within `stray` steps of a smooth curve are taken to be on it.
    """

    def __init__(self, axis: Axis, stray: float) -> None:
        self.axis = axis
        self.inside = maclaurin_sum(axis, stray)
        #: Where the points are taken to be.
        self.x = axis.x
        #: The points after which there is a gap.
        self.gaps = np.array([], int)
        if self.inside.regridding is not None:
            self.gaps = _widest_gaps(axis.x)
        elif not axis.uniform:
            self.x = smooth_curve(axis).position(np.linspace(-1, 1, axis.n))
        #: The points at which the hat functions peak, and those functions as columns.
        self.knots = self._knots()
        self.hats = interpolation(self.knots, np.arange(axis.n))
        #: As rows.
        self.outputs = self._outputs()

    def _knots(self) -> Array:
        n = self.axis.n
        knots = [knots_from_ends(n, GRADING)]
        for gap in self.gaps:
            away = graded_steps(n, GAP_GRADING)
            knots += [gap - away, gap + 1 + away]
        return np.unique(np.concatenate(knots).clip(0, n - 1))

    @cached_property
    def _overlap_factor(self) -> Array:
        """The two bands of R, where RᵀR = hatsᵀ hats. The columns of hats R⁻¹ are orthonormal."""
        overlap = self.hats.T @ self.hats
        return linalg.cholesky_banded([np.r_[0, overlap.diagonal(1)], overlap.diagonal()])

    def as_inputs(self, hat_sums: Array) -> Array:
        """Return the rows of f · hats in orthonormal coordinates."""
        return dtbtrs(self._overlap_factor, hat_sums.T, trans="T")[0].T

    def on_points(self, weights: Array) -> Array:
        """Return columns that weigh the orthonormal inputs as columns that weigh the points."""
        if not weights.size:
            return np.empty((self.axis.n, 0))
        return self.hats @ dtbtrs(self._overlap_factor, weights)[0]

    def _outputs(self) -> Array:
        regridding = self.inside.regridding
        if regridding is None:
            samples = _from_outside(self.x)
        else:
            grid = np.linspace(self.x[0], self.x[-1], regridding.back.shape[0])
            in_gaps = [_from_gap(self.x, gap) for gap in self.gaps]
            samples = np.vstack([_from_outside(grid) @ regridding.back, *in_gaps])
        samples /= np.linalg.norm(samples, axis=1, keepdims=True)
        power, mixtures = linalg.eigh(samples @ samples.T)
        leading = mixtures[:, power > _NEGLIGIBLE * power[-1]].T @ samples
        # The sum of a constant is included exactly, so that an offset can cancel to rounding.
        of_constant = self.inside.apply(np.ones((1, self.axis.n)))
        return linalg.qr(np.vstack([of_constant, leading]).T, mode="economic")[0].T


def knots_from_ends(n: int, ratio: float) -> Array:
    """Return points of 0 … n − 1 that lie `ratio` of their distance from the nearer end apart."""
    from_end = graded_steps(n // 2 - 2, ratio)
    return np.union1d(from_end, n - 1 - from_end)


def graded_steps(limit: float, ratio: float, least: float = 1) -> Array:
    """Return whole numbers from 0 to `limit`, `ratio` of their size apart but at least `least`."""
    points = [0]
    while True:
        following = points[-1] + int(max(1, least, ratio * points[-1]))
        if following > limit:
            return np.array(points)
        points.append(following)


def _widest_gaps(x: Array) -> Array:
    sizes = np.diff(x) / local_steps(x)
    widest = np.argsort(-sizes, kind="stable")[:_MOST_GAPS]
    return np.sort(widest[sizes[widest] > _GAP_STEPS])


def _from_outside(x: Array) -> Array:
    """Return rows that span the Maclaurin sums of smooth signals beyond either end of `x`."""
    return np.vstack([_from_before(x), _from_before(x[::-1])[:, ::-1]])


def _from_before(x: Array) -> Array:
    steps_inside = (x - x[0]) / (x[1] - x[0])
    farthest = _FARTHEST * (steps_inside[-1] + 1)
    steps_outside = 1 + np.concatenate(
        [np.arange(_SINGLE_POINTS), np.geomspace(_SINGLE_POINTS, farthest, _DISTANCES)]
    )
    smooth = 1 / (steps_inside + steps_outside[:, None])
    signs = (-1.0) ** np.arange(len(x))
    return np.vstack([smooth, smooth[:_ALTERNATING] * signs])


def _from_gap(x: Array, gap: int) -> Array:
    """Return rows that span the transforms of smooth signals between x[gap] and the next point."""
    length = x[gap + 1] - x[gap]
    depths = np.geomspace(local_steps(x)[gap] / 2, length / 2, _GAP_DISTANCES)
    places = np.concatenate([x[gap] + depths, x[gap + 1] - depths])
    return 1 / (x - places[:, None])
