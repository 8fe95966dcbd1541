"""JCAMP-DX files: simple, with several blocks, or with NTUPLES pages."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...base.axis import MAX_POINTS, check_length
from ...base.validation import Array, InputError
from ..labels import atr
from ..notices import Notice
from ..parts import Format, Part, labelled
from ..source import Source
from .asdf import Lines, Start, damaged, decode, plain_numbers

MAX_BYTES = 64 * 2**20
MAX_VALUES = 10_000_000
_TABLES = ("XYDATA", "XYPOINTS", "PEAKTABLE", "DATATABLE")
#: The lists of an NTUPLES block, and the field of a simple block that each entry stands for.
_LISTS = {"FIRST": "FIRST{}", "LAST": "LAST{}", "FACTOR": "{}FACTOR", "UNITS": "{}UNITS"}


class _Table(NamedTuple):
    """A table's lines, with the fields of its block or page."""

    form: str
    lines: Lines
    fields: dict[str, str]
    peaks: bool
    #: Every field of the block, and of the blocks that hold it, as lines of text.
    header: list[str]


def _read(source: Source) -> list[Part]:
    text, notes = source.text(MAX_BYTES)
    parts = []
    total = 0
    for table in list(_tables(text)):
        x, y = _decode(table, source.options.decimal)
        if (total := total + len(y)) > MAX_VALUES:
            raise InputError(f"It has more than the limit of {MAX_VALUES:,} values.")
        if not len(y):
            continue
        y_label = table.fields.get("YUNITS", "")
        said = [f"Its values are in {y_label or 'unstated units'}."]
        if table.peaks:
            said.append(
                Notice("peaks", "It is a table of peaks, not a continuous spectrum.", "warning")
            )
        names = [table.fields.get("TITLE") or "spectrum"]
        part = labelled(x, y, table.fields.get("XUNITS", "x"), y_label, names, notes + said)
        parts.append(atr.marked(part, table.header)._replace(spare=table.peaks))
    if not parts:
        raise InputError("It has no XYDATA, XYPOINTS, PEAK TABLE or DATA TABLE with values in it.")
    return parts


def _records(text: str) -> Iterator[tuple[str, str, Lines]]:
    """Yield each label in its standard spelling, its value, and the lines that follow it."""
    label = ""
    value = ""
    lines: Lines = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("$$")[0].strip()
        if line.startswith("##"):
            yield label, value.strip(), lines
            label, _, value = line[2:].partition("=")
            label = re.sub(r"[-\s/_]", "", label).upper()
            lines = []
        elif line:
            lines.append((number, line))
    yield label, value.strip(), lines


def _tables(text: str) -> Iterator[_Table]:
    blocks: list[dict[str, str]] = [{}]
    closed = 0
    for label, value, lines in _records(text):
        if label == "TITLE":
            blocks.append({})
        fields = blocks[-1]
        if label == "END" and len(blocks) > 1:
            blocks.pop()
            closed += 1
        elif label in _TABLES:
            form = "".join(value.upper().split())
            peaks = label == "PEAKTABLE" or "PEAKS" in form
            own = _page(fields, form) if label == "DATATABLE" else fields
            if label == "PEAKTABLE" and "XYDATA" in fields:
                continue  # The peaks of the spectrum above, which its fields do not describe.
            fields[label] = form
            header = [f"{name}: {text}" for block in blocks for name, text in block.items()]
            yield _Table(form, lines, own, peaks, header)
        else:
            listing = (
                label in (*_LISTS, "SYMBOL", "VARNAME", "VARDIM", "SAMPLINGPROCEDURE") or not value
            )
            fields[label] = " ".join([value, *(line for _, line in lines if listing)]).strip()
    # Without its END a file may have lost a block, or the last digits of a number.
    for fields in blocks[1:]:
        if closed < (_number(fields, "BLOCKS") or 0) or (not closed and not text.endswith("\n")):
            raise InputError("It is damaged: it stops before its ##END.")


def _page(fields: dict[str, str], form: str) -> dict[str, str]:
    """Return the fields that a simple block would have for this page's two variables."""

    def entry(label: str, symbol: str) -> str:
        symbols = [name.strip().upper() for name in fields.get("SYMBOL", "").split(",")]
        return (
            dict(zip(symbols, fields.get(label, "").split(","), strict=False))
            .get(symbol, "")
            .strip()
        )

    match = re.match(r"\((\w+)\+\+\((\w+)|\((\w),?(\w)", form)
    if match is None:
        raise InputError(f"Its DATA TABLE has the form {form!r:.60}, which is not read.")
    x, y = filter(None, match.groups())
    page = {
        name.format(axis): entry(label, symbol)
        for label, name in _LISTS.items()
        for axis, symbol in (("X", x), ("Y", y))
    }
    page["NPOINTS"] = fields.pop("NPOINTS", "") or (entry("VARDIM", x) if "++" in form else "")
    page["TITLE"] = f"{entry('VARNAME', y)} {''.join(fields.get('PAGE', '').split())}".strip()
    page.pop("FIRSTY")  # It holds for the first page only.
    return {label: value for label, value in page.items() if value}


