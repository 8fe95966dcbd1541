"""A control for each option that a kind declares."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets

from ....base.spectra import Spectra
from ....kinds.kind import Kind
from ....kinds.optical import ALSO
from ....kinds.options import Option
from ...state.analysis import Answer
from ...state.job import File
from ..controls import Field, Form, box, choice, entry, row, text, tick
from ..frontend import Upload

_HINTS = {"anchors": "position=value; …", "range": "low; high", "material": "A name or an index"}
#: ipywidgets would take an empty placeholder for none, and write its own.
_NO_HINT = "\u200b"
_STATED = "as the file says"
#: A menu lists this many of the file's own spectra.
_MOST_COLUMNS = 30


class _Suggesting(Field):
    """A box to type in, which suggests the commonest entries."""

    def put(self, value: Any) -> None:
        """Set the text, which need not be one of the suggestions."""
        self._given = self.control.value = value


def _help(option: Option) -> str:
    more = " Or click the result." if option.type == "anchors" else ""
    return escape(option.help) + more


def _field(option: Option) -> Field:
    label = f"{option.label} ({option.unit})" if option.unit else option.label
    if option.type == "flag":
        return tick(label, _help(option))
    if option.type in ("choice", "spectra"):
        return choice(label, _help(option), {"Not given": ""})
    if option.type == "material":
        field: Field = _Suggesting(widgets.Combobox, label, _help(option), options=option.choices)
    else:
        field = entry(label, _help(option), "")
    field.control.placeholder = _HINTS.get(option.type, str(option.default or _NO_HINT))
    return field


class _Names:
    """A checkbox for each choice of an option that takes several."""

    def __init__(self, option: Option, change: Callable[[str], None]) -> None:
        ticks = {name: tick(ALSO.get(name, name)) for name in option.choices}
        self.form = Form(lambda *_: change(self._typed()), **ticks)
        self.widget = box("ledht-names", text("ledht-label", option.label), row(*ticks.values()))

    def _typed(self) -> str:
        return " ".join(name for name, ticked in self.form.values().items() if ticked)

    def put(self, typed: str) -> None:
        self.form.put(**{name: name in typed.split() for name in self.form.fields})


class Groups(NamedTuple):
    """The controls that apply, by where they stand on the page."""

    #: Under the drawings.
    measurement: Sequence[Any] = ()
    #: Under "What to compute".
    result: Sequence[Any] = ()
    #: Folded away.
    more: Sequence[Any] = ()


class OptionControls:
    """The controls of one kind. `change` gets an option's name and what was typed."""

    def __init__(
        self, kind: type[Kind], uploads: Mapping[str, Upload], change: Callable[[str, Any], None]
    ) -> None:
        # The drawings choose the sample.
        options = {name: option for name, option in kind.options().items() if name != "sample"}
        fields = {name: _field(o) for name, o in options.items() if o.type != "names"}
        self.form = Form(lambda name, _: change(name, self.form[name]), **fields)
        self.names = {
            name: _Names(option, lambda typed, name=name: change(name, typed))  # type: ignore[misc]
            for name, option in options.items()
            if option.type == "names"
        }
        self.widgets: dict[str, Any] = {name: group.widget for name, group in self.names.items()}
        for name, field in fields.items():
            with_upload = name in uploads and box("ledht-option", field, row(uploads[name]))
            self.widgets[name] = with_upload or field

    def show(self, answer: Answer) -> Groups:
        """Set the controls that apply to the answer's case, and return them."""
        options = {name: o for name, o in answer.options.items() if name in self.widgets}
        for name, option in options.items():
            self._put(name, option, answer)
        options.pop(answer.asks, None)  # Its control stands under the question.

        if answer.setup:
            anchors = [name for name, option in options.items() if option.type == "anchors"]
            measurement = [name for name in (*answer.setup.details, *anchors) if name in options]
            result = []
        else:
            measurement = []
            result = [name for name, o in options.items() if not o.advanced and o.type != "names"]
        result += [name for name, option in options.items() if option.type == "names"]
        more = [name for name in options if name not in measurement + result]
        more.sort(key=lambda name: options[name].advanced)
        return Groups(*([self.widgets[n] for n in names] for names in (measurement, result, more)))

    def _put(self, name: str, option: Option, answer: Answer) -> None:
        given = answer.job.options.get(name, "")
        stated = answer.stated.get(name)
        if option.type == "names":
            self.names[name].put(given)
        elif option.type == "flag":
            self.form.put(**{name: bool(given)})
        elif option.type == "spectra":
            self.form.offer(name, _sources(answer, given, stated), given)
        elif option.type == "choice":
            self.form.offer(name, _choices(option, given, stated), given)
        else:
            from_file = stated is not None and not given.strip()
            typed = f"{stated:.12g}" if isinstance(stated, float) else str(stated)
            self.form.put(**{name: typed if from_file else given})
            opening = f"<i>{_STATED.capitalize()}.</i> " if from_file else ""
            self.form.fields[name].say(opening + _help(option))


def _choices(option: Option, given: str, stated: str | None) -> dict[str, str]:
    """Return a menu whose first entry is what holds if nothing is chosen."""
    every = {name: name for name in option.choices}
    if stated is not None:
        return {f"{stated}, {_STATED}": "", **every}
    if option.default is None or given == option.default:
        return {"Not given": "", **every}
    return every | {option.default: ""}


def _sources(answer: Answer, given: File | str, stated: Spectra | None) -> dict[str, Any]:
    """Return a menu of where an option's spectra may come from: an upload, or a column."""
    assert answer.spectra
    menu: dict[str, Any] = {f"{stated.names[0]:.30}, {_STATED}" if stated else "Not given": ""}
    if len(answer.spectra.shape) == 1 and len(answer.spectra.names) > 1:
        menu |= {f"Column {name:.40}": name for name in answer.spectra.names[:_MOST_COLUMNS]}
    if given not in menu.values():
        menu[given.name if isinstance(given, File) else given] = given
    return menu
