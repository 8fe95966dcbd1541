"""The absorption from the real part: the one within the window that accounts for it.

A real part has long tails and an unknown constant, so it cannot be continued well. But if nothing
absorbs outside the window from a to b, the relation inverts exactly. With s = ν² and
w = √((s − a²)(b² − s)), Im = −(w/π) P∫ Re(s′) / (w(s′) (s′ − s)) ds′. A constant drops out.
"""

from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.validation import Array
from ..anchors import Anchors, Source, meet
from ..transform import Applied, Transform
from ..uncertainty import estimate_noise
from .inside import Inside


class Reverse(Transform):
    """ℋ of a real part and its even mirror image, which is the imaginary part."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        x = axis.sort(axis.values) / axis.values.max()
        self._inside, self._share = Inside(x), (x**2 - x[0] ** 2) / (x[-1] ** 2 - x[0] ** 2)
        self._root = np.sqrt((self._share * (1 - self._share)).clip(0))
        u = (x - x[0]) / np.ptp(x)
        # Errors from what absorbs outside: a swell across the window, and a rise at each edge.
        self._errors = np.array([2 * self._root, 0.1 / (0.1 + u), 0.1 / (1.1 - u)])
        self._tenth = max(1, len(x) // 10)

    @property
    def causal(self) -> bool:
        """True: the mirror image is included."""
        return True

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        good = np.isfinite(f).all(axis=1, keepdims=True)
        f = np.where(good, f, 0.0)
        # The straight line in s through the ends is done exactly, which leaves no singularity.
        rise = f[:, -1:] - f[:, :1]
        rest = (f - f[:, :1] - rise * self._share) / np.where(self._root, self._root, np.inf)
        g, bars, contradicted = -self._root * (rise + self._inside(rest)), None, 0
        if std or anchors is not None:
            sizes = np.column_stack([0.15 * np.std(f, axis=1), *(2 * self._ends(f).T)])
            white = estimate_noise(f)[:, None] ** 2 + (1e-4 * np.ptp(f, axis=1)[:, None]) ** 2
            g, bars, contradicted = meet(g, [Source(sizes**2, self._errors)], white, anchors)
        bars = np.where(good, bars, np.nan) if std and bars is not None else None
        return Applied(np.where(good, g, np.nan), bars, contradicted)

    def _ends(self, f: Array) -> Array:
        """Return how much each row varies in its first and last tenth. Zero is no edge."""
        first, last = np.std(f[:, : self._tenth], axis=1), np.std(f[:, -self._tenth :], axis=1)
        return np.column_stack([first * (self.axis.x[0] > 0), last])

    def check(self, f: Array) -> list[str]:
        """Warn if the real part shows that something absorbs at an edge or beyond it."""
        lowest = self(f).min(axis=1) / np.ptp(f, axis=1).clip(1e-300)
        steep = self._ends(f).max(axis=1) > 0.05 * np.ptp(f, axis=1)
        return [
            "The real part shows absorption at an edge of the window or beyond it. The result "
            "takes there to be none, and may be far off. Measure further, or add anchors."
        ] * bool(np.mean((lowest < -0.1) | steep) > 0.2)
