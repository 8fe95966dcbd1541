"""The Start page's picture, as HTML and SVG.

It needs no plotting library, so it can be shown before a kernel has started and redrawn within a
frame. Curves stretch to any size, and labels are placed by per cent. start.css styles it.
"""

from typing import NamedTuple

import numpy as np

from ...base.transform import Beyond
from ...base.validation import Array
from ..state.showcase import Case, Frame
from .base import MATRIX, NETWORK

#: The side of a graph's box, in the units of its paths.
SIDE = 1000
#: Errors that differ by less than this factor are called equal: the eye cannot tell them apart.
EQUAL_WITHIN = 1.15
#: Room above the highest k, and on either side of n, as shares of their ranges.
HEADROOM_K = 0.12
HEADROOM_N = 0.3
#: An error of this share of the range of n fills its bar.
FULL_BAR = 0.2
#: The most ticks that fit on each axis, on a phone.
TICKS_K = 3
TICKS_N = 6
TICKS_X = 7


class _Method(NamedTuple):
    css: str
    label: str
    #: What a sentence calls it.
    name: str
    n: Array
    error: float


def _methods(frame: Frame) -> list[_Method]:
    """Return the three methods, the padded FFT first."""
    return [
        _Method("rival", "Padded FFT", "padded FFT", frame.padded, frame.error(frame.padded)),
        _Method("matrix", MATRIX, "matrix", frame.matrix, frame.error(frame.matrix)),
        _Method("ours", NETWORK, "network", frame.network, frame.error(frame.network)),
    ]


def _ticks(low: float, high: float, most: int) -> Array:
    """Return up to `most` round values between two limits."""
    decade = 10 ** np.floor(np.log10((high - low) / most))
    steps = decade * np.array([1, 2, 5, 10])
    step = steps[(high - low) / steps <= most][0]
    return step * np.arange(int(np.ceil(low / step)), int(np.floor(high / step)) + 1)


class _Graph:
    """One graph, whose values run from `low` to `high`."""

    def __init__(self, case: Case, low: float, high: float) -> None:
        self.case = case
        self.low = low
        self.high = high
        self.paths: list[str] = []

    def _depth(self, y: Array) -> Array:
        """Return how far down the graph each value lies, to at most one graph's height outside."""
        return np.clip((self.high - y) / (self.high - self.low), -1, 2)

    def draw(self, css: str, x: Array, y: Array) -> None:
        points = SIDE * np.column_stack([share(self.case, x), self._depth(y)])
        d = " ".join(map(str, points.ravel().round(1).tolist()))
        self.paths.append(f'<path class="ledht-{css}" d="M{d}"/>')

    def html(self, title: str, keys: str, most: int) -> str:
        ticks = _ticks(self.low, self.high, most)
        grid = "".join(
            f'<i style="top:{top:.2%}"><span>{tick:g}</span></i>'
            for tick, top in zip(ticks, self._depth(ticks), strict=True)
        )
        return (
            '<div class="ledht-graph">'
            f'<div class="ledht-graph-title"><b>{title}</b><span>{keys}</span></div>'
            f'<div class="ledht-graph-area" aria-hidden="true">{grid}'
            f'<svg viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none">'
            f"{''.join(self.paths)}</svg></div></div>"
        )


def share(case: Case, x: Array) -> Array:
    """Return how far across the picture each position lies."""
    return (x - case.low) / (case.high - case.low)


def _key(css: str, label: str) -> str:
    return f'<span class="ledht-key ledht-{css}">{label}</span>'


def _draw_guess(graph: _Graph, beyond: Beyond, last_x: float, last_k: float) -> None:
    """Draw the guess and its band, from the last measured point onwards."""
    at, *curves = beyond
    past = at > last_x
    x = np.r_[last_x, at[past]]
    guess, low, high = (np.r_[last_k, curve[0, past]] for curve in curves)
    graph.draw("band", np.r_[x, x[::-1]], np.r_[low, high[::-1]])
    graph.draw("guess", x, guess)


def _absorption(case: Case, frame: Frame) -> str:
    whole = case.measured()
    x, _, k = frame.window
    graph = _Graph(case, 0, (1 + HEADROOM_K) * whole.k.max())
    graph.draw("unseen", whole.x, whole.k)
    graph.draw("area", np.r_[x[0], x, x[-1]], np.r_[0, k, 0])
    graph.draw("input", x, k)
    keys = ""
    if frame.beyond:
        _draw_guess(graph, frame.beyond, x[-1], k[-1])
        keys = _key("guess", "The network's guess")
    return graph.html("Measured: absorption, <i>k</i>", keys, TICKS_K)


def _index(case: Case, frame: Frame) -> str:
    whole = case.measured()
    spare = HEADROOM_N * np.ptp(whole.n)
    graph = _Graph(case, whole.n.min() - spare, whole.n.max() + spare)
    graph.draw("unseen", whole.x, whole.n)
    keys = _key("truth", "True")
    for method in _methods(frame):
        graph.draw(method.css, frame.window.x, method.n)
        keys += _key(method.css, method.label)
    graph.draw("truth", frame.window.x, frame.window.n)
    return graph.html("Computed: refractive index, <i>n</i>", keys, TICKS_N)


def scene(case: Case, frame: Frame) -> str:
    """Return k above n. Their scales belong to the case, and so hold still during a drag."""
    ticks = "".join(
        f'<span style="left:{share(case, tick):.2%}">{tick:g}</span>'
        for tick in _ticks(case.low, case.high, TICKS_X)
        if case.low < tick < case.high
    )
    return (
        _absorption(case, frame)
        + _index(case, frame)
        + f'<div class="ledht-ticks" aria-hidden="true">{ticks}<p>Wavenumber (cm⁻¹)</p></div>'
    )


def verdict(frame: Frame) -> str:
    """Say which method is nearest the truth."""
    methods = _methods(frame)
    least = min(method.error for method in methods)
    best = [method.name for method in methods if method.error < EQUAL_WITHIN * least]
    if best == [method.name for method in methods]:
        return "Here all three are about equal."
    if len(best) > 1:
        return f"Here the {' and '.join(best)} are closest."
    return f"Here the {best[0]} is closest."


def _against(error: float, padded: float) -> str:
    """Compare an error with the padded FFT's, in words."""
    factor = max(error / padded, padded / error)
    if factor < EQUAL_WITHIN:
        return "about equal"
    return f"{float(f'{factor:.2g}'):g}× {'lower' if error < padded else 'higher'}"


def error_bars(case: Case, frame: Frame) -> str:
    """Return each method's error as a bar, on a scale that belongs to the case."""
    methods = _methods(frame)
    padded = methods[0]
    full = max(FULL_BAR * np.ptp(case.measured().n), *(method.error for method in methods))
    bars = "".join(
        f"<span>{method.label}</span>"
        f'<span><i class="ledht-{method.css}" style="width:{method.error / full:.1%}"></i></span>'
        f"<span>{method.error:.4f}</span>"
        f"<span>{'' if method is padded else _against(method.error, padded.error)}</span>"
        for method in methods
    )
    return (
        f"<p><b>{verdict(frame)}</b> Root-mean-square error in <i>n</i>:</p>"
        f'<div class="ledht-bars">{bars}</div>'
    )
