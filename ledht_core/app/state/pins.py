"""Designs that are kept to compare with, and the plain data that carries them over a reload."""

import base64
from dataclasses import astuple, dataclass, field
from typing import Any, NamedTuple

from ...base.validation import Array, InputError, check_choice
from ...library.estimator import LeDHT
from ...matrix.recipe import PRESETS, Recipe, changed_fields, from_mapping, to_mapping
from .designs import Bench, Design
from .loading import read_design
from .ruler import Ruler

#: A pin takes the first of these that is free. More curves than this cannot be told apart.
NAMES = ("Pin A", "Pin B", "Pin C", "Pin D", "Pin E", "Pin F")
#: A browser keeps about 5 MB of text for a tab, and base 64 adds a third to a file.
_KEPT_BYTES = 3_500_000


class Tried(NamedTuple):
    """A pin on a bench: its model and errors, or why it has none."""

    bench: Bench
    model: LeDHT | None = None
    errors: Array | None = None
    problem: str = ""


@dataclass(eq=False)
class Pin:
    """A kept design. It is trained again only when the axis changes."""

    name: str
    design: Design
    #: What a reload could not bring back.
    lost: str = ""
    _last: Tried | None = field(default=None, repr=False)

    def on(self, bench: Bench) -> Tried:
        """Return how it does on a bench."""
        last = self._last
        if last and last.bench == bench:
            return last
        try:
            same_axis = last and last.model and last.bench.target == bench.target
            model = last.model if last and same_axis else self.design.train(bench.target)
            assert model is not None
            self._last = Tried(bench, model, bench.errors(model))
        except InputError as error:
            self._last = Tried(bench, problem=str(error))
        return self._last


def describe(design: Design) -> str:
    """Name a design by the nearest preset, and what it changes.

    >>> describe(Design(Recipe.preset("absorption").replace(noise=0.002)))
    'absorption, noise 0.002'
    """
    if design.saved:
        return f"{design.saved.name}, as saved"
    own = vars(design.recipe)

    def differences(preset: str) -> dict[str, Any]:
        return {k: own[k] for k, v in vars(Recipe.preset(preset)).items() if v != own[k]}

    nearest = min(PRESETS, key=lambda preset: len(differences(preset)))
    changes = differences(nearest) | dict(design.settings)
    words = [nearest]
    for name, value in changes.items():
        unit = f" {design.ruler.unit_name}" if name in ("width", "centre") and value else ""
        words.append(f"{name} {_written(value)}{unit}")
    return ", ".join(words)


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return (" + " if isinstance(value[0], str) else " to ").join(map(_written, value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return "auto" if value is None else str(value).lower()


def to_data(design: Design) -> dict[str, Any]:
    """Return a design as JSON, with the file of a saved model.

    >>> design = Design(Recipe(noise=0.002), ruler=Ruler(4000, 400, 1801, "cm-1"))
    >>> from_data(to_data(design)) == design
    True
    """
    changed = changed_fields(design.recipe)
    data = {
        "recipe": {k: v for k, v in to_mapping(design.recipe).items() if k in changed},
        "settings": design.settings,
        "ruler": astuple(design.ruler),
    }
    if design.saved:
        data["name"] = design.saved.name
        if len(design.saved.content) <= _KEPT_BYTES:
            data["file"] = base64.b64encode(design.saved.content).decode("ascii")
    return data


def from_data(data: dict[str, Any]) -> Design:
    """Undo `to_data`. If the browser had no room for a model's file, its recipe stands for it."""
    first, last, n, unit, uneven = data["ruler"]
    ruler = Ruler(first, last, n, unit, tuple(uneven))
    settings = tuple((name, value) for name, value in data["settings"])
    design = Design(from_mapping(data["recipe"]), settings, ruler)
    if "file" not in data:
        return design
    saved = read_design(data["name"], base64.b64decode(data["file"]), ruler).saved
    return design._replace(saved=saved)


def pin_from(data: dict[str, Any]) -> Pin:
    """Return the pin that a name and `to_data` describe."""
    pin = Pin(check_choice("A pin's name", data["pin"], NAMES), from_data(data))
    if "name" in data and "file" not in data:
        pin.lost = f"{data['name']} was too large for the browser to keep, so this is its recipe."
    return pin
