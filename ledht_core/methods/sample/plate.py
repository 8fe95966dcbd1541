"""n and k of a plate from its transmittance and reflectance, which fix both at each point."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.findings import Flag
from ...base.noise import local_noise
from ...base.transform import Transform
from ...base.validation import Array
from .clearness import Measured
from .misfit import misfit
from .model import Layer
from .settle import unsettled
from .slab import STEP, Slab
from .solution import Solution
from .transmission import Doubts, opaque

_NEWTON_STEPS = 40
#: In n. A point that still moves by the second has not settled.
_TOLERANCE = 1e-7
_UNSETTLED = 1e-3
_LARGEST_STEP = 0.3
_INDICES = (1.001, 30)
#: A misfit of less than this in T or R is within what spectrometers do.
_PHOTOMETRIC_FLOOR = 0.01
_CAUSES = (
    "The transmittance and the reflectance add up to more than a plate's can. Check the scale of "
    "each, and that both are of the same uncoated plate."
)
#: An n this far from its median, where the plate is dark, is the mark of a strong band.
_SWING = 0.2
_HIDDEN_K = (
    "Where the plate is opaque, n is taken from R as if k were small. That fails in a strong band. "
    'For such a range, ask for "reflectance" alone.'
)


@dataclass(frozen=True, eq=False)
class Pointwise(Transform):
    """Stands where a transform would, so that a result says what ran."""

    axis: Axis

    def describe(self) -> dict[str, Any]:
        """Return its name."""
        return {"name": "T and R, point by point"}


@dataclass(frozen=True, eq=False)
class Plate:
    """A plate with two smooth, parallel faces."""

    slab: Slab
    thickness: float
    #: Its scale is that of the reflectance.
    doubts: Doubts
    transmittance_scale: float

    def solve(self, transmittance: Array, reflectance: Array, bars: bool) -> Solution:
        """Return n and k for some finite rows of T, and as many of R."""
        each = [Measured.of(row) for row in transmittance]
        log_t, noise, dark = map(np.array, zip(*each, strict=True))
        n, k, left = self._index(log_t, reflectance, _first_n(np.exp(log_t), reflectance))
        index = n + 1j * np.maximum(k, 0)
        predicted = self.slab.beam.on_plate(Layer(index, self.thickness))
        residual = transmittance + reflectance - predicted.transmitted - predicted.reflected
        flags = [
            misfit(transmittance, residual, _PHOTOMETRIC_FLOOR, _CAUSES),
            unsettled(left > _UNSETTLED, "Check the reflectance, the angle and the polarisation."),
            opaque(dark),
            self._hidden_band(n, dark),
        ]
        if not bars:
            return Solution(n, index.imag, flags=flags)

        beam = self.slab.beam
        tilted = replace(self.slab, beam=replace(beam, angle=abs(beam.angle - self.doubts.angle)))
        thicker = self.thickness * (1 + self.doubts.thickness)
        moved = [
            self._index(log_t + np.hypot(noise, self.transmittance_scale), reflectance, n),
            self._index(log_t, reflectance * (1 + self.doubts.scale), n),
            self._index(log_t, reflectance + local_noise(reflectance), n),
            replace(self, thickness=thicker)._index(log_t, reflectance, n),
            replace(self, slab=tilted)._index(log_t, reflectance, n),
        ]
        n_std = np.linalg.norm([other - n for other, _, _ in moved], axis=0)
        k_std = np.linalg.norm([other - k for _, other, _ in moved], axis=0)
        # Where no light is seen, k may as well be twice what it must at least be.
        return Solution(n, index.imag, n_std, np.where(dark, k, k_std), flags)

    def _index(self, log_t: Array, reflectance: Array, n: Array) -> tuple[Array, Array, Array]:
        """Return n, k and the last step of n, by Newton's method from this `n`."""
        k = np.zeros(n.shape)

        def reflected(n: Array) -> tuple[Array, Array]:
            """Return the R and k of the plate that has this n and the measured T."""
            fitting = self.slab.k_for(log_t, n, self.thickness, k)[0]
            fitting = self.slab.k_for(log_t, n, self.thickness, fitting)[0]
            layer = Layer(n + 1j * fitting, self.thickness)
            return self.slab.beam.on_plate(layer).reflected, fitting

        for _ in range(_NEWTON_STEPS):
            here, k = reflected(n)
            slope = np.maximum((reflected(n + STEP)[0] - here) / STEP, STEP)
            step = np.clip((reflectance - here) / slope, -_LARGEST_STEP, _LARGEST_STEP)
            moved = (n + step).clip(*_INDICES)
            left = abs(moved - n)
            n = moved
            if left.max() < _TOLERANCE:
                break
        return n, k, left

    def _hidden_band(self, n: Array, dark: Array) -> Flag:
        """Flag the dark ranges in which n swings, as it does about a strong band."""
        points = dark & (abs(n - np.median(n, axis=1, keepdims=True)) > _SWING)
        return Flag.at("hidden-band", _HIDDEN_K, points)


def _first_n(transmittance: Array, reflectance: Array) -> Array:
    """Return n as it would be at normal incidence, where one face's R solves a quadratic."""
    reflectance = reflectance.clip(0, 0.9)
    b = 2 + transmittance**2 - (1 - reflectance) ** 2
    discriminant = np.maximum(b**2 - 4 * reflectance * (2 - reflectance), 0)
    one_face = (b - np.sqrt(discriminant)) / (2 * (2 - reflectance))
    amplitude = np.sqrt(one_face.clip(0, 0.9))
    return ((1 + amplitude) / (1 - amplitude)).clip(*_INDICES)
