"""n from an absorption that follows Beer's law: the losses by reflection are already removed."""

from dataclasses import dataclass

import numpy as np

from ..base.findings import Flag
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.validation import Array, InputError, Missing, check_number
from ..methods.sample import signs
from ..methods.sample.forms import COUNTS_ABOVE, PER_CENT_ABOVE, Form
from ..methods.sample.model import CM_PER_MICRON
from ..methods.sample.slab import OPAQUE
from .optics import FromK
from .options import option

_PER_CENTIMETRE = {"cm-1": 1.0, "m-1": 1e-2, "mm-1": 10.0, "um-1": 1e4, "nm-1": 1e7}
_MOLAR = "M-1 cm-1"
_DARK = (
    "The absorbance reaches 5, or the transmittance falls to zero, where a spectrometer sees no "
    "light. There k is unknown, and n is wrong around it. Measure a thinner sample, or leave that "
    "range out with a window."
)


@dataclass(eq=False, kw_only=True)
class _FromAttenuation(FromK):
    """The base of the kinds whose values give the absorption coefficient, α = 4πνk."""

    def coefficient(self, values: Array) -> Array:
        """Return α in cm⁻¹."""
        raise NotImplementedError

    def values(self, coefficient: Array) -> Array:
        """Undo `coefficient`."""
        return coefficient / self.coefficient(np.ones(1))

    def signal(self, rows: Array) -> Array:
        """Return k on the sorted axis. At a frequency of zero it is zero."""
        wavenumbers = np.where(self.wavenumbers > 0, self.wavenumbers, np.inf)
        return self.axis.sort(self.coefficient(rows) / (4 * np.pi * wavenumbers))

    def to_k(self) -> Array | None:
        """Return the factor from the values to k."""
        return self.signal(np.ones(self.axis.n))

    def predict(self, index: Array, thickness: Array | None = None) -> Array:
        """Return the measurement, by Beer's law."""
        return self.values(4 * np.pi * self.axis.sort(self.wavenumbers) * index.imag)


@dataclass(eq=False, kw_only=True)
class FromCoefficient(_FromAttenuation):
    """n from α, which is in cm⁻¹ unless the file gives another unit."""

    name = "absorption-coefficient"
    title = "n from the absorption coefficient"
    given = "an absorption coefficient"
    quantity = "absorption-coefficient"

    concentration: float | None = option(
        "number",
        "Concentration",
        "Given this, the values are a molar absorption coefficient, decadic and in L/(mol cm).",
        unit="mol/L",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._per_centimetre = _PER_CENTIMETRE.get(str(self.value_unit), 1.0)
        if self.concentration is not None:
            if self.value_unit in _PER_CENTIMETRE:
                raise InputError(
                    f"The file's absorption coefficient is in {self.value_unit}, and not molar, so "
                    "it takes no concentration."
                )
            moles = check_number("The concentration in mol/L", self.concentration, 1e-15, 1e3)
            self._per_centimetre = np.log(10) * moles
        elif self.value_unit == _MOLAR:
            raise Missing(
                "concentration", "A molar absorption coefficient needs the concentration, in mol/L."
            )

    def coefficient(self, values: Array) -> Array:
        """Return α in cm⁻¹."""
        return values * self._per_centimetre


@dataclass(eq=False, kw_only=True)
class FromInternal(_FromAttenuation):
    """The base of the kinds that are given T, or −log₁₀ T, through a known thickness."""

    thickness: float | None = option(
        "number",
        "Thickness",
        "The path length. Left out for a film, it is fitted to the fringes.",
        unit="µm",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.form = Form("absorbance" if self.quantity == "absorbance" else "R")
        if self.thickness is None:
            self.without_thickness()
        else:
            check_number(f"For {self.given}, the thickness in µm", self.thickness, 1e-6)

    def without_thickness(self) -> None:
        """Ask for the thickness."""
        raise Missing(
            "thickness",
            f"{self.title} needs the sample's thickness, in µm. If it was measured by ATR, ask for "
            '"atr" instead.',
        )

    def study(self, stack: Stack) -> None:
        """Tell a transmittance in per cent from a fraction, and refuse what can be neither."""
        if self.quantity == "absorbance":
            return
        values = stack.sample[np.isfinite(stack.sample)]
        top = float(np.quantile(values, 0.99)) if values.size else 1.0
        if top > COUNTS_ABOVE or top <= 0:
            raise InputError(
                f"A transmittance cannot be {top:.3g}. Are the values raw counts, not yet divided "
                "by the background?"
            )
        if self.value_unit == "%" or top > PER_CENT_ABOVE:
            self.form = self.form._replace(full=100)
            self.note("per-cent", "The transmittance is taken as per cent.")

    @property
    def _path(self) -> float:
        """The thickness in cm. Until a film's is fitted, 1 µm stands in for it."""
        return CM_PER_MICRON * (self.thickness or 1)

    def coefficient(self, values: Array) -> Array:
        """Return α in cm⁻¹, by Beer's law."""
        return self.form.absorbance(values) * (np.log(10) / self._path)

    def values(self, coefficient: Array) -> Array:
        """Undo `coefficient`."""
        return self.form.values(coefficient * self._path / np.log(10))

    def to_k(self) -> Array | None:
        """Return the factor from absorbance to k."""
        return super().to_k() if self.quantity == "absorbance" else None

    def check(self, transform: Transform, rows: Array) -> list[Flag]:
        """Flag spectra that are too dark for Beer's law, or that still hold their reflection."""
        assert self.thickness is not None
        absorbance = self.axis.sort(self.form.absorbance(rows))
        dark = absorbance >= -np.log10(OPAQUE)
        wavenumbers = self.axis.sort(self.wavenumbers)
        return [
            *super().check(transform, rows),
            Flag.at("opaque", _DARK, dark),
            *signs.in_absorbance(wavenumbers, absorbance, self.thickness),
        ]
