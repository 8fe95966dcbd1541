"""Everything that follows from a job: a question for the user, a problem, or a result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.spectra import Spectra
from ...base.validation import InputError, Missing
from ...kinds import KINDS
from ...kinds.kind import Kind
from ...kinds.options import Option
from ...pipeline import Request, Result, plan, run
from .designs import Design, model_for
from .job import Job
from .setups import SETUPS, TRANSMISSION, Setup, setup_of

#: A table gets no columns of deviations if it would then hold more values than this. They take
#: 320 MB, which leaves room for the upload and the server in the 2 GB that Binder gives.
MOST_VALUES = 40_000_000
#: No table has more outputs than this.
_MOST_OUTPUTS = 10


class Answer(NamedTuple):
    """As much as follows from a job."""

    job: Job
    spectra: Spectra | None = None
    kind: type[Kind] | None = None
    #: What must be known first: "kind", "values", "unit" or the name of an option.
    asks: str = ""
    #: Why it must be known, if the pipeline said.
    reason: str = ""
    problem: str = ""
    result: Result | None = None

    @property
    def sample(self) -> str:
        """The case of the sample, as the user or else the file gives it, if the kind has cases."""
        if not (self.spectra and self.kind and "sample" in self.kind.options()):
            return ""
        return str(self.job.options.get("sample") or self.spectra.settings.get("sample", ""))

    @property
    def setup_name(self) -> str:
        """How it was measured, as a name in `SETUPS`, or ""."""
        if self.asks == "values":
            return setup_of(TRANSMISSION[0], self.job.options["sample"])
        return setup_of(self.kind.name, self.sample) if self.kind else ""

    @property
    def setup(self) -> Setup | None:
        """How it was measured. Values that are already optical constants have no setup."""
        return SETUPS.get(self.setup_name)

    @property
    def options(self) -> dict[str, Option]:
        """Those of the kind's options that apply to this case of the sample."""
        declared = self.kind.options() if self.kind else {}
        return {name: o for name, o in declared.items() if not o.cases or self.sample in o.cases}

    @property
    def stated(self) -> Mapping[str, Any]:
        """The options that the file states. Those of another case of the sample do not count."""
        settings = self.spectra.settings if self.spectra else {}
        if settings.get("sample", self.sample) != self.sample:
            return {}
        return {name: value for name, value in settings.items() if name in self.options}


def solve(job: Job) -> Answer:
    r"""Read the file and take it through the pipeline, as far as that goes.

    Examples
    --------
    >>> from ledht_core.app.state.job import File
    >>> file = File("a.csv", b"cm-1,Absorbance\n1000,0.1\n1100,0.3\n1200,0.2\n")
    >>> solve(Job(file)).asks
    'sample'
    >>> solve(Job(file, options={"sample": "internal"})).asks
    'thickness'
    """
    answer = Answer(job)
    try:
        spectra = job.spectra()
        answer = answer._replace(spectra=spectra)
        answer = answer._replace(kind=_kind(job, spectra))
        return answer._replace(result=run(spectra, _request(answer)))
    except Missing as missing:
        return answer._replace(asks=missing.name, reason=str(missing))
    except InputError as error:
        return answer._replace(problem=str(error))


def _kind(job: Job, spectra: Spectra) -> type[Kind]:
    """Return the kind that the user chose, or else the one for what the file says it holds."""
    if job.kind:
        return KINDS[job.kind]
    stated = next(
        (k for k in KINDS.values() if k.quantity and k.quantity == spectra.quantity), None
    )
    if "sample" in job.options and not (stated and "sample" in stated.options()):
        raise Missing("values", "")
    if stated is None:
        raise Missing("kind", "")
    return stated


def _request(answer: Answer) -> Request:
    job, spectra = answer.job, answer.spectra
    assert spectra
    assert answer.kind
    values = {name: job.value_of(name, option) for name, option in answer.options.items()}
    options = {name: value for name, value in values.items() if value is not None}
    for name in _needed(answer):
        if name not in options and name not in answer.stated:
            raise Missing(name, "")
    request = Request(
        kind=answer.kind.name,
        options=options,
        unit=job.unit or None,
        window=job.window(),
    )
    request = replace(request, std=_has_room_for_deviations(spectra, request))
    if isinstance(job.method, Design):
        return replace(request, method=model_for(job.method, plan(spectra, request).kind))
    return replace(request, method=job.method or None)


def _has_room_for_deviations(spectra: Spectra, request: Request) -> bool:
    if len(spectra.shape) > 1:  # An image's are computed for the pixel on show.
        return False
    if spectra.values.size * _MOST_OUTPUTS <= MOST_VALUES:
        return True
    kind = plan(spectra, request).kind
    return len(spectra.values) * kind.axis.n * len(kind.outputs(True)) <= MOST_VALUES


def _needed(answer: Answer) -> list[str]:
    """Return the options to ask for. The library guesses two of them, but a user can be asked."""
    assert answer.spectra
    needed = [name for name, o in answer.options.items() if o.required or name == "sample"]
    if answer.setup and answer.setup.form and answer.spectra.quantity is None:
        needed.append(answer.setup.form)
    return needed
