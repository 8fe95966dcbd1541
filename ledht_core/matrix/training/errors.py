"""What a trained matrix gets wrong on its own training distribution."""

import math

import numpy as np

from ...base.validation import Array
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .moments import Moments, relative_noise

MODES = 24
PROBES = 16


def error_model(
    recipe: Recipe, moments: Moments, *, weights: Array, correction: Array, ones: Array, leak: Array
) -> ErrorModel:
    """Summarise the error covariance of a map, in the coordinates of `moments`.

    `weights` is the map in the eigenbasis, `correction` is its difference from the classical
    transform, and `leak` is what it makes of the constant input `ones`.
    """
    variance = (moments.power + relative_noise(recipe) ** 2)[:, None]
    shared = weights.T @ (variance * weights - 2 * moments.cross)
    covariance = moments.target + (shared + shared.T) / 2
    if math.isfinite(recipe.offset):
        covariance += np.outer(leak, leak) * min(recipe.offset / recipe.amplitude, 1e6) ** 2
    _, values, vectors = _leading(covariance, MODES)
    modes = np.sqrt(values)[:, None] * vectors
    rest = (np.diag(covariance) - np.sum(modes**2, axis=0)).clip(0)

    if recipe.offset:
        correction = correction - np.outer(ones, ones @ correction) / (ones @ ones)
    _, sizes, directions = _leading(np.sqrt(variance) * (moments.basis.T @ correction), PROBES)
    useful = sizes > 1e-12 * sizes[0]
    return ErrorModel(modes, rest, directions[useful] @ correction.T / sizes[useful, None])


def _leading(matrix: Array, count: int) -> tuple[Array, Array, Array]:
    """Return the leading singular triplets, by one round of seeded subspace iteration.

    scikit-learn has this, but takes longer to import than most matrices take to train.
    """
    if len(matrix) < matrix.shape[1]:
        v, s, ut = _leading(matrix.T, count)
        return ut.T, s, v.T
    span = np.random.RandomState(0).normal(size=(matrix.shape[1], min(count, *matrix.shape) + 10))
    for factor in (matrix, matrix.T, matrix):
        span = np.linalg.qr(factor @ span)[0]
    u, s, vt = np.linalg.svd(span.T @ matrix, full_matrices=False)
    return span @ u[:, :count], s[:count], vt[:count]
