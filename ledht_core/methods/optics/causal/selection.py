"""Least squares with non-negative amounts."""

import numpy as np
from scipy.optimize import nnls

from ....base.validation import Array


def select(matrix: Array, data: Array, weights: Array) -> Array:
    """Return amounts ≥ 0 of the columns of `matrix`, whose sum is near each row of `data`."""
    pairs = zip(data, weights, strict=True)
    return np.array([nnls(matrix * w[:, None], y * w, maxiter=3000)[0] for y, w in pairs])
