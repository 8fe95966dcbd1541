"""Raman-like spectra from CARS.

With R = I_sample/I_reference, the susceptibility over its non-resonant part is √R · exp(iφ) with
φ = ℋ{½ ln R}, and its imaginary part is the Raman-like spectrum. `methods/cars` does the work.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..base.classical import BASELINES
from ..base.spectra import Output, Scale
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, Missing, check_number
from ..matrix.recipe import Recipe
from ..methods.cars.counts import region
from ..methods.cars.measurement import Measurement, is_raman_shift
from ..methods.cars.mem import mem_transform
from ..methods.cars.retrieval import Corrections
from ..methods.cars.routes import STIFFNESS, Fitted, Route, default_route, matrix_for
from .kind import Block, Computed, Kind
from .options import option

#: The stiffnesses between which the baseline's equations can be solved.
STIFFNESS_RANGE = (1e-6, 1e9)
SHORTEST_PROBE = 1e-9
NM_PER_CM = 1e7


@dataclass(eq=False, kw_only=True)
class Cars(Kind):
    """Phase retrieval on an axis of Raman shift."""

    name = "cars"
    title = "Raman from CARS"
    command = "cars"
    function = "raman_from_cars"
    given = "CARS counts"
    classical = {**BASELINES, "MEM": mem_transform}  # noqa: RUF012 (a ClassVar of Kind)
    own_methods = ("counts",)
    studied = Output("phase", "Phase (rad)")

    reference: Array | None = option(
        "spectra",
        "Reference",
        "The non-resonant background. Left out, it is estimated.",
        flag="nrb",
        headings=("reference", "ref", "nrb"),
    )
    region: str | None = option(
        "text",
        "Reference region",
        'Take the reference from these rows and columns of the input, such as "68:75" or "70,3:".',
        flag="nrb-region",
    )
    dark: Array | None = option("spectra", "Dark", "The detector's dark level.", headings=("dark",))
    probe: float | None = option(
        "number", "Probe", "The probe's wavelength, if the axis holds wavelengths.", unit="nm"
    )
    silent: tuple[float, float] | None = option(
        "range", "Silent region", "Shifts with no Raman band."
    )
    correct_phase: bool = option("flag", "Correct the phase", "Remove a slow phase error.")
    correct_scale: bool = option("flag", "Correct the scale", "Remove a slow scale error.")
    stiffness: float | None = option(
        "number", "Stiffness", f"Correct by fitting a baseline this stiff, such as {STIFFNESS:g}."
    )
    svd: int | str | None = option("rank", "SVD rank", 'Denoise a stack: a rank, or "auto".')
    phase: bool = option("flag", "Save the phase", "Write the phase too.")

    @classmethod
    def convert(cls, scale: Scale, options: Mapping[str, Any]) -> Scale:
        """Return Raman shifts, from wavelengths if the probe's is given."""
        probe = options.get("probe")
        if probe is None:
            if scale.unit in WAVELENGTHS:
                raise Missing(
                    "probe",
                    "The axis holds wavelengths, so the probe's wavelength is needed, in nm.",
                )
            return scale
        if scale.unit is not None and scale.unit not in WAVELENGTHS:
            raise InputError(
                f"A probe wavelength was given, but the axis is in {UNITS[scale.unit]}, not nm or "
                "µm."
            )
        detected = to_wavenumber(scale.positions, scale.unit or "nm")
        shifts = detected - NM_PER_CM / check_number("probe", probe, SHORTEST_PROBE)
        return Scale(shifts, "Raman shift (cm-1)", "cm-1")

    def __post_init__(self) -> None:
        if self.reference is not None and self.region is not None:
            raise InputError("Give a reference or a reference region, not both.")
        if self.reference is None and self.region is None:
            self.correct_phase = self.correct_scale = True
        if self.stiffness is not None:
            check_number("stiffness", self.stiffness, *STIFFNESS_RANGE)
            if not self.correct_phase:
                self.warn("unused-option", "stiffness has no effect without the phase correction.")
        if self.scale.unit is None:
            self.note(
                "unit-assumed",
                "The axis is taken as Raman shift. For wavelengths, give the probe (--probe).",
            )

    def study(self, stack: Stack) -> None:
        """Find the background, the points that have light, and any components to denoise by."""
        reference = self.reference if self.region is None else region(stack, self.region)
        shifts = is_raman_shift(self.axis, self.scale.unit)
        measured = Measurement(self.axis, stack, reference, self.dark, shifts, self.findings)
        if self.svd is not None:
            measured.denoise_by(stack, self.svd)
        silent = None if self.silent is None else measured.silent_region(self.silent)
        self._measured = measured
        self._corrections = Corrections(self.correct_phase, self.correct_scale, silent)
        self._route: Route = Fitted(measured, self._corrections, self.stiffness)

    def signal(self, rows: Array) -> Array:
        """Return ½ ln R on the sorted axis."""
        return self._measured.log_ratio(self._measured.counts(rows), lit_only=False)[0]

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names. The default makes its own corrections."""
        if method is None or method == "counts":
            network, self._route = default_route(self._measured, self._corrections, self.stiffness)
            return network
        if method == "auto":
            return matrix_for(self.examples(stack), self.axis)
        return super().transform(method, stack)

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the Raman-like spectrum, then the phase and the deviation if they are wanted."""
        outputs = [Output("raman", "Raman-like", "")]
        if self.phase:
            outputs.append(Output("phase", "Phase (rad)", " phase"))
        if std:
            outputs.append(Output("std", "Raman-like std", " std"))
        return tuple(outputs)

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Retrieve χ/χ_NR. "counts" and "background" are both less the dark."""
        counts = self._measured.counts(block.rows)
        found = self._route(counts, transform, block.wanted)
        arrays = {
            "raman": found.raman(),
            "phase": found.phase,
            "amplitude": found.amplitude,
            "std": found.raman_std(),
            "background": found.background,
            "counts": counts,
        }
        return Computed(arrays, flags=found.flags)
