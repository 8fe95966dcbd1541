"""Figures that describe a model, for the dashboard and the report."""

import numpy as np

from ..base.axis import Axis
from ..base.classical import Transform, kernel_matrix
from ..base.lineshapes import check_lineshapes
from ..base.validation import Array
from ..model.recipe import Recipe, centre_bounds, width_bounds
from ..study.scores import error_map
from ..study.synthetic import TestSet
from .base import Figure
from .scores import error_maps, matrices


def region_outline(recipe: Recipe, axis: Axis, lineshape: str) -> tuple[Array, Array]:
    """Return the closed outline, as centres and widths, of a recipe's training peaks."""
    names = check_lineshapes(recipe.lineshape)
    widths = np.geomspace(*width_bounds(recipe, axis), 60)
    first, last = centre_bounds(recipe, axis, lineshape if lineshape in names else names[0], widths)
    fits = first <= last
    first, last, widths = first[fits], last[fits], widths[fits]
    return np.concatenate([first, last[::-1], first[:1]]), np.concatenate(
        [widths, widths[::-1], widths[:1]]
    )


def map_figure(transforms: dict[str, Transform], recipe: Recipe, x: Array, test: TestSet) -> Figure:
    """Map two methods' errors on single peaks of the test set's shape and noise."""
    axis, lineshape = Axis(x), check_lineshapes(test.lineshape)[0]
    widths = np.geomspace(axis.step, axis.span / 2.5, 22)
    centres = np.linspace(axis.x[0] - axis.span / 10, axis.x[-1] + axis.span / 10, 49)
    part = "even" if test.part == "both" else test.part
    maps = {
        name: error_map(transform, x, lineshape, part, widths, centres, test.noise)
        for name, transform in transforms.items()
    }
    return error_maps(maps, widths, centres, region_outline(recipe, axis, lineshape))


def matrix_figure(x: Array, matrix: Array, pinned: Array | None = None) -> Figure:
    """Show a matrix on the ascending axis `x` beside a pinned one, or else beside the DHT's."""
    other = {"DHT": kernel_matrix("dht", Axis(x))} if pinned is None else {"Pinned": pinned}
    return matrices(x, {"LeDHT": matrix, **other})
