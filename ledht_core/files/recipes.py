"""Recipes as TOML files, and as the query of a link."""

import json
import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
from numpy.typing import ArrayLike

from ..base.atomic import PathLike
from ..base.axis import MAX_POINTS, Axis
from ..base.validation import Array, InputError, check_count, check_number
from ..matrix.recipe import Recipe, changed_fields, from_mapping, saved_fields
from .options import check_size
from .source import naming
from .text import decode

#: The newest version, which added `loss`. A file gets the oldest that can hold its recipe.
FORMAT_VERSION = 2
MAX_BYTES = 2**20
MAX_QUERY = 4000


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if value == "inf":
        return "inf"
    return json.dumps("auto" if value is None else value)


def to_toml(recipe: Recipe, comments: tuple[str, ...] = (), axis: ArrayLike | None = None) -> str:
    """Return a recipe file. Every field is written, so that it does not rest on defaults.

    An even `axis` is written too. The format has no place for an uneven one.
    """
    fields = saved_fields(recipe)
    lines = [f"# {line}" for comment in comments for line in comment.splitlines()]
    lines.append(f"format_version = {2 if 'loss' in fields else 1}")
    lines += [f"{name} = {_toml(value)}" for name, value in fields.items() if value is not None]
    if axis is not None and (positions := Axis(axis)).uniform:
        start, stop = positions.values[[0, -1]].tolist()
        if {start, stop} != {positions.x[0], positions.x[-1]}:  # The points are in no order.
            start, stop = positions.x[[0, -1]].tolist()
        lines += ["", "[axis]", f"start = {start!r}", f"stop = {stop!r}", f"points = {positions.n}"]
    return "\n".join(lines) + "\n"


def read_recipe(path: PathLike) -> tuple[Recipe, Array | None]:
    """Return a file's recipe, and the axis of its [axis] table if it has one."""
    path = Path(path)
    size = path.stat().st_size
    with naming(path.name):
        check_size("It is", size, MAX_BYTES)
        try:
            fields = tomllib.loads(decode(path.read_bytes(), None)[0])
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"It is not valid TOML: {error}.") from None
        if not fields:
            raise InputError("It is empty.")
        _check_version(fields)
        axis = _even_axis(fields.pop("axis")) if "axis" in fields else None
        return from_mapping(fields), axis


def _even_axis(table: Any) -> Array:
    if not isinstance(table, dict) or set(table) != {"start", "stop", "points"}:
        raise InputError("Its [axis] table must give start, stop and points.")
    return np.linspace(
        check_number("start", table["start"]),
        check_number("stop", table["stop"]),
        check_count("points", table["points"], 2, MAX_POINTS),
    )


def _check_version(fields: dict[str, Any]) -> None:
    """Take the version out of `fields`, and refuse one that is too new."""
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
    if len(query) > MAX_QUERY:
        raise InputError(f"It is longer than {MAX_QUERY:,} characters.")
    fields = {}
    for name, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        try:
            fields[name] = json.loads(text)
        except (ValueError, RecursionError):
            fields[name] = text
    _check_version(fields)
    return fields
