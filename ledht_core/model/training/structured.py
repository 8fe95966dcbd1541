"""Training for long, uniform axes: the Maclaurin kernel plus a correction of low rank.

What the Maclaurin sum misses is the transform of the signal outside the window. That is smooth
inside it, so a few dozen output vectors span it. The best estimate of it weighs the spectrum
finely near the edges and coarsely in the middle, so a few hundred hat functions span the input.
The least-squares problem is solved exactly within those two spans.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft, linalg, sparse

from ...base.axis import Axis
from ...base.classical import maclaurin, maclaurin_kernel
from ...base.lineshapes import PARTS, profile
from ...base.validation import Array
from ..operators import Toeplitz
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .dense import peaks_only
from .errors import error_model
from .moments import Accumulator, Moments, needs_qr, relative_noise, solve
from .peaks import SameWidth, by_width

#: The running sums behind the hat functions round at about this level.
MIN_NOISE = 1e-6
#: Knots lie this share of their distance from the nearer edge apart, or one point if more.
GRADING = 1 / 24


def obstacle(recipe: Recipe, axis: Axis) -> str | None:
    """Say what rules this form out, if anything does."""
    if not axis.uniform:
        return "the axis is not uniform (narrow the window, or resample it)"
    if axis.n < 64:
        return "the axis has fewer than 64 points"
    if recipe.denoise:
        return "the recipe denoises"
    if recipe.kernel != "maclaurin" or recipe.grid != "continuous":
        return "the recipe uses the DHT kernel or the integer grid"
    if relative_noise(recipe) < MIN_NOISE:
        return f"the recipe's noise is below {MIN_NOISE:g}"
    return None


def train(recipe: Recipe, axis: Axis) -> tuple[Toeplitz, ErrorModel]:
    """Return the transform and its errors."""
    moments, hats, whiten, outputs = _compress(peaks_only(recipe), axis, needs_qr(recipe))
    ones = hats.sum(axis=0) @ whiten
    ones_target = -outputs @ maclaurin(np.ones(axis.n))
    weights = solve(moments, recipe, ones, ones_target)
    correction = moments.basis @ weights
    errors = error_model(
        recipe,
        moments,
        weights=weights,
        correction=correction,
        ones=ones,
        leak=ones @ correction - ones_target,
    )
    return (
        Toeplitz(maclaurin_kernel(axis.n), hats @ (whiten @ correction), outputs),
        ErrorModel(
            errors.modes @ outputs,
            errors.rest @ outputs**2,
            (hats @ (whiten @ errors.probes.T)).T,
        ),
    )


@lru_cache(maxsize=2)
def _compress(
    recipe: Recipe, axis: Axis, precise: bool
) -> tuple[Moments, sparse.csr_array, Array, Array]:
    n, parts = axis.n, PARTS[recipe.part]
    groups = by_width(recipe, axis)
    near = _graded(n // 2 - 2, GRADING)
    knots = np.unique(np.concatenate([near, n - 1 - near]))
    hats = hat_functions(knots, np.arange(n))
    whiten = linalg.inv(linalg.cholesky((hats.T @ hats).toarray()))
    outputs = _outside_basis(n)

    lowest = math.floor((min(group.first for group in groups) - axis.x[0]) / axis.step)
    highest = math.ceil((max(group.last for group in groups) - axis.x[0]) / axis.step)
    lags = np.arange(-highest, n - lowest)
    size = fft.next_fast_len(len(lags))
    # With z = even + i·odd, ℋ{z} = −i z, so the residuals of both parts are the correlation of
    # z with one complex vector for each output vector v: (g − f D)·v = z·(−i v + v D).
    filters = size * fft.ifft(maclaurin(outputs) - 1j * outputs, size)

    rows = Accumulator(len(knots), len(outputs), precise=precise)
    for group in groups:
        even, odd = profile(group.lineshape, lags * axis.step / group.width, recipe.voigt_ratio)
        z = even + 1j * odd
        where, weight = _centres(group, axis)
        start = highest - where
        root = np.sqrt(weight / len(parts))[:, None]
        inputs = root * _hat_sums(z, start, knots)
        spectrum = fft.fft(z, size)
        targets = root * np.hstack(
            [
                fft.ifft(spectrum * some, overwrite_x=True, workers=-1)[:, start].T
                for some in np.array_split(filters, len(filters) // 4)
            ]
        )
        for part in parts:
            take = np.real if part == "even" else np.imag
            rows.add(take(inputs) @ whiten, take(targets))
    return rows.moments(), hats, whiten, outputs


def _graded(limit: float, ratio: float, least: float = 1) -> Array:
    """Return whole numbers from 0 to `limit`, a share `ratio` of their size apart."""
    points = [0]
    while (following := points[-1] + int(max(1, least, ratio * points[-1]))) <= limit:
        points.append(following)
    return np.array(points)


def hat_functions(knots: Array, x: Array) -> sparse.csr_array:
    """Return the matrix, points by knots, that interpolates linearly from `knots` to `x`."""
    left = np.searchsorted(knots, x, side="right").clip(1, len(knots) - 1) - 1
    share = (x - knots[left]) / (knots[left + 1] - knots[left])
    row = np.tile(np.arange(len(x)), 2)
    entries = np.concatenate([1 - share, share]), (row, np.concatenate([left, left + 1]))
    return sparse.csr_array(entries, shape=(len(x), len(knots)))


def _outside_basis(n: int) -> Array:
    """Return orthonormal rows that span the Maclaurin sums of smooth signals outside."""
    index = np.arange(n)
    # A smooth signal that starts at the edge, at each of many scales, and the first few points
    # outside one by one, since the kernel treats odd and even points differently.
    distance = index + 1 + np.concatenate([np.arange(6), np.geomspace(6, 30 * n, 48)])[:, None]
    smooth = 1 / distance
    side = np.vstack([smooth, (smooth * (-1.0) ** index)[:24]])
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    samples = np.vstack([side, side[:, ::-1]])
    power, vectors = linalg.eigh(samples @ samples.T)
    leading = vectors[:, power > 1e-9 * power[-1]].T @ samples
    # The sum of a constant is included exactly, so that an offset can cancel to rounding.
    return linalg.qr(np.vstack([maclaurin(np.ones(n)), leading]).T, mode="economic")[0].T


def _centres(group: SameWidth, axis: Axis) -> tuple[Array, Array]:
    """Return whole-point centres, close together near the edges, and weights for the group."""
    first, last = (np.array([group.first, group.last]) - axis.x[0]) / axis.step
    low, high = math.floor(first), math.ceil(last)
    if first == last or low == high:
        return np.array([round(first)]), np.array([group.weight])
    away = _graded(3 * axis.n, GRADING / 2, group.width / axis.step / 8)
    inward = away[away < axis.n / 2]
    nodes = np.concatenate([inward, axis.n - 1 - inward, -away, axis.n - 1 + away])
    nodes = np.unique(np.concatenate([nodes.clip(low, high), [low, high]]))
    # Each node stands for the centres that are nearer to it than to any other.
    cells = np.concatenate([[first], (nodes[1:] + nodes[:-1]) / 2, [last]]).clip(first, last)
    return nodes, group.weight * np.diff(cells) / (last - first)


def _hat_sums(z: Array, start: Array, knots: Array) -> Array:
    """Return Σⱼ z[start + j] · hat(j) for each start and each hat function.

    A hat's second difference is zero except at its knots, so each sum needs only the twice
    accumulated template there.
    """
    once = np.concatenate([[0], np.cumsum(z)])
    twice = np.cumsum(once)
    slopes = np.diff(twice[start[:, None] + knots], axis=1) / np.diff(knots)
    ends = once[start[:, None]], slopes, once[start[:, None] + knots[-1] + 1]
    return np.diff(np.hstack(ends), axis=1)
