"""The maximum entropy method: a phase from an all-pole model of the intensity.

It uses no Hilbert transform, which makes it the independent comparison.
"""

import numpy as np
from scipy import fft
from scipy.linalg import solve_toeplitz

from ...base.validation import Array


def mem_phase(intensity: Array) -> Array:
    """Return the phase of each row of positive intensities, on an ascending, even axis."""
    n = intensity.shape[1]
    # Repeating the edge values keeps the model's periodic seam away from the data.
    padded = np.pad(intensity, [(0, 0), (n, n)], mode="edge")
    # The most poles that the padded spectrum can fix.
    order = padded.shape[1] // 2 - 1
    phases = np.empty(intensity.shape)
    for phase, correlation in zip(phases, fft.ifft(padded), strict=True):
        column = correlation[:order]
        coefficients = solve_toeplitz((column, column.conj()), -correlation[1 : order + 1])
        denominator = fft.fft(np.concatenate([[1], coefficients]), padded.shape[1])
        phase[:] = np.unwrap(np.angle(denominator))[n : 2 * n]
    return phases


def mem_transform(f: Array) -> Array:
    """Return the phase from f = ½ ln R, as a Hilbert transform would."""
    return mem_phase(np.exp(2 * f))
