"""The causal transform of k, with the outside predicted from real materials."""

from functools import lru_cache
from typing import Any

import numpy as np

from ....base.anchors import Anchors
from ....base.axis import Axis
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
        self.error_shapes = np.vstack([self._spread[2:], self._near[2:].sum(axis=0), self._bumps])
        # A negative k at the last 12 nodes takes the constant out of the distant bands' errors.
        last = self._inside.at(np.zeros(1))[-12:].sum()
        self.error_shapes[NODES : 2 * NODES, -12:] = -bends[:, :1] / last

    def _predict(self, f: Array) -> tuple[Prediction, Array]:
        """Return the networks' prediction, and which rows are left to `Causal` instead."""
        means = f @ self._averaging
        found, top = predict(means, *self._ends), means.max(axis=1)
        lost = (found.trust[:, 0] < 0.6) | (top <= _HEIGHTS[0]) | (top >= _HEIGHTS[1])
        negative = np.mean(means < -0.2 * top[:, None], axis=1) > 0.1
        return found, lost | negative | (means.mean(axis=1) < -0.05 * top)

    def outside(
        self, f: Array, anchors: Anchors | None = None, *, errors: bool = False, check: bool = False
    ) -> Outside:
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
            values[lost], fitted[lost], *_ = super().outside(f[lost], errors=True)
            sizes[lost] = hedged[lost] = 0
        added = hedged[:, NODES:] @ self._added
        error = _WIDENED * np.sqrt(np.sum(found.scales**2 @ self._trends**2, axis=1))
        doubtful = lost | (error > _DOUBTFUL * f.std(axis=1))
        flags = []
        if check and doubtful.any():
            for flag in super().outside(f[doubtful], check=True).flags:
                rows = np.zeros(len(f), bool)
                rows[doubtful] = flag.rows
                flags.append(flag._replace(rows=rows))
        return Outside(values, np.hstack([sizes, fitted]) if errors else None, added, flags)

    def describe(self) -> dict[str, Any]:
        """Return its name."""
        return {"name": "LeDHT network"}

    def _band(self, f: Array, anchors: Anchors | None) -> tuple[Array, Array, Array]:
        """Return the predicted k, with its 95% band."""
        values, low, high = super()._band(f, anchors)
        found, lost = self._predict(f)
        for end, own, wider in ((low, found.low, np.minimum), (high, found.high, np.maximum)):
            end[~lost] = wider(np.hstack([f[:, [0, -1]], own]) @ self._spread, values)[~lost]
        return np.where(lost[:, None], values, values.clip(0)), low.clip(0), high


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
