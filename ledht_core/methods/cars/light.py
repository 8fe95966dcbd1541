"""Where a window has light enough."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base.noise import roughness
from ...base.validation import Array
from .window import NOISE_ORDER, ZONES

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
#: Noise alone leaves half of the counts above zero. With less than this share there is no light.
POSITIVE = 0.3
#: A dark end that is a smaller share of the window than this does the network no harm.
SHORT_END = 0.04
#: A window that begins below the first of these Raman shifts, in cm⁻¹, may hold the edge of a
#: filter that opens below the second. It lets less than this share of the light through.
FILTER = (300, 750)
BLOCKED = 0.03
#: It is open where the counts reach this share of their highest.
OPEN = 0.8


def runs_of(mask: Array) -> list[tuple[int, int]]:
    """Return the start and stop of each run of true values.

    >>> runs_of(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))


def has_light(counts: Array) -> Array:
    """Return which rows have anything to retrieve, even if their background falls to zero."""
    return np.asarray(np.count_nonzero(counts > 0, axis=1) > POSITIVE * counts.shape[1])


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
    zones = np.array_split(roughness(counts, NOISE_ORDER), min(ZONES, n // RUN), axis=1)
    noise = min(np.median(zone) for zone in zones)
    shining = np.flatnonzero(brightest > max(CLEAR * noise, DIM * np.quantile(brightest, PEAK)))
    if len(shining) < RUN:
        return lit
    first = shining[0]
    last = shining[-1]
    if first > SHORT_END * n:
        lit[:first] = False
    if shifts is not None:
        lit[: _filter_edge(counts.mean(axis=0), shifts)] = False
    if n - last > SHORT_END * n:
        lit[last + 1 :] = False
    return lit if lit.sum() >= RUN else np.ones(n, bool)


def _filter_edge(counts: Array, shifts: Array) -> int:
    """Return the point at which the filter that blocks the probe is open, or else zero.

    Its edge is as sharp as a band, so the window must begin there.
    """
    if shifts[0] > FILTER[0]:
        return 0
    near = counts[shifts < FILTER[1]]
    opened = int(np.argmax(near > OPEN * near.max()))
    is_blocked = opened > 0 and np.median(near[:opened]) < BLOCKED * near.max()
    return opened if is_blocked else 0
