"""Which way a table runs, which part of it is the axis, and what its spectra are called."""

import re

import numpy as np

from ..base.axis import Axis
from ..base.spectra import Spectra, numbered
from ..base.units import find_unit
from ..base.validation import Array, InputError
from .cells import Row
from .options import Options, looks_like_axis
from .table import Table

#: Fewer values than this may rise or fall by chance.
_CONVINCING = 8
_AXIS_WORDS = re.compile(
    r"^\W*(x|axis|t|time|nu|ν|λ|ω)\W*$|wave|shift|freq|energy|lambda|pixel|ppm", re.IGNORECASE
)


def names_an_axis(heading: str) -> bool:
    """Whether a heading sounds like an axis."""
    return bool(find_unit(heading) or _AXIS_WORDS.search(heading))


def interpret(table: Table, options: Options, notes: list[str]) -> Spectra:
    """Turn a table into spectra."""
    numbers, notes = table.numbers, [*notes, *table.notes]
    headings, top = _headings(table)
    labels = [next(iter(row.texts.values()), "") for row in table.rows]
    lines = [row.line for row in table.rows]
    cornered = np.isnan(numbers[0, 0]) and table.rows[0].open_corner and min(numbers.shape) > 1
    if top is None and cornered and not any(headings) and not labels[0]:
        # An empty corner: the first row heads the other columns.
        top, numbers, labels, lines = numbers[0, 1:], numbers[1:], labels[1:], lines[1:]
        headings = ["", *(f"{value:.15g}" for value in top)]

    if (options.layout or _direction(numbers, headings, top, options)) == "columns":
        notes.append("Each column is a spectrum.")
        if top is not None:
            notes.append(f"The numbers above line {lines[0]} are left out of the data, as names.")
        counted = np.array_equal(numbers[0], range(numbers.shape[1])) and len(numbers) > 3
        if counted and not any(headings) and not _is_even(numbers[:4, 0]):
            numbers, lines = numbers[1:], lines[1:]  # Column numbers, as pandas writes them.
        places = [f"line {line}" for line in lines]
        return _split_axis(numbers.T, headings, places, options, notes)

    notes.append("Each row is a spectrum.")
    if top is not None:
        labels = [headings[0], *(f"{value:.15g}" for value in numbers[:, 0])]
        numbers = np.vstack([top, numbers[:, 1:]])
    places = [f"value {k + 1} of its row" for k in range(numbers.shape[1])]
    return _split_axis(numbers, labels, places, options, notes)


def _is_even(values: Array) -> bool:
    return bool(np.allclose(np.diff(values), values[1] - values[0], rtol=0.2))


def _is_counter(values: Array) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _cell(row: Row, column: int) -> str:
    if column in row.texts or column >= len(row.numbers) or np.isnan(row.numbers[column]):
        return row.texts.get(column, "")
    return f"{row.numbers[column]:.15g}"


def _headings(table: Table) -> tuple[list[str], Array | None]:
    """Return a heading for each column, and their values if all but the first are numbers."""
    found: list[list[str]] = []
    columns, top = table.columns.tolist(), None
    for row in reversed(table.above[-3:]):
        cells = [_cell(row, k) for k in range(len(row.numbers))]
        if cells[0] in ("#", "%", "//") and len(cells) > len(table.rows[0].numbers):
            cells.pop(0)
        if len(cells) > len(table.rows[0].numbers):
            cells = _rejoin(cells)
        cells[0] = cells[0].lstrip("#% ")
        if len(cells) <= columns[-1] and not (len(cells) > 1 and find_unit(" ".join(cells))):
            if re.fullmatch(r"[-=_\s]+", "".join(cells)):
                continue
            if not found and find_unit(cells[0]) and len(cells[0]) < 8:
                found.append([cells[0], *[""] * (len(columns) - 1)])
                continue
            break
        if not found and row.filled and _is_heading_above(table, row):
            raise InputError(
                f"Line {row.line}: the axis value {cells[columns[0]]!r:.60} is not a number."
            )
        if all(re.fullmatch(r"[-=_\s]*", cell) for cell in cells):
            continue
        found.append([cells[k] if k < len(cells) else "" for k in columns])
        if len(found) == 1 and row.filled == len(columns) - 1 and columns[0] in row.texts:
            top = row.numbers[columns[1:]] if len(row.numbers) > columns[-1] else None
        # Only a row of units has the names above it.
        if not (find_unit(found[-1][0]) and len(found[-1][0].strip("()[] ")) <= 5):
            break
    if not found:
        return [""] * len(columns), None
    headings = found[-1]
    if len(found) > 1:
        headings[0] = f"{headings[0]} ({found[0][0].strip('()[] ')})"
    return headings, top if top is not None and len(top) else None


