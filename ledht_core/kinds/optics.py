"""Kramers–Kronig analysis: n from k, and the real from the imaginary permittivity.

With ν ascending, Re(ν) − constant = −ℋ{Im}(ν) + (1/π) ∫ Im(ν′)/(ν′ + ν) dν′. The second term is
the mirror image of the spectrum at negative frequency.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..base.axis import Axis
from ..base.spectra import Output
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, check_number
from ..model.anchors import Anchor, point_anchors
from ..model.transform import Transform
from .kind import Block, Computed, Kind
from .options import option

UNDETERMINED = (
    "The constant of the result is not determined by any window: only its shape is. Give an "
    "anchor, a known value at one point, to fix it."
)


@dataclass(eq=False, kw_only=True)
class Optical(Kind):
    """A measurement on an axis of frequency or wavelength."""

    def __post_init__(self) -> None:
        if self.scale.name is None:
            raise InputError(f"{self.title} needs an axis, and the spectra have none.")
        if self.scale.unit is None:
            raise InputError(
                f"The file does not state its axis's unit. Give one of {', '.join(UNITS)}."
            )
        if self.axis.x[0] < 0:
            raise InputError(f"Frequencies cannot be negative; the axis has {self.axis.x[0]:g}.")

    @cached_property
    def axis(self) -> Axis:
        """The frequencies: in cm⁻¹ for wavelengths, and otherwise as given."""
        return Axis(self.positions(self.scale.positions))

    def positions(self, x: Array) -> Array:
        """Turn wavenumbers into wavelengths, or back, if the axis holds wavelengths."""
        return to_wavenumber(x, self.scale.unit) if self.scale.unit in WAVELENGTHS else x

    @cached_property
    def wavenumbers(self) -> Array:
        """The axis in cm⁻¹, in the caller's order."""
        return to_wavenumber(self.scale.positions, str(self.scale.unit))


@dataclass(eq=False, kw_only=True)
class FromK(Optical):
    """n from k. Anchors are values of the result."""

    name = "k"
    title = "n from k"
    given = "k"
    quantity = "k"
    refuses = ("transmittance",)
    floating = True
    found: ClassVar[Output] = Output("n", "n")

    anchors: Mapping[float, Anchor] | None = option(
        "anchors", "Anchors", "Known values of the result.", flag="anchor"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.anchors:
            # Checked in the caller's unit, so that a message quotes the caller's numbers.
            point_anchors(self.anchors, Axis(self.scale.positions))
        else:
            self.notes.append(UNDETERMINED)

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the real part, and its standard deviation."""
        name, heading, _ = self.found
        main = Output(name, heading if self.anchors else f"{heading} − constant")
        return (main, Output("std", f"{heading} std"))[: 1 + std]

    @cached_property
    def _mirror(self) -> tuple[Array, Array]:
        """Thin factors of the mirror term, which is smooth in log ν."""
        from scipy.interpolate import CubicSpline  # noqa: PLC0415 (slow to import)

        x = np.maximum(self.axis.x, np.diff(self.axis.x)[0] / 4)
        nodes = np.geomspace(x[0], x[-1], 40)
        weights = np.convolve(np.diff(self.axis.x), [0.5, 0.5])
        spread = CubicSpline(np.log(nodes), np.eye(len(nodes)), axis=1)(np.log(x))
        return (weights / np.pi / (x + nodes[:, None])).T, spread

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Apply the transform, and add the mirror term."""
        k = self.signal(block.rows)
        mirror = k @ self._mirror[0] @ self._mirror[1] + transform.mirror_outside(k)
        known = None
        if self.anchors:
            at = self.positions(np.array(list(self.anchors), float)).clip(*self.axis.x[[0, -1]])
            known = point_anchors(dict(zip(at, self.anchors.values(), strict=True)), self.axis)
            known = known._replace(values=mirror @ known.weights.T - known.values)
        g, std, _ = transform.apply(k, known, "std" in block.wanted, block.dtype)
        return Computed({self.found.name: mirror - g, "std": std})


@dataclass(eq=False, kw_only=True)
class FromPermittivity(FromK):
    """ε′ from ε″."""

    name = "permittivity"
    title = "ε′ from ε″"
    given = "ε″"
    quantity = "permittivity"
    found = Output("permittivity", "ε′")


@dataclass(eq=False, kw_only=True)
class FromAbsorbance(FromK):
    """n from −log₁₀ of the internal transmittance."""

    name = "absorbance"
    title = "n from absorbance"
    given = "absorbance"
    quantity = "absorbance"

    thickness: float = option("number", "Thickness", "The path length.", unit="µm", required=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number(f"For {self.given}, the thickness in µm", self.thickness, 1e-6)
        if self.axis.x[0] == 0:
            raise InputError("Absorbance does not give k at a frequency of 0.")

    def signal(self, rows: Array) -> Array:
        """Return k on the sorted axis."""
        return self.axis.sort(
            rows * np.log(10) / (4e-4 * np.pi * self.wavenumbers * self.thickness)
        )
