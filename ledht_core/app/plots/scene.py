"""The Start page's picture, as HTML and SVG.

It needs no plotting library, so it can be shown before a kernel has started and redrawn within a
frame. Curves stretch to any size, and labels are placed by per cent. pages.css styles it.
"""

import numpy as np

from ...base.validation import Array
from ..state.showcase import Case, Frame

_METHODS = {"DHT-Pad": ("rival", "Padded FFT"), "LeDHT": ("ours", "LeDHT")}


def _ticks(low: float, high: float, most: int) -> Array:
    steps = 10 ** np.floor(np.log10((high - low) / most)) * np.array([1, 2, 5, 10])
    step = steps[(high - low) / steps <= most][0]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


class _Panel:
    """One graph, in a box of 1000 by 1000."""

    def __init__(self, case: Case, low: float, high: float) -> None:
        self.case, self.low, self.high = case, low, high
        self.paths: list[str] = []

    def _height(self, y: Array) -> Array:
        return np.clip((self.high - y) / (self.high - self.low), -1, 2)

    def draw(self, css: str, x: Array, y: Array) -> None:
        points = np.column_stack([share(self.case, x), self._height(y)]).ravel() * 1000
        d = " ".join(map(str, points.round(1).tolist()))
        self.paths.append(f'<path class="ledht-{css}" d="M{d}"/>')

    def html(self, title: str, most: int) -> str:
        ticks = _ticks(self.low, self.high, most)
        grid = "".join(
            f'<i style="top:{top:.2%}"><span>{tick:g}</span></i>'
            for tick, top in zip(ticks, self._height(ticks), strict=True)
        )
        return (
            f'<div class="ledht-graph"><div class="ledht-graph-title">{title}</div>'
            f'<div class="ledht-graph-area" aria-hidden="true">{grid}'
            f'<svg viewBox="0 0 1000 1000" preserveAspectRatio="none">{"".join(self.paths)}</svg>'
            "</div></div>"
        )


def share(case: Case, x: Array) -> Array:
    """Return how far across the picture each position lies."""
    return (x - case.low) / (case.high - case.low)


def _key(css: str, label: str) -> str:
    return f'<span class="ledht-key ledht-{css}">{label}</span>'


def scene(case: Case, frame: Frame) -> str:
    """Return k above n. Their scales belong to the case, and so hold still during a drag."""
    whole, (x, n, k) = case.measured(), frame.window
    spare = 0.3 * np.ptp(whole.n)
    top = _Panel(case, 0, 1.12 * whole.k.max())
    bottom = _Panel(case, whole.n.min() - spare, whole.n.max() + spare)
    top.draw("unseen", whole.x, whole.k)
    top.draw("area", np.r_[x[0], x, x[-1]], np.r_[0, k, 0])
    top.draw("input", x, k)
    guessed = ""
    if frame.beyond:
        at, *rows = frame.beyond
        past = at > x[-1]
        guess, low, high = (np.r_[k[-1], row[0, past]] for row in rows)
        at = np.r_[x[-1], at[past]]
        top.draw("band", np.r_[at, at[::-1]], np.r_[low, high[::-1]])
        top.draw("guess", at, guess)
        guessed = _key("guess", "LeDHT's guess")
    bottom.draw("unseen", whole.x, whole.n)
    for method, (css, _) in _METHODS.items():
        bottom.draw(css, x, frame.results[method])
    bottom.draw("truth", x, n)
    keys = _key("truth", "True") + "".join(_key(*names) for names in _METHODS.values())
    ticks = "".join(
        f'<span style="left:{share(case, tick):.2%}">{tick:g}</span>'
        for tick in _ticks(case.low + 1, case.high - 1, 7)
    )
    return (
        top.html(f"<b>Measured: absorption, <i>k</i></b><span>{guessed}</span>", 3)
        + bottom.html(f"<b>Computed: refractive index, <i>n</i></b><span>{keys}</span>", 6)
        + f'<div class="ledht-ticks" aria-hidden="true">{ticks}<p>Wavenumber (cm⁻¹)</p></div>'
    )


def verdict(frame: Frame) -> str:
    """Say which method is nearer the truth."""
    ratio = frame.error("DHT-Pad") / frame.error("LeDHT")
    if 1 / 1.15 < ratio < 1.15:
        return "Here the two are about equal."
    winner, ratio = ("LeDHT", ratio) if ratio > 1 else ("the padded FFT", 1 / ratio)
    return f"Here {winner} is {ratio:.{int(ratio < 9.95)}f} times closer."


def error_bars(case: Case, frame: Frame) -> str:
    """Return each method's error as a bar, on a scale that belongs to the case."""
    full = max(0.2 * np.ptp(case.measured().n), *map(frame.error, _METHODS))
    bars = "".join(
        f'<span>{label}</span><span><i class="ledht-{css}" '
        f'style="width:{frame.error(method) / full:.1%}"></i></span>'
        f"<span>{frame.error(method):.4f}</span>"
        for method, (css, label) in _METHODS.items()
    )
    return (
        f"<p><b>{verdict(frame)}</b> Root-mean-square error in <i>n</i>:</p>"
        f'<div class="ledht-bars">{bars}</div>'
    )
