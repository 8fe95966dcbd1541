"""A large clean table: its two ends are read with care, and the lines between in bulk."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...base.validation import Array, InputError
from ..source import Source
from ..text import decode
from .folded import unfold
from .table import Table, check_cells, find_tables
from .text import Dialect, find_dialect, read_rows, split_lines

#: Smaller files are quick enough without this.
MIN_BYTES = 2**19
#: Each end is this many bytes and this many lines more.
_END_BYTES = 2**15
_END_LINES = 12
_BLOCK_BYTES = 2**20
#: The start must hold this many rows of the table, to show its shape.
_FEWEST_ROWS = 4


def read_bulk(source: Source) -> tuple[Table, list[str]] | None:
    """Return the table and notes, or None if any line needs the careful reader."""
    if source.size < MIN_BYTES or "a\n".encode(source.encoding or "utf-8")[-2:] != b"a\n":
        return None
    file = source.file
    file.seek(0)
    head = file.readlines(_END_BYTES) + list(islice(file, _END_LINES))
    start = file.tell()
    reach = _END_BYTES + _END_LINES * len(head[-1])
    if source.size - reach <= start:
        return None
    file.seek(source.size - reach)
    file.readline()
    stop = file.tell()
    tail = file.read()
    text, notes = decode(b"".join(head) + tail, source.encoding)
    if text.count("\n") != len(head) + tail.count(b"\n"):
        return None
    try:
        lines = split_lines(text)
        dialect = find_dialect(lines, source.options)
        rows = read_rows(lines, dialect)
        if unfold(rows[: len(head)]):
            return None
        table, *others = find_tables(rows, aligned=dialect.aligned)
    except InputError:
        return None
    seam = int(np.searchsorted(table.lines, len(head))) + 1
    if (
        others
        or table.rival is not None
        or seam < _FEWEST_ROWS
        or table.lines[seam - 1 : seam + 1].tolist() != [len(head), len(head) + 1]
    ):
        return None
    labelled = bool(table.labels[seam]) and dialect.aligned
    if table.columns.tolist() != list(range(labelled, labelled + len(table.columns))):
        return None

    count = sum(block.count(b"\n") for block in _blocks(source, start, stop))
    check_cells((len(table.numbers) + count) * len(table.columns))
    numbers = np.empty((len(table.numbers) + count, len(table.columns)))
    numbers[:seam] = table.numbers[:seam]
    numbers[seam + count :] = table.numbers[seam:]
    labels = table.labels[:seam]
    # A mark that the ends do not show may be a thousands separator.
    unseen = {b".", b","} - {dialect.delimiter.encode()}
    if dialect.decimal.encode() in head[-1]:
        unseen.discard(dialect.decimal.encode())
    done = seam
    for block in _blocks(source, start, stop):
        lines_of_numbers = block.split(b"\n")[:-1]
        names = [""] * len(lines_of_numbers)
        if labelled:
            names, lines_of_numbers = _take_labels(lines_of_numbers, dialect, source.encoding)
            block = b"\n".join(lines_of_numbers)
        values = None
        if not any(mark in block for mark in unseen):
            values = _parse(lines_of_numbers, dialect)
        if values is None:
            values = _parse_with_care(lines_of_numbers, dialect)
        shape = (len(names), len(table.columns))
        if values is None or values.shape != shape or '"' in "".join(names):
            return None
        numbers[done : done + len(values)] = values
        labels += names
        done += len(values)
    lines_at = np.r_[
        table.lines[:seam], len(head) + 1 + np.arange(count), table.lines[seam:] + count
    ]
    footer = table.footer and (table.footer[0] + count, table.footer[1])
    table = table._replace(
        numbers=numbers, lines=lines_at, labels=labels + table.labels[seam:], footer=footer
    )
    return table, [*notes, str(dialect)]


def _blocks(source: Source, start: int, stop: int) -> Iterator[bytes]:
    """Yield whole lines, about a megabyte at a time."""
    source.file.seek(start)
    while (left := stop - source.file.tell()) > 0:
        block = source.file.read(min(left, _BLOCK_BYTES))
        yield block if block.endswith(b"\n") else block + source.file.readline()


def _take_labels(
    lines: list[bytes], dialect: Dialect, encoding: str | None
) -> tuple[list[str], list[bytes]]:
    """Return the first cell of each line as text, and the rest of each line."""
    pieces = [line.partition(dialect.delimiter.encode()) for line in lines]
    text, _ = decode(b"\n".join(first for first, _, _ in pieces), encoding)
    return [name.strip() for name in text.split("\n")], [rest for _, _, rest in pieces]


def _parse_with_care(lines: list[bytes], dialect: Dialect) -> Array | None:
    """Read a block with a gap in it, so that one gap does not send the whole file the slow way."""
    text, _ = decode(b"\n".join(lines), None)
    rows = read_rows(text.split("\n"), dialect)
    if not rows or any(row.texts or not row.filled for row in rows):
        return None
    widths = {len(row.numbers) for row in rows}
    if len(widths) > 1 and not dialect.aligned:
        return None
    values = np.full((len(rows), max(widths)), np.nan)
    for out, row in zip(values, rows, strict=True):
        out[: len(row.numbers)] = row.numbers
    return values


def _parse(lines: list[bytes], dialect: Dialect) -> Array | None:
    ends = b" \t\r" + dialect.delimiter.encode()
    lines = [line.rstrip(ends) for line in lines]
    if dialect.decimal == ",":
        lines = [line.replace(b",", b".") for line in lines]
    if not all(lines) or dialect.decimal == dialect.delimiter:
        return None
    delimiter = dialect.delimiter if dialect.aligned else None
    try:
        return np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
