"""How a matrix that learned from examples does on those that were left out."""

import numpy as np

from ...base.validation import Array
from ...study.scores import MATRIX, LeftOut
from .base import COLOURS, RIGHT, Figure, axis, beside, line, plain

#: The characters of an example's name that fit beside a plot.
_NAME = 24


def left_out_figure(x: Array, found: LeftOut, x_title: str = "Position") -> Figure:
    """Show the example of middling gain, beside every example's gain. `x` ascends."""
    rival = found.scores.best_classical()
    gains = found.scores.ratios(rival=rival)
    names = [plain(name[:_NAME]) for name in found.names]
    middling = np.argsort(gains)[(len(gains) - 1) // 2]
    curves = {rival: found.results[rival], MATRIX: found.results[MATRIX], "Truth": found.truth}
    points = {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "x": gains,
        "y": [f"{name} ({k + 1})" for k, name in enumerate(names)],
        "marker": {"color": COLOURS[MATRIX], "size": 9},
    }
    draw = {"type": "line", "xref": "x2", "yref": "y2 domain", "x0": 1, "x1": 1, "y0": 0, "y1": 1}
    span = np.log10([min(gains.min(), 1) / 2, max(gains.max(), 1) * 2]).tolist()
    return beside(
        [*(line(name, x, rows[middling]) for name, rows in curves.items()), points | RIGHT],
        (axis(x_title), axis(f"Transform of {names[middling]}, left out")),
        (axis(f"Gain over {rival} when left out", log=True, range=span), axis("", side="right")),
        shapes=[draw | {"line": {"color": COLOURS[rival], "width": 2}}],
    )
