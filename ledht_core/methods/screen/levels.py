"""Flat tops, which a saturated detector leaves, told from those that rounding leaves."""

import numpy as np

from ...base.tally import runs
from ...base.validation import Array

#: Rounding flattens a round top too, which then falls by four digits at twice its width.
_FALL_IN_DIGITS = 10
#: Two points are equal by chance, or by symmetry, unless the next differ by this many digits.
_UNEQUAL_IN_DIGITS = 1000
#: A signal with fewer levels than this was drawn so, as a box or a step is.
_FEWEST_LEVELS = 8
#: A smooth signal may settle on its limit, as tanh does. It then falls by less than this share.
_FALL_IN_RANGE = 1e-3
#: Numbers with more significant digits than this are taken as not rounded.
_MOST_DIGITS = 6


def smallest_step(spectrum: Array) -> float:
    """Return the least difference between two values, which is no less than their last digit."""
    steps = np.diff(np.unique(spectrum))
    return float(steps.min()) if len(steps) else 0.0


def flat_top(spectrum: Array) -> Array:
    """Return the points at which one spectrum is cut off at its highest value."""
    top, n = spectrum.max(), len(spectrum)
    at_top = spectrum == top
    if len(np.unique(spectrum)) < _FEWEST_LEVELS:
        return np.zeros(n, bool)
    digit = max(smallest_step(spectrum), _last_decimal(spectrum, top))
    needed = max(_FALL_IN_DIGITS * digit, _FALL_IN_RANGE * np.ptp(spectrum))
    _, starts, stops = runs(at_top[None])
    for start, stop in zip(starts, stops, strict=True):
        reach = max(1, (stop - start) // 2)
        around = spectrum[max(start - reach, 0) : stop + reach]
        lopsided = len(around) == 4 and abs(around[0] - around[-1]) > max(
            _UNEQUAL_IN_DIGITS * digit, needed
        )
        if (stop - start > 2 or (stop - start == 2 and lopsided)) and top - around.min() > needed:
            return np.asarray(at_top)
    return np.zeros(n, bool)


def _last_decimal(spectrum: Array, top: float) -> float:
    """Return the last digit of the values next below the top, or zero if they have many."""
    near = np.unique(spectrum[spectrum < top])[-_FEWEST_LEVELS:]
    size = np.abs(near).max()
    first = np.floor(np.log10(size)) if size > 0 else 0
    # A table with a fixed number of figures has a finer last digit below each power of ten.
    near = near[np.abs(near) >= 10.0**first] if size > 0 else near
    for digit in 10.0 ** (first - np.arange(_MOST_DIGITS)):
        if np.allclose(near / digit, np.round(near / digit), rtol=1e-6, atol=0):
            return float(digit)
    return 0.0
