"""The preview that a served page shows in a panel's place, while the kernel starts."""

from html import escape

import numpy as np

from ledht_core.app.plots.base import COLOURS
from ledht_core.app.widgets.frontend import Plot, static
from ledht_core.app.widgets.pages.start import opening

WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 560, 400, 30, 34, 30


def plots(widget):
    """Yield the plots among a widget's descendants."""
    for child in getattr(widget, "children", ()):
        yield from [child] if isinstance(child, Plot) else plots(child)


def preview(panel):
    """Return the Start page as it opens, or else a sketch of a panel's first plot, or nothing."""
    if getattr(panel, "tab", None) == "Start":
        return f"<style>{static('start.css')}</style>{opening()}"
    return next((sketch(p.figure, p.label) for p in plots(panel) if p.figure), "")


def scale(layout, values, start, length):
    """Return an axis's ends on the page, and a function that places values between them."""
    stretch = (lambda v: np.log10(np.maximum(v, 1e-9))) if layout.get("type") == "log" else np.array
    every = stretch(np.concatenate(values))
    limits = layout.get("range", [every.min(), every.max()])
    ends = start + length * np.array(layout.get("domain", [0, 1]))
    return ends, lambda v: np.interp(stretch(v), limits, ends)


def sketch(figure, label):
    """Return a figure's curves, legend and axis titles as a small SVG, in the page's ink."""
    curves = [t for t in figure["data"] if "lines" in t.get("mode", "") and "fill" not in t]
    parts, legend, scales = [], {}, {}
    for letter, start, length in (
        ("x", LEFT, WIDTH - LEFT - 4),
        ("y", HEIGHT - BOTTOM, BOTTOM + TOP - HEIGHT),
    ):
        for name in sorted({t.get(f"{letter}axis", letter) for t in curves}):
            layout = figure["layout"][name.replace(letter, f"{letter}axis")]
            values = [t[letter] for t in curves if t.get(f"{letter}axis", letter) == name]
            ends, scales[name] = scale(layout, values, start, length)
            middle = round(ends.mean())
            place = f"({middle} {HEIGHT - 8})" if letter == "x" else f"(14 {middle})rotate(-90)"
            if letter == "x" or "anchor" not in layout:
                parts.append(f'<text transform="translate{place}">{layout["title"]["text"]}</text>')
    for curve in curves:
        if curve.get("opacity") == 0:
            continue
        step = 1 + len(curve["x"]) // 250
        x, y = (scales[curve.get(f"{k}axis", k)](curve[k][::step]) for k in "xy")
        colour = curve["line"]["color"].replace(COLOURS["Truth"], "currentColor")
        dash = "" if curve["line"]["dash"] == "solid" else ' stroke-dasharray="3"'
        points = " ".join(f"{a:.0f},{b:.1f}" for a, b in zip(x, y, strict=True))
        parts.append(f'<polyline fill="none" stroke="{colour}"{dash} points="{points}"/>')
        if curve.get("showlegend", True):
            legend[curve["name"]] = colour
    keys = " ".join(f'<tspan fill="{c}">━</tspan> {name} ' for name, c in legend.items())
    return (
        f'<svg class="ledht-sketch" role="img" aria-label="{escape(label)}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" fill="currentColor" font-size="13" stroke-width="1.8" '
        f'text-anchor="middle"><text x="{WIDTH // 2}" y="16">{keys}</text>{"".join(parts)}</svg>'
    )
