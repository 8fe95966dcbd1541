"""Slow trends in a retrieved CARS spectrum, which an imperfect reference leaves behind.

The corrections follow Camp, Lee and Cicerone, J. Raman Spectrosc. 47, 408 (2016). Both trends
are slow, so they are found on fifty bins and for a whole stack at once.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import savgol_filter

from ...base.binning import run_means
from ...base.classical import fourier
from ...base.validation import Array, InputError
from .smoothing import smooth

BINS = 50
FEWEST_POINTS = 16
#: The weight of a point above the baseline, against one below it.
ASYMMETRY = 1e-3
#: The scale's trend is a parabola, fitted over this share of the window about each point.
TREND_SHARE = 0.6
#: A stiffness is stated for this many points, so that it means the same on any axis.
NOMINAL_POINTS = 100


class Trends:
    """Finds trends in spectra of `n` points.

    `spread` interpolates them from bins to points, and `transformed` is its Hilbert transform.
    """

    def __init__(self, n: int) -> None:
        if n < FEWEST_POINTS:
            raise InputError(
                f"Phase and scale correction need {FEWEST_POINTS} points or more; got {n}."
            )
        bins = min(BINS, n)
        edges = np.linspace(0, n, bins + 1).round().astype(int)
        self._starts = edges[:-1]
        middles = self._starts + (np.diff(edges) - 1) / 2
        self.spread: Array = CubicSpline(middles, np.eye(bins), axis=1, bc_type="natural")(range(n))
        # A baseline is no sum of peaks, and carries on past the edges as padding assumes.
        self.transformed = fourier(self.spread, pad=1)
        odd_length = int(TREND_SHARE * bins) // 2 * 2 + 1
        self._smooth = savgol_filter(np.eye(bins), odd_length, polyorder=2) @ self.spread

    def baseline(self, phase: Array, stiffness: float) -> Array:
        """Return, on the bins, a slow curve under each row.

        `stiffness` is the weight that second differences would have on a hundred points.
        """
        binned = run_means(phase, self._starts)
        return asymmetric_least_squares(binned, stiffness * (binned.shape[1] / NOMINAL_POINTS) ** 4)

    def level(self, real: Array) -> Array:
        """Return each row's Savitzky–Golay trend."""
        return np.asarray(run_means(real, self._starts) @ self._smooth)


def asymmetric_least_squares(y: Array, stiffness: float, iterations: int = 20) -> Array:
    """Return the baseline of each row, by Eilers and Boelens's method with second differences."""
    baseline = np.full(y.shape, np.nan)
    active = np.flatnonzero(np.isfinite(y).all(axis=1))
    y = y[active]
    weights = np.ones(y.shape)
    for _ in range(iterations):
        if not len(active):
            break
        fitted = smooth(y, weights, stiffness)
        baseline[active] = fitted
        updated = np.where(y > fitted, ASYMMETRY, 1 - ASYMMETRY)
        moving = (updated != weights).any(axis=1)
        active = active[moving]
        y = y[moving]
        weights = updated[moving]
    return baseline
