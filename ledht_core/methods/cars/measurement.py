"""From a request's raw counts to f = ½ ln R: the dark, the reference or its stand-in, the light."""

from functools import cached_property

import numpy as np

from ...base.anchors import Anchors
from ...base.axis import Axis
from ...base.findings import Finding, Flag
from ...base.stack import Stack
from ...base.validation import Array, InputError, check_bounds, spread
from .counts import mean_spectrum, repair
from .denoising import leading_components
from .doubts import FEWEST_POINTS
from .light import has_light, lit_by_reference, lit_without_reference, runs_of
from .retrieval import Corrections, Counts
from .shared import shared_ripples
from .window import LEAST_NOISE
from .zero import hidden_dark, scaled_to_one

#: So many spectra of a stack show its light and its noise, and so many what its pixels share.
FOR_THE_LIGHT = 64
FOR_THE_RIPPLES = 300
#: A CARS window begins above the first of these shifts, and ends between the others, in cm⁻¹.
FIRST_SHIFT = -2500
LAST_SHIFT = (1050, 6000)

_REPAIRED = (
    "Counts in the {} were zero or negative after dark subtraction, and were replaced from their "
    "neighbours."
)
_SCALED = (
    "The {} runs from exactly 0 to its maximum, as if it had been rescaled. That loses the zero of "
    "the counts, and makes bands too strong near the lowest point. Use the raw counts."
)


def is_raman_shift(axis: Axis, unit: str | None) -> bool:
    """Return whether the axis can be Raman shift in cm⁻¹, as against pixels or another unit.

    >>> is_raman_shift(Axis(np.linspace(500, 3200, 900)), None)
    True
    >>> is_raman_shift(Axis(np.arange(1600)), None)
    False
    """
    first, last = axis.x[[0, -1]]
    counts_pixels = unit is None and first in (0, 1) and last == first + axis.n - 1
    plausible = first > FIRST_SHIFT and LAST_SHIFT[0] < last < LAST_SHIFT[1]
    return bool(unit in (None, "cm-1") and plausible and not counts_pixels)


