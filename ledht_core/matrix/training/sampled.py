"""The paper's route: draw peaks at random and fit them with scikit-learn."""

import math

import numpy as np
from sklearn.linear_model import Lasso, LinearRegression, Ridge

from ...base.axis import Axis
from ...base.classical import kernel_matrix
from ...base.validation import Array
from ..random_peaks import Places, random_places, render
from ..recipe import Recipe
from .moments import Accumulator
from .peaks import by_width

#: The sample is drawn this many peaks at a time.
_BLOCK = 2048


def draw(recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return `count` training inputs and targets, with their noise and offsets."""
    f, g = render(recipe, axis, _places(recipe, axis, count, rng), rng)
    noise = rng.normal(0, recipe.noise, f.shape)
    f = recipe.amplitude * f + noise
    g = recipe.amplitude * g
    if not recipe.denoise:
        g += noise @ kernel_matrix(recipe.kernel, axis)
    if math.isinf(recipe.offset):
        return f - f.mean(axis=1, keepdims=True), g
    return f + rng.normal(0, recipe.offset, (count, 1)), g


def _places(recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator) -> Places:
    """Draw from the distribution that exact training averages over."""
    groups = by_width(recipe, axis)  # This also refuses bounds that do not suit the axis.
    if recipe.grid != "integer":
        return random_places(recipe, axis, count, rng, logarithmic=True)
    lineshapes, widths, firsts, lasts, shares = map(np.array, zip(*groups, strict=True))
    picked = rng.choice(len(groups), count, p=shares)
    most_steps = np.rint((lasts - firsts) / axis.step).astype(int)
    steps = rng.integers(most_steps[picked], endpoint=True)
    return Places(lineshapes[picked], firsts[picked] + steps * axis.step, widths[picked])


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
    for start in range(0, samples, _BLOCK):
        rows.add(*draw(recipe, axis, min(_BLOCK, samples - start), rng))
    if math.isinf(recipe.offset):
        # Centred rows say nothing of a constant; one more row sends it to zero.
        rows.add(np.full((1, n), recipe.amplitude), np.zeros((1, n)), samples)
    inputs, targets = rows.factors()
    same_mean = math.sqrt(n / samples)
    regressor = {
        # The default tolerance cuts the rank far above the paper's noise of 1e-12.
        "lstsq": LinearRegression(fit_intercept=False, tol=np.finfo(float).eps),
        "ridge": Ridge(alpha * n, fit_intercept=False, solver="svd"),
        "lasso": Lasso(alpha, fit_intercept=False, precompute=True),
    }[solver]
    matrix: Array = regressor.fit(same_mean * inputs, same_mean * targets).coef_.T
    if math.isinf(recipe.offset):
        return matrix - matrix.mean(axis=0)
    return matrix
