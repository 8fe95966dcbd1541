"""Finding the spectra and their axis among the named arrays of a file."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.axis import Axis, check_length
from ..base.spectra import Numbered, Spectra
from ..base.units import find_unit
from ..base.validation import Array, InputError
from .layout import names_an_axis
from .options import Options, check_size, looks_like_axis
from .rows import Origin, Rows
from .source import Source, UnknownName, listed

#: For reading a whole file at once. Streaming has no limit.
MAX_BYTES = 2**30


def find_spectra(
    found: Mapping[str, Any], source: Source, options: Options, root: Any = None
) -> Spectra:
    """Return the largest array, or the one named, unread. `root` is the HDF5 file, if any."""
    arrays = {
        k: a for k, a in found.items() if a.dtype.kind in "fiu" and math.prod(a.shape or (0,)) > 1
    }
    if not arrays:
        raise InputError(
            "It holds no array of real numbers. Complex and pickled arrays are not read."
        )
    wanted = options.dataset and options.dataset.lstrip("/")
    if wanted is not None and wanted not in arrays:
        raise UnknownName(f"It has no array {wanted!r}, only {listed(arrays)}.")
    sizes = {name: math.prod(array.shape) for name, array in arrays.items()}
    most = max(sizes.values())
    largest = [wanted] if wanted else [name for name in arrays if sizes[name] == most]
    axis_name, dimension = _find_axis(arrays, largest[0], wanted, options)
    largest = [name for name in largest if name != axis_name]
    name, data, names = largest[0], arrays[largest[0]], None
    if len(largest) > 1:
        if len(data.shape) > 1:
            raise InputError(
                f"It has several arrays of spectra: {listed(largest)}. Name the dataset."
            )
        check_size("Its spectra take", 8 * most * len(largest), MAX_BYTES)
        data, dimension, names = np.array([arrays[k][()] for k in largest]), 1, largest
    notes = [f"Read {listed(largest)} {tuple(data.shape)}."]
    axis, heading, unit = None, axis_name, None
    if axis_name is not None:
        axis = np.asarray(arrays[axis_name][()], float)
        unit = find_unit(_attribute(arrays[axis_name], "units", "unit")) or find_unit(axis_name)
    elif len(data.shape) == 2 and names is None:
        data, dimension, axis = _as_table(data, options, notes)
        heading = None if axis is None else "x"
    if axis is None:
        notes.append("There is no axis, so the points are numbered from 0.")
    origin = None if root is None or names else Origin(root, name, dimension, axis_name)
    rows: Any = Rows(data, dimension, source, origin)
    x = Axis.of(axis, check_length(rows.shape[1])).values
    return Spectra(x, rows, names or Numbered(len(rows)), heading, unit, rows.pixels, tuple(notes))


def _attribute(array: Any, *names: str) -> str:
    attributes = getattr(array, "attrs", {})
    stated = next((attributes[name] for name in names if name in attributes), "")
    return stated.decode(errors="replace") if isinstance(stated, bytes) else str(stated)


def _find_axis(
    arrays: Mapping[str, Any], main: str, wanted: str | None, options: Options
) -> tuple[str | None, int]:
    """Return the vector with the best claim to be the axis, and the dimension it runs along."""
    data = arrays[main]
    shape, claims = data.shape, {}
    last = 0 if options.layout == "columns" else len(shape) - 1
    for name, vector in arrays.items():
        fits = len(vector.shape) == 1 and vector.shape[0] in shape and vector.shape[0] <= 10**6
        if not fits or name == wanted or len(arrays) < 2:
            continue
        attached = [k for k, dim in enumerate(getattr(data, "dims", ())) if vector in dim.values()]
        leaf = name.rpartition("/")[2]
        spatial = leaf.lower() in ("x", "y", "z", "t", "time") and len(shape) > 2
        unit = find_unit(_attribute(vector, "units", "unit"))
        named = not spatial and names_an_axis(leaf)
        spectral = 2 * named + (not spatial and unit is not None and unit != "um")
        steady = looks_like_axis(np.asarray(vector[()], float))
        along = attached or [k for k, n in enumerate(shape) if n == vector.shape[0]]
        dimension = last if last in along else along[0]
        claim: tuple[int, ...] = (
            bool(attached) and spectral,
            named,
            bool(attached) and dimension == last,
        )
        claim += (spectral, steady and dimension == last, steady and not spatial)
        if any(claim):
            claims[name, dimension] = claim
    return max(claims, key=claims.__getitem__, default=(None, len(shape) - 1))


def _as_table(data: Any, options: Options, notes: list[str]) -> tuple[Any, int, Array | None]:
    """Return a 2-D array's spectra and their dimension, and the axis if it is among them."""
    layout, which = options.layout, options.axis_column
    inner = _inner_axis(data, layout) if which is None or layout is None else None
    layout = layout or inner or ("columns" if data.shape[1] == 1 else "rows")
    dimension = int(layout == "rows")
    if which is None and inner:
        which = 0
    if not isinstance(which, int):
        return data, dimension, None
    if which >= data.shape[1 - dimension] - 1:
        raise InputError(f"There is no spectrum after axis column {which}, counting from 0.")
    check_size("Its spectra take", 8 * math.prod(data.shape), MAX_BYTES)
    axis, values = np.split(data[()], [which + 1], 1 - dimension)
    notes.append(f"The axis is its {layout[:-1]} {which}.")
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
        convincing = way == usual or len(first) >= 8
        if convincing and looks_like_axis(first) and not looks_like_axis(second):
            return way
    return None
