"""Seeded sets of synthetic spectra with their true transforms."""

import math
from dataclasses import dataclass

import numpy as np

from .axis import Axis
from .lineshapes import PARTS, check_lineshapes, peak
from .recipe import Recipe, centre_bounds, width_bounds
from .validation import Array, InputError, check_bounds, check_count, check_number


def no_peak_fits(recipe: Recipe, axis: Axis) -> InputError:
    """Return the error for bounds that leave nothing to draw."""
    low, high = width_bounds(recipe, axis)
    grid = " at a whole number of points" if recipe.grid == "integer" else ""
    rule = "the centre bounds" if recipe.centre else f"a margin of {recipe.margin:g} FWHM"
    return InputError(
        f"The bounds leave no peak: none of width {low:.4g} to {high:.4g}{grid} fits {rule} on "
        f"an axis of {axis}. Lower the narrowest width or widen the range of centres."
    )


@dataclass(frozen=True, kw_only=True)
class TestSet:
    """Spectra to score a transform on. The defaults are the paper's multi-peak set (Fig. 3).

    Widths and amplitudes are uniform between their bounds, and centres are uniform over the
    places that `margin` and `reach` allow, as in `Recipe`. `noise` and `offset` are standard
    deviations; the truth is free of both.
    """

    __test__ = False  # Its name would make pytest collect it.

    lineshape: str | tuple[str, ...] = "gaussian"
    part: str = "odd"
    peaks: tuple[int, int] = (1, 15)
    width: tuple[float, float] = (4, 26)
    amplitude: tuple[float, float] = (1, 2)
    margin: float = 0.5
    reach: float = 0.0
    noise: float = 0.0
    offset: float = 0.0
    count: int = 300
    seed: int = 0

    def __post_init__(self) -> None:
        self.region()
        check_bounds("amplitude", self.amplitude)
        check_bounds("peaks", [check_count("peaks", k, 1, 1000) for k in self.peaks])
        check_number("noise", self.noise, 0)
        check_number("offset", self.offset, 0)
        check_count("count", self.count, 1, 1_000_000)
        check_count("seed", self.seed, 0, 2**32)

    def region(self) -> Recipe:
        """Return a recipe with this set's lineshapes, widths and centres."""
        return Recipe(
            lineshape=self.lineshape,
            part=self.part,
            width=self.width,
            margin=self.margin,
            reach=self.reach,
        )

    def draw(self, x: Array) -> tuple[Array, Array]:
        """Return spectra F and their true transforms G at positions `x`, each (count, N)."""
        axis, rng = Axis(x), np.random.default_rng(self.seed)
        numbers = rng.integers(*self.peaks, size=self.count, endpoint=True)
        f, g = np.zeros((2, self.count, axis.n))
        for k in range(numbers.max()):
            rows = np.flatnonzero(numbers > k)
            one, transform = random_peaks(self.region(), axis, len(rows), rng, logarithmic=False)
            height = rng.uniform(*self.amplitude, size=(len(rows), 1))
            f[rows] += height * one
            g[rows] += height * transform
        f += rng.normal(0, self.offset, (self.count, 1))
        if self.noise:
            f += rng.normal(0, self.noise, f.shape)
        return axis.unsort(f), axis.unsort(g)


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
