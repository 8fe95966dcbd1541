"""Recipes as TOML files, and as the query of a link."""

import json
import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np

from ..base.atomic import PathLike
from ..base.axis import MAX_POINTS
from ..base.validation import Array, InputError, check_count, check_number
from ..matrix.recipe import Recipe, changed_fields, from_mapping
from .options import check_size
from .source import naming
from .text import decode

FORMAT_VERSION = 1


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps("auto" if value is None else value)


def to_toml(recipe: Recipe, comments: tuple[str, ...] = ()) -> str:
    """Return a recipe file. Every field is written, so that it does not rest on defaults."""
    lines = [*(f"# {comment}" for comment in comments), f"format_version = {FORMAT_VERSION}"]
    for name, value in vars(recipe).items():
        if value is not None:
            lines.append(f"{name} = {_toml(value).replace('Infinity', 'inf')}")
    return "\n".join(lines) + "\n"


def read_recipe(path: PathLike) -> tuple[Recipe, Array | None]:
    """Return a file's recipe, and the axis of its [axis] table if it has one."""
    size, name = Path(path).stat().st_size, Path(path).name
    with naming(name):
        check_size("It is", size, 2**20)
        try:
            fields = tomllib.loads(decode(Path(path).read_bytes(), None)[0])
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"It is not valid TOML: {error}.") from None
        if not fields:
            raise InputError("It is empty.")
        _check_version(fields)
        axis = fields.pop("axis", None)
        if axis is not None:
            if not isinstance(axis, dict) or set(axis) != {"start", "stop", "points"}:
                raise InputError("Its [axis] table must give start, stop and points.")
            axis = np.linspace(
                check_number("start", axis["start"]),
                check_number("stop", axis["stop"]),
                check_count("points", axis["points"], 2, MAX_POINTS),
            )
        return from_mapping(fields), axis


def _check_version(fields: dict[str, Any]) -> None:
    version = check_count("format_version", fields.pop("format_version", 1), 1, 10**9)
    if version > FORMAT_VERSION:
        raise InputError(f"It has format version {version}, from a newer LeDHT: upgrade this one.")


def to_query(recipe: Recipe, extra: dict[str, Any]) -> str:
    """Return a link's query: the recipe's changed fields and `extra`, each as JSON."""
    fields = changed_fields(recipe) | extra
    text = {
        k: v if isinstance(v, str) else json.dumps(v, separators=(",", ":"))
        for k, v in fields.items()
    }
    return urlencode(text, safe=",")


def from_query(query: str) -> dict[str, Any]:
    """Return the values in a link's query. One that is not JSON is a string."""
    if len(query) > 4000:
        raise InputError("It is longer than 4,000 characters.")
    fields = {}
    for name, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        try:
            fields[name] = json.loads(text)
        except (ValueError, RecursionError):
            fields[name] = text
    _check_version(fields)
    return fields
