"""Raw counts: their means, their noise, their faults, and where there is light enough."""

import math
import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.stack import Stack
from ...base.validation import Array, InputError, describe_bad

#: Light fails where the noise of √R passes the first, or the second if the reference is `DIM`.
NOISY, DIM_AND_NOISY, DIM = 0.25, 0.02, 1e-3


def mean_spectrum(name: str, rows: Array, *, spikes: bool = False) -> Array:
    """Return the mean of finite rows. With `spikes`, cosmic rays are first cut down."""
    if (bad := ~np.isfinite(rows).all(axis=-1)).any():
        raise InputError(f"Cannot use the {name}: {describe_bad(rows, bad)} (counting from 0).")
    if spikes and len(rows) >= 16:
        low, high = np.quantile(rows, [0.1, 0.9], axis=0)
        rows = np.minimum(rows, high + 3 * (high - low))
    return np.asarray(rows.mean(axis=0, dtype=float))


def region(stack: Stack, text: str) -> Array:
    """Return the spectra that `text` picks, as NumPy would: "70,3:" is row 70 from column 3."""
    parts = [re.fullmatch(r"\s*(\d{,9})\s*(:?)\s*(\d{,9})\s*", part) for part in text.split(",")]
    picked = []
    for part, size in zip(parts, stack.shape, strict=False):
        if part and (part[2] or (part[1] and not part[3])):
            start = int(part[1] or 0)
            stop = int(part[3] or size) if part[2] else start + 1
            picked += [np.arange(start, stop)] if start < stop <= size else []
    if len(picked) < len(parts):
        raise InputError(
            f"The reference region {text!r:.40} picks no part of spectra arranged as "
            f'{" × ".join(map(str, stack.shape)) or 1}. Count from 0: "70" is a row, '
            '"68:75" is seven rows, and "70,3:" is row 70 from column 3 on.'
        )
    picked += [np.arange(size) for size in stack.shape[len(picked) :]]
    runs = np.ravel_multi_index(np.ix_(*picked), stack.shape).reshape(-1, len(picked[-1]))
    name = "reference region"
    return np.array([mean_spectrum(name, stack.rows(slice(r[0], r[-1] + 1))) for r in runs])


def repair(rows: Array, x: Array) -> int:
    """Replace values of zero or less from their neighbours, in place, and count them.

    A row in which most are bad has nothing to be repaired from, and becomes NaN.
    """
    repaired = 0
    for index in np.flatnonzero(rows.min(axis=1) <= 0):
        row = rows[index]
        good = row > 0
        if good.mean() < 0.5 or not np.isfinite(row).all():
            row[:] = np.nan
        else:
            row[~good] = np.interp(x[~good], x[good], row[good])
            repaired += int(np.sum(~good))
    return repaired


def roughness(rows: Array, places: Array) -> Array:
    """Return fourth differences about `places`, scaled so that their median is the noise's σ."""
    order = min(4, rows.shape[1] - 1)
    places = (places - order // 2).clip(0, rows.shape[1] - order - 1)
    rough = np.abs(np.diff(rows, order).take(places, axis=1))
    return rough / (0.6745 * math.sqrt(math.comb(2 * order, order)))


def lit_points(ratios: Array, reference: Array) -> Array:
    """Return which points have light enough, from some finite rows of R on the sorted axis."""
    n = len(reference)
    if n < 64 or not len(ratios):
        return np.ones(n, bool)
    amplitude = np.sign(ratios) * np.sqrt(np.abs(ratios))
    noise = _running_median(np.median(roughness(amplitude, np.arange(n)), axis=0))
    noise /= max(np.median(np.abs(amplitude)), 1e-300)
    dim = _running_median(reference) < DIM * np.quantile(reference, 0.98)
    # Spectra that are noisy everywhere have no better part to be cut down to.
    limit = np.maximum(np.where(dim, DIM_AND_NOISY, NOISY), 3 * np.quantile(noise, 0.25))
    return _running_median(noise <= limit) > 0.5


def _running_median(values: Array) -> Array:
    return np.median(sliding_window_view(np.pad(values, 15, mode="reflect"), 31), axis=1)


def runs_of(mask: Array) -> list[tuple[int, int]]:
    """Return the start and stop of each run of true values."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))
