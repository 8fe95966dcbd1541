"""The absorption from the real part.

A real part has long tails and an unknown constant, so it cannot be continued well. But if nothing
absorbs outside the window from a to b, the relation inverts exactly. With s = ν² and
w = √((s − a²)(b² − s)), Im = −(w/π) P∫ Re(s′) / (w(s′) (s′ − s)) ds′. A constant drops out.

Relaxations and metals always absorb outside the window. A real part that they account for is
fitted with them first, and only the rest is inverted.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import nnls

from ....base.anchors import Anchors, SmoothErrors, contradiction, krige
from ....base.axis import Axis
from ....base.findings import Flag
from ....base.kramers_kronig import Inside
from ....base.lineshapes import response
from ....base.noise import estimate_noise, white_variance
from ....base.transform import Applied, Transform
from ....base.validation import Array
from .transform import KEPT, finite_or_zero

#: Relaxations reach this factor past each end of the window, with so many to a factor of e.
_REACH = 10
_RELAXATIONS_PER_E = 5
_MOST_RELAXATIONS = 200
#: Half the damping of the metals, as multiples of the window's lowest frequency.
_METAL_WIDTHS = np.geomspace(0.05, 120, 40)
#: The fit counts for half where it misses this share of the real part's spread, noise apart. It is
#: not tried where it must miss the second, since it would count for nothing.
_MISSED = 0.02
_HOPELESS = 5 * _MISSED
#: What a unit of absorption costs in the fit, which keeps it from inventing any. Noise adds this
#: share of itself to that.
_PRICE = 1e-3
_PRICE_OF_NOISE = 0.25
_ITERATIONS = 9999
#: An edge is this share of the window. What absorbs outside raises the result over about as much.
_EDGE = 0.1
#: Standard deviations from what absorbs outside. A swell across the window is a share of the real
#: part's spread. A rise at an edge follows the spread there, and the fitted absorption.
_SWELL = 0.15
_RISE = 2.0
_RISE_OF_FIT = 0.3
#: As shares of the real part's range, these show absorption outside: a result that is negative or
#: does not vanish at an edge, and an edge that is not level.
_STRAY = 0.1
_STEEP = 0.05
_TINY = 1e-300


class Broad:
    """Fits a real part, whatever its constant, with Debye relaxations and Drude metals."""

    def __init__(self, x: Array, squared: bool) -> None:
        lowest = x[x > 0][0]
        slowest = lowest / _REACH
        fastest = x[-1] * _REACH
        count = min(_MOST_RELAXATIONS, int(_RELAXATIONS_PER_E * np.log(fastest / slowest)))
        rates = np.geomspace(slowest, fastest, count)[:, None]
        chi = response("debye", x, rates, rates)
        if x[0] > 0:
            widths = lowest * _METAL_WIDTHS[:, None]
            metals = response("drude", x, widths, widths)
            chi = np.vstack([chi, metals if squared else np.sqrt(metals)])
        chi -= chi.real.mean(axis=1, keepdims=True)
        self._chi = chi / chi.imag.max(axis=1, keepdims=True)
        self._basis, self._reduced = np.linalg.qr(self._chi.real.T / np.sqrt(len(x)))

    def __call__(self, f: Array) -> Array:
        """Return each row's complex fit, which fades to zero unless it accounts for the row."""
        spread = f.std(axis=1).clip(_TINY)
        y = (f - f.mean(axis=1, keepdims=True)) / spread[:, None]
        noise = estimate_noise(y)
        within_reach = y @ self._basis / np.sqrt(y.shape[1])
        out_of_reach = y.var(axis=1) - np.sum(within_reach**2, axis=1) - noise**2
        amounts = np.zeros((len(f), len(self._chi)))
        for row in np.flatnonzero(out_of_reach < _HOPELESS**2):
            price = np.full(len(self._chi), np.hypot(_PRICE, _PRICE_OF_NOISE * noise[row]))
            system = np.vstack([self._reduced, price])
            found, _ = nnls(system, np.r_[within_reach[row], 0], maxiter=_ITERATIONS)
            residual = within_reach[row] - self._reduced @ found
            missed = max(out_of_reach[row] + residual @ residual, 0)
            amounts[row] = spread[row] * found / (1 + (missed / _MISSED**2) ** 2)
        return np.asarray(amounts @ self._chi)


