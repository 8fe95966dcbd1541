"""Finding the table among a file's rows, between its titles and its footer."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.validation import Array, InputError
from ..labels.axes import names_an_axis
from ..options import CONVINCING, is_even, looks_like_axis
from .cells import Row

MAX_CELLS = 50_000_000
_COMMENT = ("#", "%", "//", "!")
#: With more rows than this, a column that has one number is a mistake in that row.
_FEW_ROWS = 4
#: A row whose position is within this many steps of the table's end belongs to the table.
_NEAR_STEPS = 3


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
    #: The first line of another block of numbers that could be a spectrum.
    rival: int | None = None


def check_cells(count: int) -> None:
    """Refuse a table past the limit."""
    if count > MAX_CELLS:
        raise InputError(f"Its table has more than the limit of {MAX_CELLS:,} cells.")


def find_tables(rows: list[Row], *, aligned: bool) -> list[Table]:
    """Return the table, or several if each has a row of headings that begins with an axis."""
    rows = [row for row in rows if row.filled or row.texts]
    try:
        table = _find_table(rows, aligned=aligned)
    except InputError:
        if tables := _headed_tables(rows, aligned=aligned):
            return tables
        raise
    if table.rival is not None:
        with suppress(InputError):
            return _headed_tables(rows, aligned=aligned) or [table]
    return [table]


def _headed_tables(rows: list[Row], *, aligned: bool) -> list[Table]:
    """Return a table for each row of headings, if there are several and no numbers before them."""
    starts = [
        k
        for k, (row, below) in enumerate(pairwise(rows))
        if not row.filled and below.filled > 1 and not below.texts
        if len(row.texts) >= below.filled and names_an_axis(next(iter(row.texts.values())))
    ]
    if len(starts) < 2 or sum(not row.texts for row in rows[: starts[0]] if row.filled > 1) > 2:
        return []
    bounds = pairwise([0, *starts[1:], len(rows)])
    return [_find_table(rows[start:stop], aligned=aligned) for start, stop in bounds]


def _find_table(rows: list[Row], *, aligned: bool) -> Table:
    """Return the largest block of numbers. Anything that may be a broken part of it is an error."""
    numeric = _numeric_columns(rows)
    runs = _runs_of_numbers(rows, numeric)
    run = max(runs, key=lambda indices: sum(rows[k].filled for k in indices))
    if not run:
        raise InputError("It holds no table of numbers.")
    usual = int(np.median([rows[k].filled for k in run]))
    _drop_counts(rows, run, usual, aligned=aligned)
    body = [rows[k] for k in run]
    _check_is_table(body, len(rows), aligned=aligned)

    others = [other for other in runs if other is not run]
    for other in others:
        if alike := [k for k in other if rows[k].filled == usual]:
            between = rows[run[-1] + 1] if other[0] > run[-1] else rows[run[0] - 1]
            near = min(abs(alike[0] - run[-1]), abs(run[0] - alike[-1])) == 2
            if len(alike) > 2 or (near and between.filled):
                raise _not_a_number(between, numeric)
    for index, edge in ((run[0] - 1, body[:2]), (run[-1] + 1, body[:-3:-1])):
        if 0 <= index < len(rows) and _is_broken(rows[index], edge, numeric, usual):
            raise _not_a_number(rows[index], numeric)

    numbers, columns = _as_array(body, aligned=aligned)
    below = rows[run[-1] + 1 :]
    rivals = (rows[other[0]].line for other in others if _could_be_spectrum(rows, other))
    return Table(
        numbers=numbers,
        lines=np.array([row.line for row in body]),
        labels=[next(iter(row.texts.values()), "") for row in body],
        first=body[0],
        above=rows[: run[0]],
        columns=columns,
        aligned=aligned,
        footer=(below[0].line, len(below)) if below else None,
        rival=next(rivals, None),
    )


def _runs_of_numbers(rows: list[Row], numeric: set[int]) -> list[list[int]]:
    """Return the indices of each run of rows that have no text in a numeric column."""
    runs: list[list[int]] = [[]]
    for index, row in enumerate(rows):
        if row.filled and not _is_comment(row) and not numeric.intersection(row.texts):
            runs[-1].append(index)
        elif runs[-1] and not _is_comment(row) and not _repeats_heading(row, rows, runs[-1][0]):
            runs.append([])
    return runs


def _drop_counts(rows: list[Row], run: list[int], usual: int, *, aligned: bool) -> None:
    """Take from the start of `run` the short lines that hold a count or a setting."""
    while len(run) > 2 and usual > 1 and len(rows[run[0]].numbers) == 1:
        if aligned and is_even(np.array([rows[k].numbers[0] for k in run[:3]])):
            break  # It is the axis's first value, and the rest of its row is empty.
        run.pop(0)
    counts_the_rest = rows[run[0]].filled < usual and rows[run[0]].numbers[0] == len(run) - 1
    if (
        len(run) >= _FEW_ROWS
        and counts_the_rest
        and not is_even(np.array([rows[k].numbers[0] for k in run[:3]]))
    ):
        run.pop(0)


def _check_is_table(body: list[Row], line_count: int, *, aligned: bool) -> None:
    """Refuse the few numbers that happen to line up in prose, a log or a list of settings."""
    numbers = sum(row.filled for row in body)
    worded = [row for row in body if any(re.search(r"[^\W\d]{2}", t) for t in row.texts.values())]
    varied = len({tuple(row.texts.values()) for row in worded}) > len(body) / 2
    is_settings = varied and numbers == len(body) > 1
    is_prose = varied and not aligned and sum(len(row.texts) for row in body) > numbers
    is_stray = numbers < 2 * CONVINCING and line_count - len(body) > 2 * CONVINCING
    if is_settings or is_prose or is_stray:
        raise InputError(
            f"It holds no table of spectra. The numbers from line {body[0].line} on stand among "
            "text, as in a list of settings, a log or a report."
        )


def _could_be_spectrum(rows: list[Row], run: list[int]) -> bool:
    return sum(rows[k].filled > 1 and not rows[k].texts for k in run) >= CONVINCING


def _as_array(body: list[Row], *, aligned: bool) -> tuple[Array, Array]:
    """Return the columns that hold numbers, and their places in the file."""
    width = max(len(row.numbers) for row in body)
    check_cells(len(body) * width)
    numbers = np.full((len(body), width), np.nan)
    for out, row in zip(numbers, body, strict=True):
        out[: len(row.numbers)] = row.numbers
    filled = np.count_nonzero(~np.isnan(numbers), axis=0)
    columns = np.flatnonzero(filled)
    if len(body) > _FEW_ROWS and filled[columns[-1]] == 1:
        line = body[int(np.argmin(np.isnan(numbers[:, columns[-1]])))].line
        raise InputError(f"Line {line} has more values than the other lines.")
    if not aligned:
        for row in body[1:]:
            if len(row.numbers) <= columns[-1]:
                raise InputError(
                    f"Line {row.line} has fewer values than the other lines, and with spaces "
                    "between columns it is not clear which is missing."
                )
    return (numbers if len(columns) == width else numbers[:, columns]), columns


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
    first = min(numeric)
    wrong = numeric.intersection(row.texts)
    if _is_comment(row) or not wrong or row.filled + len(wrong) != usual:
        return False
    if _heads_a_wide_table(row, wrong):
        return False
    if usual >= CONVINCING and row.filled > 1 and any(c.isdigit() for c in row.texts[max(wrong)]):
        return True
    if first in wrong:
        text = row.texts[first]
        return len(wrong) == 1 and sum(c in "0123456789.,+-" for c in text) > len(text) / 2
    if len(edge) < 2 or any(len(r.numbers) <= first for r in (row, *edge)):
        return False
    x, nearest, following = (r.numbers[first] for r in (row, *edge))
    return bool(0 < (x - nearest) / (nearest - following or np.inf) <= _NEAR_STEPS)


def _heads_a_wide_table(row: Row, wrong: set[int]) -> bool:
    """Whether a row is an axis, with names such as "pH7" before or after it."""
    places = np.flatnonzero(~np.isnan(row.numbers))
    if len(places) < CONVINCING or any(places[0] < column < places[-1] for column in wrong):
        return False
    are_names = all(row.texts[column][0].isalpha() for column in wrong)
    return are_names and looks_like_axis(row.numbers[places])


def _not_a_number(row: Row, numeric: set[int]) -> InputError:
    advice = "Correct it, or leave it empty." if row.filled else "Is there more than one table?"
    column = min(numeric.intersection(row.texts) or row.texts, default=0)
    text = row.texts.get(column, "")
    return InputError(
        f"Line {row.line}, column {column + 1}: {text!r:.60} is not a number. {advice}"
    )
