"""Findings as marks on a figure: shaded ranges, repaired points, and masks on an image."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.findings import Finding
from ...base.validation import Array
from .base import Trace, line, tint

#: Each level's name and colour. Both show on a light page, on a dark one and on a Viridis map.
_LEVELS = {"repair": ("Repaired", "#00b8d9"), "warning": ("Warning", "#ff5630")}
#: A value that was repaired is drawn at most this share of the curve's range away from it.
_FURTHEST = 0.3
#: More repaired points than this show their numbers only under the pointer.
_MOST_NUMBERED = 5
#: The map shows faintly through a mask.
_MASK_OPACITY = 0.7


def ranges(findings: Sequence[Finding], index: int, axis: str = "x") -> list[dict[str, Any]]:
    """Return a shape for each level, which shades the ranges that it concerns in one spectrum.

    Examples
    --------
    >>> top = Finding("flat-top", "…", "warning", np.array([3]), np.array([[3, 1400.0, 1450.0]]))
    >>> ranges([top], 3)[0]["path"], ranges([top], 2)
    ('M1400.0,0L1400.0,1L1450.0,1L1450.0,0Z', [])
    """
    shapes = []
    for level, (name, colour) in _LEVELS.items():
        spans = [span for f in findings if f.level == level for span in f.ranges_of(index)]
        if spans:
            shapes.append({
                "type": "path",
                "name": name,
                "path": "".join(f"M{a},0L{a},1L{b},1L{b},0Z" for a, b in dict.fromkeys(spans)),
                "xref": axis,
                "yref": "paper",
                "layer": "between",
                "fillcolor": tint(colour, 0.13),
                "fillrule": "nonzero",
                "line": {"color": tint(colour, 0.35), "width": 1},
                # The points and the masks have their own entries.
                "showlegend": level == "warning" and axis == "x",
            })  # fmt: skip
    return shapes


def repairs(x: Array, raw: Array, repaired: Array, curve: Array) -> list[Trace]:
    """Return marks where `raw` was repaired: on the `curve` that is drawn, and as it was read.

    The curve may be the repaired values less a dark. A value far off it, such as −9999, would
    flatten it, and so is drawn as an arrowhead with its number.
    """
    changed = (raw != repaired) & np.isfinite(repaired)
    if not changed.any():
        return []
    name, colour = _LEVELS["repair"]
    low, high = np.nanmin(curve), np.nanmax(curve)
    spare = _FURTHEST * (high - low)
    as_read = (raw + (curve - repaired))[changed]
    drawn = np.clip(as_read, low - spare, high + spare)
    symbols = np.select([as_read > drawn, as_read < drawn], ["triangle-up", "triangle-down"], "x")
    numbers = [f"{value:.6g}" for value in raw[changed]]
    ring = {"symbol": "circle-open", "size": 8, "color": colour, "line": {"width": 2}}
    cross = {"symbol": symbols.tolist(), "size": 8, "color": colour}
    points: dict[str, Any] = {"like": "Input", "mode": "markers", "cliponaxis": False}
    # Set afterwards, because `line` would thin a long list of points.
    read = {
        "x": x[changed],
        "y": drawn,
        "mode": "markers+text" if len(numbers) <= _MOST_NUMBERED else "markers",
        "text": numbers,
        "textposition": "middle right",
        "hovertemplate": "%{x}: %{text}",
    }
    return [
        line("As read", x[:0], x[:0], marker=cross, **points) | read,
        line(name, x[changed], curve[changed], marker=ring, **points),
    ]


def masks(findings: Sequence[Finding], shape: tuple[int, ...]) -> list[Trace]:
    """Return a layer for each level, which covers the pixels that it concerns.

    A finding about every pixel is left out, since its mask would only hide the image.
    """
    layers = []
    for level, (name, colour) in _LEVELS.items():
        covered = np.full(shape, np.nan, np.float32)
        for finding in findings:
            pixels = finding.spectra
            if finding.level == level and pixels is not None and len(pixels) < covered.size:
                covered.flat[pixels] = 1
        if np.isfinite(covered).any():
            layers.append({
                "type": "heatmap",
                "name": name,
                "z": covered,
                "colorscale": [[0, colour], [1, colour]],
                "opacity": _MASK_OPACITY,
                "showscale": False,
                "showlegend": True,
                "hoverinfo": "skip",
            })  # fmt: skip
    return layers
