"""Finding the spectra and their axis among the named arrays of a file."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.axis import check_length
from ..base.spectra import Numbered, Spectra
from ..base.units import find_unit
from ..base.validation import Array, InputError
from .calibration import Calibration, as_stored
from .labels.axes import has_axis_word, names_a_position, names_an_axis, with_unit
from .labels.quantities import find_meanings
from .labels.values import Meaning
from .notices import Notice
from .options import CONVINCING, MAX_BYTES, Options, check_values, is_even, looks_like_axis
from .parts import Part
from .rows import Origin, Rows
from .source import Source, UnknownName, listed

_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")
#: A longer vector is not read just to see whether it is an axis.
_LONGEST_AXIS = 10**6


def find_spectra(found: Mapping[str, Any], source: Source, root: Any = None) -> Part:
    """Return the largest array, or the one named, unread. `root` is the HDF5 file, if any."""
    options = source.options
    arrays = {name: array for name, array in found.items() if holds_numbers(array)}
    if not arrays:
        raise InputError(
            "It holds no array of real numbers. Complex and pickled arrays are not read."
        )
    wanted = None if options.dataset is None else _full_name(arrays, options.dataset)
    # A list of the points' numbers is neither their axis nor a spectrum.
    indices = {k for k, a in arrays.items() if _is_vector(a) and re.search("(?i)indices$", k)}
    arrays = {k: a for k, a in arrays.items() if k == wanted or k not in indices} or arrays
    sizes = {name: math.prod(array.shape) for name, array in arrays.items()}
    most = max(sizes.values())
    largest = [wanted] if wanted else [name for name in arrays if sizes[name] == most]
    axis_name, dimension = _find_axis(arrays, largest[0], wanted, options)
    largest = [name for name in largest if name != axis_name]

    name = largest[0]
    data = arrays[name]
    are_vectors = len(largest) > 1
    if are_vectors:
        data = _stacked(arrays, largest)
        dimension = 1
        # The spectra had no one place, so their result takes a new one.
        name = "result" if "values" in found else "values"
    notes = [f"Read {listed(largest)} {tuple(data.shape)}."]
    if others := [k for k in arrays if k not in (*largest[:1000], axis_name)]:
        notes.append(f"It also holds {listed(f'{k} {arrays[k].shape}' for k in others)}.")
    calibration = _calibration(data)

    axis = None
    heading = None
    if axis_name is not None:
        axis = _unpacked(arrays[axis_name])
        heading = _attribute(arrays[axis_name], "heading") or axis_name
    elif len(data.shape) == 2 and not are_vectors:
        data, dimension, axis = _as_table(data, options, notes)
        heading = None if axis is None else "x"
    origin = None if root is None else Origin(root, name, dimension, axis_name)
    rows: Any = Rows(data, dimension, source, origin)
    if calibration is not None:
        rows = rows.then(calibration)
        if (calibration.gain, calibration.offset) != (1, 0):
            notes.append(Notice("converted", "Its scale_factor and add_offset are applied."))
    if axis is None:
        notes.append("There is no axis, so the points are numbered from 0.")
        axis = np.arange(float(check_length(rows.shape[1])))
    names = largest if are_vectors else Numbered(len(rows))
    spectra = Spectra(axis, rows, names, heading, None, rows.pixels, tuple(notes))
    if axis_name is not None:
        spectra = with_unit(spectra, _axis_label(arrays[axis_name], axis_name))
    return Part(spectra, _meanings(arrays, largest, axis_name or ""))


def holds_numbers(array: Any) -> bool:
    """Whether an array has several real numbers."""
    return array.dtype.kind in "fiu" and math.prod(array.shape or (0,)) > 1


def _stacked(arrays: Mapping[str, Any], names: list[str]) -> Array:
    """Return vectors of one length as the rows of an array."""
    if not all(_is_vector(arrays[name]) for name in names):
        raise InputError(f"It has several arrays of spectra: {listed(names)}. Name the dataset.")
    check_values(len(names) * math.prod(arrays[names[0]].shape))
    return np.array([_unpacked(arrays[name]) for name in names])


def _calibration(array: Any) -> Calibration | None:
    """Return how netCDF's attributes say that an array is packed, if they do."""
    attributes = getattr(array, "attrs", {})
    if "heading" in attributes:  # A result of ours, whose other attributes are its input's.
        return None
    stated = {name: np.ravel(attributes[name]) for name in _PACKING if name in attributes}
    numbers = {name: value for name, value in stated.items() if value.dtype.kind in "fiu"}
    codes = [*numbers.get("_FillValue", ()), *numbers.get("missing_value", ())]
    calibration = Calibration(
        gain=float(numbers.get("scale_factor", [1])[0]),
        offset=float(numbers.get("add_offset", [0])[0]),
        missing=as_stored([code for code in codes if not np.isnan(code)], array.dtype),
    )
    return None if calibration == Calibration() else calibration


def _unpacked(vector: Any) -> Array:
    values = np.asarray(vector[()], float).ravel()
    calibration = _calibration(vector)
    return values if calibration is None else calibration(values)


def _axis_label(vector: Any, name: str) -> str:
    """Return all that is said of an axis. Its attribute of units overrules its name."""
    heading = _attribute(vector, "heading")
    unit = _attribute(vector, "units", "unit")
    if find_unit(unit) and (not heading or find_unit(unit) == find_unit(heading)):
        return unit
    if heading:
        return heading
    return f"{name.rpartition('/')[2]} ({unit})" if unit else name


