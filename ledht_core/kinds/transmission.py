"""What a transmission measurement gives: of the material alone, of a film, or of a plate."""

from dataclasses import dataclass

import numpy as np

from ..base.findings import Flag
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Beyond, Transform
from ..base.validation import Array, InputError, Missing, check_choice, check_number, finite_rows
from ..matrix.recipe import Recipe
from ..methods.sample.causality import Causality
from ..methods.sample.film import Transmission
from ..methods.sample.materials import SUBSTRATES, material
from ..methods.sample.plate import Plate, Pointwise
from ..methods.sample.slab import OPAQUE, Slab
from ..methods.sample.solution import Solution
from ..methods.sample.transmission import Doubts
from . import modelled
from .absorption import FromInternal
from .kind import Block, Computed
from .modelled import angle_option, angle_std_option, polarisation_option, scale_std_option
from .options import option

SAMPLES = ("internal", "film", "plate")
_SLABS = ("film", "plate")
_BACKGROUNDS = ("air", "substrate")
#: A profilometer gives a film's thickness, and a micrometer a plate's, to about these shares.
_THICKNESS_STD = {"film": 0.02, "plate": 0.005}
#: A spectrophotometer's T is right to about this share.
_TRANSMITTANCE_STD = 0.003


@dataclass(eq=False, kw_only=True)
class FromAbsorbance(FromInternal):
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
        self._slab = None if self.sample == "internal" else self._make_slab()
        self._doubts = None if self.sample == "internal" else self._make_doubts()

    def without_thickness(self) -> None:
        """Ask for the thickness, unless it can be fitted."""
        if self.sample != "film":
            super().without_thickness()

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
        super().study(stack)
        self._study_reflectance(stack)

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names. T and R together need none."""
        if self.reflectance is None:
            return super().transform(method, stack)
        if method is not None:
            raise InputError("A plate's T and R fix n and k at each point, and take no method.")
        return Pointwise(self.axis)

    def to_k(self) -> Array | None:
        """Return the factor from absorbance to k, where Beer's law holds."""
        return super().to_k() if self._slab is None else None

    def check(self, transform: Transform, rows: Array) -> list[Flag]:
        """Flag spectra that do not suit Beer's law, where that is used. `solve` flags the rest."""
        return super().check(transform, rows) if self._slab is None else []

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
        bars = modelled.wants_bars(block, transform)
        transmitted = self.axis.sort(self.form.left(np.asarray(block.rows, float)))
        reflected = self._reflected(block)
        good = np.asarray(np.isfinite(transmitted).all(axis=1) & (transmitted > OPAQUE).any(axis=1))
        if reflected is not None:
            good &= np.isfinite(reflected).all(axis=1)

        def solve() -> Solution:
            if reflected is None:
                self.refuse_unsuitable(transform)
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
        return self.form.values(-self._slab.log_t(index, known) / np.log(10))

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
