"""Gathering what the blocks of a stack found into findings, in words that name the spectra."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .findings import Finding, Flag, Level, messages
from .spectra import Numbered, Spectra
from .validation import Array, InputError

#: A message names this many spectra and ranges. The finding itself holds them all.
NAMED = 5


class Placed(NamedTuple):
    """A block's flag, placed among all the spectra and on the result's axis."""

    code: str
    words: str
    level: Level
    spectra: Array
    #: A row of (spectrum, lowest position, highest position) for each run of flagged points.
    ranges: Array
    #: The window that leaves the fault out of all those spectra, if the flag gives one.
    usable: tuple[float, float] | None


class Report(NamedTuple):
    """What one block found."""

    flags: Sequence[Placed]
    #: The spectra that gave no result, and what is wrong with the first few.
    lost: Array
    causes: Sequence[str]


def runs(mask: Array) -> tuple[Array, Array, Array]:
    """Return the row, the start and the stop of each run of true values in a 2-D mask."""
    changes = np.diff(mask, axis=1, prepend=False, append=False)
    rows, places = np.divmod(np.flatnonzero(changes), changes.shape[1])
    return rows[::2], places[::2], places[1::2]


def place(flags: Iterable[Flag], numbers: Array, positions: Array) -> list[Placed]:
    """Place the flags of the spectra that have these `numbers`, on the sorted axis's positions."""
    placed = []
    for flag in flags:
        if not len(rows := np.flatnonzero(flag.rows)):
            continue
        ranges = np.empty((0, 3))
        usable = None
        if flag.points is not None:
            points = np.broadcast_to(flag.points, (len(numbers), len(positions)))[rows]
            row, start, stop = runs(points)
            ends = np.sort(np.c_[positions[start], positions[stop - 1]], axis=1)
            ranges = np.c_[numbers[rows[row]], ends]
            sound = positions[~points.any(axis=0)]
            if flag.suggests_window and len(sound):
                usable = (sound.min(), sound.max())
        placed.append(Placed(flag.code, flag.words, flag.level, numbers[rows], ranges, usable))
    return placed


@dataclass
class Tally:
    """Gathers the reports of all the blocks of `spectra`."""

    spectra: Spectra
    _flags: dict[tuple[str, str], list[Placed]] = field(default_factory=dict)
    _lost: list[int] = field(default_factory=list)
    _causes: list[str] = field(default_factory=list)

    def add(self, report: Report) -> None:
        """Count one block."""
        for flag in report.flags:
            self._flags.setdefault((flag.code, flag.words), []).append(flag)
        self._lost += report.lost.tolist()
        self._causes += report.causes[: NAMED - len(self._causes)]

    def findings(self) -> list[Finding]:
        """Return the findings. If no spectrum gave a result, that is an error."""
        found = [self._join(flags) for flags in self._flags.values()]
        return [*found, self._losses(found)] if self._lost else found

    def _join(self, flags: list[Placed]) -> Finding:
        first = flags[0]
        spectra = np.unique(np.concatenate([flag.spectra for flag in flags]))
        ranges = np.concatenate([flag.ranges for flag in flags])
        opening = ", ".join(filter(None, [self._who(spectra), describe_ranges(ranges)]))
        message = f"{opening[0].upper()}{opening[1:]}: {first.words}" if opening else first.words
        if windows := [flag.usable for flag in flags if flag.usable]:
            low = max(low for low, _ in windows)
            high = min(high for _, high in windows)
            if low < high:
                message += f" The window {low:.7g} to {high:.7g} leaves that out."
        return Finding(first.code, message, first.level, spectra, ranges)

    def _who(self, spectra: Array) -> str:
        count = len(self.spectra.names)
        if count == 1:
            return ""
        if len(spectra) == 1:
            return self._name(spectra[0])
        if len(spectra) == count:
            return f"all {count:,} spectra"
        names = [self._name(index) for index in spectra[:NAMED]]
        return f"{len(spectra):,} of {count:,} spectra ({_listed(names, len(spectra), ', ')})"

    def _name(self, index: int) -> str:
        names, shape = self.spectra.names, self.spectra.shape
        if len(shape) > 1:
            return f"pixel {[int(place) for place in np.unravel_index(index, shape)]}"
        if not isinstance(names, Numbered):
            return f"spectrum {names[index]!r:.60}"
        return f"spectrum {index}" if len(names) > 1 else "the spectrum"

    def _losses(self, found: list[Finding]) -> Finding:
        count, lost = len(self.spectra.names), self._lost
        faults = [f"{self._name(k)} has {why}" for k, why in zip(lost, self._causes, strict=False)]
        listed = f"{_listed(faults, len(lost), '; ')} (counting from 0)"
        if len(lost) == count:
            reasons = messages(found, "warning") or ["A window can leave out bad ends."]
            raise InputError(f"Cannot use the data: {listed}. {' '.join(reasons)}")
        message = f"{len(lost):,} of {count:,} spectra gave no result: {listed}. They are NaN."
        return Finding("no-result", message, "warning", np.array(lost))


def describe_ranges(ranges: Array) -> str:
    """Say where rows of (spectrum, low, high) lie, joining those that overlap."""
    if not len(ranges):
        return ""
    _, lows, highs = ranges[np.argsort(ranges[:, 1])].T
    reached = np.maximum.accumulate(highs)
    starts = np.flatnonzero(np.r_[True, lows[1:] > reached[:-1]])
    if len(starts) > NAMED:
        return f"at {len(starts):,} places from {lows[0]:.6g} to {reached[-1]:.6g}"
    joined = zip(lows[starts], np.maximum.reduceat(highs, starts), strict=True)
    return " and ".join(
        f"at {low:.6g}" if low == high else f"from {low:.6g} to {high:.6g}" for low, high in joined
    )


def _listed(items: list[str], total: int, separator: str) -> str:
    more = [f"and {total - len(items):,} more"] if total > len(items) else []
    return separator.join([*items, *more])
