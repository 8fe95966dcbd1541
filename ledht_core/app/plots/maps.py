"""Pairs of heat maps that describe a model, for the dashboard and the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.classical import Transform, kernel_matrix
from ...base.lineshapes import check_lineshapes
from ...base.validation import Array
from ...datasets.synthetic import TestSet
from ...matrix.recipe import Recipe, centre_bounds, width_bounds
from ...study.scores import error_map
from .base import RIGHT, Figure, Trace, axis, beside, line

_DIVERGING = ("#053061", "#67a9cf", "#fff", "#ef8a62", "#67001f")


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
    x, y = np.r_[first, last[::-1], first[:1]], np.r_[widths, widths[::-1], widths[:1]]
    trace = line("Training region", x, y, like="Truth", showlegend=False, hoverinfo="skip")
    return trace | {"line": {"color": "#fff", "width": 2}}


def map_figure(transforms: dict[str, Transform], recipe: Recipe, x: Array, test: TestSet) -> Figure:
    """Map two methods' errors on single peaks of the test set's shape and noise."""
    grid, lineshape = Axis(x), check_lineshapes(test.lineshape)[0]
    widths = np.geomspace(grid.step, grid.span / 2.5, 22)
    centres = np.linspace(grid.x[0] - grid.span / 10, grid.x[-1] + grid.span / 10, 49)
    peaks = lineshape, "even" if test.part == "both" else test.part, widths, centres, test.noise
    maps = {name: np.log10(error_map(t, x, *peaks).clip(1e-30)) for name, t in transforms.items()}
    axes = (
        axis("Centre (points)", range=centres[[0, -1]].tolist()),
        axis("Width (points)", log=True, range=np.log10(widths[[0, -1]]).tolist(), dtick="D2"),
    )
    bar = {"title": {"text": "log₁₀ error", "side": "right"}, "thickness": 12}
    hover = "centre %{x:.0f}, width %{y:.3g}: 10<sup>%{z:.1f}</sup><extra></extra>"
    colours = {"colorscale": "Viridis", "colorbar": bar}
    fig = _pair(maps, axes, colours, x=centres, y=widths, hovertemplate=hover)
    outline = _outline(recipe, grid, lineshape)
    fig["data"] += [outline, outline | RIGHT]
    return fig


def matrix_figure(x: Array, matrix: Array, pinned: Array | None = None) -> Figure:
    """Show a matrix on the ascending axis `x` beside a pinned one, or else beside the DHT's."""
    other = {"DHT": kernel_matrix("dht", Axis(x))} if pinned is None else {"Pinned": pinned}
    # Averaging neighbours shrinks the picture, and hides the chequerboard of the DHT's zeros.
    size = 2 * max(1, len(x) // 400)
    blocks, kept = (len(x) // size, size), slice(len(x) - len(x) % size)
    where = x[kept].reshape(blocks).mean(axis=1)
    # The entries span decades and both signs, so the scale is asinh.
    maps = {
        name: np.arcsinh(h[kept, kept].reshape(blocks * 2).mean(axis=(1, 3)) / 1e-3)
        for name, h in {"LeDHT": matrix, **other}.items()
    }
    ticks = np.array([-0.3, -0.03, -0.003, 0, 0.003, 0.03, 0.3])
    bar = {"tickvals": np.arcsinh(ticks / 1e-3).tolist(), "ticktext": [f"{t:g}" for t in ticks]}
    scale = [[k / 4, colour] for k, colour in enumerate(_DIVERGING)]
    colours = {"colorscale": scale, "cmin": -7, "cmax": 7, "colorbar": bar | {"thickness": 12}}
    axes = axis("Output position"), axis("Input position", autorange="reversed")
    return _pair(maps, axes, colours, x=where, y=where, hoverinfo="x+y")
