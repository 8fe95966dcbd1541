"""The causal transform: Kramers–Kronig on any axis, with the outside of each spectrum fitted."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ....base.anchors import Anchors, Source, meet
from ....base.axis import Axis
from ....base.kramers_kronig import Inside
from ....base.noise import estimate_noise, white_variance
from ....base.transform import Applied, Beyond, Transform
from ....base.validation import Array
from .outside import Edge

#: An edge whose relative misfit is far below this is taken to be a sum of the fitted responses.
EXACT = 2e-4
#: A cut gets a warning if the edge is above the first share of the peak, and what is guessed
#: beyond it is more than the second share of the result's spread.
_EDGE, _GUESSED = 0.03, 0.05
#: Standard deviations outside: a share of the prediction and the edge value, and for each bump a
#: share of the range, for unseen bands. One that is very near would show at the edge.
_DOUBT, _UNSEEN = 0.5, np.array([0.003, 0.05, 0.25, 0.25, 0.05])
#: The outside errs in bumps, this far from the edge in windows, which are nearly independent.
_BUMPS = np.array([0.003, 0.03, 0.15, 0.6, 2.5])


class Outside(NamedTuple):
    """A signal at the `nodes` of a `Causal`, with a row for each spectrum.

    Its error is the sum of the rows of `shapes`, each times its own random number, whose standard
    deviations are `sizes`. `added` is a term of the real part that only the window's points get.
    """

    values: Array
    sizes: Array
    shapes: Array
    added: Array | float = 0.0


class Causal(Transform):
    """ℋ of an imaginary part and its odd mirror image, which is minus the real part.

    The axis holds frequencies, in any unit. `squared` says that the signal is ε″, and not k.
    """

    reaches_beyond = True

    def __init__(self, axis: Axis, *, squared: bool = False) -> None:
        self.axis = axis
        # An axis that passes for even may be a tenth of a step off, which a narrow band shows.
        x = self.x = axis.sort(axis.values)
        self._edges = [Edge(x, side, squared=squared) for side in (-1, 1) if side > 0 or x[0] > 0]
        below = self._edges[0].nodes if x[0] > 0 else x[:0]
        #: The ascending frequencies outside the window, on both sides, at which it is continued.
        self.nodes = np.r_[below, self._edges[-1].nodes]
        self._window = slice(len(below), len(below) + len(x))
        self._inside = Inside(self._join(self.nodes, x))

    @property
    def causal(self) -> bool:
        """True: the mirror image is included."""
        return True

    def _join(self, outside: Array, f: Array) -> Array:
        below = self._window.start
        return np.concatenate([outside[..., :below], f, outside[..., below:]], axis=-1)

    def _fit(self, f: Array) -> tuple[Array, Array]:
        """Return each row at `nodes`, and how far from exact the fit is on each node's side."""
        values, misfits = zip(*(edge(f) for edge in self._edges), strict=True)
        misfit = np.where(self.nodes < self.x[0], misfits[0], misfits[-1])
        return np.hstack(values), misfit**2 / (misfit**2 + EXACT**2)

    @cached_property
    def _bumps(self) -> Array:
        """Rows that share out each side's nodes, by their distance from the edge."""
        x, nodes = self.x, self.nodes
        above = nodes > x[0]
        # Distance is in ln ν, and a window counts as no more than a factor of e.
        window = np.log(x[-1] / max(x[0], x[-1] / np.e))
        away = np.log(np.abs(np.log(nodes / np.where(above, x[-1], x[0]))) / window)
        hats = [np.interp(away, np.log([*_BUMPS, 10]), row) for row in np.eye(len(_BUMPS) + 1)[:-1]]
        return np.vstack([hats * side for side in (~above, above) if side.any()])

    def outside(self, f: Array) -> Outside:
        """Return what is taken to lie outside the finite rows `f`."""
        values, inexact = self._fit(f)
        edge = np.where(self.nodes > self.x[0], f[:, -1:], f[:, :1])
        doubt = np.hypot(values, edge)
        # The range is that of most of the window: a metal's one huge end says little of the other.
        height = np.ptp(np.quantile(f, [0, 0.98], axis=1), axis=0)[:, None]
        means = (self._bumps / np.maximum(self._bumps.sum(axis=1, keepdims=True), 1e-9)).T
        sizes = np.hypot(_DOUBT * doubt @ means, np.resize(_UNSEEN, len(self._bumps)) * height)
        return Outside(values, (0.1 + 0.9 * inexact @ means) * sizes, self._bumps)

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        good = np.isfinite(f).all(axis=1, keepdims=True)
        f = np.where(good, f, 0.0)
        values, sizes, shapes, added = self.outside(f)
        whole = self._join(values, f)
        g, bars, contradicted = -(self._inside(whole)[:, self._window] + added), None, 0
        if anchors is not None or std:
            shapes = self._join(shapes, np.zeros((len(shapes), self.axis.n)))
            modes, far = self._inside(shapes)[:, self._window], None
            if anchors is not None and (at := anchors.beyond) is not None:
                weights = self._inside.at(at) * ~anchors.weights.any(axis=1)
                anchors = anchors._replace(values=anchors.values + whole @ weights)
                # An anchor is where the material is transparent, so no unseen band lies near it.
                near = np.abs(np.log(self._reach(shapes)[:, None] / at.clip(1e-100, 1e100)))
                far = shapes @ weights * (near > 1)
            elif anchors is None:
                modes = modes - modes.mean(axis=1, keepdims=True)  # The constant is not determined.
            if anchors is not None:
                anchors = anchors._replace(values=anchors.values * good)
            g, bars, contradicted = meet(
                g, [Source(sizes**2, modes, far)], white_variance(f), anchors
            )
        return Applied(
            np.where(good, g, np.nan),
            np.where(good, bars, np.nan) if std and bars is not None else None,
            contradicted,
        )

    def _reach(self, shapes: Array) -> Array:
        """Return the frequency at which each error shape is largest."""
        return np.asarray(self._inside.x[np.abs(shapes).argmax(axis=1)]).clip(1e-100)

    def beyond(self, f: Array) -> Beyond:
        """Return the signal outside the window, for half a window on each side."""
        good = np.isfinite(f).all(axis=1, keepdims=True)
        values, sizes, shapes, _ = self.outside(np.where(good, f, 0.0))
        x, band = self.x, 2 * np.sqrt(sizes**2 @ shapes**2)
        near = (self.nodes > max(x[0] - np.ptp(x) / 2, x[0] / 4)) & (
            self.nodes < x[-1] + np.ptp(x) / 2
        )
        low = (values - band).clip(0)
        rows = (np.where(good, a, np.nan)[:, near] for a in (values, low, values + band))
        return Beyond(self.nodes[near], *rows)

    def check(self, f: Array) -> list[str]:
        """Warn of bands that the axis does not resolve, and of absorption that is cut."""
        some = f[:: 1 + len(f) // 8]
        return [*unresolved(f), *(self._cut(some) if _absorbs_at_edges(some).any() else ())]

    def _cut(self, f: Array) -> list[str]:
        """Warn where a continuation that is only a guess accounts for much of the result."""
        values, inexact = self._fit(f)
        sides = np.array([self.nodes < self.x[0], self.nodes > self.x[0]])
        alone = self._join(values[:, None] * sides, np.zeros((len(f), 2, self.axis.n)))
        effect = self._inside(np.concatenate(alone))[:, self._window].std(axis=1).reshape(-1, 2)
        cut = _absorbs_at_edges(f) & (effect > _GUESSED * f.std(axis=1, keepdims=True))
        cut &= inexact[:, [0, -1]] > 0.5
        ends = " and ".join(np.array(["low", "high"])[cut.mean(axis=0) > 0.2])
        return [
            f"The window cuts absorption at its {ends}-frequency end, so the result depends on "
            "what is assumed beyond it. See the error bars, add anchors, or measure further."
        ] * bool(ends)


def _absorbs_at_edges(f: Array) -> Array:
    return f[:, [0, -1]] > _EDGE * f.max(axis=1, keepdims=True).clip(0)


def unresolved(f: Array) -> list[str]:
    """Warn if many of the rows of `f` have a band that is too narrow for its points."""
    if f.shape[1] < 12:
        return []
    top, drop = f[:, 4:-4], f[:, 4:-4] - (f[:, 3:-5] + f[:, 5:-3]) / 2
    # A Lorentzian one step wide stands 40–80% of its height above the mean of its neighbours.
    sharp = (drop > 0.38 * (top - np.minimum(f[:, :-8], f[:, 8:]))) & (top >= f[:, 3:-5])
    least = np.maximum(0.05 * np.ptp(f, axis=1), 8 * estimate_noise(f))[:, None]
    if (sharp & (top >= f[:, 5:-3]) & (drop > least)).any(axis=1).mean() <= 0.2:
        return []
    return [
        "A band is about as narrow as the step between points, or narrower, or it is a spike. Its "
        "area is then unknown, and the result is wrong near it. Measure with a finer step."
    ]


def causal(axis: Axis, *, squared: bool = False) -> Causal:
    """Return the causal transform on an axis. A recent one is not built again."""
    return _built(axis.sort(axis.values).tobytes(), squared)


@lru_cache(maxsize=4)
def _built(x: bytes, squared: bool) -> Causal:
    return Causal(Axis(np.frombuffer(x)), squared=squared)
