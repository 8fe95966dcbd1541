"""The Python and the command that give the same result as a job on the data page."""

import inspect
import shlex
from importlib import import_module
from typing import Any

import numpy as np

from ...base.spectra import Spectra
from ...library.estimator import LeDHT
from ...pipeline import Plan, Request
from .analysis import File, Job


def _reading(job: Job) -> dict[str, Any]:
    return {k: v for k, v in vars(job.reading_options()).items() if v is not None}


def _text_reading(job: Job) -> dict[str, Any]:
    return {k: v for k, v in _reading(job).items() if k in ("decimal", "encoding")}


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def _call(function: str, *first: str, **named: Any) -> str:
    """Write a call whose arguments are already source code."""
    arguments = [*first, *(f"{name}={value}" for name, value in named.items())]
    if len(line := f"{function}({', '.join(arguments)})") <= 72:
        return line
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"


def _bounds(spectra: Spectra, made: Plan) -> str:
    """Write the shortest bounds, in the file's own unit, that hold just the window's points."""
    kept = made.select(spectra.axis)
    for digits in range(1, 18):
        low, high = (float(f"{end:.{digits}g}") for end in (kept.min(), kept.max()))
        slack = 10.0 ** (np.floor(np.log10(max(abs(low), abs(high), 1e-300))) - digits + 1)
        low, high = low - slack * (low > kept.min()), high + slack * (high < kept.max())
        low, high = float(f"{low:.15g}"), float(f"{high:.15g}")
        if np.array_equal(spectra.axis[(spectra.axis >= low) & (spectra.axis <= high)], kept):
            return f"{_number(low)}, {_number(high)}"
    return f"{_number(kept.min())}, {_number(kept.max())}"


def python(job: Job, spectra: Spectra, request: Request, made: Plan) -> str:
    """Return a script that leaves the result in `result`."""
    kind, cut = made.kind, f".between({_bounds(spectra, made)})" if request.window else ""
    function = getattr(import_module("ledht_core"), kind.function)
    takes = inspect.signature(getattr(function, "transform", function)).parameters

    def read(name: str, options: dict[str, Any]) -> str:
        return _call("read_spectra", repr(name), **{k: repr(v) for k, v in options.items()}) + cut

    lines, names = [f"spectra = {read(job.file.name, _reading(job))}"], {"read_spectra"}
    given: dict[str, Any] = {"quantity": repr(kind.name)}
    given |= {k: None for k, p in takes.items() if p.default is p.empty and k in kind.options()}
    for name, value in request.options.items():
        source, given[name] = job.options[name], repr(value)
        if isinstance(source, File):
            lines.append(f"{name} = {read(source.name, _text_reading(job))}")
            given[name] = name
        elif isinstance(value, Spectra):
            lines.append(f"{name} = {read(job.file.name, _reading(job) | {'columns': [source]})}")
            given[name] = name
        elif isinstance(value, dict):
            apart = "anchor_std" in takes
            given[name] = {
                x: tuple(a) if a.std and not apart else a.value for x, a in value.items()
            }
            if stds := {x: a.std for x, a in value.items() if a.std}:
                given["anchor_std"] = stds
    if request.unit and "unit" in takes:
        given["unit"] = repr(request.unit)
    elif request.unit and function is not LeDHT:
        lines.append(f"spectra = dataclasses.replace(spectra, unit={request.unit!r})")
    saved = isinstance(request.method, LeDHT)
    if request.method:
        given["method"] = "load('model.npz')" if saved else repr(request.method)
    called = kind.function
    if function is LeDHT:
        model = given["method"] if saved else f"LeDHT({given.get('method', '')}).fit(spectra)"
        lines, called = [*lines, f"model = {model}"], "model.transform"
    # An option that only chooses the file's columns, such as the CARS phase, is no parameter.
    accepted = {*takes, *(request.options if "options" in takes else ())}
    named = {name: value for name, value in given.items() if name in accepted}
    lines.append("result = " + _call(called, "spectra", **named).replace("inf:", "float('inf'):"))
    names |= {"load"} if saved else set()
    names |= set() if saved and function is LeDHT else {kind.function}
    imports = ["import dataclasses"] * any("= dataclasses." in line for line in lines)
    imports.append(f"from ledht_core import {', '.join(sorted(names))}")
    return "\n".join([*imports, "", *lines])


def command(job: Job, spectra: Spectra, request: Request, made: Plan, output: str) -> str:
    """Return a command that writes the same file as the page's download."""
    kind = made.kind

    def path(name: str) -> str:
        return f"./{name}" if name.startswith(("-", ":")) else name

    words = ["ledht", kind.command, path(job.file.name), "-o", output]

    def add(flag: str, *values: Any) -> None:
        flag = f"--{flag.replace('_', '-')}"
        texts = [_number(v) if isinstance(v, float) else str(v) for v in values]
        alone = len(texts) == 1 and texts[0].startswith("-")
        words.extend([f"{flag}={texts[0]}"] if alone else [flag, *texts])

    if kind.name != kind.command:
        add("kind", kind.name)
    reading = _reading(job)
    # Left to itself, the command would also take a table's spectra on other axes.
    others = any("can be chosen" in note for note in spectra.notes) and len(spectra.names) < 20
    for column in reading.pop("columns", spectra.names if others else ()):
        add("column", column)
    for name, value in reading.items():
        add(name, value)
    if request.unit:
        add("unit", request.unit)
    if request.window:
        x = made.kind.scale.positions
        low, high = request.window
        add("window", low if job.low.strip() else float(np.floor(x.min())),
            high if job.high.strip() else float(np.ceil(x.max())))  # fmt: skip
    for name, value in request.options.items():
        flag, source = kind.options()[name].flag or name, job.options[name]
        if isinstance(value, Spectra):
            add(flag, path(source.name) if isinstance(source, File) else f":{source}")
        elif isinstance(value, dict):
            for x, (known, std) in value.items():
                add(flag, f"{_number(x)}={_number(known)}" + f"+-{_number(std)}" * bool(std))
        else:
            add(flag, *(() if value is True else value if isinstance(value, tuple) else [value]))
    if isinstance(request.method, LeDHT):
        add("model", "model.npz")
    elif request.method:
        add("method" if request.method in kind.own_methods else "recipe", request.method)
    if request.std:
        add("std")
    return shlex.join(words)
