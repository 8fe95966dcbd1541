"""Figures of how well methods do on spectra whose transforms are known."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ...base.validation import Array
from ...study.scores import MATRIX, MEDIAN, Scores
from ...study.sweep import Trial, front
from ..state import pins
from .base import COLOURS, RIGHT, Figure, Trace, axis, beside, figure, line, stacked, tint

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")
#: Middle tones, which show on a light and on a dark page, and which no classical method has.
_PIN_COLOURS = dict(
    zip(pins.NAMES, ("#56b4e9", "#aa4499", "#999933", "#cc6677", "#8f7fe8", "#a6761d"), strict=True)
)
#: The quantiles that a box shows, by plotly's names for them.
_BOX = {"lowerfence": 0.01, "q1": 0.25, "median": 0.5, "q3": 0.75, "upperfence": 0.99}
#: A residual dips towards zero wherever it changes sign. Its axis leaves out this lowest share.
_DIPS = 0.05
#: A ratio of errors is cut off at this power of ten, so that an exact result can be drawn.
_MOST_DECADES = 30
_BARS = 40
_MOST_TICKS = 12


def colour_of(name: str) -> str:
    """Return the colour of a method or a pin."""
    return _PIN_COLOURS.get(name) or COLOURS[name]


def _curve(name: str, x: Array, y: Array, **more: Any) -> Trace:
    trace = line(name, x, y, like="Pinned" if name in _PIN_COLOURS else name, **more)
    trace["line"]["color"] = colour_of(name)
    return trace


def _residual_axis(residuals: Sequence[Array]) -> dict[str, Any]:
    """Return an axis of whole decades, which seldom needs to be drawn again during a drag."""
    sizes = [size[np.isfinite(size) & (size > 0)] for size in residuals]
    sizes = [size for size in sizes if len(size)]
    if not sizes:
        return axis("|Residual|", log=True)
    low = math.floor(math.log10(min(np.quantile(size, _DIPS) for size in sizes)))
    high = math.ceil(math.log10(max(size.max() for size in sizes)))
    return axis("|Residual|", log=True, range=[low, max(high, low + 1)])


def one_spectrum(
    x: Array,
    f: Array,
    truth: Array,
    results: Mapping[str, Array],
    x_title: str = "Position (points)",
) -> Figure:
    """Show an input, its true transform, each method's, and their residuals."""
    residuals = {name: np.abs(g - truth) for name, g in results.items()}
    traces = [line("Input", x, f)]
    for name, g in results.items():
        traces.append(_curve(name, x, g, row=2))
        traces.append(_curve(name, x, residuals[name], row=3, showlegend=False))
    traces.append(line("Truth", x, truth, row=2))
    rows = [
        (axis("Input"), 2.0),
        (axis("Transform"), 4.0),
        (_residual_axis(list(residuals.values())), 3.0),
    ]
    return stacked(traces, axis(x_title), rows)


def boxes(errors: Mapping[str, Array]) -> list[Trace]:
    """Return a box for each method: the quartiles, with whiskers at 1% and 99%."""
    return [
        {
            "type": "box",
            "name": name,
            "x": [name],
            "showlegend": False,
            "marker": {"color": colour_of(name)},
            "fillcolor": tint(colour_of(name), 0.25),
            **{key: [np.quantile(values, share)] for key, share in _BOX.items()},
        }
        for name, values in errors.items()
    ]


