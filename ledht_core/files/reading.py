"""The one reader behind the library, the command line and the upload."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from ..base.atomic import PathLike
from ..base.spectra import Spectra
from ..base.validation import InputError
from .formats import find_format
from .labels import atr
from .notices import with_findings
from .options import Options, check_values
from .parts import Format, Part, choose, choose_each, columns_of
from .record import record, sealed
from .source import Source, UnknownName, listed, naming

#: A larger image's names are made when they are asked for.
_MOST_NAMES = 10**6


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
    """Read a table, an instrument's file, JCAMP-DX, or a NumPy, HDF5 or MATLAB array.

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
        The sheet of a workbook, or the array of a .npz, HDF5 or MATLAB file.
    columns : sequence of str or int, optional
        Which spectra to read, by heading or by number (counting from 0, like `axis_column`).

    Returns
    -------
    Spectra
        A factor or prefix in a heading has been applied, and `findings` says so.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "film.csv")
    ...     _ = path.write_text("nm;%T\\n400;91,5\\n500;80,25\\n600;92\\n", encoding="utf-8")
    ...     film = read_spectra(path)
    >>> film.unit, film.quantity, film.value_unit
    ('nm', 'transmittance', '%')
    >>> film.values.tolist()
    [[91.5, 80.25, 92.0]]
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
    with open_parts(path, options) as (_, parts), naming(Path(path).name):
        return _loaded(with_findings(choose(parts, options.columns)))


def read_file(file: IO[bytes], name: str, options: Options) -> Spectra:
    """Read an upload, which may not refer to other files. Errors call it `name`."""
    with ExitStack() as cleanup, naming(name):
        _, parts = _read(Source(file, name, None, options, cleanup), name)
        return _loaded(with_findings(choose(parts, options.columns)))


@contextmanager
def open_spectra(path: PathLike, options: Options) -> Iterator[Spectra]:
    """Open spectra. An image stays in its file, and `values[a:b]` reads some of its rows."""
    with open_each(path, options, several=False) as (spectra,):
        yield spectra


@contextmanager
def open_each(path: PathLike, options: Options, *, several: bool) -> Iterator[list[Spectra]]:
    """Open the spectra on the file's first axis, or with `several` those on each of its axes."""
    with open_parts(path, options) as (_, parts):
        with naming(Path(path).name):
            every = several and options.columns is None
            each = choose_each(parts) if every else [choose(parts, options.columns)]
        yield [sealed(with_findings(spectra)) for spectra in each]


@contextmanager
def open_parts(path: PathLike, options: Options) -> Iterator[tuple[Format, list[Part]]]:
    """Open a file, and yield its format and everything that it holds."""
    with ExitStack() as cleanup:
        file = cleanup.enter_context(Path(path).open("rb"))
        with naming(Path(path).name):
            found = _read(
                Source(file, Path(path).name, Path(path), options, cleanup), os.fspath(path)
            )
        yield found


def read_named(text: str, options: Options, beside: Path | None) -> Spectra:
    """Read FILE, FILE:NAME or :NAME, where NAME is an array, a sheet or a column.

    `beside` is the sample's file, which :NAME refers to, and `options` are the sample's.
    """
    path, name = split_name(text, beside)
    if beside is None or not path.samefile(beside):
        options = Options(decimal=options.decimal, encoding=options.encoding)
        return read_path(path, options) if name is None else _read_name(path, name, options)
    with open_parts(path, options) as (_, parts):
        first = parts[0].spectra
        if name is None:
            names = listed(column.name for column in columns_of(parts))
            others = [note for note in first.notes if note.startswith(("It also", "Read sheet"))]
            raise InputError(
                f"{text} is the sample's own file. Name an array or a column of it, as :NAME. "
                + (others[0] if others else f"Its columns are {names}.")
            )
        named = _read_name(path, name, options)
        sample = choose(parts, options.columns)
        if named.values.shape == sample.values.shape and np.array_equal(
            named.values, sample.values, equal_nan=True
        ):
            raise InputError(f"{text} is the sample itself. Name another array or column.")
        return named


def _read_name(path: Path, name: str, options: Options) -> Spectra:
    try:
        return read_path(path, replace(options, dataset=name, columns=None))
    except UnknownName as no_dataset:
        try:
            return read_path(path, replace(options, columns=[name]))
        except InputError:
            if "no array" in str(no_dataset):
                raise no_dataset from None
            raise


def split_name(text: str, beside: Path | None) -> tuple[Path, str | None]:
    """Return the file and the name in FILE, FILE:NAME or :NAME."""
    if not os.path.exists(text):  # noqa: PTH110 (Path raises on a name that is too long)
        for colon in reversed([k for k, mark in enumerate(text) if mark == ":"]):
            if colon == 0 and beside is not None:
                return beside, text[1:]
            if os.path.isfile(text[:colon]):  # noqa: PTH113
                return Path(text[:colon]), text[colon + 1 :]
    return Path(text), None


def _read(source: Source, given_name: str) -> tuple[Format, list[Part]]:
    found = find_format(source)
    if source.options.dataset is not None and not found.has_datasets:
        raise UnknownName(
            f"A file of this format ({found.name}) has no datasets. Choose columns instead."
        )
    with np.errstate(all="ignore"):  # Damaged numbers overflow, and are then refused as such.
        parts = found.read(source)
    parts = [atr.hinted(part, source.name) for part in parts]
    file = record(source, given_name)
    return found, [part._replace(spectra=replace(part.spectra, file=file)) for part in parts]


def _loaded(spectra: Spectra) -> Spectra:
    check_values(math.prod(spectra.values.shape))
    names = list(spectra.names) if len(spectra.names) <= _MOST_NAMES else spectra.names
    return sealed(replace(spectra, values=np.asarray(spectra.values, float), names=names))
