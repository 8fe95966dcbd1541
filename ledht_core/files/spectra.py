"""Spectra as read from a file."""

from dataclasses import dataclass

import numpy as np

from ..validation import Array, InputError, check_choice, check_count


@dataclass(frozen=True, eq=False)
class Spectra:
    """Spectra on a shared axis, in the file's own order.

    Attributes
    ----------
    axis : array, shape (N,)
        The file's positions, or 0 … N − 1 if it has none.
    values : array, shape (M, N)
        One spectrum in each row. An empty cell is NaN.
    names : list of str
        One name for each spectrum.
    axis_name : str or None
        The heading of the axis, or None if the file has no axis.
    unit : str or None
        "cm-1", "nm", "um", "eV" or "THz", if the file says so.
    shape : tuple of int
        How the M spectra are arranged: (rows, columns) for an image, otherwise (M,).
    notes : tuple of str
        How the file was understood, in words.
    """

    axis: Array
    values: Array
    names: list[str]
    axis_name: str | None = None
    unit: str | None = None
    shape: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", self.shape or (len(self.values),))

    @property
    def positions(self) -> Array | None:
        """The axis, or None if the file has none."""
        return None if self.axis_name is None else self.axis


@dataclass(frozen=True, kw_only=True)
class Options:
    """Corrections to how a file is understood. `read_spectra` describes them."""

    layout: str | None = None
    axis_column: int | str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dataset: str | None = None

    def __post_init__(self) -> None:
        if self.layout is not None:
            check_choice("layout", self.layout, ("columns", "rows"))
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ","; got {self.decimal!r:.60}.')
        if self.axis_column not in (None, "none"):
            check_count('axis_column, unless it is "none",', self.axis_column, 0, 10**6)


def check_size(what: str, size: int, limit: int) -> None:
    """Refuse `size` bytes if that is past the limit."""
    if size > limit:
        raise InputError(f"{what} {size / 2**20:,.0f} MB, past the limit of {limit // 2**20:,} MB.")


def looks_like_axis(values: Array) -> bool:
    """Whether `values` rise or fall steadily."""
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    return bool(np.quantile(np.abs(steps), 0.95) <= 30 * np.median(np.abs(steps)))


def numbered(count: int) -> list[str]:
    """Return names for spectra that have none."""
    return [f"spectrum {k + 1}" for k in range(count)]
