"""What all the kinds that give optical constants share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.axis import Axis
from ..base.findings import Flag
from ..base.spectra import Output
from ..base.transform import Transform
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, Missing, check_choice
from ..methods.sample.derived import conductivity
from ..methods.screen.labels import Label
from .kind import Block, Computed, Kind
from .options import option

#: What any optical kind can write besides its own outputs, with each one's heading.
ALSO = {
    "n": "n",
    "k": "k",
    "eps1": "ε′",
    "eps2": "ε″",
    "conductivity": "conductivity (S/cm)",
    "predicted": "predicted",
}
_NEEDS_ANCHOR = (
    "The further columns are worked out from a result that lacks its constant, so they are wrong. "
    "Give an anchor."
)


@dataclass(eq=False, kw_only=True)
class Optical(Kind):
    """A measurement on an axis of frequency or wavelength.

    Each can compute the arrays in `ALSO`, "n_std" and "k_std", besides its outputs.
    """

    function = "kramers_kronig"

    also: Sequence[str] = option(
        "names",
        "Also write",
        "More columns: n, k, eps1 (ε′), eps2 (ε″), conductivity (its real part, in S/cm), and "
        "predicted (the measurement again, from n and k).",
        choices=tuple(ALSO),
        default=(),
    )

    def __post_init__(self) -> None:
        names = self.also if isinstance(self.also, list | tuple) else [self.also]
        self.also = tuple(dict.fromkeys(check_choice("also", name, ALSO) for name in names))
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

    def label(self) -> Label | None:
        """Return the test that a material could give such values."""
        return Label(str(self.quantity), self.given, self.axis.sort(self.wavenumbers), self.to_k())

    def to_k(self) -> Array | None:
        """Return the factor from the values to k or ε″ on the sorted axis, if one does it."""
        return np.ones(self.axis.n) if self.quantity in ("k", "permittivity") else None

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return its own outputs, and then any others that were asked for."""
        own = self.own_outputs(std)
        written = {output.heading.removesuffix(" − constant") for output in own}
        return (
            *own,
            *(Output(name, ALSO[name]) for name in self.also if ALSO[name] not in written),
        )

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Return the wanted arrays: those that `solve` gives, and any that follow from them."""
        following = (ALSO.keys() - {"n", "k"}) & set(block.wanted)
        if not following and not self.also:
            return self.solve(block, transform)
        solved = self.solve(block._replace(wanted={*block.wanted, "n", "k"}), transform)
        arrays = dict(solved.arrays)
        index = np.asarray(arrays["n"]) + 1j * np.asarray(arrays["k"])
        permittivity = index**2
        arrays["eps1"] = permittivity.real
        arrays["eps2"] = permittivity.imag
        arrays["conductivity"] = conductivity(permittivity, self.axis.sort(self.wavenumbers))
        if "predicted" in following:
            with np.errstate(all="ignore"):
                arrays["predicted"] = self.predict(index, arrays.get("thickness"))
        doubt = Flag("needs-anchor", _NEEDS_ANCHOR, np.full(len(index), self._needs_anchor()))
        return solved._replace(arrays=arrays, flags=[*solved.flags, doubt])

    def _needs_anchor(self) -> bool:
        """Return whether a column that was asked for rests on a result that lacks its constant."""
        squares = {"eps1", "eps2", "conductivity"}
        derived = {"n", "k"} if self.quantity == "permittivity" else squares
        lacks_constant = any(finding.code == "no-anchor" for finding in self.findings)
        return lacks_constant and not derived.isdisjoint(self.also)

    def predict(self, index: Array, thickness: Array | None = None) -> Array:
        """Return the measurement as it was given, from n + ik on the sorted axis.

        `thickness` is a film's, for each spectrum. This serves the kinds that are given one part
        of the index or of the permittivity.
        """
        response = index if self.quantity in ("n", "k") else index**2
        return response.imag if self.quantity in ("k", "permittivity") else response.real

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the outputs that are written without being asked for, the main one first."""
        raise NotImplementedError

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Return those of its own outputs, and of n, k and their deviations, that are wanted."""
        raise NotImplementedError
