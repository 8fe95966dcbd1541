"""Lessons 1 and 2: what the transform is, and what the FFT makes of it."""

import numpy as np

from ...base.classical import dht
from ...base.lineshapes import peak
from ...study.scores import mse
from ..plots.base import COLOURS, axis, figure, line, stacked
from ..state.designs import centred
from .outcome import ANSWER, Outcome, shaded

X = centred(401)
POSITION = axis("Position (points)")


def pairs(lineshape: str, part: str, centre: float, width: float, distance: float) -> Outcome:
    """Show a lineshape and its exact transform, and read both `distance` widths from the centre."""
    f, g = peak(lineshape, part, X, centre, width)
    f_there, g_there = peak(lineshape, part, np.array([float(distance)]), 0, 1)
    there = centre + distance * width
    probe = {"type": "line", "yref": "paper", "x0": there, "x1": there, "y0": 0, "y1": 1}
    probe["line"] = {"color": COLOURS["Input"], "width": 1, "dash": "dash"}
    traces = [
        line("Input f", X, f, like="Input"),
        line("Transform ℋ{f}", X, g, like="Truth", dash="solid", **ANSWER),
    ]
    window = POSITION | {"range": [X[0], X[-1]]}
    return Outcome(
        figure(traces, window, axis("Value", range=[-1.1, 1.1]), shapes=[probe]),
        {"f at the probe": f_there[0], "ℋ{f} at the probe": g_there[0], "Largest ℋ{f}": g.max()},
    )


def waves(cycles: int, constant: float, times: int) -> Outcome:
    """Show a cosine, transformed one or more times."""
    x = np.arange(400.0)
    f = np.cos(2 * np.pi * cycles * x / len(x)) + constant
    g = f
    for _ in range(times):
        g = dht(g)
    component = 2 * np.fft.rfft(g)[cycles] / len(x)
    traces = [
        line("Input f", x, f, like="Input"),
        line(f"Transformed {times}×", x, g, like="Truth", dash="solid", **ANSWER),
    ]
    return Outcome(
        figure(traces, POSITION, axis("Value", range=[-2.2, 2.2])),
        {
            "Amplitude": abs(component),
            "Delay, in cycles": round(-np.angle(component) / (2 * np.pi), 6) % 1,
            "Mean": g.mean(),
        },
    )


def extensions(part: str, centre: float, width: float) -> Outcome:
    """Show what each FFT method assumes outside the window, and what it then gets."""
    wide = centred(3 * len(X))
    f, g = peak("gaussian", part, X, centre, width)
    plain = dht(f)
    padded = dht(f, pad=1)
    traces = [
        line("DHT", wide, np.tile(f, 3)),
        line("DHT-Pad", wide, np.pad(f, len(X), mode="edge")),
        line("Truth", wide, peak("gaussian", part, wide, centre, width)[0]),
        *(
            line(name, X, y, row=2, showlegend=False, **ANSWER)
            for name, y in (("DHT", plain), ("DHT-Pad", padded), ("Truth", g))
        ),
    ]
    rows = [(axis("Assumed input"), 1.0), (axis("Transform"), 1.0)]
    return Outcome(
        stacked(traces, axis("Position (points)"), rows, shapes=[shaded(X)]),
        {
            "DHT error": float(mse(plain, g)),
            "DHT-Pad error": float(mse(padded, g)),
            "Mean of the DHT": plain.mean(),
            "Mean of the truth": g.mean(),
            "Variance, DHT ÷ input": plain.var() / f.var(),
            "Variance, truth ÷ input": g.var() / f.var(),
        },
    )


def padding(part: str, pad: int) -> Outcome:
    """Show the error against the centre of a peak, for more and more padding."""
    # The error is the same on either side of the middle, so one side is computed.
    centres = np.arange(0.0, 251, 5)
    f, g = peak("gaussian", part, X, centres, np.array(20.0))
    plain = mse(dht(f), g)
    padded = mse(dht(f, pad=pad), g)
    both_sides = np.r_[-centres[:0:-1], centres]
    traces = [
        line("DHT", both_sides, np.r_[plain[:0:-1], plain]),
        line(f"Padded {pad}×", both_sides, np.r_[padded[:0:-1], padded], like="DHT-Pad"),
    ]
    return Outcome(
        figure(traces, axis("Centre of the peak (points)"), axis("Mean squared error", log=True)),
        {
            "Error at centre 0": padded[centres == 0][0],
            "Error at centre 180": padded[centres == 180][0],
        },
    )
