"""Lines of text to rows of cells: the delimiter and the decimal mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...base.validation import InputError, spread
from ..options import Options
from .cells import Row, find_decimal, number, parse_row

MAX_LINES = 1_000_000
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
#: An axis hardly repeats, so with a smaller share of distinct values it is a number's whole part.
_DISTINCT = 0.7


class Dialect(NamedTuple):
    """How a table is written."""

    delimiter: str
    decimal: str

    @property
    def aligned(self) -> bool:
        """Whether an empty cell keeps its place."""
        return self.delimiter != " "

    def __str__(self) -> str:
        mark = "commas" if self.decimal == "," else "points"
        return f"Columns are separated by {_DELIMITERS[self.delimiter]}, with decimal {mark}."


def split_lines(text: str) -> list[str]:
    """Return the lines, if there are not too many to read one by one."""
    if text.count("\n") > MAX_LINES:
        raise InputError(
            f"It has more than the limit of {MAX_LINES:,} lines, for a table that is not all plain "
            "numbers."
        )
    return text.split("\n")


def find_dialect(lines: list[str], options: Options) -> Dialect:
    """Find the delimiter and the decimal mark from a sample of the lines."""
    filled = [line for line in lines if line.strip()]
    some = [filled[k][:2000] for k in spread(len(filled), 120)]
    delimiter = max(_DELIMITERS, key=lambda mark: _fit(some, mark))
    if delimiter == "," and _is_one_column(some, options):
        delimiter = ";"
    decimal = options.decimal
    if decimal is None:
        try:
            decimal = _decimal(some, delimiter)
        except InputError:  # The sample left it open, but some other line may settle it.
            decimal = _decimal(filled, delimiter)
    return Dialect(delimiter, decimal)


def read_rows(lines: list[str], dialect: Dialect) -> list[Row]:
    """Return the rows that are not empty."""
    delimiter, decimal = dialect
    rows = []
    for line, cells in _split(lines, delimiter):
        joined = "\0".join(cells)
        plain = joined.isascii() and "_" not in joined and (decimal == "." or "." not in joined)
        if plain and decimal == "," and not re.search("[A-DF-Za-df-z]", joined):
            row = parse_row(line, joined.replace(",", ".").split("\0"), ".", plain=True)
            row = parse_row(line, cells, decimal) if row.texts else row
        else:
            row = parse_row(line, cells, decimal, plain=plain and decimal == ".")
        rows.append(row)
    return rows


def _decimal(lines: list[str], delimiter: str) -> str:
    rows = (_cells(line, delimiter) for line in lines)
    return find_decimal(rows, doubt_points=delimiter == ";")


def _cells(line: str, delimiter: str) -> list[str]:
    return next((cells for _, cells in _split([line], delimiter)), [])


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and its cells, less the empty ones at its end."""
    resume = 0
    for index, line in enumerate(lines):
        if index < resume:
            continue
        if line.count('"') % 2:
            # A quoted heading may hold line breaks. A lone quote mark in a title does not.
            for more in range(index + 1, min(index + 4, len(lines))):
                if lines[more].count('"') % 2:
                    line = " ".join(lines[index : more + 1])
                    resume = more + 1
                    break
        if '"' in line:
            spaced = line.strip().replace("\t", " ") if delimiter == " " else line
            try:
                cells = next(
                    csv.reader(io.StringIO(spaced), delimiter=delimiter, skipinitialspace=True)
                )
            except csv.Error as error:
                raise InputError(f"Line {index + 1} cannot be split into cells: {error}") from None
        elif delimiter == " ":
            cells = re.findall(r"[^ \t]+", line)
        else:
            cells = line.split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield index + 1, cells


def _fit(lines: list[str], delimiter: str) -> float:
    """Score a delimiter by the numbers that it finds in lines of the same width."""
    found: Counter[int] = Counter()
    for line in lines:
        cells = _cells(line, delimiter)[:40]
        numeric = sum(any(number(c, mark) is not None for mark in ".,") for c in cells if c.strip())
        # A wrong delimiter leaves pieces of several numbers in one cell.
        broken = (
            sum(bool(re.fullmatch(r"[-+\d.,;|eE\s]+", c)) for c in cells if c.strip()) - numeric
        )
        if numeric and broken <= 0:
            found[len(cells)] += 1 if len(cells) == 1 else 4
    return max(found.values(), default=0)


def _is_one_column(lines: list[str], options: Options) -> bool:
    """Whether lines such as "0,25" are single numbers with decimal commas, not two columns."""
    pairs = [re.fullmatch(r"\s*(-?\d+),\d+(?:[eE][-+]?\d+)?\s*", line) for line in lines]
    wholes = [match[1] for match in pairs if match]
    if len(wholes) < len(lines) / 2 or options.decimal == ".":
        return False
    return options.decimal == "," or len(set(wholes)) < _DISTINCT * len(wholes)
