"""Findings as a list, each with a button that goes to the spectra which it concerns."""

from collections.abc import Callable, Sequence
from html import escape

import ipywidgets as widgets
import numpy as np

from ....base.findings import Finding
from ..controls import box, button, show, text

#: The word for each level, in the order in which they are listed.
_LEVELS = {"warning": "Warning", "repair": "Repaired", "note": "Note"}


def next_concerned(finding: Finding, index: int, count: int) -> int | None:
    """Return the next spectrum after `index` that it concerns, going round, if there is another.

    One that concerns all `count` spectra leads to none.

    Examples
    --------
    >>> spike = Finding("spike", "A spike.", "repair", np.array([2, 7]))
    >>> [next_concerned(spike, index, 10) for index in (0, 2, 7)]
    [2, 7, 2]
    """
    spectra = finding.spectra
    if spectra is None or len(spectra) == count:
        return None
    following = int(spectra[np.searchsorted(spectra, index, side="right") % len(spectra)])
    return None if following == index else following


class _Line:
    """One finding's words and button."""

    def __init__(self, go: Callable[[int], object]) -> None:
        self._target = 0
        self.words = text("ledht-words")
        self.button = button("", lambda: go(self._target))
        self.widget = box("ledht-finding", self.words, self.button, kind=widgets.HBox)

    def show(self, finding: Finding, index: int, count: int) -> None:
        level = finding.level
        self.words.value = (
            f'<p class="ledht-{level}"><b>{_LEVELS[level]}.</b> {escape(finding.message)}</p>'
        )
        target = next_concerned(finding, index, count)
        if target is not None:
            self._target = target
            self.button.description = "Show the next" if finding.concerns(index) else "Show it"
        show(self.button, target is not None)


class FindingList:
    """Findings by level. `go` is called with the number of a spectrum, counting from 0."""

    def __init__(self, go: Callable[[int], object]) -> None:
        self._go = go
        self._made: list[_Line] = []
        self.lines: list[_Line] = []
        self.widget = box("ledht-findings").add_class("ledht-status")

    def show(self, findings: Sequence[Finding], index: int = 0, count: int = 1) -> None:
        """List the findings, while spectrum `index` of `count` is on show."""
        ordered = [finding for level in _LEVELS for finding in findings if finding.level == level]
        while len(self._made) < len(ordered):
            self._made.append(_Line(self._go))
        self.lines = self._made[: len(ordered)]
        for line, finding in zip(self.lines, ordered, strict=True):
            line.show(finding, index, count)
        self.widget.children = [line.widget for line in self.lines]
