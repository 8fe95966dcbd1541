"""The `ledht` command that gives a result again."""

import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.spectra import FileRecord, Spectra
from ..kinds.options import Option
from ..matrix.recipe import PRESETS, Recipe
from ..pipeline import Result


class Command(NamedTuple):
    """A command line, and the files that must first be saved for it, each with what it holds."""

    line: str
    needs: dict[str, str]


def command(result: Result, output: str | None = None) -> Command:
    """Return the command for a result. What came from no file is named in its `needs`."""
    spectra, request, kind = result.spectra, result.request, result.plan.kind
    needs: dict[str, str] = {}
    record = file_of(spectra)
    if record is None:
        needs["input.csv"] = "The spectra, in columns after their axis."
    output = output or ("result.h5" if len(spectra.shape) > 1 else "result.csv")
    words = ["ledht", kind.command, _path(record.name) if record else "input.csv", "-o", output]

    if kind.name != kind.command:
        words += _flag("kind", kind.name)
    reading = dict(record.reading) if record else {}
    # Left to itself, the command would also take a table's spectra on other axes.
    others = any(finding.code == "other-axes" for finding in spectra.findings)
    for column in reading.pop("columns", spectra.names if record and others else ()):
        words += _flag("column", column)
    for name, value in reading.items():
        words += _flag(name, value)
    if request.unit:
        words += _flag("unit", request.unit)
    if request.window or (record and record.cropped):
        words += _flag("window", *_window(result))
    for name, value in request.options.items():
        if value is not None and value is not False:
            words += _option(name, kind.options()[name], value, record, needs)
    words += _method(request.method, needs)
    for flag, given in (("resample", request.resample), ("std", request.std)):
        words += _flag(flag) if given else []
    if result.plan.dtype == np.float32:
        words += _flag("float32")
    return Command(shlex.join(words), needs)


def file_of(given: Any) -> FileRecord | None:
    """Return the file that gives these very spectra, if there is one."""
    return given.file if isinstance(given, Spectra) and given.as_read else None


def _flag(name: str, *values: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    texts = [_text(value) for value in values]
    # argparse would take a lone value that begins with a dash for a flag.
    return [f"{flag}={texts[0]}"] if len(texts) == 1 and texts[0][:1] == "-" else [flag, *texts]


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, trim="-")
    return str(value)


def _path(name: str) -> str:
    return f"./{name}" if name.startswith(("-", ":")) else name


def _window(result: Result) -> tuple[float, float]:
    """Return the bounds as they were given, unless they are open or were applied beforehand."""
    positions = result.plan.screen.positions
    low, high = float(positions.min()), float(positions.max())
    if result.request.window is None:
        return low, high
    asked_low, asked_high = result.request.window
    return max(float(asked_low), float(np.floor(low))), min(float(asked_high), float(np.ceil(high)))


def _option(
    name: str, option: Option, value: Any, sample: FileRecord | None, needs: dict[str, str]
) -> list[str]:
    flag = option.flag or name
    if option.type == "flag":
        return _flag(flag)
    if option.type == "anchors":
        return _anchors(flag, value)
    if option.type != "spectra":
        return _flag(flag, *(value if isinstance(value, tuple | list | np.ndarray) else [value]))
    record = file_of(value)
    reading = record.reading if record else {}
    parts = [*reading.get("columns", ()), *filter(None, [reading.get("dataset")])]
    if record is None or len(parts) > 1:
        needs[f"{name}.csv"] = f"The {name}, in columns after the sample's axis."
        return _flag(flag, f"{name}.csv")
    if not parts:
        return _flag(flag, _path(record.name))
    part = parts[0] if isinstance(parts[0], str) else value.names[0]
    beside = sample is not None and record.name == sample.name
    return _flag(flag, f"{'' if beside else _path(record.name)}:{part}")


def _anchors(flag: str, anchors: Mapping[float, Any]) -> list[str]:
    words = []
    for position, (value, std) in anchors.items():
        doubt = f"+-{_text(std)}" if std else ""
        words += _flag(flag, f"{_text(position)}={_text(value)}{doubt}")
    return words


def _method(method: Any, needs: dict[str, str]) -> list[str]:
    if method is None:
        return []
    if isinstance(method, Recipe):
        needs["recipe.toml"] = "The recipe, whose fields are given under method."
        return _flag("recipe", "recipe.toml")
    if not isinstance(method, str):
        needs["model.npz"] = "The model, from its save method."
        return _flag("model", "model.npz")
    name = method.lower()
    return _flag("recipe" if name in ("auto", *PRESETS) else "method", name)
