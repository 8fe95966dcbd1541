"""Whether n and k give the measurement back."""

from scipy.ndimage import uniform_filter1d

from ...base.findings import Flag
from ...base.noise import local_noise
from ...base.validation import Array

#: A misfit must last for about this many points. A single one is noise, or a blemish.
_RUN = 7
#: And it must be this many times the noise of one point.
_SIGNIFICANT = 3


def misfit(measured: Array, residual: Array, floor: Array | float, causes: str) -> Flag:
    """Flag the spectra whose `residual` exceeds both their noise and an instrument's `floor`."""
    excess = abs(uniform_filter1d(residual, _RUN)) - floor
    points = excess > 0
    suspect = points.any(axis=1)
    if suspect.any():
        points[suspect] = excess[suspect] > _SIGNIFICANT * local_noise(measured[suspect])
    words = f"n and k do not give the measurement back to within its noise. {causes}"
    return Flag("misfit", words, points.any(axis=1), points)
