"""The colours, layout and traces that all figures share."""

import base64
import html
import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ...base.validation import Array

Trace: TypeAlias = dict[str, Any]
Figure: TypeAlias = dict[str, Any]

#: What a legend calls each of our methods: the paper's, a neural default, and the fit for ε″.
MATRIX = "LeDHT matrix"
NETWORK = "LeDHT network"
CAUSAL_FIT = "Causal fit"
#: These are drawn thicker than the methods that they are compared with.
OURS = (MATRIX, NETWORK, CAUSAL_FIT)

#: Okabe and Ito's palette, with Paul Tol's wine and indigo. Both are made for readers with any
#: kind of colour blindness.
COLOURS = {
    MATRIX: "#0072b2",
    NETWORK: "#882255",
    CAUSAL_FIT: "#332288",
    "Pinned": "#56b4e9",
    "DHT": "#d55e00",
    "DHT-Pad": "#e69f00",
    "Plain FFT": "#d55e00",
    "Padded FFT": "#e69f00",
    "Constant ends": "#e69f00",
    "Haar": "#cc79a7",
    "Maclaurin": "#009e73",
    "MEM": "#7a6a53",
    "Truth": "#111111",
    "Input": "#7b8794",
}
#: What each colour becomes on a dark page. The others show well on both.
DARK = {
    "#0072b2": "#3fa7f0",
    "#882255": "#f58fc2",
    "#332288": "#a99cf5",
    "#56b4e9": "#b3e0fa",
    "#d55e00": "#f0742a",
    "#009e73": "#22bd92",
    "#7a6a53": "#b5a184",
    "#111111": "#f2f5f8",
    "#7b8794": "#93a1b0",
    "#fff": "#141b23",
    "#243b53": "#e1e8f0",
    "#e8edf2": "#26323f",
    "#c9d2dc": "#44556a",
    "#9aa5b1": "#627d98",
    "rgba(0,114,178,0.2)": "rgba(63,167,240,0.3)",
    "rgba(136,34,85,0.2)": "rgba(245,143,194,0.3)",
    "rgba(51,34,136,0.2)": "rgba(169,156,245,0.3)",
}
_GRID = {
    "gridcolor": "#e8edf2",
    "zerolinecolor": "#c9d2dc",
    "linecolor": "#9aa5b1",
    "automargin": True,
    "ticklabeloverflow": "allow",  # Measuring every label is a sixth of a redraw.
}
_LOG = {"type": "log", "minorloglabels": "complete", "minor": {"showgrid": False}}

#: A curve of more points than this is cut into `STRETCHES`, which is more than a screen has pixels.
MOST_POINTS = 20_000
STRETCHES = 5000
#: A band is smooth, so fewer points outline it.
BAND_POINTS = 4000
#: A log axis that spans between these numbers of decades gets ticks of ours. Up to the middle one
#: they read 10, 20, 50, and beyond it they are the decades alone.
FEWEST_DECADES = 0.6
SHORT_DECADES = 2.3
MOST_DECADES = 5
#: Ticks within this range are short enough to be written out, and not as powers of ten.
EVERYDAY = (5e-4, 2e5)
#: The space between stacked panels, as a share of the figure's height.
PANEL_GAP = 0.04


def plain(text: str) -> str:
    """Escape a user's text, so that plotly shows it and does not read it as markup."""
    return html.escape(text, quote=False)


def tint(colour: str, opacity: float) -> str:
    """Return a translucent version of a "#rrggbb" colour."""
    return f"rgba({','.join(str(value) for value in bytes.fromhex(colour[1:]))},{opacity})"


def _extremes(y: Array) -> Array:
    """Return the indices of the lowest and highest point of each stretch of a long curve."""
    size = len(y) // STRETCHES
    starts = np.arange(0, len(y) - size + 1, size)
    stretches = y[: starts[-1] + size].reshape(-1, size)
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])


def line(
    name: str,
    x: Array,
    y: Array,
    *,
    like: str | None = None,
    row: int = 1,
    dash: str | None = None,
    **extra: Any,
) -> Trace:
    """Return a curve in the colour of `like`, or else of its name."""
    key = like or name
    if len(x) > MOST_POINTS:
        keep = _extremes(y)
        x = x[keep]
        y = y[keep]
    style = {
        "color": COLOURS[key],
        "width": 2.5 if key in OURS else 1.6,
        "dash": dash or ("dot" if key == "Truth" else "solid"),
    }
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "legendgroup": name,
        "x": x,
        "y": y,
        "line": style,
        "yaxis": "y" if row == 1 else f"y{row}",
        **extra,
    }


