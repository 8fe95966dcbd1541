"""A large clean table: its two ends are read with care, and the lines between in bulk."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...base.validation import Array, InputError
from ..source import Source
from ..text import decode
from .table import Table, check_cells, find_tables
from .text import Dialect, find_dialect, read_rows, split_lines

#: Smaller files are quick enough without this.
MIN_BYTES = 2**19
_END_BYTES, _END_LINES, _BLOCK_BYTES = 2**15, 12, 2**20


def read_bulk(source: Source) -> tuple[Table, list[str]] | None:
    """Return the table and notes, or None if any line needs the careful reader."""
    if source.size < MIN_BYTES or "a\n".encode(source.encoding or "utf-8")[-2:] != b"a\n":
        return None
    file = source.file
    file.seek(0)
    head = file.readlines(_END_BYTES) + list(islice(file, _END_LINES))
    start, reach = file.tell(), _END_BYTES + _END_LINES * len(head[-1])
    if source.size - reach <= start:
        return None
    file.seek(source.size - reach)
    file.readline()
    stop, tail = file.tell(), file.read()
    text, notes = decode(b"".join(head) + tail, source.encoding)
    if text.count("\n") != len(head) + tail.count(b"\n"):
        return None
    try:
        lines = split_lines(text)
        dialect = find_dialect(lines, source.options)
        rows = read_rows(lines, dialect)
        table, *others = find_tables(rows, aligned=dialect.aligned)
    except InputError:
        return None
    seam = int(np.searchsorted(table.lines, len(head))) + 1
    if (
        others
        or seam < 4
        or table.lines[seam - 1 : seam + 1].tolist() != [len(head), len(head) + 1]
    ):
        return None
    labelled = bool(table.labels[seam]) and dialect.aligned
    if table.columns.tolist() != list(range(labelled, labelled + len(table.columns))):
        return None

    count = sum(block.count(b"\n") for block in _blocks(source, start, stop))
    check_cells((len(table.numbers) + count) * len(table.columns))
    numbers = np.empty((len(table.numbers) + count, len(table.columns)))
    numbers[:seam], numbers[seam + count :] = table.numbers[:seam], table.numbers[seam:]
    labels, done, mark = table.labels[:seam], seam, dialect.delimiter.encode()
    # A mark that the ends do not show may be a thousands separator.
    unseen = [
        m
        for m in (b".", b",")
        if m != mark and (m not in head[-1] or m != dialect.decimal.encode())
    ]
    for block in _blocks(source, start, stop):
        cells = block.split(b"\n")[:-1]
        names = [""] * len(cells)
        if labelled:
            firsts, _, cells = map(
                list, zip(*(line.partition(mark) for line in cells), strict=True)
            )
            names, block = (
                decode(b"\n".join(firsts), source.encoding)[0].split("\n"),
                b"\n".join(cells),
            )
        values = None if any(m in block for m in unseen) else _parse(cells, dialect)
        if (
            values is None
            or values.shape != (len(names), len(table.columns))
            or '"' in "".join(names)
        ):
            return None
        numbers[done : done + len(values)] = values
        labels += map(str.strip, names)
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


def _parse(lines: list[bytes], dialect: Dialect) -> Array | None:
    from fastnumbers import try_array  # noqa: PLC0415 (only a large table needs it)

    ends = b" \t\r" + dialect.delimiter.encode()
    lines = [line.rstrip(ends) for line in lines]
    if dialect.decimal == ",":
        lines = [line.replace(b",", b".") for line in lines]
    if not all(lines) or dialect.decimal == dialect.delimiter:
        return None
    mark = dialect.delimiter.encode()
    if not dialect.aligned:
        lines = [mark.join(line.split()) for line in lines]
    if len({line.count(mark) for line in lines}) != 1:
        return None
    try:
        return try_array(mark.join(lines).split(mark)).reshape(len(lines), -1)
    except ValueError:
        return None
