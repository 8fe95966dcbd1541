"""The best orthogonal matrix, which the paper leaves as future work.

The transform of a whole signal keeps its energy, which suggests HᵀH = I. Then ‖f H‖ is fixed, and
least squares only has to align f H with g. That is the orthogonal Procrustes problem, and its
solution is U Vᵀ, where U S Vᵀ = E[fᵀg].

Within a window the transform does not keep the energy, so the constraint costs accuracy:
docs/accuracy.md says how much.
"""

import numpy as np

from ...base.axis import Axis
from ...base.classical import kernel_matrix
from ...base.validation import InputError
from ..operators import Dense
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from . import dense
from .moments import relative_noise

#: With less noise, the directions that no peak reaches would be paired by rounding error.
_LEAST_NOISE = 1e-6


def train(recipe: Recipe, axis: Axis) -> tuple[Dense, ErrorModel]:
    """Return the orthogonal matrix of least mean squared error, and its errors."""
    if recipe.denoise:
        raise InputError("An orthogonal matrix passes on all of the noise, so it cannot denoise.")
    moments = dense.whole_moments(recipe, axis)
    noise = max(relative_noise(recipe), _LEAST_NOISE)
    cross = moments.basis @ moments.cross + noise**2 * kernel_matrix(recipe.kernel, axis)
    u, _, vt = np.linalg.svd(cross)
    matrix = u @ vt
    # Every orthogonal matrix passes an offset on at its full size, so none is trained for. The
    # error bars and the check of fit then respond to a baseline as to anything else.
    return Dense(matrix), dense.errors_of_matrix(recipe.replace(offset=0), axis, matrix)
