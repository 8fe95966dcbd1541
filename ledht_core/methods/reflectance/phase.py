"""ln r from its real part: the measured window, a choice of ends, and any anchors."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...base.anchors import Anchors
from ...base.axis import Axis
from ...base.kramers_kronig import Inside
from ...base.transform import Applied, Transform
from ...base.validation import Array
from . import ends
from .learned import Window


class Estimate(NamedTuple):
    """ln r of each spectrum, and the covariance of the smooth `shapes` that may be missing."""

    log: Array
    covariance: Array
    shapes: Array
    #: The standard deviation of the noise at each point, in both parts of ln r.
    noise: Array

    def spread(self) -> Array:
        """Return the standard deviations of level and phase, as a real and an imaginary part."""
        level, phase = (
            np.sqrt(abs((self.covariance @ part * part).sum(axis=1)) + self.noise**2)
            for part in (self.shapes.real, self.shapes.imag)
        )
        return level + 1j * phase


@dataclass(eq=False)
class Phase(Transform):
    """The phase of r from ln |r|."""

    axis: Axis
    #: The points of `axis` in cm⁻¹.
    x: Array
    ends: str
    falloff: float

    def __post_init__(self) -> None:
        self._inside, self._window = Inside(self.x, mirror=-1), Window(self.x)

    def estimate(self, level: Array) -> tuple[Estimate, Array]:
        """Return the estimate for some finite rows, and which of them the networks do not know."""
        phase, shapes = ends.constant(level, self._inside), self._window.shapes
        best, covariance, lost = self._window.correction(level, phase)
        if self.ends == "learned":
            # A correction that is small beside its own uncertainty gives way to constant ends.
            gram = shapes @ shapes.T
            size, doubt = (best @ gram * best).sum(axis=1), (covariance * gram).sum(axis=(1, 2))
            used = best * (~lost * size / (size + doubt))[:, None]
            added = used @ shapes
        else:
            added = np.zeros_like(level)
            if self.falloff:
                added += ends.power_law(self.falloff, self.x)
            if self.ends == "hagen-rubens":
                added += ends.hagen_rubens(level, self.x)
            used = self._window.cells(added).mean(axis=2) @ self._window.fit
        # Whatever separates the ends in use from the best guess counts as their error.
        covariance = covariance + (best - used)[:, :, None] * (best - used)[:, None]
        return Estimate(level + 1j * (phase + added), covariance, 1j * shapes, _noise(level)), lost

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Return the phase of finite rows. The kind applies anchors, which also concern |r|."""
        found = self.estimate(f)[0]
        return Applied(found.log.imag, found.spread().imag if std else None)


def anchored(found: Estimate, clear: Array, known: Anchors) -> tuple[Estimate, Array]:
    """Return the estimate given anchors, and which spectra contradict them.

    Each row of `clear` averages over points where the phase is 0. `known` holds values of n.
    """
    log, covariance, shapes, noise = found
    if len(known.weights):
        # Where k is small, n depends on R alone. So a known n may also rescale R, by about 2%.
        covariance = np.pad(covariance, [(0, 0), (0, 1), (0, 1)])
        covariance[:, -1, -1] = (0.01 * np.expm1(2 * log.real).mean(axis=1)) ** 2
        shapes = np.vstack([shapes, np.ones(log.shape[1])])
    weights = np.vstack([clear, known.weights]).T
    is_n = np.arange(weights.shape[1]) >= len(clear)
    values, std = (np.pad(np.ravel(part), (len(clear), 0)) for part in (known.values, known.std))
    start, effect, amounts = log @ weights, shapes @ weights, np.zeros(covariance.shape[:2])
    # n is not linear in ln r, so the update is repeated, in half steps, about the latest result.
    for _ in range(25):
        near = start + amounts @ effect
        near = np.minimum(near.real, -1e-6) + 1j * abs(near.imag)
        index = index_of(near)
        slope = np.where(is_n, (index**2 - 1) / 2, -1j)
        miss = values - np.where(is_n, index.real, near.imag) - (slope * (start - near)).real
        linear = (slope[:, None] * effect).real
        own = std**2 + abs(slope) ** 2 * (noise**2 @ weights**2) + np.where(is_n, 1e-10, 1e-6)
        total = linear.mT @ covariance @ linear + own[:, None] * np.eye(len(is_n))
        gain = np.linalg.solve(total, linear.mT @ covariance)
        amounts += ((miss[:, None] @ gain)[:, 0] - amounts) / 2
    surprise = (miss * np.linalg.solve(total, miss[..., None])[..., 0]).sum(axis=1)
    found = Estimate(log + amounts @ shapes, covariance - covariance @ linear @ gain, shapes, noise)
    return found, surprise > 25 + 9 * len(is_n)


def index_of(log: Array) -> Array:
    """Return n + ik for ln r, by Fresnel's r = (N − 1)/(N + 1)."""
    return -1 / np.tanh((np.minimum(log.real, -1e-7) + 1j * log.imag) / 2)


def _noise(level: Array) -> Array:
    """Return the local size of white noise. Sixth differences all but cancel a resolved band."""
    rough = abs(np.diff(np.pad(level, [(0, 0), (3, 3)], "reflect", reflect_type="odd"), 6))
    return uniform_filter1d(rough, 25) / np.sqrt(924 * 2 / np.pi)
