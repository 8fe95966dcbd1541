"""What a trained matrix gets wrong on its own training distribution."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...base.validation import Array
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .least_squares import Problem
from .moments import relative_noise

#: How many of each an `ErrorModel` keeps.
MODES = 24
PROBES = 16
#: A probe this much smaller than the first would read only rounding error.
_ROUNDING = 1e-12
#: Subspace iteration carries this many vectors more than it is asked for.
_SPARE_VECTORS = 10


class Departure(NamedTuple):
    """How a matrix departs from the classical transform. Both have a column for each target."""

    #: Its difference from that transform, with a row for each input.
    correction: Array
    #: What that makes of each independent pattern of the training inputs, at its usual size.
    on_training: Array


def departure(recipe: Recipe, problem: Problem, correction: Array) -> Departure:
    """Return the departure of a matrix that is the classical transform plus `correction`."""
    ones = problem.ones
    if recipe.offset and ones.any():  # A constant is then no sign of anything.
        correction = correction - np.outer(ones, ones @ correction) / (ones @ ones)
    sizes = np.sqrt(problem.moments.power + relative_noise(recipe) ** 2)
    return Departure(correction, sizes[:, None] * (problem.moments.basis.T @ correction))


def error_model(covariance: Array, departs: Departure) -> ErrorModel:
    """Summarise the covariance of a matrix's errors, and find the probes of its departure."""
    _, variances, directions = _leading(covariance, MODES)
    modes = np.sqrt(variances)[:, None] * directions
    rest = (np.diag(covariance) - np.sum(modes**2, axis=0)).clip(0)

    _, sizes, directions = _leading(departs.on_training, PROBES)
    useful = sizes > _ROUNDING * sizes[0]
    probes = directions[useful] @ departs.correction.T / sizes[useful, None]
    return ErrorModel(modes, rest, probes)


def errors_of(recipe: Recipe, problem: Problem, correction: Array) -> ErrorModel:
    """Return the error model of a transform that is one problem, in that problem's coordinates."""
    covariance = problem.error_covariance(recipe, correction)
    return error_model(covariance, departure(recipe, problem, correction))


def _leading(matrix: Array, count: int) -> tuple[Array, Array, Array]:
    """Return the leading singular triplets, by one round of seeded subspace iteration.

    scikit-learn has this, but takes longer to import than most matrices take to train.
    """
    if len(matrix) < matrix.shape[1]:
        v, sizes, ut = _leading(matrix.T, count)
        return ut.T, sizes, v.T
    vectors = min(count, *matrix.shape) + _SPARE_VECTORS
    span = np.random.RandomState(0).normal(size=(matrix.shape[1], vectors))
    for factor in (matrix, matrix.T, matrix):
        span = linalg.qr(factor @ span, mode="economic", check_finite=False)[0]
    v, sizes, ut = np.linalg.svd(matrix.T @ span, full_matrices=False)
    return span @ ut.T[:, :count], sizes[:count], v.T[:count]
