"""From the integers that an image stores to its values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.validation import Array


class Calibration(NamedTuple):
    """value = gain × stored + offset, with one gain and offset or one for each point."""

    gain: Array | float = 1.0
    offset: Array | float = 0.0
    #: The stored numbers that stand for a missing value.
    missing: tuple[float, ...] = ()

    def __call__(self, stored: Array) -> Array:
        """Return the values of a block of spectra, with NaN where they are missing."""
        values: Array = self.gain * stored + self.offset
        values[np.isin(stored, self.missing)] = np.nan
        return values


def as_stored(codes: ArrayLike, dtype: np.dtype[np.generic]) -> tuple[float, ...]:
    """Return codes for a missing value as the array holds them: a float32 rounds −1.23e34."""
    numbers = np.ravel(np.asarray(codes, float))
    return tuple((numbers.astype(dtype) if dtype.kind == "f" else numbers).tolist())
