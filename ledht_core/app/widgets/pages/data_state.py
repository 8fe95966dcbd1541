"""The state of the page "Use my data", and every way in which it can change.

It is a `Job` and a `Look`, which a new file replaces, so nothing outlives its file.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, cast

from ....base.validation import InputError
from ....kinds import KINDS
from ....library.estimator import LeDHT, as_model
from ....matrix.learned import LearnedMatrix
from ....pipeline import Result
from ...state.analysis import Answer, solve
from ...state.designs import Design
from ...state.examples import example
from ...state.job import File, Job
from ...state.setups import SETUPS

#: The method that stands for whatever the Tune page holds.
TUNED = "tuned"


class Look(NamedTuple):
    """How a result is shown. None of it changes the result."""

    view: str = ""
    #: Of the spectrum on show, counting from 1.
    number: int = 1
    at: str = ""
    baselines: bool = False
    #: Whether the findings are marked on the plot.
    marks: bool = True


def has_matrix(result: Result) -> bool:
    """Return whether a result's transform was trained from a recipe, and so can be saved."""
    return "recipe" in result.plan.transform.describe()


class DataState:
    """`changed` is called after every change. `tuned` returns the design that Tune holds."""

    def __init__(self, changed: Callable[[], object], tuned: Callable[[], Design]) -> None:
        self._changed = changed
        self._tuned = tuned
        #: Whether a link or the Tune page has asked that its recipe be used on the next file.
        self.standing = False
        self._begin(None)

    def _begin(self, job: Job | None, refused: str = "") -> None:
        self.job = job
        self.look = Look()
        #: Why there is no job, if a file was refused before it could be read.
        self.refused = refused
        #: The files that have come for options, which `restore` may need before it knows the kind.
        self._attached: dict[str, File] = {}
        self._answer: Answer | None = None

    def open(self, job: Job | None, refused: str = "") -> None:
        """Start afresh."""
        self._begin(replace(job, method=TUNED) if job and self.standing else job, refused)
        self._changed()

    def open_example(self, name: str) -> None:
        """Start afresh with an example, or with nothing."""
        self.open(example(name) if name else None)

    def change(self, **fields: Any) -> None:
        """Change some fields of the job. A kind's options and transform go with the kind."""
        if self.job is None:
            return
        if "kind" in fields:
            method = TUNED if self.standing else ""
            fields = {"options": self._sample_for(fields["kind"]), "method": method} | fields
            fields["options"] = self._columns_for(fields["kind"]) | fields["options"]
        elif "method" in fields:
            self.standing &= fields["method"] == TUNED
        elif "reading" in fields:  # It is then another spectrum, and perhaps another kind.
            self.look = Look()
            if not self.job.kind:
                fields["options"] = {}
        self.job = replace(self.job, **fields)
        self._changed()

    def _sample_for(self, kind: str) -> dict[str, Any]:
        """Return the case of the sample that was chosen, if the new kind has such cases too."""
        assert self.job
        if "sample" in self.job.options and kind and "sample" in KINDS[kind].options():
            return {"sample": self.job.options["sample"]}
        return {}

    def _columns_for(self, kind: str) -> dict[str, Any]:
        """Return the file's columns that are headed as one of the kind's options, as a dark is."""
        spectra = self._answer.spectra if self._answer else None
        if not (kind and spectra):
            return {}
        options = KINDS[kind].options()
        columns = {name: option.column_among(spectra.names) for name, option in options.items()}
        return {name: column for name, column in columns.items() if column}

    def choose_setup(self, name: str) -> None:
        """Say how the file was measured. If that leaves the kind as it is, its options stay."""
        if not (self.job and (answer := self.answer)):
            return
        setup = SETUPS[name]
        sample = {"sample": setup.sample} if setup.sample else {}
        if answer.kind and answer.kind.name in setup.kinds:
            self.change(options={**self.job.options, **sample})
        else:
            # Of several kinds, the file may say which. If it does not, the user is asked.
            self.change(kind=setup.kinds[0] if len(setup.kinds) == 1 else "", options=sample)

    def set_option(self, name: str, value: Any) -> None:
        """Set one of the kind's options."""
        answer = self.answer
        if isinstance(value, File):
            self._attached[name] = value
        if self.job and answer and name in answer.options:
            self.change(options={**self.job.options, name: value})

    def see(self, **fields: Any) -> None:
        """Change some fields of the look."""
        self.look = self.look._replace(**fields)
        self._changed()

    @property
    def uses_tune(self) -> bool:
        """Whether the Tune page's recipe is in use, or will be on the next file."""
        return self.job.method == TUNED if self.job else self.standing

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
            self._answer = None  # There may be no room for two results at once.
            self._answer = solve(job)
        return self._answer

    def result(self) -> Result:
        """Return the result, if there is one."""
        if not (answer := self.answer) or not answer.result:
            raise InputError("There is no result to download.")
        return answer.result

    def model(self) -> LeDHT:
        """Return the model behind the result."""
        result = self.result()
        if self.uses_tune:
            return cast(LeDHT, result.request.method)
        if not has_matrix(result):
            raise InputError("This transform is built in, and needs no model file.")
        return as_model(cast(LearnedMatrix, result.plan.transform))

    def files(self) -> dict[str, File]:
        """Return the job's files by their options. Its own has the empty name."""
        given = {"": self.job.file, **self.job.options} if self.job else {}
        return {name: file for name, file in given.items() if isinstance(file, File)}

    def remember(self) -> dict[str, Any]:
        """Return the state as JSON, less the files' contents."""
        if not (job := self.job):
            return {}
        typed = {k: v for k, v in vars(job).items() if k not in ("file", "options")}
        options = {k: None if isinstance(v, File) else v for k, v in job.options.items()}
        return {"example": job.file.example, "job": typed, "options": options, "look": self.look}

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`, once the browser has sent the uploaded files again."""
        job = example(state["example"]) if state.get("example") else self.job
        if job and state:
            files = {**job.options, **self._attached}
            options = {k: files.get(k, "") if v is None else v for k, v in state["options"].items()}
            self._begin(replace(job, options=options, **state["job"]))
            self.look = Look(*state["look"])