def _number(fields: dict[str, str], label: str) -> float | None:
    text = fields.get(label, "")
    if text in ("", "?"):
        return None
    # A unit or a remark may follow, and Fortran puts a space after the sign or in the exponent.
    match = re.match(
        r"([-+]? ?(?:\d+[.,]?\d*|[.,]\d+)(?: ?[EeDd] ?[-+]? ?\d+)?)(?:\s|[,;]?$)", text
    )
    value = float(match[1].translate(str.maketrans(",Dd", ".EE", " "))) if match else math.nan
    if not math.isfinite(value):
        raise InputError(f"It is damaged: its {label} is {text!r:.60}, which is not a number.")
    return value


def _decode(table: _Table, decimal: str | None) -> tuple[Array, Array]:
    """Read a table. A comma may separate numbers or be their decimal mark: the checks tell."""
    if decimal is None and not any("," in text for _, text in table.lines[:20]):
        decimal = "."
    limits = " ".join(table.fields.get(label, "") for label in ("FIRSTX", "LASTX", "FIRSTY"))
    marks = decimal or (",." if re.search(r"\d,\d", limits) else ".,")
    errors = []
    for mark in marks:
        lines = table.lines
        if mark == ",":
            lines = [(k, re.sub(r"(\d),(\d+)", r"\1.\2", text)) for k, text in lines]
        try:
            return _checked(table._replace(lines=lines))
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _checked(table: _Table) -> tuple[Array, Array]:
    fields = table.fields
    count = _number(fields, "NPOINTS")
    x_factor, y_factor = (_number(fields, label) or 1.0 for label in ("XFACTOR", "YFACTOR"))
    if "++" in table.form:
        y, starts = decode(table.lines, MAX_POINTS if count is None else check_length(int(count)))
    else:
        width = 3 if re.match(r"\(XY[A-Z]\b", table.form) else 2
        numbers = plain_numbers(table.lines)
        if len(numbers) % width:
            raise damaged(table.lines[-1][0], "an X value has no Y")
        x = numbers[::width] * x_factor
        y = numbers[1::width]
    if count is not None and count != len(y):
        raise InputError(f"It is damaged: it declares {count:.0f} points but holds {len(y)}.")
    if "++" in table.form:
        x = _even_axis(fields, check_length(len(y)), starts, x_factor)
    if not table.peaks and len(y):
        _check_scale(fields, y * y_factor, abs(y_factor))
    return x, y * y_factor


def _even_axis(fields: dict[str, str], count: int, starts: list[Start], factor: float) -> Array:
    """Return the axis, if each line's own X value agrees with it."""
    first, last, step = (_number(fields, label) for label in ("FIRSTX", "LASTX", "DELTAX"))
    if first is not None and last is None and step is not None:
        last = first + step * (count - 1)
    if first is None or last is None:
        raise InputError("It is damaged: it has no FIRSTX or no LASTX.")
    x = np.linspace(first, last, count)
    for start in starts:
        # Programs differ by one point in which X they write, and round it.
        digit = 10.0 ** min(int(Decimal(start.x).as_tuple().exponent), 300)
        written = float(start.x) * factor
        expected = x[start.point]
        if abs(written - expected) > 1.5 * abs(x[1] - x[0]) + digit * abs(factor):
            raise damaged(start.line, f"its X is {written:.8g}, where {expected:.8g} is due")
    return x


def _check_scale(fields: dict[str, str], y: Array, digit: float) -> None:
    """Refuse values that fit none of FIRSTY, MAXY and MINY. Sound files often have one wrong."""
    known = y[np.isfinite(y)]
    if not len(known) or not _number(fields, "FIRSTY") or np.isnan(y[0]):
        return
    for label, found in (("FIRSTY", y[0]), ("FIRSTY", y[-1]), ("MAXY", known.max())):
        if (value := _number(fields, label)) is not None:
            decimals = re.match(r"[-+]?\d*[.,]?(\d*)$", fields[label])
            slack = 10.0 ** -len(decimals[1]) if decimals else 0
            if abs(value - found) <= 0.01 * abs(value) + slack + digit * (digit != 1):
                return
    raise InputError(
        f"It is damaged: its FIRSTY is {fields['FIRSTY']:.30}, but its first value is {y[0]:.8g}."
    )


FORMAT = Format(
    "JCAMP-DX",
    lambda source: re.search(
        r"^[ \t]*## *(JCAMP|XY ?DATA|XY ?POINTS|PEAK ?TABLE|NTUPLES)", source.opening, re.I | re.M
    ),
    _read,
)