def distributions(scores: Scores) -> Figure:
    """Show each method's errors, and how far ours wins or loses against the best classical one."""
    rival = scores.best_classical()
    worst = {
        "type": "scatter",
        "mode": "markers",
        "name": "Worst tenth begins",
        "x": list(scores.errors),
        "y": [scores.worst(name) for name in scores.errors],
        "marker": {"symbol": "diamond", "size": 7, "color": COLOURS["Truth"]},
    }
    limit = 10.0**_MOST_DECADES
    decades = np.log10(scores.ratios(rival=rival).clip(1 / limit, limit))
    edges = np.histogram_bin_edges(np.r_[0, decades], _BARS)
    histogram = {
        "type": "bar",
        "name": f"{scores.ours} wins {100 * scores.wins(rival=rival):.4g}%",
        "x": (edges[1:] + edges[:-1]) / 2,
        "y": np.histogram(decades, edges)[0],
        "marker": {"color": colour_of(scores.ours)},
        "opacity": 0.8,
        **RIGHT,
    }
    draw = {"type": "line", "xref": "x2", "yref": "paper", "x0": 0, "x1": 0, "y0": 0, "y1": 1}
    return beside(
        [*boxes(scores.errors), worst, histogram],
        (axis("Method (whiskers at 1% and 99%)"), axis("Squared error", log=True, nticks=8)),
        (axis(f"log₁₀({rival}'s error ÷ own): a win is above 0"), axis("Spectra")),
        showlegend=True,
        shapes=[draw | {"line": {"color": COLOURS[rival], "width": 2}}],
    )


def trade_off(
    trials: Sequence[Trial], scores: Scores, gain: float, share: float, labels: Mapping[str, str]
) -> Figure:
    """Show a sweep's errors at the quantile `share` against their noise gains.

    `scores` and `gain` are the present recipe's. Each point carries its index in `trials`.
    """
    rival = scores.best_classical(share)
    gains = [1, gain, *(trial.noise_gain for trial in trials)]
    level = line(
        f"{rival}, the best classical method",
        np.array([min(gains), max(gains)]),
        np.full(2, scores.quantile(share, rival)),
        like=rival,
        dash="dash",
        hoverinfo="skip",
    )
    best = line("Best for its gain", *_placed(front(trials, share), share), like=MATRIX)
    best["line"] |= {"width": 12, "color": tint(COLOURS[MATRIX], 0.2)}
    best["hoverinfo"] = "skip"
    present = line(
        "This recipe", np.array([gain]), np.array([scores.quantile(share)]), like="Truth"
    )
    present |= {"mode": "markers", "hoverinfo": "skip"}
    present["marker"] = {"size": 20, "symbol": "circle-open"}
    points, layout = _trial_points(trials, share, labels) if trials else ([], {})
    statistic = "Median squared error" if share == MEDIAN else "Squared error, worst tenth"
    return figure(
        [level, best, *points, present],
        axis("Noise gain", log=True),
        axis(statistic, log=True),
        hovermode="closest",
        **layout,
    )


def _placed(trials: Sequence[Trial], share: float) -> tuple[Array, Array]:
    return np.array([t.noise_gain for t in trials]), np.array([t.at(share) for t in trials])


def _trial_points(
    trials: Sequence[Trial], share: float, labels: Mapping[str, str]
) -> tuple[list[Trace], dict[str, Any]]:
    """Colour shows the setting that varies fastest. The other has a line for each value."""
    *slow, fast = trials[0].changes
    steps = sorted({trial.changes[fast] for trial in trials})

    def settings(trial: Trial, names: Sequence[str]) -> str:
        return "<br>".join(f"{labels[name]} {trial.changes[name]:g}" for name in names)

    traces = []
    for k, (name, group) in enumerate(groupby(trials, lambda trial: settings(trial, slow))):
        chosen = list(group)
        trace = line(name or "Trials", *_placed(chosen, share), like="Input", mode="lines+markers")
        trace["line"]["width"] = 0.7
        trace["marker"] = {
            "size": 11,
            "symbol": _SYMBOLS[k % len(_SYMBOLS)],
            "color": [steps.index(trial.changes[fast]) for trial in chosen],
            "coloraxis": "coloraxis",
            "line": {"width": 1, "color": COLOURS["Input"]},
        }
        trace["hovertext"] = [settings(trial, [*slow, fast]) for trial in chosen]
        trace["customdata"] = [trials.index(trial) for trial in chosen]
        traces.append(trace)
    ticks = range(0, len(steps), 1 + len(steps) // _MOST_TICKS)
    bar = {
        "title": {"text": labels[fast], "side": "right"},
        "tickvals": list(ticks),
        "ticktext": [f"{steps[k]:g}" for k in ticks],
        "thickness": 12,
    }
    return traces, {"coloraxis": {"colorscale": "Viridis", "colorbar": bar}}
