"""The paper's route: draw peaks at random and fit them with scikit-learn."""

import math

import numpy as np
from sklearn.linear_model import Lasso, LinearRegression, Ridge

from ...base.axis import Axis
from ...base.classical import kernel_matrix
from ...base.validation import Array
from ..random_peaks import random_peaks, render
from ..recipe import Recipe
from .moments import Accumulator
from .peaks import by_width

SOLVERS = ("lstsq", "ridge", "lasso")


def draw(recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return `count` training inputs and targets, with their noise and offsets."""
    groups = by_width(recipe, axis)
    if recipe.grid == "integer":
        shape, width, first, last, weight = (np.array(a) for a in zip(*groups, strict=True))
        pick = rng.choice(len(groups), count, p=weight)
        steps = rng.integers(np.rint((last - first) / axis.step).astype(int)[pick], endpoint=True)
        f, g = render(recipe, axis, shape[pick], first[pick] + steps * axis.step, width[pick], rng)
    else:
        f, g = random_peaks(recipe, axis, count, rng, logarithmic=True)
    noise = rng.normal(0, recipe.noise, f.shape)
    f, g = recipe.amplitude * f + noise, recipe.amplitude * g
    if not recipe.denoise:
        g += noise @ kernel_matrix(recipe.kernel, axis)
    if math.isinf(recipe.offset):
        return f - f.mean(axis=1, keepdims=True), g
    return f + rng.normal(0, recipe.offset, (count, 1)), g


def fit(
    recipe: Recipe, axis: Axis, solver: str, samples: int, alpha: float, rng: np.random.Generator
) -> Array:
    """Return the matrix fitted to a random sample.

    For each output point, ridge minimises the mean squared error + alpha ‖h‖², and LASSO half
    the mean squared error + alpha ‖h‖₁. The sample is first reduced by QR to N rows with the
    same minimum, so that memory does not grow with it.
    """
    n = axis.n
    rows = Accumulator(n, n, precise=True)
    for start in range(0, samples, 2048):
        rows.add(*draw(recipe, axis, min(2048, samples - start), rng))
    if math.isinf(recipe.offset):
        # Centred rows say nothing of a constant; one more row sends it to zero.
        rows.add(np.full((1, n), recipe.amplitude * math.sqrt(samples)), np.zeros((1, n)))
    r, b = (factor * math.sqrt(n / samples) for factor in rows.factors())
    regressor = {
        # The default tolerance cuts the rank far above the paper's noise of 1e-12.
        "lstsq": LinearRegression(fit_intercept=False, tol=np.finfo(float).eps),
        "ridge": Ridge(alpha * n, fit_intercept=False, solver="svd"),
        "lasso": Lasso(alpha, fit_intercept=False, precompute=True),
    }[solver]
    matrix: Array = regressor.fit(r, b).coef_.T
    return matrix - matrix.mean(axis=0) if math.isinf(recipe.offset) else matrix
