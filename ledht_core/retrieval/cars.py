"""Raman-like spectra from CARS.

With R = I_sample/I_reference, the susceptibility over its non-resonant part is √R · exp(iφ) with
φ = ℋ{½ ln R}, and its imaginary part is the Raman-like spectrum.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..base.axis import Axis
from ..base.classical import BASELINES, fourier
from ..base.validation import (
    Array,
    DataWarning,
    InputError,
    as_spectra,
    check_bounds,
    check_number,
    describe_bad,
)
from ..kinds.cars.corrections import Trends
from ..kinds.cars.denoising import leading_components
from ..kinds.cars.mem import mem_phase
from ..model.anchors import Anchors
from ..model.auto import Choice
from ..model.recipe import Recipe
from ..model.uncertainty import estimate_noise
from . import STIFFNESS
from .job import Job, Method, Result, describe_repairs


@dataclass(frozen=True, eq=False, kw_only=True)
class CarsJob(Job):
    """Phase retrieval on Raman shifts `positions`, with `reference` and `dark` from `levels`."""

    reference: Array
    dark: Array
    silent: tuple[float, float] | None = None
    correct_phase: bool = False
    correct_scale: bool = False
    stiffness: float = STIFFNESS
    components: Array | None = None

    preset: ClassVar[str] = "cars"
    classical: ClassVar[tuple[str, ...]] = (*BASELINES, "MEM")

    def __post_init__(self) -> None:
        check_number("stiffness", self.stiffness, 1e-6, 1e9)

    def names(self, return_std: bool) -> tuple[str, ...]:
        """Return the names of the outputs."""
        return ("raman", "phase", "amplitude", "std")[: 3 + return_std]

    def window(self, keep: Array) -> Self:
        """Return the same job on some of the points."""
        kept = {name: getattr(self, name)[keep] for name in ("positions", "reference", "dark")}
        return replace(self, components=None, **kept)

    def denoising(self, blocks: Iterable[Array], rank: int | str) -> Self:
        """Return the job that keeps only the leading components of a stack."""
        rows = (self._whitened(block.reshape(-1, self.axis.n)) for block in blocks)
        return replace(self, components=leading_components(rows, self.axis.n, rank))

    def _whitened(self, rows: Array) -> Array:
        """Return counts in units of the reference's shot noise, so that all points weigh alike."""
        return np.asarray((rows - self.dark) / np.sqrt(self.reference))

    def _log_amplitude(self, rows: Array) -> tuple[Array, int]:
        if self.components is None:
            ratio = (rows - self.dark) / self.reference
        else:
            kept = self._whitened(rows) @ self.components.T @ self.components
            ratio = kept / np.sqrt(self.reference)
        ratio = self.axis.sort(ratio)
        repaired = _repair(ratio, self.axis.x)
        return np.log(ratio) / 2, repaired

    def signal(self, rows: Array) -> Array:
        """Return ½ ln R on the sorted axis."""
        return self._log_amplitude(rows)[0]

    def _known(self, rows: Array) -> Anchors | None:
        """A silent region has a mean phase of zero."""
        if self.silent is None:
            return None
        low, high = check_bounds("silent region", self.silent)
        inside = (self.axis.x >= low) & (self.axis.x <= high)
        if not inside.any():
            raise InputError(
                f"The silent region {low:g} to {high:g} holds no point of the axis of {self.axis}."
            )
        return Anchors(inside[None] / inside.sum(), np.zeros((len(rows), 1)))

    def _choose(self, signal: Array) -> Choice:
        """Keep the preset's peaks.

        The logarithm distorts strong bands, and the peaks that are then likeliest retrieve the
        phase worse than padding does.
        """
        noise = float(f"{max(np.median(estimate_noise(signal)), 3e-4):.1g}")
        return Choice(
            Recipe.preset(self.preset).replace(noise=noise),
            (
                f"The training noise is {noise:g}, from the roughness of ½ ln R.",
                "CARS bands are dispersive in ln R, so the CARS preset's peaks are kept.",
            ),
        )

    def _classical(self, name: str, f: Array) -> Array:
        return mem_phase(np.exp(2 * f)) if name == "MEM" else BASELINES[name](f)

    @cached_property
    def _trends(self) -> tuple[Trends, Array]:
        trends = Trends(self.axis.n)
        # A baseline is no sum of peaks, and carries on past the edges as padding assumes.
        return trends, fourier(trends.spread, pad=1)

    def _compute(self, rows: Array, method: Method, return_std: bool) -> Result:
        f, repaired = self._log_amplitude(rows)
        phase, *std = self._transform(method, f, self._known(rows), return_std)
        f[np.isnan(phase[:, 0])] = np.nan
        noise = estimate_noise(f)[:, None] if std else 0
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
        outputs = {"raman": amplitude * np.sin(phase), "phase": phase, "amplitude": amplitude}
        if std:
            outputs["std"] = amplitude * np.hypot(np.cos(phase) * std[0], np.sin(phase) * noise)
        return Result(outputs, repaired)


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


def levels(reference: ArrayLike, dark: ArrayLike | None, axis: Axis) -> dict[str, Any]:
    """Return the mean dark spectrum, and the mean reference less it, for a `CarsJob`."""

    def mean(name: str, values: ArrayLike) -> Array:
        f = as_spectra(np.broadcast_to(values, axis.n) if np.ndim(values) == 0 else values)
        if f.shape[-1] != axis.n:
            raise InputError(f"The {name} has {f.shape[-1]} points, but the sample has {axis.n}.")
        if (bad := ~np.isfinite(f).all(axis=-1)).any():
            raise InputError(f"Cannot use the {name}: {describe_bad(f, bad)} (counting from 0).")
        return np.asarray(f.reshape(-1, axis.n).mean(axis=0, dtype=float))

    floor = mean("dark spectrum", 0 if dark is None else dark)
    counts = axis.sort(mean("reference", reference) - floor)[None]
    if repaired := _repair(counts, axis.x):
        warnings.warn(describe_repairs(repaired, "the reference"), DataWarning, stacklevel=3)
    if np.isnan(counts).any():
        raise InputError("Most of the reference is zero or negative after dark subtraction.")
    return {"reference": axis.unsort(counts[0]), "dark": floor}