class Measurement:
    """What is known of the instrument, from a stack, its reference and its dark.

    The arguments are in the caller's order, and all that it returns is on the sorted axis.
    `shifts` says whether the axis is Raman shift in cm⁻¹. What it notices is added to `findings`.
    """

    def __init__(
        self,
        axis: Axis,
        stack: Stack,
        reference: Array | None,
        dark: Array | None,
        shifts: bool,
        findings: list[Finding],
    ) -> None:
        self.axis = axis
        self._findings = findings
        self._shifts = shifts
        self._components: Array | None = None
        self._dark = None if dark is None else mean_spectrum("dark spectrum", dark, spikes=True)
        finite = stack.sample[np.isfinite(stack.sample).all(axis=1)]
        self._pixels = self.counts(finite[spread(len(finite), FOR_THE_RIPPLES)])
        some = self.counts(finite[spread(len(finite), FOR_THE_LIGHT)])

        self.reference: Array | None = None
        if reference is None:
            self._mean = self._study_sample(some)
        else:
            self._mean = self.reference = self._study_reference(reference, some)
        if not self.lit.all():
            ranges = (f"{axis.x[a]:.5g} to {axis.x[b - 1]:.5g}" for a, b in runs_of(self.lit))
            self._warn(
                "no-light",
                f"There is light enough only from {' and from '.join(ranges)}. The result means "
                "nothing elsewhere, and the default method sets it to zero there.",
            )
        if dark is None:
            self._look_for_a_dark(some)

    def _warn(self, code: str, message: str) -> None:
        self._findings.append(Finding(code, message))

    def _note(self, code: str, message: str) -> None:
        self._findings.append(Finding(code, message, "note"))

    def _study_sample(self, some: Array) -> Array:
        """Find the light from the sample alone, and return its mean counts."""
        self.lit = lit_without_reference(some, self.axis.x if self._shifts else None)
        self._warn(
            "no-reference",
            "There is no reference, so a smooth background was estimated from the sample, and the "
            "phase and scale were corrected. Ripples of the source may come out as bands, and "
            "broad bands are less sure than with a reference.",
        )
        mean = some.mean(axis=0) if len(some) else np.ones(self.axis.n)
        if not has_light(mean[None, self.lit]).all():
            raise InputError("Most of the sample is zero or negative after dark subtraction.")
        return np.asarray(np.maximum(mean, LEAST_NOISE * mean.max()))

    def _study_reference(self, reference: Array, some: Array) -> Array:
        """Find the light, and return the reference's mean counts."""
        counts = self.counts(mean_spectrum("reference", reference)[None])[0]
        positive = counts.copy()
        repair(positive[None], self.axis.x)
        if np.isnan(positive).any():
            raise InputError("Most of the reference is zero or negative after dark subtraction.")
        self.lit = lit_by_reference(some, positive)
        if scaled_to_one(reference).all():
            self._warn("zero-lost", _SCALED.format("reference"))
        if np.any((counts <= 0) & self.lit):
            self._findings.append(Finding("not-positive", _REPAIRED.format("reference"), "repair"))
        if self.lit.sum() < FEWEST_POINTS:
            self._note("few-points", "There are too few points to check the reference.")
        return np.asarray(positive)

    def _look_for_a_dark(self, some: Array) -> None:
        level = hidden_dark(some)
        if level is None:
            self._note("no-dark", "No dark was given, so zero counts are taken to mean no light.")
            return
        self._warn(
            "dark-left-in",
            "The dimmest counts have too little noise to be light, so a dark level of about "
            f"{level:.2g} or more seems to be left in them. That weakens the bands, most where "
            "the source is dim. Give the dark.",
        )

    def network(self, *, divided: bool) -> Counts:
        """Return the default transform, for counts that are `divided` by `background` or not."""
        return Counts(self.axis, self.lit, self.background if divided else None, self._shifts)

    @cached_property
    def background(self) -> Array:
        """The reference, or else the background of the mean spectrum."""
        if self.reference is not None:
            return self.reference
        network = self.network(divided=False)
        f = network.log_amplitude(self._mean[None])
        found = network.retrieve(f, Corrections(phase=True, scale=True), std=False)
        return np.where(
            self.lit, np.exp(2 * f[0], dtype=float) / found.amplitude[0] ** 2, self._mean
        )

    def ripples(self, network: Counts) -> Array:
        """Return what the pixels share of ½ ln counts, and note what was assumed."""
        ripples = np.zeros(self.axis.n, np.float32)
        pixels = self._pixels[has_light(self._pixels[:, self.lit])]
        shared = shared_ripples(network.log_amplitude(pixels)[:, self.lit]) if len(pixels) else None
        if shared is not None:
            ripples[self.lit] = shared
            self._warn(
                "shared-ripples",
                f"Fine structure of up to ±{2 * np.abs(shared).max():.1%} is the same in all the "
                "spectra. It was assumed to be the source's ripples, and was divided out. A weak "
                "band that is equally strong in every pixel goes with it.",
            )
        return ripples

    def silent_region(self, bounds: tuple[float, float]) -> Anchors:
        """Return the anchor which says that the mean phase between these shifts is zero."""
        low, high = check_bounds("silent region", bounds)
        inside = (self.axis.x >= low) & (self.axis.x <= high) & self.lit
        if not inside.any():
            raise InputError(
                f"The silent region {low:g} to {high:g} holds no point with light, of the axis "
                f"of {self.axis}."
            )
        return Anchors(inside[None] / inside.sum(), np.zeros((1, 1)))

    def denoise_by(self, stack: Stack, rank: int | str) -> None:
        """Find the components that `counts` keeps from now on."""
        blocks = (self.counts(rows) / self._shot_noise for rows in stack.blocks())
        self._components = leading_components(blocks, self.axis.n, rank)

    @cached_property
    def _shot_noise(self) -> Array:
        """In these units all points weigh alike."""
        return np.asarray(np.sqrt(self.background))

    def counts(self, rows: Array) -> Array:
        """Return the rows less the dark, and denoised if that was asked for."""
        counts = self.axis.sort(rows if self._dark is None else rows - self._dark)
        if self._components is None:
            return counts
        amounts = counts / self._shot_noise @ self._components.T
        return np.asarray(amounts @ self._components * self._shot_noise)

    def log_ratio(self, counts: Array, *, lit_only: bool) -> tuple[Array, list[Flag]]:
        """Return ½ ln R. With `lit_only` it is zero in the dark, and in single precision."""
        ratio = np.empty(counts.shape, np.float32 if lit_only else float)
        np.divide(counts, self.background, out=ratio)
        if lit_only:
            ratio[:, ~self.lit] = 1
        flags = []
        repaired = repair(ratio, self.axis.x)
        if repaired is not None:
            rows = np.asarray(repaired.any(axis=1))
            flags.append(Flag("not-positive", _REPAIRED.format("sample"), rows, repaired, "repair"))
            flags.append(rescaled(counts))
        np.log(ratio, out=ratio)
        ratio *= 0.5
        return ratio, flags


def rescaled(counts: Array) -> Flag:
    """Flag the spectra whose zero was lost."""
    return Flag("zero-lost", _SCALED.format("sample"), scaled_to_one(counts))
