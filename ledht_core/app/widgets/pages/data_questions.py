"""What the data page asks: how it was measured, and whatever else the file does not say."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from anywidget import AnyWidget
from traitlets import List, Unicode

from ....base.units import UNITS
from ....kinds import KINDS
from ...state.analysis import Answer
from ...state.setups import ABSORBING, SETUPS, TRANSMISSION
from ..controls import box, button, row, show, text
from ..frontend import static
from .data_state import DataState

HOW = "How was it measured?"
_VALUES = "What are the values?"
_NEEDS_TRANSMISSION = (
    "The file says that it holds a reflectance, and this case needs the light that passed through. "
    "For a plate, open its transmittance, and then add this file as its reflectance."
)
#: The menu beside the plot has the rarer units.
_COMMON_UNITS = ("cm-1", "nm", "um", "eV", "THz", "Hz")
#: Choices that need more words when they stand alone on a button.
_SPELT_OUT = {"absorbance": "Absorbance", "R": "R, or %T", "1-R": "1 − R", "none": "No substrate"}


class SetupPicker(AnyWidget):
    """A button with a drawing for each setup. It also brings the page's styles."""

    _esm = static("setups.js")
    _css = static("data.css")
    setups = List([[name, s.title, s.words] for name, s in SETUPS.items()]).tag(sync=True)
    offered = List(list(SETUPS)).tag(sync=True)
    chosen = Unicode().tag(sync=True)

    def __init__(self, choose: Callable[[str], object]) -> None:
        super().__init__(_dom_classes=["ledht-setups"])
        self.on_msg(lambda _, message, __: choose(message["chosen"]))


class Question:
    """The one thing that must be known next, with a button for each likely answer."""

    def __init__(self, state: DataState, picker: SetupPicker) -> None:
        self._state = state
        self.picker = picker
        self.words = text("ledht-asks")
        self._remark = text("ledht-help")
        self.buttons = row()
        self._labels: tuple[str, ...] = ()
        self._take: Callable[[str], object] | None = None
        self.widget = box("ledht-question")

    def ask(self, answer: Answer | None, control: Any = None) -> None:
        """Show the answer's question, if any. `control` is that of the option it asks for."""
        parts = self._parts(answer, control) if answer and answer.asks else []
        self.widget.children = [self.words, *parts] if parts else []
        show(self.widget, bool(parts))

    def _parts(self, answer: Answer, control: Any) -> list[Any]:
        """Write the question, and return what stands under it."""
        change = self._state.change
        match answer.asks:
            case "kind":
                self.words.value = HOW
                self.picker.offered = list(SETUPS)
                self._remark.value = "Or, if the values are optical constants or any other signal:"
                measured = {kind for setup in SETUPS.values() for kind in setup.kinds}
                others = {kind.title: name for name, kind in KINDS.items() if name not in measured}
                self._offer(others, lambda name: change(kind=name))
                return [self.picker, self._remark, self.buttons]
            case "sample":
                self.words.value = HOW
                self.picker.offered = list(ABSORBING)
                return [self.picker]
            case "values":
                self.words.value = _VALUES
                self._offer({k.capitalize(): k for k in TRANSMISSION}, lambda k: change(kind=k))
                if answer.spectra and answer.spectra.quantity == "reflectance":
                    self._remark.value = _NEEDS_TRANSMISSION
                    return [self._remark, self.buttons]
                return [self.buttons]
            case "unit":
                self.words.value = "What is the unit of the axis?"
                self._offer({UNITS[u]: u for u in _COMMON_UNITS}, lambda unit: change(unit=unit))
                return [self.buttons]
        option = answer.options[answer.asks]
        labels = {_SPELT_OUT.get(choice, choice): choice for choice in option.choices}
        self._offer(labels, partial(self._state.set_option, answer.asks))
        if answer.setup and answer.asks == answer.setup.form:
            self.words.value = _VALUES
            return [self.buttons]
        self.words.value = f"What is the {option.label.lower()}?"
        self._remark.value = escape(answer.reason)
        # Buttons need no reason: they show what is wanted.
        return [self.buttons if labels else self._remark, control]

    def _offer(self, answers: Mapping[str, str], take: Callable[[str], object]) -> None:
        """Have a button for each label, which passes its value to `take`."""
        self._take = take
        if tuple(answers) == self._labels:
            return
        self._labels = tuple(answers)
        old = self.buttons.children
        self.buttons.children = [
            button(label, partial(self._answered, value)) for label, value in answers.items()
        ]
        for each in old:
            each.close()

    def _answered(self, value: str) -> None:
        if self._take:
            self._take(value)
