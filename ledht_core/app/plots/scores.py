"""Figures of how well methods do on spectra whose transforms are known."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from ...base.validation import Array
from ...study.scores import RIVAL, Scores
from ...study.sweep import Trial, front
from .base import COLOURS, RIGHT, Figure, Trace, axis, beside, figure, line, stacked, tint

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")


def one_spectrum(
    x: Array,
    f: Array,
    truth: Array,
    results: Mapping[str, Array],
    x_title: str = "Position (points)",
) -> Figure:
    """Show an input, its true transform, each method's, and their residuals."""
    traces = [line("Input", x, f)]
    for name, g in results.items():
        traces += [
            line(name, x, g, row=2),
            line(name, x, np.abs(g - truth), row=3, showlegend=False),
        ]
    traces.append(line("Truth", x, truth, row=2))
    rows = [(axis("Input"), 2.0), (axis("Transform"), 4.0), (axis("|Residual|", log=True), 3.0)]
    return stacked(traces, axis(x_title), rows)


def boxes(errors: Mapping[str, Array]) -> list[Trace]:
    """Return a box for each method: the quartiles, with whiskers at 1% and 99%."""
    keys = ("lowerfence", "q1", "median", "q3", "upperfence")
    return [
        {
            "type": "box",
            "name": name,
            "x": [name],
            "showlegend": False,
            "marker": {"color": COLOURS[name]},
            "fillcolor": tint(COLOURS[name], 0.25),
            **{
                k: [q]
                for k, q in zip(keys, np.quantile(e, [0.01, 0.25, 0.5, 0.75, 0.99]), strict=True)
            },
        }
        for name, e in errors.items()
    ]


def distributions(scores: Scores) -> Figure:
    """Show each method's errors, and by how much LeDHT wins or loses against DHT-Pad."""
    traces = boxes(scores.errors)
    logs = {
        name: np.log10(scores.ratios(name).clip(1e-30, 1e30))
        for name in ("LeDHT", "Pinned")
        if name in scores.errors
    }
    edges = np.histogram_bin_edges(np.concatenate([[0], *logs.values()]), 40)
    for name, values in logs.items():
        traces.append(
            {
                "type": "bar",
                "name": f"{name} wins {100 * scores.wins(name):.4g}%",
                "x": (edges[1:] + edges[:-1]) / 2,
                "y": np.histogram(values, edges)[0],
                "marker": {"color": COLOURS[name]},
                "opacity": 0.8,
                **RIGHT,
            }
        )
    level = {"type": "line", "xref": "x2", "yref": "paper", "x0": 0, "x1": 0, "y0": 0, "y1": 1}
    fig = beside(
        traces,
        (axis("Method (whiskers at 1% and 99%)"), axis("Mean squared error", log=True, nticks=8)),
        (axis(f"log₁₀({RIVAL}'s error ÷ own): a win is above 0"), axis("Spectra")),
        barmode="overlay",
        showlegend=True,
        shapes=[level | {"line": {"color": COLOURS[RIVAL], "width": 2}}],
    )
    fig["layout"]["legend"] |= {"x": 0.55}
    return fig


def trade_off(
    trials: Sequence[Trial], rival: float, current: tuple[float, float], labels: Mapping[str, str]
) -> Figure:
    """Show error against noise gain for a sweep. Each point carries its index in `trials`.

    Colour shows the setting that varies fastest. The other has a line and a symbol for each value.
    """

    def placed(chosen: Sequence[Trial]) -> Array:
        return np.array([(t.noise_gain, t.error) for t in chosen]).reshape(-1, 2).T

    gains = np.array([1, current[0], *(t.noise_gain for t in trials)])
    span = np.array([gains.min(), gains.max()]), np.full(2, rival)
    best = line("Best for its gain", *placed(front(trials)), like="LeDHT", hoverinfo="skip")
    best["line"] |= {"width": 12, "color": tint(COLOURS["LeDHT"], 0.2)}
    traces, layout = [line(RIVAL, *span, dash="dash", hoverinfo="skip"), best], {}
    if trials:
        *slow, fast = trials[0].changes
        steps = sorted({t.changes[fast] for t in trials})
        groups = groupby(trials, lambda t: "".join(f"{labels[k]} {t.changes[k]:g}" for k in slow))
        for k, (name, group) in enumerate(groups):
            chosen = list(group)
            marker = {
                "size": 11,
                "symbol": _SYMBOLS[k % len(_SYMBOLS)],
                "color": [steps.index(t.changes[fast]) for t in chosen],
                "coloraxis": "coloraxis",
                "line": {"width": 1, "color": COLOURS["Input"]},
            }
            said = ["<br>".join(f"{labels[k]} {v:g}" for k, v in t.changes.items()) for t in chosen]
            trace = line(name or "Trials", *placed(chosen), like="Input", mode="lines+markers")
            trace["line"]["width"] = 0.7
            indices = [trials.index(t) for t in chosen]
            traces.append(trace | {"marker": marker, "hovertext": said, "customdata": indices})
        ticks = range(0, len(steps), 1 + len(steps) // 12)
        layout["coloraxis"] = {
            "colorscale": "Viridis",
            "colorbar": {
                "title": {"text": labels[fast], "side": "right"},
                "tickvals": list(ticks),
                "ticktext": [f"{steps[k]:g}" for k in ticks],
                "thickness": 12,
            },
        }
    ring = {"mode": "markers", "hoverinfo": "skip", "marker": {"size": 20, "symbol": "circle-open"}}
    traces.append(line("This recipe", *np.array(current)[:, None], like="Truth") | ring)
    return figure(
        traces,
        axis("Noise gain", log=True),
        axis("Median squared error", log=True),
        hovermode="closest",
        **layout,
    )
