"""Drawing a recipe's peaks at random, with their true transforms."""

import math

import numpy as np

from ..base.axis import Axis
from ..base.lineshapes import PARTS, check_lineshapes, peak
from ..base.validation import Array, InputError
from .recipe import Recipe, centre_bounds, width_bounds


def no_peak_fits(recipe: Recipe, axis: Axis) -> InputError:
    """Return the error for bounds that leave nothing to draw."""
    low, high = width_bounds(recipe, axis)
    grid = " at a whole number of points" if recipe.grid == "integer" else ""
    rule = "the centre bounds" if recipe.centre else f"a margin of {recipe.margin:g} FWHM"
    return InputError(
        f"The bounds leave no peak: none of width {low:.4g} to {high:.4g}{grid} fits {rule} on "
        f"an axis of {axis}. Lower the narrowest width or widen the range of centres."
    )


def random_places(
    recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator, *, logarithmic: bool
) -> tuple[Array, Array, Array]:
    """Draw (lineshape, centre, width) evenly over the recipe's region, by rejection."""
    names = np.array(check_lineshapes(recipe.lineshape))
    low, high = width_bounds(recipe, axis)
    limits = np.array([centre_bounds(recipe, axis, s, np.array(low)) for s in names])
    first, last = limits[:, 0].min(), limits[:, 1].max()
    kept: list[Array] = []
    tried = found = 0
    while found < count:
        if first > last or (tried > 100_000 and found < tried / 1000):
            raise no_peak_fits(recipe, axis)
        size = max(2 * count, 256)
        shape = rng.integers(len(names), size=size)
        centre = rng.uniform(first, last, size)
        if logarithmic:
            width = np.exp(rng.uniform(math.log(low), math.log(high), size))
        else:
            width = rng.uniform(low, high, size)
        bounds = np.array([centre_bounds(recipe, axis, s, width) for s in names])
        lowest, highest = bounds[shape, :, np.arange(size)].T
        kept.append(np.array([shape, centre, width])[:, (lowest <= centre) & (centre <= highest)])
        tried, found = tried + size, found + kept[-1].shape[1]
    shapes, centres, widths = np.hstack(kept)[:, :count]
    return names[shapes.astype(int)], centres, widths


def random_peaks(
    recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator, *, logarithmic: bool
) -> tuple[Array, Array]:
    """Draw single peaks of height 1 and their transforms, on the sorted axis."""
    places = random_places(recipe, axis, count, rng, logarithmic=logarithmic)
    return render(recipe, axis, *places, rng)


def render(
    recipe: Recipe, axis: Axis, shape: Array, centre: Array, width: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Evaluate the given peaks, each as one of the recipe's parts, chosen at random."""
    part = rng.choice(PARTS[recipe.part], len(centre))
    f, g = np.empty((2, len(centre), axis.n))
    for s in np.unique(shape):
        for p in PARTS[recipe.part]:
            rows = (shape == s) & (part == p)
            f[rows], g[rows] = peak(s, p, axis.x, centre[rows], width[rows], recipe.voigt_ratio)
    return f, g
