"""Raw counts: their means, a region of them, and those that are not above zero."""

import re

import numpy as np

from ...base.stack import Stack
from ...base.validation import Array, InputError, describe_bad

#: With this many spectra, a cosmic ray stands out from the others at its point.
ENOUGH_TO_COMPARE = 16
#: It is cut down to this many times their spread above the usual counts.
SPREADS = 3
#: One index or range of a region: "70", "68:75", "3:" or ":".
_RANGE = re.compile(r"\s*(?P<start>\d{,9})\s*(?P<colon>:?)\s*(?P<stop>\d{,9})\s*")


def mean_spectrum(name: str, rows: Array, *, spikes: bool = False) -> Array:
    """Return the mean of finite rows. With `spikes`, cosmic rays are first cut down.

    >>> mean_spectrum("dark", np.array([[1, 2], [3, 6]]))
    array([2., 4.])
    """
    bad = ~np.isfinite(rows).all(axis=-1)
    if bad.any():
        raise InputError(f"Cannot use the {name}: {describe_bad(rows, bad)} (counting from 0).")
    if spikes and len(rows) >= ENOUGH_TO_COMPARE:
        low, high = np.quantile(rows, [0.1, 0.9], axis=0)
        rows = np.minimum(rows, high + SPREADS * (high - low))
    return np.asarray(rows.mean(axis=0, dtype=float))


def _indices(text: str, size: int) -> range:
    """Return the indices that one part of a region names. There are none if it is wrong."""
    found = _RANGE.fullmatch(text)
    if found is None:
        return range(0)
    if found["colon"]:
        indices = range(int(found["start"] or 0), int(found["stop"] or size))
    elif found["start"] and not found["stop"]:
        indices = range(int(found["start"]), int(found["start"]) + 1)
    else:
        return range(0)
    return indices if indices.stop <= size else range(0)


def region(stack: Stack, text: str) -> Array:
    """Return the mean of each row that `text` picks: "70,3:" is row 70 from column 3 on."""
    parts = text.split(",")
    picked = [_indices(part, size) for part, size in zip(parts, stack.shape, strict=False)]
    if len(picked) < len(parts) or not all(picked):
        raise InputError(
            f"The reference region {text!r:.40} picks no part of spectra arranged as "
            f'{" × ".join(map(str, stack.shape)) or 1}. Count from 0: "70" is a row, '
            '"68:75" is seven rows, and "70,3:" is row 70 from column 3 on.'
        )
    picked += [range(size) for size in stack.shape[len(picked) :]]
    numbers = np.ravel_multi_index(np.ix_(*picked), stack.shape).reshape(-1, len(picked[-1]))
    runs = (stack.rows(slice(run[0], run[-1] + 1)) for run in numbers)
    return np.array([mean_spectrum("reference region", rows) for rows in runs])


def repair(rows: Array, x: Array) -> Array | None:
    """Replace values of zero or less from their neighbours, in place, and return where, if any.

    A row in which most are bad has nothing to be repaired from, and becomes NaN.

    >>> rows = np.array([[1.0, -5, 3]])
    >>> repair(rows, np.arange(3)), rows
    (array([[False,  True, False]]), array([[1., 2., 3.]]))
    """
    faulty = np.flatnonzero(rows.min(axis=1) <= 0)
    if not len(faulty):
        return None
    repaired = np.zeros(rows.shape, bool)
    for index in faulty:
        row = rows[index]
        good = row > 0
        if good.mean() < 0.5 or not np.isfinite(row).all():
            row[:] = np.nan
        else:
            row[~good] = np.interp(x[~good], x[good], row[good])
            repaired[index] = ~good
    return repaired
