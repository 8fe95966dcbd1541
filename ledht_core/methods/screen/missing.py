"""Values that were never measured: codes that stand for none, and zeros that fill a range."""

import numpy as np

from ...base.tally import runs
from ...base.validation import Array
from .bridging import SHORT
from .levels import smallest_step

#: What instruments, spectral libraries and GIS formats write for a missing value.
CODES = np.array([
    -1, -9.999, -99, -99.9, -99.99, -999, -999.25, -999.9, -999.99, -999.999, -9999, -9999.9,
    -9999.99, -99_999, -999_999, -9_999_999, -32_767, -32_768, -(2**31), 999, 999.9, 9999, 99_999,
    999_999, 9_999_999,
])  # fmt: skip
#: Other codes lie near the limit of a float, as −1.23e34 and 9.97e36 do, or are 1e20.
_HUGE = 1e19
#: A code may have been stored in single precision.
_ROUNDING = 1e-7
#: A code stands this many ranges of the other values away from them. A small one, such as −1,
#: could be a measurement, and must stand further.
_APART, _APART_IF_SMALL, _SMALL = 0.25, 0.8, 500
#: A spectrum that holds nothing but a code this low is missing. Others may be a true constant.
_NEVER_A_LEVEL = -500

#: Zeros are filling if the measurement jumps to them by this many of its own steps there,
_JUMP_IN_STEPS = 6
#: (at an end, where a band that dies away would have to arrive smoothly, by this many)
_JUMP_AT_END = 2.5
#: by this many of its last digit, since rounding also gives zeros,
_JUMP_IN_DIGITS = 10
#: and by this share of its range, below which the result does not move.
_JUMP_IN_RANGE = 1e-3
#: Noise below this share of the range is a table's rounding, which may well end in zeros.
_NOISE_IN_RANGE = 1e-4
#: How many points show a spectrum's own steps beside a run of zeros.
_BESIDE = 6


def is_code(values: Array) -> Array:
    """Return which values could stand for a missing one."""
    listed = (np.abs(values[..., None] / CODES - 1) < _ROUNDING).any(axis=-1)
    return np.asarray(listed | (np.abs(values) > _HUGE))


def coded_points(spectrum: Array) -> Array:
    """Return which points of one spectrum hold a code."""
    candidates = is_code(spectrum)
    if candidates.all():
        return spectrum == spectrum[0] if _is_all_missing(spectrum) else ~candidates
    rest = spectrum[~candidates]
    if np.ptp(rest) == 0:
        return candidates & (np.abs(spectrum) > _SMALL)
    distance = np.maximum(rest.min() - spectrum, spectrum - rest.max()) / np.ptp(rest)
    needed = np.where(np.abs(spectrum) > _SMALL, _APART, _APART_IF_SMALL)
    # However great the range, counts never come near a code such as −999.
    negative = (spectrum < _NEVER_A_LEVEL) & (rest.min() > spectrum / 10)
    coded = candidates & ((distance > needed) | negative)
    # Values that differ are a measurement in a very small unit, however large they are.
    return coded if len(np.unique(spectrum[coded])) <= 3 else np.zeros_like(coded)


def _is_all_missing(spectrum: Array) -> bool:
    return bool(np.ptp(spectrum) == 0 and (spectrum[0] < _NEVER_A_LEVEL or spectrum[0] > _HUGE))


def filled_zeros(f: Array, ranges: Array) -> Array:
    """Return the mask of zeros that the rows of `f` jump to, as no measurement would."""
    n = f.shape[1]
    row, start, stop = runs(f == 0)
    at_end = (start == 0) | (stop == n)
    padding = at_end & (stop - start > SHORT)
    jumps = np.full(len(row), np.inf)
    abrupt = stop - start < n
    stopped = np.zeros(len(row), bool)
    for edge, outwards in ((start - 1, -1), (stop, 1)):
        exists = (edge >= 0) & (edge < n)
        beside = f[row[:, None], (edge[:, None] + outwards * np.arange(_BESIDE)).clip(0, n - 1)]
        jump = np.abs(beside[:, 0])
        # A step to the next run of zeros is not one of the spectrum's own.
        measured = (beside[:, 1:] != 0) & (beside[:, :-1] != 0)
        steps = np.abs(np.diff(beside, axis=1), where=measured, out=np.zeros(measured.shape))
        typical = np.where(
            padding, _JUMP_AT_END * steps[:, :2].max(axis=1), _JUMP_IN_STEPS * steps.max(axis=1)
        )
        # Noise that stops dead at an end is padded too, however small the jump.
        slopes = np.sign(np.diff(beside, axis=1))
        turns = (slopes[:, 1:] * slopes[:, :-1] < 0).sum(axis=1) > 1
        noisy = at_end & (stop - start > _BESIDE) & measured.all(axis=1) & turns
        visible = np.abs(beside).max(axis=1) > _NOISE_IN_RANGE * ranges[row]
        stopped |= noisy & visible & exists
        steep = measured[:, :2].all(axis=1) & steps.any(axis=1) & (jump > typical)
        abrupt &= steep | ~exists
        jumps = np.where(exists, np.minimum(jumps, jump), jumps)
    abrupt &= jumps > _JUMP_IN_RANGE * ranges[row]
    # Zeros elsewhere show that noise was clipped or rounded, which accounts for those at the ends.
    abrupt |= stopped & ~np.isin(row, row[~at_end])
    filled = np.zeros(f.shape, bool)
    for k in np.flatnonzero(abrupt):
        if jumps[k] > _JUMP_IN_DIGITS * smallest_step(f[row[k]]):
            filled[row[k], start[k] : stop[k]] = True
    return filled
