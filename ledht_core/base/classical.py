"""The classical discrete Hilbert transforms, against which a learned one is compared.

They take the points as evenly spaced, as they are used in practice.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .axis import Axis
from .maclaurin import maclaurin_kernel, maclaurin_matrix
from .spectra import Spectra
from .toeplitz import convolve
from .validation import Array, as_spectra, check_count, report_bad

Transform = Callable[[Array], Array]
#: The most windows of padding on each side.
MAX_PAD = 100


def dht(f: ArrayLike | Spectra, pad: int = 0, *, axis: ArrayLike | None = None) -> Array:
    """Return the FFT Hilbert transform, with the sign that turns cos into sin.

    Parameters
    ----------
    f : array, shape (..., N), or Spectra
        The points are taken as evenly spaced.
    pad : int
        Each edge value is repeated `pad` × N times on its side first. `pad=1` is DHT-Pad.
    axis : array, shape (N,), optional
        The points' positions. Needed if they do not ascend, since the sign follows them.

    Examples
    --------
    >>> import numpy as np
    >>> from ledht_core import dht
    >>> x = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    >>> np.allclose(dht(np.cos(x)), np.sin(x))
    True

    The sign follows the axis, and not the order in which the points are listed:

    >>> np.allclose(dht(np.cos(x[::-1]), axis=x[::-1]), np.sin(x[::-1]))
    True
    """
    if isinstance(f, Spectra):
        axis = f.positions if axis is None else axis
        f = f.values
    values = as_spectra(f)
    pad = check_count("pad", pad, 0, MAX_PAD)
    bad = ~np.isfinite(values).all(axis=-1)
    report_bad(values, bad)
    values = np.where(np.expand_dims(bad, -1), np.nan, values)
    if axis is None:
        return fourier(values, pad)
    order = Axis.of(axis, values.shape[-1])
    return order.unsort(fourier(order.sort(values), pad))


def fourier(f: Array, pad: int = 0) -> Array:
    """`dht` without its checks."""
    n = f.shape[-1]
    padded = _extended(f, pad * n, pad * n, "edge")
    # The inverse real FFT drops the imaginary zero and Nyquist terms, as the DHT must.
    g = fft.irfft(-1j * fft.rfft(padded), padded.shape[-1])
    return np.ascontiguousarray(g[..., pad * n : (pad + 1) * n])


def maclaurin(f: Array) -> Array:
    """Return the Maclaurin sum, which takes the signal to be zero outside the window."""
    return convolve(np.asarray(f, float), maclaurin_kernel(f.shape[-1]))


def haar(f: Array) -> Array:
    """Return the Haar-wavelet transform.

    The spectrum is mirrored out to a power of two and expanded in Haar wavelets, each of which
    has an exact transform. Together the wavelets are a staircase less its mean, so the sum is
    one convolution with the transform of a single step.
    """
    n = f.shape[-1]
    size = 2 ** math.ceil(math.log2(n))
    before = (size - n + 1) // 2
    mirrored = _extended(f, before, size - n - before, "reflect")
    staircase = mirrored - mirrored.mean(axis=-1, keepdims=True)
    lag = np.arange(1 - size, size)
    one_step = np.log(np.abs((lag + 0.5) / (lag - 0.5))) / np.pi
    return convolve(staircase, one_step)[..., before : before + n]


def _extended(f: Array, before: int, after: int, mode: Literal["edge", "reflect"]) -> Array:
    """Return each spectrum with so many points added before it and after it."""
    other_dimensions = [(0, 0)] * (f.ndim - 1)
    return np.pad(np.asarray(f, float), [*other_dimensions, (before, after)], mode=mode)


BASELINES: dict[str, Transform] = {
    "DHT": fourier,
    "DHT-Pad": partial(fourier, pad=1),
    "Haar": haar,
    "Maclaurin": maclaurin,
}


def kernel_matrix(kernel: str, axis: Axis) -> Array:
    """Return the DHT or the Maclaurin sum as a matrix D, so that g = f D on the sorted axis."""
    if kernel == "dht":
        return fourier(np.eye(axis.n))
    return maclaurin_matrix(axis)
