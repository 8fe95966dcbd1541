"""How well a family of peaks explains a stack of spectra.

A recipe is a Gaussian prior, so the marginal likelihood scores it with no true transform at
hand. The mix of widths is fitted freely for each family. Otherwise its misfit, which shows at
every point, would swamp the evidence on lineshape and reach, which shows only near the edges.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.optimize import nnls

from ...base.axis import Axis
from ...base.lineshapes import PARTS, profile
from ...base.validation import Array
from ..recipe import Recipe, centre_bounds
from ..training.peaks import CENTRE_SPACING, gauss_rule, training_pairs

#: Less noise than this would make the covariance too nearly singular to factor.
_LEAST_NOISE = 1e-5
#: Every term's weight at the very start. A later fit starts from the best so far, with this share
#: of its mean weight added, so that no term starts at zero.
_FIRST_WEIGHT = 0.1
_REVIVED = 1e-4
#: Fisher scoring takes at most this many steps. Each goes the first of these shares of the way
#: that raises the likelihood.
_ITERATIONS = 15
_STEPS = (0.98, 0.7, 0.3, 0.1)
#: It stops when a step gains less than this, or than this share of the lag behind the best family.
_CONVERGED = 0.003
_HOPELESS = 0.01
#: Keeps the equations of nearly equal terms solvable.
_RIDGE = 1e-12
_NNLS_ITERATIONS = 1000
#: A test of a recipe cuts these shares of the window from each end, and measures the error at this
#: many places. An unknown offset has this variance there, in squared peak heights.
_CUTS = (0.02, 0.06)
_PLACES = 39
_OFFSET_VARIANCE = 100


class Evidence(NamedTuple):
    """A family's log-likelihood for each spectrum, and what was fitted to reach it."""

    likelihood: float
    #: The share of the peaks that has each of the widths.
    shares: Array
    #: The noise relative to one peak.
    noise: float
    #: Each spectrum's offset, in units of what its peaks alone would suggest.
    offsets: Array


class _Fit(NamedTuple):
    """Weights of the covariance's terms, and the log-likelihood that they give."""

    weights: Array
    likelihood: float
    #: The inverse of the covariance's Cholesky factor.
    whitening: Array


