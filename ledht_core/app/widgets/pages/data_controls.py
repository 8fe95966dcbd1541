"""The data page's controls. They hold no state: they show a job, and report what a user changes."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ....base.spectra import QUANTITIES, Spectra
from ....base.units import UNITS
from ....kinds import KINDS
from ....kinds.kind import Kind
from ....kinds.options import Option
from ....matrix.recipe import PRESETS
from ...state.analysis import Answer, File
from ...state.designs import Design
from ..controls import Field, Form, box, button, choice, entry, heading, row, show, text, tick
from ..frontend import Guard, Upload
from .data_state import TUNED
from .parts import Fold

_HINTS = {"anchors": "position=value; …", "range": "low; high"}
#: The reader's notes with these words are kept in sight.
_LOSSES = ("can be chosen", "merged")


def _field(option: Option) -> Field:
    """Return the control for an option of any type."""
    label = option.label + f" ({option.unit})" * bool(option.unit)
    if option.type == "flag":
        return tick(label, escape(option.help))
    if option.type in ("choice", "spectra"):
        blank = str(option.default or "Not given")
        others = {c: c for c in option.choices if c != blank}
        return choice(label, escape(option.help), {blank: ""} | others)
    more = " Or click the result." * (option.type == "anchors")
    field = entry(label, escape(option.help) + more, "")
    blank = "Type it, and press Enter" if option.required else option.default or "\u200b"
    field.control.placeholder = _HINTS.get(option.type, str(blank))
    return field


class OptionControls:
    """A control for each option that a kind declares."""

    def __init__(
        self, kind: type[Kind], uploads: dict[str, Upload], change: Callable[[str, Any], None]
    ) -> None:
        self.options = kind.options()
        fields = {name: _field(option) for name, option in self.options.items()}
        self.form = Form(lambda name, _: change(name, self.form[name]), **fields)
        self.widgets = {
            name: box("ledht-option", field, row(uploads[name])) if name in uploads else field
            for name, field in fields.items()
        }

    def show(self, answer: Answer) -> tuple[list[Any], list[Any]]:
        """Set the controls, and return those that are wanted in sight and then the others."""
        assert answer.spectra
        names = answer.spectra.names if len(answer.spectra.shape) == 1 else []
        front, back = list[Any](), list[Any]()
        for name, option in self.options.items():
            given = answer.job.options.get(name, False if option.type == "flag" else "")
            if option.type == "spectra":
                columns = {f"Column {n:.40}": n for n in names[:30] if len(names) > 1}
                chosen = {getattr(given, "name", given): given} if given else {}
                chosen = {} if given in columns.values() else chosen
                self.form.offer(name, {"Not given": ""} | chosen | columns, given)
            self.form.put(**{name: given})
            wanted = option.required or option.type in ("spectra", "anchors")
            if name != answer.asks:
                (front if wanted else back).append(self.widgets[name])
        return front, back


class JobControls:
    """How the file is read, what it holds, the kind's options, the window and the transform."""

    def __init__(
        self, guard: Guard, change: Callable[..., None], option: Callable[[str, Any], None]
    ) -> None:
        self._option, self._kinds = option, dict[str, OptionControls]()
        #: One for each option that takes spectra, whichever kinds declare it.
        self.uploads = {
            name: Upload(f"Upload {o.label.lower()}", guard, partial(self._attach, name))
            for name, o in {n: o for k in KINDS.values() for n, o in k.options().items()}.items()
            if o.type == "spectra"
        }
        self.form = form = Form(
            lambda name, _: change(**{name: form[name]}),
            kind=choice("Compute", "", {"Choose…": ""} | {k.title: n for n, k in KINDS.items()}),
            unit=choice("Axis unit", "", {"Not stated": ""}),
            low=entry("Window from", "", ""),
            high=entry("Window to", "", ""),
            method=choice("Transform", "", {"Automatic": ""}),
        )
        self.reading = reading = Form(
            lambda *_: change(reading=reading.values()),
            layout=choice(
                "Spectra are in", "", {"Work it out": "", "Columns": "columns", "Rows": "rows"}
            ),
            axis_column=entry("Axis column", "Counting from 0, or none.", ""),
            decimal=choice("Decimal mark", "", {"Work it out": "", "Point": ".", "Comma": ","}),
            columns=entry("Columns", "Names or numbers, with semicolons between.", ""),
            dataset=entry("Sheet or array", "Its name.", ""),
            encoding=entry("Encoding", "Of text that is not Unicode or Windows-1252.", ""),
        )
        self.understood, self._how = text("ledht-understood"), text("ledht-help")
        self._front, self._back = box("ledht-controls"), box("ledht-controls")
        self._reread = Fold("Read it another way", self._how, *reading.fields.values())
        self._more = Fold("More options", self._back, form.fields["method"])
        self._task = box(
            "ledht-controls",
            heading("What to compute"),
            *form.pick("kind unit"),
            self._front,
            *form.pick("low high"),
            self._more,
        )
        self.widget = box("ledht-controls", self.understood, self._reread, self._task)
        self.question, self._asks = box("ledht-question"), text("ledht-asks")
        answers = {
            "kind": {name: kind.title for name, kind in KINDS.items()},
            "unit": dict(list(UNITS.items())[:6]),  # The menu has the rarer ones.
        }
        self._answers = {
            asks: row(*(button(v, partial(change, **{asks: k})) for k, v in labels.items()))
            for asks, labels in answers.items()
        }

    def options_of(self, kind: type[Kind]) -> OptionControls:
        """Return a kind's controls, which are made when they are first needed."""
        if kind.name not in self._kinds:
            self._kinds[kind.name] = OptionControls(kind, self.uploads, self._option)
        return self._kinds[kind.name]

    def _attach(self, option: str, name: str, content: bytes) -> None:
        self._option(option, File(name, content))

    def ask(self, answer: Answer | None) -> None:
        """Show the one thing that must be known next."""
        self.question.children = []
        if answer and answer.kind and answer.asks in answer.kind.options():
            label = answer.kind.options()[answer.asks].label.lower()
            self._asks.value = f"To find {answer.kind.title}, LeDHT needs the {label}."
            self.question.children = [self._asks, self.options_of(answer.kind).widgets[answer.asks]]
        elif answer and answer.asks:
            words = {"kind": "What should be computed?", "unit": "What is the unit of the axis?"}
            self._asks.value = words[answer.asks]
            self.question.children = [self._asks, self._answers[answer.asks]]
        show(self.question, bool(self.question.children))

    def show(self, answer: Answer) -> None:
        """Set every control from the answer."""
        job, spectra, kind = answer[:3]
        self.reading.put(**dict.fromkeys(self.reading.fields, "") | dict(job.reading))
        notes = spectra.notes if spectra else ()
        losses = [note for note in notes if any(word in note for word in _LOSSES)]
        said = escape(" ".join([describe(spectra), *losses]))
        self.understood.value = f"<b>{escape(job.file.name)}</b>{said}"
        self._how.value = escape(" ".join(note for note in notes if note not in losses))
        self._reread.unfold(not spectra or any(job.reading.values()))
        show(self._task, bool(spectra))
        if not spectra:
            return
        stated = f"{UNITS[spectra.unit]}, as the file says" if spectra.unit else "Not stated"
        self.form.offer("unit", {stated: ""} | {v: k for k, v in UNITS.items()}, job.unit)
        self.form.show("unit", spectra.positions is not None)
        method = TUNED if isinstance(job.method, Design) else job.method
        methods = {"Automatic": "", "Fit a recipe to my data": "auto", "As set on Tune": TUNED}
        methods |= {f"Method: {name}": name for name in (kind.own_methods if kind else ())}
        methods |= {f"Preset: {name}": name for name in PRESETS}
        if kind and not kind.classical:  # Nothing can stand in for its transform.
            methods = {label: name for label, name in methods.items() if name in ("", method)}
        self.form.offer("method", methods, method)
        self.form.show("method", len(methods) > 1)
        self.form.put(kind=kind.name if kind else "", low=job.low, high=job.high)
        x = answer.result.plan.kind.scale.positions if answer.result else spectra.axis
        for field, end in zip(self.form.pick("low high"), (x.min(), x.max()), strict=True):
            field.control.placeholder = f"{end:.6g}"
        shown = self.options_of(kind).show(answer) if kind else ([], [])
        self._front.children, self._back.children = shown
        if answer.problem or job.method:
            self._more.unfold()


def describe(spectra: Spectra | None) -> str:
    """Say what a file was taken to be."""
    if spectra is None:
        return "It could not be read."
    count, x = len(spectra.values), spectra.axis
    what = f"{count:,} spectra" if count > 1 else "one spectrum"
    if len(spectra.shape) > 1:
        what = f"an image of {' × '.join(f'{size:,}' for size in spectra.shape)} spectra"
    if spectra.quantity:
        what += f" of {QUANTITIES.get(spectra.quantity, spectra.quantity)}"
        what += f" ({spectra.value_unit})" if spectra.value_unit else ""
        what += ", with its real part" * (spectra.real_part is not None)
    else:
        what += " of an unstated quantity"
    ends = " to ".join(
        np.format_float_positional(end, 5, fractional=False, trim="-") for end in x[[0, -1]]
    )
    where = f"from {ends} {UNITS.get(spectra.unit or '', '')}".strip()
    return f"Read as {what}: {len(x):,} points {where if spectra.axis_name else 'with no axis'}."
