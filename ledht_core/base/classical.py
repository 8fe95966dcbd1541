"""The classical discrete Hilbert transforms, against which a learned one is compared.

They take the points as evenly spaced, as they are used in practice.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .axis import Axis
from .spectra import Spectra
from .validation import Array, as_spectra, check_count, report_bad

Transform = Callable[[Array], Array]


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
    """
    if isinstance(f, Spectra):
        axis = f.positions if axis is None else axis
        f = f.values
    values = as_spectra(f)
    pad = check_count("pad", pad, 0, 100)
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
    padded = np.pad(np.asarray(f, float), [(0, 0)] * (f.ndim - 1) + [(pad * n,) * 2], mode="edge")
    # The inverse real FFT drops the imaginary zero and Nyquist terms, as the DHT must.
    g = fft.irfft(-1j * fft.rfft(padded), padded.shape[-1])
    return np.ascontiguousarray(g[..., pad * n : (pad + 1) * n])


def maclaurin_kernel(n: int) -> Array:
    """Return 2/(πm) at odd lags m and 0 at even ones, for m = 1 − n … n − 1."""
    lag = np.arange(1 - n, n)
    return np.divide(2 / np.pi, lag, out=np.zeros(len(lag)), where=lag % 2 == 1)


def convolve(f: Array, kernel: Array) -> Array:
    """Return Σⱼ f[j] · kernel(i − j) at each point i, for a kernel over lags 1 − N … N − 1."""
    n = f.shape[-1]
    size = fft.next_fast_len(2 * n - 1, real=True)
    return fft.irfft(fft.rfft(f, size) * fft.rfft(kernel, size), size)[..., n - 1 : 2 * n - 1]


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
    size = 1 << (n - 1).bit_length()
    before = (size - n + 1) // 2
    ends = [(0, 0)] * (f.ndim - 1) + [(before, size - n - before)]
    padded = np.pad(np.asarray(f, float), ends, mode="reflect")
    lag = np.arange(1 - size, size)
    kernel = np.log(np.abs((lag + 0.5) / (lag - 0.5))) / np.pi
    return convolve(padded - padded.mean(axis=-1, keepdims=True), kernel)[..., before : before + n]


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
    index = np.arange(axis.n)
    odd = (index[:, None] + index) % 2 == 1
    weight = 2 / np.pi * np.gradient(axis.x)[:, None]
    return np.divide(weight, axis.x - axis.x[:, None], out=np.zeros(odd.shape), where=odd)