class Reverse(Transform):
    """ℋ of a real part and its even mirror image, which is the imaginary part.

    `squared` says that the signal is ε′, and not n.

    >>> x = np.linspace(100, 3000, 1000)
    >>> chi = 9e4 / (1000**2 - x**2 - 60j * x)
    >>> loss = Reverse(Axis(x), squared=True)(2 + chi.real)
    >>> bool(np.abs(loss - chi.imag).max() < 0.01 * chi.imag.max())
    True
    """

    def __init__(self, axis: Axis, *, squared: bool) -> None:
        self.axis = axis
        x = axis.sort(axis.values) / axis.values.max()
        self._inside = Inside(x)
        self._broad = Broad(x, squared)
        #: s and w, with s scaled to run from 0 to 1 across the window.
        self._s = (x**2 - x[0] ** 2) / (x[-1] ** 2 - x[0] ** 2)
        self._w = np.sqrt((self._s * (1 - self._s)).clip(0))
        place = (x - x[0]) / np.ptp(x)
        swell = self._w / 0.5  # That is its greatest value.
        self._error_shapes = np.array([swell, _EDGE / (_EDGE + place), _EDGE / (_EDGE + 1 - place)])
        self._edge_points = max(1, int(_EDGE * len(x)))

    @property
    def causal(self) -> bool:
        """True: the mirror image is included."""
        return True

    def describe(self) -> dict[str, Any]:
        """Return its name and direction."""
        return {"name": "causal fit", "direction": "reverse"}

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        f, lost = finite_or_zero(f)
        broad = self._broad(f)
        rest = f - broad.real
        g = broad.imag + self._invert(rest)
        flags = [self._absorption_outside(f, g)]
        bars = None
        if std or anchors is not None:
            rises = np.hypot(
                _RISE * self._edge_spreads(rest), _RISE_OF_FIT * broad.imag[:, [0, -1]]
            )
            sizes = np.column_stack([_SWELL * rest.std(axis=1), rises])
            errors = SmoothErrors(sizes**2, self._error_shapes)
            g, bars, contradicted = krige(g, [errors], white_variance(f), anchors)
            flags.append(contradiction(contradicted & ~lost))
            bars[lost] = np.nan
        g[lost] = np.nan
        return Applied(g, bars if std else None, flags=flags)

    def _invert(self, f: Array) -> Array:
        """Return the absorption of each row, if there is none outside the window."""
        # The straight line in s through the ends is done exactly, which leaves no singularity.
        rise = f[:, -1:] - f[:, :1]
        curved = f - f[:, :1] - rise * self._s
        weighted = np.divide(curved, self._w, out=np.zeros(f.shape), where=self._w > 0)
        return np.asarray(-self._w * (rise + self._inside(weighted)))

    def _edge_spreads(self, f: Array) -> Array:
        """Return how much each row varies at its low and its high edge. Zero is no edge."""
        low = f[:, : self._edge_points].std(axis=1) if self.axis.x[0] > 0 else np.zeros(len(f))
        high = f[:, -self._edge_points :].std(axis=1)
        return np.column_stack([low, high])

    def _absorption_outside(self, f: Array, g: Array) -> Flag:
        """Flag the rows whose real part shows that something absorbs at an edge or beyond it."""
        height = np.ptp(f, axis=1)
        negative = g.min(axis=1) < -_STRAY * height
        cut = g[:, [0, -1]].max(axis=1) > _STRAY * height
        steep = self._edge_spreads(f).max(axis=1) > _STEEP * height
        words = (
            "The real part shows absorption at an edge of the window or beyond it. Unless that "
            "is a simple relaxation or conduction, the result may be far off. Measure further, or "
            "add anchors."
        )
        return Flag("absorption-outside", words, (negative | cut | steep) & (height > 0))


def reverse(axis: Axis, *, squared: bool = False) -> Reverse:
    """Return the reverse transform on an axis. A recent one is not built again.

    >>> reverse(Axis([1, 2, 3])) is reverse(Axis([3, 2, 1]))
    True
    """
    return _built(axis.sort(axis.values).tobytes(), squared)


@lru_cache(maxsize=KEPT)
def _built(x: bytes, squared: bool) -> Reverse:
    return Reverse(Axis(np.frombuffer(x)), squared=squared)
