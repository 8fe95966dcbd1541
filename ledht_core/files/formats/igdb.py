"""The text files of the International Glazing Database: a pane's T and both its reflectances."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.validation import InputError
from ..labels.values import Meaning
from ..notices import Notice
from ..parts import Format, Part, labelled
from ..source import Source
from ..tables.table import find_tables
from ..tables.text import find_dialect, read_rows, split_lines

_COLUMNS = {"T": "transmittance", "front R": "reflectance", "back R": "reflectance"}
_UNITS = re.compile(r"^\s*\{\s*Units, Wavelength Units\s*\}[ \t]*(\w*)[ \t]*(\w*)", re.I | re.M)
#: In SI files the thickness is in millimetres, and in the others in inches.
_MICROMETRES = {"SI": 1000.0, "IP": 25_400.0}


def _read(source: Source) -> list[Part]:
    text, notes = source.text()
    lines = ["" if line.lstrip().startswith("{") else line for line in split_lines(text)]
    dialect = find_dialect(lines, source.options)
    table = find_tables(read_rows(lines, dialect), aligned=dialect.aligned)[0].numbers
    if table.shape[1] != 1 + len(_COLUMNS):
        raise InputError(
            f"It is a glazing file with {table.shape[1]} columns, and only those with a "
            "wavelength, T, front R and back R are read."
        )
    ((system, unit), *_) = _UNITS.findall(text)
    parts = []
    for number, (name, quantity) in enumerate(_COLUMNS.items(), 1):
        part = labelled(table[:, 0], table[:, number], f"Wavelength ({unit})", "", [name], notes)
        parts.append(Part(part.spectra, [Meaning(quantity)], [number], spare=number > 1))

    thickness = re.search(r"\{\s*Thickness\s*\}\s*(\d+\.?\d*)", text, re.IGNORECASE)
    is_bare = re.search(r"\{\s*Type:\s*Monolithic", text, re.IGNORECASE)
    if thickness and is_bare and system.upper() in _MICROMETRES:
        micrometres = float(np.round(float(thickness[1]) * _MICROMETRES[system.upper()], 6))
        front = replace(parts[1].spectra, quantity="reflectance")
        settings: dict[str, Any] = {
            "sample": "plate",
            "thickness": micrometres,
            "reflectance": front,
        }
        notice = Notice("stated", f"It is a plate {micrometres:g} µm thick, with its reflectance.")
        pane = replace(parts[0].spectra, settings=settings, notes=(*notes, notice))
        parts[0] = parts[0]._replace(spectra=pane)
    return parts


FORMAT = Format("IGDB glazing", lambda source: _UNITS.search(source.opening[:2000]), _read)
