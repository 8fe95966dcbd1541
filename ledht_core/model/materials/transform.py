"""The causal transform of k, with the outside predicted from real materials."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.validation import Array
from ..anchors import Anchors
from ..causal.transform import Causal, Outside, causal
from ..transform import Applied, Beyond
from .prediction import Networks, Prediction, predict, shipped
from .window import NODES, averaging, reach

#: The networks' error scales are multiplied by this, for materials that they have not seen.
_WIDENED = 1.7
#: Measured tables disagree by about this much in k, which no prediction can be surer than.
_MEASURED = 0.003
#: Networks are not asked about a spectrum that is higher than this, or lower.
_HEIGHTS = (1e-4, 100)
#: The widest window, in ln ν. Few measured tables go on past a wider one to be learned from.
_WIDEST = 2.5


class Materials(Causal):
    """Continues k as measured materials go on, or as `Causal` does if it is like none of them.

    `to_wavenumber` is the axis's unit in cm⁻¹.
    """

    def __init__(self, axis: Axis, to_wavenumber: float, networks: Networks | None = None) -> None:
        super().__init__(axis)
        x, self._networks = self.x, networks or shipped()
        self._ends, self._averaging = to_wavenumber * x[[0, -1]], averaging(x)
        away, hats = reach(np.log(x[-1] / x[0])), np.eye(NODES + 2)[:-1]
        below = [np.interp(-self.nodes, -x[0] * np.exp(-away), hat, left=0) for hat in hats]
        above = [np.interp(self.nodes, x[-1] * np.exp(away), hat, left=0) for hat in hats]
        #: From k at the two edges, and at the networks' nodes, to k at `nodes`.
        self._from_edges = np.array([below[0], above[0]])
        self._from_nodes = np.array(below[1:] + above[1:])

    def _predict(self, f: Array) -> Prediction:
        """Return the networks' prediction. Its trust is the share that it gets of the result."""
        means = f @ self._averaging
        found = predict(means, self._ends[0], self._ends[1], self._networks)
        top = means.max(axis=1, keepdims=True)
        like_k = (top > _HEIGHTS[0]) & (top < _HEIGHTS[1])
        like_k &= means.mean(axis=1, keepdims=True) > -0.05 * top
        like_k &= np.quantile(means, 0.1, axis=1, keepdims=True) > -0.2 * top
        return found._replace(trust=like_k * ((found.trust - 0.2) / 0.6).clip(0, 1))

    def _spread(self, f: Array, at_nodes: Array) -> Array:
        return f[:, [0, -1]] @ self._from_edges + at_nodes @ self._from_nodes

    def outside(self, f: Array) -> Outside:
        """Blend the two continuations. Where they share a spectrum, their difference is doubt."""
        found = self._predict(f)
        learned, share = self._spread(f, found.values[:, :-1]), found.trust
        fitted, sizes = learned.copy(), np.zeros((len(f), len(self._bumps)))
        if (lost := share[:, 0] < 1).any():
            fitted[lost], sizes[lost], _ = super().outside(f[lost])
        gap = abs(learned - fitted) @ self._bumps.T / self._bumps.sum(axis=1).clip(1e-9)
        sizes = np.sqrt((1 - share) * (sizes**2 + share * gap**2))
        least = np.minimum(_MEASURED, 0.03 * abs(f).max(axis=1, keepdims=True))
        return Outside(
            fitted + share * (learned - fitted),
            np.hstack([np.sqrt(share) * np.hypot(_WIDENED * found.scales, least), sizes]),
            # A baseline's error bends n much as a level outside the window does.
            np.vstack([self._from_nodes, np.ones(len(self.nodes)), self._bumps]),
        )

    def _levelled(self, f: Array) -> Array:
        """Return `f` less the error that the networks find in its baseline."""
        found = self._predict(np.where(np.isfinite(f), f, 0.0))
        return f - found.trust * found.values[:, -1:]

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        return super().apply(self._levelled(f), anchors, std, dtype)

    def _cut(self, f: Array) -> list[str]:
        """Warn of a cut band only in spectra that are left to `Causal`."""
        lost = self._predict(f).trust[:, 0] < 0.5
        return super()._cut(f[lost]) if lost.mean() > 0.2 else []

    def beyond(self, f: Array) -> Beyond:
        """Return the predicted k near the window, with its 95% band."""
        f = self._levelled(f)
        blend, f = super().beyond(f), np.where(np.isfinite(f), f, 0.0)
        found, near = self._predict(f), np.isin(self.nodes, blend.axis)
        low, high = (
            end + found.trust * (self._spread(f, own)[:, near] - end)
            for end, own in ((blend.low, found.low), (blend.high, found.high))
        )
        return blend._replace(
            low=np.minimum(low, blend.values), high=np.maximum(high, blend.values)
        )


def for_k(axis: Axis, to_wavenumber: float = 1.0) -> Causal:
    """Return the transform for k: `Materials`, unless it never trained on such a window."""
    x = axis.sort(axis.values)
    low, high = to_wavenumber * x[[0, -1]]
    if len(x) < 30 or low < 30 or high > 100_000 or not 0.01 <= np.log(high / low) <= _WIDEST:
        return causal(axis)
    return _built(x.tobytes(), to_wavenumber)


@lru_cache(maxsize=4)
def _built(x: bytes, to_wavenumber: float) -> Materials:
    return Materials(Axis(np.frombuffer(x)), to_wavenumber)
