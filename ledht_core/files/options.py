"""What all readers share: a user's corrections, the size limits, and what an axis looks like."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.validation import Array, InputError, check_choice, check_count

#: For reading spectra into memory. An image that is streamed has no limit.
MAX_BYTES = 2**30
#: Fewer values than this may rise or fall by chance.
CONVINCING = 8
#: The share of an axis's points that may repeat their neighbour.
_REPEATS = 0.02
#: An axis's long steps are at most this many times its usual one. A steep spectrum's are more.
_STEP_SPREAD = 30


@dataclass(frozen=True, kw_only=True)
class Options:
    """Corrections to how a file is understood. `read_spectra` describes them."""

    layout: str | None = None
    axis_column: int | str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dataset: str | None = None
    columns: Sequence[int | str] | None = None

    def __post_init__(self) -> None:
        if self.layout is not None:
            check_choice("layout", self.layout, ("columns", "rows"))
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ","; got {self.decimal!r:.60}.')
        if self.axis_column not in (None, "none"):
            check_count('axis_column, unless it is "none",', self.axis_column, 0, 10**6)
        if self.columns is not None:
            listed = np.iterable(self.columns) and not isinstance(self.columns, str)
            columns = tuple(self.columns) if listed else (self.columns,)
            for column in columns:
                if not isinstance(column, str):
                    check_count("A column, unless it is a name,", column, 0, 10**9)
            object.__setattr__(self, "columns", columns or None)


def check_size(what: str, size: int, limit: int) -> None:
    """Refuse `size` bytes if that is past the limit."""
    if size > limit:
        raise InputError(f"{what} {size / 2**20:,.0f} MB, past the limit of {limit // 2**20:,} MB.")


def check_values(count: int) -> None:
    """Refuse to hold `count` numbers in memory if that is past the limit."""
    check_size("Its spectra take", 8 * count, MAX_BYTES)


def is_even(values: Array) -> bool:
    """Whether `values` go in about equal steps."""
    return bool(np.allclose(np.diff(values), values[1] - values[0], rtol=0.2, atol=0))


def is_counter(values: Array) -> bool:
    """Whether `values` count from 0 or from 1."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def looks_like_axis(values: Array) -> bool:
    """Whether `values` rise or fall steadily, but for a rare repeat."""
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    if not ((steps >= 0).all() or (steps <= 0).all()) or np.mean(steps == 0) > _REPEATS:
        return False
    return bool(np.quantile(np.abs(steps), 0.95) <= _STEP_SPREAD * np.median(np.abs(steps)))
