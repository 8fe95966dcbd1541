"""Raman-like spectra from CARS.

With R = I_sample/I_reference, the susceptibility over its non-resonant part is √R · exp(iφ) with
φ = ℋ{½ ln R}, and its imaginary part is the Raman-like spectrum.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.classical import BASELINES, fourier
from ...base.spectra import Output, Scale
from ...base.stack import Stack
from ...base.units import UNITS, WAVELENGTHS, raman_shift
from ...base.validation import Array, InputError, check_bounds, check_number, describe_bad
from ...model.anchors import Anchors
from ...model.learned import learn
from ...model.recipe import Recipe
from ...model.transform import Transform
from ...model.uncertainty import estimate_noise
from ..kind import Block, Computed, Kind
from ..options import option
from .denoising import leading_components
from .mem import mem_phase

if TYPE_CHECKING:
    from .corrections import Trends

#: Of the baseline under the phase.
STIFFNESS = 30.0
_REPAIRED = (
    "{count:,} count(s) in the %s were zero or negative after dark subtraction, and were "
    "replaced from their neighbours."
)


def _mem(f: Array) -> Array:
    return mem_phase(np.exp(2 * f))


@dataclass(eq=False, kw_only=True)
class Cars(Kind):
    """Phase retrieval on an axis of Raman shift."""

    name = "cars"
    title = "Raman from CARS"
    command = "cars"
    given = "CARS counts"
    classical = {**BASELINES, "MEM": _mem}  # noqa: RUF012 (a ClassVar of Kind)
    studied = Output("phase", "Phase (rad)")

    reference: Array | None = option(
        "spectra", "Reference", "The non-resonant background.", flag="nrb", required=True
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
    stiffness: float = option(
        "number", "Stiffness", "Of the baseline under the phase.", default=STIFFNESS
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
        shifts = raman_shift(scale.positions * (1000 if unit == "um" else 1), probe)
        return Scale(shifts, "Raman shift (cm-1)", "cm-1")

    def __post_init__(self) -> None:
        if check_number("stiffness", self.stiffness, 1e-6, 1e9) != STIFFNESS:
            self.warnings += ["stiffness has no effect without the phase correction."] * (
                not self.correct_phase
            )
        if self.scale.unit is None:
            self.notes.append(
                "The axis is taken as Raman shift. For wavelengths, give the probe (--probe)."
            )
        if self.reference is None:
            raise InputError("CARS needs a reference spectrum.")
        self._floor = 0.0 if self.dark is None else _mean("dark spectrum", self.dark)
        counts = self.axis.sort(_mean("reference", self.reference) - self._floor)[None]
        if repaired := _repair(counts, self.axis.x):
            self.warnings.append((_REPAIRED % "reference").format(count=repaired))
        if np.isnan(counts).any():
            raise InputError("Most of the reference is zero or negative after dark subtraction.")
        self._background = self.axis.unsort(counts[0])
        self._components: Array | None = None

    def study(self, stack: Stack) -> None:
        """Find the stack's leading components, if it is to be denoised."""
        if self.svd is not None:
            blocks = map(self._whitened, stack.blocks())
            self._components = leading_components(blocks, self.axis.n, self.svd)

    def _whitened(self, rows: Array) -> Array:
        """Return counts in units of the reference's shot noise, so that all points weigh alike."""
        return np.asarray((rows - self._floor) / np.sqrt(self._background))

    def _log_amplitude(self, rows: Array) -> tuple[Array, int]:
        if self._components is None:
            ratio = (rows - self._floor) / self._background
        else:
            kept = self._whitened(rows) @ self._components.T @ self._components
            ratio = kept / np.sqrt(self._background)
        ratio = self.axis.sort(ratio)
        repaired = _repair(ratio, self.axis.x)
        return np.log(ratio) / 2, repaired

    def signal(self, rows: Array) -> Array:
        """Return ½ ln R on the sorted axis."""
        return self._log_amplitude(rows)[0]

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names.

        "auto" keeps the preset's peaks. The logarithm distorts strong bands, and the peaks that
        are then likeliest retrieve the phase worse than padding does.
        """
        if method != "auto":
            return super().transform(method or "cars", stack)
        noise = float(f"{max(np.median(estimate_noise(self.examples(stack))), 3e-4):.1g}")
        reasons = (
            f"The training noise is {noise:g}, from the roughness of ½ ln R.",
            "CARS bands are dispersive in ln R, so the CARS preset's peaks are kept.",
        )
        return learn(Recipe.preset("cars").replace(noise=noise), self.axis, reasons=reasons)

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
        inside = (self.axis.x >= low) & (self.axis.x <= high)
        if not inside.any():
            raise InputError(
                f"The silent region {low:g} to {high:g} holds no point of the axis of {self.axis}."
            )
        return Anchors(inside[None] / inside.sum(), np.zeros((1, 1)))

    @cached_property
    def _trends(self) -> tuple["Trends", Array]:
        from .corrections import Trends  # noqa: PLC0415 (slow to import)

        trends = Trends(self.axis.n)
        # A baseline is no sum of peaks, and carries on past the edges as padding assumes.
        return trends, fourier(trends.spread, pad=1)

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Retrieve the phase, correct it, and form the Raman-like spectrum."""
        f, repaired = self._log_amplitude(block.rows)
        phase, std, _ = transform.apply(f, self._known, "std" in block.wanted, block.dtype)
        f[np.isnan(phase[:, 0])] = np.nan
        noise = 0 if std is None else estimate_noise(f)[:, None]
        if self.correct_phase:
            trends, transformed = self._trends
            error = trends.baseline(phase, self.stiffness)
            phase -= error @ trends.spread
            f += error @ transformed
        amplitude = np.exp(f)
        if self.correct_scale:
            # A trend over hundreds of points needs no more than float32's much faster cosine.
            level = self._trends[0].level(amplitude * np.cos(phase, dtype=np.float32))
            amplitude /= np.maximum(level, 0.05 * amplitude.mean(axis=1, keepdims=True))
        if std is not None:
            std = amplitude * np.hypot(np.cos(phase) * std, np.sin(phase) * noise)
        arrays = {"raman": amplitude * np.sin(phase), "phase": phase, "amplitude": amplitude}
        return Computed(arrays | {"std": std}, {_REPAIRED % "sample": repaired})


def _mean(name: str, rows: Array) -> Array:
    if (bad := ~np.isfinite(rows).all(axis=-1)).any():
        raise InputError(f"Cannot use the {name}: {describe_bad(rows, bad)} (counting from 0).")
    return np.asarray(rows.mean(axis=0, dtype=float))


def _repair(rows: Array, x: Array) -> int:
    """Replace values of zero or less from their neighbours, in place, and count them.

    A row in which most are bad has nothing to be repaired from, and becomes NaN.
    """
    repaired = 0
    for index in np.flatnonzero(rows.min(axis=1) <= 0):
        row = rows[index]
        good = row > 0
        if good.mean() < 0.5 or not np.isfinite(row).all():
            row[:] = np.nan
        else:
            row[~good] = np.interp(x[~good], x[good], row[good])
            repaired += int(np.sum(~good))
    return repaired
