"""One file and what a user has said about it, and everything that follows from those alone.

A `Job` cannot be changed, and holds its file. Another file is another job, so no setting, result
or warning can outlive the file that it belongs to.
"""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...base.spectra import Spectra
from ...base.validation import Array, InputError, Missing
from ...files.options import Options
from ...files.reading import read_file
from ...files.writing import result_bytes
from ...kinds import KINDS
from ...kinds.kind import Kind
from ...kinds.options import Option
from ...pipeline import Plan, Request, Result, plan, run
from .designs import Design, model_for

_BOUND = Option("number", "An end of the window", "")


@dataclass(frozen=True, eq=False)
class File:
    """A file's name and bytes. One that ships with LeDHT names its example, and gives credit."""

    name: str
    content: bytes = field(repr=False)
    example: str = ""
    credit: str = ""
    _last: dict[Options, Spectra] = field(default_factory=dict, repr=False, init=False)

    def read(self, options: Options) -> Spectra:
        """Return its spectra. The last reading is kept."""
        if options not in self._last:
            self._last.clear()
            self._last[options] = read_file(io.BytesIO(self.content), self.name, options)
        return self._last[options]


@dataclass(frozen=True)
class Job:
    """What has been said, as it was typed. Whatever is empty is left to be worked out."""

    file: File
    #: Fields of the reader's `Options`.
    reading: Mapping[str, str] = field(default_factory=dict)
    kind: str = ""
    unit: str = ""
    low: str = ""
    high: str = ""
    #: The kind's options. Spectra are a `File`, or the name of a spectrum in the job's own.
    options: Mapping[str, Any] = field(default_factory=dict)
    method: str | Design = ""

    def reading_options(self) -> Options:
        """Return the corrections to how the file is read."""
        given: dict[str, Any] = {k: v.strip() for k, v in self.reading.items() if v.strip()}
        if given.get("axis_column", "").isdecimal():
            given["axis_column"] = int(given["axis_column"])
        if "columns" in given:
            given["columns"] = [name.strip() for name in given["columns"].split(";")]
        return Options(**given)


class Answer(NamedTuple):
    """As much as follows from a job. It ends in a question, a problem or a result."""

    job: Job
    spectra: Spectra | None = None
    kind: type[Kind] | None = None
    #: What must be known first: "kind", "unit" or the name of an option.
    asks: str = ""
    problem: str = ""
    request: Request = Request()
    result: Result | None = None


def solve(job: Job) -> Answer:
    """Read the file and take it through the pipeline, as far as that goes."""
    answer = Answer(job)
    try:
        answer = answer._replace(spectra=(spectra := job.file.read(job.reading_options())))
        stated = [k for k in KINDS.values() if k.quantity and k.quantity == spectra.quantity]
        if not job.kind and not stated:
            return answer._replace(asks="kind")
        answer = answer._replace(kind=(kind := KINDS[job.kind] if job.kind else stated[0]))
        options = _options(job, kind, spectra)
        for name, option in kind.options().items():
            if option.required and name not in options:
                return answer._replace(asks=name)
        request = Request(
            kind=kind.name,
            options=options,
            unit=job.unit or None,
            window=_window(job),
            std=len(spectra.shape) == 1,  # An image's download has no room for deviations.
        )
        method: Any = job.method or None
        if isinstance(method, Design):
            method = model_for(method, plan(spectra, request).kind)
        request = replace(request, method=method)
        return answer._replace(request=request, result=run(spectra, request))
    except Missing as missing:
        return answer._replace(asks=missing.name)
    except InputError as error:
        return answer._replace(problem=str(error))


def _options(job: Job, kind: type[Kind], spectra: Spectra) -> dict[str, Any]:
    options: dict[str, Any] = {}
    reading = job.reading_options()
    for name, given in job.options.items():
        option = kind.options()[name]
        if isinstance(given, File):
            options[name] = given.read(Options(decimal=reading.decimal, encoding=reading.encoding))
        elif given is True:
            options[name] = True
        elif given and option.type == "spectra":
            if given not in spectra.names:
                raise InputError(f"The file has no spectrum {given!r:.60} for the {name}.")
            options[name] = one(spectra, spectra.names.index(given))
        elif given and given.strip():
            options[name] = option.parse(given)
    return options


def _window(job: Job) -> tuple[float, float] | None:
    if not (job.low + job.high).strip():
        return None
    low, high = (
        _BOUND.parse(typed) if typed.strip() else far
        for typed, far in ((job.low, -1e30), (job.high, 1e30))
    )
    return low, high


def one(spectra: Spectra, index: int) -> Spectra:
    """Return one of the spectra."""
    row = slice(index, index + 1)
    real = None if spectra.real_part is None else spectra.real_part[row]
    return replace(
        spectra, values=spectra.values[row], names=spectra.names[row], shape=(), real_part=real
    )


def download_name(answer: Answer) -> str:
    """Return the name of the result's file, after the one that it came from."""
    assert answer.result
    assert answer.spectra
    stem = answer.job.file.name.rpartition(".")[0] or answer.job.file.name
    stem = "".join(c if c.isalnum() else "-" for c in stem[:80]).strip("-") or "result"
    suffix = ".npy" if len(answer.spectra.shape) > 1 else ".csv"
    return f"{stem}-{answer.result.plan.outputs[0].name}{suffix}"


def download(answer: Answer) -> tuple[str, bytes]:
    """Return the result as a file."""
    assert answer.result
    assert answer.spectra
    arrays, made = answer.result.arrays, answer.result.plan
    _, content = result_bytes(answer.spectra, made.kind.scale, made.outputs, arrays)
    return download_name(answer), content


class Comparison(NamedTuple):
    """One spectrum's result, beside other methods' and the real part that its file lists."""

    #: The result's arrays by name, with the standard deviations.
    ours: dict[str, Array]
    others: dict[str, dict[str, Array]]
    measured: Array | None
    #: Whether the result's constant is unknown. The other curves are then moved to its mean.
    floating: bool


def compare(
    spectra: Spectra, request: Request, result: Result, index: int, rivals: Mapping[str, Request]
) -> Comparison:
    """Return one spectrum's curves. The result's own are never moved, so they match its file."""
    made, kind = result.plan, result.plan.kind

    def apply(how: Plan) -> dict[str, Array]:
        arrays, _ = how.apply(spectra.values[index : index + 1], index)
        return {name: array[0] for name, array in arrays.items()}

    ours = {name: array[index] for name, array in result.arrays.items()}
    if not request.std:
        ours = apply(replace(made, wanted=tuple(o.name for o in kind.outputs(True)))) | ours
    main, others = made.outputs[0].name, {}
    for label, rival in rivals.items():
        with suppress(InputError):  # A classical method may refuse what the learned one takes.
            others[label] = apply(plan(spectra, replace(rival, std=False)))
    measured = None
    if spectra.real_part is not None and kind.quantity == spectra.quantity:
        measured = made.select(spectra.real_part[index])
    anchored = any(kind.options()[name].type == "anchors" for name in request.options)
    floating = kind.floating and not anchored
    for other in others.values() if floating else ():
        other[main] += np.mean(ours[main] - other[main])
    return Comparison(ours, others, measured, floating)
