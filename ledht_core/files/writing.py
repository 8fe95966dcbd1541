"""Writing a result as a table, .npy or HDF5, a block of spectra at a time."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..base.atomic import check_suffix, replacing
from ..base.spectra import Output, Scale, Spectra
from ..base.validation import Array
from .hdf5_out import Writer, hdf5_writer
from .options import check_size
from .tables_out import write_table

_TABLES = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_HDF5 = (".h5", ".hdf5", ".hdf")


def result_paths(path: Path, outputs: Sequence[Output]) -> list[Path]:
    """Return the files to be written. A .npy file holds one array, so others go beside it."""
    if check_suffix(path, (*_TABLES, ".npy", *_HDF5)) != ".npy":
        return [path]
    return [path, *(path.with_name(f"{path.stem}.{output.name}.npy") for output in outputs[1:])]


@contextmanager
def result_writer(
    path: Path, source: Spectra, scale: Scale, outputs: Sequence[Output], dtype: Any
) -> Iterator[Writer]:
    """Yield a function that takes consecutive rows of each output. Files appear only on success."""
    suffix, shape = path.suffix.lower(), (len(source.values), len(scale.positions))
    with ExitStack() as stack:
        partials = [stack.enter_context(replacing(p)) for p in result_paths(path, outputs)]
        if suffix in _HDF5:
            yield stack.enter_context(hdf5_writer(partials[0], source, scale, outputs, dtype))
            return
        files = [stack.enter_context(partial.open("wb")) for partial in partials]
        if suffix == ".npy":
            header = {"descr": np.dtype(dtype).str, "fortran_order": False}
            for file in files:
                np.lib.format.write_array_header_1_0(
                    file, header | {"shape": (*source.shape, shape[1])}
                )

            def append(rows: slice, arrays: Mapping[str, Array]) -> None:
                for output, file in zip(outputs, files, strict=True):
                    file.write(np.ascontiguousarray(arrays[output.name], dtype).data)

            yield append
            return
        size = 20 * shape[0] * shape[1]
        check_size("Write .npy or .h5: as a table, the result takes", size, 2**30)
        whole = {output.name: np.empty(shape, dtype) for output in outputs}

        def gather(rows: slice, arrays: Mapping[str, Array]) -> None:
            for name, array in whole.items():
                array[rows] = arrays[name]

        yield gather
        _write_result(files[0], source, scale, outputs, whole, _TABLES[suffix])


def result_bytes(
    source: Spectra, scale: Scale, outputs: Sequence[Output], arrays: Mapping[str, Array]
) -> tuple[str, bytes]:
    """Return a suffix and a file to download: CSV, or for an image its first output as .npy."""
    file = io.BytesIO()
    if len(source.shape) > 1:
        np.save(file, arrays[outputs[0].name].reshape(*source.shape, -1))
        return ".npy", file.getvalue()
    _write_result(file, source, scale, outputs, arrays, ",")
    return ".csv", file.getvalue()


def _write_result(
    file: IO[bytes],
    source: Spectra,
    scale: Scale,
    outputs: Sequence[Output],
    arrays: Mapping[str, Array],
    delimiter: str,
) -> None:
    headings = [heading for output in outputs for heading in output.headings(source)]
    rows = np.vstack([arrays[output.name].reshape(len(source.names), -1) for output in outputs])
    write_table(file, [scale.name or "point", *headings], scale.positions, rows, delimiter)
