"""Small parts that the pages share."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from ....base.units import UNITS
from ....files.export import FORMATS, export_bytes
from ....files.recipes import to_toml
from ....files.scripts import python_lines
from ....library.estimator import LeDHT, to_bytes
from ...plots.report import html_report
from ...state.ruler import Ruler, is_count
from ..controls import Form, choice, row, text
from ..frontend import Download, Guard

_RESULTS = {"Hilbert transform": "hilbert", "n from k": "k", "ε′ from ε″": "permittivity"}


def _recipe_file(model: LeDHT) -> tuple[str, bytes]:
    """Return the recipe, with its axis unless that only counts points and places nothing."""
    recipe = model.recipe_
    counted = not model._learned().has_axis or is_count(model.axis_)
    axis = None if counted and not (recipe.width or recipe.centre) else model.axis_
    return "recipe.toml", to_toml(recipe, axis=axis).encode("utf-8")


_MODEL_FILES: dict[str, Callable[[LeDHT], tuple[str, bytes]]] = {
    "Model": lambda model: ("model.npz", to_bytes(model)),
    "Recipe": _recipe_file,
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


class Export:
    """A button that saves the dense matrix for an instrument, with a menu of formats."""

    def __init__(self, guard: Guard, model: Callable[[], LeDHT]) -> None:
        self._model = model
        self._optics = True
        self._unit: str | None = None
        self.form = Form(
            lambda *_: None,
            suffix=choice("as", "", {form.title: suffix for suffix, form in FORMATS.items()}),
            kind=choice("for", "", _RESULTS),
        )
        self.download = Download("Matrix", guard, self._file)
        self.widget = row(self.download, *self.form.fields.values()).add_class("ledht-export")

    def set_axis(self, ruler: Ruler) -> None:
        """Say what the model's axis is. The matrices for optics need one of frequency."""
        self._optics = not ruler.counts_points and ruler.low >= 0
        self._unit = ruler.unit if ruler.unit in UNITS else None
        self.form.show("kind", self._optics)

    def _file(self) -> tuple[str, bytes]:
        suffix = self.form["suffix"]
        kind = self.form["kind"] if self._optics else "hilbert"
        return f"H{suffix}", export_bytes(self._model(), suffix, kind, self._unit)


class Fold(widgets.VBox):
    """Widgets that are out of sight until their title is clicked, which needs no kernel."""

    def __init__(self, title: str, *inside: Any) -> None:
        self._title = title
        self._summary = text("ledht-summary")
        super().__init__([self._summary, *inside], _dom_classes=["ledht-fold"])
        self.unfold(False)

    def unfold(self, opened: bool = True) -> None:
        """Open or close it, unless that was the last thing asked for."""
        tag = "<details open>" if opened else "<details>"
        self._summary.value = f"{tag}<summary>{self._title}</summary></details>"
