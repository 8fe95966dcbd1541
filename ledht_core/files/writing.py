"""Writing a result as a table, .npy or HDF5, a block of spectra at a time."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ..base.atomic import check_suffix, replacing
from ..base.spectra import Output, Scale, Spectra
from ..base.stack import row_slices
from ..base.validation import Array
from .hdf5_out import Record, Writer, hdf5_writer
from .options import check_size
from .tables_out import Table, table_lines

_TABLES = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_HDF5 = (".h5", ".hdf5", ".hdf")
#: Opens a writer for one source, its result's axis, the outputs, their type and their record.
Opener = Callable[[Spectra, Scale, Sequence[Output], Any, Record], AbstractContextManager[Writer]]


class _Result(NamedTuple):
    source: Spectra
    scale: Scale
    outputs: Sequence[Output]
    arrays: Mapping[str, Array]


def is_table(path: Path) -> bool:
    """Whether an output is a table, which alone can hold results on several axes."""
    return path.suffix.lower() in _TABLES


def result_paths(path: Path, outputs: Sequence[Output]) -> list[Path]:
    """Return the files to be written. A .npy file holds one array, so others go beside it."""
    if check_suffix(path, (*_TABLES, ".npy", *_HDF5)) != ".npy":
        return [path]
    return [path, *(path.with_name(f"{path.stem}.{output.name}.npy") for output in outputs[1:])]


@contextmanager
def results_writer(path: Path) -> Iterator[Opener]:
    """Yield a function that opens a writer for each result. A table puts them side by side.

    A writer takes consecutive rows of each output. Files appear only on success.
    """
    if not is_table(path):
        yield partial(_array_writer, path)
        return
    results: list[_Result] = []

    @contextmanager
    def opener(
        source: Spectra, scale: Scale, outputs: Sequence[Output], dtype: Any, record: Record
    ) -> Iterator[Writer]:
        shape = len(source.values), len(scale.positions)
        check_size(
            "Write .npy or .h5: as a table, the result takes", 20 * shape[0] * shape[1], 2**30
        )
        whole = {output.name: np.empty(shape, dtype) for output in outputs}

        def gather(rows: slice, arrays: Mapping[str, Array]) -> None:
            for name, array in whole.items():
                array[rows] = arrays[name]

        yield gather
        results.append(_Result(source, scale, outputs, whole))

    with replacing(path) as unfinished:
        yield opener
        with _blaming(path), unfinished.open("wb") as file:
            file.writelines(_lines(results, _TABLES[path.suffix.lower()]))


@contextmanager
def _array_writer(
    path: Path,
    source: Spectra,
    scale: Scale,
    outputs: Sequence[Output],
    dtype: Any,
    record: Record,
) -> Iterator[Writer]:
    with ExitStack() as stack:
        unfinished = [stack.enter_context(replacing(p)) for p in result_paths(path, outputs)]
        stack.enter_context(_blaming(path))
        stop_if_asked = stack.enter_context(_hearing_interrupts())
        if path.suffix.lower() in _HDF5:
            writer = hdf5_writer(unfinished[0], source, scale, outputs, dtype, record)
            write = stack.enter_context(writer)
        else:
            files = [stack.enter_context(name.open("wb")) for name in unfinished]
            write = _npy_writer(files, (*source.shape, len(scale.positions)), outputs, dtype)

        def checked(rows: slice, arrays: Mapping[str, Array]) -> None:
            write(rows, arrays)
            stop_if_asked()

        yield checked


def _npy_writer(
    files: Sequence[IO[bytes]], shape: tuple[int, ...], outputs: Sequence[Output], dtype: Any
) -> Writer:
    header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
    for file in files:
        np.lib.format.write_array_header_1_0(file, header)

    def append(rows: slice, arrays: Mapping[str, Array]) -> None:
        for output, file in zip(outputs, files, strict=True):
            file.write(np.ascontiguousarray(arrays[output.name], dtype).data)

    return append


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Report a full disk in one line that names the output. HDF5's own message takes several."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        found = re.search(r"errno = (\d+)", str(error))
        number = int(found[1]) if found else getattr(error, "errno", None)
        if not number or getattr(error, "filename", None):
            raise
        raise OSError(number, os.strerror(number), str(path)) from None


@contextmanager
def _hearing_interrupts() -> Iterator[Callable[[], None]]:
    """Yield a function that raises a Ctrl-C which Python dropped.

    It drops any that arrives during a weak reference's callback, and h5py runs many of those.
    """
    dropped, previous = [], sys.unraisablehook

    def hook(unraisable: Any) -> None:
        if issubclass(unraisable.exc_type, KeyboardInterrupt):
            dropped.append(True)
        else:
            previous(unraisable)

    def stop_if_asked() -> None:
        if dropped:
            raise KeyboardInterrupt

    sys.unraisablehook = hook
    try:
        yield stop_if_asked
    finally:
        sys.unraisablehook = previous
    stop_if_asked()


def table_pieces(
    source: Spectra, scale: Scale, outputs: Sequence[Output], arrays: Mapping[str, Array]
) -> Iterator[bytes]:
    """Yield a result's CSV file a line at a time, so that the whole is never in memory."""
    return _lines([_Result(source, scale, outputs, arrays)], ",")


def array_pieces(source: Spectra, output: Output, arrays: Mapping[str, Array]) -> Iterator[bytes]:
    """Yield one output's .npy file, a block of spectra at a time."""
    rows = arrays[output.name]
    file = io.BytesIO()
    append = _npy_writer([file], (*source.shape, rows.shape[-1]), [output], rows.dtype)
    for some in row_slices(*rows.shape):
        append(some, {output.name: rows[some]})
        yield file.getvalue()
        file.seek(0)
        file.truncate()


def _lines(results: list[_Result], delimiter: str) -> Iterator[bytes]:
    headings, tables = [], []
    for source, scale, outputs, arrays in results:
        count = len(source.names)
        if len(results) > 1:  # Then even a lone spectrum is one of several, and needs its name.
            source = replace(source, names=[*source.names, ""])
        headings.append(scale.name or "point")
        headings += [heading for output in outputs for heading in output.headings(source)[:count]]
        blocks = [arrays[output.name].reshape(count, -1) for output in outputs]
        tables.append(Table(scale.positions, blocks))
    return table_lines(headings, tables, delimiter)
