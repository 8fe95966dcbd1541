"""What a lesson's panel shows."""

from typing import Any, NamedTuple

from ...base.validation import Array
from ..plots.base import COLOURS, Figure, tint

#: Marks a curve that a student is asked to predict: `line(..., **ANSWER)`.
ANSWER: dict[str, Any] = {"meta": "answer"}
#: A number below this is rounding error, and is written as 0.
ROUNDING = 1e-13


def shaded(x: Array) -> dict[str, Any]:
    """Return the shape that shades a window."""
    shading = {"fillcolor": tint(COLOURS["Pinned"], 0.09), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "x0": x[0], "x1": x[-1], "y0": 0, "y1": 1, "yref": "paper", **shading}


class Outcome(NamedTuple):
    """A figure, and the labelled numbers that are printed under it."""

    figure: Figure
    numbers: dict[str, float]

    @property
    def has_answer(self) -> bool:
        """Whether any curve is marked with `ANSWER`."""
        return any(trace.get("meta") == "answer" for trace in self.figure["data"])

    def veiled(self) -> Figure:
        """Return the figure with the answer unseen. The axes stay as they will be."""
        unseen = {"opacity": 0, "hoverinfo": "skip", "showlegend": False}
        traces = [t | unseen if t.get("meta") == "answer" else t for t in self.figure["data"]]
        note = {"text": "Predict, then press <b>Reveal</b>", "showarrow": False, "bgcolor": "#fff"}
        # It goes in the panel of the last curve that is hidden.
        panel = [t["yaxis"] for t in traces if t.get("meta") == "answer"][-1]
        note |= {"xref": "paper", "yref": f"{panel} domain", "x": 0.5, "y": 0.2}
        note |= {"font": {"size": 15}}
        layout = self.figure["layout"]
        notes = [*layout.get("annotations", ()), note]
        return {"data": traces, "layout": layout | {"annotations": notes, "showlegend": True}}

    def written(self) -> dict[str, str]:
        """Return the numbers to two significant figures. Rounding error shows as 0."""
        return {
            label: "0" if abs(value) < ROUNDING else f"{float(f'{value:.2g}'):.4g}"
            for label, value in self.numbers.items()
        }
