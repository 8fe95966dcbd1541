"""What a reader finds in a file, and the choice of spectra from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.spectra import Numbered, Spectra
from ..base.validation import Array, InputError
from .labels.axes import with_unit
from .labels.notation import convert
from .labels.quantities import stated
from .labels.values import Meaning
from .notices import Notice
from .options import check_values
from .rows import Rows
from .source import Source, UnknownName, listed
from .stitching import merge_repeats

#: The quantities that a transform starts from, and what a file may list beside each.
_REAL_PARTS = {"k": "n", "permittivity": "real-permittivity"}
#: A file with more axes than this is a series of peak lists, and only its first is taken.
MAX_AXES = 100
#: More headings than this are not explained one by one.
_MOST_NOTICES = 5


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
        axis = np.asarray(x, float)
        stack = np.atleast_2d(np.asarray(values, float))
    if stack.shape[-1] != len(axis) or not stack.size:
        raise InputError(
            f"It is damaged: it has {len(axis):,} positions for {stack.shape[-1]:,} values."
        )
    rows = stack.reshape(-1, len(axis))
    names = names if len(names) == len(rows) and all(names) else Numbered(len(rows))
    spectra = Spectra(axis, rows, names, x_label or "x", None, stack.shape[:-1], tuple(notes))
    return Part(with_unit(spectra, x_label), [stated(y_label)])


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
        return _declared(merge_repeats(_converted(parts[0].spectra, meaning)), [meaning])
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
    spectra = _declared(_gather(chosen), [c.meaning for c in chosen])
    notes = list(spectra.notes)
    used = {c.number for c in chosen}
    if partners := _real_partners(every, chosen, spectra.quantity or ""):
        real = np.vstack([_on_axis(_gather([c]), spectra.axis) for c in partners])
        spectra = replace(spectra, real_part=real)
        used |= {c.number for c in partners}
        notes.append(
            f"The input is {listed(spectra.names)}, and {listed(c.name for c in partners)} "
            "is kept to compare with."
        )
    if wanted is None and (rest := [c for c in every if c.number not in used]):
        names = listed(f"{c.name} (column {c.number})" for c in rest)
        words = f"These are not read as the input, and can be chosen as columns: {names}."
        elsewhere = any(not (c.part.spare or _share_axis(c.part, chosen[0].part)) for c in rest)
        notes.append(Notice("other-axes" if elsewhere else "left-out", words))
    return replace(spectra, notes=tuple(notes))


def _converted(spectra: Spectra, meaning: Meaning) -> Spectra:
    """Apply a heading's factor. An image that stays in its file is converted as it is read."""
    values: Any = spectra.values
    if not meaning.steps:
        return spectra
    if isinstance(values, Rows):
        values = values.then(partial(convert, steps=meaning.steps))
    else:
        values = convert(values, meaning.steps)
    return replace(spectra, values=values)


def _declared(spectra: Spectra, meanings: list[Meaning]) -> Spectra:
    """Return the spectra with the quantity that their headings share, and what those must tell."""
    stated_ones = {meaning.bare for meaning in meanings} - {Meaning()}
    shared = Meaning("mixed") if len(stated_ones) > 1 else next(iter(stated_ones), Meaning())
    notices = list(dict.fromkeys(meaning.notice for meaning in meanings if meaning.notice))
    notices.sort(key=lambda notice: notice.finding.level != "warning")
    if more := notices[_MOST_NOTICES:]:
        words = f"The like holds for {len(more):,} more heading(s)."
        notices[_MOST_NOTICES:] = [Notice("heading", words, more[0].finding.level)]
    return replace(
        spectra,
        quantity=shared.quantity,
        value_unit=shared.value_unit,
        notes=(*spectra.notes, *notices),
        settings={**spectra.settings, "form": shared.form} if shared.form else spectra.settings,
    )


def _real_partners(every: list[Column], chosen: list[Column], quantity: str) -> list[Column]:
    """Return the n of each chosen k, or the ε′ of each ε″, if the file has one for each."""
    reals = _having(every, _REAL_PARTS.get(quantity, ""))
    imaginary = [c.number for c in _having(every, quantity)]
    if len(reals) != len(imaginary) or not {c.number for c in chosen} <= set(imaginary):
        return []
    partners = [reals[imaginary.index(c.number)] for c in chosen]
    # A result of ours with no anchor holds n less a constant, which is nothing to compare with.
    return [] if any("constant" in c.name for c in partners) else partners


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
    same_unit = a.spectra.unit == b.spectra.unit
    return a is b or (same_unit and np.array_equal(a.spectra.axis, b.spectra.axis))


def _gather(columns: list[Column]) -> Spectra:
    first = columns[0].part.spectra
    check_values(len(columns) * len(first.axis))
    values = np.array([c.part.spectra.values[c.row] for c in columns], float)
    for row, column in enumerate(columns):
        values[row] = convert(values[row], column.meaning.steps)
    return merge_repeats(replace(first, values=values, names=[c.name for c in columns], shape=()))


def _on_axis(spectra: Spectra, axis: Array) -> Array:
    """Interpolate one spectrum to `axis`, with NaN where it does not reach."""
    if np.array_equal(spectra.axis, axis):
        return spectra.values[0]
    order = np.argsort(spectra.axis)
    return np.interp(axis, spectra.axis[order], spectra.values[0, order], np.nan, np.nan)
