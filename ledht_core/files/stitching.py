"""Mending an axis that repeats a value, or that doubles back where two ranges were joined."""

import math
from dataclasses import replace

import numpy as np

from ..base.axis import Axis, check_length
from ..base.spectra import Spectra
from ..base.validation import Array, InputError
from .notices import Notice
from .options import check_values

#: With a larger share of repeats it is several scans, or an axis that was rounded too far.
_MOST_REPEATS = 0.25
#: No instrument joins more ranges than this, nor shorter ones.
_MOST_SEAMS = 100
_SHORTEST_RANGE = 4
#: Beside a true seam the steps are usual ones. Beside a mistyped value one is this much longer.
_ODD_STEP = 1.5


def merge_repeats(spectra: Spectra) -> Spectra:
    """Average what was measured twice, and say so. The axis that is returned is a valid one."""
    x = spectra.axis
    check_length(len(x))
    if not np.isfinite(x).all():
        Axis(x)
    seams = _find_seams(x)
    repeats = len(x) - len(np.unique(x))
    if not (seams or repeats):
        return spectra
    check_values(math.prod(spectra.values.shape))
    values = np.asarray(spectra.values, float)
    if seams:
        x, values = _stitch(x, values, seams)
        places = ", ".join(f"{spectra.axis[seam]:.6g}" for seam in seams[:5])
        note = Notice("merged", f"Ranges that overlap, from {places}, are merged by averaging.")
        return merge_repeats(replace(spectra, axis=x, values=values, notes=(*spectra.notes, note)))
    _, first, group, counts = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    example = f"{x[first[np.argmax(counts)]]:.10g}"
    if repeats > _MOST_REPEATS * len(x):
        raise InputError(
            f"The axis repeats the value {example}, and {repeats:,} of its {len(x):,} points are "
            "repeats. Does it hold several scans, or have too few digits?"
        )
    sums = np.add.reduceat(values[:, np.argsort(group)], np.cumsum(counts) - counts, axis=1)
    order = np.argsort(first)
    note = Notice(
        "merged", f"{repeats:,} repeated axis value(s), such as {example}, are merged by averaging."
    )
    merged = (sums / counts)[:, order]
    return replace(spectra, axis=x[first[order]], values=merged, notes=(*spectra.notes, note))


def _find_seams(x: Array) -> list[int]:
    """Return where each new range begins, if the axis is a few ranges that each lead further.

    A shuffled axis is not, nor one with a mistyped value, whose steps beside the turn are odd.
    """
    rising = x * np.sign(np.median(np.diff(x)))
    steps = np.diff(rising)
    seams = np.flatnonzero(steps < 0) + 1
    ranges = np.split(rising, seams) if len(seams) <= _MOST_SEAMS else []
    for seam, before, after in zip(seams, ranges, ranges[1:], strict=False):
        leads_further = after[0] > before[0] and after[-1] > before[-1]
        if min(len(before), len(after)) < _SHORTEST_RANGE or not leads_further:
            return []
        usual_before = np.diff(before[-_SHORTEST_RANGE:-1]).max()
        usual_after = np.diff(after[1:_SHORTEST_RANGE]).max()
        if steps[seam - 2] > _ODD_STEP * usual_before or steps[seam] > _ODD_STEP * usual_after:
            return []
    return seams.tolist() if ranges else []


def _stitch(x: Array, values: Array, seams: list[int]) -> tuple[Array, Array]:
    """Keep the earlier range's points in each overlap, averaged with the later one's values."""
    rising = x * np.sign(x[-1] - x[0])
    values = values.copy()
    keep = np.ones(len(x), bool)
    for start, end in zip(seams, [*seams[1:], len(x)], strict=True):
        shared = np.flatnonzero(keep[:start] & (rising[:start] >= rising[start]))
        place = np.interp(rising[shared], rising[start:end], np.arange(start, end))
        low = np.floor(place).astype(int)
        high = np.ceil(place).astype(int)
        weight = place - low
        later = (1 - weight) * values[:, low] + weight * values[:, high]
        values[:, shared] = (values[:, shared] + later) / 2
        keep[start:end] = rising[start:end] > rising[start - 1]
    return x[keep], values[:, keep]
