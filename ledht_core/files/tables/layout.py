"""Which way a table runs, which part of it is the axis, and what its spectra are called."""

import re
from dataclasses import replace

import numpy as np

from ...base.spectra import Spectra, numbered
from ...base.units import find_unit
from ...base.validation import Array, InputError
from ..labels import atr
from ..labels.axes import names_a_spectral_axis, names_an_axis, with_unit
from ..labels.quantities import find_meanings, stated
from ..labels.values import Meaning
from ..notices import Notice
from ..options import CONVINCING, Options, is_counter, is_even, looks_like_axis
from ..parts import Part
from .headings import MAX_HEADER_LINES, Headings, cell, find_fields, find_headings
from .mapped import long_map, wide_map
from .table import Table
from .wide import has_only_places, wide_table

#: A line of a header is no longer than this many words.
_HEADER_CELLS = 40
#: The share of an axis's steps that may go backwards, as where ranges were joined.
_TURNS = 0.05
#: Once it is sorted, a shuffled axis has gaps within this ratio, and a spectrum does not.
_GAP_RATIO = 5
#: Fewer numbers than this may count 1, 2, 3 by chance.
_COUNTED = 4


def interpret(tables: list[Table], options: Options, notes: list[str]) -> list[Part]:
    """Turn a file's tables into spectra. Their columns are numbered on from one to the next."""
    parts: list[Part] = []
    for table in tables:
        x_field, y_field = find_fields(table)
        start = parts[-1].columns[-1] + 1 if parts and parts[-1].columns else 0
        said = list(notes)
        if table.footer:
            line, count = table.footer
            said.append(
                Notice(
                    "left-out", f"{count:,} line(s) from line {line} on are left out as a footer."
                )
            )
        if table.rival is not None:
            words = (
                f"The table from line {table.lines[0]} is read, as the largest. Another, from line "
                f"{table.rival}, is left out. If that is the spectrum, save it on its own."
            )
            said.append(Notice("left-out", words, "warning"))
        header = _header_lines(table)
        for part in _parts(table, options, preamble=bool(x_field)):
            spectra = replace(part.spectra, notes=(*said, *part.spectra.notes))
            if x_field and spectra.axis_name is not None and spectra.unit is None:
                heading = x_field if spectra.axis_name == "x" else spectra.axis_name
                spectra = with_unit(replace(spectra, axis_name=heading), x_field)
            meanings = [stated(y_field)] if set(part.meanings) == {Meaning()} else part.meanings
            columns = [start + k for k in part.columns]
            parts.append(atr.marked(Part(spectra, meanings, columns), header))
    return parts


def _header_lines(table: Table) -> list[str]:
    """Return the lines above a table, less its headings, each of which speaks for one column."""
    rows = table.above[:MAX_HEADER_LINES]
    if rows and len(rows[-1].texts) >= len(table.columns) > 2:
        rows = rows[:-1]
    return [
        " ".join(filter(None, (cell(row, k) for k in range(min(len(row.numbers), _HEADER_CELLS)))))
        for row in rows
    ]


