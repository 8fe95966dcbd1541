"""JSON that is plainly one table. Any other JSON is refused by name."""

import json
import re
from typing import Any

import numpy as np

from ...base.validation import Array, InputError
from ..notices import Notice
from ..parts import Format, Part
from ..source import Source, listed
from ..tables.frames import read_frame

#: Python's objects take some ten times the room of their text.
MAX_BYTES = 32 * 2**20
_START = re.compile(r'\s*(?:\[\s*)*\{\s*"(?:[^"\\\n]|\\.)*"\s*:|\s*\[\s*(?:\[\s*)*[-\d"]\S*\s*,')
_REFUSAL = (
    "It is JSON, but not one table: neither named lists of numbers of one length, nor a list of "
    "records or of rows. Save the spectra as CSV."
)


def _read(source: Source) -> list[Part]:
    text, notes = source.text(MAX_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It begins like JSON, but is not one JSON value: {error}.") from None
    columns = _columns(content)
    numeric = {name: _numbers(values) for name, values in columns.items()}
    arrays = {name: values for name, values in numeric.items() if values is not None}
    if not arrays or len({len(values) for values in arrays.values()}) > 1:
        raise InputError(_REFUSAL)
    if others := [name for name in columns if name not in arrays]:
        # Among them may be a unit or a factor, under any name.
        words = f"These fields are not read, nor any unit or factor in them: {listed(others)}."
        notes.append(Notice("left-out", words, "warning"))
    names = [name if isinstance(name, str) else "" for name in arrays]
    return read_frame(names, np.column_stack(list(arrays.values())), source.options, notes)


def _columns(content: Any) -> dict[Any, Any]:
    """Return each column by its name, or by its number if it has none."""
    if isinstance(content, dict):
        if {"columns", "index", "data"} == set(content):  # As pandas writes with orient="split".
            named = zip(
                map(str, content["columns"]), _columns(content["data"]).values(), strict=False
            )
            return {"": content["index"], **dict(named)}
        return content
    if all(isinstance(row, dict) for row in content):
        return {name: [row.get(name) for row in content] for name in content[0]}
    if all(isinstance(row, list) and len(row) == len(content[0]) for row in content):
        return dict(enumerate(map(list, zip(*content, strict=True))))
    return {0: content}


def _numbers(values: Any) -> Array | None:
    """Return a list of numbers as an array, with NaN for null. Anything else gives None."""
    if isinstance(values, dict) and list(values) == [str(k) for k in range(len(values))]:
        values = list(values.values())  # As pandas writes a column by default.
    if not isinstance(values, list) or len(values) < 2:
        return None
    types = set(map(type, values)) - {type(None)}
    return np.array(values, float) if types and types <= {int, float} else None


FORMAT = Format("JSON", lambda source: _START.match(source.opening[:1000]), _read)
