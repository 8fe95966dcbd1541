"""The noise of a spectrum, from its roughness.

High differences all but cancel any resolved band, and a median ignores what is left of it.
"""

import math

import numpy as np

from .validation import Array

#: The median of |z| for a standard normal z.
MEDIAN_SIZE = 0.6745
#: Differences of this order leave under 1e-3 of a band that is four points wide.
ORDER = 6
#: The error of integrating between the points, as a share of a spectrum's range.
_INTEGRATION_ERROR = 1e-4


def roughness(f: Array, order: int = ORDER, places: Array | None = None) -> Array:
    """Return the size of differences along the last axis, scaled so that their median is σ.

    There are `order` fewer than points. With `places`, which are indices in any shape, there is
    one centred on each place instead.
    """
    order = min(order, f.shape[-1] - 1)
    differences = np.diff(f, order, axis=-1)
    if places is not None:
        first = (places - order // 2).clip(0, differences.shape[-1] - 1)
        differences = differences.take(first, axis=-1)
    # The squares of a difference's binomial coefficients sum to this.
    variance_gain = math.comb(2 * order, order)
    return np.abs(differences) / (MEDIAN_SIZE * math.sqrt(variance_gain))


def estimate_noise(f: Array, order: int = ORDER) -> Array:
    """Return the standard deviation of white noise in each spectrum."""
    return np.asarray(np.median(roughness(f, order), axis=-1))


def local_noise(f: Array, points: int = 25) -> Array:
    """Return the standard deviation of white noise about each point, from so many `points`."""
    from scipy.ndimage import uniform_filter1d  # noqa: PLC0415 (slow to import)

    padded = np.pad(f, [(0, 0), (ORDER // 2, ORDER // 2)], "reflect", reflect_type="odd")
    mean_size = math.sqrt(2 / math.pi)  # The mean of |z| for a standard normal z.
    return np.asarray(uniform_filter1d(roughness(padded), points) * MEDIAN_SIZE / mean_size)


def white_variance(f: Array) -> Array:
    """Return a column of each row's noise variance, with a floor for the error of the integral."""
    floor = _INTEGRATION_ERROR * np.ptp(f, axis=1)
    return (estimate_noise(f) ** 2 + floor**2)[:, None]
