"""A recipe's training peaks, listed once each with a weight.

The weights are a quadrature rule for the recipe's distribution, so a sum over these peaks is
what an endless random sample would average to.
"""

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
#: Radians per width above which a lineshape's Fourier transform is lost in rounding.
_BANDWIDTH = {"gaussian": 8.2, "voigt": 8.2, "lorentzian": 34.0, "sinc": 2.5}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class SameWidth(NamedTuple):
    """Peaks of one lineshape and width, with centres from `first` to `last`."""

    lineshape: str
    width: float
    first: float
    last: float
    weight: float


def gauss_rule(low: float, high: float, spacing: float) -> tuple[Array, Array]:
    """Return nodes about `spacing` apart, and weights that average over [low, high]."""
    if low == high:
        return np.array([low]), np.ones(1)
    panels = math.ceil((high - low) / (len(_NODES) * spacing))
    unit = (np.arange(panels)[:, None] + (1 + _NODES) / 2).ravel() / panels
    return low + (high - low) * unit, np.tile(_WEIGHTS, panels) / (2 * panels)


def by_width(recipe: Recipe, axis: Axis) -> list[SameWidth]:
    """List the recipe's widths, with weights that sum to 1."""
    low, high = width_bounds(recipe, axis)
    if low < axis.step / 10 or high > 100 * axis.span:
        raise InputError(
            f"Widths of {low:.4g} to {high:.4g} do not suit an axis of {axis}: they must lie "
            "between a tenth of a step and 100 windows. Widths are in the axis's units."
        )
    if recipe.centre and (
        recipe.centre[0] < axis.x[0] - 2 * axis.span
        or recipe.centre[1] > axis.x[-1] + 2 * axis.span
    ):
        raise InputError(
            f"Centres of {recipe.centre[0]:.6g} to {recipe.centre[1]:.6g} reach more than two "
            f"windows beyond an axis of {axis}. Centres are in the axis's units."
        )
    integer = recipe.grid == "integer"
    if integer:
        widths = axis.step * np.arange(*_whole(low / axis.step, high / axis.step))
        shares = np.ones(len(widths))
    else:
        logs, shares = gauss_rule(math.log(low), math.log(high), 0.22)
        widths = np.exp(logs)
    groups = []
    for name in check_lineshapes(recipe.lineshape):
        bounds = centre_bounds(recipe, axis, name, widths)
        for width, share, first, last in zip(widths, shares, *bounds, strict=True):
            if integer:
                start, stop = _whole(*(np.array([first, last]) - axis.x[0]) / axis.step)
                first, last = axis.x[0] + axis.step * np.array([start, stop - 1])
                extent = stop - start
            else:
                extent = 1 if recipe.centre else last - first
            if extent > 0:
                groups.append(SameWidth(name, width, first, last, share * extent))
    if not groups:
        raise no_peak_fits(recipe, axis)
    total = sum(group.weight for group in groups)
    return [group._replace(weight=group.weight / total) for group in groups]


def _whole(low: float, high: float) -> tuple[int, int]:
    """Return the start and stop of the whole numbers in [low, high], forgiving rounding."""
    return math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1


def centres(group: SameWidth, recipe: Recipe, axis: Axis) -> tuple[Array, Array]:
    """Return a group's centres and their weights."""
    if recipe.grid != "integer":
        nodes, weights = gauss_rule(group.first, group.last, group.width / 2)
        return nodes, weights * group.weight
    # As a function of its centre, a peak is a polynomial of this degree to within rounding.
    # The Gauss rule for evenly spaced points then gives their exact sum from far fewer.
    count = round((group.last - group.first) / axis.step) + 1
    degree = int(_BANDWIDTH[group.lineshape] * (group.last - group.first) / group.width / 2) + 16
    if degree > min(0.7 * count, 1000):
        return np.linspace(group.first, group.last, count), np.full(count, group.weight / count)
    j = np.arange(1.0, degree)
    nodes, vectors = eigh_tridiagonal(
        np.zeros(degree), j / 2 * np.sqrt((count**2 - j**2) / (4 * j**2 - 1))
    )
    return (group.first + group.last) / 2 + axis.step * nodes, group.weight * vectors[0] ** 2


def is_symmetric(recipe: Recipe, axis: Axis) -> bool:
    """Whether the training set is its own mirror image."""
    return axis.uniform and (
        recipe.centre is None or abs(sum(recipe.centre) - axis.x[0] - axis.x[-1]) < 1e-9 * axis.step
    )


def weighted_pairs(recipe: Recipe, axis: Axis) -> Iterator[tuple[Array, Array]]:
    """Yield blocks of F and G for peaks of height 1, each row scaled by the root of its weight.

    Of a symmetric set only one half comes, at twice the weight.
    """
    groups, parts = by_width(recipe, axis), PARTS[recipe.part]
    integer = recipe.grid == "integer"
    count = sum((r.last - r.first) / (axis.step if integer else r.width / 2) for r in groups)
    if count * len(parts) * axis.n > MAX_VALUES:
        raise InputError(
            f"This recipe lists {count * len(parts):,.0f} peaks of {axis.n:,} points, past the "
            f"limit of {MAX_VALUES:,} values. Use the continuous grid, or wider narrowest peaks."
        )
    symmetric = is_symmetric(recipe, axis)
    for group in groups:
        where, weight = centres(group, recipe, axis)
        if symmetric:
            half = (len(where) + 1) // 2
            weight = weight[:half] * np.where(np.arange(half) < len(where) // 2, 2, 1)
            where = where[:half]
        root = np.sqrt(weight / len(parts))[:, None]
        for start in range(0, len(where), 512):
            rows = slice(start, start + 512)
            u = (axis.x - where[rows, None]) / group.width
            even, odd = profile(group.lineshape, u, recipe.voigt_ratio)
            even, odd = even * root[rows], odd * root[rows]
            for part in parts:
                yield as_pair(part, even, odd)
