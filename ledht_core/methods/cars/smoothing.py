"""Whittaker's smoother (Eilers, Anal. Chem. 75, 3631, 2003), for a whole stack at once."""

import numpy as np
from scipy.linalg import solveh_banded

from ...base.validation import Array


def solve(right: Array, weights: Array | float, stiffness: Array | float) -> Array:
    """Solve (W + DᵀSD) z = `right` for each row, where D takes second differences.

    `weights` is the diagonal of W. `stiffness` is that of S, and so is two points shorter.
    """
    # The rows' systems, end to end, are one system with two bands below its diagonal.
    bands = np.zeros((*right.shape, 3))
    diagonal, first, second = bands.transpose(2, 0, 1)
    diagonal += weights
    diagonal[:, :-2] += stiffness
    diagonal[:, 1:-1] += 4 * stiffness
    diagonal[:, 2:] += stiffness
    first[:, :-2] -= 2 * stiffness
    first[:, 1:-1] -= 2 * stiffness
    second[:, :-2] = stiffness
    solution = solveh_banded(
        bands.reshape(-1, 3).T, right.ravel(), overwrite_ab=True, lower=True, check_finite=False
    )
    return np.asarray(solution.reshape(right.shape))


def smooth(y: Array, weights: Array | float, stiffness: Array | float) -> Array:
    """Return the z that minimises Σ weights (y − z)² + Σ stiffness (Δ²z)², for each row.

    >>> y = np.array([[0.0, 1, 9, 3, 4]])
    >>> smooth(y, np.array([[1, 1, 0, 1, 1]]), np.ones((1, 3))).round(6) + 0
    array([[0., 1., 2., 3., 4.]])
    """
    return solve(weights * y, weights, stiffness)


def high_pass(n: int, period: float, order: int = 2) -> Array:
    """Return the matrix that takes from `n` points all waves much longer than `period` points.

    Polynomials of a degree below `order` go entirely, right up to the edges.

    >>> bool(np.allclose(np.arange(20) @ high_pass(20, 6), 0))
    True
    """
    differences = np.diff(np.eye(n), order, axis=0)
    stiffness = (2 * np.sin(np.pi / period)) ** (-2 * order)
    return np.eye(n) - np.linalg.inv(np.eye(n) + stiffness * differences.T @ differences)
