"""What a reader finds in a file, and the choice of spectra from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.spectra import Numbered, Spectra
from ..base.units import find_unit
from ..base.validation import Array, InputError
from .meaning import Meaning, stated
from .notices import Notice
from .options import check_values
from .source import Source, UnknownName, listed
from .stitching import merge_repeats

#: The quantities that a transform starts from, and what a file may list beside each.
_REAL_PARTS = {"k": "n", "permittivity": "real-permittivity"}
#: A file with more axes than this is a series of peak lists, and only its first is taken.
MAX_AXES = 100


class Part(NamedTuple):
    """Spectra on one axis. A file may hold several parts."""

    spectra: Spectra
    #: One for each spectrum, or one for them all.
    meanings: Sequence[Meaning]
    #: Where the spectra are in a table. Otherwise they are numbered in turn.
    columns: Sequence[int] = ()
    #: Whether it is read only when asked for, as an interferogram beside a spectrum is.
    spare: bool = False


class Format(NamedTuple):
    """A file format: its name, how to tell it, and its reader."""

    name: str
    recognises: Callable[[Source], object]
    read: Callable[[Source], list[Part]]
    #: Whether it has arrays or sheets, for `dataset` to choose from.
    has_datasets: bool = False


class Column(NamedTuple):
    """One spectrum of a file."""

    part: Part
    row: int
    number: int

    @property
    def name(self) -> str:
        """Its heading."""
        return self.part.spectra.names[self.row]

    @property
    def meaning(self) -> Meaning:
        """What it holds."""
        return self.part.meanings[self.row % len(self.part.meanings)]


def labelled(
    x: ArrayLike,
    values: ArrayLike,
    x_label: str,
    y_label: str,
    names: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> Part:
    """Return a part from a format whose fields say what its axis and values are."""
    with np.errstate(invalid="ignore"):  # Damaged bytes may spell a signalling NaN.
        axis, f = np.asarray(x, float), np.atleast_2d(np.asarray(values, float))
    if f.shape[-1] != len(axis) or not f.size:
        raise InputError(
            f"It is damaged: it has {len(axis):,} positions for {f.shape[-1]:,} values."
        )
    rows, unit = f.reshape(-1, len(axis)), find_unit(x_label)
    names = names if len(names) == len(rows) and all(names) else Numbered(len(rows))
    spectra = Spectra(axis, rows, names, x_label or "x", unit, f.shape[:-1], tuple(notes))
    return Part(spectra, [stated(y_label)])


def columns_of(parts: Sequence[Part]) -> Iterator[Column]:
    """Yield every spectrum with its number."""
    start = 0
    for part in parts:
        numbers = part.columns or range(start, start + len(part.spectra.names))
        yield from (Column(part, row, number) for row, number in enumerate(numbers))
        start = numbers[-1] + 1


def choose(parts: Sequence[Part], wanted: Sequence[int | str] | None) -> Spectra:
    """Return the spectra that are `wanted`, or else those that a transform should start from."""
    if wanted is None and len(parts) == 1 and len(set(parts[0].meanings)) == 1:
        meaning = parts[0].meanings[0]
        return replace(merge_repeats(parts[0].spectra), **meaning._asdict())
    every = list(columns_of(parts))
    if wanted is None:
        chosen = _axis_groups(every)[0]
    else:
        chosen = _pair_up([c for key in wanted for c in _find(every, key)], only=False)
        if odd := next((c for c in chosen if not _share_axis(c.part, chosen[0].part)), None):
            raise InputError(
                f"{chosen[0].name!r:.60} and {odd.name!r:.60} have different axes. "
                "Read one at a time."
            )
    meanings = {c.meaning for c in chosen} - {Meaning()}
    meaning = Meaning("mixed") if len(meanings) > 1 else next(iter(meanings), Meaning())
    spectra = replace(_gather(chosen), **meaning._asdict())
    notes, used = list(spectra.notes), {c.number for c in chosen}

    reals = _having(every, _REAL_PARTS.get(meaning.quantity or "", ""))
    imaginary = [c.number for c in _having(every, meaning.quantity or "")]
    if len(reals) == len(imaginary) and used <= set(imaginary):
        partners = [reals[imaginary.index(c.number)] for c in chosen]
        if not any("constant" in c.name for c in partners):
            real = np.vstack([_on_axis(_gather([c]), spectra.axis) for c in partners])
            spectra = replace(spectra, real_part=real)
            used |= {c.number for c in partners}
            notes.append(
                f"The input is {listed(spectra.names)}, and {listed(c.name for c in partners)} "
                "is kept to compare with."
            )
    if wanted is None and (rest := [c for c in every if c.number not in used]):
        names = listed(f"{c.name} (column {c.number})" for c in rest)
        words = f"These are left out, and can be chosen as columns: {names}."
        notes.append(Notice("left-out", words))
    return replace(spectra, notes=tuple(notes))


def choose_each(parts: Sequence[Part]) -> list[Spectra]:
    """Return the spectra that a transform should start from, on each of the file's axes."""
    groups = _axis_groups(list(columns_of(parts))) if len(parts) > 1 else []
    if not 1 < len(groups) <= MAX_AXES:
        return [choose(parts, None)]
    return [choose(parts, [c.number for c in group]) for group in groups]


def _axis_groups(every: list[Column]) -> list[list[Column]]:
    groups: dict[tuple[str | None, bytes], list[Column]] = {}
    usual = _pair_up([c for c in every if not c.part.spare] or every, only=True)
    for _, run in groupby(usual, lambda c: id(c.part)):
        first, *rest = run
        key = first.part.spectra.unit, first.part.spectra.axis.tobytes()
        groups.setdefault(key, []).extend([first, *rest])
    return list(groups.values())


def _having(columns: list[Column], quantity: str) -> list[Column]:
    return [c for c in columns if c.meaning.quantity == quantity]


def _pair_up(columns: list[Column], *, only: bool) -> list[Column]:
    """Where k comes with n, return `only` the k, or else all but the n. So too for ε″ and ε′."""
    for imaginary, real in _REAL_PARTS.items():
        if _having(columns, imaginary) and _having(columns, real):
            rest = [c for c in columns if c.meaning.quantity != real]
            return _having(columns, imaginary) if only else rest
    return columns


def _find(every: list[Column], key: int | str) -> list[Column]:
    """Return the columns of that name, or else of that number, or else of that name in any case."""
    text = str(key).strip().casefold()
    found = (
        [c for c in every if c.name == key]
        or [c for c in every if str(c.number) == text]
        or [c for c in every if isinstance(key, str) and c.name.casefold() == text]
    )
    if not found:
        known = listed(f"{c.name} ({c.number})" for c in every)
        raise UnknownName(f"It has no column {key!r:.60} of spectra, only {known}.")
    return found


def _share_axis(a: Part, b: Part) -> bool:
    first, second = a.spectra, b.spectra
    return a is b or (first.unit == second.unit and np.array_equal(first.axis, second.axis))


def _gather(columns: list[Column]) -> Spectra:
    first = columns[0].part.spectra
    check_values(len(columns) * len(first.axis))
    values = np.array([c.part.spectra.values[c.row] for c in columns], float)
    return merge_repeats(replace(first, values=values, names=[c.name for c in columns], shape=()))


def _on_axis(spectra: Spectra, axis: Array) -> Array:
    """Interpolate one spectrum to `axis`, with NaN where it does not reach."""
    if np.array_equal(spectra.axis, axis):
        return spectra.values[0]
    order = np.argsort(spectra.axis)
    return np.interp(axis, spectra.axis[order], spectra.values[0, order], np.nan, np.nan)
