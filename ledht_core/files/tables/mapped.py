"""Tables in which each spectrum comes with its position, as LabSpec and WiRE export maps."""

import numpy as np

from ...base.spectra import Numbered, Spectra
from ...base.validation import Array, InputError
from ..labels.axes import with_unit
from ..maps import arrange
from ..options import looks_like_axis
from .headings import Headings
from .table import Table

#: A position has x, y and perhaps z.
_MOST_COORDINATES = 3
#: Fewer points than this do not show an axis.
_FEWEST_POINTS = 4
#: The share of an axis's steps that go one way. The rest may be seams.
_STEADY = 0.95


def wide_map(table: Table) -> Spectra | None:
    """Read rows of two or three coordinates and a spectrum, under a row that is only the axis."""
    numbers = table.numbers
    width = numbers.shape[1]
    top = numbers[0]
    body = numbers[1:]
    if table.above and table.above[-1].filled > max(4, width / 2):  # "X, Y, 1000, 1005 …"
        above = np.pad(table.above[-1].numbers, (0, table.columns[-1] + 1), constant_values=np.nan)
        top = above[table.columns]
        body = numbers
    known = np.flatnonzero(~np.isnan(top))
    count = width - len(known)
    if not 2 <= count <= _MOST_COORDINATES or len(known) <= _FEWEST_POINTS or not len(body):
        return None
    # The axis stands over the spectra, unless the empty cells before it were lost.
    if not (known[0] == count or known[-1] == len(known) - 1) or np.isnan(body[:, :count]).any():
        return None
    x = top[known]
    steps = np.diff(x)
    if max(np.mean(steps > 0), np.mean(steps < 0)) < _STEADY or np.isnan(body[0]).any():
        return None
    if known[0] != count and looks_like_axis(numbers[:, 0]):
        return None
    found = arrange(Spectra(x, body[:, count:], Numbered(len(body)), "x"), body[:, :count])
    # A third coordinate that fits no grid is a spectrum's first point, whose position is missing.
    return None if count == _MOST_COORDINATES and len(found.shape) == 1 else found


def long_map(table: Table, headings: Headings) -> Spectra | None:
    """Read spectra that follow one another: any coordinates, then the axis, then the values."""
    numbers = table.numbers
    if not 2 <= numbers.shape[1] <= _MOST_COORDINATES + 2:
        return None
    x = numbers[:, -2]
    again = np.flatnonzero(x == x[0])
    points = int(again[1]) if len(again) > 1 else 0
    if points < _FEWEST_POINTS or not looks_like_axis(x[:points]):
        return None
    whole = len(x) - len(x) % points
    blocks = numbers[:whole].reshape(-1, points, numbers.shape[1])
    places: Array = blocks[:, 0, :-2]
    if (blocks[:, :, -2] != x[:points]).any() or (blocks[:, :, :-2] != places[:, None]).any():
        return None
    if whole < len(x):
        if len(blocks) < 2:
            return None
        raise InputError(f"Its last spectrum has {len(x) - whole:,} of the {points:,} points.")
    labels = table.labels[::points]
    names = labels if all(labels) and len(set(labels)) == len(labels) else Numbered(len(blocks))
    heading = headings.names[-2] or "x"
    note = f"It holds {len(blocks):,} spectra, one below another."
    values = blocks[:, :, -1].copy()
    spectra = Spectra(x[:points].copy(), values, names, heading, notes=(note,))
    return arrange(with_unit(spectra, heading), places)
