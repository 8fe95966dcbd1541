"""Lesson 6: n from a measured k, what lies outside the window, and anchors."""

import numpy as np

from ...base.spectra import Spectra
from ...base.validation import Array
from ...datasets.measured import Constants, material
from ...pipeline import Request, Result, run
from ..plots.base import COLOURS, axis, band, line, stacked
from .outcome import ANSWER, Outcome, shaded

#: The shipped materials model was trained on nothing of this family, the alcohols.
MATERIAL = "ethanol"
#: A window with weak bands, just above the strong C–O stretch.
WEAK = (1120, 1600)
_X = axis("Wavenumber (cm⁻¹)")


def _measured() -> Constants:
    return material(MATERIAL, 8)


def _run(data: Constants, method: str | None, anchors: dict[float, float], std: bool) -> Result:
    request = Request(
        kind="k", options={"anchors": anchors or None}, method=method, unit="cm-1", std=std
    )
    return run(Spectra(data.x, data.k[None], [MATERIAL], "wavenumber"), request)


def _rms(difference: Array) -> float:
    return float(np.sqrt(np.mean(difference**2)))


def index(edge: float) -> Outcome:
    """Show ethanol's k in a window that ends at `edge`, and the shape of n that follows."""
    wide, data = _measured().between(2600, 3900), _measured().between(2600, edge)
    results = {"LeDHT": _run(data, None, {}, False), "DHT-Pad": _run(data, "dht-pad", {}, False)}
    found = {name: result.arrays["n"][0] for name, result in results.items()}
    levelled = {name: n + np.mean(data.n - n) for name, n in found.items()}
    traces = [
        line("k, given", data.x, data.k, like="Input"),
        line("Measured", wide.x, wide.k, like="Truth", **ANSWER),
        *(line(name, data.x, n, row=2, **ANSWER) for name, n in levelled.items()),
        line("Measured", wide.x, wide.n, like="Truth", row=2, showlegend=False, **ANSWER),
    ]
    rows = [(axis("k"), 2.0), (axis("n", range=[1.25, 1.45]), 3.0)]
    return Outcome(
        stacked(traces, _X, rows, shapes=[shaded(data.x)]),
        {f"{name} error": _rms(n - data.n) for name, n in levelled.items()},
    )


def anchored(count: int, first: float, second: float, outside: bool) -> Outcome:
    """Show n in a window beside a strong band, given its measured value at `count` points."""
    wide, data = _measured().between(950, 1650), _measured().between(*WEAK)
    at = np.unique([np.abs(data.x - x).argmin() for x in (first, second)[:count]])
    arrays = _run(data, None, dict(zip(data.x[at], data.n[at], strict=True)), True).arrays
    n, std = arrays["n"][0], arrays["std"][0]
    shown = wide if outside else data
    traces = [
        line("k, given", data.x, data.k, like="Input"),
        line("Measured", shown.x, shown.k, like="Truth", visible=outside, showlegend=False),
        band("±2 std", data.x, n - 2 * std, n + 2 * std, like="LeDHT", row=2) | ANSWER,
        line("LeDHT", data.x, n, row=2, **ANSWER),
        line("Measured", shown.x, shown.n, like="Truth", row=2, **ANSWER),
        line("Anchors", data.x[at], data.n[at], like="DHT", row=2, mode="markers"),
    ]
    traces[-1]["marker"] = {"size": 11, "color": COLOURS["DHT"]}
    x = _X | {"range": [wide.x[0], wide.x[-1]]}
    return Outcome(
        stacked(traces, x, [(axis("k"), 2.0), (axis("n"), 3.0)], shapes=[shaded(data.x)]),
        {"Error": _rms(n - data.n), "Largest std": std.max()},
    )
