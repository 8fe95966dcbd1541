"""The YAML files of the refractiveindex.info database."""

import re

import numpy as np

from ...base.validation import InputError
from ..notices import Notice
from ..parts import Format, Part, labelled
from ..source import Source, listed

_COLUMNS = {"tabulated nk": "nk", "tabulated n": "n", "tabulated k": "k"}


def _read(source: Source) -> list[Part]:
    import yaml  # noqa: PLC0415 (seldom needed)

    entries = yaml.load(source.text(8 * 2**20)[0], yaml.BaseLoader)["DATA"][:10]
    entries = [{k: v for k, v in entry.items() if isinstance(v, str)} for entry in entries]
    kinds = [" ".join(entry.get("type", "").split()) for entry in entries]
    others = listed(kind for kind in kinds if kind not in _COLUMNS)
    notes = (
        [Notice("left-out", f"Its {others} is left out: only tables are read.")] if others else []
    )
    parts: list[Part] = []
    for kind, entry in zip(kinds, entries, strict=True):
        if names := _COLUMNS.get(kind, ""):
            rows = [line.split() for line in entry["data"].split("\n") if line.strip()]
            if odd := next((row for row in rows if len(row) != 1 + len(names)), None):
                raise InputError(f"The row {' '.join(odd)!r:.60} does not fit its {kind}.")
            x, *columns = np.array(rows, float).T
            for name, values in zip(names, columns, strict=True):
                part = labelled(x, values, "Wavelength (um)", name, [name], notes)
                parts.append(part._replace(columns=[len(parts) + 1]))
    if not parts:
        raise InputError(
            f"It has no table of n or k, only data of type {others!r}. A formula's coefficients "
            "are not a spectrum: choose a page of the database that has tabulated data."
        )
    return parts


FORMAT = Format(
    "refractiveindex.info",
    lambda source: re.search(
        r"^\W?DATA\W?:.*\n(?:[^\n]*\n){0,9}?[ \t-]*\W?type\W?:", source.opening, re.M
    ),
    _read,
)
