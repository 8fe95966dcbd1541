"""Drawing a recipe's peaks at random, with their true transforms."""

import math
from typing import NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.lineshapes import PARTS, check_lineshapes, peak
from ..base.validation import Array, InputError
from .recipe import Recipe, centre_bounds, width_bounds

#: At least this many places are drawn at a time.
_LEAST_DRAWN = 256
#: After this many draws, bounds that have passed less than this share are taken to leave no peak.
_PATIENCE = 100_000
_LEAST_PASSED = 1e-3


class Places(NamedTuple):
    """Each peak's lineshape, centre and width."""

    lineshapes: Array
    centres: Array
    widths: Array


def no_peak_fits(recipe: Recipe, axis: Axis) -> InputError:
    """Return the error for bounds that leave nothing to draw."""
    low, high = width_bounds(recipe, axis)
    grid = " at a whole number of points" if recipe.grid == "integer" else ""
    rule = "the centre bounds" if recipe.centre else f"a margin of {recipe.margin:g} FWHM"
    return InputError(
        f"The bounds leave no peak: none of width {low:.4g} to {high:.4g}{grid} fits {rule} on "
        f"an axis of {axis}. Lower the narrowest width or widen the range of centres."
    )


def random_peaks(
    recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator, *, logarithmic: bool
) -> tuple[Array, Array]:
    """Draw single peaks of height 1 and their transforms, on the sorted axis."""
    places = random_places(recipe, axis, count, rng, logarithmic=logarithmic)
    return render(recipe, axis, places, rng)


def random_places(
    recipe: Recipe, axis: Axis, count: int, rng: np.random.Generator, *, logarithmic: bool
) -> Places:
    """Draw evenly over the recipe's region, by rejection. Training's widths are `logarithmic`."""
    names = np.array(check_lineshapes(recipe.lineshape))
    low, high = width_bounds(recipe, axis)
    # The narrowest peaks have the most room.
    rooms = [centre_bounds(recipe, axis, name, np.array(low)) for name in names]
    first = min(lowest for lowest, _ in rooms)
    last = max(highest for _, highest in rooms)
    if first > last:
        raise no_peak_fits(recipe, axis)

    size = max(2 * count, _LEAST_DRAWN)
    batches: list[Places] = []
    found = 0
    while found < count:
        tried = size * len(batches)
        if tried > _PATIENCE and found < _LEAST_PASSED * tried:
            raise no_peak_fits(recipe, axis)
        lineshapes = names[rng.integers(len(names), size=size)]
        centres = rng.uniform(first, last, size)
        if logarithmic:
            widths = np.exp(rng.uniform(math.log(low), math.log(high), size))
        else:
            widths = rng.uniform(low, high, size)
        fits = np.zeros(size, bool)
        for name in names:
            lowest, highest = centre_bounds(recipe, axis, name, widths)
            fits |= (lineshapes == name) & (lowest <= centres) & (centres <= highest)
        batches.append(Places(lineshapes[fits], centres[fits], widths[fits]))
        found += len(batches[-1].centres)
    return Places(*(np.concatenate(column)[:count] for column in zip(*batches, strict=True)))


def render(
    recipe: Recipe, axis: Axis, places: Places, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Evaluate the given peaks, each as one of the recipe's parts, chosen at random."""
    lineshapes, centres, widths = places
    parts = rng.choice(PARTS[recipe.part], len(centres))
    f = np.empty((len(centres), axis.n))
    g = np.empty_like(f)
    for name in np.unique(lineshapes):
        for part in PARTS[recipe.part]:
            rows = (lineshapes == name) & (parts == part)
            pair = peak(name, part, axis.x, centres[rows], widths[rows], recipe.voigt_ratio)
            f[rows], g[rows] = pair
    return f, g
