"""The picture that a check shows. It is a PNG, so it stays in a notebook that is handed in."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....base.validation import Array
from ...plots.base import COLOURS, MATRIX

#: The size of a picture in inches. It is drawn at twice a screen's 100 dots to the inch.
WIDTH = 9.0
HEIGHT = 3.2
SCREEN_DPI = 100
#: A few large weights at the edges would leave the rest of a matrix blank, so colours stop here.
COLOUR_QUANTILE = 0.995

_STYLES: dict[str, dict[str, Any]] = {
    "yours": {"color": COLOURS[MATRIX], "linewidth": 2.6, "zorder": 2},
    "truth": {"color": COLOURS["Truth"], "linewidth": 1.6, "linestyle": ":", "zorder": 3},
    "input": {"color": COLOURS["Input"], "linewidth": 1.2, "zorder": 1},
    "padded": {"color": COLOURS["DHT-Pad"], "linewidth": 1.6, "zorder": 1},
    "other": {"color": COLOURS["Maclaurin"], "linewidth": 1.4, "zorder": 1},
}


class Curve(NamedTuple):
    """Values, with a label and the name of a style."""

    label: str
    y: Array
    style: str


class Graph(NamedTuple):
    """Curves over `x`."""

    title: str
    x_title: str
    x: Array
    curves: Sequence[Curve]
    #: The axes that are logarithmic: "", "y" or "xy".
    log: str = ""
    dots: bool = False

    def draw(self, axes: Any) -> None:
        """Draw on Matplotlib's axes. An answer of the wrong shape is drawn as well as can be."""
        for label, y, style in self.curves:
            if y.ndim != 1 or not len(y):
                continue
            x = self.x
            if len(y) != len(x):
                x = np.linspace(x[0], x[-1], len(y))
                label = f"{label} ({len(y)} points, stretched to fit)"
            if "y" in self.log:
                y = np.where(y > 0, y, np.nan)
            marks = {"linestyle": "", "marker": ".", "markersize": 4} if self.dots else {}
            axes.plot(x, y, label=label, **_STYLES[style] | marks)
        axes.set_xscale("log" if "x" in self.log else "linear")
        axes.set_yscale("log" if "y" in self.log else "linear")
        axes.set_xlabel(self.x_title)
        axes.spines[["top", "right"]].set_visible(False)
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 4}
        axes.legend(fontsize="small", frameon=False, columnspacing=1, handlelength=1.5, **below)


class Image(NamedTuple):
    """A matrix, in the colours that suit the matrix `like`."""

    title: str
    matrix: Array
    like: Array

    def draw(self, axes: Any) -> None:
        """Draw on Matplotlib's axes."""
        if self.matrix.ndim != 2 or not self.matrix.size:
            axes.text(0.5, 0.5, "Not a matrix", ha="center", transform=axes.transAxes)
            axes.set_axis_off()
            return
        limit = np.quantile(np.abs(self.like), COLOUR_QUANTILE)
        axes.imshow(self.matrix, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
        axes.set(xlabel="Column", ylabel="Row")


class Picture:
    """Panels side by side. They are drawn only when a notebook shows them."""

    def __init__(self, panels: Sequence[Graph | Image]) -> None:
        self.panels = panels

    def __repr__(self) -> str:
        return f"[Picture: {'; '.join(panel.title for panel in self.panels)}]"

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        from matplotlib.figure import Figure  # noqa: PLC0415 (slow to import)

        figure = Figure((WIDTH, HEIGHT), layout="constrained", facecolor="white")
        row = figure.subplots(1, len(self.panels), squeeze=False)[0]
        for axes, panel in zip(row, self.panels, strict=True):
            panel.draw(axes)
            axes.set_title(panel.title, fontsize="medium")
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=2 * SCREEN_DPI)
        return png.getvalue(), {"width": round(WIDTH * SCREEN_DPI)}
