"""The axis in which a user gives widths and centres, and how those pass to another axis."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...base.axis import Axis
from ...base.units import UNITS, WAVELENGTHS, to_wavenumber
from ...base.validation import Array, InputError, check_choice, check_number
from ...matrix.recipe import Recipe

#: The unit of an axis that only counts its points. An empty unit is one that was not named.
POINTS = "points"
#: The paper's window, in points. The usual widths and centres were chosen for it.
USUAL_POINTS = 401


@dataclass(frozen=True)
class Ruler:
    """`n` positions from `first` to `last`, in `unit` and in the instrument's order.

    >>> infrared = Ruler(4000, 400, 1801, "cm-1")
    >>> Ruler.in_points(401).centre_on(infrared, 100)
    3100.0
    >>> round(infrared.centre_on(Ruler(2.5, 25, 500, "um"), 1000), 6)
    10.0
    """

    first: float
    last: float
    n: int
    unit: str = ""
    #: Every position, if they are not evenly spaced.
    uneven: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_number("The axis's first position", self.first)
        check_number("The axis's last position", self.last)
        if self.unit not in ("", POINTS):
            check_choice("unit", self.unit, UNITS)
        if self.first == self.last:
            raise InputError(f"The axis begins and ends at {self.first:g}.")
        if self.unit in WAVELENGTHS and self.low <= 0:
            raise InputError(f"A wavelength must be above 0; got {self.low:g}.")

    @classmethod
    def in_points(cls, n: int) -> Self:
        """Return `n` points one apart, counted from the middle."""
        return cls(-(n - 1) / 2, (n - 1) / 2, n, POINTS)

    @classmethod
    def of(cls, positions: Array, unit: str = "") -> Self:
        """Return the ruler of some positions."""
        axis = Axis(positions)
        steps = np.diff(axis.values)
        even = axis.uniform and bool((steps > 0).all() or (steps < 0).all())
        values = axis.values.tolist()
        return cls(values[0], values[-1], axis.n, unit, () if even else tuple(values))

    @property
    def counts_points(self) -> bool:
        """Whether its positions are only the numbers of the points."""
        return self.unit == POINTS

    @property
    def positions(self) -> Array:
        """Every position."""
        return np.array(self.uneven) if self.uneven else np.linspace(self.first, self.last, self.n)

    @property
    def low(self) -> float:
        """The lowest position."""
        return min(self.uneven or (self.first, self.last))

    @property
    def high(self) -> float:
        """The highest position."""
        return max(self.uneven or (self.first, self.last))

    @property
    def span(self) -> float:
        """The width of the window."""
        return self.high - self.low

    @property
    def step(self) -> float:
        """The mean distance between points."""
        return self.span / (self.n - 1)

    @property
    def unit_name(self) -> str:
        """The unit, as a sentence names it."""
        return UNITS.get(self.unit) or self.unit or "axis units"

    def usual_width(self, points: float) -> float:
        """Return a round width like one of so many points in the paper's window."""
        if self.counts_points:
            return points
        return float(f"{points * max(self.step, self.span / (USUAL_POINTS - 1)):.2g}")

    def rounded(self, position: float) -> float:
        """Return a position without the digits that are far finer than a step."""
        return round(position, 1 - math.floor(math.log10(self.step)))

    def for_transform(self, causal: bool) -> "Ruler":
        """Return the axis on which the transform is taken, point for point.

        The Hilbert transform holds in frequency, so wavelengths become cm⁻¹. Causal lineshapes
        need positive frequencies, so with them points count from 1.
        """
        if self.unit in WAVELENGTHS:
            return Ruler.of(to_wavenumber(self.positions, self.unit), "cm-1")
        if self.counts_points and causal:
            return Ruler(1.0, float(self.n), self.n, POINTS)
        return self

    def shares_scale(self, other: "Ruler") -> bool:
        """Whether a position here names a position there, and not only a share of the window."""
        if self.counts_points or other.counts_points:
            return False
        if self.unit and other.unit:
            return self.low > 0 or other.unit not in WAVELENGTHS
        return self.low < other.high and other.low < self.high

    def centre_on(self, other: "Ruler", centre: float) -> float:
        """Return the same frequency on another axis, or else the same share of its window."""
        if self.shares_scale(other):
            return self._converted(other, centre)
        middle = (self.low + self.high) / 2
        return (other.low + other.high) / 2 + (centre - middle) * (other.span / self.span)

    def width_on(self, other: "Ruler", width: float) -> float:
        """Return a width on another axis. One in points stays that many points."""
        if self.counts_points:
            return width * other.step
        if not self.shares_scale(other):
            return width * other.span / self.span
        if (self.unit in WAVELENGTHS) == (other.unit in WAVELENGTHS):
            return width * self._converted(other, 1.0)
        # Between wavelength and frequency, Δλ/λ = Δν/ν. It is taken in the middle of the window.
        middle = math.sqrt(abs(self.low * self.high)) or self.high / 2
        return width * self._converted(other, middle) / middle

    def recipe_on(self, other: "Ruler", recipe: Recipe) -> Recipe:
        """Return a recipe that is written for this axis, as it reads on another."""
        if other == self:
            return recipe
        width = recipe.width and tuple(w and self.width_on(other, w) for w in recipe.width)
        centre = recipe.centre and tuple(sorted(self.centre_on(other, c) for c in recipe.centre))
        return recipe.replace(width=width, centre=centre)

    def _converted(self, other: "Ruler", position: float) -> float:
        if self.unit == other.unit or not (self.unit and other.unit):
            return position
        wavenumber = float(to_wavenumber(position, self.unit))
        one = float(to_wavenumber(1.0, other.unit))
        if other.unit not in WAVELENGTHS:
            return wavenumber / one
        if wavenumber <= 0:
            raise InputError(f"{position:g} {self.unit_name} has no wavelength.")
        return one / wavenumber

    def __str__(self) -> str:
        if self.counts_points:
            return f"{self.n:,} points"
        ends = f"{self.first:.6g} to {self.last:.6g} {UNITS.get(self.unit, '')}".strip()
        return f"{self.n:,} {'uneven ' if self.uneven else ''}points from {ends}"


def is_count(positions: Array) -> bool:
    """Whether these are the positions on which Tune trains when it counts points.

    >>> is_count(np.arange(-200, 201)), is_count(np.arange(1000, 1401))
    (True, False)
    """
    points = Ruler.in_points(len(positions))
    both = points, points.for_transform(causal=True)
    return any(np.array_equal(positions, ruler.positions) for ruler in both)
