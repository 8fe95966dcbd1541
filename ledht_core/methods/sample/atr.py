"""n and k from attenuated total reflection.

Near a clear sample's index n₀, ln r = ln r₀ + i s (N − n₀) for a real s. So the measured level,
divided by −s, is a first k. Call it the apparent k. It is the imaginary part of a causal function
like the true k, and the same transform gives its apparent n, which is the phase of r. Fresnel's
equation then turns level and phase into the true n and k, with no approximation.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.binning import run_means
from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.validation import Array
from . import surface
from .causality import Causality
from .misfit import misfit
from .model import Beam
from .settle import settle, unsettled
from .solution import Solution

_ROUNDS = 40
#: The loop stops when the apparent n moves by less than this, as each round cuts that about
#: tenfold and one more follows. A loop that still moves by the second has not settled.
_TOLERANCE = 0.015
_UNSETTLED = 0.05
#: Work at each point is done on this many values at a time, which stay in the processor's cache.
_CACHED = 2**13
_ANCHOR_STEPS = 3
_STEP = 1e-3
#: Beyond the critical angle the true n hardly follows the apparent one, and a step would overshoot.
_LEAST_GAIN = 0.5
#: ln R of a faint band.
_FAINT = np.array(-1e-2)
#: A baseline that is off by less than this share of the strongest band, or this much absorbance,
#: is ordinary drift.
_DRIFT_SHARE = 0.02
_DRIFT = 1e-3
#: A molecular sample has a band above this k somewhere in these wavenumbers.
_WEAKEST_K = 0.04
_MID_INFRARED = (700, 3100)
#: In these wavenumbers few samples have a band, and even water's k falls below the next figure.
#: The lowest k is that of a mean over one of so many runs of points, which leaves out the noise.
_SILENT = (1900, 2700)
_CLEAR_K = 0.005
_RUNS = 40
_CAUSES = (
    "An absorbance below 0 needs a baseline correction or a fresh background. If it is a strong "
    "band that does not fit, check the crystal, the angle and the anchor."
)
_WEAK = (
    f"No band reaches k = {_WEAKEST_K}, which is too weak for most liquids and solids. A hard or "
    "rough solid, a powder or a thin layer does not fill the light's reach, so its k comes out too "
    "low by a factor that the spectrum cannot tell. Check the crystal and the bounces too."
)
_BASELINE = (
    f"k is above {_CLEAR_K} everywhere, even where few samples absorb. Unless the sample is black "
    "or conducts, that is a baseline, which is taken as absorption. Subtract it, or measure a "
    "fresh background."
)


@dataclass(frozen=True, eq=False)
class Atr:
    """A sample that covers the crystal, which is the beam's medium."""

    beam: Beam
    bounces: float
    angle_std: float

    def absorbance(self, index: Array) -> Array:
        """Return −log₁₀ R."""
        return -np.log10(self.beam.on_surface(index, self.bounces))

    def first_k(self, absorbance: Array, clear_n: float) -> Array:
        """Return the apparent k, as it is before anything is known of the phase."""
        return _Apparent(self, clear_n).k(absorbance, clear_n)

    def solve(self, absorbance: Array, causality: Causality, bars: bool) -> Solution:
        """Return n and k for some finite rows of absorbance."""
        apparent = _Apparent(self, causality.typical_n)
        flags = []
        n_apparent = np.full((len(absorbance), 1), causality.typical_n)
        loops = surface.needs_phase(self.beam)
        if loops:

            def step(n: Array, rows: Array) -> Array:
                k = _in_pieces(apparent.k, absorbance[rows], n)
                return causality.n(k) + apparent.anchor_shift(k, causality)

            start = np.broadcast_to(n_apparent, absorbance.shape)
            n_apparent, left = settle(step, start, _TOLERANCE, _ROUNDS)
            advice = "Check the crystal, the angle and the anchor."
            flags.append(unsettled(left > _UNSETTLED, advice))
        k_apparent = _in_pieces(apparent.k, absorbance, n_apparent)
        applied = causality.apply(k_apparent, bars)
        n_apparent = applied.g + apparent.anchor_shift(k_apparent, causality)
        if loops:
            k_apparent = _in_pieces(apparent.k, absorbance, n_apparent)

        if applied.std is None:
            n, k = _in_pieces(apparent.true, n_apparent, k_apparent)
            errors = []
        else:
            k_noise = estimate_noise(k_apparent)
            given = n_apparent, k_apparent, applied.std, k_noise[:, None]
            n, k, *errors = _in_pieces(apparent.true_with_errors, *given)
        flags += [*applied.flags, self._misfit(absorbance, n, k), self._weak(k), self._raised(k)]
        return Solution(n, np.maximum(k, 0), *errors)._replace(flags=flags)

    def _misfit(self, absorbance: Array, n: Array, k: Array) -> Flag:
        """Compare with the measurement. Only a k that had to be raised to 0 can fail to fit it."""
        residual = np.minimum(absorbance, 0)
        rows, points = np.divmod(np.flatnonzero((k < 0) & (absorbance > 0)), n.shape[1])
        beam = replace(self.beam, medium=np.broadcast_to(self.beam.medium, n.shape[1])[points])
        predicted = replace(self, beam=beam).absorbance(n[rows, points])
        residual[rows, points] = absorbance[rows, points] - predicted
        floor = _DRIFT + _DRIFT_SHARE * absorbance.max(axis=1, keepdims=True)
        return misfit(absorbance, residual, floor, _CAUSES)

    def _weak(self, k: Array) -> Flag:
        return Flag("weak-atr", _WEAK, self._covers(*_MID_INFRARED) & (k.max(axis=1) < _WEAKEST_K))

    def _raised(self, k: Array) -> Flag:
        points = k.shape[1]
        lowest = run_means(k, np.arange(0, points, max(1, points // _RUNS))).min(axis=1)
        return Flag("atr-baseline", _BASELINE, self._covers(*_SILENT) & (lowest > _CLEAR_K))

    def _covers(self, low: float, high: float) -> bool:
        return bool(self.beam.wavenumbers[0] <= low and self.beam.wavenumbers[-1] >= high)


@dataclass(frozen=True, eq=False)
class _Apparent:
    """The apparent index: ln r on the scale of N, about a clear sample whose index is `n0`."""

    atr: Atr
    n0: float

    @cached_property
    def _phase0(self) -> Array:
        return self._clear_phase(self.atr.beam)

    @cached_property
    def _s(self) -> Array:
        beam = self.atr.beam
        dying = beam.across(self.n0).imag
        return -2 * beam.outside / (dying * surface.sensitivity(np.array(self.n0), beam))

    def _clear_phase(self, beam: Beam) -> Array:
        dying = beam.across(self.n0).imag
        return -2 * np.arctan(dying / beam.outside)

    def _phase(self, n: Array | float) -> Array:
        return self._phase0 + self._s * (n - self.n0)

    def k(self, absorbance: Array, n: Array | float) -> Array:
        """Return the apparent k, given the apparent n."""
        log_power = -np.log(10) * absorbance
        level = surface.s_level(log_power, self._phase(n), self.atr.beam, self.atr.bounces)
        return level / -self._s

    def _across(self, n: Array, k: Array) -> Array:
        return surface.across_for(-self._s * k, self._phase(n), self.atr.beam)

    def true(self, n: Array, k: Array) -> tuple[Array, Array]:
        """Return the true n and k for the apparent ones."""
        return surface.index_for(self._across(n, k), self.atr.beam)

    def anchor_shift(self, k: Array, causality: Causality) -> Array | float:
        """Return what makes the true n meet the anchors, where the apparent n meets them.

        The two differ at an anchor where the sample absorbs, or where n is far from `n0`.
        """
        inside = causality.inside
        if not len(inside.weights):
            return 0.0
        medium = inside.weights @ np.broadcast_to(self.atr.beam.medium, k.shape[1])
        there = _Apparent(replace(self.atr, beam=replace(self.atr.beam, medium=medium)), self.n0)
        k = k @ inside.weights.T
        n = np.broadcast_to(inside.values, k.shape)
        for _ in range(_ANCHOR_STEPS):
            n_true, _ = there.true(n, k)
            gain = (there.true(n + _STEP, k)[0] - n_true) / _STEP
            n = n + (inside.values - n_true) / np.maximum(gain, _LEAST_GAIN)
        return (n - inside.values) @ causality.between_anchors

    def true_with_errors(
        self, n: Array, k: Array, n_std: Array, k_std: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Return the true n and k, and their deviations from the apparent ones' and the angle's."""
        beam = self.atr.beam
        across = self._across(n, k)
        n_true, k_true = surface.index_for(across, beam)
        sensitivity = surface.sensitivity(_single(n_true, k_true), beam)
        # The change of the true index for a unit change of the apparent one.
        gain = sensitivity * across * _single(0.0, self._s / (2 * beam.outside))

        shift, stretch = self._per_angle
        apparent_change = shift + stretch * _single(n - self.n0, k)
        tilt = float(np.tan(np.radians(beam.angle)) * np.radians(self.atr.angle_std))
        by_angle = gain * apparent_change - sensitivity * tilt

        direct = gain.real**2
        crossed = gain.imag**2
        n_variance = n_std.astype("f4") ** 2
        k_variance = k_std.astype("f4") ** 2
        n_error = np.sqrt(direct * n_variance + crossed * k_variance + by_angle.real**2)
        k_error = np.sqrt(crossed * n_variance + direct * k_variance + by_angle.imag**2)
        return n_true, k_true, n_error, k_error

    @cached_property
    def _per_angle(self) -> tuple[Array, Array]:
        """How one deviation of the angle would shift the apparent index, and stretch it about n₀.

        The anchor sets the phase anew, and the p wave takes another share of the absorbance.
        """
        beam = self.atr.beam
        steeper = replace(beam, angle=beam.angle + _STEP)
        phase = self._clear_phase(steeper)
        shift = (phase - self._phase0) / self._s
        level = surface.s_level(_FAINT, self._phase0, beam)
        stretch = surface.s_level(_FAINT, phase, steeper) / level - 1
        steps = self.atr.angle_std / _STEP
        return _single(steps * shift, 0.0), _single(steps * stretch, 0.0)


def _single(real: Array | float, imaginary: Array | float) -> Array:
    """Return complex numbers in single precision."""
    joined = np.empty(np.broadcast(real, imaginary).shape, "c8")
    joined.real = real
    joined.imag = imaginary
    return joined


def _in_pieces(function: Callable[..., Any], *arrays: Array) -> Array:
    """Return `function` of some arrays with the same rows, taking a few rows at a time.

    If it returns several arrays, they are stacked.
    """
    count = len(arrays[0])
    size = max(1, _CACHED // arrays[0].shape[1])
    whole = np.empty(0)
    for start in range(0, count, size):
        rows = slice(start, start + size)
        piece = np.asarray(function(*(array[rows] for array in arrays)))
        if start == 0:
            whole = np.empty((*piece.shape[:-2], count, piece.shape[-1]))
        whole[..., rows, :] = piece
    return whole
