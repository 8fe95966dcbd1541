"""Slow trends in a retrieved CARS spectrum, which an imperfect reference leaves behind.

The corrections follow Camp, Lee and Cicerone, J. Raman Spectrosc. 47, 408 (2016). Both trends
are slow, so they are found on fifty bins and for a whole stack at once.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import solveh_banded
from scipy.signal import savgol_filter

from ...base.validation import Array, InputError

BINS = 50
ASYMMETRY = 1e-3


class Trends:
    """Finds trends in spectra of `n` points. `spread` interpolates them from bins to points."""

    def __init__(self, n: int) -> None:
        if n < 16:
            raise InputError(f"Phase and scale correction need 16 points or more; got {n}.")
        bins = min(BINS, n)
        edges = np.linspace(0, n, bins + 1).round().astype(int)
        self._starts, self._sizes = edges[:-1], np.diff(edges)
        middles = self._starts + (self._sizes - 1) / 2
        self.spread: Array = CubicSpline(middles, np.eye(bins), axis=1, bc_type="natural")(range(n))
        self._smooth = savgol_filter(np.eye(bins), int(0.6 * bins) | 1, 2) @ self.spread

    def _bin(self, rows: Array) -> Array:
        return np.asarray(np.add.reduceat(rows, self._starts, axis=1) / self._sizes)

    def baseline(self, phase: Array, stiffness: float) -> Array:
        """Return, on the bins, a slow curve under each row.

        `stiffness` is the weight that second differences would have on a hundred points.
        """
        binned = self._bin(phase)
        return asymmetric_least_squares(binned, stiffness * (binned.shape[1] / 100) ** 4)

    def level(self, real: Array) -> Array:
        """Return each row's Savitzky–Golay trend, over 60% of the window."""
        return np.asarray(self._bin(real) @ self._smooth)


def asymmetric_least_squares(y: Array, stiffness: float, iterations: int = 20) -> Array:
    """Return the baseline of each row, by Eilers and Boelens's method with second differences."""
    n = y.shape[1]
    difference = np.diff(np.eye(n), 2, axis=0)
    penalty = stiffness * difference.T @ difference
    bands = np.transpose([np.pad(np.diag(penalty, k), (0, k)) for k in range(3)])
    baseline = np.full(y.shape, np.nan)
    active = np.flatnonzero(np.isfinite(y).all(axis=1))
    y, weights = y[active], np.ones((len(active), n))
    for _ in range(iterations):
        if not len(active):
            break
        # The rows' systems, end to end, are one banded system.
        system = np.tile(bands, (len(active), 1))
        system[:, 0] += weights.ravel()
        fitted = solveh_banded(
            system.T, (weights * y).ravel(), overwrite_ab=True, lower=True, check_finite=False
        ).reshape(y.shape)
        baseline[active] = fitted
        updated = np.where(y > fitted, ASYMMETRY, 1 - ASYMMETRY)
        moving = (updated != weights).any(axis=1)
        active, y, weights = active[moving], y[moving], updated[moving]
    return baseline
