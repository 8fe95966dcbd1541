"""Turning the command line's arguments into spectra, requests and recipes."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..base.atomic import refuse_to_replace
from ..base.axis import Axis
from ..base.spectra import Scale, Spectra
from ..base.validation import Array, InputError
from ..files.options import Options
from ..files.reading import open_each, read_named, read_path
from ..files.recipes import read_recipe
from ..kinds.options import parse_anchors
from ..matrix.recipe import PRESETS, Recipe
from ..pipeline import Request


def protect_inputs(arguments: Namespace, outputs: list[Path]) -> None:
    """Refuse an output that is one of the command's inputs."""
    inputs = [getattr(arguments, name, None) for name in ("input", "axis", "model", "recipe")]
    inputs += getattr(arguments, "examples", None) or []
    for name, option in getattr(arguments, "options", {}).items():
        if option.type == "spectra" and (text := getattr(arguments, name)):
            inputs += [text[:k] for k, mark in enumerate(f"{text}:") if mark == ":"]
    for output in outputs:
        refuse_to_replace(output, inputs)


def find_recipe(name: str) -> tuple[Recipe, Array | None]:
    """Return a preset, or the recipe and axis of a file."""
    if name in PRESETS:
        return Recipe.preset(name), None
    if not Path(name).exists():
        raise InputError(f"{name} is neither a file nor a preset ({', '.join(PRESETS)}).")
    return read_recipe(name)


def read_axis(path: Path) -> Scale:
    """Return the axis of a file. A lone column is itself the axis."""
    spectra = read_path(path, Options())
    if spectra.axis_name is not None:
        return Scale(spectra.axis, spectra.axis_name, spectra.unit)
    if len(spectra.values) > 1:
        raise InputError(f"{path} has no axis.")
    return Scale(Axis(spectra.values[0]).values, "x", None)


def reading_options(arguments: Namespace) -> Options:
    """Return the corrections to how the input is read."""
    return Options(**{k: v for k, v in vars(arguments).items() if k in Options.__annotations__})


@contextmanager
def open_input(arguments: Namespace, *, several: bool = False) -> Iterator[list[Spectra]]:
    """Open the input's spectra: with `several`, those on each of its axes. An image is not read."""
    with open_each(arguments.input, reading_options(arguments), several=several) as each:
        if arguments.axis:
            x, name, unit = read_axis(arguments.axis)
            each = [
                replace(s, axis=Axis.of(x, len(s.axis)).values, axis_name=name, unit=unit)
                for s in each
            ]
        yield each


def request_from(arguments: Namespace, **more: Any) -> Request:
    """Return the request that the flags describe. With no --kind, it is the command's first."""
    options = {}
    for name, option in arguments.options.items():
        value = getattr(arguments, name)
        if value is not None and option.type == "anchors":
            value = parse_anchors(value)
        elif value is not None and option.type == "names":
            value = option.parse(" ".join(value))
        elif value is not None and option.type == "spectra":
            value = read_named(value, reading_options(arguments), arguments.input)
        options[name] = value
    # `ledht tune` serves several commands' kinds, and a flag of one command picks that command.
    given = {name for name, value in options.items() if value not in (None, False)}
    firsts = {kind.command: kind for kind in reversed(arguments.kinds)}.values()
    implied = next((kind for kind in firsts if given & kind.options().keys()), arguments.kinds[0])
    return Request(
        kind=getattr(arguments, "kind", None) or implied.name,
        options=options,
        unit=arguments.unit,
        window=arguments.window,
        **more,
    )
