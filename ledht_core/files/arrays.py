"""NumPy and HDF5 files, opened without reading their spectra into memory."""

import math
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.spectra import Spectra, numbered
from ..base.units import find_unit
from ..base.validation import Array, InputError
from .layout import names_an_axis
from .options import Options, check_size, looks_like_axis

#: For reading a whole file at once. Streaming has no limit.
MAX_BYTES = 2**30


class Stored(NamedTuple):
    """An array of spectra still in its file, with its axis and where it was found."""

    data: Any
    name: str
    axis: Array | None = None
    axis_name: str | None = None
    unit: str | None = None
    #: The names of the spectra, if each was an array of its own.
    names: Any = None

    @property
    def is_image(self) -> bool:
        """Whether the spectra lie along the last dimension, with no axis among them."""
        shape = self.data.shape
        if self.axis is not None:
            return len(shape) > 1 and shape[-1] == len(self.axis) and self.names is None
        return len(shape) > 2 or (
            len(shape) == 2 and shape[1] > 1 and _inner_axis(self.data) is None
        )


class NpyArray:
    """A .npy file that reads only what is asked for.

    A memory map would do that too, but its pages would count against the process.
    """

    def __init__(self, file: IO[bytes]) -> None:
        major, _ = np.lib.format.read_magic(file)
        read = getattr(np.lib.format, f"read_array_header_{min(major, 2)}_0")
        self.shape, self.fortran, self.dtype = read(file)
        self._file, self._start = file, file.tell()

    def __getitem__(self, index: Any) -> Array:
        order: Any = "F" if self.fortran else "C"
        if isinstance(index, tuple) and not index:
            self._file.seek(0)
            return np.lib.format.read_array(self._file, allow_pickle=False)
        return np.array(
            np.memmap(self._file, self.dtype, "r", self._start, self.shape, order)[index]
        )


@contextmanager
def open_arrays(file: IO[bytes], kind: str, options: Options) -> Iterator[Stored]:
    """Find the spectra in a "npy", "npz" or "hdf5" file."""
    if kind == "npy":
        yield _choose({"values": NpyArray(file)}, None)
    elif kind == "npz":
        with zipfile.ZipFile(file) as archive:
            members = {n.removesuffix(".npy"): n for n in archive.namelist() if n.endswith(".npy")}
            if "format_version" in members and "recipe" in members:
                raise InputError("It is a LeDHT model, not spectra.")
            yield _choose(
                {k: NpyArray(archive.open(n)) for k, n in members.items()}, options.dataset
            )
    else:
        import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

        with h5py.File(file, "r") as root:
            found: dict[str, Any] = {}

            def visit(name: str, item: Any) -> None:
                # A dataset stored in some other file would let an upload read the server's.
                if isinstance(item, h5py.Dataset) and not item.external and not item.is_virtual:
                    found[name] = item

            root.visititems(visit)
            yield _choose(found, options.dataset and options.dataset.lstrip("/"))


def _choose(found: Mapping[str, Any], wanted: str | None) -> Stored:
    arrays = {
        k: a for k, a in found.items() if a.dtype.kind in "fiu" and math.prod(a.shape or (0,)) > 1
    }
    if not arrays:
        raise InputError(
            "It holds no array of real numbers. Complex and pickled arrays are not read."
        )
    if wanted is not None and wanted not in arrays:
        raise InputError(f"It has no array {wanted!r}, only {', '.join(arrays)}.")
    sizes = {name: math.prod(array.shape) for name, array in arrays.items()}
    largest = (
        [wanted] if wanted else [name for name in arrays if sizes[name] == max(sizes.values())]
    )
    shape = arrays[largest[0]].shape
    vectors = {
        name: np.asarray(array[()], float)
        for name, array in arrays.items()
        if len(array.shape) == 1 and array.shape[0] in shape and name != wanted and len(arrays) > 1
        if sizes[name] <= 10**6
    }

    def claim(name: str) -> tuple[bool, ...]:
        dims = getattr(arrays[largest[0]], "dims", None)
        attached = dims is not None and any(
            scale == arrays[name] for scale in dims[len(shape) - 1].values()
        )
        leaf = name.rpartition("/")[2]
        spectral = names_an_axis(leaf) and (
            leaf.lower() not in ("x", "t", "time") or len(shape) < 3
        )
        steady = looks_like_axis(vectors[name])
        return attached, spectral, steady and len(vectors[name]) == shape[-1], steady

    axis_name = max(vectors, key=claim, default=None)
    if axis_name is not None and not any(claim(axis_name)):
        axis_name = None
    largest = [name for name in largest if name != axis_name]
    if len(largest) > 1 and len(shape) > 1:
        raise InputError(
            f"It has several arrays of spectra: {', '.join(largest)}. Name the dataset."
        )
    if len(largest) > 1:
        stored = Stored(np.array([arrays[name][()] for name in largest]), "values", names=largest)
    else:
        stored = Stored(arrays[largest[0]], largest[0])
    if axis_name is None:
        return stored
    attributes = getattr(arrays[axis_name], "attrs", {})
    stated = attributes.get("units", attributes.get("unit", ""))
    unit = find_unit(stated.decode(errors="replace") if isinstance(stated, bytes) else str(stated))
    axis = Axis(vectors[axis_name]).values
    return stored._replace(axis=axis, axis_name=axis_name, unit=unit or find_unit(axis_name))


def _inner_axis(data: Any) -> str | None:
    """Return the layout, if a small 2-D array has its axis in its first column or row."""
    if min(data.shape) > 10_000 or max(data.shape) > 200_000 or math.prod(data.shape) > 2**24:
        return None
    whole = data[()].astype(float)
    layout, series = ("columns", whole.T) if whole.shape[0] > whole.shape[1] else ("rows", whole)
    if len(series) < 2 or not looks_like_axis(series[0]) or looks_like_axis(series[1]):
        return None
    return layout


def read_stored(stored: Stored, options: Options) -> Spectra:
    """Read the spectra into memory."""
    check_size("Its spectra take", 8 * math.prod(stored.data.shape), MAX_BYTES)
    values = np.asarray(stored.data[()], float)
    axis, axis_name, notes = stored.axis, stored.axis_name, [f"Read {stored.name} {values.shape}."]
    layout = options.layout
    if axis is not None:
        if values.shape[-1] != len(axis) or (layout == "columns" and values.shape[0] == len(axis)):
            values = np.moveaxis(values, values.shape.index(len(axis)), -1)
    elif values.ndim == 2:
        inner = _inner_axis(values)
        if (layout or inner) == "columns" or values.shape[1] == 1:
            values = values.T
        which = options.axis_column
        if which is None and inner is not None and layout in (None, inner):
            which = 0
        if isinstance(which, int):
            if which >= len(values) - 1:
                raise InputError(
                    f"There is no spectrum after axis column {which}, counting from 0."
                )
            axis, axis_name, values = values[which], "x", values[which + 1 :]
            notes.append(f"The axis is its {(layout or inner or 'rows')[:-1]} {which}.")
    if axis is None:
        notes.append("There is no axis, so the points are numbered from 0.")
    x = Axis.of(axis, values.shape[-1]).values
    rows = values.reshape(-1, len(x))
    names = stored.names or numbered(len(rows))
    return Spectra(x, rows, names, axis_name, stored.unit, values.shape[:-1], tuple(notes))
