"""A spectral axis: sorted for the mathematics, and restored for the caller."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .validation import Array, InputError

MAX_POINTS = 131_072
#: A point this many steps or fewer from an even grid is taken to be on it.
ROUNDING = 0.1
#: Two even axes match if no point differs by this many steps, which would make it another point.
_SAME_POINT = 0.5
#: Values that were rounded to a digit of up to this many steps can still be told to be even.
_COARSEST_DIGIT = 0.6
#: A value this many digits from a whole number of them differs only by floating-point error.
_WHOLE = 1e-6
#: The coarse step is this quantile of the steps, which leaves a few gaps aside.
_COARSE = 0.9


class Axis:
    """Positions in the caller's order (`values`) and in ascending order (`x`).

    If the positions are an even grid but for rounding, `x` is that grid and `uniform` is true.
    """

    def __init__(self, values: ArrayLike) -> None:
        self.values = _as_positions(values)
        self.n = len(self.values)
        steps = np.diff(self.values)
        self._order: slice | Array
        self._inverse: slice | Array
        if (steps > 0).all():
            self._order = self._inverse = slice(None)
        elif (steps < 0).all():
            self._order = self._inverse = slice(None, None, -1)
        else:
            self._order = np.argsort(self.values)
            self._inverse = np.argsort(self._order)
        x = self.values[self._order]
        if (repeats := np.flatnonzero(np.diff(x) == 0)).size:
            raise InputError(f"The axis repeats the value {x[repeats[0]]:.10g}.")
        self.span = float(x[-1] - x[0])
        self.step = self.span / (self.n - 1)
        self.uniform = _is_rounded_grid(x, self.step)
        self.x: Array = np.linspace(x[0], x[-1], self.n) if self.uniform else x

    @classmethod
    def of(cls, values: ArrayLike | None, n: int) -> Self:
        """Return the axis of spectra with `n` points: `values`, or else 0 … n − 1."""
        axis = cls(range(n) if values is None else values)
        if axis.n != n:
            raise InputError(f"The axis has {axis.n} points, but the spectra have {n}.")
        return axis

    def sort(self, f: Array) -> Array:
        """Put the last dimension of `f` in ascending order of position."""
        return f[..., self._order]

    def unsort(self, f: Array) -> Array:
        """Undo `sort`."""
        return f[..., self._inverse]

    def sort_matrix(self, matrix: Array) -> Array:
        """Apply `sort` to both the rows and the columns."""
        return self.sort(self.sort(matrix).T).T

    def unsort_matrix(self, matrix: Array) -> Array:
        """Undo `sort` on both the rows and the columns."""
        return self.unsort(self.unsort(matrix).T).T

    @cached_property
    def coarse_step(self) -> float:
        """The spacing where the axis is coarse, leaving gaps aside."""
        return self.step if self.uniform else float(np.quantile(np.diff(self.x), _COARSE))

    def matches(self, other: "Axis") -> bool:
        """Whether both hold the same positions, in any order and but for rounding."""
        if self.n != other.n:
            return False
        steps_apart = _SAME_POINT if self.uniform and other.uniform else ROUNDING
        slack = steps_apart * np.gradient(self.x)
        return bool((np.abs(self.x - other.x) < slack).all())

    def resample(self, f: Array, target: "Axis") -> Array:
        """Interpolate spectra on this axis to `target`, which must lie within it."""
        from scipy.interpolate import CubicSpline  # noqa: PLC0415 (slow to import)

        slack = self.step / 2
        if target.x[0] < self.x[0] - slack or target.x[-1] > self.x[-1] + slack:
            raise InputError(f"Cannot resample {self} to {target}: the data do not cover it.")
        good = np.isfinite(f).all(axis=-1, keepdims=True)
        spline = CubicSpline(self.x, self.sort(np.where(good, f, 0.0)), axis=-1)
        return np.where(good, target.unsort(spline(target.x)), np.nan)

    def __str__(self) -> str:
        return f"{self.n:,} points from {self.x[0]:.6g} to {self.x[-1]:.6g}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Axis) and np.array_equal(self.x, other.x)

    def __hash__(self) -> int:
        return hash(self.x.tobytes())


def check_length(n: int) -> int:
    """Return `n`, if a spectrum may have that many points."""
    if not 2 <= n <= MAX_POINTS:
        raise InputError(f"A spectrum must have from 2 to {MAX_POINTS:,} points; got {n:,}.")
    return n


def _as_positions(values: ArrayLike) -> Array:
    """Return a copy of `values`, if they are a row of finite real numbers."""
    if isinstance(values, range):
        check_length(len(values))  # Before a huge one is listed.
    try:
        if np.iscomplexobj(values):
            raise TypeError
        positions = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The axis must be real numbers; got {values!r:.60}.") from None
    if positions.ndim != 1:
        raise InputError(f"The axis must be one-dimensional; got shape {positions.shape}.")
    check_length(len(positions))
    finite = np.isfinite(positions)
    if not finite.all():
        raise InputError(f"The axis has NaN or an infinity at point {np.argmin(finite)}.")
    return positions


def _is_rounded_grid(x: Array, step: float) -> bool:
    """Whether ascending positions are an even grid but for rounding."""
    off_ends = x - np.linspace(x[0], x[-1], len(x))
    # The end points are rounded like the rest, so the best line through them all is tried too.
    u = np.linspace(-1, 1, len(x))
    off_line = off_ends - off_ends.mean() - u * (u @ off_ends) / (u @ u)
    stray = min(np.abs(off_ends).max(), np.abs(off_line).max())
    if stray <= ROUNDING * step:
        return True
    # Coarser rounding is believed only if the values show it: all are multiples of a power of
    # ten, which is well below the step and explains the distance from the grid.
    digit = 10.0 ** np.ceil(np.log10(stray))
    all_multiples = np.abs(x / digit - np.round(x / digit)).max() < _WHOLE
    return bool(digit <= _COARSEST_DIGIT * step and all_multiples)


def graded(first: float, last: float, ratio: float, most: float) -> Array:
    """Return distances up to `last`, whose steps grow from `first` by `ratio` up to `most`."""
    step = min(first, most)
    points = [step]
    while points[-1] < last:
        step = min(max(step, (ratio - 1) * points[-1]), most)
        points.append(points[-1] + step)
    return np.array(points)
