"""The page "Use my data": drop a file, say what it is, see the result, download it.

Its whole state is a `Job` and a `Look`, which a new file replaces. `update` draws every part of
the page from them, and keeps nothing of what was there.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ...base.units import UNITS
from ...base.validation import InputError
from ...kinds import KINDS
from ...library.estimator import LeDHT, as_model
from ...model.learned import LearnedMatrix
from ...study import snippets
from ...study.analysis import Answer, File, Job, download, download_name, solve
from ...study.designs import Design
from ...study.examples import EXAMPLES, example
from ...study.windows import WINDOWS
from ..controls import Form, box, button, choice, entry, row, show, text, tick
from ..frontend import MAX_UPLOAD, Download, Plot, Upload
from ..panel import Panel, Progress, paragraphs
from .data_controls import TUNED, JobControls
from .data_views import Look, Views, input_figure
from .parts import Fold, model_downloads, offer

_WELCOME = (
    "<p>Drop a spectrum, a stack or an image on this page. LeDHT says what it takes the file to "
    "be, asks only what it cannot know, and gives the result with its error band.</p>"
)
_FORMATS = (
    f"<p>It reads tables, workbooks, arrays and instruments' own files of up to "
    f"{MAX_UPLOAD // 2**20} MB. A file goes only to the computer that runs LeDHT.</p>"
)
_FEATURED = ("Ethanol, k", "Glycerol, CARS", "Glycerol, CARS image")


class DataPage:
    """`tuned` returns the design that the Tune page holds."""

    def __init__(self, panel: Panel, tuned: Callable[[], Design]) -> None:
        self._panel, self._tuned = panel, tuned
        self.job: Job | None = None
        self.look = Look()
        #: Why there is no job, if a file was refused before it could be read.
        self._refused = ""
        #: Whether a link or the Tune page has asked that its recipe be used on the next file.
        self.standing = False
        #: The files that have come for options, which `restore` may need before it knows the kind.
        self._attached: dict[str, File] = {}
        self._answer: Answer | None = None
        self._views: Views | None = None

        self.upload = Upload("Upload or drop a file", self._receive, self._uploaded)
        self.upload.add_class("ledht-file")
        self.controls = JobControls(panel.guard, self.change, self._set_option)
        self.source = Form(
            lambda *_: self.open_example(self.source["example"]),
            example=choice("Example", "", {"Choose…": ""} | {name: name for name in EXAMPLES}),
        )
        self.form = form = Form(
            lambda name, _: self._see(**{name: form[name]}),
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
        self.question, self.code = box("ledht-question"), text("ledht-code")
        self._choices = {
            "kind": {kind.title: name for name, kind in KINDS.items()},
            "unit": {shown: name for name, shown in list(UNITS.items())[:6]},
        }
        self._cards: dict[str, list[Any]] = {}
        self._needed = text("ledht-asks", "One more thing is needed.")
        self.download = Download("Result", panel.guard, lambda: download(self._solved()))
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
                self.question,
                self.messages,
                self._canvas,
                self._toolbar,
                self.caption,
                self._repeat,
            ),
        ).add_class("ledht-page")

    # Every change of state.

    def open(self, job: Job | None, refused: str = "") -> None:
        """Start afresh."""
        if job and self.standing:
            job = replace(job, method=TUNED)
        self.job, self.look, self._refused = job, Look(view=""), refused
        self._answer, self._views, self._attached = None, None, {}
        self.progress.cancel()
        self._panel.request()

    def open_example(self, name: str) -> None:
        """Start afresh with an example, or with nothing."""
        self.open(example(name) if name else None)

    def change(self, **fields: Any) -> None:
        """Change some fields of the job. A kind's options and transform go with the kind."""
        if self.job is None:
            return
        if "kind" in fields:
            fields = {"options": {}, "method": TUNED * self.standing} | fields
        elif "method" in fields:
            self.standing &= fields["method"] == TUNED
        elif "reading" in fields:  # It is then another spectrum, and perhaps another kind.
            self.look = Look(view="")
            fields |= {} if self.job.kind else {"options": {}}
        self.job, self._views = replace(self.job, **fields), None
        self._panel.request()

    def _set_option(self, name: str, value: Any) -> None:
        kind = (answer := self.answer) and answer.kind
        if isinstance(value, File):
            self._attached[name] = value
        if self.job and kind and name in kind.options():
            self.change(options={**self.job.options, name: value})

    def _see(self, **fields: Any) -> None:
        self.look = self.look._replace(**fields)
        self._panel.request()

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
            self._see(number=round(point["y"]) * views.spectra.shape[1] + round(point["x"]) + 1)
        elif views.look.view == "map":
            self._see(at=f"{point['x']:.7g}")
        elif views.look.view == "result" and point["panel"] == views.panel:
            # The value is the file's if it has one, and otherwise a start to type over.
            nearest, measured = np.argmin(np.abs(views.x - point["x"])), views.curves.measured
            value = point["y"] if measured is None else measured[nearest]
            for name, option in views.kind.options().items():
                if option.type == "anchors":
                    typed = [self.job.options.get(name), f"{views.x[nearest]:.7g}={value:.6g}"]
                    self._set_option(name, "; ".join(filter(None, typed)))

    # What follows from the state.

    @property
    def answer(self) -> Answer | None:
        """All that follows from the job."""
        job = self.job
        if job and job.method == TUNED:
            try:
                job = replace(job, method=self._tuned())
            except InputError as error:
                return solve(replace(job, method=""))._replace(
                    job=job, result=None, problem=f"The recipe on Tune cannot be used. {error}"
                )
        if job and not (self._answer and self._answer.job == job):
            self._answer = solve(job)
        return self._answer

    def _solved(self) -> Answer:
        if not (answer := self.answer) or not answer.result:
            raise InputError("There is no result to download.")
        return answer

    def model(self) -> LeDHT:
        """Return the model behind the result."""
        answer = self._solved()
        if isinstance(answer.request.method, LeDHT):
            return answer.request.method
        assert answer.result
        if not isinstance(transform := answer.result.plan.transform, LearnedMatrix):
            raise InputError("This transform is built in, and needs no model file.")
        return as_model(transform)

    def update(self) -> str:
        """Draw the whole page, and return its headline."""
        self._views = None
        self.progress.cancel()
        self.widget.remove_class("ledht-solved")
        answer = self.answer
        (self.widget.remove_class if answer else self.widget.add_class)("ledht-empty")
        show(self._canvas, bool(answer and answer.spectra))
        self._ask(answer)
        self._mark_uploads()
        errors, title = [self._refused or (answer.problem if answer else "")], ""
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

    @property
    def uses_tune(self) -> bool:
        """Whether the Tune page's recipe is in use, or will be on the next file."""
        return self.job.method == TUNED if self.job else self.standing

    def _mark_uploads(self) -> None:
        """Name the files that a new kernel would need again, and the example if it is one."""
        files = {"": self.job.file, **self.job.options} if self.job else {}
        for name, upload in {"": self.upload, **self.controls.uploads}.items():
            file = files.get(name)
            upload.file_name = file.name if isinstance(file, File) and not file.example else ""
        self.source.put(example=self.job.file.example if self.job else "")

    def _ask(self, answer: Answer | None) -> None:
        """Show the one thing that must be known next."""
        asks, card = answer.asks if answer else "", list[Any]()
        if asks in self._choices:
            if asks not in self._cards:
                words = {"kind": "The file does not say what it holds. What should be computed?"}
                self._cards[asks] = [
                    text("ledht-asks", words.get(asks, "What is the unit of the axis?")),
                    row(
                        *(
                            button(label, partial(self.change, **{asks: value}))
                            for label, value in self._choices[asks].items()
                        )
                    ),
                ]
            card = self._cards[asks]
        elif answer and answer.kind and asks:
            card = [self._needed, self.controls.options_of(answer.kind).widgets[asks]]
        self.question.children = card
        show(self.question, bool(card))

    def _draw(self, answer: Answer, errors: list[str]) -> list[str]:
        """Draw the chosen view, or else the result, and return the notes that go under it."""
        spectra, result = answer.spectra, answer.result
        assert spectra
        assert result
        offered = {"Image map": "map"} if len(spectra.shape) == 2 else {}
        offered |= {"Result": "result", "Window study": "windows"}
        if self.look.view not in offered.values():
            self.look = self.look._replace(view=next(iter(offered.values())))
        offer(self.form, "view", offered, view := self.look.view)
        self.form.put(**self.look._asdict())
        self.form.show("number", len(spectra.values) > 1)
        self.form.show("at", view != "result")
        self.form.show("baselines", view == "result")
        views = self._views = Views(spectra, answer.request, result, self.look)
        figure, said = views.figure()
        try:
            if view == "map":
                figure, said = views.map()
            elif view == "windows":
                study = views.windows(answer.job)
                figure = next(study)
                said = (
                    f"The spectrum is cut to {WINDOWS} windows. A narrow violin is a value that "
                    "does not depend on the cut, which needs no true answer to judge."
                )
                self.plot.show(figure)
                self.progress.start(map(self.plot.show, study), WINDOWS - 1)
                return [said]
        except InputError as error:
            errors.append(str(error))
        self.plot.show(figure)
        fit = "" if result.warnings else "The spectra passed the check of fit to the transform."
        return [said, " ".join([*result.plan.notes, fit]).strip()]

    def _offer_code(self, answer: Answer) -> None:
        job, spectra, *_, request, result = answer
        assert spectra
        assert result
        self.python = snippets.python(job, spectra, request, result.plan)
        self.command = snippets.command(job, request, result.plan, download_name(answer))
        self.code.value = "".join(
            f'<pre tabindex="0" role="group" aria-label="{label}">{escape(code)}</pre>'
            for label, code in (("Python", self.python), ("Command", self.command))
        )
        shipped = [f for f in (job.file, *job.options.values()) if getattr(f, "example", "")]
        if [f.name for f in shipped] != [button.label for button in self._inputs.children]:
            for old in self._inputs.children:
                old.close()
            self._inputs.children = [
                Download(f.name, self._panel.guard, lambda f=f: (f.name, f.content))  # type: ignore[misc]
                for f in shipped
            ]
        saved = isinstance(request.method, LeDHT)
        show(self._model_row, saved or isinstance(result.plan.transform, LearnedMatrix))

    # A lost kernel. The browser sends the uploaded files again before `restore`.

    def remember(self) -> dict[str, Any]:
        """Return the state as JSON, less the files' contents."""
        if not (job := self.job):
            return {}
        typed = {k: v for k, v in vars(job).items() if k not in ("file", "options")}
        options = {k: None if isinstance(v, File) else v for k, v in job.options.items()}
        return {"example": job.file.example, "job": typed, "options": options, "look": self.look}

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""
        job = example(state["example"]) if state.get("example") else self.job
        if job and state:
            files = {**job.options, **self._attached}
            options = {k: files.get(k, "") if v is None else v for k, v in state["options"].items()}
            self.open(job)
            self.job, self.look = (
                replace(job, options=options, **state["job"]),
                Look(*state["look"]),
            )
