"""What lies beyond one edge of the window, from the causal responses that fit the data inside it.

Absorption cannot be negative, so the fit is by non-negative least squares. Among the sums of
responses that explain the data, it prefers the one with the least height and the least effect
from outside, which keeps it from inventing bands.
"""

import math

import numpy as np
from scipy.optimize import nnls

from ...base.lineshapes import response
from ...base.validation import Array
from .inside import hat_integrals

#: The data are fitted, and the outside is predicted, this far from the edge in ln ν.
_FITTED, _PREDICTED = 2.5, 7.0
#: How closely responses are expected to follow noise-free data at the edge.
_TOLERANCE = 1e-3
#: Conduction is preferred this much to the overdamped oscillators that can pass for it.
_CONDUCTION = 0.1


def graded(first: float, last: float, ratio: float, most: float) -> Array:
    """Return distances up to `last`, whose steps grow from `first` by `ratio` up to `most`."""
    points = [step := min(first, most)]
    while points[-1] < last:
        step = min(max(step, (ratio - 1) * points[-1]), most)
        points.append(points[-1] + step)
    return np.array(points)


class Edge:
    """Continues an absorption on the ascending frequencies `x`, below (`side` −1) or above (+1)."""

    def __init__(self, x: Array, side: int) -> None:
        inward = np.flatnonzero(x > 0)[::-side]
        edge = x[inward[0]]
        depth = np.abs(np.log(x[inward] / edge))
        step = float(np.median(np.diff(depth[:6]))) if len(depth) > 1 else 0.1
        last = min(max(int(np.searchsorted(depth, _FITTED)), 12), len(depth) - 1)
        #: The frequencies at which the signal is predicted, going outwards.
        self.nodes = edge * np.exp(side * graded(step, _PREDICTED, 1.25, 0.25))
        self._nearest = inward[:60]

        # The data are averaged in cells, which are one point wide at the edge and widen inwards.
        ends = np.searchsorted(depth, 0.999 * graded(step, depth[last], 1.4, 0.15)).clip(0, last)
        ends = np.unique(np.r_[0, ends, last + 1])
        cells = [np.linspace(a, b - 1, min(b - a, 24)).astype(int) for a, b in zip(ends, ends[1:])]  # noqa: B905, RUF007
        self._counts = np.array([len(cell) for cell in cells])
        self._points = inward[np.concatenate(cells)]
        self._mean = np.repeat(np.diag(1 / self._counts), self._counts, axis=0)
        self._slack = _TOLERANCE * (1 + depth[np.concatenate(cells)] @ self._mean / 0.1)

        u = np.r_[x[self._points], self.nodes] / edge
        chi, price = _responses(u, side, min(step, 0.1), depth[last])
        inside, outside = np.hsplit(chi, [len(self._points)])
        hats = np.sort(np.r_[edge, self.nodes, self.nodes[-1] * math.exp(0.2 * side)])
        effect = np.std(outside @ hat_integrals(hats, x[:: 1 + len(x) // 60])[::side], axis=1)
        chi /= (price * (inside.max(axis=1) + effect) + 1e-12)[:, None]
        inside, self._outside = np.hsplit(chi, [len(self._points)])
        self._cells = (inside @ self._mean).T

    def __call__(self, f: Array, height: float) -> tuple[Array, float]:
        """Return one spectrum at `nodes`, and the fit's relative error at the edge."""
        y, near = f[self._points] @ self._mean, f[self._nearest]
        noise = np.median(np.abs(np.diff(near, 4))) / 5.64 if len(near) > 8 else 0.0
        size = np.abs(y).max()
        if size <= 1e-9 * height or near.max() < 1e-5 * height:
            return np.zeros(len(self.nodes)), 0.0
        slack = self._slack * (np.abs(y) + abs(y[0]))
        weight = 1 / (np.hypot(noise / np.sqrt(self._counts), slack) + 1e-9 * size)
        system = np.vstack([self._cells * weight[:, None], np.full(len(self._outside), 10 / size)])
        data = y * weight
        try:
            amounts = nnls(system, np.r_[data, 0], maxiter=3000)[0]
        except RuntimeError:  # The active set can cycle. A little ridge ends that, more slowly.
            ridge = np.eye(len(self._outside)) / size
            amounts = nnls(np.vstack([system, ridge]), np.r_[data, 0, 0 * ridge[0]])[0]
        used = np.flatnonzero(amounts)
        miss = (y - self._cells[:, used] @ amounts[used])[:10]
        misfit = np.hypot(np.sqrt(np.mean(miss**2)), noise) / (np.abs(y[:10]).max() + 1e-6 * height)
        return amounts[used] @ self._outside[used], float(misfit)


def _responses(u: Array, side: int, step: float, depth: float) -> tuple[Array, Array]:
    """Return the absorptions to fit, at frequencies `u` relative to the edge, and their prices."""
    places = np.r_[-graded(step, max(depth, 2 * step), 1.2, 0.15), 0, graded(step, 1.5, 1.4, 0.5)]
    # A band far from the edge is seen only in outline, so it need not be narrow.
    widths = np.maximum(step, np.abs(places) / np.where(places < 0, 12, 3))[:, None]
    widths = widths * 1.8 ** np.arange(25)
    centres = np.broadcast_to(np.exp(side * places)[:, None], widths.shape)
    kept = widths < np.clip(8 * np.abs(places), 8 * step, 1)[:, None]
    kept |= (widths < 1) & (np.arange(len(places)) % 4 == 0)[:, None]
    cut = kept & (np.abs(places)[:, None] < 2 * widths) & (widths < 0.2)
    slow = np.geomspace(0.03, 30, 41)[:, None]
    families = [
        (response("oscillator", u, centres[kept, None], (centres * widths)[kept, None]), 1),
        (response("gaussian-oscillator", u, centres[cut, None], (centres * widths)[cut, None]), 1),
        (response("debye", u, slow, slow), _CONDUCTION if side < 0 else 1),
    ]
    if side < 0:
        rates = np.geomspace(0.05, 50, 61)[:, None]
        families.append((response("drude", u, rates, rates), _CONDUCTION))
    prices = np.concatenate([np.full(len(chi), price) for chi, price in families])
    return np.vstack([chi.imag for chi, _ in families]), prices
