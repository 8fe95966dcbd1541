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
from ..training.peaks import gauss_rule, weighted_pairs

_ITERATIONS = 15


class Evidence(NamedTuple):
    """A family's log-likelihood for each spectrum, and what was fitted to reach it."""

    likelihood: float
    #: The share of the peaks that has each of the widths.
    shares: Array
    #: The noise relative to one peak.
    noise: float
    #: Each spectrum's offset, in units of what its peaks alone would suggest.
    offsets: Array


class Likelihood:
    """Scores the lineshape, part, margin and reach of recipes against the rows of `f`."""

    def __init__(self, f: Array, axis: Axis, widths: Array, noise: float) -> None:
        self._f, self._axis, self.widths = f, axis, widths
        self._observed = f.T @ f / len(f)
        mean = f.mean(axis=0)
        # Peaks of one sign have a mean, which a Gaussian prior lacks: it gets a term of its own.
        self._others = np.array([np.ones((axis.n, axis.n)), np.outer(mean, mean)])
        self._noise = max(noise, 1e-5)
        self._best = -np.inf, np.full(len(widths) + 2, 0.1)
        self._moments = lru_cache(maxsize=1)(self._width_moments)

    def _width_moments(self, region: Recipe) -> tuple[Array, Array]:
        """Return one lineshape's E[fᵀf] for each part and width, and the room each width has."""
        x, lineshape = self._axis.x, str(region.lineshape)
        first, last = centre_bounds(region, self._axis, lineshape, self.widths)
        room = (last - first).clip(0) / self._axis.span
        moments = np.zeros((2, len(self.widths), len(x), len(x)))
        for k in np.flatnonzero(room):
            centres, weights = gauss_rule(first[k], last[k], self.widths[k] / 2)
            u = (x - centres[:, None]) / self.widths[k]
            for part, f in enumerate(profile(lineshape, u, region.voigt_ratio)):
                f *= np.sqrt(room[k] * weights)[:, None]
                moments[part, k] = f.T @ f
        return moments, room

    def evidence(self, recipe: Recipe) -> Evidence:
        """Fit the mix of widths for the recipe's family of peaks."""
        moments, room = self._moments(recipe.replace(part="both"))
        parts = [moments[int(part == "odd")] for part in PARTS[recipe.part]]
        terms = np.concatenate([np.sum(parts, axis=0) / len(parts), self._others])
        weights, likelihood = self._fit(terms)
        counts = weights[:-2] * room + 1e-300
        offset = np.linalg.solve(self._covariance(weights[:-2], terms[:-2]), np.ones(self._axis.n))
        return Evidence(
            likelihood,
            counts / counts.sum(),
            float(self._noise / np.sqrt(counts.sum())),
            self._f @ offset / np.sqrt(offset.sum()),
        )

    def _covariance(self, weights: Array, terms: Array) -> Array:
        return np.tensordot(weights, terms, 1) + self._noise**2 * np.eye(self._axis.n)

    def _whiten(self, weights: Array, terms: Array) -> tuple[float, Array]:
        """Return the log-likelihood, and the inverse of the covariance's Cholesky factor."""
        factor = np.linalg.cholesky(self._covariance(weights, terms))
        white = linalg.solve_triangular(factor, np.eye(len(factor)), lower=True)
        misfit = np.sum(white @ self._observed * white)
        return float(-misfit / 2 - np.log(np.diag(factor)).sum()), white

    def _fit(self, terms: Array) -> tuple[Array, float]:
        """Weigh the terms by Fisher scoring: each step is a non-negative least-squares fit."""
        weights = self._best[1] + 1e-4 * self._best[1].mean()
        value, white = self._whiten(weights, terms)
        signal = self._observed - self._noise**2 * np.eye(self._axis.n)
        for _ in range(_ITERATIONS):
            design = (white @ terms @ white.T).reshape(len(terms), -1)
            sizes = np.linalg.norm(design, axis=1) + 1e-100
            design /= sizes[:, None]
            root = linalg.cholesky(design @ design.T + 1e-12 * np.eye(len(terms)))
            wanted = linalg.solve_triangular(root, design @ (white @ signal @ white.T).ravel(), "T")
            goal = nnls(root, wanted, maxiter=1000)[0] / sizes
            for step in (0.98, 0.7, 0.3, 0.1):
                trial = weights + step * (goal - weights)
                better, trial_white = self._whiten(trial, terms)
                if better > value:
                    break
            else:
                break
            gained, weights, value, white = better - value, trial, better, trial_white
            if gained < max(0.003, (self._best[0] - value) / 100):  # Converged, or hopeless.
                break
        if value > self._best[0]:
            self._best = value, weights  # The next family starts from here.
        return weights, value


def shortened_error(recipe: Recipe, f: Array, axis: Axis) -> float:
    """Cut both ends off the rows of `f`, and return the mean log error that this costs a recipe.

    Its peaks stay where they are. From the rest of a spectrum they predict the ends, as its matrix
    would, and what they miss is transformed into the shorter window.
    """
    x, logs = axis.x, []
    covariance = sum(rows.T @ rows for rows, _ in weighted_pairs(recipe, axis))
    covariance += (100 if recipe.offset else 0) + recipe.noise**2 * np.eye(axis.n)
    for share in (0.02, 0.06):
        kept = np.minimum(x - x[0], x[-1] - x) > share * axis.span
        weights = np.linalg.solve(covariance[kept][:, kept], covariance[kept][:, ~kept])
        within = np.linspace(x[kept][0], x[kept][-1], 41)[1:-1]
        kernel = np.gradient(x)[~kept, None] / (within - x[~kept, None])
        logs.append(np.log(np.mean(((f[:, kept] @ weights - f[:, ~kept]) @ kernel) ** 2, axis=1)))
    return float(np.mean(logs))
