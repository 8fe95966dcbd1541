"""What lies beyond one edge of the window, from the causal responses that fit the data inside it.

Absorption cannot be negative, so the fit is by non-negative least squares. Among the sums of
responses that explain the data, it prefers the one with the least height and the least effect
from outside, which keeps it from inventing bands.
"""

import math

import numpy as np
from scipy.optimize import nnls

from ....base.axis import graded
from ....base.kramers_kronig import hat_integrals
from ....base.lineshapes import response
from ....base.noise import estimate_noise
from ....base.validation import Array

#: The data are fitted, and the outside is predicted, this far from the edge in ln ν.
_FITTED, _PREDICTED = 2.5, 7.0
#: How closely responses are expected to follow noise-free data at the edge.
_TOLERANCE = 1e-3
#: Conduction is preferred this much to the overdamped oscillators that can pass for it, and a
#: metal's k to the relaxations that can.
_CONDUCTION, _METAL = 0.1, 0.03


class Edge:
    """Continues an absorption on the ascending frequencies `x`, below (`side` −1) or above (+1).

    `squared` says that the response is a permittivity, and not a refractive index.
    """

    def __init__(self, x: Array, side: int, *, squared: bool) -> None:
        inward = np.flatnonzero(x > 0)[::-side]
        edge = x[inward[0]]
        depth = np.abs(np.log(x[inward] / edge))
        step = float(np.median(np.diff(depth[:6]))) if len(depth) > 1 else 0.1
        last = min(max(int(np.searchsorted(depth, _FITTED)), 12), len(depth) - 1)
        #: The ascending frequencies at which the absorption is predicted.
        self.nodes = edge * np.exp(side * graded(step, _PREDICTED, 1.25, 0.25))[::side]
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
        chi, price = _responses(u, side, min(step, 0.1), depth[last], squared)
        inside, outside = np.hsplit(chi, [len(self._points)])
        hats = np.sort(np.r_[edge, self.nodes, self.nodes[::side][-1] * math.exp(0.2 * side)])
        effect = outside @ hat_integrals(hats, x[:: 1 + len(x) // 60])
        cost = (price * (inside.max(axis=1) + effect.std(axis=1)) + 1e-12)[:, None]
        self._outside = outside / cost
        self._cells = (inside / cost @ self._mean).T

    def __call__(self, f: Array) -> tuple[Array, Array]:
        """Return the finite rows `f` at `nodes`, and the fit's relative error at the edge."""
        y, near = f[:, self._points] @ self._mean, f[:, self._nearest]
        height = np.abs(f).max(axis=1)
        absorbs = (np.abs(y).max(axis=1) > 1e-9 * height) & (near.max(axis=1) >= 1e-5 * height)
        noise = estimate_noise(near, 4) if near.shape[1] > 8 else np.zeros(len(f))
        size, slack = np.abs(y).max(axis=1), self._slack * (np.abs(y) + np.abs(y[:, :1]))
        errors = np.hypot(noise[:, None] / np.sqrt(self._counts), slack) + 1e-9 * size[:, None]
        amounts, miss = np.zeros((len(f), len(self._outside))), np.zeros(y.shape)
        for k in np.flatnonzero(absorbs):
            amounts[k], miss[k] = self._fit(y[k] / size[k], size[k] / errors[k])
        left = np.hypot(size * np.sqrt(np.mean(miss[:, :10] ** 2, axis=1)), noise * absorbs)
        misfit = left / (np.abs(y[:, :10]).max(axis=1) + 1e-6 * height + 1e-300)
        return size[:, None] * amounts @ self._outside, misfit[:, None]

    def _fit(self, y: Array, weight: Array) -> tuple[Array, Array]:
        """Return the amounts of the responses in one spectrum of height 1, and what they miss."""
        cells = self._cells
        system, data = np.full((len(y) + 1, cells.shape[1]), 10.0), np.append(y * weight, 0)
        np.multiply(cells, weight[:, None], out=system[:-1])
        try:
            amounts = nnls(system, data, maxiter=3000)[0]
        except RuntimeError:  # The active set can cycle. A little ridge ends that, more slowly.
            ridge = np.eye(cells.shape[1])
            amounts = nnls(np.vstack([system, ridge]), np.r_[data, 0 * ridge[0]])[0]
        return amounts, y - cells @ amounts


def _responses(
    u: Array, side: int, step: float, depth: float, squared: bool
) -> tuple[Array, Array]:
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
    if not squared:  # The index of a metal is the root of a Drude term, and no sum of the others.
        plasma = np.r_[np.geomspace(1.5, 40, 5) if side < 0 else np.geomspace(0.7, 10, 25), 1e4]
        rates = np.geomspace(0.03, 30, 31) if side < 0 else np.geomspace(0.003, 1, 5)
        index = np.sqrt(1 - plasma[:, None, None] ** 2 / (u * (u + 1j * rates[:, None])))
        families.append(((index - 1).reshape(-1, len(u)), _METAL if side < 0 else 1))
    elif side < 0:
        rates = np.geomspace(0.05, 50, 61)[:, None]
        families.append((response("drude", u, rates, rates), _CONDUCTION))
    prices = np.concatenate([np.full(len(chi), price) for chi, price in families])
    return np.vstack([chi.imag for chi, _ in families]), prices
