"""Kramers–Kronig analysis: n from k, and the real from the imaginary permittivity.

With ν ascending, Re(ν) − constant = −ℋ{Im}(ν) + (1/π) ∫ Im(ν′)/(ν′ + ν) dν′. The second term is
the mirror image of the spectrum at negative frequency.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from ..base.axis import Axis
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, check_choice, check_number
from ..model.anchors import point_anchors
from . import QUANTITIES
from .job import Job, Method, Result

UNDETERMINED = (
    "The constant of the result is not determined by any window: only its shape is. Give an "
    "anchor, a known value at one point, to fix it."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class OpticsJob(Job):
    """n or ε′ from k, absorbance or ε″. Anchors are values of the result."""

    unit: str = "cm-1"
    quantity: str = "k"
    thickness: float | None = None

    def __post_init__(self) -> None:
        check_choice("unit", self.unit, UNITS)
        if check_choice("quantity", self.quantity, QUANTITIES) == "absorbance":
            check_number("For absorbance, the thickness in µm", self.thickness, 1e-6)
            if self.axis.x[0] == 0:
                raise InputError("Absorbance does not give k at a frequency of 0.")
        if self.axis.x[0] < 0:
            raise InputError(f"Frequencies cannot be negative; the axis has {self.axis.x[0]:g}.")
        # Checked in the caller's unit, so that a message quotes the caller's numbers.
        point_anchors(self.anchors, Axis(self.positions), ())

    def _frequency(self, positions: ArrayLike) -> Array:
        if self.unit in WAVELENGTHS:
            return to_wavenumber(positions, self.unit)
        return np.asarray(positions, float)

    @cached_property
    def axis(self) -> Axis:
        """The frequencies: in cm⁻¹ for wavelengths, and otherwise as given."""
        return Axis(self._frequency(Axis(self.positions).values))

    def names(self, return_std: bool) -> tuple[str, ...]:
        """Return the names of the outputs."""
        return ("permittivity" if self.quantity == "permittivity" else "n", "std")[: 1 + return_std]

    def signal(self, rows: Array) -> Array:
        """Return k or ε″ on the sorted axis."""
        if self.quantity == "absorbance" and self.thickness:
            wavenumber = to_wavenumber(self.positions, self.unit)
            rows = rows * np.log(10) / (4 * np.pi * wavenumber * self.thickness * 1e-4)
        return self.axis.sort(rows)

    @cached_property
    def _mirror(self) -> tuple[Array, Array]:
        """Thin factors of the mirror term, which is smooth in log ν."""
        x = np.maximum(self.axis.x, np.diff(self.axis.x)[0] / 4)
        nodes = np.geomspace(x[0], x[-1], 40)
        weights = np.convolve(np.diff(self.axis.x), [0.5, 0.5])
        spread = CubicSpline(np.log(nodes), np.eye(len(nodes)), axis=1)(np.log(x))
        return (weights / np.pi / (x + nodes[:, None])).T, spread

    def _compute(self, rows: Array, method: Method, return_std: bool) -> Result:
        k = self.signal(rows)
        mirror = k @ self._mirror[0] @ self._mirror[1]
        known = None
        if self.anchors:
            ends = self.axis.x[[0, -1]]
            at = {float(self._frequency(x).clip(*ends)): v for x, v in self.anchors.items()}
            known = point_anchors(at, self.axis, (len(rows),))
            known = known._replace(values=mirror @ known.weights.T - known.values)
        g, *std = self._transform(method, k, known, return_std)
        return Result(dict(zip(self.names(return_std), (mirror - g, *std), strict=True)))
