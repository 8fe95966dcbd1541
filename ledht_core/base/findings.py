"""What was noticed about a measurement, as values. The ways in only show them."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .validation import Array

#: A note says what was assumed or repaired. A warning says that the result may be wrong.
Level = Literal["note", "warning"]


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


@dataclass(frozen=True)
class Finding:
    """Something that was assumed, repaired or doubted.

    Attributes
    ----------
    code : str
        A short and stable name, such as "spike" or "flat-top".
    message : str
        The cause, the spectra and range that it concerns, and what to do.
    level : {"note", "warning"}
        A warning means that the result may be wrong, and is also issued as a `DataWarning`.
    spectra : array of int, or None
        The spectra that it concerns, counted from 0 in row order. None stands for all.
    ranges : array, shape (len(spectra), 2), or None
        For each of those spectra, the lowest and highest position that it concerns.
    """

    code: str
    message: str
    level: Level = "warning"
    spectra: Array | None = field(default=None, repr=False, compare=False)
    ranges: Array | None = field(default=None, repr=False, compare=False)

    def concerns(self, index: int) -> bool:
        """Return whether it concerns the spectrum with this number."""
        return self.spectra is None or index in self.spectra
