"""The page "Use my data": drop a file, say how it was measured, see the result, download it.

`update` draws every part of the page from its state, and keeps nothing of what was there.
"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ....base.findings import Finding
from ....base.validation import InputError
from ....pipeline import Result
from ....study.windows import WINDOWS, method_name
from ...state.analysis import Answer
from ...state.designs import Design, carried_note
from ...state.downloads import is_image
from ...state.examples import EXAMPLES
from ...state.job import File, Job
from ..controls import Form, box, button, choice, entry, row, show, text, tick
from ..frontend import MAX_UPLOAD, Plot, Upload
from ..panel import Panel, Progress, paragraphs
from .data_controls import JobControls
from .data_exports import Exports
from .data_findings import FindingList
from .data_state import DataState
from .data_views import Views, input_figure

_WELCOME = (
    "<p>Drop a spectrum, a stack or an image on this page. LeDHT says what it takes the file to "
    "be, asks only what it cannot know, and gives the result with its error band.</p>"
)
_FORMATS = (
    f"<p>It reads tables, workbooks, arrays and instruments' own files of up to "
    f"{MAX_UPLOAD // 2**20} MB. A file goes only to the computer that runs LeDHT.</p>"
)
_FEATURED = ("Ethanol, k", "Glycerol, CARS", "Glycerol, CARS image")
_WINDOW_STUDY = (
    f"The spectrum is cut to {WINDOWS} windows. A short violin is a value that does not depend on "
    "the cut, which needs no true answer to judge."
)
_NO_DEVIATIONS = (
    "The table is so large that the download leaves out the standard deviations. The command "
    "writes them if you add --std."
)


class DataPage(DataState):
    """`tuned` returns the design that the Tune page holds."""

    def __init__(self, panel: Panel, tuned: Callable[[], Design]) -> None:
        super().__init__(self._outdated, tuned)
        self._panel = panel
        self._views: Views | None = None
        self.upload = Upload("Upload or drop a file", self._receive, self._uploaded)
        self.upload.add_class("ledht-file")
        self.controls = JobControls(panel.guard, self)
        self.exports = Exports(panel.guard, self)
        self.source = Form(
            lambda *_: self.open_example(self.source["example"]),
            example=choice("Example", "", {"Choose…": ""} | {name: name for name in EXAMPLES}),
        )
        self.form = form = Form(
            lambda name, _: self.see(**{name: form[name]}),
            view=choice("View", "", {"Result": "result"}),
            number=entry("Spectrum", "", 1),
            at=entry("At", "", ""),
            baselines=tick("Other methods"),
            marks=tick("Mark findings", value=True),
        )
        form.fields["at"].control.placeholder = "position; …"
        self.plot = Plot("Your spectrum, and the result with its band", self._clicked)
        self._canvas = box("ledht-canvas", self.plot)
        self.progress = Progress(panel)
        self.title = text("ledht-title")
        self.messages = text("ledht-status")
        self.caption = text("ledht-caption")
        #: Warnings and repairs stand above the plot, and notes beneath it.
        self.alerts = FindingList(self._go_to)
        self.notes = FindingList(self._go_to)

        featured = (button(name, partial(self.open_example, name)) for name in _FEATURED)
        side = box(
            "ledht-side",
            text("ledht-welcome", f"<h1>Use my data</h1>{_WELCOME}"),
            self.upload,
            text("ledht-formats", _FORMATS),
            box("ledht-featured", text("ledht-or", "Or try a measured example:"), *featured),
            *self.source.pick("example"),
            self.controls.widget,
        )
        main = box(
            "ledht-main",
            box("ledht-head", self.title, self.exports.buttons),
            self.controls.question.widget,
            self.messages,
            self.alerts.widget,
            self._canvas,
            row(*form.fields.values(), self.progress.bar, self.progress.stop),
            self.notes.widget,
            self.caption,
            self.exports.fold,
        )
        self.widget = box("ledht-data", side, main).add_class("ledht-page")

    def _outdated(self) -> None:
        self._views = None
        self.progress.cancel()
        self._panel.request()

    def uploads(self) -> list[tuple[Upload, list[str]]]:
        """Return each upload button, with the names of the files in use that came through it."""
        names = {option: [f.name] for option, f in self.files().items() if not f.example}
        buttons = {"": self.upload, **self.controls.uploads}
        return [(upload, names.get(option, [])) for option, upload in buttons.items()]

    def _uploaded(self, name: str, content: bytes) -> None:
        self.open(Job(File(name, content)))

    def _receive(self, action: Callable[[], object]) -> None:
        """Take a piece of an upload. A file that is refused still replaces the last one."""

        def receive() -> None:
            try:
                action()
            except InputError as error:
                self.open(None, str(error))

        self._panel.guard(receive)

    def _go_to(self, index: int) -> None:
        """Show a spectrum that a finding concerns, in the view that has its data."""
        self.see(number=index + 1, view="result", marks=True)

    def _clicked(self, point: dict[str, Any]) -> None:
        if not (views := self._views):
            return
        if views.look.view == "map" and point["panel"] == "y":
            columns = views.result.spectra.shape[1]
            self.see(number=round(point["y"]) * columns + round(point["x"]) + 1)
        elif views.look.view == "map":
            self.see(at=f"{point['x']:.7g}")
        elif views.look.view == "result" and point["panel"] == views.result_panel:
            self._add_anchor(views, point["x"], point["y"])

    def _add_anchor(self, views: Views, x: float, y: float) -> None:
        """Add an anchor. Its value is the file's if it has one, and else a start to type over."""
        assert self.job
        nearest = np.argmin(np.abs(views.x - x))
        measured = views.curves.measured
        anchor = f"{views.x[nearest]:.7g}={y if measured is None else measured[nearest]:.6g}"
        for name, option in views.kind.options().items():
            if option.type == "anchors":
                typed = self.job.options.get(name)
                self.set_option(name, f"{typed}; {anchor}" if typed else anchor)

    def update(self) -> str:
        """Draw the whole page, and return its headline."""
        self._views = None
        self.progress.cancel()
        self.widget.remove_class("ledht-solved")
        answer = self.answer
        spectra = answer.spectra if answer else None
        result = answer.result if answer else None
        (self.widget.remove_class if answer else self.widget.add_class)("ledht-empty")
        show(self._canvas, spectra is not None)
        self.source.put(example=self.job.file.example if self.job else "")
        self.controls.show(answer)
        self.exports.show(result)

        if spectra:
            number = min(max(self.look.number, 1), len(spectra.values))
            self.look = self.look._replace(number=number)
        problem = self.refused or (answer.problem if answer else "")
        captions: list[str] = []
        if answer and result:
            problem, captions = self._draw(answer, result)
            self.widget.add_class("ledht-solved")
        elif spectra:
            self.plot.show(input_figure(spectra, self.look.number - 1))
        else:
            self.plot.show({"data": [], "layout": {}})

        self._list_findings(answer)
        errors = paragraphs("error", [problem] if problem else [])
        self.messages.value = errors + paragraphs("note", self._tune_notes(answer))
        captions.append(answer.job.file.credit if answer else "")
        self.caption.value = "".join(f"<p>{escape(words)}</p>" for words in captions if words)
        return self._entitle(answer)

    def _entitle(self, answer: Answer | None) -> str:
        """Write what was computed, from which file and by which method. Return the headline."""
        if answer is None:
            self.title.value = ""
            return "No file is open."
        title = answer.job.file.name
        method = ""
        if answer.result:
            title = f"{answer.result.plan.kind.title}: {title}"
            ran = method_name(answer.result.method(self.look.number - 1))
            setup = f"Measured as: {answer.setup.title}. " if answer.setup else ""
            method = f"<p>{setup}Method: {escape(ran)}.</p>"
        self.title.value = f"<h2>{escape(title)}</h2>{method}"
        return title

    def _tune_notes(self, answer: Answer | None) -> list[str]:
        if not self.uses_tune:
            return []
        if answer and answer.result and isinstance(answer.job.method, Design):
            return [carried_note(answer.job.method, answer.result.plan.kind)]
        return ["The recipe set on Tune is used."]

    def _list_findings(self, answer: Answer | None) -> None:
        """List the result's findings, or until there is one the reader's."""
        findings: tuple[Finding, ...] = ()
        of_reader: tuple[Finding, ...] = ()
        count = 0
        if answer and answer.spectra:
            of_reader = answer.spectra.findings
            findings = answer.result.findings if answer.result else of_reader
            count = len(answer.spectra.values)
        alerts = [finding for finding in findings if finding.level != "note"]
        # The reader's notes stand beside the file's name.
        notes = [f for f in findings if f.level == "note" and f not in of_reader]
        self.alerts.show(alerts, self.look.number - 1, count)
        self.notes.show(notes, self.look.number - 1, count)

    def _draw(self, answer: Answer, result: Result) -> tuple[str, list[str]]:
        """Draw the chosen view, or else the result. Return any problem, and the captions."""
        self._offer_views(result)
        views = self._views = Views(result, self.look, answer.setup)
        self.form.show("baselines", self.look.view == "result" and len(views.rivals) > 1)
        self.form.show("marks", views.has_marks())
        problem = ""
        try:
            if self.look.view == "windows":
                study = views.windows()
                self.plot.show(next(study))
                self.progress.start(map(self.plot.show, study), WINDOWS - 1)
                return "", [_WINDOW_STUDY]
            figure, captions = views.map() if self.look.view == "map" else views.figure()
        except InputError as error:
            problem = str(error)
            figure, captions = views.figure()
        self.plot.show(figure)
        if not (result.request.std or is_image(result)):
            captions.append(_NO_DEVIATIONS)
        if not result.warnings:
            captions.append("No check raised a warning.")
        return problem, captions

    def _offer_views(self, result: Result) -> None:
        """Set the controls under the plot, and leave a view that this result does not have."""
        offered = {"Image map": "map"} if len(result.spectra.shape) == 2 else {}
        offered |= {"Result": "result", "Window study": "windows"}
        if self.look.view not in offered.values():
            self.look = self.look._replace(view=next(iter(offered.values())))
        self.form.offer("view", offered, self.look.view)
        self.form.put(**self.look._asdict())
        self.form.show("number", len(result.spectra.values) > 1)
        self.form.show("at", self.look.view != "result")
