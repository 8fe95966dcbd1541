"""The absorption from the real part.

A real part has long tails and an unknown constant, so it cannot be continued well. But if nothing
absorbs outside the window from a to b, the relation inverts exactly. With s = ν² and
w = √((s − a²)(b² − s)), Im = −(w/π) P∫ Re(s′) / (w(s′) (s′ − s)) ds′. A constant drops out.

Relaxations and metals always absorb outside the window. A real part that they account for is
fitted with them first, and only the rest is inverted.
"""

from typing import Any

import numpy as np
from scipy.optimize import nnls

from ....base.anchors import Anchors, Source, meet
from ....base.axis import Axis
from ....base.kramers_kronig import Inside
from ....base.lineshapes import response
from ....base.noise import estimate_noise, white_variance
from ....base.transform import Applied, Transform
from ....base.validation import Array

#: The fit counts for half where it misses this share of the real part's spread, noise apart.
_MISSED = 0.02
#: What a unit of absorption costs in the fit, which keeps it from inventing any.
_PRICE = 1e-3


class Broad:
    """Fits a real part, whatever its constant, with Debye relaxations and Drude metals."""

    def __init__(self, x: Array, squared: bool) -> None:
        low = x[x > 0][0] / 10
        rates = np.geomspace(low, 10 * x[-1], min(200, int(5 * np.log(10 * x[-1] / low))))[:, None]
        chi = response("debye", x, rates, rates)
        if x[0]:
            metals = response("drude", x, *[np.geomspace(low / 2, 1200 * low, 40)[:, None]] * 2)
            chi = np.vstack([chi, metals if squared else np.sqrt(metals)])
        self._chi = (chi - chi.real.mean(axis=1, keepdims=True)) / chi.imag.max(axis=1)[:, None]
        self._basis, self._reduced = np.linalg.qr(self._chi.real.T / np.sqrt(len(x)))

    def __call__(self, f: Array) -> Array:
        """Return each row's complex fit, which fades to zero unless it accounts for the row."""
        spread = f.std(axis=1).clip(1e-300)
        y = (f - f.mean(axis=1, keepdims=True)) / spread[:, None]
        noise, seen = estimate_noise(y), y @ self._basis / np.sqrt(y.shape[1])
        unseen = y.var(axis=1) - np.sum(seen**2, axis=1) - noise**2
        amounts = np.zeros((len(f), len(self._chi)))
        for k in np.flatnonzero(unseen < (5 * _MISSED) ** 2):
            price = np.full(len(self._chi), np.hypot(_PRICE, noise[k] / 4))
            found = nnls(np.vstack([self._reduced, price]), np.r_[seen[k], 0], maxiter=9999)[0]
            missed = max(unseen[k] + np.sum((seen[k] - self._reduced @ found) ** 2), 0)
            amounts[k] = spread[k] * found / (1 + missed**2 / _MISSED**4)
        return amounts @ self._chi


class Reverse(Transform):
    """ℋ of a real part and its even mirror image, which is the imaginary part.

    `squared` says that the signal is ε′, and not n.
    """

    def __init__(self, axis: Axis, *, squared: bool) -> None:
        self.axis = axis
        x = axis.sort(axis.values) / axis.values.max()
        self._inside, self._share = Inside(x), (x**2 - x[0] ** 2) / (x[-1] ** 2 - x[0] ** 2)
        self._broad = Broad(x, squared)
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
        broad = self._broad(f := np.where(good, f, 0.0))
        white, f = white_variance(f), f - broad.real
        # The straight line in s through the ends is done exactly, which leaves no singularity.
        rise = f[:, -1:] - f[:, :1]
        rest = (f - f[:, :1] - rise * self._share) / np.where(self._root, self._root, np.inf)
        g, bars, contradicted = broad.imag - self._root * (rise + self._inside(rest)), None, 0
        if std or anchors is not None:
            ends = np.hypot(2 * self._ends(f), 0.3 * broad.imag[:, [0, -1]])
            sizes = np.column_stack([0.15 * np.std(f, axis=1), ends])
            g, bars, contradicted = meet(g, [Source(sizes**2, self._errors)], white, anchors)
        bars = np.where(good, bars, np.nan) if std and bars is not None else None
        return Applied(np.where(good, g, np.nan), bars, contradicted)

    def _ends(self, f: Array) -> Array:
        """Return how much each row varies in its first and last tenth. Zero is no edge."""
        first, last = np.std(f[:, : self._tenth], axis=1), np.std(f[:, -self._tenth :], axis=1)
        return np.column_stack([first * (self.axis.x[0] > 0), last])

    def check(self, f: Array) -> list[str]:
        """Warn if the real part shows that something absorbs at an edge or beyond it."""
        g = self(f) / np.ptp(f, axis=1).clip(1e-300)[:, None]
        cut = (g.min(axis=1) < -0.1) | (g[:, [0, -1]].max(axis=1) > 0.1)
        steep = self._ends(f).max(axis=1) > 0.05 * np.ptp(f, axis=1)
        return [
            "The real part shows absorption at an edge of the window or beyond it. Unless that "
            "is a simple relaxation or conduction, the result may be far off. Measure further, or "
            "add anchors."
        ] * bool(np.mean(cut | steep) > 0.2)