class Likelihood:
    """Scores the lineshape, part, margin and reach of recipes against the rows of `f`.

    The covariance is the noise's plus a weighted sum of terms: one for each of the `widths`, one
    for an offset, and one for the stack's mean, which peaks of one sign have and a Gaussian lacks.
    """

    def __init__(self, f: Array, axis: Axis, widths: Array, noise: float) -> None:
        self._f = f
        self._axis = axis
        self._widths = widths
        self._noise = max(noise, _LEAST_NOISE)
        self._noise_covariance = self._noise**2 * np.eye(axis.n)
        self._observed = f.T @ f / len(f)
        mean = f.mean(axis=0)
        self._other_terms = np.array([np.ones((axis.n, axis.n)), np.outer(mean, mean)])
        self._best_weights = np.full(len(widths) + len(self._other_terms), _FIRST_WEIGHT)
        self._best_likelihood = -np.inf
        self._moments = lru_cache(maxsize=1)(self._width_moments)

    def evidence(self, recipe: Recipe) -> Evidence:
        """Fit the mix of widths for the recipe's family of peaks."""
        moments, room = self._moments(recipe.replace(part="both"))
        peak_terms = np.mean([moments[part] for part in PARTS[recipe.part]], axis=0)
        fit = self._fit(np.concatenate([peak_terms, self._other_terms]))
        peak_weights = fit.weights[: len(peak_terms)]
        counts = (peak_weights * room).clip(np.finfo(float).tiny)
        # Generalised least squares for each spectrum's offset, with its peaks as the errors.
        from_peaks = self._covariance(peak_weights, peak_terms)
        reads_offset = np.linalg.solve(from_peaks, np.ones(self._axis.n))
        return Evidence(
            likelihood=fit.likelihood,
            shares=counts / counts.sum(),
            noise=float(self._noise / np.sqrt(counts.sum())),
            offsets=self._f @ reads_offset / np.sqrt(reads_offset.sum()),
        )

    def _width_moments(self, region: Recipe) -> tuple[dict[str, Array], Array]:
        """Return one lineshape's E[fᵀf] for each part and width, and the room each width has."""
        x = self._axis.x
        lineshape = str(region.lineshape)
        first, last = centre_bounds(region, self._axis, lineshape, self._widths)
        room = (last - first).clip(0) / self._axis.span
        moments = {part: np.zeros((len(self._widths), len(x), len(x))) for part in PARTS["both"]}
        for k in np.flatnonzero(room):
            width = self._widths[k]
            centres, shares = gauss_rule(first[k], last[k], CENTRE_SPACING * width)
            peaks = profile(lineshape, (x - centres[:, None]) / width, region.voigt_ratio)
            for part, f in zip(PARTS["both"], peaks, strict=True):
                f *= np.sqrt(room[k] * shares)[:, None]
                moments[part][k] = f.T @ f
        return moments, room

    def _covariance(self, weights: Array, terms: Array) -> Array:
        return np.tensordot(weights, terms, 1) + self._noise_covariance

    def _judge(self, weights: Array, terms: Array) -> _Fit:
        factor = np.linalg.cholesky(self._covariance(weights, terms))
        whitening = linalg.solve_triangular(factor, np.eye(len(factor)), lower=True)
        misfit = np.sum(whitening @ self._observed * whitening)
        half_log_determinant = np.log(np.diag(factor)).sum()
        return _Fit(weights, float(-misfit / 2 - half_log_determinant), whitening)

    def _fit(self, terms: Array) -> _Fit:
        """Weigh the terms by Fisher scoring."""
        fit = self._judge(self._best_weights + _REVIVED * self._best_weights.mean(), terms)
        for _ in range(_ITERATIONS):
            better = self._improved(fit, terms)
            gained = better.likelihood - fit.likelihood
            fit = better
            lag = self._best_likelihood - fit.likelihood
            if gained < max(_CONVERGED, _HOPELESS * lag):
                break
        if fit.likelihood > self._best_likelihood:
            self._best_likelihood = fit.likelihood
            self._best_weights = fit.weights
        return fit

    def _improved(self, fit: _Fit, terms: Array) -> _Fit:
        """Take one step, towards the non-negative least-squares fit of the whitened covariance."""
        white = fit.whitening
        signal = white @ (self._observed - self._noise_covariance) @ white.T
        design = (white @ terms @ white.T).reshape(len(terms), -1)
        sizes = np.linalg.norm(design, axis=1)
        sizes[sizes == 0] = 1  # A width that has no room.
        design /= sizes[:, None]
        # The same problem, with as many equations as terms.
        root = linalg.cholesky(design @ design.T + _RIDGE * np.eye(len(terms)))
        wanted = linalg.solve_triangular(root, design @ signal.ravel(), "T")
        goal = nnls(root, wanted, maxiter=_NNLS_ITERATIONS)[0] / sizes
        for step in _STEPS:
            trial = self._judge(fit.weights + step * (goal - fit.weights), terms)
            if trial.likelihood > fit.likelihood:
                return trial
        return fit


def shortened_error(recipe: Recipe, f: Array, axis: Axis) -> float:
    """Cut both ends off the rows of `f`, and return the mean log error that this costs a recipe.

    Its peaks stay where they are. From the rest of a spectrum they predict the ends, as its matrix
    would, and what they miss is transformed into the shorter window.
    """
    x = axis.x
    covariance = recipe.noise**2 * np.eye(axis.n)
    for peaks, _, shares in training_pairs(recipe, axis):
        covariance += peaks.T @ (shares[:, None] * peaks)
    if recipe.offset:
        covariance += _OFFSET_VARIANCE

    log_errors = []
    for cut in _CUTS:
        kept = np.minimum(x - x[0], x[-1] - x) > cut * axis.span
        predicts = np.linalg.solve(covariance[kept][:, kept], covariance[kept][:, ~kept])
        missed = f[:, kept] @ predicts - f[:, ~kept]
        within = np.linspace(x[kept][0], x[kept][-1], _PLACES + 2)[1:-1]
        kernel = np.gradient(x)[~kept, None] / (within - x[~kept, None])
        log_errors.append(np.log(np.mean((missed @ kernel) ** 2, axis=1)))
    return float(np.mean(log_errors))
