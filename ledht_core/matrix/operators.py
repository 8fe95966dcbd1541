"""The two forms in which a trained matrix is held and applied."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..base.threads import in_blocks
from ..base.toeplitz import Toeplitz
from ..base.validation import Array

#: From this many points and spectra on, two products of half the size repay the folding.
_FOLD_POINTS = 200
_FOLD_SPECTRA = 64
#: A product takes at least this many spectra, and a thread this many products at a time.
_PIECE_SPECTRA = 256
_PIECES = 8


@dataclass(frozen=True, eq=False)
class Dense:
    """g = f H."""

    matrix: Array

    @cached_property
    def noise_gain(self) -> float:
        """‖H‖_F/√N: the factor by which white noise grows."""
        return float(np.linalg.norm(self.matrix) / np.sqrt(len(self.matrix)))

    @property
    def nbytes(self) -> int:
        """The memory that it takes, with the halves that it keeps once it has been applied."""
        return 3 * self.matrix.nbytes // 2

    def plus(self, left: Array, right: Array) -> "Dense":
        """Return the transform with a thin correction."""
        return Dense(self.matrix + left @ right)

    def apply(self, f: Array, dtype: Any = np.float64) -> Array:
        """Transform the rows of `f`."""
        if f.shape[1] < _FOLD_POINTS or len(f) < _FOLD_SPECTRA or self._halves is None:
            return np.ascontiguousarray(f, dtype) @ self.matrix.astype(dtype, copy=False)
        to_odd, to_even = (half.astype(dtype, copy=False) for half in self._halves)
        g = np.empty(f.shape, dtype)
        size = min(len(f), max(_PIECE_SPECTRA, len(to_odd)))

        def transform_block(rows: slice) -> None:
            # Small pieces through the same three buffers stay in the processor's cache.
            buffers = np.empty((3, size, len(to_odd)), dtype)
            for start in range(rows.start, min(rows.stop, len(f)), size):
                piece = slice(start, start + size)
                _apply_folded(f[piece], to_odd, to_even, buffers, out=g[piece])

        in_blocks(transform_block, len(f), _PIECES * size)
        return g

    @cached_property
    def _halves(self) -> tuple[Array, Array] | None:
        """The blocks that take even to odd and odd to even, if they are all that H does."""
        h = self.matrix
        if not np.array_equal(h, -h[::-1, ::-1]):
            return None
        half = (len(h) + 1) // 2
        to_odd = (h + h[::-1])[:half, :half] / 2
        to_even = (h - h[::-1])[:half, :half] / 2
        if len(h) % 2:
            to_odd[-1] /= 2  # Folding counts the middle point twice.
        return to_odd, to_even


def _apply_folded(f: Array, to_odd: Array, to_even: Array, buffers: Array, out: Array) -> None:
    """Write the transform of `f` to `out`, from its even and odd parts."""
    half = len(to_odd)
    first, second, third = buffers[:, : len(f)]
    left = f[:, :half]
    right = third
    right[:] = f[:, ::-1][:, :half]
    f_even = np.add(left, right, out=first, dtype=out.dtype)
    f_odd = np.subtract(left, right, out=second, dtype=out.dtype)
    g_odd = np.matmul(f_even, to_odd, out=third)
    g_even = np.matmul(f_odd, to_even, out=first)
    out[:, ::-1][:, :half] = np.subtract(g_even, g_odd, out=second)
    np.add(g_even, g_odd, out=out[:, :half])


Operator: TypeAlias = Dense | Toeplitz
