"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...base.validation import Array, InputError

_MISSING = {
    "", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none",
    "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!",
}  # fmt: skip
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|[-+]?inf(?:inity)?", re.I | re.A)
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}(?:[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}}(?:\{mark}\d*)?", re.A
    )
    for mark, group in ((".", ","), (",", "."))
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_POINTED = re.compile(r"-?\d+\.\d{4,}(?:[eE][-+]?\d+)?", re.A)
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None}
    | {chr(0xFEE0 + ord(c)): c for c in "0123456789.,+-eE"}  # Their full-width forms.
)
_LONGEST_NUMBER = 100
#: Digits between thousands separators.
_GROUP = 3


class Row(NamedTuple):
    """One line of a table. `numbers` is NaN wherever a cell is empty or is among the `texts`."""

    line: int
    numbers: Array
    texts: dict[int, str]
    filled: int
    #: Whether the first cell is empty, as against marked as missing.
    open_corner: bool = False


def tidy(cell: str) -> str:
    """Remove the spaces and spreadsheet guards around a number."""
    text = (cell if cell.isascii() else cell.translate(_TIDY)).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.removeprefix("'")


def number(cell: str, decimal: str) -> float | None:
    """Return a cell's value, NaN if it marks a missing value, or None if it is text."""
    text = tidy(cell)
    if len(text) > _LONGEST_NUMBER:
        return None
    if text.lower() in _MISSING:
        return math.nan
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-+\d{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    return float(text.lower().replace("d", "e")) if _PLAIN.fullmatch(text) else None


def find_decimal(rows: Iterable[Sequence[str]], *, doubt_points: bool) -> str:
    """Return the decimal mark, or ask for it if every marked number reads both ways.

    A point is believed to be decimal, unless `doubt_points` or a column mixes 987 with 1.023.
    """
    votes = {".": 0, ",": 0}
    doubtful = None
    grouped: set[int] = set()
    bare: set[int] = set()
    for row in rows:
        for column, cell in enumerate(map(tidy, row)):
            if _EITHER.fullmatch(cell):
                doubtful = cell
                grouped.add(column)
            elif _POINTED.fullmatch(cell):  # By far the commonest, and quick to tell.
                votes["."] += 1
            elif len(cell) == _GROUP and cell.isdecimal():
                bare.add(column)
            elif len(fits := [mark for mark in votes if number(cell, mark) is not None]) == 1:
                votes[fits[0]] += 1
    doubt_points = doubt_points or bool(grouped & bare)
    if doubtful and not any(votes.values()) and ("," in doubtful or doubt_points):
        raise InputError(
            f"{doubtful} could have a decimal mark or a thousands separator, and no other number "
            'settles it. Give the decimal mark: "." or ",".'
        )
    return "," if votes[","] > votes["."] else "."


def parse_row(line: int, cells: Sequence[str | float], decimal: str, *, plain: bool = False) -> Row:
    """Read one row's cells. `plain` promises that `float` reads them rightly, if at all."""
    if plain:
        try:
            numbers = np.array(cells, float)
        except ValueError:
            pass
        else:
            return Row(line, numbers, {}, int(np.count_nonzero(numbers == numbers)))
    numbers = np.full(len(cells), np.nan)
    texts = {}
    for column, cell in enumerate(cells):
        if (value := number(cell, decimal) if isinstance(cell, str) else cell) is None:
            texts[column] = str(cell).strip()
        else:
            numbers[column] = value
    corner = next((cell for cell in cells if cell != ""), "")
    marked = isinstance(corner, str) and corner.strip() and tidy(corner).lower() in _MISSING
    return Row(line, numbers, texts, int(np.count_nonzero(numbers == numbers)), not marked)
