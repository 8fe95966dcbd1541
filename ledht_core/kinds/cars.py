"""Raman-like spectra from CARS.

With R = I_sample/I_reference, the susceptibility over its non-resonant part is √R · exp(iφ) with
φ = ℋ{½ ln R}, and its imaginary part is the Raman-like spectrum.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.anchors import Anchors
from ..base.classical import BASELINES, fourier
from ..base.noise import estimate_noise
from ..base.spectra import Output, Scale
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.units import UNITS, WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError, check_bounds, check_number, spread
from ..matrix.learned import learn
from ..matrix.recipe import Recipe
from ..methods.cars.counts import lit_points, mean_spectrum, region, repair, runs_of
from ..methods.cars.denoising import leading_components
from ..methods.cars.mem import mem_phase
from ..methods.cars.retrieval import Counts, Retrieved, estimate_background
from .kind import Block, Computed, Kind
from .options import option

if TYPE_CHECKING:
    from ..methods.cars.corrections import Trends

#: Of the baseline under the phase.
STIFFNESS = 30.0
_REPAIRED = (
    "{count:,} count(s) in the %s were zero or negative after dark subtraction, and were "
    "replaced from their neighbours."
)
_UNCOVERED = (
    "The error bars leave out the error of a fitted correction, which is often the largest. The "
    "default method's bars include its corrections."
)


def _mem(f: Array) -> Array:
    return mem_phase(np.exp(2 * f))


@dataclass(eq=False, kw_only=True)
class Cars(Kind):
    """Phase retrieval on an axis of Raman shift."""

    name = "cars"
    title = "Raman from CARS"
    command = "cars"
    function = "raman_from_cars"
    given = "CARS counts"
    classical = {**BASELINES, "MEM": _mem}  # noqa: RUF012 (a ClassVar of Kind)
    own_methods = ("counts",)
    studied = Output("phase", "Phase (rad)")

    reference: Array | None = option(
        "spectra",
        "Reference",
        "The non-resonant background. Left out, it is estimated.",
        flag="nrb",
    )
    region: str | None = option(
        "text",
        "Reference region",
        'Take the reference from these rows and columns of the input, such as "68:75" or "70,3:".',
        flag="nrb-region",
    )
    dark: Array | None = option("spectra", "Dark", "The detector's dark level.")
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
        probe, unit = options.get("probe"), scale.unit
        if probe is None:
            if unit in WAVELENGTHS:
                raise InputError(
                    "The axis holds wavelengths, so the probe's wavelength is needed, in nm."
                )
            return scale
        if unit is not None and unit not in WAVELENGTHS:
            raise InputError(
                f"A probe wavelength was given, but the axis is in {UNITS[unit]}, not nm or µm."
            )
        shifts = to_wavenumber(scale.positions, unit or "nm") - 1e7 / check_number(
            "probe", probe, 1e-9
        )
        return Scale(shifts, "Raman shift (cm-1)", "cm-1")

    def __post_init__(self) -> None:
        if self.reference is not None and self.region is not None:
            raise InputError("Give a reference or a reference region, not both.")
        if self.reference is None and self.region is None:
            self.correct_phase = self.correct_scale = True
        if self.stiffness is not None:
            check_number("stiffness", self.stiffness, 1e-6, 1e9)
            if not self.correct_phase:
                self.warnings.append("stiffness has no effect without the phase correction.")
        if self.scale.unit is None:
            self.notes.append(
                "The axis is taken as Raman shift. For wavelengths, give the probe (--probe)."
            )
        dark = self.dark
        self._floor = 0.0 if dark is None else mean_spectrum("dark spectrum", dark, spikes=True)
        self._components: Array | None = None

    def study(self, stack: Stack) -> None:
        """Find the background, the points that have light, and any components to denoise by."""
        axis, rows = self.axis, stack.sample[np.isfinite(stack.sample).all(axis=1)]
        rows = axis.sort(rows[spread(len(rows), 64)] - self._floor)
        given = self.reference if self.region is None else region(stack, self.region)
        if given is None:
            name, counts = "sample", rows.mean(axis=0)[None] if len(rows) else np.ones((1, axis.n))
        else:
            name = "reference"
            counts = axis.sort(mean_spectrum(name, given) - self._floor)[None]
        faults = counts[0] <= 0
        repair(counts, axis.x)
        if np.isnan(counts).any():
            raise InputError(f"Most of the {name} is zero or negative after dark subtraction.")
        background = estimate_background(counts[0], axis) if given is None else counts[0]
        self._background, self._lit = (
            axis.unsort(background),
            lit_points(rows / background, background),
        )
        if given is None:
            self.warnings.append(
                "There is no reference, so a smooth background was estimated from the sample, and "
                "the phase and scale were corrected. Broad bands may be lost with it, which the "
                "error bars do not cover."
            )
        elif repaired := int(np.sum(faults & self._lit)):
            self.warnings.append((_REPAIRED % name).format(count=repaired))
        if not self._lit.all():
            ranges = (f"{axis.x[a]:.5g} to {axis.x[b - 1]:.5g}" for a, b in runs_of(self._lit))
            self.warnings.append(
                f"There is light enough only from {' and from '.join(ranges)}. The result means "
                "nothing elsewhere, and the default method sets it to zero there."
            )
        if self.svd is not None:
            blocks = map(self._whitened, stack.blocks())
            self._components = leading_components(blocks, axis.n, self.svd)

    def _whitened(self, rows: Array) -> Array:
        """Return counts in units of the reference's shot noise, so that all points weigh alike."""
        return np.asarray((rows - self._floor) / np.sqrt(self._background))

    def _log_amplitude(self, rows: Array, transform: Transform | None = None) -> tuple[Array, int]:
        if self._components is None:
            counts = rows - self._floor if self.dark is not None else rows
        else:
            kept = self._whitened(rows) @ self._components.T @ self._components
            counts = kept * np.sqrt(self._background)
        default = isinstance(transform, Counts)
        ratio = np.empty(counts.shape, np.float32 if default else float)
        np.divide(self.axis.sort(counts), self.axis.sort(self._background), out=ratio)
        if default:
            ratio[:, ~self._lit] = 1
        repaired = repair(ratio, self.axis.x)
        np.log(ratio, out=ratio)
        ratio *= 0.5
        return ratio, repaired

    def signal(self, rows: Array) -> Array:
        """Return ½ ln R on the sorted axis."""
        return self._log_amplitude(rows)[0]

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names.

        "auto" keeps the preset's peaks. The logarithm distorts strong bands, and the peaks that
        are then likeliest retrieve the phase worse than padding does.
        """
        if method is None or method == "counts":
            return Counts(self.axis, self._lit)
        if method != "auto":
            return super().transform(method, stack)
        noise = float(f"{max(np.median(estimate_noise(self.examples(stack))), 3e-4):.1g}")
        reasons = (
            f"The training noise is {noise:g}, from the roughness of ½ ln R.",
            "CARS bands are dispersive in ln R, so the CARS preset's peaks are kept.",
        )
        return learn(Recipe.preset("cars").replace(noise=noise), self.axis, reasons=reasons)

    def check(self, transform: Transform, rows: Array) -> list[str]:
        """Return warnings if the spectra do not suit the transform, or their reference."""
        if not isinstance(transform, Counts):
            return super().check(transform, rows)
        with np.errstate(all="ignore"):
            f = self._log_amplitude(rows, transform)[0]
        if not len(f := f[np.isfinite(f).all(axis=1)]):
            return []
        return transform.check(f) or ([] if self.correct_phase else transform.check_reference(f))

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the Raman-like spectrum, then the phase and the deviation if they are wanted."""
        return (
            Output("raman", "Raman-like", ""),
            *[Output("phase", "Phase (rad)", " phase")] * self.phase,
            *[Output("std", "Raman-like std", " std")] * std,
        )

    @cached_property
    def _known(self) -> Anchors | None:
        """A silent region has a mean phase of zero."""
        if self.silent is None:
            return None
        low, high = check_bounds("silent region", self.silent)
        inside = (self.axis.x >= low) & (self.axis.x <= high) & self._lit
        if not inside.any():
            raise InputError(
                f"The silent region {low:g} to {high:g} holds no point with light, of the axis "
                f"of {self.axis}."
            )
        return Anchors(inside[None] / inside.sum(), np.zeros((1, 1)))

    @cached_property
    def _trends(self) -> tuple["Trends", Array]:
        from ..methods.cars.corrections import Trends  # noqa: PLC0415 (slow to import)

        trends = Trends(self.axis.n)
        # A baseline is no sum of peaks, and carries on past the edges as padding assumes.
        return trends, fourier(trends.spread, pad=1)

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Retrieve the phase, correct it, and form the Raman-like spectrum."""
        f, repaired = self._log_amplitude(block.rows, transform)
        std, tallies = "std" in block.wanted, {_REPAIRED % "sample": repaired}
        if isinstance(transform, Counts) and (self.stiffness is None or not self.correct_phase):
            silent = self._known and self._known.weights[0]
            found = transform.retrieve(
                f, silent, std, phase=self.correct_phase, scale=self.correct_scale
            )
        else:
            found = self._fitted(f, transform, std, block.dtype)
            tallies[_UNCOVERED] = std and (self.correct_phase or self.correct_scale)
        phase, amplitude, phase_std, amplitude_std = found
        sine = np.sin(phase)
        arrays = {"raman": amplitude * sine, "phase": phase, "amplitude": amplitude}
        if phase_std is not None:
            # Near a quarter turn, the error of the sine is of second order.
            slope = np.hypot(np.cos(phase), sine * np.minimum(phase_std, 1))
            arrays["std"] = amplitude * np.hypot(slope * phase_std, sine * amplitude_std)
        return Computed(arrays, tallies)

    def _fitted(self, f: Array, transform: Transform, std: bool, dtype: Any) -> Retrieved:
        """Retrieve by any transform, and correct by fitting a baseline and a trend."""
        phase, phase_std = transform.apply(f, self._known, std, dtype)[:2]
        f[np.isnan(phase[:, 0])] = np.nan
        noise = estimate_noise(f)[:, None] if std else None
        if self.correct_phase:
            trends, transformed = self._trends
            error = trends.baseline(phase, self.stiffness or STIFFNESS)
            phase -= error @ trends.spread
            f += error @ transformed
        amplitude = np.exp(f)
        if self.correct_scale:
            # A trend over hundreds of points needs no more than float32's much faster cosine.
            level = self._trends[0].level(amplitude * np.cos(phase, dtype=np.float32))
            amplitude /= np.maximum(level, 0.05 * amplitude.mean(axis=1, keepdims=True))
        return Retrieved(phase, amplitude, phase_std, noise)
