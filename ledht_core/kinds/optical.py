"""What all the kinds that give optical constants share."""

from dataclasses import dataclass
from functools import cached_property

from ..base.axis import Axis
from ..base.spectra import Output
from ..base.transform import Transform
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, Missing
from .kind import Block, Computed, Kind


@dataclass(eq=False, kw_only=True)
class Optical(Kind):
    """A measurement on an axis of frequency or wavelength.

    Each can compute the arrays "n", "k", "n_std" and "k_std", besides its outputs.
    """

    function = "kramers_kronig"

    def __post_init__(self) -> None:
        if self.scale.name is None:
            raise InputError(f"{self.title} needs an axis, and the spectra have none.")
        if self.scale.unit is None:
            raise Missing(
                "unit", f"The file does not state its axis's unit. Give one of {', '.join(UNITS)}."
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

    @cached_property
    def in_wavenumbers(self) -> float:
        """One unit of `axis`, in cm⁻¹."""
        return float(self.wavenumbers.max() / self.axis.values.max())

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return what a file of the result holds."""
        return self.own_outputs(std)

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Return the wanted arrays."""
        return self.solve(block, transform)

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the outputs that are written without being asked for, the main one first."""
        raise NotImplementedError

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Return those of its own outputs, and of n, k and their deviations, that are wanted."""
        raise NotImplementedError
