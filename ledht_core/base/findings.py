"""What was noticed about a measurement, as values. The ways in only show them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from .validation import Array

#: What was assumed, what was changed in the data, and why the result may be wrong.
Level = Literal["note", "repair", "warning"]


class Flag(NamedTuple):
    """One thing that a step found in some spectra of a block. The pipeline makes it a `Finding`."""

    #: A short and stable name, such as "flat-top".
    code: str
    #: Whole sentences with the cause and what to do. They are the same for every block, and name
    #: neither spectra nor a range, which the pipeline adds.
    words: str
    #: Which of the block's M spectra it concerns, as a mask. With none, the flag is dropped.
    rows: Array
    #: Which points, on the sorted axis, as a mask of shape (N,) or (M, N). None is all of them.
    points: Array | None = None
    level: Level = "warning"
    #: Whether its points lie at the ends, so that the message can give a window without them.
    suggests_window: bool = False

    @classmethod
    def at(cls, code: str, words: str, points: Array) -> "Flag":
        """Return a warning for the rows that have any of these points, a mask of shape (M, N)."""
        return cls(code, words, np.asarray(points.any(axis=1)), points)


@dataclass(frozen=True)
class Finding:
    """Something that was assumed, repaired or doubted.

    Attributes
    ----------
    code : str
        A short and stable name, such as "spike" or "flat-top".
    message : str
        The cause, the spectra and range that it concerns, and what to do.
    level : {"note", "repair", "warning"}
        What was assumed, what was changed in the data, or why the result may be wrong. The last
        two are also issued as a `DataWarning`.
    spectra : array of int, or None
        The spectra that it concerns, counted from 0 in row order. None stands for all.
    ranges : array, shape (K, 3)
        A row of (spectrum, lowest position, highest position) for each range that it concerns.

    Examples
    --------
    >>> import warnings
    >>> import numpy as np
    >>> from ledht_core import optical_constants
    >>> x = np.linspace(1000, 2000, 201)
    >>> k = np.tile(0.1 / (1 + ((x - 1500) / 40) ** 2), (3, 1))
    >>> k[1, 40] = -9999
    >>> with warnings.catch_warnings(action="ignore"):
    ...     result = optical_constants(k, x, anchors={1000: 1.5})
    >>> [finding] = [f for f in result.findings if f.level == "repair"]
    >>> finding.code, finding.spectra.tolist(), finding.ranges_of(1)
    ('missing-value', [1], [(1200.0, 1200.0)])
    """

    code: str
    message: str
    level: Level = "warning"
    spectra: Array | None = field(default=None, repr=False, compare=False)
    ranges: Array = field(default_factory=lambda: np.empty((0, 3)), repr=False, compare=False)

    def concerns(self, index: int) -> bool:
        """Return whether it concerns the spectrum with this number."""
        return self.spectra is None or index in self.spectra

    def ranges_of(self, index: int) -> list[tuple[float, float]]:
        """Return the ranges that it concerns in one spectrum. There are none if it is the whole."""
        own = self.ranges if self.spectra is None else self.ranges[self.ranges[:, 0] == index]
        return [(low, high) for _, low, high in own.tolist()]


def messages(findings: Iterable[Finding], *levels: Level) -> list[str]:
    """Return the messages of the findings that have one of these levels."""
    return [finding.message for finding in findings if finding.level in levels]
