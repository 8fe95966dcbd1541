"""Lesson 6: n from a measured k, what lies outside the window, and anchors."""

from functools import cache

import numpy as np

from ...base.spectra import Spectra
from ...base.validation import Array
from ...datasets.measured import Constants, material
from ...pipeline import Request, run
from ..plots.base import COLOURS, NETWORK, axis, band, line, stacked
from .outcome import ANSWER, Outcome, shaded

#: The network was trained on nothing of this family, the alcohols.
MATERIAL = "ethanol"
#: One point in this many is used, which leaves steps of about 4 cm⁻¹.
STRIDE = 8
#: The C–H and O–H stretches, in cm⁻¹.
STRETCHES = (2600, 3900)
#: A window with weak bands, just above the strong C–O stretch, and a range that includes it.
WEAK = (1120, 1600)
AROUND_WEAK = (950, 1650)
_X = axis("Wavenumber (cm⁻¹)")


@cache
def _measured() -> Constants:
    return material(MATERIAL, STRIDE)


def _find(data: Constants, request: Request) -> dict[str, Array]:
    """Return the arrays that a request finds from the measured k."""
    spectrum = Spectra(data.x, data.k[None], [MATERIAL], "wavenumber", "cm-1")
    return {name: rows[0] for name, rows in run(spectrum, request).arrays.items()}


def _rms(difference: Array) -> float:
    return float(np.sqrt(np.mean(difference**2)))


def index(edge: float) -> Outcome:
    """Show ethanol's k in a window that ends at `edge`, and the shape of n that follows."""
    wide = _measured().between(*STRETCHES)
    data = _measured().between(STRETCHES[0], edge)
    levelled = {}
    for name, method in {NETWORK: None, "DHT-Pad": "dht-pad"}.items():
        n = _find(data, Request(kind="k", method=method))["n"]
        levelled[name] = n + np.mean(data.n - n)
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
    wide = _measured().between(*AROUND_WEAK)
    data = _measured().between(*WEAK)
    at = np.unique([np.abs(data.x - x).argmin() for x in (first, second)[:count]])
    anchors = dict(zip(data.x[at], data.n[at], strict=True))
    found = _find(data, Request(kind="k", options={"anchors": anchors}, std=True))
    n = found["n"]
    std = found["std"]
    shown = wide if outside else data
    marker = {"size": 11, "color": COLOURS["DHT"]}
    traces = [
        line("k, given", data.x, data.k, like="Input"),
        line("Measured", shown.x, shown.k, like="Truth", visible=outside, showlegend=False),
        band("±2 std", data.x, n - 2 * std, n + 2 * std, like=NETWORK, row=2) | ANSWER,
        line(NETWORK, data.x, n, row=2, **ANSWER),
        line("Measured", shown.x, shown.n, like="Truth", row=2, **ANSWER),
        line("Anchors", data.x[at], data.n[at], like="DHT", row=2, mode="markers", marker=marker),
    ]
    x = _X | {"range": [wide.x[0], wide.x[-1]]}
    return Outcome(
        stacked(traces, x, [(axis("k"), 2.0), (axis("n"), 3.0)], shapes=[shaded(data.x)]),
        {"Error": _rms(n - data.n), "Largest std": std.max()},
    )
