"""Figures of a user's own spectra."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.validation import Array
from .base import COLOURS, RIGHT, Figure, Trace, axis, band, beside, figure, line, plain, stacked


def side_by_side(
    x: Array,
    titles: tuple[str, str, str],
    spectrum: tuple[str, Array],
    results: Mapping[str, Array],
    std: Array,
    truth: tuple[str, Array] | None,
    anchors: Mapping[float, float],
) -> Figure:
    """Show a spectrum above every method's result. `titles` are for x, the input and the result."""
    order = np.argsort(x)
    x, g, std = x[order], results["LeDHT"][order], std[order]
    traces = [
        line(plain(spectrum[0][:40]), x, spectrum[1][order], like="Input"),
        band("± 2σ", x, g - 2 * std, g + 2 * std, like="LeDHT", row=2),
        *(line(name, x, curve[order], row=2) for name, curve in results.items()),
    ]
    if truth:
        traces.append(line(truth[0], x, truth[1][order], like="Truth", row=2))
    if anchors:
        points = np.transpose(list(anchors.items()))
        traces.append(
            line(
                "Anchors",
                *points,
                like="Truth",
                row=2,
                mode="markers",
                marker={"size": 10, "symbol": "diamond"},
            )
        )
    x_axis, top, bottom = (axis(plain(text)) for text in titles)
    return stacked(traces, x_axis, [(top, 1), (bottom, 2.6)], hovermode="closest")


def violins(
    windows: Sequence[Mapping[str, Array]], at: Sequence[float], titles: tuple[str, str]
) -> Figure:
    """Show the spread over windows of each method's value, at each position."""
    traces: list[Trace] = []
    layout = {}
    for k, position in enumerate(at):
        tag = str(k + 1) if k else ""
        domain = [(k + 0.16 * bool(k)) / len(at), (k + 1) / len(at)]
        heading = plain(f"{titles[0]}: {position:g}" if len(at) < 4 else f"{position:g}")
        layout[f"xaxis{tag}"] = axis(heading, domain=domain, anchor=f"y{tag}", showticklabels=False)
        layout[f"yaxis{tag}"] = axis("" if k else titles[1], anchor=f"x{tag}", zeroline=False)
        traces += [
            {
                "type": "violin",
                "name": name,
                "y": np.array([window[name][k] for window in windows]),
                "line": {"color": COLOURS[name], "width": 1.5},
                "meanline": {"visible": True},
                "points": False,
                "spanmode": "hard",
                "legendgroup": name,
                "showlegend": not k,
                "xaxis": f"x{tag}",
                "yaxis": f"y{tag}",
            }
            for name in windows[0]
        ]
    return figure(traces, layout.pop("xaxis"), layout.pop("yaxis"), **layout)


def image(
    values: Array,
    pixel: tuple[int, int],
    x: Array,
    curve: Array,
    std: Array,
    at: float,
    titles: tuple[str, str],
) -> Figure:
    """Show a map at position `at`, beside the result for one of its pixels."""
    order = np.argsort(x)
    x, curve, std = x[order], curve[order], std[order]
    bar = {"x": 0.455, "thickness": 10, "exponentformat": "power"}
    traces = [
        {
            "type": "heatmap",
            "z": values,
            "hoverinfo": "x+y+z",
            "colorscale": "Viridis",
            "colorbar": bar,
        },
        line(
            "Pixel",
            np.array([pixel[1]]),
            np.array([pixel[0]]),
            like="Truth",
            mode="markers",
            showlegend=False,
            hoverinfo="skip",
            marker={"symbol": "square-open", "size": 12, "color": "#fff"},
        ),
        band("± 2σ", x, curve - 2 * std, curve + 2 * std, like="LeDHT") | RIGHT,
        line(f"Row {pixel[0]}, column {pixel[1]}", x, curve, like="LeDHT", **RIGHT),
    ]
    mark = {"type": "line", "xref": "x2", "yref": "paper", "x0": at, "x1": at, "y0": 0, "y1": 1}
    height, width = values.shape
    fig = beside(
        traces,
        (
            axis("Column", range=[-0.5, width - 0.5], zeroline=False),
            axis("Row", range=[height - 0.5, -0.5], zeroline=False),
        ),
        (axis(plain(titles[0])), axis(titles[1])),
        shapes=[mark | {"line": {"dash": "dot", "width": 1}}],
    )
    fig["layout"]["xaxis2"]["domain"] = [0.62, 1]
    fig["layout"]["legend"] |= {"x": 0.62}
    return fig
