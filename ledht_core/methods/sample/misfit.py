"""Whether n and k give the measurement back."""

import numpy as np

from ...base.findings import Flag
from ...base.noise import local_noise
from ...base.validation import Array

#: A misfit must last for about this many points. A single one is noise, or a blemish.
_RUN = 7
#: And it must be this many times the noise of one point.
_SIGNIFICANT = 3


def running_mean(f: Array, points: int) -> Array:
    """Return the mean of so many points about each one."""
    from scipy.ndimage import uniform_filter1d  # noqa: PLC0415 (slow to import)

    return np.asarray(uniform_filter1d(f, points))


def misfit(measured: Array, residual: Array, floor: Array | float, causes: str) -> Flag:
    """Flag the spectra whose `residual` exceeds both their noise and an instrument's `floor`."""
    floor = np.broadcast_to(floor, (len(residual), 1))
    points = np.zeros(residual.shape, bool)
    # Most spectra never pass the floor, and need no more work.
    largest = np.maximum(residual.max(axis=1), -residual.min(axis=1))
    suspect = largest > floor[:, 0]
    if suspect.any():
        excess = abs(running_mean(residual[suspect], _RUN)) - floor[suspect]
        points[suspect] = excess > _SIGNIFICANT * local_noise(measured[suspect])
    words = f"n and k do not give the measurement back to within its noise. {causes}"
    return Flag.at("misfit", words, points)
