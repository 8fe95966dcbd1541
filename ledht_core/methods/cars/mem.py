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
    order = 3 * n // 2 - 1
    phases = np.empty(intensity.shape)
    for phase, c in zip(phases, fft.ifft(padded), strict=True):
        poles = solve_toeplitz((c[:order], c[:order].conj()), -c[1 : order + 1])
        phase[:] = np.unwrap(np.angle(fft.fft(np.concatenate([[1], poles]), 3 * n)))[n : 2 * n]
    return phases
