"""Whittaker's smoother (Eilers, Anal. Chem. 75, 3631, 2003), for a whole stack at once."""

import numpy as np
from scipy.linalg import solveh_banded

from ...base.validation import Array

#: From this many rows on, it is faster to solve them all at once, a point at a time.
SIDE_BY_SIDE = 200


def solve(right: Array, weights: Array | float, stiffness: Array | float) -> Array:
    """Solve (W + DᵀSD) z = `right` for each row, where D takes second differences.

    `weights` is the diagonal of W. `stiffness` is that of S, and so is two points shorter.
    """
    # The matrix is symmetric, with two bands below its diagonal. Each row is a column here.
    count, n = right.shape
    stiffness = np.ascontiguousarray(np.broadcast_to(stiffness, (count, n - 2)).T)
    bands = np.zeros((3, n, count))
    diagonal, first, second = bands
    diagonal += np.transpose(weights)
    diagonal[:-2] += stiffness
    diagonal[1:-1] += 4 * stiffness
    diagonal[2:] += stiffness
    first[:-2] -= 2 * stiffness
    first[1:-1] -= 2 * stiffness
    second[:-2] = stiffness
    if count >= SIDE_BY_SIDE:
        return _eliminate(bands, np.array(right.T, float, order="C")).T
    # A few rows' systems, end to end, are one banded system.
    joined = bands.transpose(0, 2, 1).reshape(3, -1)
    solution = solveh_banded(joined, right.ravel(), lower=True, check_finite=False)
    return np.asarray(solution.reshape(right.shape))


def _eliminate(bands: Array, z: Array) -> Array:
    """Solve a system for each column by Gaussian elimination, in place, and return `z`."""
    diagonal, first, second = bands
    n = len(z)
    for i in range(n - 1):
        z[i] /= diagonal[i]
        near = first[i] / diagonal[i]
        diagonal[i + 1] -= near * first[i]
        z[i + 1] -= first[i] * z[i]
        if i + 2 < n:
            far = second[i] / diagonal[i]
            first[i + 1] -= near * second[i]
            diagonal[i + 2] -= far * second[i]
            z[i + 2] -= second[i] * z[i]
            second[i] = far
        first[i] = near
    z[-1] /= diagonal[-1]
    z[-2] -= first[-2] * z[-1]
    for i in reversed(range(n - 2)):
        z[i] -= first[i] * z[i + 1] + second[i] * z[i + 2]
    return z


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