def _parts(table: Table, options: Options, *, preamble: bool) -> list[Part]:
    numbers = table.numbers
    labels = table.labels
    lines = table.lines
    if options.axis_column is None and options.layout != "columns":
        wide = wide_map(table) if has_only_places(table) else None
        if wide := wide or wide_table(table) or wide_map(table):
            return [Part(wide, [Meaning()])]
    headings = find_headings(table)
    plain = options.axis_column in (None, numbers.shape[1] - 2) and options.layout != "rows"
    if plain and (long := long_map(table, headings)):
        return [Part(long, find_meanings(headings.names[-1:], headings.names[-2]))]

    names = headings.names
    top = headings.top
    if len(names) == 1 and table.first.texts and names_a_spectral_axis(names[0]):
        raise InputError(f"Line {lines[0]}: {labels[0]!r:.60}, beside the axis, is not a number.")
    cornered = np.isnan(numbers[0, 0]) and table.first.open_corner and min(numbers.shape) > 1
    if top is None and cornered and not labels[0] and (preamble or not any(names)):
        # An empty corner: the first row heads the other columns.
        top = numbers[0, 1:]
        numbers = numbers[1:]
        labels = labels[1:]
        lines = lines[1:]
        names = ["", *(f"{value:.15g}" for value in top)]
    layout = options.layout or ("rows" if preamble and cornered else None)

    if (layout or _direction(numbers, names, top, options)) == "columns":
        notes = ["Each column is a spectrum."]
        if top is not None:
            notes.append(
                Notice(
                    "left-out",
                    f"The numbers above line {lines[0]} are left out of the data, as names.",
                )
            )
        # pandas heads columns with 0, 1 … and others with 1, 2 …, which chance gives more often.
        counted = is_counter(numbers[0]) and (numbers[0, 0] == 0 or numbers.shape[1] >= _COUNTED)
        if (
            counted
            and len(numbers) >= _COUNTED
            and not any(names)
            and not is_even(numbers[:_COUNTED, 0])
        ):
            notes.append(
                Notice("left-out", f"Line {lines[0]} is left out, as the numbers of the columns.")
            )
            numbers = numbers[1:]
            lines = lines[1:]
        return _split_axes(numbers.T, headings._replace(names=names), lines, options, notes)

    if top is not None:
        labels = [names[0], *(f"{value:.15g}" for value in numbers[:, 0])]
        numbers = np.vstack([top, numbers[:, 1:]])
    blank = [""] * len(labels)
    notes = ["Each row is a spectrum."]
    return _split_axes(numbers, Headings(labels, blank, blank), None, options, notes)


def _direction(numbers: Array, headings: list[str], top: Array | None, options: Options) -> str:
    height, width = numbers.shape
    if height == 1 or width == 1:
        return "rows" if height == 1 else "columns"
    down = numbers[:, 0]
    across = numbers[0] if top is None else top
    if top is None and any(headings):
        return "columns"
    if options.axis_column is not None:
        return "columns" if height >= width else "rows"
    fits_down, fits_across = (len(a) >= CONVINCING and looks_like_axis(a) for a in (down, across))
    if fits_down and fits_across:
        if is_counter(down) != is_counter(across):
            return "rows" if is_counter(down) else "columns"
        if top is None and not is_even(across[:3]):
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


def _split_axes(
    series: Array, headings: Headings, lines: Array | None, options: Options, notes: list[str]
) -> list[Part]:
    """Take the axis, or each axis, out of `series`, whose rows are the table's columns or rows."""
    names = [re.sub(r"^'(?=[-=+@])", "", name) for name in headings.names]
    which = options.axis_column
    if which is None:
        which = _find_axis(series, names)
    groups: dict[int | None, list[int]]
    if isinstance(which, str):
        notes.append("There is no axis, so the points are numbered from 0.")
        groups = {None: list(range(len(series)))}
    elif which >= len(series) or len(series) < 2:
        raise InputError(f"It has no column {which} (from 0) with spectra beside it.")
    else:
        groups = _group(series, names, which)
    kept = [k for group in groups.values() for k in group]
    if skipped := len(series) - len(kept) - sum(axis is not None for axis in groups):
        notes.append(
            Notice("left-out", f"{skipped} column(s) are left out, as an index or a second axis.")
        )
    # Where each sample has a pair of columns, as Cary writes them, its name is above the pair.
    samples = [headings.samples[k] for k in kept]
    by_sample = len(kept) > 1 and all(samples) and all(k - 1 not in kept for k in kept)
    titles = samples if by_sample else [names[k] for k in kept]
    title = {k: a or b for k, a, b in zip(kept, titles, numbered(len(kept)), strict=True)}

    parts = []
    for axis, group in groups.items():
        x = np.arange(float(series.shape[1]))
        heading = None
        if axis is not None:
            x = series[axis]
            heading = names[axis] or "x"
        evenly = range(group[0], group[-1] + 1)
        values = series[evenly.start : evenly.stop] if group == list(evenly) else series[group]
        if len(groups) > 1:  # A shorter range leaves its columns empty at one end.
            used = np.flatnonzero(~np.isnan(x) | ~np.isnan(values).all(axis=0))
            x = x[used[0] : used[-1] + 1]
            values = values[:, used[0] : used[-1] + 1]
        if not np.isfinite(x).all():
            at = int(np.argmin(np.isfinite(x))) + (used[0] if len(groups) > 1 else 0)
            place = f"value {at + 1} of its row" if lines is None else f"line {lines[at]}"
            raise InputError(f"The axis has no finite value at {place}.")
        described = [_with_its_unit(names[k], headings.units[k]) for k in group]
        spectra = Spectra(x.copy(), values, [title[k] for k in group], heading, notes=tuple(notes))
        spectra = with_unit(spectra, heading or "")
        meanings = find_meanings(described, heading or "")
        if set(meanings) == {Meaning()} and {headings.units[k] for k in group} == {"A"}:
            meanings = [stated("A")]  # PerkinElmer's row of units.
        parts.append(Part(spectra, meanings, group))
    return parts


