"""Small parts that the pages share."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from ....files.recipes import to_toml
from ....files.scripts import python_lines
from ....library.estimator import LeDHT, to_bytes
from ...plots.report import html_report
from ..controls import text
from ..frontend import Download, Guard

_MODEL_FILES: dict[str, Callable[[LeDHT], tuple[str, bytes]]] = {
    "Model": lambda model: ("model.npz", to_bytes(model)),
    "Recipe": lambda model: ("recipe.toml", to_toml(model.recipe_).encode()),
    "Python": lambda model: ("rebuild_model.py", python_lines(model).encode()),
    "Report": lambda model: ("report.html", html_report(model).encode()),
}


def model_downloads(
    guard: Guard, model: Callable[[], LeDHT], only: str = ""
) -> dict[str, Download]:
    """Return a button for each file that describes a model, or for those named."""
    return {
        label: Download(label, guard, lambda make=make: make(model()))  # type: ignore[misc]
        for label, make in _MODEL_FILES.items()
        if label in only or not only
    }


class Fold(widgets.VBox):
    """Widgets that are out of sight until their title is clicked, which needs no kernel."""

    def __init__(self, title: str, *inside: Any) -> None:
        self._title, self._summary = title, text("ledht-summary")
        super().__init__([self._summary, *inside], _dom_classes=["ledht-fold"])
        self.unfold(False)

    def unfold(self, opened: bool = True) -> None:
        """Open or close it, unless that was the last thing asked for."""
        self._summary.value = (
            f"<details{' open' * opened}><summary>{self._title}</summary></details>"
        )
