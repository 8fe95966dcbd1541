"""What a trained matrix gets wrong on its own training distribution."""

import math

import numpy as np
from sklearn.utils.extmath import randomized_svd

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
    count = min(count, *matrix.shape)
    u, s, vt = randomized_svd(
        matrix, count, n_iter=1, power_iteration_normalizer="QR", random_state=0
    )
    return u, s, vt
