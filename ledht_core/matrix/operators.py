"""The two forms in which a trained matrix is held and applied."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import toeplitz

from ..base.classical import convolve
from ..base.threads import in_blocks
from ..base.validation import Array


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
        # Two products of half the size save half the work, once that outweighs the folding.
        if f.shape[1] < 200 or len(f) < 64 or self._halves is None:
            return np.ascontiguousarray(f, dtype) @ self.matrix.astype(dtype, copy=False)
        to_odd, to_even = (block.astype(dtype, copy=False) for block in self._halves)
        half, g = len(to_odd), np.empty(f.shape, dtype)

        size = min(len(f), max(256, half))

        def block(rows: slice) -> None:
            source, target = f[rows], g[rows]
            # Small pieces through the same three buffers stay in the processor's cache.
            buffers = np.empty((3, size, half), dtype)
            for start in range(0, len(source), size):
                piece, out = source[start : start + size], target[start : start + size]
                a, b, c = buffers[:, : len(piece)]
                c[:] = piece[:, ::-1][:, :half]
                np.add(piece[:, :half], c, out=a, dtype=dtype)
                np.subtract(piece[:, :half], c, out=b, dtype=dtype)
                odd, even = np.matmul(a, to_odd, out=c), np.matmul(b, to_even, out=a)
                out[:, ::-1][:, :half] = np.subtract(even, odd, out=b)
                np.add(even, odd, out=out[:, :half])

        in_blocks(block, len(f), 8 * size)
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

    def plus(self, left: Array, right: Array) -> "Toeplitz":
        """Return the transform with a further thin correction."""
        return Toeplitz(self.kernel, np.hstack([self.left, left]), np.vstack([self.right, right]))

    def transposed(self) -> "Toeplitz":
        """Return the transform whose matrix is Hᵀ."""
        return Toeplitz(self.kernel[::-1], self.right.T, self.left.T)

    def apply(self, f: Array, dtype: Any = np.float64) -> Array:
        """Transform the rows of `f`."""
        kernel, left, right = (
            a.astype(dtype, copy=False) for a in (self.kernel, self.left, self.right)
        )
        g = np.empty(f.shape, dtype)

        def block(rows: slice) -> None:
            values = np.ascontiguousarray(f[rows], dtype)
            np.add(convolve(values, kernel), values @ left @ right, out=g[rows])

        in_blocks(block, len(f), max(1, 2**19 // len(left)))
        return g


Operator: TypeAlias = Dense | Toeplitz
