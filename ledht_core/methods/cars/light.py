"""Where a window has light enough."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.noise import estimate_noise, roughness
from ...base.validation import Array
from .window import NOISE_ORDER

#: Light is judged by medians over this many points, so a shorter window counts as lit.
RUN = 31
FEWEST_POINTS = 64
#: Light fails where the relative noise of √R passes the first, or the second if the source is dim.
NOISY = 0.25
DIM_AND_NOISY = 0.02
#: A source is dim below this share of its peak, which is this quantile of its counts.
DIM = 1e-3
PEAK = 0.98
#: Points stay lit up to this many times the noise of the best quarter of the window.
WORSE_THAN_THE_BEST = 3
#: With no reference, counts show light above this many times their noise.
CLEAR = 5
#: A dark end that is a smaller share of the window than this does the network no harm.
SHORT_END = 0.04
#: The filter that blocks the probe opens below this Raman shift, and within this range, in cm⁻¹.
FILTER_BELOW = 700
FILTER_RISE = 250


def runs_of(mask: Array) -> list[tuple[int, int]]:
    """Return the start and stop of each run of true values.

    >>> runs_of(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))


def _running_median(values: Array) -> Array:
    padded = np.pad(values, RUN // 2, mode="reflect")
    return np.asarray(np.median(sliding_window_view(padded, RUN), axis=1))


def lit_by_reference(counts: Array, reference: Array) -> Array:
    """Return which points have light enough, from some finite rows on the sorted axis."""
    n = len(reference)
    if n < FEWEST_POINTS or not len(counts):
        return np.ones(n, bool)
    ratios = counts / reference
    amplitude = np.sign(ratios) * np.sqrt(np.abs(ratios))
    noise = _running_median(np.median(roughness(amplitude, NOISE_ORDER, np.arange(n)), axis=0))
    noise /= max(np.median(np.abs(amplitude)), np.finfo(float).tiny)
    dim = _running_median(reference) < DIM * np.quantile(reference, PEAK)
    limit = np.where(dim, DIM_AND_NOISY, NOISY)
    # Spectra that are noisy everywhere have no better part to be cut down to.
    limit = np.maximum(limit, WORSE_THAN_THE_BEST * np.quantile(noise, 0.25))
    lit = _running_median(noise <= limit) > 0.5
    return lit if lit.sum() >= RUN else np.ones(n, bool)


def lit_without_reference(counts: Array, shifts: Array | None) -> Array:
    """Return which points lie between the first light and the last, in any of some finite rows.

    A band can shine where the background is zero, so nothing between them is left out.
    """
    n = counts.shape[1]
    lit = np.ones(n, bool)
    if n < FEWEST_POINTS or not len(counts):
        return lit
    brightest = counts.max(axis=0)
    quarters = np.array_split(counts, 4, axis=1)
    noise = min(np.median(estimate_noise(quarter)) for quarter in quarters)
    shining = np.flatnonzero(brightest > max(CLEAR * noise, DIM * np.quantile(brightest, PEAK)))
    if len(shining) < RUN:
        return lit
    first = shining[0]
    last = shining[-1]
    if shifts is not None and first > 0 and shifts[first] < FILTER_BELOW:
        # The filter's edge is as sharp as a band, so the window begins near its top.
        rising = brightest[first : np.searchsorted(shifts, shifts[first] + FILTER_RISE)]
        lit[: first + np.argmax(rising > rising.max() / 2)] = False
    elif first > SHORT_END * n:
        lit[:first] = False
    if n - last > SHORT_END * n:
        lit[last + 1 :] = False
    return lit if lit.sum() >= RUN else np.ones(n, bool)
