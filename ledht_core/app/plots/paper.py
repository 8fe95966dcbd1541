"""The paper's own figures: its test on single peaks, and its measurement."""

import numpy as np
from scipy.stats import binned_statistic, binned_statistic_2d

from ...base.validation import Array
from ...datasets.glycerol import SHIFTS
from ...study.paper import METHODS, Measurement
from ...study.scores import Scores
from .base import COLOURS, MATRIX, RIGHT, Figure, axis, band, beside, figure, line, stacked
from .data import violins

#: The error map's cells: two whole-number widths tall, and about five centres wide.
MAP_BINS = (38, 80)


def trapezoid(centres: Array, widths: Array, scores: Scores) -> Figure:
    """Show the matrix's error over width and centre, and every method's against the centre."""
    logs = {name: np.log10(errors) for name, errors in scores.errors.items()}
    mean, rows, columns, _ = binned_statistic_2d(widths, centres, logs[MATRIX], bins=MAP_BINS)
    x = (columns[1:] + columns[:-1]) / 2
    bar = {"x": 0.43, "thickness": 10, "title": {"text": "log₁₀ matrix error", "side": "right"}}
    traces = [
        {
            "type": "heatmap",
            "x": x,
            "y": (rows[1:] + rows[:-1]) / 2,
            "z": mean,
            "colorscale": "Viridis",
            "colorbar": bar,
        }
    ]
    for name, values in logs.items():
        middle = binned_statistic(centres, values, "mean", columns).statistic
        spread = binned_statistic(centres, values, "std", columns).statistic
        shaded = band(name, x, middle - spread, middle + spread, like=name)
        traces += [shaded | RIGHT | {"showlegend": False}, line(name, x, middle, **RIGHT)]
    centre = axis("Centre (points)")
    fig = beside(traces, (centre, axis("Width (points)")), (centre, axis("log₁₀ error, mean ± 1σ")))
    # The colour bar needs room between the panels.
    fig["layout"]["xaxis"]["domain"] = [0, 0.42]
    fig["layout"]["xaxis2"]["domain"] = [0.6, 1]
    fig["layout"]["legend"] |= {"x": 0.6}
    return fig


def every_window(measurement: Measurement, quantity: str, label: str) -> Figure:
    """Show each method's result from every window, one method above another."""
    traces = [
        line(name, result["x"], result[quantity][0], row=row, showlegend=not k)
        | {"line": {"color": COLOURS[name], "width": 0.8, "dash": "solid"}}
        for row, (name, results) in enumerate(measurement.results.items(), 1)
        for k, result in enumerate(results)
    ]
    rows = [(axis(label, matches="y" if k else None), 1.0) for k in range(len(METHODS))]
    return stacked(traces, axis("Raman shift (cm⁻¹)"), rows)


def spreads(measurement: Measurement, quantity: str, label: str) -> Figure:
    """Show how each method's value at three Raman shifts is spread over the windows."""
    values = {name: measurement.values(name, quantity) for name in measurement.results}
    return violins(values, SHIFTS, ("Raman shift (cm⁻¹)", label))


def timing(microseconds: dict[str, float]) -> Figure:
    """Show the time that each method takes."""
    bars = {
        "type": "bar",
        "x": list(microseconds),
        "y": list(microseconds.values()),
        "marker": {"color": [COLOURS[name] for name in microseconds]},
        "texttemplate": "%{y:.1f}",
    }
    return figure([bars], axis("Method"), axis("µs for one spectrum"))
