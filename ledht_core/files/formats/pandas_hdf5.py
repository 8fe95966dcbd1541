"""The tables that pandas keeps in HDF5, read without pandas, which would unpickle parts of them."""

import pickletools
from typing import Any, NamedTuple

import numpy as np

from ...base.validation import Array, InputError
from ..notices import Notice
from ..options import check_values
from ..parts import Part
from ..source import Source, UnknownName, listed
from ..tables.frames import read_frame

_NUMERIC = "fiu"
#: How PyTables stores None, which is the name of an index that has none.
_NONE = "N."


class _Frame(NamedTuple):
    index_name: str
    row_labels: Array
    #: The columns of numbers, in order, and the names of the others.
    columns: dict[str | float, Array]
    others: list[str | float]


def find_frames(items: dict[str, Any]) -> dict[str, Any]:
    """Return the groups that hold a DataFrame or a Series, by their keys."""
    return {key: item for key, item in items.items() if "pandas_type" in getattr(item, "attrs", ())}


def read_pandas(frames: dict[str, Any], source: Source) -> list[Part]:
    """Read the only table, or the one that the dataset names."""
    wanted = source.options.dataset
    if wanted is None and len(frames) > 1:
        raise InputError(f"It has several pandas tables: {listed(frames)}. Name the dataset.")
    key = next(iter(frames)) if wanted is None else wanted.lstrip("/")
    if key not in frames:
        raise UnknownName(f"It has no pandas table {key!r:.80}, only {listed(frames)}.")
    group = frames[key]
    frame = _appendable(group) if "table" in group else _fixed(group)
    if not frame.columns:
        raise InputError(f"Its pandas table {key} has no column of numbers.")

    notes = [f"Read the pandas table {key}."]
    if frame.others:
        words = f"These columns are left out, as not numbers: {listed(frame.others)}."
        notes.append(Notice("left-out", words))
    index = frame.row_labels
    names = list(frame.columns)
    columns = list(frame.columns.values())
    is_count = not frame.index_name and np.array_equal(index, np.arange(len(index)))
    if index.dtype.kind in _NUMERIC and not is_count:
        names.insert(0, frame.index_name or "x")
        columns.insert(0, index)
    labels = [_text(label) for label in index] if index.dtype.kind == "S" else []
    return read_frame(names, np.array(columns, float).T, source.options, notes, labels)


def _fixed(group: Any) -> _Frame:
    """Read pandas' default format, which has a block of columns for each type."""
    if "values" in group and "index" in group:  # A Series.
        name = _name(group) or "values"
        return _Frame(
            _name(group["index"]), _load(group["index"]), {name: _load(group["values"])}, []
        )
    if "axis0" not in group or "axis1" not in group:
        raise InputError(
            "It is a pandas table with several levels of labels, which is not read. Flatten them, "
            "or save it as CSV."
        )
    found: dict[str | float, Array] = {}
    for block in range(int(group.attrs["nblocks"])):
        values = group[f"block{block}_values"]
        # Dates are stored as integers, with their real type beside them.
        if values.dtype.kind in _NUMERIC and "value_type" not in values.attrs:
            found |= dict(zip(_labels(group[f"block{block}_items"]), _load(values).T, strict=True))
    return _ordered(_name(group["axis1"]), _load(group["axis1"]), _labels(group["axis0"]), found)


def _appendable(group: Any) -> _Frame:
    """Read the format "table", whose rows are records and whose labels are pickled."""
    table = group["table"]
    records = _load(table)
    found: dict[str | float, Array] = {}
    for field in table.dtype.names[1:]:
        values = records[field].reshape(len(records), -1)
        is_date = "time" in _text(table.attrs.get(f"{field}_dtype", ""))
        is_category = _text(table.attrs.get(f"{field}_meta", "")) == "category"
        if values.dtype.kind not in _NUMERIC or is_date or is_category:
            continue
        names = _literals(table.attrs[f"{field}_kind"])
        if len(names) != values.shape[1]:
            raise InputError(
                "Its pandas table has pickled labels, and a pickle can run code. Save it with "
                'format="fixed", or as CSV.'
            )
        found |= dict(zip(names, values.T, strict=True))
    facts = _literals(group.attrs["info"])
    after_key = facts[facts.index("index_name") + 1 :] if "index_name" in facts else []
    index_name = after_key[0] if after_key and isinstance(after_key[0], str) else ""
    order = _literals(group.attrs["non_index_axes"])[1:]
    return _ordered(index_name, records["index"], order, found)


def _ordered(
    index_name: str, index: Array, order: list[str | float], found: dict[str | float, Array]
) -> _Frame:
    columns = {name: found[name] for name in order if name in found}
    return _Frame(index_name, index, columns, [name for name in order if name not in found])


def _load(dataset: Any) -> Array:
    check_values(dataset.nbytes // 8)
    return np.asarray(dataset[()])


def _labels(dataset: Any) -> list[str | float]:
    if dataset.dtype.kind not in f"S{_NUMERIC}":
        raise InputError(
            "Its pandas table mixes numbers and text in its headings, which pandas pickles, and a "
            "pickle can run code. Make them all text, or save it as CSV."
        )
    return [_text(v) if isinstance(v, bytes) else float(v) for v in _load(dataset)]


def _name(item: Any) -> str:
    name = _text(item.attrs.get("name", _NONE))
    return "" if name == _NONE else name


def _text(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _literals(pickled: bytes) -> list[Any]:
    """Return the texts and numbers that a pickle spells out. It is scanned, and never run."""
    literals = ("UNICODE", "STRING", "FLOAT", "INT", "LONG")
    return [value for code, value, _ in pickletools.genops(bytes(pickled)) if code.name in literals]
