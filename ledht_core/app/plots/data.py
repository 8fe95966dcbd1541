"""Figures of a user's own spectra."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.anchors import Anchor
from ...base.transform import Beyond
from ...base.validation import Array
from .base import COLOURS, RIGHT, Figure, Trace, axis, band, beside, figure, line, plain, stacked

#: The data page's reader need not know the paper's names.
NAMES = {"DHT-Pad": "Padded FFT", "DHT": "Plain FFT"}
#: plotly ranks every other trace at 1000.
LAST_IN_LEGEND = {"legendrank": 1001}
#: Curves beyond the window are drawn this much further than is shown, so that they fill the plot.
_OVERRUN = 1.5
#: The axis is logarithmic if half of the points lie below this share of its highest.
_CROWDED = 1 / 8
#: A positive axis is extended down to no less than this share of its lowest.
_LOWEST = 2 / 3
#: The share of a panel of violins that is left for its axis's labels.
_GUTTER = 0.2
#: Counts get a logarithmic axis if their background varies by this factor,
_STEEP_BACKGROUND = 20
#: and it reaches this factor below the highest at most.
_DEEPEST = 1e4


class Row(NamedTuple):
    """One panel of a stacked figure: its axis's title, its height and its traces."""

    title: str
    height: float
    traces: list[Trace]
    #: The lowest and highest value shown, if its axis is logarithmic.
    log_limits: tuple[float, float] | None = None


def limits_for_counts(counts: Array, background: Array) -> tuple[float, float] | None:
    """Return the limits of a logarithmic axis, if a linear one would flatten the weak parts.

    Examples
    --------
    >>> limits_for_counts(np.array([500.0, 30]), np.array([400.0, 8]))
    (4.0, 1000.0)
    >>> limits_for_counts(np.array([500.0, 300]), np.array([400.0, 200])) is None
    True
    """
    lit = background[background > 0]
    if not len(lit) or lit.max() < _STEEP_BACKGROUND * lit.min():
        return None
    top = float(max(np.nanmax(counts), lit.max()))
    return max(float(lit.min()), top / _DEEPEST) / 2, top * 2


def curve(name: str, x: Array, y: Array, like: str | None = None, **extra: Any) -> Trace:
    """Return a curve whose points may come in any order, and whose name may be a user's text."""
    order = np.argsort(x)
    like = like or (name if name in COLOURS else "Input")
    return line(plain(NAMES.get(name, name)), x[order], y[order], like=like, **extra)


def colour_of(method: str) -> str:
    """Return the name under which a method's colour is listed. A rare one borrows a colour."""
    return method if method in COLOURS else "Pinned"


def banded(method: str, x: Array, y: Array, std: Array | None, **extra: Any) -> list[Trace]:
    """Return a method's result, over its band."""
    colour = colour_of(method)
    traces = [curve(method, x, y, colour, **extra)]
    if std is not None:
        order = np.argsort(x)
        low = (y - 2 * std)[order]
        high = (y + 2 * std)[order]
        traces.insert(0, band("± 2σ", x[order], low, high, like=colour) | extra)
    return traces


def overlay(name: str, x: Array, y: Array, method: str) -> Trace:
    """Return what a method made of the data, thin and dashed so that the data show under it."""
    trace = curve(name, x, y, colour_of(method), dash="4px,4px")
    trace["line"]["width"] = 1.4
    return trace


def assumed(x: Array, beyond: Beyond, reach: float, method: str) -> list[Trace]:
    """Return what was assumed on each side of the window `x`, out to `reach` beyond its edges."""
    at = beyond.axis
    colour = colour_of(method)
    traces: list[Trace] = []
    for distance in (x.min() - at, at - x.max()):
        side = np.flatnonzero((distance > 0) & (distance < _OVERRUN * reach))
        side = side[np.argsort(at[side])]
        if len(side) > 1:
            low, high = beyond.low[0, side], beyond.high[0, side]
            shading = band("Assumed ± 2σ", at[side], low, high, like=colour)
            middle = line(
                "Assumed beyond", at[side], beyond.values[0, side], like=colour, dash="dash"
            )
            traces += [
                shading | {"legendgroup": "beyond", "showlegend": False},
                middle | {"legendgroup": "beyond", "showlegend": not traces},
            ]
    return traces


def anchor_marks(anchors: Mapping[float, Anchor]) -> Trace:
    """Return a diamond for each anchor."""
    x, y = np.array([(x, anchor.value) for x, anchor in anchors.items()]).T
    x = np.where(np.isfinite(x), x, np.nan)
    return line("Anchors", x, y, like="Truth", mode="markers", marker={"size": 10, "symbol": 2})


