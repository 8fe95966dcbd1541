"""Writing spectra as a text table."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

from ..base.validation import Array


class Table(NamedTuple):
    """An axis, and blocks of spectra on it. Each spectrum becomes a column."""

    axis: Array
    blocks: Sequence[Array]

    def cells(self, point: int, delimiter: str) -> str:
        """Return the cells of one line, which are empty past the end of the axis."""
        if point >= len(self.axis):
            return delimiter * sum(len(block) for block in self.blocks)
        numbers = [self.axis[point].item()]
        for block in self.blocks:
            numbers += block[:, point].tolist()
        return delimiter.join(map(repr, numbers))


def as_text(name: str) -> str:
    """Keep a spreadsheet from running a heading as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def write_table(
    file: IO[bytes], headings: Sequence[str], axis: Array, rows: Array, delimiter: str = ","
) -> None:
    """Write the axis, then a column for each of `rows`, with every digit kept."""
    file.writelines(table_lines(headings, [Table(axis, [rows])], delimiter))


def table_lines(
    headings: Sequence[str], tables: Sequence[Table], delimiter: str
) -> Iterator[bytes]:
    r"""Yield the lines of several tables side by side. The shorter ones end in empty cells.

    Examples
    --------
    >>> import numpy as np
    >>> table = Table(np.array([1.0, 2.0]), [np.array([[0.5, 0.25]])])
    >>> b"".join(table_lines(["x", "y"], [table], ","))
    b'x,y\n1.0,0.5\n2.0,0.25\n'
    """
    yield _heading_line(headings, delimiter)
    for point in range(max(len(table.axis) for table in tables)):
        cells = (table.cells(point, delimiter) for table in tables)
        yield (delimiter.join(cells) + "\n").encode("ascii")


def _heading_line(headings: Sequence[str], delimiter: str) -> bytes:
    risky = any(mark in heading for heading in headings for mark in ";\t\r")
    quoting: Any = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    line = io.StringIO()
    writer = csv.writer(line, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerow(map(as_text, headings))
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    encoding = "utf-8" if line.getvalue().isascii() else "utf-8-sig"
    return line.getvalue().encode(encoding, errors="replace")
