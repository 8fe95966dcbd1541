"""A recipe's training peaks, listed once each with a share.

The shares are a quadrature rule for the recipe's distribution, so a sum over these peaks is
what an endless random sample would average to.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ...base.axis import Axis
from ...base.lineshapes import PARTS, as_pair, check_lineshapes, profile
from ...base.validation import Array, InputError
from ..random_peaks import no_peak_fits
from ..recipe import Recipe, centre_bounds, width_bounds

#: Peaks × points, beyond which training is refused.
MAX_VALUES = 1_500_000_000
#: Peaks are computed in blocks of about this many values, which fit the processor's cache.
_BLOCK_VALUES = 2**16
#: The spacing of the quadrature's nodes: in the logarithm of the width, and in widths.
_WIDTH_SPACING = 0.22
CENTRE_SPACING = 0.5
#: One panel of that quadrature, on −1 … 1.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
#: Radians per width above which a lineshape's Fourier transform is lost in rounding.
_BANDWIDTH = {"gaussian": 8.2, "voigt": 8.2, "lorentzian": 34.0, "sinc": 2.5}
#: A Gauss rule for whole points has this many spare nodes. It is used if it has no more than this
#: share of the points, and this many nodes.
_SPARE_NODES = 16
_WORTHWHILE = 0.7
_MOST_NODES = 1000
#: A position this many steps from a whole number of them differs only by floating-point error.
_WHOLE = 1e-9


class SameWidth(NamedTuple):
    """Peaks of one lineshape and width, with centres from `first` to `last`."""

    lineshape: str
    width: float
    first: float
    last: float
    #: Of the whole training set.
    share: float


class Pairs(NamedTuple):
    """Rows of F and G, for peaks of height 1, and each row's share of the training set."""

    f: Array
    g: Array
    shares: Array


