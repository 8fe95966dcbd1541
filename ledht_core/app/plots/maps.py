"""Pairs of heat maps that describe a model, for the dashboard and the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.classical import Transform
from ...base.lineshapes import check_lineshapes
from ...base.validation import Array
from ...datasets.synthetic import TestSet
from ...matrix.recipe import Recipe, centre_bounds, width_bounds
from ...study.scores import error_map
from .base import RIGHT, Figure, Trace, axis, beside, line

_DIVERGING = ("#053061", "#67a9cf", "#fff", "#ef8a62", "#67001f")
#: An error map has this many widths, up to this share of the window.
_WIDTHS = 22
_WIDEST = 0.4
#: And this many centres, which reach this share of the window beyond each edge.
_CENTRES = 49
_BEYOND = 0.1
#: An exact result is drawn as this error.
_LEAST_ERROR = 1e-30
#: A matrix is shrunk to about this many blocks on a side.
_BLOCKS = 200
#: A matrix's entries span decades and both signs. Its colours are linear below this size, and
#: logarithmic above it.
_SMALL_ENTRY = 1e-3


def _pair(maps: Mapping[str, Array], axes: Any, colours: Any, **shared: Any) -> Figure:
    """Show two named maps on one scale of colour. `shared` holds what their traces share."""
    traces = [
        {"type": "heatmap", "z": z, "coloraxis": "coloraxis", **shared, **place}
        for z, place in zip(maps.values(), ({}, RIGHT), strict=True)
    ]
    above = {"xref": "paper", "yref": "paper", "y": 1, "xanchor": "center", "yanchor": "bottom"}
    names = [
        {"text": f"<b>{name}</b>", "x": x, "showarrow": False, **above}
        for name, x in zip(maps, (0.225, 0.775), strict=True)
    ]
    return beside(traces, axes, axes, coloraxis=colours, annotations=names)


def _outline(recipe: Recipe, grid: Axis, lineshape: str) -> Trace:
    """Return the closed outline, over centre and width, of a recipe's training peaks."""
    names = check_lineshapes(recipe.lineshape)
    widths = np.geomspace(*width_bounds(recipe, grid), 60)
    first, last = centre_bounds(recipe, grid, lineshape if lineshape in names else names[0], widths)
    first, last, widths = (values[first <= last] for values in (first, last, widths))
    x = np.r_[first, last[::-1], first[:1]]
    y = np.r_[widths, widths[::-1], widths[:1]]
    trace = line("Training region", x, y, like="Truth", showlegend=False, hoverinfo="skip")
    return trace | {"line": {"color": "#fff", "width": 2}}


def map_figure(
    transforms: Mapping[str, Transform], recipe: Recipe, grid: Axis, test: TestSet, unit: str
) -> Figure:
    """Map two methods' errors on single peaks of the test set's shape and noise."""
    lineshape = check_lineshapes(test.lineshape)[0]
    part = "even" if test.part == "both" else test.part
    widths = np.geomspace(grid.step, _WIDEST * grid.span, _WIDTHS)
    beyond = _BEYOND * grid.span
    centres = np.linspace(grid.x[0] - beyond, grid.x[-1] + beyond, _CENTRES)
    maps = {}
    for name, transform in transforms.items():
        errors = error_map(transform, grid.x, lineshape, part, widths, centres, test.noise)
        maps[name] = np.log10(errors.clip(_LEAST_ERROR))
    axes = (
        axis(f"Centre ({unit})", range=centres[[0, -1]].tolist()),
        axis(f"Width ({unit})", log=True, range=np.log10(widths[[0, -1]]).tolist(), dtick="D2"),
    )
    bar = {"title": {"text": "log₁₀ error", "side": "right"}, "thickness": 12}
    hover = "centre %{x:.4g}, width %{y:.3g}: 10<sup>%{z:.1f}</sup><extra></extra>"
    colours = {"colorscale": "Viridis", "colorbar": bar}
    fig = _pair(maps, axes, colours, x=centres, y=widths, hovertemplate=hover)
    outline = _outline(recipe, grid, lineshape)
    fig["data"] += [outline, outline | RIGHT]
    return fig


def matrix_figure(x: Array, transforms: Mapping[str, Transform], unit: str = "") -> Figure:
    """Show the matrices of two transforms on the ascending axis `x`."""
    # Averaging neighbours shrinks the picture. An even number of them hides the chequerboard of
    # the DHT's zeros.
    size = 2 * max(1, len(x) // (2 * _BLOCKS))
    count = len(x) // size

    def averaged(values: Array) -> Array:
        return values[..., : count * size].reshape(*values.shape[:-1], count, size).mean(axis=-1)

    # The transform of a block of ones is the sum of the matrix's rows there.
    blocks = np.equal.outer(np.arange(count), np.arange(len(x)) // size) / size
    maps = {name: np.arcsinh(averaged(t(blocks)) / _SMALL_ENTRY) for name, t in transforms.items()}
    ticks = np.array([-0.3, -0.03, -0.003, 0, 0.003, 0.03, 0.3])
    bar = {
        "tickvals": np.arcsinh(ticks / _SMALL_ENTRY).tolist(),
        "ticktext": [f"{tick:g}" for tick in ticks],
        "thickness": 12,
    }
    scale = [[k / (len(_DIVERGING) - 1), colour] for k, colour in enumerate(_DIVERGING)]
    colours = {"colorscale": scale, "cmin": -7, "cmax": 7, "colorbar": bar}
    named = f"({unit})" if unit else "position"
    axes = axis(f"Output {named}"), axis(f"Input {named}", autorange="reversed")
    return _pair(maps, axes, colours, x=averaged(x), y=averaged(x), hoverinfo="x+y")
