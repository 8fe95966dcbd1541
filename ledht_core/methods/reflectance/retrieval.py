"""n and k from a reflectance: the level, its phase, any anchors, and Fresnel's equation."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.anchors import Anchors
from ...base.findings import Flag
from ...base.validation import Array
from ..sample import signs
from ..sample.model import Beam
from ..sample.settle import unsettled
from ..sample.solution import Solution
from .anchoring import anchored, index_of
from .ends import level_of
from .oblique import measured_level, near_brewster, normal_level, slope_of
from .phase import Estimate, Phase

#: A phase this far below 0, besides three times its noise, at this share of the points, is wrong.
_NEGATIVE_PHASE = 0.05
_NEGATIVE_SHARE = 0.05
#: Near Brewster's angle R_p hardly depends on the level. It is taken to depend at least this much.
_LEAST_SLOPE = 0.1
_CLIPPED = (
    "The reflectance reaches 0 or 1, where n and k mean nothing. If that is more than noise, check "
    "the reference: a real mirror reflects less than 100%."
)
_LOST = (
    "The spectrum is unlike any that the learned ends were trained on, in range or in shape, so it "
    "has constant ends and rough error bars. Check the unit of the axis."
)
_NEGATIVE = (
    "k comes out well below 0{remedy}. Either the ends do not suit the sample, or light came from "
    "more than one smooth surface (a film, a back face, a powder)."
)
_CONTRADICTED = (
    "The transparent range or the anchors contradict the reflectance. Check that nothing absorbs "
    "in that range, and that the reflectance is on an absolute scale."
)
_UNSETTLED_ADVICE = "Check the angle and the polarisation. The s wave is the surest."


@dataclass(frozen=True, eq=False)
class Surface:
    """One smooth surface of a thick sample, in air."""

    beam: Beam
    #: Rows of weights that average over parts of a transparent range.
    clear: Array
    known: Anchors
    #: In degrees, and as a share of R.
    angle_std: float
    scale_std: float

    def solve(self, reflectance: Array, transform: Phase, bars: bool) -> Solution:
        """Return n and k for some finite rows of R, as fractions."""

        def phase_of(level: Array) -> Array:
            return self._estimate(level, transform)[0].log.imag

        level, moving = normal_level(level_of(reflectance), self.beam, transform, phase_of)
        found, contradicted = self._estimate(level, transform)
        learned = transform.ends == "learned"
        phase = found.log.imag
        # k cannot be negative. The textbook ends show it when it is, as a sign of their error.
        kept = phase.clip(0, np.pi) if learned else phase
        index = index_of(found.log.real + 1j * kept)

        clipped = (reflectance <= 0) | (reflectance >= 1)
        negative = phase < -_NEGATIVE_PHASE - 3 * found.noise
        negative_words = _NEGATIVE.format(remedy=", and is set to 0" if learned else "")
        flags = [
            Flag.at("reflectance-limit", _CLIPPED, clipped),
            Flag("model-lost", _LOST, found.lost & learned),
            Flag("negative-k", negative_words, negative.mean(axis=1) > _NEGATIVE_SHARE, negative),
            Flag("anchors-contradict", _CONTRADICTED, contradicted),
            unsettled(moving, _UNSETTLED_ADVICE),
            near_brewster(index, self.beam),
            *signs.in_reflectance(self.beam.wavenumbers, reflectance),
        ]
        if not bars:
            return Solution(index.real, index.imag, flags=flags)
        return Solution(index.real, index.imag, *self._errors(found), flags)

    def _estimate(self, level: Array, transform: Phase) -> tuple[Estimate, Array]:
        """Return ln r with any anchors met, and which spectra contradict them."""
        found = transform.log_r(level)
        slope = np.median(self._slope(found.log), axis=1) if self.beam.angle else 1
        # Where k is small, n depends on R alone. So a known n may also mend the scale of R.
        found = found.with_level_error(np.full(len(level), self.scale_std / 2) / slope)
        if len(self.clear) or len(self.known.weights):
            return anchored(found, self.clear, self.known)
        return found, np.zeros(len(level), bool)

    def _slope(self, log: Array) -> Array:
        return np.maximum(abs(slope_of(log, self.beam)), _LEAST_SLOPE)

    def _errors(self, found: Estimate) -> tuple[Array, Array]:
        """Return the standard deviations of n and k."""
        level_std = found.std(found.shapes.real)
        phase_std = found.std(found.shapes.imag)
        if self.beam.angle:
            tilted = replace(self.beam, angle=abs(self.beam.angle - self.angle_std))
            change = measured_level(found.log, tilted) - measured_level(found.log, self.beam)
            level_std = np.hypot(level_std, change / self._slope(found.log))
        index = index_of(found.log)
        n_variance = k_variance = np.zeros(index.shape)
        for step in (level_std, 1j * phase_std):
            # n and k are far from linear in ln r, so the worse side of ±2σ sets each error bar.
            up = index_of(found.log + 2 * step) - index
            down = index_of(found.log - 2 * step) - index
            n_variance = n_variance + (np.maximum(abs(up.real), abs(down.real)) / 2) ** 2
            k_variance = k_variance + (np.maximum(abs(up.imag), abs(down.imag)) / 2) ** 2
        return np.sqrt(n_variance), np.sqrt(k_variance)
