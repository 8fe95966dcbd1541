"""Finding the table among a file's rows, between its titles and its footer."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.validation import Array, InputError
from ..meaning import names_an_axis
from .cells import Row

MAX_CELLS = 50_000_000
_COMMENT = ("#", "%", "//", "!")


class Table(NamedTuple):
    """A block of numbers, the rows above it, and its columns' places in the file."""

    numbers: Array
    #: For each row of `numbers`, its line in the file and the first text in it.
    lines: Array
    labels: list[str]
    first: Row
    above: list[Row]
    columns: Array
    #: Whether an empty cell keeps its place, so that a short row can still be read.
    aligned: bool
    #: The first line below the table, and how many there are.
    footer: tuple[int, int] | None


def check_cells(count: int) -> None:
    """Refuse a table past the limit."""
    if count > MAX_CELLS:
        raise InputError(f"Its table has more than the limit of {MAX_CELLS:,} cells.")


def find_tables(rows: list[Row], *, aligned: bool) -> list[Table]:
    """Return the table, or several if each has a row of headings that begins with an axis."""
    rows = [row for row in rows if row.filled or row.texts]
    try:
        return [_find_table(rows, aligned=aligned)]
    except InputError:
        starts = [
            k
            for k, (row, below) in enumerate(pairwise(rows))
            if not row.filled and below.filled > 1 and not below.texts
            if len(row.texts) >= below.filled and names_an_axis(next(iter(row.texts.values())))
        ]
        if len(starts) < 2 or sum(not row.texts for row in rows[: starts[0]] if row.filled > 1) > 2:
            raise
    bounds = pairwise([0, *starts[1:], len(rows)])
    return [_find_table(rows[start:stop], aligned=aligned) for start, stop in bounds]


def _find_table(rows: list[Row], *, aligned: bool) -> Table:
    """Return the largest block of numbers. Anything that may be a broken part of it is an error."""
    numeric = _numeric_columns(rows)
    runs: list[list[int]] = [[]]
    for index, row in enumerate(rows):
        if row.filled and not _is_comment(row) and not numeric.intersection(row.texts):
            runs[-1].append(index)
        elif runs[-1] and not _is_comment(row) and not _repeats_heading(row, rows, runs[-1][0]):
            runs.append([])
    run = max(runs, key=lambda indices: sum(rows[k].filled for k in indices))
    if not run:
        raise InputError("It holds no table of numbers.")
    usual = int(np.median([rows[k].filled for k in run]))
    while len(run) > 2 and usual > 1 and len(rows[run[0]].numbers) == 1:
        first, second, third = (rows[k].numbers[0] for k in run[:3])
        if aligned and np.isclose(second - first, third - second, rtol=0.2, atol=0):
            break  # It is the axis's first value, and the rest of its row is empty.
        run.pop(0)  # A lone number above a table is a count or a setting.
    if len(run) > 3 and rows[run[0]].filled < usual and rows[run[0]].numbers[0] == len(run) - 1:
        second, third = (rows[k].numbers[0] for k in run[1:3])
        if not np.isclose(second - (len(run) - 1), third - second, rtol=0.2, atol=0):
            run.pop(0)  # A short line that begins with the count of the others.
    body = [rows[k] for k in run]

    for other in runs:
        alike = [k for k in other if rows[k].filled == usual]
        if other is not run and alike:
            between = rows[run[-1] + 1] if other[0] > run[-1] else rows[run[0] - 1]
            near = min(abs(alike[0] - run[-1]), abs(run[0] - alike[-1])) == 2
            if len(alike) > 2 or (near and between.filled):
                raise _not_a_number(between, numeric)
    for index, edge in ((run[0] - 1, body[:2]), (run[-1] + 1, body[:-3:-1])):
        if 0 <= index < len(rows) and _is_broken(rows[index], edge, numeric, usual):
            raise _not_a_number(rows[index], numeric)

    width = max(len(row.numbers) for row in body)
    check_cells(len(body) * width)
    numbers = np.full((len(body), width), np.nan)
    for out, row in zip(numbers, body, strict=True):
        out[: len(row.numbers)] = row.numbers
    filled = np.count_nonzero(~np.isnan(numbers), axis=0)
    columns = np.flatnonzero(filled)
    if len(body) > 4 and filled[columns[-1]] == 1:
        line = body[int(np.argmin(np.isnan(numbers[:, columns[-1]])))].line
        raise InputError(f"Line {line} has more values than the other lines.")
    if not aligned:
        for row in body[1:]:
            if len(row.numbers) <= columns[-1]:
                raise InputError(
                    f"Line {row.line} has fewer values than the other lines, and with spaces "
                    "between columns it is not clear which is missing."
                )
    return Table(
        numbers[:, columns],
        np.array([row.line for row in body]),
        [next(iter(row.texts.values()), "") for row in body],
        body[0],
        rows[: run[0]],
        columns,
        aligned,
        (rows[run[-1] + 1].line, len(rows) - run[-1] - 1) if run[-1] + 1 < len(rows) else None,
    )


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Return the columns that hold numbers more than text. Rows count as much as they hold."""
    score = np.zeros(max((len(row.numbers) for row in rows), default=0))
    for row in rows:
        if row.filled and not _is_comment(row):
            # A line with a label and one number is more likely a setting than data.
            weight = row.filled if not row.texts or row.filled > 1 else 0.01
            score[: len(row.numbers)] += weight * ~np.isnan(row.numbers)
            if row.texts:
                score[list(row.texts)] -= 0.99 * weight
    return set(np.flatnonzero(score > 0).tolist())


def _is_comment(row: Row) -> bool:
    return row.texts.get(0, "").startswith(_COMMENT)


def _repeats_heading(row: Row, rows: list[Row], start: int) -> bool:
    return start > 0 and not row.filled and row.texts == rows[start - 1].texts


def _is_broken(row: Row, edge: list[Row], numeric: set[int], usual: int) -> bool:
    """Whether a row next to the table is one of its own, with a mistake in it."""
    first, wrong = min(numeric), numeric.intersection(row.texts)
    if _is_comment(row) or not wrong or row.filled + len(wrong) != usual:
        return False
    if usual >= 8 and row.filled > 1 and any(c.isdigit() for c in row.texts[max(wrong)]):
        return True
    if first in wrong:
        text = row.texts[first]
        return len(wrong) == 1 and sum(c in "0123456789.,+-" for c in text) > len(text) / 2
    if len(edge) < 2 or any(len(r.numbers) <= first for r in (row, *edge)):
        return False
    x, nearest, following = (r.numbers[first] for r in (row, *edge))
    return bool(0 < (x - nearest) / (nearest - following or np.inf) <= 3)


def _not_a_number(row: Row, numeric: set[int]) -> InputError:
    advice = "Correct it, or leave it empty." if row.filled else "Is there more than one table?"
    column = min(numeric.intersection(row.texts) or row.texts, default=0)
    text = row.texts.get(column, "")
    return InputError(
        f"Line {row.line}, column {column + 1}: {text!r:.60} is not a number. {advice}"
    )
