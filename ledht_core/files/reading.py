"""The one reader behind the library, the command line and the upload."""

import io
import math
import os
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ..base.atomic import PathLike
from ..base.spectra import Spectra
from ..base.validation import InputError
from .datasets import MAX_BYTES
from .hdf5 import is_hdf5, read_hdf5
from .jcampdx import is_jcamp, read_jcamp
from .layout import interpret
from .npy import read_npy, read_npz
from .options import Options, check_size
from .source import Source, UnknownName, listed, naming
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
    columns: Sequence[int | str] | None = None,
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
    columns : sequence of str or int, optional
        Which spectra to read, by heading or by number (counting from 0, like `axis_column`).
    """
    options = Options(
        layout=layout,
        axis_column=axis_column,
        decimal=decimal,
        encoding=encoding,
        dataset=dataset,
        columns=columns,
    )
    return read_path(path, options)


def read_path(path: PathLike, options: Options) -> Spectra:
    """Read spectra from a path, into memory."""
    with open_spectra(path, options) as spectra, naming(Path(path).name):
        return _loaded(spectra)


@contextmanager
def open_spectra(path: PathLike, options: Options) -> Iterator[Spectra]:
    """Open spectra. An image stays in its file, and `values[a:b]` reads some of its rows."""
    with ExitStack() as cleanup:
        file = cleanup.enter_context(Path(path).open("rb"))
        yield _open(Source(file, Path(path).name, Path(path), cleanup), options)


def read_file(file: IO[bytes], name: str, options: Options) -> Spectra:
    """Read an upload, which may not refer to other files. Errors call it `name`."""
    with ExitStack() as cleanup:
        spectra = _open(Source(file, name, None, cleanup), options)
        with naming(name):
            return _loaded(spectra)


def read_named(text: str, options: Options, beside: Path | None) -> Spectra:
    """Read FILE, FILE:NAME or :NAME, where NAME is an array, a sheet or a column.

    `beside` is the sample's file, which :NAME refers to, and `options` are the sample's.
    """
    path, name = split_name(text, beside)
    if beside is None or not path.samefile(beside):
        options = Options(decimal=options.decimal, encoding=options.encoding)
    elif name is None:
        raise InputError(f"{text} is the sample's own file. Name a part of it, as {text}:NAME.")
    if name is None:
        return read_path(path, options)
    with path.open("rb") as file:
        has_datasets = detect(file) != "text"
    if has_datasets:
        with suppress(UnknownName):
            return read_path(path, replace(options, dataset=name, columns=None))
    return read_path(path, replace(options, columns=[name]))


def split_name(text: str, beside: Path | None) -> tuple[Path, str | None]:
    """Return the file and the name in FILE, FILE:NAME or :NAME."""
    if not os.path.exists(text):  # noqa: PTH110 (Path raises on a name that is too long)
        for colon in reversed([k for k, mark in enumerate(text) if mark == ":"]):
            if colon == 0 and beside is not None:
                return beside, text[1:]
            if os.path.isfile(text[:colon]):  # noqa: PTH113
                return Path(text[:colon]), text[colon + 1 :]
    return Path(text), None


def _open(source: Source, options: Options) -> Spectra:
    with naming(source.name):
        spectra = _read(source, options)
        if options.columns is None:
            return spectra
        names, first = list(spectra.names), int(spectra.axis_name is not None)
        numbers = [str(k + first) for k in range(len(names))]
        rows = []
        for column in options.columns:
            if column not in names and str(column) not in numbers:
                raise UnknownName(f"It has no column {column!r}, only {listed(names)}.")
            rows.append(names.index(column) if column in names else numbers.index(str(column)))  # type: ignore[arg-type]
        values = np.array([spectra.values[k] for k in rows])
        return replace(spectra, values=values, names=[names[k] for k in rows], shape=())


def _read(source: Source, options: Options) -> Spectra:
    file = source.file
    kind = detect(file)
    if kind in ARRAY_KINDS:
        return {"npy": read_npy, "npz": read_npz, "hdf5": read_hdf5}[kind](source, options)[0]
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


def _loaded(spectra: Spectra) -> Spectra:
    check_size("Its spectra take", 8 * math.prod(spectra.values.shape), MAX_BYTES)
    names = list(spectra.names) if len(spectra.names) <= 10**6 else spectra.names
    return replace(spectra, values=np.asarray(spectra.values, float), names=names)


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
    elif is_hdf5(file):
        kind = "hdf5"
    elif head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file) as archive:
            kind = "xlsx" if "xl/workbook.xml" in archive.namelist() else "npz"
    file.seek(0)
    return kind
