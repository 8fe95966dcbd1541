"""The LeDHT network for k: the exact transform, with the outside predicted from real materials."""

from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np

from ....base.anchors import Anchors
from ....base.axis import Axis
from ....base.findings import Flag
from ....base.kramers_kronig import window_integrals
from ....base.validation import Array
from ..causal.checks import absorbs_at_edges, cut_bands
from ..causal.transform import KEPT, Causal, Outside, causal
from . import share
from .features import ORDINARY_INDEX, binning
from .nodes import NODES, distances, padding_effects, prediction_effects, trends
from .prediction import Prediction, predict

#: The networks' error scales are multiplied by this, for materials that they have not seen.
_WIDENED = 1.7
#: Measured tables disagree by about this much in k, which no prediction can be surer than. In a
#: weak spectrum they disagree by this share of its height.
_MEASURED = 0.006
_MEASURED_SHARE = 0.06
#: Where padding differs from the prediction by one standard deviation, this is its relative weight.
_HEDGE = 0.2
#: The expected error of n, over the spread of k, at which a result is doubtful, and at which the
#: networks are lost. Neither counts if the error is below what measured tables of n agree to.
_DOUBTFUL = 0.35
_HOPELESS = 1.0
_HARMLESS = 0.003
#: With this share of a result, the networks' warnings count, and not the causal fit's.
_LEADS = 0.5
#: A guessed band becomes distant between these multiples of the window's last wavenumber.
_DISTANT = (1.5, 2.0)
_FITTED = (
    "The values are like a noise-free formula's, or unlike any material's k, so the causal fit "
    "continued them beyond the window in place of the network."
)
_LOST = (
    "This k says too little about what absorbs beyond the window, which may shape n more than k "
    "itself does. See the error bars, add an anchor near each end, or measure further."
)


