"""Tables with a spectrum in each row, and other columns before or after it."""

import re
from itertools import groupby

import numpy as np

from ...base.spectra import Numbered, Spectra
from ...base.units import spelled_unit
from ..labels.axes import names_a_position, names_a_spectral_axis, names_an_axis, with_unit
from ..notices import Notice
from ..options import CONVINCING, is_counter, looks_like_axis
from ..source import listed
from .headings import cell
from .table import Table

#: A position as a heading. R puts an X before it, and others a letter or a unit: "R400", "400 nm".
_POSITION = re.compile(r"([^\d]{0,12}?)(-?\d+(?:[.,]\d+)?)(|[^\d].{0,8})")
_PREFIXES = re.compile(r"(?:[xwart]|wl|wn|wvl|nm|abs|spc|nir|mir|wave\w*|band)?[ ._]?", re.I)


def wide_table(table: Table) -> Spectra | None:
    """Read the columns whose headings are positions. Return None if it is not such a table."""
    if not table.above or len(table.columns) < CONVINCING:
        return None
    corner = cell(table.above[-1], table.columns[0])
    if names_a_spectral_axis(corner) and looks_like_axis(table.numbers[:, 0]):
        return None
    names = [cell(table.above[-1], column) for column in table.columns]
    found = _longest_run(names)
    if found is None:
        return None
    run, prefix, suffix = found
    x = np.array([_position(names[k]) for k in run])
    others = [k for k in range(len(names)) if k not in run]
    decorated = bool(prefix or suffix)
    if not looks_like_axis(x) or any(_is_axis(table, k, names[k], len(run)) for k in others):
        return None
    if decorated and (is_counter(x) or (not others and looks_like_axis(table.numbers[:, 0]))):
        return None  # Samples called X1, X2, X3, or headings over columns that have an axis.
    if not decorated and others in ([], [0]) and not (others and _is_identifier(names[0])):
        return None  # An ordinary table, which may run either way.

    notes = ["Each row is a spectrum."]
    if others:
        left_out = listed(names[k] or "one with no heading" for k in others)
        # Positions beyond a gap in the headings are likely the rest of the spectrum.
        cut = any(_frame(names[k]) == (prefix, suffix) for k in others)
        words = f"These columns are left out, as not points: {left_out}."
        notes.append(Notice("left-out", words, "warning" if cut else "note"))
    label = next(filter(spelled_unit, (suffix, prefix)), prefix).strip(" ._()[]")
    label = label if names_a_spectral_axis(label) else "x"
    values = table.numbers[:, run.start : run.stop]
    spectra = Spectra(x, values, _row_names(table, names, others), label, notes=tuple(notes))
    return with_unit(spectra, label)


def has_only_places(table: Table) -> bool:
    """Whether the headings that are not numbers, if any, all name coordinates."""
    if not table.above:
        return True
    texts = table.above[-1].texts
    return all(names_a_position(texts[k]) for k in table.columns.tolist() if k in texts)


def _longest_run(names: list[str]) -> tuple[range, str, str] | None:
    """Return the most neighbouring headings that differ only by a number, and their other text."""
    groups = groupby(range(len(names)), lambda k: _frame(names[k]))
    runs = [(list(run), frame) for frame, run in groups if frame]
    if not runs:
        return None
    run, (prefix, suffix) = max(runs, key=lambda item: len(item[0]))
    plausible = _PREFIXES.fullmatch(prefix) and (not suffix or spelled_unit(suffix))
    if not plausible or len(run) < max(CONVINCING, len(names) / 2):
        return None
    return range(run[0], run[-1] + 1), prefix, suffix


def _frame(heading: str) -> tuple[str, str] | None:
    """Return the text before and after a heading's number."""
    match = _POSITION.fullmatch(heading)
    return (match[1], match[3]) if match else None


def _position(heading: str) -> float:
    match = _POSITION.fullmatch(heading)
    return float(match[2].replace(",", ".")) if match else np.nan


def _is_axis(table: Table, column: int, name: str, width: int) -> bool:
    """Whether another column is the axis, so that the numbers above are only names."""
    values = table.numbers[:, column]
    if not looks_like_axis(values) or _is_identifier(name):
        return False
    is_long = len(values) > width and not is_counter(values)
    return names_a_spectral_axis(name) or is_long or (names_an_axis(name) and len(values) > width)


def _is_identifier(name: str) -> bool:
    return bool(re.search(r"(?i)(?<![a-z])(?:id|sample|name|label|class|spectrum)(?![a-z])", name))


def _row_names(table: Table, names: list[str], others: list[int]) -> list[str] | Numbered:
    """Name each row by its text, or else by a column such as "id", if that tells them apart."""
    candidates = [table.labels]
    for k in others:
        if _is_identifier(names[k]):
            candidates.append([f"{names[k]} {value:.15g}" for value in table.numbers[:, k]])
    distinct = (each for each in candidates if all(each) and len(set(each)) == len(each))
    return next(distinct, Numbered(len(table.numbers)))
