"""A film or a plate in the beam: the transmittance that each would give."""

from dataclasses import dataclass

import numpy as np

from ...base.validation import Array
from .model import CM_PER_MICRON, Beam, Index, Layer

#: Less light than this is taken to be this much.
OPAQUE = 1e-5
_NEWTON_STEPS = 30
#: In ln T, which is far below any instrument's noise.
_NEWTON_TOLERANCE = 1e-6
#: The step of a numerical derivative, as a change of ln T or of the index.
STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Slab:
    """A plate, or with a `substrate` a film on a clear plate. The thickness is the sample's."""

    beam: Beam
    substrate: Array | None = None
    #: Whether the measurement was divided by that of the bare substrate.
    relative: bool = False

    def transmittance(self, index: Index, thickness: Array | float) -> Array:
        """Return what the instrument would record."""
        sample = Layer(index, thickness)
        if self.substrate is None:
            return self.beam.on_plate(sample).transmitted
        # A clear plate's thickness makes no difference.
        plate = Layer(self.substrate, 0.0)
        transmitted = self.beam.on_plate(plate, film=sample).transmitted
        return transmitted / self.beam.on_plate(plate).transmitted if self.relative else transmitted

    def log_t(self, index: Index, thickness: Array | float) -> Array:
        """Return ln T, which stays finite however dark the sample is."""
        # A search may try a k so far below 0 that the sum of the echoes diverges, and changes sign.
        size = np.abs(self.transmittance(index, thickness))
        return np.log(size + np.finfo(float).tiny)

    def depth(self, thickness: Array | float) -> Array:
        """Return 4πνd: by Beer's law, how far ln T falls for a k of 1."""
        return 4 * np.pi * self.beam.wavenumbers * thickness * CM_PER_MICRON

    def k_for(self, log_t: Array, n: Array, thickness: float, k: Array) -> tuple[Array, Array]:
        """Return the k that gives `log_t` with this n, and d(ln T)/dk. The search starts at `k`.

        A transmittance above that of a clear sample gives a k below 0.
        """
        depth = self.depth(thickness)
        small = STEP / np.maximum(depth, 1)
        lowest = -0.3 / np.maximum(depth, 1)
        for _ in range(_NEWTON_STEPS):
            here = self.log_t(n + 1j * k, thickness)
            slope = (self.log_t(n + 1j * (k + small), thickness) - here) / small
            # In a very thin metal T hardly falls with k at first, and a full step would overshoot.
            slope = np.minimum(slope, -depth / 10)
            moved = np.clip(k + (log_t - here) / slope, lowest, 2 * abs(k) + 1)
            change = (moved - k) * slope
            k = moved
            # The error that a step of Newton's leaves is about the square of that step.
            if np.max(change**2) < _NEWTON_TOLERANCE:
                break
        return k, slope

    def take(self, points: Array) -> "Slab":
        """Return the same sample, at some of the wavenumbers."""
        beam = Beam(self.beam.wavenumbers[points], self.beam.angle, self.beam.polarisation)
        return Slab(beam, None if self.substrate is None else self.substrate[points], self.relative)