class Materials(Causal):
    """Continues k as measured materials go on, or as `Causal` does if it is like none of them.

    One unit of the axis is `to_wavenumber` cm⁻¹.
    """

    stand_ins = MappingProxyType({"causal-fit": "causal fit"})

    def __init__(self, axis: Axis, to_wavenumber: float) -> None:
        super().__init__(axis)
        x = self.x
        self._ends = to_wavenumber * x[[0, -1]]
        self._window_share = share.of_window(*self._ends)
        self._binning = binning(x)
        #: From a prediction, and from k by the padded FFT, to the trends of n across the window.
        self._trends = trends(prediction_effects, x)
        self._padding = trends(padding_effects, x)

        # Straight lines in ν join the edge and the networks' nodes, on each side.
        away = distances(np.log(x[-1] / x[0]))
        hats = np.eye(len(away))[:-1]
        below = np.array([np.interp(-self.nodes, -x[0] / np.exp(away), h, left=0) for h in hats])
        above = np.array([np.interp(self.nodes, x[-1] * np.exp(away), h, left=0) for h in hats])
        #: To k at `nodes`: from k at the two edges, and from k at the networks' nodes.
        self._from_edges = np.array([below[0], above[0]])
        self._from_nodes = np.vstack([below[1:], above[1:]])

        # Distant bands only bend n in the window. They add no constant, which is for anchors to
        # fix, and they are not felt at an anchor outside the window.
        distant = np.interp(away[1:-1], np.log(_DISTANT), [0, 1])[:, None]
        effects = window_integrals(x[-1] * np.exp(away), np.r_[0, x])[1:-1]
        bends = distant * (effects[:, 1:] - effects[:, :1])
        # A baseline's error is taken off k, both in the window and at its edges.
        ones = self._join(np.zeros(len(self.nodes)), np.ones(len(x)))
        level = self._inside(ones[None])
        #: From a prediction to k at `nodes`, and from its last values to a further term of n.
        self._to_nodes = np.vstack(
            [below[1:], (1 - distant) * above[1:], -self._from_edges.sum(axis=0)]
        )
        self._to_added = np.vstack([bends, -level])

    def describe(self) -> dict[str, Any]:
        """Return its name, and its share on this window. The causal fit has the rest."""
        return {"name": "LeDHT network", "share": round(self._window_share, 3)}

    def outside(
        self, f: Array, anchors: Anchors | None = None, *, errors: bool = False, check: bool = False
    ) -> Outside:
        """Return the blend of the networks' prediction and the causal fit, each in its share."""
        found, shares = self._predict(f, anchors)
        hedged = self._hedge(f, found)
        values = shares * (f[:, [0, -1]] @ self._from_edges + hedged @ self._to_nodes)
        added = (shares * hedged[:, NODES:]) @ self._to_added
        leads = shares[:, 0] >= _LEADS
        flags = []
        if check:
            flags = [
                *self._check(f, found, leads),
                Flag("causal-fit", _FITTED, ~leads, level="note"),
            ]
        sizes = None
        if errors:
            least = np.minimum(_MEASURED, _MEASURED_SHARE * np.abs(f).max(axis=1, keepdims=True))
            own = np.sqrt(shares) * np.hypot(_WIDENED * found.scales, least)
            sizes = np.hstack([own, np.zeros((len(f), len(self._bumps)))])

        rows = np.flatnonzero(shares < 1)
        if len(rows):
            fitted = super().outside(f[rows], errors=errors, check=check)
            rest = 1 - shares[rows]
            values[rows] += rest * fitted.values
            if sizes is not None and fitted.sizes is not None:
                sizes[rows, -len(self._bumps) :] = np.sqrt(rest) * fitted.sizes
            for flag in fitted.flags:
                flagged = np.zeros(len(f), bool)
                flagged[rows] = flag.rows & ~leads[rows]
                flags.append(flag._replace(rows=flagged))
        return Outside(values, sizes, added, flags)

    def _background(self, f: Array, anchors: Anchors | None) -> Array | float:
        """Return a column of the part of n, at the anchors, that the window's k does not explain.

        It is never taken as more than n itself, so an ordinary n needs no integral.
        """
        if anchors is None:
            return 0.0
        n = -anchors.values - anchors.std  # The transform is minus n. An unsure n counts as less.
        if n.max() <= ORDINARY_INDEX:
            return 0.0
        at = anchors.weights @ self.x if anchors.beyond is None else anchors.beyond
        explained = f @ self._inside.at(at)[self._window]
        return np.asarray(np.mean(n - explained.clip(0), axis=1, keepdims=True))

    def _predict(self, f: Array, anchors: Anchors | None) -> tuple[Prediction, Array]:
        """Return the networks' prediction, and a column of its share in each row."""
        means = f @ self._binning
        low, high = self._ends
        found = predict(means, low, high, self._background(f, anchors))
        return found, self._window_share * share.of_spectra(means, found.material)[:, None]

    def _hedge(self, f: Array, found: Prediction) -> Array:
        """Return the prediction, moved towards padding's where its error cannot tell them apart.

        Padding's n is taken as a measurement, whose error is its distance from the prediction.
        """
        gap = (f @ self._padding - found.values @ self._trends)[:, :, None]
        cross = found.scales[:, :, None] ** 2 * self._trends
        covariance = self._trends.T @ cross + np.eye(gap.shape[1]) * gap**2 / _HEDGE
        return np.asarray(found.values + (cross @ np.linalg.solve(covariance, gap))[:, :, 0])

    def _check(self, f: Array, found: Prediction, leads: Array) -> list[Flag]:
        """Warn of the rows whose result the networks lead, and in which they are lost.

        The error that they expect of themselves includes how far they disagree with each other.
        """
        error = _WIDENED * np.sqrt(np.sum(found.scales**2 @ self._trends**2, axis=1))
        matters = leads & (error > _HARMLESS)
        if not matters.any():
            return []
        spread = np.full(len(f), np.inf)
        spread[matters] = f[matters].std(axis=1)
        doubtful = error > _DOUBTFUL * spread
        cut = absorbs_at_edges(f) & doubtful[:, None]
        lost = (error > _HOPELESS * spread) | (doubtful & ~cut.any(axis=1))
        return [*cut_bands(cut), Flag("model-lost", _LOST, lost)]

    @cached_property
    def error_shapes(self) -> Array:
        """Those of each predicted value, and then the causal fit's."""
        return np.vstack([self._to_nodes, self._bumps])

    def _error_effects(self) -> Array:
        effects = super()._error_effects()
        effects[NODES : len(self._to_nodes)] += self._to_added
        return effects

    def _band(self, f: Array, anchors: Anchors | None) -> tuple[Array, Array, Array]:
        """Return the k that is assumed, with the networks' 95% band in their share of it."""
        values, low, high = super()._band(f, anchors)
        found, shares = self._predict(f, anchors)
        from_edges = f[:, [0, -1]] @ self._from_edges
        own_low = np.minimum(from_edges + found.low @ self._from_nodes, values).clip(0)
        own_high = np.maximum(from_edges + found.high @ self._from_nodes, values).clip(0)
        return (
            values.clip(0),
            shares * own_low + (1 - shares) * low,
            shares * own_high + (1 - shares) * high.clip(0),
        )


def for_k(axis: Axis, to_wavenumber: float = 1.0) -> Causal:
    """Return the default for k on an axis whose unit is `to_wavenumber` cm⁻¹.

    >>> for_k(Axis(np.linspace(4000, 50_000, 99))).describe()["name"]
    'LeDHT network'
    >>> for_k(Axis(np.linspace(0, 4000, 99))).describe()["name"]
    'causal fit'
    """
    x = axis.sort(axis.values)
    if share.of_window(*to_wavenumber * x[[0, -1]]) == 0:
        return causal(axis)
    return _built(x.tobytes(), to_wavenumber)


@lru_cache(maxsize=KEPT)
def _built(x: bytes, to_wavenumber: float) -> Materials:
    return Materials(Axis(np.frombuffer(x)), to_wavenumber)