def _full_name(arrays: Mapping[str, Any], wanted: str) -> str:
    """Return the array of that path, or the only one whose path ends so."""
    path = wanted.lstrip("/")
    fitting = [path] if path in arrays else [name for name in arrays if name.endswith(f"/{path}")]
    if not fitting:
        raise UnknownName(f"It has no array {path!r:.80}, only {listed(arrays)}.")
    if len(fitting) > 1:
        raise InputError(f"It has several arrays called {path!r:.80}: {listed(fitting)}.")
    return fitting[0]


def _meanings(arrays: Mapping[str, Any], names: list[str], axis: str) -> list[Meaning]:
    """A result of ours has a heading. Its name and units are the input's, and no longer hold."""
    headings = []
    for name in names:
        unit = _attribute(arrays[name], "units", "unit")
        words = [
            name.rpartition("/")[2],
            _attribute(arrays[name], "long_name"),
            unit and f"({unit})",
        ]
        headings.append(_attribute(arrays[name], "heading") or " ".join(filter(None, words)))
    return find_meanings(headings, axis.rpartition("/")[2])


def _is_vector(array: Any) -> bool:
    """Whether it has one dimension, or is a single row or column, as MATLAB's vectors are."""
    return len(array.shape) <= 2 and math.prod(array.shape) == max(array.shape)


def _attribute(array: Any, *names: str) -> str:
    attributes = getattr(array, "attrs", {})
    stated = next((attributes[name] for name in names if name in attributes), "")
    return stated.decode(errors="replace") if isinstance(stated, bytes) else str(stated)


def _find_axis(
    arrays: Mapping[str, Any], main: str, wanted: str | None, options: Options
) -> tuple[str | None, int]:
    """Return the vector with the best claim to be the axis, and the dimension it runs along."""
    data = arrays[main]
    shape = data.shape
    claims = {}
    scales = set()
    last = 0 if options.layout == "columns" else len(shape) - 1
    for name, vector in arrays.items():
        length = max(vector.shape)
        fits = _is_vector(vector) and length in shape and length <= _LONGEST_AXIS
        if not fits or name == wanted or len(arrays) < 2:
            continue
        attached = [k for k, dim in enumerate(getattr(data, "dims", ())) if vector in dim.values()]
        along = attached or [k for k, n in enumerate(shape) if n == length]
        dimension = last if last in along else along[0]
        leaf = name.rpartition("/")[2]
        unit = find_unit(_attribute(vector, "units", "unit"))
        spatial = len(shape) > 2 and names_a_position(leaf)
        certain = has_axis_word(leaf) or unit in ("cm-1", "eV", "THz")
        steady = looks_like_axis(np.asarray(vector[()], float).ravel())
        claim = (
            bool(attached and _attribute(vector, "heading")),  # The axis of a result of ours.
            certain and bool(attached or len(shape) > 2),
            not spatial and (names_an_axis(leaf) or bool(attached and unit == "nm")),
            bool(attached) and dimension == last,
            steady and dimension == last,
            steady and not spatial,
        )
        if any(claim):
            claims[name, dimension] = claim
            scales |= {(name, dimension)} if attached else set()
    best = max(claims, key=claims.__getitem__, default=(None, len(shape) - 1))
    # Along that dimension, the file's own choice of scale comes first.
    own = [key for key in claims if key in scales and key[1] == best[1]]
    return max(own, key=claims.__getitem__, default=best)


def _as_table(data: Any, options: Options, notes: list[str]) -> tuple[Any, int, Array | None]:
    """Return a 2-D array's spectra and their dimension, and the axis if it is among them."""
    layout = options.layout
    which = options.axis_column
    inner = _inner_axis(data, layout) if which is None or layout is None else None
    layout = layout or inner or ("columns" if data.shape[1] == 1 else "rows")
    dimension = int(layout == "rows")
    if which is None and inner:
        which = 0
    if not isinstance(which, int):
        return data, dimension, None
    if which >= data.shape[1 - dimension] - 1:
        raise InputError(f"There is no spectrum after axis column {which}, counting from 0.")
    check_values(math.prod(data.shape))
    axis, values = np.split(data[()], [which + 1], 1 - dimension)
    notes.append(Notice("axis-found", f"The axis is its {layout[:-1]} {which}."))
    return values, dimension, np.take(axis, which, 1 - dimension).astype(float)


def _inner_axis(data: Any, layout: str | None) -> str | None:
    """Return the layout, if the first column or row rises or falls and the next does not."""
    height, width = data.shape
    if min(height, width) < 2 or 8 * height * width > MAX_BYTES:
        return None
    usual = "columns" if height > width else "rows"
    for way in [layout] if layout else [usual, "rows" if usual == "columns" else "columns"]:
        first, second = np.asarray(data[:, :2].T if way == "columns" else data[:2, :], float)
        # A few values may rise by chance.
        convincing = way == usual or len(first) >= CONVINCING
        # Of two lines that both rise, an even one beside an uneven one is an axis and a spectrum.
        lone = min(height, width) == 2 and is_even(first) and not is_even(second)
        if convincing and looks_like_axis(first) and (lone or not looks_like_axis(second)):
            return way
    return None
