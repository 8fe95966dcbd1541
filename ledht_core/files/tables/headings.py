"""What the lines above a table say: its columns' names and units, and an instrument's fields."""

import re
from typing import NamedTuple

import numpy as np

from ...base.units import find_unit
from ...base.validation import Array, InputError
from ..labels.axes import fits_a_row_of_units, is_unit, names_a_spectral_axis, names_an_axis
from .cells import Row
from .table import Table

#: No instrument writes more above its table.
MAX_HEADER_LINES = 1000
#: How JASCO and Shimadzu, LabSpec, PerkinElmer and Ocean Optics name the axis and the values.
_X_FIELD = r"^#* ?(?:X ?UNITS?|X-?AXIS UNITS?|AxisUnit\[1\])\b[=: ]*(.*)|^#GR\n(.*)"
_Y_FIELD = r"^#* ?(?:Y ?UNITS?|Y-?AXIS UNITS?|AxisUnit\[0\])\b[=: ]*(.*)|^#GR\n.*\n(.*)"
#: Origin heads a column with its name, its unit and a comment.
_ORIGIN_ROWS = 3
#: A lone word this long or longer is a title, and not the axis's unit.
_TITLE_LENGTH = 8


class Headings(NamedTuple):
    """For each column, its heading, its unit, and the sample named above the column before it."""

    names: list[str]
    units: list[str]
    samples: list[str]
    #: The headings' values, if all but the first are numbers.
    top: Array | None = None


def find_fields(table: Table) -> tuple[str, str]:
    """Return what an instrument's preamble says of the axis and of the values."""
    text = "\n".join(" ".join(row.texts.values()) for row in table.above[:MAX_HEADER_LINES])
    found = (
        re.search(field.replace(r"\b", r"(?![a-z])"), text, re.I | re.M)
        for field in (_X_FIELD, _Y_FIELD)
    )
    x, y = ((match[1] or match[2] or "").strip() if match else "" for match in found)
    if not x and re.search(r"^XAxis mode: Wavelengths|^SpectraSuite Data File", text, re.M):
        x = "Wavelength (nm)"
    if not x and len(table.above) >= _ORIGIN_ROWS and len(table.columns) == 2:
        axis, values = (
            [cell(row, k) for row in table.above[-_ORIGIN_ROWS:]] for k in table.columns
        )
        if names_a_spectral_axis(axis[0]) and not axis[2] and values[2]:
            x = " ".join(axis).strip()
            y = " ".join(values[:2])
    return x, "" if "Y2UNITS" in text else y


def cell(row: Row, column: int) -> str:
    """Return a cell as text."""
    if column in row.texts or column >= len(row.numbers) or np.isnan(row.numbers[column]):
        return row.texts.get(column, "")
    return f"{row.numbers[column]:.15g}"


def find_headings(table: Table) -> Headings:
    """Read the rows just above the table."""
    found: list[list[str]] = []
    columns = table.columns.tolist()
    top = None
    blank = [""] * len(columns)
    spare = ""
    samples = blank
    for back, row in enumerate(reversed(table.above[-3:]), 1):
        if re.match(r"#.*=$", cell(row, 0)):  # A setting, as LabSpec writes one.
            break
        cells = _heading_cells(row, len(table.first.numbers))
        if len(cells) <= columns[-1] and not (len(cells) > 1 and find_unit(" ".join(cells))):
            if re.fullmatch(r"[-=_\s]+", "".join(cells)):
                continue
            if not found and find_unit(cells[0]) and len(cells[0]) < _TITLE_LENGTH:
                found.append([cells[0], *blank[1:]])
                continue
            break
        if not found and row.filled and _is_heading_above(table, row):
            raise InputError(
                f"Line {row.line}: the axis value {cells[columns[0]]!r:.60} is not a number."
            )
        if all(re.fullmatch(r"[-=_\s]*", text) for text in cells):
            continue
        found.append([cells[k] if k < len(cells) else "" for k in columns])
        if len(found) == 1 and row.filled == len(columns) - 1 and columns[0] in row.texts:
            top = row.numbers[columns[1:]] if len(row.numbers) > columns[-1] else None
        if not table.aligned and len(columns) == 2:
            spare = " ".join(cells[2:])  # The rest of a heading that has spaces in it.
        if back < len(table.above):
            samples = [cell(table.above[-back - 1], k - 1) if k else "" for k in columns]
        # Only a row of units has the names above it, with no empty line between.
        units_only = fits_a_row_of_units(found[-1][0]) or found[-1][-1] in ("%", "[%]", "(%)")
        apart = back < len(table.above) and table.above[-back - 1].line < row.line - 1
        if not units_only or (apart and not table.aligned):
            break
    if not found:
        return Headings(blank, blank, blank)
    names = found[-1]
    units = found[0] if len(found) > 1 else [*blank[1:], spare]
    if len(found) > 1:
        names = [
            f"{name} ({unit.strip('()[] ')})"
            if name == names[0] and fits_a_row_of_units(unit)
            else name
            for name, unit in zip(names, units, strict=True)
        ]
    return Headings(names, units, samples, top if top is not None and len(top) else None)


def _heading_cells(row: Row, width: int) -> list[str]:
    """Return a row's cells without marks of comment, and mended if there are more than `width`."""
    cells = [cell(row, k) for k in range(len(row.numbers))]
    if cells[0] in ("#", "%", "//") and len(cells) > width:
        cells.pop(0)
    if len(cells) > width and cells[0].startswith("#"):
        cells = [text for text in cells if text]
    if len(cells) > width:
        cells = _rejoin(cells)
    if re.match(r"#\w", cells[0]) and cells[-1].startswith("#"):  # Renishaw marks every heading.
        cells = [text.removeprefix("#") for text in cells]
    cells[0] = re.sub(r"^(?:[# ]|%(?![TR]\b))+", "", cells[0])
    return cells


def _is_heading_above(table: Table, row: Row) -> bool:
    """Whether `row` is text and then numbers, yet the row above it names all the columns."""
    if len(table.above) < 2 or row is not table.above[-1] or row.filled != len(table.columns) - 1:
        return False
    upper = table.above[-2]
    first = table.columns[0]
    named = set(upper.texts) == set(table.columns.tolist()) and names_an_axis(cell(upper, first))
    return named and upper.line == row.line - 1 and not names_an_axis(cell(row, first))


def _rejoin(words: list[str]) -> list[str]:
    """Mend headings that were split at their spaces, such as "Raman shift (cm-1)"."""
    cells = words[:1]
    for word in words[1:]:
        follows = word.startswith(("(", "[", "/")) or word.isdigit() or is_unit(word)
        is_open = cells[-1].count("(") + cells[-1].count("[") > len(re.findall(r"[)\]]", cells[-1]))
        is_factor = re.fullmatch(r"[×*]|[×*x]?1(?:0+|0\^\S+|[eE][-+]?\d+)", word)
        if follows or is_open or is_factor or word.lower() == "shift" or cells[-1].endswith("/"):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
