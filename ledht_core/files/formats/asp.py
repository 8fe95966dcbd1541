"""Agilent MicroLab's ASP files: a count, the axis's ends, three settings, and the values."""

import re

import numpy as np

from ...base.axis import check_length
from ...base.validation import InputError
from ..parts import Format, Part, labelled
from ..source import Source
from ..tables.cells import number

_REAL = r"\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?"
_HEADER = re.compile(
    rf"\s*(\d{{1,7}})\s*\n\s*({_REAL})\s*\n\s*({_REAL})\s*\n\s*\d+\s*\n\s*\d+\s*\n\s*{_REAL}\s*\n"
)
_HEADER_LINES = 6
MAX_BYTES = 4 * 2**20


def _recognises(source: Source) -> bool:
    """A column of counts begins in the same way, so the count must fit, or else the suffix."""
    if source.size > MAX_BYTES or not (header := _HEADER.match(source.opening[:300])):
        return False
    return (
        source.name.lower().endswith(".asp")
        or len(source.text()[0].split()) == int(header[1]) + _HEADER_LINES
    )


def _read(source: Source) -> list[Part]:
    text = source.text()[0]
    decimal = source.options.decimal or ("," if "," in text and "." not in text else ".")
    numbers = []
    for line, cell in enumerate(text.split("\n"), 1):
        if cell.strip():
            if (value := number(cell, decimal)) is None:
                raise InputError(f"Line {line}: {cell!r:.60} is not a number.")
            numbers.append(value)
    count, first, last, _, _, _, *values = numbers
    if len(values) != count:
        raise InputError(f"It declares {int(count):,} points but holds {len(values):,}.")
    x = np.linspace(first, last, check_length(len(values)))
    return [labelled(x, values, "Wavenumber (cm-1)", "")]


FORMAT = Format("Agilent ASP", _recognises, _read)
