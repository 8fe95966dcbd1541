"""Writing spectra as a text table."""

import csv
import io
from collections.abc import Sequence
from typing import IO, Any

from ..base.validation import Array


def as_text(name: str) -> str:
    """Keep a spreadsheet from running a heading as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def write_table(
    file: IO[bytes], headings: Sequence[str], axis: Array, rows: Array, delimiter: str = ","
) -> None:
    """Write the axis, then a column for each of `rows`, with every digit kept."""
    write_tables(file, headings, [(axis, rows)], delimiter)


def write_tables(
    file: IO[bytes], headings: Sequence[str], tables: Sequence[tuple[Array, Array]], delimiter: str
) -> None:
    """Write several axes with their rows side by side. The shorter ones end in empty cells."""
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    encoding = "utf-8" if "".join(headings).isascii() else "utf-8-sig"
    text = io.TextIOWrapper(file, encoding, errors="replace", newline="")
    risky = any(mark in heading for heading in headings for mark in ";\t\r")
    quoting: Any = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting).writerow(
        map(as_text, headings)
    )
    for k in range(max(len(axis) for axis, _ in tables)):
        cells = (
            delimiter.join(map(repr, [axis[k].item(), *rows[:, k].tolist()]))
            if k < len(axis)
            else delimiter * len(rows)
            for axis, rows in tables
        )
        text.write(delimiter.join(cells) + "\n")
    text.detach()
