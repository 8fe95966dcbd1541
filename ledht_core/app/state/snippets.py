"""The Python that gives the same result as a job on the data page."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from ...base.anchors import Anchor
from ...base.spectra import Spectra
from ...base.validation import Array
from ...pipeline import Result

#: A longer call is written with one argument to a line.
_LONGEST_CALL = 72
#: The significant digits that a double always keeps.
_EXACT_DIGITS = 15
#: The function that gives n and k together, and where its result holds each output.
_BOTH = "optical_constants"
_ATTRIBUTES = {"eps1": "permittivity.real", "eps2": "permittivity.imag"}
#: The part that the output "permittivity" holds, for each kind.
_PART_FOUND = {"permittivity": "eps1", "real-permittivity": "eps2"}


@dataclass
class _Script:
    """Lines of Python, and the names that they need from the package."""

    lines: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    modules: set[str] = field(default_factory=set)

    def call(self, function: str, *first: str, **named: str) -> str:
        """Write a call of one of the package's functions. Its arguments are source code."""
        self.names.add(function)
        return _call(function, *first, **named)

    def text(self) -> str:
        imports = [f"import {module}" for module in sorted(self.modules)]
        imports.append(f"from ledht_core import {', '.join(sorted(self.names))}")
        return "\n".join([*imports, "", *self.lines])


def python(result: Result, model_file: str = "") -> str:
    """Return a script that leaves the result in `result`. A saved model is in `model_file`."""
    script, request, kind = _Script(), result.request, result.plan.kind
    curves = [output for output in result.plan.outputs if not output.name.endswith("std")]
    gives_several = "also" in kind.options() and len(curves) > 1
    function = _BOTH if gives_several else kind.function
    called = getattr(import_module("ledht_core"), function)
    is_estimator = inspect.isclass(called)
    takes = inspect.signature(called.transform if is_estimator else called).parameters

    script.lines.append(f"spectra = {_reading(script, result.spectra, result)}")
    arguments = {"quantity": repr(kind.name), **_options(script, result, "anchor_std" in takes)}
    if request.unit and "unit" in takes:
        arguments["unit"] = repr(request.unit)
    elif request.unit and not is_estimator:
        script.modules.add("dataclasses")
        script.lines.append(f"spectra = dataclasses.replace(spectra, unit={request.unit!r})")
    if model_file:
        arguments["method"] = script.call("load", repr(model_file))
    elif request.method:
        arguments["method"] = repr(request.method)

    # An option that only chooses the file's columns, such as the CARS phase, is no parameter.
    accepted = {*takes, *(request.options if "options" in takes else ())} - {"also"}
    named = {name: value for name, value in arguments.items() if name in accepted}
    if is_estimator:
        method = arguments.get("method")
        unfitted = [method] if method else []
        model = method if model_file else script.call(function, *unfitted) + ".fit(spectra)"
        script.lines.append(f"model = {model}")
        script.lines.append(f"result = {_call('model.transform', 'spectra', **named)}")
    else:
        script.lines.append(f"result = {script.call(function, 'spectra', **named)}")
    if gives_several:
        for output in curves:
            name = _PART_FOUND[kind.name] if output.name == "permittivity" else output.name
            script.lines.append(f"{name} = result.{_ATTRIBUTES.get(name, name)}")
    return script.text()


def _options(script: _Script, result: Result, deviations_apart: bool) -> dict[str, str]:
    """Return the request's options as source code, and write the lines that read their files."""
    arguments = {}
    for name, value in result.request.options.items():
        option = result.plan.kind.options()[name]
        if option.type == "spectra":
            script.lines.append(f"{name} = {_reading(script, value, result)}")
            arguments[name] = name
        elif option.type == "anchors":
            arguments |= _anchors(name, value, deviations_apart)
        elif name == "region":  # The library takes the region itself, as the reference.
            image = "spectra.values.reshape(*spectra.shape, -1)"
            arguments["reference"] = f"{image}[{_indices(value)}]"
        else:
            arguments[name] = repr(value)
    return arguments


def _indices(region: str) -> str:
    """Write a region such as "70,03:" as Python's indices, which have no leading zeros."""

    def index(part: str) -> str:
        return ":".join(str(int(end)) if end.strip() else "" for end in part.split(":")) or ":"

    return ", ".join(index(part) for part in region.split(","))


def _anchors(name: str, anchors: Mapping[float, Anchor], deviations_apart: bool) -> dict[str, str]:
    def source(mapping: Mapping[float, Any]) -> str:
        return repr(mapping).replace("inf:", "float('inf'):")

    deviations = {x: anchor.std for x, anchor in anchors.items() if anchor.std}
    if deviations_apart and deviations:
        values = {x: anchor.value for x, anchor in anchors.items()}
        return {name: source(values), "anchor_std": source(deviations)}
    return {name: source({x: tuple(a) if a.std else a.value for x, a in anchors.items()})}


def _reading(script: _Script, spectra: Spectra, result: Result) -> str:
    """Write the call that reads these spectra, and cuts them to the result's window."""
    assert spectra.file
    options = {name: repr(value) for name, value in spectra.file.reading.items()}
    call = script.call("read_spectra", repr(spectra.file.name), **options)
    if result.request.window is None:
        return call
    axis = result.spectra.axis
    low, high = _bounds(axis, result.plan.select(axis))
    return f"{call}.between({_number(low)}, {_number(high)})"


def _bounds(axis: Array, kept: Array) -> tuple[float, float]:
    """Return the roundest bounds, in the file's own unit, that hold just the points `kept`."""
    first, last = float(kept.min()), float(kept.max())
    leading = int(np.floor(np.log10(max(abs(first), abs(last)))))
    for digits in range(1, _EXACT_DIGITS):
        step = 10.0 ** (leading - digits + 1)
        low = float(f"{np.floor(first / step) * step:.{_EXACT_DIGITS}g}")
        high = float(f"{np.ceil(last / step) * step:.{_EXACT_DIGITS}g}")
        if np.array_equal(axis[(axis >= low) & (axis <= high)], kept):
            return low, high
    return first, last


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def _call(function: str, *first: str, **named: str) -> str:
    """Write a call whose arguments are already source code."""
    arguments = [*first, *(f"{name}={value}" for name, value in named.items())]
    if len(line := f"{function}({', '.join(arguments)})") <= _LONGEST_CALL:
        return line
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
