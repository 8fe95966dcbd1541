"""The data page's controls. They hold no state: they show a job, and report what a user changes."""

from functools import partial
from html import escape

import numpy as np

from ....base.findings import messages
from ....base.spectra import QUANTITIES, Spectra
from ....base.units import UNITS
from ....kinds import KINDS
from ....kinds.kind import Kind
from ....matrix.recipe import PRESETS
from ...state.analysis import Answer
from ...state.designs import Design
from ...state.job import File
from ..controls import Form, box, choice, entry, heading, show, text
from ..frontend import Guard, Upload
from .data_options import Groups, OptionControls
from .data_questions import HOW, Question, SetupPicker
from .data_state import TUNED, DataState
from .parts import Fold

_WHICH_METHOD = (
    "Automatic suits a measurement of which nothing more is known. A recipe or a preset trains a "
    "LeDHT matrix, which suits spectra whose bands it describes."
)
_OWN_METHODS = {"causal": "Causal fit", "counts": "LeDHT network"}


class JobControls:
    """How the file is read, how it was measured, the kind's options, the window and the method."""

    def __init__(self, guard: Guard, state: DataState) -> None:
        self._state = state
        self._kinds: dict[str, OptionControls] = {}
        every = {name: o for kind in KINDS.values() for name, o in kind.options().items()}
        #: One for each option that takes spectra, whichever kinds declare it.
        self.uploads = {
            name: Upload(f"Upload {option.label.lower()}", guard, partial(self._attach, name))
            for name, option in every.items()
            if option.type == "spectra"
        }
        self.form = form = Form(
            lambda name, _: state.change(**{name: form[name]}),
            kind=choice("Compute", "", {"Choose…": ""} | {k.title: n for n, k in KINDS.items()}),
            unit=choice("Axis unit", "", {"Not stated": ""}),
            low=entry("Window from", "", ""),
            high=entry("Window to", "", ""),
            method=choice("Transform", _WHICH_METHOD, {"Automatic": ""}),
        )
        self.reading = reading = Form(
            lambda *_: state.change(reading=reading.values()),
            layout=choice(
                "Spectra are in", "", {"Work it out": "", "Columns": "columns", "Rows": "rows"}
            ),
            axis_column=entry("Axis column", "Counting from 0, or none.", ""),
            decimal=choice("Decimal mark", "", {"Work it out": "", "Point": ".", "Comma": ","}),
            columns=entry("Columns", "Names or numbers, with semicolons between.", ""),
            dataset=entry("Sheet or array", "Its name.", ""),
            encoding=entry("Encoding", "Of text that is not Unicode or Windows-1252.", ""),
        )
        self.question = Question(state, SetupPicker(state.choose_setup))
        self.picker = SetupPicker(state.choose_setup)
        self.understood = text("ledht-understood")
        self._how_read = text("ledht-help")
        self._setup_words = text("ledht-help")
        self._measured = box("ledht-measured", heading(HOW), self.picker, self._setup_words)
        #: A box for each of the groups of options.
        self.groups = {name: box("ledht-controls") for name in Groups._fields}
        self._reread = Fold("Read it another way", self._how_read, *reading.fields.values())
        self._more = Fold("More options", self.groups["more"], form.fields["method"])
        self._task = box(
            "ledht-controls",
            self._measured,
            self.groups["measurement"],
            heading("What to compute"),
            *form.pick("kind unit"),
            self.groups["result"],
            *form.pick("low high"),
            self._more,
        )
        self.widget = box("ledht-controls", self.understood, self._reread, self._task)

    def options_of(self, kind: type[Kind]) -> OptionControls:
        """Return a kind's controls, which are made when they are first needed."""
        if kind.name not in self._kinds:
            self._kinds[kind.name] = OptionControls(kind, self.uploads, self._state.set_option)
        return self._kinds[kind.name]

    def _attach(self, option: str, name: str, content: bytes) -> None:
        self._state.set_option(option, File(name, content))

    def show(self, answer: Answer | None) -> None:
        """Set every control from the answer, and ask its question."""
        options = self.options_of(answer.kind) if answer and answer.kind else None
        self.question.ask(answer, options.widgets.get(answer.asks) if answer and options else None)
        if answer is None:
            return
        self._show_reading(answer)
        show(self._task, bool(answer.spectra))
        if answer.spectra is None:
            return
        self._show_axis(answer, answer.spectra)
        self._show_method(answer)
        self.form.put(kind=answer.kind.name if answer.kind else "")
        self.picker.chosen = answer.setup_name
        self._setup_words.value = answer.setup.words if answer.setup else ""
        show(self._measured, bool(answer.setup))
        groups = options.show(answer) if options and answer.asks != "sample" else Groups()
        for name, controls in groups._asdict().items():
            self.groups[name].children = controls
        if answer.problem or answer.job.method:
            self._more.unfold()

    def _show_reading(self, answer: Answer) -> None:
        """Say what the file was taken to be. The reader's findings stay in sight."""
        job, spectra = answer.job, answer.spectra
        self.reading.put(**dict.fromkeys(self.reading.fields, "") | dict(job.reading))
        findings = spectra.findings if spectra else ()
        notes = "".join(f"<p>{escape(note)}</p>" for note in messages(findings, "note"))
        self.understood.value = f"<b>{escape(job.file.name)}</b>{escape(describe(spectra))}{notes}"
        shown = {finding.message for finding in findings}
        others = [note for note in (spectra.notes if spectra else ()) if note not in shown]
        self._how_read.value = escape(" ".join(others))
        self._reread.unfold(not spectra or any(job.reading.values()))

    def _show_axis(self, answer: Answer, spectra: Spectra) -> None:
        job = answer.job
        stated = f"{UNITS[spectra.unit]}, as the file says" if spectra.unit else "Not stated"
        self.form.offer("unit", {stated: ""} | {v: k for k, v in UNITS.items()}, job.unit)
        self.form.show("unit", spectra.positions is not None)
        self.form.put(low=job.low, high=job.high)
        x = answer.result.plan.kind.scale.positions if answer.result else spectra.axis
        self.form.fields["low"].control.placeholder = f"{x.min():.6g}"
        self.form.fields["high"].control.placeholder = f"{x.max():.6g}"

    def _show_method(self, answer: Answer) -> None:
        kind = answer.kind
        method = TUNED if isinstance(answer.job.method, Design) else answer.job.method
        methods = {"Automatic": ""}
        methods |= {
            _OWN_METHODS.get(name, name): name for name in (kind.own_methods if kind else ())
        }
        methods |= {"Matrix fitted to my data": "auto", "Matrix as set on Tune": TUNED}
        methods |= {f"Matrix preset: {name}": name for name in PRESETS}
        if kind and not kind.classical:  # Nothing can stand in for its transform.
            methods = {label: name for label, name in methods.items() if name in ("", method)}
        self.form.offer("method", methods, method)
        self.form.show("method", len(methods) > 1)


def describe(spectra: Spectra | None) -> str:
    """Say what a file was taken to be.

    Examples
    --------
    >>> describe(Spectra(np.array([400.0, 500]), np.ones((1, 2)), ["a"], "x", "nm", quantity="k"))
    'Read as one spectrum of k: 2 points from 400 to 500 nm.'
    """
    if spectra is None:
        return "It could not be read."
    count, x = len(spectra.values), spectra.axis
    what = f"{count:,} spectra" if count > 1 else "one spectrum"
    if len(spectra.shape) > 1:
        what = f"an image of {' × '.join(f'{size:,}' for size in spectra.shape)} spectra"
    quantity = spectra.quantity or "an unstated quantity"
    what += f" of {QUANTITIES.get(quantity, quantity)}"
    if spectra.quantity and spectra.value_unit:
        what += f" ({spectra.value_unit})"
    if spectra.real_part is not None:
        what += ", with its real part"
    ends = " to ".join(
        np.format_float_positional(end, 5, fractional=False, trim="-") for end in x[[0, -1]]
    )
    where = f"from {ends} {UNITS.get(spectra.unit or '', '')}".strip()
    return f"Read as {what}: {len(x):,} points {where if spectra.axis_name else 'with no axis'}."
