"""A linear map that costs one FFT and two thin products, in place of an N × N matrix."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import fft, linalg

from .regridding import Regridding
from .threads import in_blocks
from .validation import Array

#: Spectra are convolved in blocks of about this many values, which fit the processor's cache.
_BLOCK_VALUES = 2**19
#: This many random spectra give a regridded convolution's noise gain to a fraction of 1%.
_NOISE_SAMPLES = 32


def convolve(f: Array, kernel: Array) -> Array:
    """Return Σⱼ f[j] · kernel(i − j) at each point i, for a kernel over lags 1 − N … N − 1."""
    n = f.shape[-1]
    size = fft.next_fast_len(2 * n - 1, real=True)
    product = fft.rfft(f, size) * fft.rfft(kernel, size)
    return fft.irfft(product, size, overwrite_x=True)[..., n - 1 : 2 * n - 1]


@dataclass(frozen=True, eq=False)
class Toeplitz:
    """g = f ∗ kernel + (f L) R: a convolution, and a thin correction.

    With `regridding`, the convolution is taken on an even grid, and interpolated back.
    """

    kernel: Array
    left: Array
    right: Array
    regridding: Regridding | None = None

    def apply(self, f: Array, dtype: Any = np.float64) -> Array:
        """Transform the rows of `f`."""
        left = self.left.astype(dtype, copy=False)
        right = self.right.astype(dtype, copy=False)
        g = np.empty(f.shape, dtype)

        def transform_block(rows: slice) -> None:
            values = np.ascontiguousarray(f[rows], dtype)
            g[rows] = self._convolve(values)
            if len(right):
                g[rows] += values @ left @ right

        in_blocks(transform_block, len(f), self._block_rows)
        return g

    def _convolve(self, f: Array) -> Array:
        kernel = self.kernel.astype(f.dtype, copy=False)
        if self.regridding is None:
            return convolve(f, kernel)
        there, back = self.regridding
        return convolve(f @ there, kernel) @ back

    @property
    def _block_rows(self) -> int:
        return max(1, 2 * _BLOCK_VALUES // len(self.kernel))

    @property
    def matrix(self) -> Array:
        """The same transform as an N × N array, which is formed anew each time."""
        n = len(self.left)
        matrix = self.left @ self.right
        if self.regridding is None:
            matrix += linalg.toeplitz(self.kernel[n - 1 :: -1], self.kernel[n - 1 :])
            return matrix
        for start in range(0, n, self._block_rows):
            rows = matrix[start : start + self._block_rows]
            rows += self._convolve(np.eye(len(rows), n, start))
        return matrix

    @cached_property
    def noise_gain(self) -> float:
        """‖H‖_F/√N, without forming H."""
        n = len(self.left)
        if self.regridding is None:
            diagonal_lengths = n - np.abs(np.arange(1 - n, n))
            convolution = self.kernel**2 @ diagonal_lengths
        else:
            noise = np.random.default_rng(0).choice([-1.0, 1.0], (_NOISE_SAMPLES, n))
            convolution = np.sum(self._convolve(noise) ** 2) / _NOISE_SAMPLES
        correction = np.sum((self.left.T @ self.left) * (self.right @ self.right.T))
        overlap = np.sum(self._convolve(self.left.T) * self.right)
        return float(np.sqrt((convolution + 2 * overlap + correction) / n))

    @property
    def nbytes(self) -> int:
        """The memory that its arrays take."""
        arrays = [self.kernel, self.left, self.right]
        for interpolation in self.regridding or ():
            arrays += [interpolation.data, interpolation.indices]
        return sum(array.nbytes for array in arrays)

    def plus(self, left: Array, right: Array) -> Self:
        """Return the transform with a further thin correction."""
        return replace(
            self, left=np.hstack([self.left, left]), right=np.vstack([self.right, right])
        )

    def transposed(self) -> "Toeplitz":
        """Return the transform whose matrix is Hᵀ."""
        regridding = None
        if self.regridding is not None:
            regridding = Regridding(there=self.regridding.back.T, back=self.regridding.there.T)
        return Toeplitz(self.kernel[::-1], self.right.T, self.left.T, regridding)
