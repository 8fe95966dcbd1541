"""n and k from what a transmission measurement gives."""

from dataclasses import dataclass

import numpy as np

from ..base.findings import Flag
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Beyond, Transform
from ..base.validation import Array, InputError, Missing, check_choice, check_number, finite_rows
from ..methods.sample import signs
from ..methods.sample.causality import Causality
from ..methods.sample.film import Transmission
from ..methods.sample.forms import COUNTS_ABOVE, DARKEST, PER_CENT_ABOVE
from ..methods.sample.materials import SUBSTRATES, material
from ..methods.sample.model import CM_PER_MICRON
from ..methods.sample.plate import Plate
from ..methods.sample.slab import OPAQUE, Slab
from ..methods.sample.solution import Solution
from ..methods.sample.transmission import Doubts
from . import modelled
from .kind import Block, Computed
from .modelled import angle_option, angle_std_option, polarisation_option, scale_std_option
from .optics import FromK
from .options import option

_PER_CENTIMETRE = {"cm-1": 1.0, "m-1": 1e-2, "mm-1": 10.0, "um-1": 1e4, "nm-1": 1e7}
_MOLAR = "M-1 cm-1"
SAMPLES = ("internal", "film", "plate")
_SLABS = ("film", "plate")
_BACKGROUNDS = ("air", "substrate")
#: A profilometer gives a film's thickness, and a micrometer a plate's, to about these shares.
_THICKNESS_STD = {"film": 0.02, "plate": 0.005}
#: A spectrophotometer's T is right to about this share.
_TRANSMITTANCE_STD = 0.003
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
class FromAbsorbance(_FromAttenuation):
    """n from −log₁₀ T: of the material alone, or of a film or a plate as it stood in the beam."""

    name = "absorbance"
    title = "n from absorbance"
    given = "absorbance"
    quantity = "absorbance"

    sample: str = option(
        "choice",
        "Sample",
        "What stood in the beam: a film on a substrate, or a plate. With internal, the losses by "
        "reflection are already removed, as a blank cell does.",
        choices=SAMPLES,
        default="internal",
    )
    thickness: float | None = option(
        "number",
        "Thickness",
        "The path length. Left out for a film, it is fitted to the fringes.",
        unit="µm",
    )
    substrate: str | float | None = option(
        "material",
        "Substrate",
        "What the film lies on, by name or index.",
        choices=SUBSTRATES,
        cases=("film",),
    )
    background: str = option(
        "choice",
        "Background",
        "What was in the beam for the 100% line: air, or the bare substrate.",
        choices=_BACKGROUNDS,
        default="air",
        cases=("film",),
    )
    reflectance: Array | None = option(
        "spectra", "Reflectance", "The plate's reflectance, of both faces.", cases=("plate",)
    )
    angle: float | None = angle_option(*_SLABS)
    polarisation: str = polarisation_option(*_SLABS)
    thickness_std: float | None = option(
        "number",
        "Thickness ±",
        "The thickness's standard deviation, for the error bars. Left out, it is 2% of a film's "
        "and 0.5% of a plate's.",
        unit="µm",
        cases=_SLABS,
        advanced=True,
    )
    angle_std: float | None = angle_std_option(*_SLABS)
    scale_std: float | None = scale_std_option(*_SLABS)

    def __post_init__(self) -> None:
        check_choice("sample", self.sample, SAMPLES)
        self._refuse_other_cases()
        super().__post_init__()
        if self.thickness is not None:
            check_number(f"For {self.given}, the thickness in µm", self.thickness, 1e-6)
        elif self.sample != "film":
            raise Missing(
                "thickness",
                f"{self.title} needs the sample's thickness, in µm. If it was measured by ATR, ask "
                'for "atr" instead.',
            )
        self._slab = None if self.sample == "internal" else self._make_slab()
        self._doubts = None if self.sample == "internal" else self._make_doubts()

    def _refuse_other_cases(self) -> None:
        for name, declared in self.options().items():
            given = getattr(self, name)
            applies = not declared.cases or self.sample in declared.cases
            if not applies and given is not None and str(given) != declared.default:
                cases = " or ".join(f'"{case}"' for case in declared.cases)
                raise InputError(f"{name} applies only where the sample is {cases}.")

    def _make_slab(self) -> Slab:
        beam = modelled.beam_for(self, self.angle or 0, self.polarisation)
        if self.sample == "plate":
            if self.reflectance is not None and self.anchors:
                self.note("unused-anchor", "T and R fix n at each point, so no anchor is used.")
            return Slab(beam)
        if self.substrate is None:
            raise Missing(
                "substrate",
                f"A film needs its substrate: its index, or one of {', '.join(SUBSTRATES)}.",
            )
        substrate = modelled.index_of(self, "substrate", material("substrate", self.substrate))
        relative = check_choice("background", self.background, _BACKGROUNDS) == "substrate"
        return Slab(beam, substrate, relative)

    def _make_doubts(self) -> Doubts:
        thickness = _THICKNESS_STD[self.sample]
        if self.thickness_std is not None:
            if self.thickness is None:
                raise InputError("thickness_std needs a thickness. A fitted one brings its own.")
            std = check_number("thickness_std", self.thickness_std, 0, self.thickness)
            thickness = std / self.thickness
        scale = _TRANSMITTANCE_STD if self.reflectance is None else modelled.REFLECTANCE_STD
        return Doubts(
            thickness,
            modelled.number("angle_std", self.angle_std, modelled.ANGLE_STD, 20),
            modelled.number("scale_std", self.scale_std, scale, 1),
        )

    def note_no_anchor(self) -> None:
        """Say what fixes the constant of n."""
        if self.sample == "internal":
            super().note_no_anchor()
        elif self.reflectance is None:
            other = " or its reflectance" if self.sample == "plate" else ""
            self.warn(
                "assumed-clear",
                f"With no anchor, n rests on the {self.sample} being clear where it passes most "
                f"light. Any loss there makes n too high. Give an anchor{other}.",
            )

    def study(self, stack: Stack) -> None:
        """Decide what the values are, and those of any reflectance."""
        values = stack.sample[np.isfinite(stack.sample)]
        if values.size:
            self._study_values(values)
        self._study_reflectance(stack)

    def _study_values(self, values: Array) -> None:
        """Decide the scale of the values. Absorbance has only one."""

    def absorbance(self, values: Array) -> Array:
        """Return −log₁₀ T for the values as they were given."""
        return values

    def transmittance(self, values: Array) -> Array:
        """Return T as a fraction, for the values as they were given."""
        return 10.0 ** -values.clip(-DARKEST, DARKEST)

    def as_given(self, absorbance: Array) -> Array:
        """Undo `absorbance`."""
        return absorbance

    @property
    def _path(self) -> float:
        """The thickness in cm. Until a film's is fitted, 1 µm stands in for it."""
        return CM_PER_MICRON * (self.thickness or 1)

    def coefficient(self, values: Array) -> Array:
        """Return α in cm⁻¹, by Beer's law."""
        return self.absorbance(values) * (np.log(10) / self._path)

    def values(self, coefficient: Array) -> Array:
        """Undo `coefficient`."""
        return self.as_given(coefficient * self._path / np.log(10))

    def to_k(self) -> Array | None:
        """Return the factor from absorbance to k, where Beer's law holds."""
        return super().to_k() if self._slab is None and self.quantity == "absorbance" else None

    def check(self, transform: Transform, rows: Array) -> list[Flag]:
        """Flag spectra that are too dark for Beer's law, or that still hold their reflection."""
        if self._slab is not None:
            return []
        assert self.thickness is not None
        absorbance = self.axis.sort(self.absorbance(rows))
        dark = absorbance >= -np.log10(OPAQUE)
        wavenumbers = self.axis.sort(self.wavenumbers)
        return [
            *super().check(transform, rows),
            Flag("opaque", _DARK, dark.any(axis=1), dark),
            *signs.in_absorbance(wavenumbers, absorbance, self.thickness),
        ]

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return n; for a film or a plate k as well; and a thickness that is fitted."""
        if self._slab is None:
            return super().own_outputs(std)
        outputs = modelled.n_and_k(std)
        if self.thickness is None:
            outputs += (Output("thickness", "thickness (µm)"),)
            if std:
                outputs += (Output("thickness_std", "thickness std (µm)"),)
        return outputs

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Apply the transform to Beer's k, or invert the model of the film or the plate."""
        slab, doubts = self._slab, self._doubts
        if slab is None or doubts is None:
            return super().solve(block, transform)
        self.refuse_unsuitable(transform)
        bars = modelled.wants_bars(block, transform)
        transmitted = self.axis.sort(self.transmittance(np.asarray(block.rows, float)))
        reflected = self._reflected(block)
        good = np.isfinite(transmitted).all(axis=1) & (transmitted > OPAQUE).any(axis=1)
        if reflected is not None:
            good &= np.isfinite(reflected).all(axis=1)

        def solve() -> Solution:
            if reflected is None:
                alone = Transmission(slab, self.thickness, doubts)
                return alone.solve(transmitted[good], Causality(self.relation, transform), bars)
            assert self.thickness is not None
            plate = Plate(slab, self.thickness, doubts, _TRANSMITTANCE_STD)
            return plate.solve(transmitted[good], reflected[good], bars)

        return modelled.computed(block, good, solve)

    def _reflected(self, block: Block) -> Array | None:
        """Return the plate's R as a fraction on the sorted axis, with a row for each spectrum."""
        if self.reflectance is None:
            return None
        rows = self.reflectance if len(self.reflectance) == 1 else self.reflectance[block.place]
        return np.broadcast_to(self.axis.sort(rows) / self._reflectance_full, block.rows.shape)

    def _study_reflectance(self, stack: Stack) -> None:
        """Tell per cent from fractions in a plate's R, and refuse what can be neither."""
        if self.reflectance is None:
            return
        count = int(np.prod(stack.shape))
        if len(self.reflectance) not in (1, count):
            raise InputError(
                f"There are {len(self.reflectance):,} reflectances for {count:,} spectra. Give one "
                "for all, or one for each."
            )
        middle, top = np.quantile(finite_rows(self.reflectance), [0.5, 0.95])
        if middle <= 0 or top > 100:
            raise InputError(
                f"A plate's reflectance lies between 0 and 100%, and this is about {middle:.3g}."
            )
        self._reflectance_full = 100 if top > 1 else 1
        if top > 1:
            self.note("per-cent", "The reflectance is taken as per cent.")

    def predict(self, index: Array, thickness: Array | None = None) -> Array:
        """Return the measurement, by Beer's law or by the model of the sample."""
        if self._slab is None:
            return super().predict(index)
        known = self.thickness if thickness is None else thickness
        assert known is not None
        return self.as_given(-self._slab.log_t(index, known) / np.log(10))

    def beyond(self, rows: Array, transform: Transform) -> Beyond | None:
        """Return the k that was assumed outside the window, where Beer's law gives k."""
        return super().beyond(rows, transform) if self._slab is None else None


@dataclass(eq=False, kw_only=True)
class FromTransmittance(FromAbsorbance):
    """The same from T, as a fraction or in per cent."""

    name = "transmittance"
    title = "n from transmittance"
    given = "transmittance"
    quantity = "transmittance"
    refuses = ("mixed",)
    _full = 1.0

    def _study_values(self, values: Array) -> None:
        """Tell per cent from fractions, and refuse what can be neither."""
        top = float(np.quantile(values, 0.99))
        if top > COUNTS_ABOVE or top <= 0:
            raise InputError(
                f"A transmittance cannot be {top:.3g}. Are the values raw counts, not yet divided "
                "by the background?"
            )
        if self.value_unit == "%" or top > PER_CENT_ABOVE:
            self._full = 100.0
            self.note("per-cent", "The transmittance is taken as per cent.")

    def absorbance(self, values: Array) -> Array:
        """Return −log₁₀ T."""
        return -np.log10(np.maximum(self.transmittance(values), OPAQUE))

    def transmittance(self, values: Array) -> Array:
        """Return T as a fraction."""
        return values / self._full

    def as_given(self, absorbance: Array) -> Array:
        """Return T, as a fraction or in per cent."""
        return self._full * 10.0**-absorbance
