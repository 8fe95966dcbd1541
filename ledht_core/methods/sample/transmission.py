"""n and k of a film or a plate, from its transmittance alone.

Each round of a loop takes three steps:

1. With n held, solve the model for the k that gives the measured T at each point.
2. Get n from that k, by the Kramers–Kronig relation.
3. Add the smooth dispersion of unseen bands that best leaves the sample clear where it nearly is.
   An unknown thickness is fitted in the same step.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...base.findings import Flag
from ...base.validation import Array
from . import clearness
from .causality import Causality
from .clearness import INDEPENDENT, PHOTOMETRIC, Measured
from .fringes import Start, count_fringes
from .misfit import running_mean
from .settle import settle
from .slab import STEP, Slab

#: A thin metal needs this many. Any film with fringes needs under half.
_ROUNDS = 50
#: The loop stops when n moves by less than this, and has not settled if it moves by the second.
_TOLERANCE = 3e-4
UNSETTLED = 0.01
_DAMPING = 0.8
_REWEIGHTINGS = 4
#: A lossy film's absorption is drawn with a bump for each fringe, up to this many.
_MOST_BUMPS = 40
#: With no anchor and no fringes, a loss of this much may be taken for reflection.
_UNSEEN_LOSS = 0.02
#: One round moves the thickness by no more than this share.
_LARGEST_STEP = 0.1
#: No round may take n outside this range.
_INDICES = (0.02, 30)
#: The standard deviation of n's constant, where nothing fixes it.
_UNANCHORED = 0.3
#: The least that n may bend towards each end of the window, through the bands beyond it.
_LEAST_BEND = 0.01
#: A loss under this counts as none, when two results are compared.
_OUTRIGHT_SCALE = 0.01
#: A lossy film has more freedom, and must fit better by this much.
_LOSSY_COST = 10
#: Errors of the dispersion leave a fitted thickness off by this share, or thrice that if lossy.
_FIT_ERROR = 0.002
#: This share of the points may stray from a result that fits.
_STRAY = 0.02
#: With this many fringes, a smooth loss can be told from an error of n.
_ENOUGH_FRINGES = 1.5


class Doubts(NamedTuple):
    """Standard deviations of what the user stated."""

    #: As a share of the thickness.
    thickness: float
    #: In degrees.
    angle: float
    #: As a share of the measured values.
    scale: float


class Found(NamedTuple):
    """The result for one spectrum. k is not yet kept from falling below 0."""

    n: Array
    k: Array
    thickness: float
    #: How far the loop would still move n.
    left: Array
    #: Comparable among the results for one spectrum, like χ².
    cost: float
    #: The share of its clearest run in which the sample is clear. If it is lossy, the share of its
    #: fringes that the model matches.
    explained: float
    #: Whether the loop settled, with no more light than a clear sample passes.
    fits: bool


class _Linear(NamedTuple):
    """The model about one n and thickness: the k that fits, and the derivatives of ln T."""

    k: Array
    by_k: Array
    by_n: Array
    by_log_thickness: Array


class _Fit(NamedTuple):
    """Step 3. The unknowns are the amounts of the shapes, of a grey loss, and the thickness."""

    n: Array
    amounts: Array
    #: The change of the loss for a unit of each unknown.
    effects: Array
    weights: Array
    normal: Array
    loss: Array


@dataclass(eq=False)
class Inversion:
    """The loop for one spectrum, from one start."""

    slab: Slab
    measured: Measured
    causality: Causality
    start: Start
    fit_thickness: bool
    doubts: Doubts
    #: Whether a smooth absorption may lie under the fringes, right across the window.
    lossy: bool = False

    def __post_init__(self) -> None:
        self._k = np.zeros(len(self.start.n))
        self._k = self._linear(*self.start).k
        # Further anchors tell of the dispersion of unseen bands, so they are left to step 3.
        self._relation = self.causality.with_one_anchor_inside()
        bars = self.causality.transform.has_error_bars
        std = self._relation.apply(self._k[None], bars).std
        self._n_std = np.zeros(len(self._k)) if std is None else std[0]
        self._fringed = count_fringes(self.slab, self.measured, *self.start) >= _ENOUGH_FRINGES
        self._beyond_tails = self._weights_of_tails()
        self._shapes = self._dispersion_shapes()
        self._grey = self._grey_shapes()
        self._at_anchors, self._anchor_std = self._anchor_rows()

    def run(self) -> Found:
        """Repeat the three steps until they change nothing."""
        # The thickness goes along as one more value, on the scale of n.
        state = np.append(self.start.n, np.log(self.start.thickness))
        rounds = _ROUNDS // 2 if self.fit_thickness else _ROUNDS
        (state,), (left,) = settle(self._step, state[None], _TOLERANCE, rounds, _DAMPING)
        n, thickness = self._unpack(state)
        linear = self._linear(n, thickness)
        fit = self._fit(n, linear)
        scale = 2 * np.hypot(self.measured.noise, PHOTOMETRIC)
        if self.lossy:
            misfit = self._fringes_left(fit)
            explained = 1 - misfit
            strays = 0.0
        else:
            misfit = clearness.cost(fit.loss, scale)
            explained = self._weights(fit.loss)[self.measured.clearest].mean()
            strays = np.mean(fit.loss < -2 * scale)
        outright = clearness.cost(-linear.by_k * linear.k, scale + _OUTRIGHT_SCALE)
        # A small loss costs (loss/scale)², and the scale is two standard deviations.
        cost = 4 * INDEPENDENT * (misfit + clearness.OUTRIGHT * outright) + np.sum(fit.amounts**2)
        if self.lossy:
            cost += _LOSSY_COST
        fits = bool(left.max() < UNSETTLED and strays < _STRAY)
        return Found(n, linear.k, thickness, left[:-1], float(cost), float(explained), fits)

    def _fringes_left(self, fit: _Fit) -> Array:
        """Return what a fit leaves, as a share of what a smooth loss alone would leave."""
        root = np.sqrt(fit.weights)
        measured = root * self.measured.log_t
        shapes = (root * self._grey).T
        unfringed = measured - shapes @ np.linalg.lstsq(shapes, measured)[0]
        return abs(root * fit.loss).sum() / (abs(unfringed).sum() + STEP)

    def _unpack(self, state: Array) -> tuple[Array, float]:
        thickness = self.start.thickness
        if self.fit_thickness:
            thickness = float(np.clip(np.exp(state[-1]), thickness / 2, 2 * thickness))
        return state[:-1].clip(*_INDICES), thickness

    def _step(self, states: Array, rows: Array) -> Array:
        n, thickness = self._unpack(states[0])
        linear = self._linear(n, thickness)
        fit = self._fit(n, linear)
        # Where T depends more on n than on k, as in a thin metal, a full step would overshoot.
        coupling = linear.by_n / linear.by_k
        moved = n + (fit.n - n) / (1 + coupling**2)
        growth = np.clip(fit.amounts[-1], -_LARGEST_STEP, _LARGEST_STEP)
        return np.append(moved.clip(*_INDICES), np.log(thickness) + growth)[None]

    def _linear(self, n: Array, thickness: float) -> _Linear:
        """Step 1."""
        k, by_k = self.slab.k_for(self.measured.log_t, n, thickness, self._k)
        self._k = k
        index = n + 1j * k
        here = self.slab.log_t(index, thickness)
        by_n = (self.slab.log_t(index + STEP, thickness) - here) / STEP
        by_log_thickness = (self.slab.log_t(index, thickness * (1 + STEP)) - here) / STEP
        return _Linear(k, by_k, by_n, by_log_thickness)

    def _causal_n(self, k: Array) -> Array:
        """Step 2. With no anchor, n keeps the start's level until step 3 moves it."""
        n = self._relation.n(k[None])[0]
        if self.causality.anchors is None:
            return n + np.median(self.start.n - n)
        return n

    def _fit(self, n: Array, linear: _Linear) -> _Fit:
        """Steps 2 and 3: reweighted least squares on the loss, which is linear in the unknowns."""
        causal_n = self._causal_n(linear.k)
        loss = -linear.by_k * linear.k
        unfitted = loss + linear.by_n * (causal_n - n)
        by_thickness = linear.by_log_thickness if self.fit_thickness else np.zeros(len(n))
        effects = np.vstack([self._shapes * linear.by_n, self._grey, by_thickness])
        variance = self.measured.noise**2 + PHOTOMETRIC**2 * len(n) / INDEPENDENT
        if self.lossy:
            variance = variance + clearness.band_error(loss) ** 2 * len(n) / INDEPENDENT
        prior = np.eye(len(effects)) + self._at_anchors.T @ self._at_anchors
        pull = self._at_anchors.T @ (self._anchor_misses(causal_n) / self._anchor_std)
        for _ in range(1 if self.lossy else _REWEIGHTINGS):
            weights = (~self.measured.opaque if self.lossy else self._weights(loss)) / variance
            normal = (effects * weights) @ effects.T + prior
            amounts = np.linalg.solve(normal, pull - effects @ (weights * unfitted))
            loss = unfitted + amounts @ effects
        fitted_n = causal_n + amounts[: len(self._shapes)] @ self._shapes
        return _Fit(fitted_n, amounts, effects, weights, normal, loss)

    def _weights(self, loss: Array) -> Array:
        """Return how surely each point is clear."""
        run = 1 + len(loss) // 200
        loss = running_mean(loss, run)
        # A loss below 0 is all error, so it shows how large a positive one may be and not absorb.
        seen = ~self.measured.opaque
        error_variance = 2 * np.mean(np.minimum(loss * seen, 0) ** 2)
        scale = 2 * np.sqrt(self.measured.noise**2 / run + PHOTOMETRIC**2 + error_variance)
        return seen * clearness.weights(loss, scale) * np.where(loss > 0, self._beyond_tails, 1)

    def _weights_of_tails(self) -> Array | float:
        """Return how far a small loss may be laid to n. With no fringes, it may be a tail."""
        if self._fringed or self.fit_thickness or self.causality.anchors is None:
            return 1.0
        depth = self.slab.depth(self.start.thickness)
        loss = depth * clearness.tails(self.slab.beam.wavenumbers, self._k)
        return clearness.weights(loss, PHOTOMETRIC)

    def _dispersion_shapes(self) -> Array:
        """Return what bands beyond the window may add to n, each at one standard deviation."""
        wavenumbers = self.slab.beam.wavenumbers
        first, last = self.measured.bright[[0, -1]]
        up = np.minimum(wavenumbers / wavenumbers[last], 1)
        down = np.minimum(wavenumbers[first] / wavenumbers, 1)
        ultraviolet = clearness.ultraviolet_rise(np.median(self.start.n), wavenumbers[last])
        # The transform's own error bars say how much it doubts each end.
        least = self._n_std.min() ** 2
        low, high = np.sqrt(self._n_std[[first, last]] ** 2 - least + _LEAST_BEND**2)
        high = np.hypot(high, ultraviolet)
        constant = np.full(len(up), _UNANCHORED)
        above = [high * up**2, high / 2 * up**5, high / 3 * up**14]
        return np.array([constant, *above, low * down**2, low / 2 * down**8])

    def _grey_shapes(self) -> Array:
        """Return the smooth losses that are not taken as a sign of n."""
        wavenumbers = self.slab.beam.wavenumbers
        if self.lossy:
            turns = np.median(self.start.n) * np.ptp(self.slab.depth(self.start.thickness))
            return clearness.bumps(wavenumbers, min(round(turns / (2 * np.pi)), _MOST_BUMPS))
        if not self._fringed:
            return np.full((1, len(wavenumbers)), self.doubts.scale)
        within = wavenumbers.clip(*wavenumbers[self.measured.clearest[[0, -1]]])
        return clearness.grey_shapes(within, 2, clearness.CLEAR)

    def _anchor_rows(self) -> tuple[Array, Array]:
        """Return how each unknown moves n at each anchor, in its deviations; and those."""
        inside = self.causality.inside
        moves = inside.weights @ self._shapes.T
        std = np.hypot(inside.std, _TOLERANCE / 3)
        if self.causality.anchors is not None and not len(inside.weights):
            # An anchor outside the window fixes the mean of n, as well as the transform can.
            moves = self._shapes.mean(axis=1)[None]
            std = np.hypot([np.median(self._n_std)], _LEAST_BEND)
        return np.pad(moves / std[:, None], [(0, 0), (0, len(self._grey) + 1)]), std

    def _anchor_misses(self, n: Array) -> Array:
        inside = self.causality.inside
        if not len(inside.weights):
            return np.zeros(len(self._anchor_std))
        return inside.values[0] - inside.weights @ n

    def errors(self, found: Found) -> tuple[Array, Array, float]:
        """Return the standard deviations of n and k, and that of the thickness as a share."""
        linear = self._linear(found.n, found.thickness)
        fit = self._fit(found.n, linear)
        count = len(self._shapes)
        causal_n = self._causal_n(linear.k)
        n_changes, k_changes = [], []

        def add(amounts: Array, direct: Array | float) -> None:
            """Add the error that a change of the unknowns, and one of the model's ln T, make."""
            log_t_change = direct + amounts[-1] * fit.effects[-1]
            n_change = amounts[:count] @ self._shapes
            n_changes.append(n_change)
            k_changes.append(-(log_t_change + linear.by_n * n_change) / linear.by_k)

        # What the fit leaves open.
        precisions, directions = np.linalg.eigh(fit.normal)
        root = directions / np.sqrt(np.maximum(precisions, 1))
        for amounts in root.T:
            add(amounts, 0.0)

        # What the fit takes as given. An error there moves k, so n, and then the fit.
        thickness_share = self.doubts.thickness
        if self.fit_thickness:
            thickness_share = np.hypot(np.linalg.norm(root[-1]), _FIT_ERROR * (1 + 2 * self.lossy))
        for change in self._doubted(found, linear, thickness_share):
            moved_n = self._causal_n(linear.k - change / linear.by_k) - causal_n
            direct = change + linear.by_n * moved_n
            add(-np.linalg.solve(fit.normal, fit.effects @ (fit.weights * direct)), direct)
            n_changes[-1] += moved_n

        noise = self.measured.noise / linear.by_k
        n_std, k_std = (np.linalg.norm([*each, noise], axis=0) for each in (n_changes, k_changes))
        return n_std, k_std, thickness_share

    def _doubted(self, found: Found, linear: _Linear, thickness_share: float) -> list[Array]:
        """Return the change of ln T for one standard deviation of each thing that is given."""
        changes = [
            thickness_share * linear.by_log_thickness,
            np.full(len(found.n), self.doubts.scale),
        ]
        if self.causality.anchors is None and not self._fringed:
            changes.append(np.full(len(found.n), _UNSEEN_LOSS))
        beam = self.slab.beam
        if beam.angle:
            tilted = replace(self.slab, beam=replace(beam, angle=beam.angle - self.doubts.angle))
            index = found.n + 1j * found.k
            changes.append(
                tilted.log_t(index, found.thickness) - self.slab.log_t(index, found.thickness)
            )
        if self.measured.opaque.any():
            # Where no light is seen, k may as well be twice what it must at least be.
            changes.append(self.measured.opaque * linear.k * linear.by_k)
        return changes


def opaque(points: Array) -> Flag:
    """Return the flag for a mask, of shape (M, N), of the points at which no light is seen."""
    words = (
        "No light is seen through the sample, so k there is only a lower bound, and n is uncertain "
        "around it. Measure a thinner sample, or leave that range out with a window."
    )
    return Flag.at("opaque", words, points)
