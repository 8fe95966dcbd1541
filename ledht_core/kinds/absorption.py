"""n from what a transmission measurement gives. Losses by reflection are taken as removed."""

from dataclasses import dataclass

import numpy as np

from ..base.stack import Stack
from ..base.validation import Array, InputError, check_number
from .optics import FromK
from .options import option

_PER_CENTIMETRE = {"cm-1": 1.0, "m-1": 1e-2, "mm-1": 10.0, "um-1": 1e4, "nm-1": 1e7}
#: Less light than this is taken to be this much.
OPAQUE = 1e-5
_DARK = (
    "where a spectrometer sees no light. There k is unknown, and n is wrong around it. Measure a "
    "thinner sample, or leave that range out with a window."
)


@dataclass(eq=False, kw_only=True)
class FromCoefficient(FromK):
    """n from α = 4πνk, which is in cm⁻¹ unless the file gives another unit."""

    name = "absorption-coefficient"
    title = "n from the absorption coefficient"
    given = "an absorption coefficient"
    quantity = "absorption-coefficient"

    def _coefficient(self, rows: Array) -> Array:
        return rows * _PER_CENTIMETRE.get(str(self.value_unit), 1.0)

    def signal(self, rows: Array) -> Array:
        """Return k on the sorted axis. At a frequency of zero it is zero."""
        nu = self.wavenumbers
        return self.axis.sort(self._coefficient(rows) / (4 * np.pi * np.where(nu, nu, np.inf)))


@dataclass(eq=False, kw_only=True)
class FromAbsorbance(FromCoefficient):
    """n from −log₁₀ of the internal transmittance."""

    name = "absorbance"
    title = "n from absorbance"
    given = "absorbance"
    quantity = "absorbance"

    thickness: float = option("number", "Thickness", "The path length.", unit="µm", required=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.thickness is None:
            raise InputError(f"{self.title} needs the sample's thickness, in µm.")
        check_number(f"For {self.given}, the thickness in µm", self.thickness, 1e-6)

    def study(self, stack: Stack) -> None:
        """Say if the values cannot be absorbance."""
        super().study(stack)
        self._judge(stack.sample[np.isfinite(stack.sample)])

    def _judge(self, values: Array) -> None:
        if values.size and np.median(values) > 10:
            self.warnings.append(
                f"An absorbance of {np.median(values):.3g} would let no light through. If the "
                'values are per cent transmittance, ask for "transmittance".'
            )
        elif (values >= -np.log10(OPAQUE)).any():
            self.warnings.append(f"The absorbance reaches {values.max():.3g}, {_DARK}")

    def _coefficient(self, rows: Array) -> Array:
        return np.asarray(rows * np.log(10) / (1e-4 * self.thickness))


@dataclass(eq=False, kw_only=True)
class FromTransmittance(FromAbsorbance):
    """n from the internal transmittance, as a fraction or in per cent."""

    name = "transmittance"
    title = "n from transmittance"
    given = "transmittance"
    quantity = "transmittance"
    refuses = ("mixed",)
    _full = 1.0

    def study(self, stack: Stack) -> None:
        """Tell per cent from fractions, and say if the values can be neither."""
        values = stack.sample[np.isfinite(stack.sample)]
        top = float(np.quantile(values, 0.99)) if values.size else 1.0
        if top > 150 or top <= 0:
            raise InputError(
                f"A transmittance cannot be {top:.3g}. Are the values raw counts, not yet divided "
                "by the background?"
            )
        if self.value_unit == "%" or top > 1.5:
            self._full = 100.0
            self.notes.append("The transmittance is taken as per cent.")
        super().study(stack)

    def _judge(self, values: Array) -> None:
        if (values <= OPAQUE * self._full).any():
            self.warnings.append(
                f"The transmittance falls to zero, {_DARK} If the values are absorbance, ask for "
                "that."
            )

    def _coefficient(self, rows: Array) -> Array:
        return super()._coefficient(-np.log10(np.maximum(rows / self._full, OPAQUE)))
