"""Training for long axes: the Maclaurin kernel plus a correction of low rank.

What the Maclaurin sum misses is the transform of the signal outside the window. That is smooth
inside it, so a few dozen output vectors span it. The best estimate of it weighs the spectrum
finely near the edges and coarsely in the middle, so a few hundred hat functions span the input.
The least-squares problem is solved exactly within those two spans.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import fft, linalg, sparse

from ...base.axis import Axis
from ...base.lineshapes import PARTS, as_pair, profile
from ...base.validation import Array
from ..operators import Toeplitz
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .curved import maclaurin_sum, smooth_curve
from .dense import peaks_only
from .errors import error_model
from .moments import Accumulator, Moments, needs_qr, relative_noise, solve
from .peaks import SameWidth, by_width

#: The running sums behind the hat functions round at about this level.
MIN_NOISE = 1e-6
#: Knots lie this share of their distance from the nearer edge apart, or one point if more.
GRADING = 1 / 24
#: On an uneven axis every peak is computed at every point, which limits its length.
MAX_UNEVEN = 32_768


def obstacle(recipe: Recipe, axis: Axis, stray: float) -> str | None:
    """Say what rules this form out, if points may lie `stray` steps from a smooth curve."""
    if axis.n < 64:
        return "the axis has fewer than 64 points"
    if not axis.uniform and axis.n > MAX_UNEVEN:
        return f"the axis is uneven and over {MAX_UNEVEN:,} points (narrow it, or resample it)"
    if not axis.uniform and smooth_curve(axis)[1] > stray:
        return "the axis has a gap or an irregular spacing (narrow it, or resample it)"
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
    inside = maclaurin_sum(axis)
    ones_target = -outputs @ inside.apply(np.ones((1, axis.n)))[0]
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
        inside.plus(hats @ (whiten @ correction), outputs),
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
    groups, parts = by_width(recipe, axis), PARTS[recipe.part]
    knots = graded_knots(axis.n, GRADING)
    hats = hat_functions(knots, np.arange(axis.n))
    whiten = linalg.inv(linalg.cholesky((hats.T @ hats).toarray()))
    inside = maclaurin_sum(axis)
    outputs = outside_basis(axis, inside)
    # Along an output vector v, the residual g − f D is g·v − f·(v Dᵀ).
    vectors = outputs, inside.transposed().apply(outputs)
    rows, share = Accumulator(len(knots), len(outputs), precise=precise), len(parts) ** -0.5
    peaks = _shifted if axis.uniform else _direct
    for inputs, targets in peaks(recipe, axis, groups, knots, *vectors):
        rows.add(share * inputs @ whiten, share * targets)
    return rows.moments(), hats, whiten, outputs


def _shifted(
    recipe: Recipe, axis: Axis, groups: list[SameWidth], knots: Array, on_g: Array, on_f: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield weighted peaks' hat sums and residuals, by sliding one peak of each width along."""
    lowest = math.floor((min(group.first for group in groups) - axis.x[0]) / axis.step)
    highest = math.ceil((max(group.last for group in groups) - axis.x[0]) / axis.step)
    lags = np.arange(-highest, axis.n - lowest)
    size = fft.next_fast_len(len(lags))
    # With z = even + i·odd, ℋ{z} = −i z, so one complex correlation serves both parts.
    filters = size * fft.ifft(-1j * on_g - on_f, size)
    for group in groups:
        even, odd = profile(group.lineshape, lags * axis.step / group.width, recipe.voigt_ratio)
        z = even + 1j * odd
        where, weight = _centres(group, axis, GRADING / 2)
        start, root, spectrum = highest - where, np.sqrt(weight)[:, None], fft.fft(z, size)
        targets = [
            fft.ifft(spectrum * some, overwrite_x=True, workers=-1)[:, start].T
            for some in np.array_split(filters, len(filters) // 4)
        ]
        both = root * _hat_sums(z, start, knots), root * np.hstack(targets)
        for part in PARTS[recipe.part]:
            take = np.real if part == "even" else np.imag
            yield take(both[0]), take(both[1])


def _direct(
    recipe: Recipe, axis: Axis, groups: list[SameWidth], knots: Array, on_g: Array, on_f: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield the same as `_shifted` on an uneven axis, where no two peaks are alike."""
    x = smooth_curve(axis)[0](np.linspace(-1, 1, axis.n))[:, None]
    hats = hat_functions(knots, np.arange(axis.n)).T.tocsr()
    for group in groups:
        where, weight = _centres(group, axis, GRADING)
        for some in np.array_split(np.arange(len(where)), math.ceil(len(where) * axis.n / 2**16)):
            u = (x - (axis.x[0] + axis.step * where[some])) / group.width
            even, odd = profile(group.lineshape, u, recipe.voigt_ratio)
            root = np.sqrt(weight[some])
            for part in PARTS[recipe.part]:
                f, g = as_pair(part, even, odd)
                yield (root * (hats @ f)).T, (root * (on_g @ g - on_f @ f)).T


def graded_knots(n: int, ratio: float) -> Array:
    """Return points of 0 … n − 1 that lie a share `ratio` of their distance from an edge apart."""
    near = _graded(n // 2 - 2, ratio)
    return np.unique(np.concatenate([near, n - 1 - near]))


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


def outside_basis(axis: Axis, inside: Toeplitz) -> Array:
    """Return orthonormal rows that span the Maclaurin sums of smooth signals outside."""
    n, sides = axis.n, []
    x = axis.x if axis.uniform else smooth_curve(axis)[0](np.linspace(-1, 1, n))
    for edge in (x, x[::-1]):
        steps = (edge - edge[0]) / (edge[1] - edge[0])
        # A smooth signal that starts at the edge, at each of many scales, and the first few points
        # outside one by one, since the kernel treats odd and even points differently.
        beyond = np.concatenate([np.arange(6), np.geomspace(6, 30 * (steps[-1] + 1), 48)])
        smooth = 1 / (steps + 1 + beyond[:, None])
        sides.append(np.vstack([smooth, (smooth * (-1.0) ** np.arange(n))[:24]]))
    samples = np.vstack([sides[0], sides[1][:, ::-1]])
    samples /= np.linalg.norm(samples, axis=1, keepdims=True)
    power, vectors = linalg.eigh(samples @ samples.T)
    leading = vectors[:, power > 1e-9 * power[-1]].T @ samples
    # The sum of a constant is included exactly, so that an offset can cancel to rounding.
    return linalg.qr(np.vstack([inside.apply(np.ones((1, n))), leading]).T, mode="economic")[0].T


def _centres(group: SameWidth, axis: Axis, grading: float) -> tuple[Array, Array]:
    """Return whole-point centres, close together near the edges, and weights for the group."""
    first, last = (np.array([group.first, group.last]) - axis.x[0]) / axis.step
    low, high = math.floor(first), math.ceil(last)
    if first == last or low == high:
        return np.array([round(first)]), np.array([group.weight])
    away = _graded(3 * axis.n, grading, group.width / axis.step / 8)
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
