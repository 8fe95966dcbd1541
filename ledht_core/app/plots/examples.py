"""How a matrix that learned from examples does on those that were left out."""

import numpy as np

from ...base.validation import Array
from ...matrix.own_materials.blending import LeaveOneOut
from .base import COLOURS, RIGHT, Figure, axis, beside, line, plain


def left_out_figure(x: Array, score: LeaveOneOut, x_title: str = "Position") -> Figure:
    """Show the example of middling gain, beside every example's gain. `x` ascends."""
    k = np.argsort(score.gains)[(len(score.names) - 1) // 2]
    curves = {"DHT-Pad": score.padded, "LeDHT": score.learned, "Truth": score.truth}
    gains = {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": score.gains,
        "y": [f"{plain(name[:24])} ({j + 1})" for j, name in enumerate(score.names)],
        "marker": {"color": COLOURS["LeDHT"], "size": 9},
    }
    draw = {"type": "line", "xref": "x2", "yref": "y2 domain", "x0": 1, "x1": 1, "y0": 0, "y1": 1}
    span = np.log10([min(score.gains.min(), 1) / 2, max(score.gains.max(), 1) * 2]).tolist()
    return beside(
        [*(line(name, x, rows[k]) for name, rows in curves.items()), gains | RIGHT],
        (axis(x_title), axis(f"Transform of {plain(score.names[k][:24])}, left out")),
        (axis("Gain over DHT-Pad when left out", log=True, range=span), axis("", side="right")),
        shapes=[draw | {"line": {"color": COLOURS["DHT-Pad"], "width": 2}}],
    )
