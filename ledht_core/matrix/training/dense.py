"""Exact training of a full N × N matrix."""

from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from ...base.axis import Axis
from ...base.classical import kernel_matrix
from ...base.validation import Array
from ..operators import Dense
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .errors import error_model
from .moments import Accumulator, Moments, needs_qr, solve
from .peaks import is_symmetric, weighted_pairs

MAX_POINTS = 4096


def train(recipe: Recipe, axis: Axis, matrix: Array | None = None) -> tuple[Dense, ErrorModel]:
    """Return the least-squares matrix and its errors, or the errors of the `matrix` given."""
    moments = peak_moments(recipe, axis)
    classical = kernel_matrix(recipe.kernel, axis)
    ones = np.ones(axis.n)
    # Learn H − D from g − f D. Noise carried through D then has a target of zero.
    residual = _less(moments, classical)
    if matrix is None:
        if recipe.denoise:
            matrix = moments.basis @ solve(moments, recipe, ones, 0 * ones)
        else:
            matrix = classical + moments.basis @ solve(residual, recipe, ones, -ones @ classical)
        if is_symmetric(recipe, axis):
            matrix = (matrix - matrix[::-1, ::-1]) / 2
    # The noise that a denoising matrix removes is no error, so its errors are measured from g.
    basis, carried = (moments, 0 * classical) if recipe.denoise else (residual, classical)
    errors = error_model(
        recipe,
        basis,
        weights=moments.basis.T @ (matrix - carried),
        correction=matrix - classical,
        ones=ones,
        leak=ones @ matrix,
    )
    return Dense(matrix), errors


def peak_moments(recipe: Recipe, axis: Axis) -> Moments:
    """Return the moments of the recipe's peaks (f, g), reusing a recent result if there is one."""
    compress = _compress if axis.n <= 2048 else _compress.__wrapped__
    return compress(peaks_only(recipe), axis, needs_qr(recipe))


def peaks_only(recipe: Recipe) -> Recipe:
    """Reset the fields that do not change the training peaks, to make a cache key."""
    return recipe.replace(noise=0, offset=0, amplitude=1, denoise=False, kernel="maclaurin")


@lru_cache(maxsize=2)
def _compress(recipe: Recipe, axis: Axis, precise: bool) -> Moments:
    n, both = axis.n, recipe.part == "both"
    pairs = weighted_pairs(recipe.replace(part="even") if both else recipe, axis)
    if both:  # The odd part's pair is the even part's, turned: (f, g) becomes (−g, f).
        pairs = ((f * np.sqrt(0.5), g * np.sqrt(0.5)) for f, g in pairs)
    if not is_symmetric(recipe, axis):
        whole = Accumulator(n, n, precise=precise)
        for f, g in pairs:
            whole.add(f, g)
        if both:
            whole.add_turned()
        return whole.moments()
    # The transform takes even to odd and odd to even: two problems of half the size.
    to_odd = Accumulator((n + 1) // 2, n // 2, precise=precise)
    to_even = Accumulator(n // 2, (n + 1) // 2, precise=precise)
    for f, g in pairs:
        (f_even, f_odd), (g_even, g_odd) = fold(f), fold(g)
        to_odd.add(f_even, g_odd)
        if both:
            to_odd.add(-g_even, f_odd)
        else:
            to_even.add(f_odd, g_even)
    a, b = to_odd.moments(), (to_odd.turned() if both else to_even).moments()
    even, odd = fold(np.eye(n))
    targets = np.hstack([odd, even])
    return Moments(
        np.concatenate([a.power, b.power]),
        np.hstack([even @ a.basis, odd @ b.basis]),
        np.vstack([a.cross @ odd.T, b.cross @ even.T]),
        targets @ block_diag(a.target, b.target) @ targets.T,
    )


def fold(f: Array) -> tuple[Array, Array]:
    """Return the even and odd halves of each row, in orthonormal coordinates."""
    n = f.shape[1]
    half = (n + 1) // 2
    left, right = f[:, :half], f[:, ::-1][:, :half]
    even, odd = left + right, left - right
    even *= np.sqrt(0.5)
    odd *= np.sqrt(0.5)
    if n % 2:
        even[:, -1] = left[:, -1]
    return even, odd[:, : n // 2]


def _less(moments: Moments, classical: Array) -> Moments:
    """Turn the moments of (f, g) into those of (f, g − f D)."""
    rotated = moments.basis.T @ classical
    cross = moments.cross - moments.power[:, None] * rotated
    shared = rotated.T @ (moments.cross + cross)
    return moments._replace(cross=cross, target=moments.target - (shared + shared.T) / 2)
