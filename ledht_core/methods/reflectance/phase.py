"""ln r from its level: the measured window, and a choice of ends."""

from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ...base.anchors import Anchors
from ...base.axis import Axis
from ...base.kramers_kronig import Inside
from ...base.noise import local_noise
from ...base.transform import Applied, Transform
from ...base.validation import Array
from . import ends
from .bins import Bins
from .learned import Correction, correction

#: The choices of ends, and their names in a legend.
ENDS = {
    "learned": "LeDHT network",
    "constant": "Constant ends",
    "hagen-rubens": "Hagen–Rubens ends",
}


class Estimate(NamedTuple):
    """ln r of each spectrum, and the covariance of the smooth `shapes` that may be missing."""

    log: Array
    covariance: Array
    shapes: Array
    #: The standard deviation of the noise at each point, in both parts of ln r.
    noise: Array
    #: Which spectra the network does not know.
    lost: Array

    def std(self, shapes: Array) -> Array:
        """Return the standard deviation of the level or the phase, given that part of `shapes`."""
        variance = ((self.covariance @ shapes) * shapes).sum(axis=1)
        return np.sqrt(abs(variance) + self.noise**2)

    def with_level_error(self, std: Array) -> "Estimate":
        """Return the estimate with one more doubt: each spectrum's level may be off by `std`."""
        covariance = np.pad(self.covariance, [(0, 0), (0, 1), (0, 1)])
        covariance[:, -1, -1] = std**2
        shapes = np.vstack([self.shapes, np.ones(self.log.shape[1])])
        return self._replace(covariance=covariance, shapes=shapes)


@dataclass(eq=False)
class Phase(Transform):
    """The phase of r from its level."""

    axis: Axis
    #: The points of `axis` in cm⁻¹.
    x: Array
    ends: str
    falloff: float

    stand_ins = MappingProxyType({"model-lost": ENDS["constant"]})

    def __post_init__(self) -> None:
        self._inside = Inside(self.x, mirror=-1)
        self.bins = Bins(self.x)

    def describe(self) -> dict[str, Any]:
        """Return the ends that are used."""
        return {"name": ENDS[self.ends], "ends": self.ends, "falloff": self.falloff}

    def with_constant_ends(self, level: Array) -> Array:
        """Return the phase, if the level is constant beyond the window."""
        return ends.constant(level, self._inside)

    def log_r(self, level: Array) -> Estimate:
        """Return ln r and its doubts, for some finite rows."""
        phase = self.with_constant_ends(level)
        best = correction(self.bins, level, phase)
        if self.ends == "learned":
            used = self._shrunk(best)
            added = used @ self.bins.shapes
        else:
            added = self._textbook(level)
            used = self.bins.means(added) @ self.bins.fit
        # Whatever separates the ends in use from the best guess counts as their error.
        gap = best.amounts - used
        covariance = best.covariance + gap[:, :, None] * gap[:, None]
        log = level + 1j * (phase + added)
        return Estimate(log, covariance, 1j * self.bins.shapes, local_noise(level), best.lost)

    def _shrunk(self, best: Correction) -> Array:
        """Return the amounts to use. Constant ends win where the doubt is the larger."""
        gram = self.bins.shapes @ self.bins.shapes.T
        size = ((best.amounts @ gram) * best.amounts).sum(axis=1)
        doubt = (best.covariance * gram).sum(axis=(1, 2))
        trust = np.where(best.lost, 0, size / (size + doubt))
        return best.amounts * trust[:, None]

    def _textbook(self, level: Array) -> Array:
        """Return the phase that the textbook ends add to that of constant ones."""
        added = np.zeros_like(level)
        if self.falloff:
            added += ends.power_law(self.falloff, self.x)
        if self.ends == "hagen-rubens":
            added += ends.hagen_rubens(level, self.x)
        return added

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Return the phase of finite rows. Anchors also concern the level, so are applied later."""
        found = self.log_r(f)
        return Applied(found.log.imag, found.std(found.shapes.imag) if std else None)