def _y_axis(panel: Row) -> dict[str, Any]:
    """Return a panel's axis, on which a wide band may run off so as not to flatten the curves."""
    if panel.log_limits:
        return axis(plain(panel.title), log=True, range=np.log10(panel.log_limits).tolist())
    values = np.concatenate([trace["y"] for trace in panel.traces if "fill" not in trace])
    values = values[np.isfinite(values)]
    if not len(values) or not (spare := np.ptp(values) / 2):
        return axis(plain(panel.title))
    limits = {"clipmin": values.min() - spare, "clipmax": values.max() + spare}
    return axis(plain(panel.title), autorangeoptions=limits)


def rows(panels: Sequence[Row], x_title: str, x: Array, reach: float = 0) -> Figure:
    """Show panels one above another, over the window `x` and `reach` beyond each of its edges.

    If most points would crowd at the left, the axis is logarithmic.
    """
    low, high = x.min(), x.max()
    log = bool(low > 0 and np.median(x) < high * _CROWDED)
    limits = np.array([max(low - reach, low * _LOWEST if low > 0 else -np.inf), high + reach])
    across = axis(plain(x_title), log=log, range=(np.log10(limits) if log else limits).tolist())
    traces = [
        trace | {"yaxis": f"y{k + 1 if k else ''}"}
        for k, panel in enumerate(panels)
        for trace in panel.traces
    ]
    return stacked(traces, across, [(_y_axis(p), p.height) for p in panels], hovermode="closest")


def violins(values: Mapping[str, Array], at: Sequence[float], titles: tuple[str, str]) -> Figure:
    """Show the spread of each method's values. Rows are windows, and columns the positions `at`."""
    traces: list[Trace] = []
    layout = {}
    for k, position in enumerate(at):
        tag = str(k + 1) if k else ""
        domain = [(k + _GUTTER) / len(at) if k else 0, (k + 1) / len(at)]
        # The position is written as the label of the middle violin.
        ticks: Any = {"tickvals": [(len(values) - 1) // 2], "ticktext": [f"{position:g}"]}
        heading = plain(titles[0]) if k == len(at) // 2 else ""
        layout[f"xaxis{tag}"] = axis(heading, domain=domain, anchor=f"y{tag}", **ticks)
        layout[f"yaxis{tag}"] = axis(
            "" if k else plain(titles[1]), anchor=f"x{tag}", zeroline=False
        )
        traces += [
            {
                "type": "violin",
                "name": NAMES.get(name, name),
                "y": rows[:, k],
                "line": {"color": COLOURS[colour_of(name)], "width": 1.5},
                "meanline": {"visible": True},
                "points": False,
                "spanmode": "hard",
                "scalegroup": f"{name} {k}",
                "legendgroup": name,
                "showlegend": not k,
                "xaxis": f"x{tag}",
                "yaxis": f"y{tag}",
            }
            for name, rows in values.items()
        ]
    return figure(traces, layout.pop("xaxis"), layout.pop("yaxis"), **layout)


def image(
    values: Array,
    masks: Sequence[Trace],
    pixel: tuple[int, int],
    spectrum: Sequence[Trace],
    at: float,
    titles: tuple[str, str],
) -> Figure:
    """Show a map at position `at` under its masks, beside the spectrum of one of its pixels."""
    bar = {"orientation": "h", "x": 0, "xanchor": "left", "len": 0.45, "y": 1, "thickness": 8}
    plane = {
        "type": "heatmap",
        "z": values,
        "hoverinfo": "x+y+z",
        "colorscale": "Viridis",
        "colorbar": bar,
    }
    frame = line(
        "Pixel",
        np.array([pixel[1]]),
        np.array([pixel[0]]),
        like="Truth",
        mode="markers",
        showlegend=False,
        hoverinfo="skip",
        marker={"symbol": "square-open", "size": 12, "color": "#e0245e", "line": {"width": 3}},
    )
    mark = {"type": "line", "xref": "x2", "yref": "paper", "x0": at, "x1": at, "y0": 0, "y1": 1}
    height, width = values.shape
    fig = beside(
        [plane, *masks, frame, *(trace | RIGHT for trace in spectrum)],
        (
            axis("Column", range=[-0.5, width - 0.5], zeroline=False),
            axis("Row", range=[height - 0.5, -0.5], zeroline=False),
        ),
        (axis(plain(titles[0])), axis(titles[1])),
        shapes=[mark | {"line": {"dash": "dot", "width": 1, "color": COLOURS["Input"]}}],
    )
    fig["layout"]["legend"] |= {"x": 1, "xanchor": "right"}
    return fig