def _with_its_unit(name: str, unit: str) -> str:
    """Join a heading and the cell below it. A bare factor there is part of the unit."""
    if name and unit.startswith(("10", "1e")):
        return f"{name} ({unit})"
    return f"{name} {unit}".strip()


def _group(series: Array, names: list[str], which: int) -> dict[int | None, list[int]]:
    """Return the spectra of each axis. An index, or the same axis again, belongs to none."""
    groups: dict[int | None, list[int]] = {which: []}
    firsts = series[:, 0].tolist()
    axis = which
    for k, column in enumerate(series):
        is_index = k < which and looks_like_axis(column) and not stated(names[k]).quantity
        if k == which or is_index:
            continue
        if firsts[k] == firsts[which] and np.array_equal(column, series[which], equal_nan=True):
            axis = which
        elif (
            k > which
            and names[k]
            and (names[k] == names[which] or names_a_spectral_axis(names[k]))
            and (k + 1 < len(series) or find_unit(names[k]))
            and looks_like_axis(column[~np.isnan(column)])
        ):
            # After a spectrum it begins a new pair. After an axis it is that in another unit.
            axis = k if groups.get(axis) else axis
        else:
            groups.setdefault(axis, []).append(k)
    groups = {axis: group for axis, group in groups.items() if group}
    return groups or {which: [max(set(range(len(series))) - {which})]}


def _find_axis(series: Array, names: list[str]) -> int | str:
    if len(series) == 1:
        return "none"
    first = series[0]
    indexed = len(series) > 2 and is_counter(first) and looks_like_axis(series[1])
    if indexed and (names_an_axis(names[1]) or (not names[0] and names[1])):
        return 1
    # A spectrum too may rise steadily, so what its heading says comes first.
    is_named_other = names[0] and not names_an_axis(names[0])
    doubtful = stated(names[0]).quantity or (is_named_other and not looks_like_axis(first))
    if doubtful and np.isfinite(first).all():
        for k, name in enumerate(names):
            if names_a_spectral_axis(name) and looks_like_axis(series[k]):
                return k
    known = first[np.isfinite(first)]
    steps = np.diff(known)
    turns = min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0))
    forgiven = 1 if len(steps) >= CONVINCING else 0
    ordered = turns <= forgiven or turns < _TURNS * len(steps)
    gaps = np.diff(np.sort(known))
    if ordered or names_an_axis(names[0]) or 0 < gaps.max() < _GAP_RATIO * gaps.min():
        return 0
    for k in range(1, len(series)):
        if names_an_axis(names[k]) and looks_like_axis(series[k]):
            return k
    raise InputError(
        "Its first column is not an axis: the values neither rise nor fall. Give the axis column "
        '(counting from 0), or "none" if every column is a spectrum.'
    )
