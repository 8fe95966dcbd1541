"""The number forms of JCAMP-DX: plain (AFFN), packed (PAC), squeezed (SQZ), DIF and DUP.

After McDonald and Wilks, Applied Spectroscopy 42, 151 (1988).
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.validation import Array, InputError

#: Each letter stands for a first digit, and says whether it begins a value, difference or count.
_LETTERS = {
    letter: (form, f"{sign}{digit}")
    for form, sign, letters, first in (
        ("value", "", "@ABCDEFGHI", 0),
        ("value", "-", "abcdefghi", 1),
        ("difference", "", "%JKLMNOPQR", 0),
        ("difference", "-", "jklmnopqr", 1),
        ("count", "", "STUVWXYZs", 1),
    )
    for digit, letter in enumerate(letters, first)
}
_DIGITS = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"{_DIGITS}(?:[Ee][-+]?\d+)?(?![.\d])|[^\s,;]", re.ASCII)
# Among letters, E is the digit 5. It is an exponent only where a sign and two digits follow.
_SQUEEZED = re.compile(rf"{_DIGITS}(?:[Ee][-+]\d\d+)?(?![.\d])|[^\s,;][\d.]*", re.ASCII)

Lines = list[tuple[int, str]]


class Start(NamedTuple):
    """The X that a line begins with, as written, and the point that it should belong to."""

    line: int
    x: str
    point: int


def damaged(line: int, what: str) -> InputError:
    """Return the error for a line that fails a check."""
    return InputError(f"It is damaged at line {line}: {what}.")


def plain_numbers(lines: Lines) -> Array:
    """Return every number of a table such as (XY..XY)."""
    return np.array([_value(line, token) for line, text in lines for token in _PLAIN.findall(text)])


def decode(lines: Lines, most: int) -> tuple[Array, list[Start]]:
    """Return at most `most` values of an (X++(Y..Y)) table, and how each line begins."""
    pattern = _SQUEEZED if any(_has_letters(text) for _, text in lines) else _PLAIN
    values: list[float] = []
    starts = []
    checked = False
    for line, text in lines:
        x, *tokens = pattern.findall(text) or ["?"]
        if math.isnan(_value(line, x)):
            raise damaged(line, "it does not begin with an X value")
        if not tokens:
            continue
        # After a line that ends in a difference, the next repeats the last value as a check.
        repeated = 1 if checked else 0
        row, ends_in_difference = _expand(line, tokens, most - len(values) + repeated)
        starts.append(Start(line, x, len(values) - repeated))
        if checked:
            # Some programs end with a check of 0, which checks nothing.
            blank = row == [0] and line == lines[-1][0]
            if not blank and not math.isclose(row[0], values[-1], rel_tol=1e-12, abs_tol=1e-9):
                raise damaged(line, f"its check value is {row[0]:.12g}, not {values[-1]:.12g}")
        values += row[repeated:]
        checked = ends_in_difference
    return np.array(values), starts


def _has_letters(text: str) -> bool:
    tokens = _PLAIN.findall(text)
    return any(token in _LETTERS for token in tokens) or (len(tokens) == 1 and "E" in text.upper())


def _expand(line: int, tokens: list[str], room: int) -> tuple[list[float], bool]:
    row: list[float] = []
    difference = None
    for form, number in _forms(line, tokens):
        if form == "value":
            row.append(number)
            difference = None
        elif not row:
            raise damaged(line, f"it begins with a {form}, not a value")
        elif form == "difference":
            row.append(row[-1] + number)
            difference = number
        elif len(row) + number - 1 <= room and number.is_integer():
            row += (row[-1] + (difference or 0) * np.arange(1.0, number)).tolist()
        else:
            raise damaged(line, f"a value is repeated {number:.12g} times, past the last point")
    if len(row) > room:
        raise damaged(line, "it has more values than the file declares")
    return row, difference is not None


def _forms(line: int, tokens: list[str]) -> Iterator[tuple[str, float]]:
    for token in tokens:
        form, digit = _LETTERS.get(token[0], ("value", token[0]))
        yield form, _value(line, digit + token[1:])


def _value(line: int, token: str) -> float:
    if token == "?":
        return math.nan
    try:
        if token.isascii():
            return float(token)
    except ValueError:
        pass
    raise damaged(line, f"{token!r:.30} is not a number")
