"""The two forms in which a trained matrix is held and applied."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import toeplitz

from .classical import convolve
from .validation import Array


@dataclass(frozen=True, eq=False)
class Dense:
    """g = f H."""

    matrix: Array

    @cached_property
    def noise_gain(self) -> float:
        """‖H‖_F/√N: the factor by which white noise grows."""
        return float(np.linalg.norm(self.matrix) / np.sqrt(len(self.matrix)))

    @cached_property
    def _halves(self) -> tuple[Array, Array] | None:
        """The blocks that take even to odd and odd to even, if they are all that H does."""
        h = self.matrix
        if not np.array_equal(h, -h[::-1, ::-1]):
            return None
        half = (len(h) + 1) // 2
        to_odd, to_even = (h + h[::-1])[:half, :half] / 2, (h - h[::-1])[:half, :half] / 2
        if len(h) % 2:
            to_odd[-1] /= 2  # Folding counts the middle point twice.
        return to_odd, to_even

    def apply(self, f: Array, dtype: Any = np.float64) -> Array:
        """Transform the rows of `f`."""
        n = len(self.matrix)
        # Two products of half the size save half the work, once that outweighs the folding.
        if n < 512 or len(f) < 64 or self._halves is None:
            return np.ascontiguousarray(f, dtype) @ self.matrix.astype(dtype, copy=False)
        to_odd, to_even = (block.astype(dtype, copy=False) for block in self._halves)
        half = len(to_odd)
        g = np.empty(f.shape, dtype)
        for start in range(0, len(f), 1024):
            rows, out = f[start : start + 1024], g[start : start + 1024]
            left, right = rows[:, :half], rows[:, ::-1][:, :half]
            odd = np.add(left, right, dtype=dtype) @ to_odd
            even = np.subtract(left, right, dtype=dtype) @ to_even
            np.subtract(even, odd, out=out[:, ::-1][:, :half])
            np.add(even, odd, out=out[:, :half])
        return g


@dataclass(frozen=True, eq=False)
class Toeplitz:
    """g = f ∗ kernel + (f L) R: a convolution, and a thin correction for what lies outside."""

    kernel: Array
    left: Array
    right: Array

    @cached_property
    def matrix(self) -> Array:
        """The same transform as an N × N array."""
        n = len(self.left)
        return toeplitz(self.kernel[n - 1 :: -1], self.kernel[n - 1 :]) + self.left @ self.right

    @cached_property
    def noise_gain(self) -> float:
        """‖H‖_F/√N, without forming H."""
        n = len(self.left)
        square = (
            self.kernel**2 @ (n - np.abs(np.arange(1 - n, n)))
            + 2 * np.sum(convolve(self.left.T, self.kernel) * self.right)
            + np.sum((self.left.T @ self.left) * (self.right @ self.right.T))
        )
        return float(np.sqrt(square / n))

    def apply(self, f: Array, dtype: Any = np.float64) -> Array:
        """Transform the rows of `f`."""
        kernel, left, right = (
            a.astype(dtype, copy=False) for a in (self.kernel, self.left, self.right)
        )
        g = np.empty(f.shape, dtype)
        size = max(1, 2**20 // len(left))
        for start in range(0, len(f), size):
            rows = np.ascontiguousarray(f[start : start + size], dtype)
            np.add(convolve(rows, kernel), rows @ left @ right, out=g[start : start + size])
        return g


Operator: TypeAlias = Dense | Toeplitz
