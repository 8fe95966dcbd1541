"""The three ways from counts to χ/χ_NR. A request takes one of them for all its spectra."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ...base.axis import Axis
from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.transform import Transform
from ...base.validation import Array
from ...matrix.learned import learn
from ...matrix.recipe import Recipe
from .light import has_light
from .measurement import Measurement, rescaled
from .retrieval import Corrections, Counts, Retrieved

if TYPE_CHECKING:
    from .corrections import Trends

#: Takes counts, a transform, and the names of the arrays that are wanted.
Route: TypeAlias = Callable[[Array, Transform, Collection[str]], Retrieved]

#: Of the baseline under the phase, unless the user gives another.
STIFFNESS = 30.0
#: The scale's trend is held above this share of the mean amplitude, so as never to divide by zero.
LEAST_LEVEL = 0.05
#: A matrix that is trained on less noise than this trusts the preset's lineshapes too far.
LEAST_TRAINING_NOISE = 3e-4
_UNCOVERED = (
    "The error bars leave out the error of a fitted correction, which is often the largest. The "
    "default method's bars include its corrections."
)


class WithReference:
    """The default: divide by the reference, and let the networks correct what is left."""

    def __init__(self, measured: Measurement, network: Counts, corrections: Corrections) -> None:
        self._measured = measured
        self._network = network
        self._corrections = corrections

    def __call__(self, counts: Array, _: Transform, wanted: Collection[str]) -> Retrieved:
        """Retrieve a block."""
        f, flags = self._measured.log_ratio(counts, lit_only=True)
        found = self._network.retrieve(f, self._corrections, "std" in wanted)
        return _finished(found, f, self._measured.background, wanted, flags)


class WithoutReference:
    """The default with no reference: the large network finds each spectrum's own background."""

    def __init__(self, measured: Measurement, network: Counts, corrections: Corrections) -> None:
        self._network = network
        self._corrections = corrections
        self._ripples = measured.ripples(network)

    def __call__(self, counts: Array, _: Transform, wanted: Collection[str]) -> Retrieved:
        """Retrieve a block."""
        f = self._network.log_amplitude(counts)
        f -= self._ripples
        usable = has_light(counts[:, self._network.lit]) & np.isfinite(counts).all(axis=1)
        f[~usable] = np.nan
        found = self._network.retrieve(f, self._corrections, "std" in wanted)
        found = _finished(found, f, np.exp(2 * self._ripples), wanted, [rescaled(counts)])
        if found.background is not None:
            found.background[:, ~self._network.lit] = counts[:, ~self._network.lit]
        return found


class Fitted:
    """Any transform, corrected by fitting a baseline under the phase and a trend to the scale."""

    def __init__(
        self,
        measured: Measurement,
        corrections: Corrections,
        stiffness: float | None,
        *,
        lit_only: bool = False,
    ) -> None:
        self._measured = measured
        self._corrections = corrections
        self._stiffness = stiffness or STIFFNESS
        self._lit_only = lit_only

    @cached_property
    def _trends(self) -> "Trends":
        from .corrections import Trends  # noqa: PLC0415 (slow to import)

        return Trends(self._measured.axis.n)

    def __call__(self, counts: Array, transform: Transform, wanted: Collection[str]) -> Retrieved:
        """Retrieve a block."""
        corrections = self._corrections
        std = "std" in wanted
        f, flags = self._measured.log_ratio(counts, lit_only=self._lit_only)
        applied = transform.apply(f, corrections.silent, std)
        phase = applied.g
        f[np.isnan(phase[:, 0])] = np.nan
        noise = estimate_noise(f)[:, None] if std else None
        amplitude = np.exp(f)
        if corrections.phase:
            error = self._trends.baseline(phase, self._stiffness)
            phase -= error @ self._trends.spread
            amplitude *= np.exp(error @ self._trends.transformed)
        if corrections.scale:
            # A trend over hundreds of points needs no more than float32's much faster cosine.
            level = self._trends.level(amplitude * np.cos(phase, dtype=np.float32))
            amplitude /= np.maximum(level, LEAST_LEVEL * amplitude.mean(axis=1, keepdims=True))
        if std and (corrections.phase or corrections.scale):
            flags.append(Flag("bars-incomplete", _UNCOVERED, np.ones(len(f), bool)))
        found = Retrieved(phase, amplitude, applied.std, noise, flags=applied.flags)
        return _finished(found, f, self._measured.background, wanted, flags)


def _finished(
    found: Retrieved, f: Array, divisor: Array, wanted: Collection[str], flags: list[Flag]
) -> Retrieved:
    """Add the flags, and the background of counts for which f = ½ ln(counts/`divisor`)."""
    found = found._replace(flags=[*flags, *found.flags])
    if "background" not in wanted:
        return found
    left_over = np.exp(f)
    left_over /= found.amplitude
    left_over *= left_over
    return found._replace(background=left_over * divisor)


def default_route(
    measured: Measurement, corrections: Corrections, stiffness: float | None
) -> tuple[Counts, Route]:
    """Return the default transform and its route. A stiffness asks for the fitted corrections."""
    if stiffness is not None and corrections.phase:
        fitted = Fitted(measured, corrections, stiffness, lit_only=True)
        return measured.network(divided=True), fitted
    if measured.reference is None:
        network = measured.network(divided=False)
        return network, WithoutReference(measured, network, corrections)
    network = measured.network(divided=True)
    return network, WithReference(measured, network, corrections)


def matrix_for(f: Array, axis: Axis) -> Transform:
    """Return the matrix of "auto": the CARS preset's, at the noise of these rows of ½ ln R.

    The logarithm distorts strong bands, and the peaks that are then likeliest retrieve the phase
    worse than padding does. So the preset's peaks are kept.
    """
    noise = float(f"{max(np.median(estimate_noise(f)), LEAST_TRAINING_NOISE):.1g}")
    reasons = (
        f"The training noise is {noise:g}, from the roughness of ½ ln R.",
        "CARS bands are dispersive in ln R, so the CARS preset's peaks are kept.",
    )
    return learn(Recipe.preset("cars").replace(noise=noise), axis, reasons=reasons)