def band(name: str, x: Array, low: Array, high: Array, *, like: str, row: int = 1) -> Trace:
    """Return a shaded band between two curves."""
    step = 1 + len(x) // BAND_POINTS
    there_and_back = np.concatenate([x[::step], x[::step][::-1]])
    outline = np.concatenate([high[::step], low[::step][::-1]])
    shading = {"fill": "toself", "fillcolor": tint(COLOURS[like], 0.2), "hoverinfo": "skip"}
    return (
        line(name, there_and_back, outline, like=like, row=row) | shading | {"line": {"width": 0}}
    )


def axis(title: str, *, log: bool = False, **extra: Any) -> dict[str, Any]:
    """Return an axis's layout."""
    style = {"exponentformat": "power", **_GRID, **(_LOG if log else {"minexponent": 5})}
    return {"title": {"text": title, "standoff": 6}, **style, **extra}


def _values_on(name: str, traces: Sequence[Trace]) -> Array:
    """Return all that is plotted on the axis with a name such as "yaxis2"."""
    letter = name[0]
    keys = ("x",) if letter == "x" else ("y", "lowerfence", "upperfence")
    on_axis = [t for t in traces if t.get(f"{letter}axis", letter) == name.replace("axis", "")]
    return np.concatenate([[], *(np.ravel(t[key]) for t in on_axis for key in keys if key in t)])


def _labelled(name: str, layout: Any, traces: Sequence[Trace]) -> Any:
    """Have a short log axis read 10, 20, 50, and a longer one show only its decades."""
    if not name.startswith(("xaxis", "yaxis")) or layout.get("type") != "log":
        return layout
    values = _values_on(name, traces)
    values = values[values > 0]
    if not len(values):
        return layout
    ticks: dict[str, Any] = {}
    if EVERYDAY[0] <= values.min() and values.max() <= EVERYDAY[1]:
        ticks["tickformat"] = ",~g"
    decades = np.ptp(layout.get("range", np.log10(values)))
    if FEWEST_DECADES < decades < MOST_DECADES:
        ticks["dtick"] = "D2" if decades < SHORT_DECADES else 1
    return ticks | layout


def figure(traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    """Return a figure with the house style."""
    style = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#243b53"},
        "margin": {"l": 56, "r": 16, "t": 34, "b": 42},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "modebar": {"orientation": "v"},  # Along the top it would cover the legend.
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
    }
    layout = {**style, "xaxis": x, "yaxis": y, **layout}
    return {"data": list(traces), "layout": {k: _labelled(k, v, traces) for k, v in layout.items()}}


def stacked(
    traces: Sequence[Trace],
    x: dict[str, Any],
    rows: Sequence[tuple[dict[str, Any], float]],
    **layout: Any,
) -> Figure:
    """Return panels one above another on a shared x axis. Each row is an axis and a height."""
    heights = np.array([height for _, height in rows])
    edges = 1 - np.cumsum([0, *heights]) / heights.sum()
    bottoms = [*(edges[1:-1] + PANEL_GAP), 0.0]
    axes = [y | {"domain": [bottoms[k], edges[k]]} for k, (y, _) in enumerate(rows)]
    others = {f"yaxis{k + 1}": y for k, y in enumerate(axes) if k}
    return figure(traces, x | {"anchor": f"y{len(rows)}"}, axes[0], **others, **layout)


def beside(
    traces: Sequence[Trace], left: tuple[Any, Any], right: tuple[Any, Any], **layout: Any
) -> Figure:
    """Return two panels side by side. Traces for the right one are marked with `RIGHT`."""
    return figure(
        traces,
        left[0] | {"domain": [0, 0.43]},
        left[1],
        xaxis2=right[0] | {"domain": [0.57, 1], "anchor": "y2"},
        yaxis2=right[1] | {"anchor": "x2"},
        **layout,
    )


RIGHT: dict[str, Any] = {"xaxis": "x2", "yaxis": "y2"}


def to_json(fig: Figure) -> str:
    """Serialise a figure, with its arrays in plotly.js's compact binary form."""

    def encode(value: Any) -> Any:
        if np.ndim(value) == 0:
            return value.item()
        kind = "f4" if value.ndim > 1 else "f8"
        data = base64.b64encode(np.ascontiguousarray(value, f"<{kind}").tobytes()).decode()
        return {"dtype": kind, "bdata": data, "shape": ",".join(map(str, value.shape))}

    return json.dumps(fig, default=encode)
