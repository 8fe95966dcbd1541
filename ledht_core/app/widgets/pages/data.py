"""The page "Use my data": drop a file, say what it is, see the result, download it.

`update` draws every part of the page from its state, and keeps nothing of what was there.
"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ....base.validation import InputError
from ....library.estimator import LeDHT
from ....matrix.learned import LearnedMatrix
from ....study.windows import WINDOWS
from ...state import snippets
from ...state.analysis import Answer, File, Job, download, download_name
from ...state.designs import Design
from ...state.examples import EXAMPLES
from ..controls import Form, box, button, choice, entry, row, show, text, tick
from ..frontend import MAX_UPLOAD, Download, Plot, Upload
from ..panel import Panel, Progress, paragraphs
from .data_controls import JobControls
from .data_state import DataState
from .data_views import Views, input_figure
from .parts import Fold, model_downloads

_WELCOME = (
    "<p>Drop a spectrum, a stack or an image on this page. LeDHT says what it takes the file to "
    "be, asks only what it cannot know, and gives the result with its error band.</p>"
)
_FORMATS = (
    f"<p>It reads tables, workbooks, arrays and instruments' own files of up to "
    f"{MAX_UPLOAD // 2**20} MB. A file goes only to the computer that runs LeDHT.</p>"
)
_FEATURED = ("Ethanol, k", "Glycerol, CARS", "Glycerol, CARS image")


class DataPage(DataState):
    """`tuned` returns the design that the Tune page holds."""

    def __init__(self, panel: Panel, tuned: Callable[[], Design]) -> None:
        super().__init__(self._outdated, tuned)
        self._panel = panel
        self._views: Views | None = None
        self.upload = Upload("Upload or drop a file", self._receive, self._uploaded)
        self.upload.add_class("ledht-file")
        self.controls = JobControls(panel.guard, self.change, self.set_option)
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
        )
        form.fields["at"].control.placeholder = "position; …"
        self.plot = Plot("Your spectrum, and the result with its band", self._clicked)
        self._canvas = box("ledht-canvas", self.plot)
        self.progress, self.messages = Progress(panel), text("ledht-status")
        self.title, self.caption = text("ledht-title"), text("ledht-caption")
        self.code = text("ledht-code")
        self.download = Download("Result", panel.guard, lambda: download(self.solved()))
        self.download.add_class("ledht-primary")
        self.downloads = model_downloads(panel.guard, self.model)
        self._inputs = row()
        self._model_row = row(*self.downloads.values())
        self._repeat = Fold(
            "Get this result from Python or the command line",
            self.code,
            self._inputs,
            self._model_row,
        )
        self._toolbar = row(*form.fields.values(), self.progress.bar, self.progress.stop)
        featured = (button(name, partial(self.open_example, name)) for name in _FEATURED)
        self.widget = box(
            "ledht-data",
            box(
                "ledht-side",
                text("ledht-welcome", f"<h1>Use my data</h1>{_WELCOME}"),
                self.upload,
                text("ledht-formats", _FORMATS),
                box("ledht-featured", text("ledht-or", "Or try a measured example:"), *featured),
                *self.source.pick("example"),
                self.controls.widget,
            ),
            box(
                "ledht-main",
                box("ledht-head", self.title, self.download),
                self.controls.question,
                self.messages,
                self._canvas,
                self._toolbar,
                self.caption,
                self._repeat,
            ),
        ).add_class("ledht-page")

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

    def _clicked(self, point: dict[str, Any]) -> None:
        if not (views := self._views) or not self.job:
            return
        if views.look.view == "map" and point["panel"] == "y":
            self.see(number=round(point["y"]) * views.spectra.shape[1] + round(point["x"]) + 1)
        elif views.look.view == "map":
            self.see(at=f"{point['x']:.7g}")
        elif views.look.view == "result" and point["panel"] == views.panel:
            # The value is the file's if it has one, and otherwise a start to type over.
            nearest, measured = np.argmin(np.abs(views.x - point["x"])), views.curves.measured
            value = point["y"] if measured is None else measured[nearest]
            for name, option in views.kind.options().items():
                if option.type == "anchors":
                    typed = [self.job.options.get(name), f"{views.x[nearest]:.7g}={value:.6g}"]
                    self.set_option(name, "; ".join(filter(None, typed)))

    def update(self) -> str:
        """Draw the whole page, and return its headline."""
        self._views = None
        self.progress.cancel()
        self.widget.remove_class("ledht-solved")
        answer = self.answer
        (self.widget.remove_class if answer else self.widget.add_class)("ledht-empty")
        show(self._canvas, bool(answer and answer.spectra))
        self.controls.ask(answer)
        self.source.put(example=self.job.file.example if self.job else "")
        errors, title = [self.refused or (answer.problem if answer else "")], ""
        warnings, notes, self.code.value = list[str](), list[str](), ""
        if answer:
            self.controls.show(answer)
            title = answer.job.file.name
        if answer and answer.spectra:
            count = len(answer.spectra.values)
            self.look = self.look._replace(number=min(max(self.look.number, 1), count))
            if answer.result:
                title = f"{answer.result.plan.kind.title}: {title}"
                warnings, notes = answer.result.warnings, self._draw(answer, errors)
                self._offer_code(answer)
                self.widget.add_class("ledht-solved")
            else:
                self.plot.show(input_figure(answer.spectra, self.look.number - 1))
        else:
            self.plot.show({"data": [], "layout": {}})
        self.title.value = f"<h2>{escape(title)}</h2>" if title else ""
        self.messages.value = (
            paragraphs("error", list(filter(None, errors)))
            + paragraphs("warning", warnings)
            + paragraphs("note", ["The recipe set on Tune is used."] * self.uses_tune)
        )
        credit = answer.job.file.credit if answer else ""
        self.caption.value = "".join(f"<p>{escape(n)}</p>" for n in (*notes, credit) if n)
        return title or "No file is open."

    def _draw(self, answer: Answer, errors: list[str]) -> list[str]:
        """Draw the chosen view, or else the result, and return the notes that go under it."""
        spectra, result = answer.spectra, answer.result
        assert spectra
        assert result
        offered = {"Image map": "map"} if len(spectra.shape) == 2 else {}
        offered |= {"Result": "result", "Window study": "windows"}
        if self.look.view not in offered.values():
            self.look = self.look._replace(view=next(iter(offered.values())))
        self.form.offer("view", offered, view := self.look.view)
        self.form.put(**self.look._asdict())
        self.form.show("number", len(spectra.values) > 1)
        self.form.show("at", view != "result")
        views = self._views = Views(spectra, answer.request, result, self.look)
        self.form.show("baselines", view == "result" and len(views.rivals) > 1)
        figure, said = views.figure()
        try:
            if view == "map":
                figure, said = views.map()
            elif view == "windows":
                study = views.windows(answer.job)
                figure = next(study)
                said = (
                    f"The spectrum is cut to {WINDOWS} windows. A short violin is a value that "
                    "does not depend on the cut, which needs no true answer to judge."
                )
                self.plot.show(figure)
                self.progress.start(map(self.plot.show, study), WINDOWS - 1)
                return [said]
        except InputError as error:
            errors.append(str(error))
        self.plot.show(figure)
        fit = "" if result.warnings else "No check raised a warning."
        return [said, " ".join([*result.plan.notes, fit]).strip()]

    def _offer_code(self, answer: Answer) -> None:
        job, spectra, *_, request, result = answer
        assert spectra
        assert result
        self.python = snippets.python(job, spectra, request, result.plan)
        self.command = snippets.command(job, spectra, request, result.plan, download_name(answer))
        self.code.value = "".join(
            f'<pre tabindex="0" role="group" aria-label="{label}">{escape(code)}</pre>'
            for label, code in (("Python", self.python), ("Command", self.command))
        )
        shipped = [file for file in self.files().values() if file.example]
        if [f.name for f in shipped] != [button.label for button in self._inputs.children]:
            for old in self._inputs.children:
                old.close()
            self._inputs.children = [
                Download(f.name, self._panel.guard, lambda f=f: (f.name, f.content))  # type: ignore[misc]
                for f in shipped
            ]
        saved = isinstance(request.method, LeDHT)
        show(self._model_row, saved or isinstance(result.plan.transform, LearnedMatrix))