def _is_heading_above(table: Table, row: Row) -> bool:
    """Whether `row` is text and then numbers, yet the row above it names all the columns."""
    if len(table.above) < 2 or row is not table.above[-1] or row.filled != len(table.columns) - 1:
        return False
    upper = table.above[-2]
    named = set(upper.texts) == set(table.columns.tolist()) and names_an_axis(
        _cell(upper, table.columns[0])
    )
    return named and upper.line == row.line - 1 and not names_an_axis(_cell(row, table.columns[0]))


def _rejoin(words: list[str]) -> list[str]:
    """Mend headings that were split at their spaces, such as "Raman shift (cm-1)"."""
    cells = words[:1]
    for word in words[1:]:
        if (
            word.startswith(("(", "[", "/"))
            or word.lower() == "shift"
            or word.isdigit()
            or cells[-1] == "/"
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _direction(numbers: Array, headings: list[str], top: Array | None, options: Options) -> str:
    height, width = numbers.shape
    if height == 1 or width == 1:
        return "rows" if height == 1 else "columns"
    down, across = numbers[:, 0], numbers[0] if top is None else top
    if top is None and any(headings):
        return "columns"
    if options.axis_column is not None:
        return "columns" if height >= width else "rows"
    fits_down, fits_across = (len(a) >= _CONVINCING and looks_like_axis(a) for a in (down, across))
    if fits_down and fits_across:
        if _is_counter(down) != _is_counter(across):
            return "rows" if _is_counter(down) else "columns"
        if top is None and not _is_even(across[:3]):
            return "columns"
        raise InputError(
            "Both the first column and the first row could be the axis. Are the spectra in "
            'columns or in rows? Give the layout: "columns" or "rows".'
        )
    if fits_down or fits_across:
        return "columns" if fits_down else "rows"
    if looks_like_axis(down):
        return "columns"
    return "rows" if width > height else "columns"


def _split_axis(
    series: Array, names: list[str], places: list[str], options: Options, notes: list[str]
) -> Spectra:
    """Take the axis out of `series`, whose rows are the table's columns or rows."""
    names = [re.sub(r"^'(?=[-=+@])", "", name) for name in names]
    which = options.axis_column
    if which is None:
        which = _find_axis(series, names)
    if isinstance(which, str):
        notes.append("There is no axis, so the points are numbered from 0.")
        x, heading, keep = np.arange(float(series.shape[1])), None, list(range(len(series)))
    else:
        if which >= len(series) or len(series) < 2:
            raise InputError(f"It has no column {which} (from 0) with spectra beside it.")
        x, heading = series[which], names[which] or "x"
        if not np.isfinite(x).all():
            raise InputError(
                f"The axis has no finite value at {places[int(np.argmin(np.isfinite(x)))]}."
            )
        others = [k for k in range(len(series)) if k != which]
        keep = [
            k
            for k in others
            if not (looks_like_axis(series[k]) if k < which else np.array_equal(series[k], x))
        ] or others[-1:]
        if names[which] and any(
            names[k] == names[which] and looks_like_axis(series[k]) for k in keep
        ):
            raise InputError(f"It has several different axes called {heading!r:.60}. Split it.")
        if skipped := len(series) - len(keep) - 1:
            notes.append(f"{skipped} column(s) are left out, as an index or a second axis.")
    Axis(x)
    chosen = [names[k] or default for k, default in zip(keep, numbered(len(keep)), strict=True)]
    unit = find_unit(heading or "")
    return Spectra(x.copy(), series[keep], chosen, heading, unit, notes=tuple(notes))


def _find_axis(series: Array, names: list[str]) -> int | str:
    if len(series) == 1:
        return "none"
    first = series[0]
    indexed = len(series) > 2 and _is_counter(first) and looks_like_axis(series[1])
    if indexed and (names_an_axis(names[1]) or (not names[0] and names[1])):
        return 1
    known = first[np.isfinite(first)]
    steps = np.diff(known)
    ordered = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.95 if len(steps) else True
    gaps = np.diff(np.sort(known))
    if ordered or names_an_axis(names[0]) or 0 < gaps.max() < 5 * gaps.min():
        return 0
    for k in range(1, len(series)):
        if names_an_axis(names[k]) and looks_like_axis(series[k]):
            return k
    raise InputError(
        "Its first column is not an axis: the values neither rise nor fall. Give the axis column "
        '(counting from 0), or "none" if every column is a spectrum.'
    )
