"""The screen: it repairs what has one right answer, and flags the rest."""

from dataclasses import dataclass

import numpy as np

from ...base.axis import Axis
from ...base.findings import Flag, Level
from ...base.tally import runs
from ...base.validation import Array
from .bridging import SHORT, bridge
from .ends import wild_ends
from .expectations import Expected
from .labels import Label
from .levels import flat_top
from .missing import coded_points, filled_zeros, is_code
from .spikes import FEWEST_POINTS, spikes
from .wings import could_be_bands

#: A spectrum with more spikes than this, and than this share of its points, is one of lines.
_MANY_SPIKES, _MANY_SHARE = 5, 0.01
#: With more than this share of its points missing, a spectrum gives no result.
MOSTLY = 0.5

_REPLACED = "was replaced from its neighbours."
_GUESSED = "A straight line stands in for them, so any band there is lost, and its effect too."
_KEPT = "was left in, and spreads into the result around it. Remove it if it is not real."


@dataclass(frozen=True, eq=False)
class Screen:
    """Screens spectra on one axis."""

    axis: Axis
    #: The result's positions, in the order of the sorted axis.
    positions: Array
    expected: Expected
    #: Whether values that could be real, such as spikes, are left in and only named.
    keeps: bool = False
    label: Label | None = None
    #: Points that are known to be bad in every spectrum, on the sorted axis.
    bad_points: Array | None = None

    def __call__(self, rows: Array) -> tuple[Array, list[Flag]]:
        """Return the rows, or a repaired copy, and flags whose points are on the sorted axis."""
        with np.errstate(all="ignore"):
            block = _Block(self.axis.sort(rows), self.axis.x)
            if self.bad_points is not None:
                block.replace(np.broadcast_to(self.bad_points, rows.shape))
            self._codes(block)
            if self.axis.n >= FEWEST_POINTS:
                self._zeros(block)
                self._spikes(block)
                self._flat_tops(block)
            if self.label is not None:
                block.flags += self.label(block.f, block.low, block.high)
        return (self.axis.unsort(block.f) if block.changed else rows), block.flags

    def _codes(self, block: "_Block") -> None:
        if not len(rows := np.flatnonzero(is_code(block.low) | is_code(block.high))):
            return
        coded = np.zeros(block.f.shape, bool)
        for row in rows:
            coded[row] = coded_points(block.f[row].astype(float))
        lost = coded.mean(axis=1) > MOSTLY
        code = "a code for a missing value, such as −9999"
        block.flag("missing-value", f"Most points hold {code}.", coded & lost[:, None])
        coded[lost] = False
        short, long = _by_length(coded)
        block.flag("missing-value", f"A point held {code}, and {_REPLACED}", short, "repair")
        block.flag("gap", f"Many points in a row hold {code}. {_GUESSED}", long)
        block.replace(coded, lost)

    def _zeros(self, block: "_Block") -> None:
        if not (block.low <= 0).any() or not (zeros := block.f == 0).any():
            return
        rows = np.flatnonzero(zeros.any(axis=1) & np.isfinite(block.ranges))
        filled = np.zeros(block.f.shape, bool)
        filled[rows] = filled_zeros(block.f[rows].astype(float), block.ranges[rows])
        if not filled.any():
            return
        short, long = _by_length(filled)
        leading = np.logical_and.accumulate(long, axis=1)
        trailing = np.logical_and.accumulate(long[:, ::-1], axis=1)[:, ::-1]
        padding = leading | trailing
        words = (
            "The values jump to zeros that look like padding, not like a measurement. Taken as "
            "measured, they bend the result near each jump."
        )
        block.flag("zero-padding", words, padding, suggests_window=True)
        words = (
            "The values jump to zeros and back, as if a range had been blanked. Taken as "
            "measured, they bend the result around it. Fill the range, or use a window beside it."
        )
        block.flag("blanked", words, long & ~padding)
        self._mend(block, "dead-point", "A dead point, at exactly zero,", short)

    def _flat_tops(self, block: "_Block") -> None:
        low = self.expected.saturates_low
        limit = block.low if low else block.high
        ties = np.flatnonzero(block.f == limit[:, None]) // self.axis.n
        if not len(rows := np.flatnonzero(np.bincount(ties) > 1)):
            return
        flat = np.zeros(block.f.shape, bool)
        for row in rows:
            flat[row] = flat_top(block.f[row] * (-1.0 if low else 1.0))
        words = (
            f"The values have a flat {'bottom' if low else 'top'}, as saturation or clipping "
            "leaves. What was cut off is unknown, and the result is wrong there and around it. "
            "Measure again within the detector's range, or use a window beside it."
        )
        block.flag("flat-top", words, flat)

    def _spikes(self, block: "_Block") -> None:
        found = spikes(block.f, block.x, block.ranges, self.expected)
        if found is not None:
            lines = found.sum(axis=1) > max(_MANY_SPIKES, _MANY_SHARE * self.axis.n)
            doubtful = could_be_bands(block.f, found, self.expected) | (found & lines[:, None])
            words = (
                "A feature about one point wide may be a spike, or a band that is not resolved. "
                "It was left in, and the result is unsure there. Measure with a finer step."
            )
            block.flag("unresolved", words, doubtful)
            found &= ~doubtful
            self._mend(block, "spike", "What looks like a spike or a dead point", found)
        if (wild := wild_ends(block.f, block.x, block.ranges, self.expected)) is not None:
            self._mend(block, "wild-end", "A wild value at the end of the window", wild)

    def _mend(self, block: "_Block", code: str, what: str, points: Array) -> None:
        if self.keeps:
            block.flag(code, f"{what} {_KEPT}", points)
            return
        words = f"{what} {_REPLACED} If it is real, ask to keep spikes."
        block.flag(code, words, points, "repair")
        block.replace(points)


