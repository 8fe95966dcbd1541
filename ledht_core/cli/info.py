"""`ledht info`: how a file is understood."""

from argparse import Namespace
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..base.axis import Axis
from ..base.spectra import QUANTITIES, Spectra
from ..base.units import UNITS
from ..files.labels.values import Meaning
from ..files.parts import Part, choose, columns_of
from ..files.reading import open_parts
from ..files.source import listed, naming
from ..kinds import KINDS, kind_for
from .inputs import reading_options

_MOST_COLUMNS = 20


def info(arguments: Namespace) -> None:
    """Print the format, the spectra, their axis and quantity, and whatever was left out."""
    options = reading_options(arguments)
    with open_parts(arguments.input, options) as (found, parts):
        with naming(arguments.input.name):
            spectra = choose(parts, options.columns)
        lines = [("Format", found.name), *_describe(spectra)]
        if len(spectra.shape) == 1 and sum(len(part.spectra.names) for part in parts) > 1:
            lines += _under("Columns", list(_columns(parts)))
        lines += _under("Notes", list(spectra.notes))
    for label, text in lines:
        # A file's own text must not steer the terminal.
        print(f"{label:<10}{''.join(c if c.isprintable() else ' ' for c in text)}")


def _describe(spectra: Spectra) -> Iterator[tuple[str, str]]:
    count, points = spectra.values.shape
    if len(spectra.shape) > 1:
        yield "Spectra", f"{count:,}, an image of {' × '.join(map(str, spectra.shape))}"
    else:
        yield "Spectra", f"{count:,}: {listed(spectra.names, 5)}"
    if spectra.axis_name is None:
        yield "Axis", f"none, {points:,} points (other commands take one with --axis)"
    else:
        spacing = "evenly" if Axis(spectra.axis).uniform else "unevenly"
        yield "Axis", f"{spectra.axis_name}, {_span(spectra)}, {spacing} spaced"
    yield "Unit", UNITS[spectra.unit] if spectra.unit else "not stated"
    meaning = Meaning(spectra.quantity, spectra.value_unit, spectra.settings.get("form"))
    yield "Quantity", _quantity(meaning) or "not stated"
    if (kind := KINDS[kind_for(spectra.quantity)]).quantity:
        yield "Kind", f"--kind {kind.name} ({kind.title})"
    if isinstance(spectra.values, np.ndarray):
        known = np.isfinite(spectra.values)
        if known.any():
            low = spectra.values.min(where=known, initial=np.inf)
            high = spectra.values.max(where=known, initial=-np.inf)
            missing = known.size - np.count_nonzero(known)
            span = f"{low:.6g} to {high:.6g}"
            yield "Values", f"{span}, and {missing:,} missing" if missing else span


def _columns(parts: list[Part]) -> Iterator[str]:
    for column in islice(columns_of(parts), _MOST_COLUMNS):
        facts = [_quantity(column.meaning)]
        if len(parts) > 1:
            facts.append(_span(column.part.spectra))
        said = ", ".join(filter(None, facts))
        title = f"{column.number}: {column.name:.60}"
        yield f"{title} ({said})" if said else title
    if (more := sum(len(part.spectra.names) for part in parts) - _MOST_COLUMNS) > 0:
        yield f"and {more:,} more"


def _span(spectra: Spectra) -> str:
    return f"{len(spectra.axis):,} points from {spectra.axis[0]:.6g} to {spectra.axis[-1]:.6g}"


def _quantity(meaning: Meaning) -> str:
    unit = f" in {meaning.value_unit}" if meaning.value_unit else ""
    if meaning.form not in (None, "absorbance"):
        return f"ATR, as {meaning.form}{unit}"
    return QUANTITIES[meaning.quantity] + unit if meaning.quantity else ""


def _under(label: str, texts: list[str]) -> list[tuple[str, str]]:
    return [("" if k else label, text) for k, text in enumerate(texts)]
