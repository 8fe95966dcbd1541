"""The causal transform of k, with the outside predicted from real materials."""

from functools import lru_cache

import numpy as np

from ....base.axis import Axis
from ....base.transform import Beyond
from ....base.validation import Array
from ..causal.transform import Causal, Outside, causal
from .prediction import Prediction, predict
from .window import NODES, averaging, dispersion, effects, reach

#: The networks' error scales are multiplied by this, for materials that they have not seen.
_WIDENED = 1.7
#: Measured tables disagree by about this much in k, which no prediction can be surer than.
_MEASURED = 0.006
#: Networks are not asked about a spectrum that is higher than this, or lower.
_HEIGHTS = (1e-4, 100)
#: The widest window, in ln ν. Few measured tables go on past a wider one to be learned from.
_WIDEST = 2.5
#: Where padding differs from the prediction by one standard deviation, this is its relative weight.
_HEDGE = 0.2
#: A cut band gets a warning if the error of n is expected to pass this share of its spread.
_DOUBTFUL = 0.25


class Materials(Causal):
    """Continues k as measured materials go on, or as `Causal` does if it is like none of them."""

    def __init__(self, axis: Axis, to_wavenumber: float) -> None:
        super().__init__(axis)
        x = self.x
        self._ends, self._averaging = to_wavenumber * x[[0, -1]], averaging(x)
        away, hats = reach(np.log(x[-1] / x[0])), np.eye(NODES + 2)[:-1]
        below = [np.interp(-self.nodes, -x[0] * np.exp(-away), hat, left=0) for hat in hats]
        above = [np.interp(self.nodes, x[-1] * np.exp(away), hat, left=0) for hat in hats]
        #: From k at the two edges, and then at the networks' nodes, to k at `nodes`.
        self._spread = np.array([below[0], above[0], *below[1:], *above[1:]])
        # The trends of n across the window are its first three Legendre terms after the constant.
        points, weights = np.polynomial.legendre.leggauss(24)
        terms = np.polynomial.legendre.legvander(points, 3)[:, 1:] * np.sqrt([3, 5, 7]) / 2
        found = effects(x, x[0] + np.ptp(x) * (points + 1) / 2)
        self._trends, self._padding = (matrix * weights @ terms for matrix in found)
        # Guessed bands far above the window only bend n. Its constant is for anchors to fix.
        distant = np.interp(away[1:-1], np.log([1.5, 2]), [0, 1])
        self._near = self._spread * np.r_[np.ones(NODES + 2), 1 - distant][:, None]
        bends = distant[:, None] * dispersion(x[-1] * np.exp(away), np.r_[0, x])[1:-1]
        level = self._inside(self._join(0 * self.nodes, np.ones(len(x)))[None])[:, self._window]
        self._added = np.vstack([bends[:, 1:] - bends[:, :1], -level])
        # A baseline's error bends n much as a level near the window does.
        self._shapes = np.vstack([self._spread[2:], self._near[2:].sum(axis=0), self._bumps])
        # A negative k at the last 12 nodes takes the constant out of the distant bands' errors.
        last = self._inside.at(np.zeros(1))[-12:].sum()
        self._shapes[NODES : 2 * NODES, -12:] = -bends[:, :1] / last

    def _predict(self, f: Array) -> tuple[Prediction, Array]:
        """Return the networks' prediction, and which rows are left to `Causal` instead."""
        means = f @ self._averaging
        found, top = predict(means, *self._ends), means.max(axis=1)
        lost = (found.trust[:, 0] < 0.6) | (top <= _HEIGHTS[0]) | (top >= _HEIGHTS[1])
        negative = np.mean(means < -0.2 * top[:, None], axis=1) > 0.1
        return found, lost | negative | (means.mean(axis=1) < -0.05 * top)

    def outside(self, f: Array) -> Outside:
        """Return the prediction, moved towards padding's where its error cannot tell them apart."""
        found, lost = self._predict(f)
        # Padding's n is taken as a measurement, whose error is its distance from the prediction.
        gap = (f @ self._padding - found.values @ self._trends)[:, :, None]
        cross = found.scales[:, :, None] ** 2 * self._trends
        system = self._trends.T @ cross + np.eye(3) * gap**2 / _HEDGE
        hedged = found.values + (cross @ np.linalg.solve(system, gap))[:, :, 0]
        values = np.hstack([f[:, [0, -1]] - hedged[:, -1:], hedged[:, :-1]]) @ self._near
        least = _MEASURED * np.minimum(1, 10 * abs(f).max(axis=1, keepdims=True))
        sizes = np.hypot(_WIDENED * found.scales, least)
        fitted = np.zeros((len(f), len(self._bumps)))
        if lost.any():
            values[lost], fitted[lost], *_ = super().outside(f[lost])
            sizes[lost] = hedged[lost] = 0
        added = hedged[:, NODES:] @ self._added
        return Outside(values, np.hstack([sizes, fitted]), self._shapes, added)

    def _cut(self, f: Array) -> list[str]:
        """Warn of a cut band only in spectra that are left to `Causal`, or whose n is doubtful."""
        found, lost = self._predict(f)
        error = _WIDENED * np.sqrt(np.sum(found.scales**2 @ self._trends**2, axis=1))
        lost |= error > _DOUBTFUL * f.std(axis=1)
        return super()._cut(f[lost]) if lost.mean() > 0.2 else []

    def beyond(self, f: Array) -> Beyond:
        """Return the predicted k near the window, with its 95% band."""
        (axis, values, low, high), f = super().beyond(f), np.where(np.isfinite(f), f, 0.0)
        (found, lost), spread = self._predict(f), self._spread[:, np.isin(self.nodes, axis)]
        for end, own, wider in ((low, found.low, np.minimum), (high, found.high, np.maximum)):
            end[~lost] = wider(np.hstack([f[:, [0, -1]], own]) @ spread, values)[~lost]
        return Beyond(axis, *(np.where(lost[:, None], a, a.clip(0)) for a in (values, low, high)))


def for_k(axis: Axis, to_wavenumber: float = 1.0) -> Causal:
    """Return `Materials`, unless it never saw such a window. The axis's unit is given in cm⁻¹."""
    x = axis.sort(axis.values)
    low, high = to_wavenumber * x[[0, -1]]
    if len(x) < 30 or low < 30 or high > 100_000 or not 0.01 <= np.log(high / low) <= _WIDEST:
        return causal(axis)
    return _built(x.tobytes(), to_wavenumber)


@lru_cache(maxsize=4)
def _built(x: bytes, to_wavenumber: float) -> Materials:
    return Materials(Axis(np.frombuffer(x)), to_wavenumber)
