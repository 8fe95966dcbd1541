"""The noise of a spectrum, from its roughness."""

import math

import numpy as np

from .validation import Array


def estimate_noise(f: Array, order: int = 6) -> Array:
    """Estimate the standard deviation of white noise in each spectrum.

    Sixth differences all but cancel any resolved peak, and their median ignores the rest.
    """
    order = min(order, f.shape[-1] - 1)
    rough = np.median(np.abs(np.diff(f, order, axis=-1)), axis=-1)
    return np.asarray(rough / (0.6745 * math.sqrt(math.comb(2 * order, order))))


def white_variance(f: Array) -> Array:
    """Return a column of each row's noise variance, with a floor for the error of the integral."""
    return (estimate_noise(f) ** 2 + (1e-4 * np.ptp(f, axis=1)) ** 2)[:, None]
