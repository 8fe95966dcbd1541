"""From an irregular axis to an even grid and back: through jitter, stitches and gaps.

Each value is interpolated from its neighbours by Hardy's multiquadrics, √(d² + c²). They follow
a resolved band closely, cross a gap in a straight line, and average points that nearly coincide,
as where two exposures overlap. A polynomial or a spline would amplify the noise there.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse

from .axis import Axis
from .validation import Array

#: How many points each value is interpolated from.
NEIGHBOURS = 16
#: The multiquadric's c, in local steps. A larger one is more exact and passes on more noise.
_ROUNDNESS = 3.0
#: The variance of the noise that is smoothed over, in units of the multiquadric at one step. It
#: grows by the second for each squared step to the nearest point, so that the noise in a slope is
#: not carried far into a gap.
_SMOOTHING = 1e-5
_SMOOTHING_IN_GAPS = 1e-3
#: The local step is this percentile of the steps nearby, so that neither a gap nor an overlap
#: sets it.
_STEP_PERCENTILE = 75
#: Interpolation weights are solved for this many targets at a time.
_BLOCK = 4096


class Regridding(NamedTuple):
    """Sparse matrices: `f @ there` is on the grid, and `g @ back` is on the axis again."""

    there: sparse.csc_array
    back: sparse.csc_array


def local_steps(x: Array) -> Array:
    """Return the spacing that is usual around each of the steps of ascending `x`."""
    nearby = 2 * NEIGHBOURS + 1
    return ndimage.percentile_filter(np.diff(x), _STEP_PERCENTILE, nearby, mode="mirror")


def grid_size(axis: Axis) -> int:
    """Return how many even points resolve all that the axis does."""
    return max(axis.n, math.ceil(axis.span / local_steps(axis.x).min()) + 1)


def regridding(x: Array, grid: Array) -> Regridding:
    """Return the interpolation from `x` to `grid` and back. Both ascend, over the same range."""
    return Regridding(there=_interpolation(x, grid), back=_interpolation(grid, x))


def from_weights(first: Array, weights: Array, sources: int) -> sparse.csc_array:
    """Return the matrix in which target k weighs the points from `first[k]` on by `weights[k]`."""
    targets, count = weights.shape
    rows = first[:, None] + np.arange(count)
    starts = count * np.arange(targets + 1)
    return sparse.csc_array((weights.ravel(), rows.ravel(), starts), shape=(sources, targets))


def to_weights(matrix: sparse.csc_array) -> tuple[Array, Array]:
    """Undo `from_weights`."""
    first = matrix.indices[matrix.indptr[:-1]]
    return first, matrix.data.reshape(len(first), -1)


def _interpolation(x: Array, targets: Array) -> sparse.csc_array:
    """Return the matrix, `x` by `targets`, that interpolates."""
    count = min(NEIGHBOURS, len(x))
    following = np.searchsorted(x, targets).clip(1, len(x) - 1)
    first = (following - count // 2).clip(0, len(x) - count)
    steps = local_steps(x)[following - 1]
    weights = np.empty((len(targets), count))
    for start in range(0, len(targets), _BLOCK):
        some = slice(start, start + _BLOCK)
        neighbours = x[first[some, None] + np.arange(count)]
        weights[some] = _weights((neighbours - targets[some, None]) / steps[some, None])
    return from_weights(first, weights, len(x))


def _weights(offsets: Array) -> Array:
    """Return the weights of points that lie so many steps from a target, a row for each target.

    This is kriging, with the conditions that a constant and a slope come through exactly.
    """
    targets, count = offsets.shape
    apart = offsets[:, :, None] - offsets[:, None, :]
    trends = np.stack([np.ones_like(offsets), offsets], axis=1)
    nearest = np.abs(offsets).min(axis=1)[:, None, None]
    smoothing = _SMOOTHING + _SMOOTHING_IN_GAPS * nearest**2

    system = np.zeros((targets, count + 2, count + 2))
    system[:, :count, :count] = smoothing * np.eye(count) - np.sqrt(apart**2 + _ROUNDNESS**2)
    system[:, count:, :count] = trends
    system[:, :count, count:] = trends.mT
    wanted = np.zeros((targets, count + 2, 1))
    wanted[:, :count, 0] = -np.sqrt(offsets**2 + _ROUNDNESS**2)
    wanted[:, count] = 1
    return np.linalg.solve(system, wanted)[:, :count, 0]