class _Block:
    """Spectra on the sorted axis as they are being screened. The caller's array is not written."""

    def __init__(self, f: Array, x: Array) -> None:
        self.f, self.x = f, x
        self.changed = False
        self.flags: list[Flag] = []
        self._measure()

    def _measure(self) -> None:
        """Find each row's extremes. They are NaN, which fails any test, if it is not finite."""
        low = self.f.min(axis=1).astype(float)
        high = self.f.max(axis=1).astype(float)
        finite = np.isfinite(low) & np.isfinite(high)
        self.low: Array = np.where(finite, low, np.nan)
        self.high: Array = np.where(finite, high, np.nan)
        self.ranges: Array = self.high - self.low

    def flag(
        self,
        code: str,
        words: str,
        points: Array,
        level: Level = "warning",
        *,
        suggests_window: bool = False,
    ) -> None:
        """Flag the spectra that have any of `points`."""
        rows = np.asarray(points.any(axis=1))
        self.flags.append(Flag(code, words, rows, points, level, suggests_window))

    def replace(self, points: Array, lost: Array | None = None) -> None:
        """Bridge `points`, and make NaN of the rows that are `lost`."""
        rows = np.flatnonzero(points.any(axis=1))
        if not len(rows) and (lost is None or not lost.any()):
            return
        if not self.changed:
            self.f = self.f.astype(np.result_type(self.f, np.float32))
            self.changed = True
        some = self.f[rows]
        bridge(some, self.x, points[rows])
        self.f[rows] = some
        if lost is not None:
            self.f[lost] = np.nan
        self._measure()


def _by_length(points: Array) -> tuple[Array, Array]:
    """Split a mask into its short runs and its long ones."""
    long = np.zeros(points.shape, bool)
    row, start, stop = runs(points)
    for k in np.flatnonzero(stop - start > SHORT):
        long[row[k], start[k] : stop[k]] = True
    return points & ~long, long
