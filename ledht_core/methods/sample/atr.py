"""n and k from attenuated total reflection.

Near a clear sample's index n₀, ln r = ln r₀ + i s (N − n₀) for a real s. So the measured level,
divided by −s, is a first k. Call it the apparent k. It is the imaginary part of a causal function
like the true k, and the same transform gives its apparent n, which is the phase of r. Fresnel's
equation then turns level and phase into the true n and k, with no approximation.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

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
#: The loop stops when the apparent n moves by less than this.
_TOLERANCE = 1e-4
_ANCHOR_STEPS = 4
#: A baseline that is off by less than this share of the strongest band, or this much absorbance,
#: is ordinary drift.
_DRIFT_SHARE = 0.02
_DRIFT = 1e-3
#: A molecular sample has a band above this k somewhere in these wavenumbers.
_WEAKEST_K = 0.04
_MID_INFRARED = (700, 3100)
_CAUSES = (
    "An absorbance below 0 needs a baseline correction or a fresh background. If it is a strong "
    "band that does not fit, check the crystal, the angle and the anchor."
)
_WEAK = (
    f"No band reaches k = {_WEAKEST_K}, which is too weak for most liquids and solids. A hard or "
    "rough solid, a powder or a thin layer does not fill the light's reach, so its k comes out too "
    "low by a factor that the spectrum cannot tell. Check the crystal and the bounces too."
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
        n_apparent: Array | float = causality.typical_n
        if surface.needs_phase(self.beam):

            def step(n: Array, rows: Array) -> Array:
                k = apparent.k(absorbance[rows], n)
                return causality.n(k) + apparent.anchor_shift(k, causality)

            start = np.full(absorbance.shape, causality.typical_n)
            n_apparent, left = settle(step, start, _TOLERANCE, _ROUNDS)
            advice = "Check the crystal, the angle and the anchor."
            flags.append(unsettled(left > 10 * _TOLERANCE, advice))
        k_apparent = apparent.k(absorbance, n_apparent)
        applied = causality.apply(k_apparent, bars)
        n_apparent = applied.g + apparent.anchor_shift(k_apparent, causality)
        n, k = apparent.true(n_apparent, k_apparent)
        flags += [*applied.flags, self._misfit(absorbance, n, k), self._weak(k)]
        found = Solution(n, np.maximum(k, 0), flags=flags)
        if applied.std is None:
            return found
        k_noise = estimate_noise(k_apparent)[:, None]
        n_std, k_std = apparent.errors(
            n + 1j * k, n_apparent + 1j * k_apparent, applied.std, k_noise
        )
        return found._replace(n_std=n_std, k_std=k_std)

    def _misfit(self, absorbance: Array, n: Array, k: Array) -> Flag:
        """Compare with the measurement. Only a k that had to be raised to 0 can fail to fit it."""
        residual = np.minimum(absorbance, 0)
        rows, points = np.nonzero((k < 0) & (absorbance > 0))
        beam = replace(self.beam, medium=np.broadcast_to(self.beam.medium, n.shape[1])[points])
        predicted = replace(self, beam=beam).absorbance(n[rows, points])
        residual[rows, points] = absorbance[rows, points] - predicted
        floor = _DRIFT + _DRIFT_SHARE * absorbance.max(axis=1, keepdims=True)
        return misfit(absorbance, residual, floor, _CAUSES)

    def _weak(self, k: Array) -> Flag:
        low, high = _MID_INFRARED
        covered = self.beam.wavenumbers[0] <= low and self.beam.wavenumbers[-1] >= high
        return Flag("weak-atr", _WEAK, covered & (k.max(axis=1) < _WEAKEST_K))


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
        return (1 / surface.index_slope(self.n0, self.atr.beam)).imag

    def _clear_phase(self, beam: Beam) -> Array:
        dying = beam.across(self.n0).imag
        return -2 * np.arctan(dying / beam.across(beam.medium).real)

    def _phase(self, n: Array | float) -> Array:
        return self._phase0 + self._s * (n - self.n0)

    def k(self, absorbance: Array, n: Array | float) -> Array:
        """Return the apparent k, given the apparent n."""
        log_power = -np.log(10) * absorbance
        level = surface.s_level(log_power, self._phase(n), self.atr.beam, self.atr.bounces)
        return level / -self._s

    def true(self, n: Array, k: Array) -> tuple[Array, Array]:
        """Return the true n and k for the apparent ones."""
        return surface.index_for(-self._s * k, self._phase(n), self.atr.beam)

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
            n_true, k_true = there.true(n, k)
            gain = there._gain(n_true + 1j * k_true).real
            n = n + (inside.values - n_true) / np.maximum(gain, 0.5)
        return (n - inside.values) @ causality.between_anchors

    def _gain(self, index: Array) -> Array:
        """Return the change of the true index for a unit change of the apparent one."""
        return 1j * self._s * surface.index_slope(index, self.atr.beam)

    def errors(
        self, index: Array, apparent: Array, n_std: Array, k_std: Array
    ) -> tuple[Array, Array]:
        """Return the deviations of the true n and k, from the apparent ones' and the angle's."""
        gain = self._gain(index)
        by_angle = self.atr.angle_std * self._per_degree(index, apparent, gain)
        n_variance = (gain.real * n_std) ** 2 + (gain.imag * k_std) ** 2 + by_angle.real**2
        k_variance = (gain.imag * n_std) ** 2 + (gain.real * k_std) ** 2 + by_angle.imag**2
        return np.sqrt(n_variance), np.sqrt(k_variance)

    def _per_degree(self, index: Array, apparent: Array, gain: Array) -> Array:
        """Return how the true index would change if the angle were a degree larger."""
        step = 1e-3
        beam = self.atr.beam
        steeper = replace(beam, angle=beam.angle + step)
        # The anchor sets the phase anew, and the p wave takes another share of the absorbance.
        phase_change = (self._clear_phase(steeper) - self._phase0) / step
        faint = np.array(-1e-2)
        level = surface.s_level(faint, self._phase0, beam)
        level_change = (
            surface.s_level(faint, self._clear_phase(steeper), steeper) / level - 1
        ) / step
        apparent_change = phase_change / self._s + level_change * (apparent - self.n0)
        return surface.index_per_degree(index, beam) + gain * apparent_change