def training_pairs(recipe: Recipe, axis: Axis) -> Iterator[Pairs]:
    """Yield the training set in blocks. Of a symmetric one only half comes, at twice the share."""
    groups = by_width(recipe, axis)
    _check_size(groups, recipe, axis)
    parts = PARTS[recipe.part]
    block = max(1, _BLOCK_VALUES // axis.n)
    for lineshape, alike in itertools.groupby(groups, lambda group: group.lineshape):
        where, widths, shares = np.hstack([_listed(group, recipe, axis) for group in alike])
        for start in range(0, len(where), block):
            rows = slice(start, start + block)
            u = (axis.x - where[rows, None]) / widths[rows, None]
            even, odd = profile(lineshape, u, recipe.voigt_ratio)
            for part in parts:
                yield Pairs(*as_pair(part, even, odd), shares[rows] / len(parts))


def _listed(group: SameWidth, recipe: Recipe, axis: Axis) -> Array:
    """Return three rows: the centre, the width and the share of each of a group's peaks."""
    where, shares = centres(group, recipe, axis)
    if is_symmetric(recipe, axis):
        where, shares = _first_half(where, shares)
    return np.array([where, np.full(len(where), group.width), shares])


def by_width(recipe: Recipe, axis: Axis) -> list[SameWidth]:
    """List the recipe's widths, with shares that sum to 1."""
    _check_bounds(recipe, axis)
    low, high = width_bounds(recipe, axis)
    if recipe.grid == "integer":
        steps = _whole_numbers(low / axis.step, high / axis.step)
        widths = axis.step * np.arange(steps.start, steps.stop)
        shares = np.ones(len(widths))
    else:
        logs, shares = gauss_rule(math.log(low), math.log(high), _WIDTH_SPACING)
        widths = np.exp(logs)

    groups = []
    for name in check_lineshapes(recipe.lineshape):
        firsts, lasts = centre_bounds(recipe, axis, name, widths)
        for width, share, first, last in zip(widths, shares, firsts, lasts, strict=True):
            group = _with_room(SameWidth(name, width, first, last, share), recipe, axis)
            if group.share > 0:
                groups.append(group)
    if not groups:
        raise no_peak_fits(recipe, axis)
    total = sum(group.share for group in groups)
    return [group._replace(share=group.share / total) for group in groups]


def _with_room(group: SameWidth, recipe: Recipe, axis: Axis) -> SameWidth:
    """Return the group with its share in proportion to the room that its centres have."""
    if recipe.grid == "integer":
        start = axis.x[0]
        points = _whole_numbers((group.first - start) / axis.step, (group.last - start) / axis.step)
        return group._replace(
            first=start + axis.step * points.start,
            last=start + axis.step * (points.stop - 1),
            share=group.share * len(points),
        )
    if recipe.centre:  # Every width has the same room, which may be a single place.
        return group
    return group._replace(share=group.share * (group.last - group.first))


def centres(group: SameWidth, recipe: Recipe, axis: Axis) -> tuple[Array, Array]:
    """Return a group's centres and their shares."""
    if recipe.grid == "integer":
        nodes, weights = _rule_for_whole_points(group, axis.step)
    else:
        nodes, weights = gauss_rule(group.first, group.last, CENTRE_SPACING * group.width)
    return nodes, group.share * weights


def gauss_rule(low: float, high: float, spacing: float) -> tuple[Array, Array]:
    """Return nodes about `spacing` apart, and weights that average over [low, high]."""
    if low == high:
        return np.array([low]), np.ones(1)
    panels = math.ceil((high - low) / (len(_NODES) * spacing))
    places = np.arange(panels)[:, None] + (1 + _NODES) / 2
    weights = np.full(places.shape, _WEIGHTS / (2 * panels))
    return low + (high - low) * places.ravel() / panels, weights.ravel()


def _rule_for_whole_points(group: SameWidth, step: float) -> tuple[Array, Array]:
    """Return nodes and weights that average a peak over centres one step apart.

    As a function of its centre, a peak is a polynomial to within rounding. The Gauss rule for
    evenly spaced points then gives their exact sum from far fewer.
    """
    length = group.last - group.first
    count = round(length / step) + 1
    needed = int(_BANDWIDTH[group.lineshape] * length / group.width / 2) + _SPARE_NODES
    if needed > min(_WORTHWHILE * count, _MOST_NODES):
        return np.linspace(group.first, group.last, count), np.full(count, 1 / count)
    # Golub and Welsch's method, with the recurrence of the discrete Chebyshev polynomials.
    j = np.arange(1.0, needed)
    recurrence = j / 2 * np.sqrt((count**2 - j**2) / (4 * j**2 - 1))
    nodes, vectors = eigh_tridiagonal(np.zeros(needed), recurrence)
    return (group.first + group.last) / 2 + step * nodes, vectors[0] ** 2


def is_symmetric(recipe: Recipe, axis: Axis) -> bool:
    """Whether the training set is its own mirror image."""
    if not axis.uniform:
        return False
    if recipe.centre is None:
        return True
    below = recipe.centre[0] - axis.x[0]
    above = axis.x[-1] - recipe.centre[1]
    return bool(abs(below - above) < _WHOLE * axis.step)


def _first_half(where: Array, shares: Array) -> tuple[Array, Array]:
    """Return the centres up to the middle, each with the share of its mirror image too."""
    half = (len(where) + 1) // 2
    doubled = 2 * shares[:half]
    if len(where) % 2:
        doubled[-1] /= 2  # The middle one is its own mirror image.
    return where[:half], doubled


def _whole_numbers(low: float, high: float) -> range:
    """Return the whole numbers in [low, high], forgiving rounding."""
    return range(math.ceil(low - _WHOLE), math.floor(high + _WHOLE) + 1)


def _check_bounds(recipe: Recipe, axis: Axis) -> None:
    """Refuse widths and centres that must have been meant for another axis."""
    low, high = width_bounds(recipe, axis)
    narrowest = axis.step / 10
    widest = 100 * axis.span
    if low < narrowest or high > widest:
        raise InputError(
            f"Widths of {low:.4g} to {high:.4g} do not suit an axis of {axis}: they must lie "
            "between a tenth of a step and 100 windows. Widths are in the axis's units."
        )
    lowest = axis.x[0] - 2 * axis.span
    highest = axis.x[-1] + 2 * axis.span
    if recipe.centre and (recipe.centre[0] < lowest or recipe.centre[1] > highest):
        raise InputError(
            f"Centres of {recipe.centre[0]:.6g} to {recipe.centre[1]:.6g} reach more than two "
            f"windows beyond an axis of {axis}. Centres are in the axis's units."
        )


def _check_size(groups: list[SameWidth], recipe: Recipe, axis: Axis) -> None:
    count = 0.0
    for group in groups:
        spacing = axis.step if recipe.grid == "integer" else CENTRE_SPACING * group.width
        count += len(PARTS[recipe.part]) * (group.last - group.first) / spacing
    if count * axis.n > MAX_VALUES:
        raise InputError(
            f"This recipe lists {count:,.0f} peaks of {axis.n:,} points, past the "
            f"limit of {MAX_VALUES:,} values. Use the continuous grid, or wider narrowest peaks."
        )


def peaks_only(recipe: Recipe) -> Recipe:
    """Reset the fields that do not change the training peaks, to make a cache key."""
    return recipe.replace(
        noise=0, offset=0, amplitude=1, denoise=False, kernel="maclaurin", loss="mean"
    )
