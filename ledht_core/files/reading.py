"""The one reader behind the library, the command line and the upload."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..base.atomic import PathLike
from ..base.spectra import Spectra
from ..base.validation import InputError
from .arrays import open_arrays, read_stored
from .jcampdx import is_jcamp, read_jcamp
from .layout import interpret
from .options import Options, check_size
from .table import find_table
from .text import decode, read_rows
from .workbook import read_workbook

MAX_TEXT_BYTES = 256 * 2**20
ARRAY_KINDS = ("npy", "npz", "hdf5")


def read_spectra(
    path: PathLike,
    *,
    layout: str | None = None,
    axis_column: int | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dataset: str | None = None,
) -> Spectra:
    """Read a text table, an .xlsx workbook, a .npy, .npz or HDF5 file, or JCAMP-DX.

    The format is taken from the contents. The options are needed only where a file can be read in
    more than one way, and then the error says which to give.

    Parameters
    ----------
    layout : {"columns", "rows"}, optional
        Which way the spectra run.
    axis_column : int or "none", optional
        Which column of numbers (or row) is the axis, counting from 0.
    decimal : {".", ","}, optional
    encoding : str, optional
        For text that is not Unicode or Windows-1252.
    dataset : str, optional
        The sheet of a workbook, or the array of a .npz or HDF5 file.
    """
    options = Options(
        layout=layout, axis_column=axis_column, decimal=decimal, encoding=encoding, dataset=dataset
    )
    return read_path(path, options)


def read_path(path: PathLike, options: Options) -> Spectra:
    """Read spectra from a path."""
    with Path(path).open("rb") as file:
        return read_file(file, Path(path).name, options)


def read_file(file: IO[bytes], name: str, options: Options) -> Spectra:
    """Read spectra from an open file. Errors call it `name`."""
    with naming(name):
        kind = detect(file)
        if kind in ARRAY_KINDS:
            with open_arrays(file, kind, options) as stored:
                return read_stored(stored, options)
        if kind == "xlsx":
            return read_workbook(file, options)
        check_size("It is", file.seek(0, io.SEEK_END), MAX_TEXT_BYTES)
        file.seek(0)
        text, assumed = decode(file.read(), options.encoding)
        if is_jcamp(text):
            return read_jcamp(text)
        rows, notes, aligned = read_rows(text, options)
        del text
        return interpret(find_table(rows, aligned=aligned), options, assumed + notes)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name on the errors of reading it, whichever library raises them."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot read {name}. {error}") from None
    except (
        ValueError, KeyError, EOFError, OSError, SyntaxError, RuntimeError,
        zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise InputError(f"Cannot read {name}. It seems to be damaged: {error}") from None


def detect(file: IO[bytes]) -> str:
    """Return "npy", "npz", "hdf5", "xlsx" or "text", from a file's first bytes."""
    head = file.read(1024)
    kind = "text"
    if not head:
        raise InputError("It is empty.")
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or encrypted Office file. Save it as .xlsx or .csv.")
    if head.startswith(b"\x93NUMPY"):
        kind = "npy"
    elif b"\x89HDF\r\n\x1a\n" in (head[:8], head[512:520]):
        kind = "hdf5"
    elif head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file) as archive:
            kind = "xlsx" if "xl/workbook.xml" in archive.namelist() else "npz"
    file.seek(0)
    return kind
