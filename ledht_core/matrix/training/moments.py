"""The second moments of a training set, which are all that least squares needs of it."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dgeqrt

from ...base.validation import Array
from ..recipe import Recipe

#: Rounding acts as noise of about this size, so no less is assumed.
NOISE_FLOOR = 1e-14
#: The normal equations square the noise. Below this, its square nears their rounding error.
_QR_BELOW = 1e-5
#: Rows are gathered until there are this many, since LAPACK is fastest on large blocks.
_BUFFERED = 2048
_QR_PANEL = 48


def relative_noise(recipe: Recipe) -> float:
    """Return the training noise for peaks of height 1."""
    return max(recipe.noise / recipe.amplitude, NOISE_FLOOR)


def needs_qr(recipe: Recipe) -> bool:
    """Whether the noise is so low that the normal equations would lose the answer."""
    return relative_noise(recipe) < _QR_BELOW


class Moments(NamedTuple):
    """Inputs f and targets t of a training set, in the eigenbasis of E[fᵀf].

    E[fᵀf] = basis · diag(power) · basisᵀ, E[fᵀt] = basis · cross and E[tᵀt] = target.
    """

    power: Array
    basis: Array
    cross: Array
    target: Array

    def less(self, known: Array) -> "Moments":
        """Return the moments of f and t − f · known."""
        rotated = self.basis.T @ known
        cross = self.cross - self.power[:, None] * rotated
        removed = rotated.T @ (self.cross + cross)
        return self._replace(cross=cross, target=self.target - (removed + removed.T) / 2)

    def of_targets(self, columns: Array) -> "Moments":
        """Return the moments of f and t · columns."""
        return self._replace(cross=self.cross @ columns, target=columns.T @ self.target @ columns)

    def of_inputs(self, columns: Array) -> "Moments":
        """Return the moments of f · columns and t."""
        rotated = self.basis.T @ columns
        power, basis = np.linalg.eigh(rotated.T @ (self.power[:, None] * rotated))
        return Moments(power.clip(0), basis, (rotated @ basis).T @ self.cross, self.target)


class Accumulator:
    """Reduces any number of rows [F | T] to their `Moments`, in constant memory.

    It keeps one upper triangle: of the rows' Gram matrix, or if `precise`, of their QR factor R.
    """

    def __init__(self, inputs: int, targets: int, *, precise: bool) -> None:
        self._inputs = inputs
        self._precise = precise
        size = inputs + targets
        self._total = np.zeros((size, size), order="F")
        self._buffer = np.empty((_BUFFERED, size))
        self._filled = 0

    def add(self, f: Array, t: Array, shares: Array | float = 1.0) -> None:
        """Take in more rows, each of which counts by its share."""
        roots = np.full(len(f), np.sqrt(shares))[:, None]
        done = 0
        while done < len(f):
            count = min(len(f) - done, _BUFFERED - self._filled)
            rows = slice(done, done + count)
            room = self._buffer[self._filled : self._filled + count]
            np.multiply(f[rows], roots[rows], out=room[:, : self._inputs])
            np.multiply(t[rows], roots[rows], out=room[:, self._inputs :])
            done += count
            self._filled += count
            if self._filled == _BUFFERED:
                self._flush()

    def _flush(self) -> None:
        rows = self._buffer[: self._filled]
        self._filled = 0
        if not len(rows):
            return
        if not self._precise:
            self._total = dsyrk(1.0, rows.T, 1.0, self._total, overwrite_c=True)
            return
        size = len(self._total)
        stack = np.empty((size + len(rows), size), order="F")
        stack[:size] = self._total
        stack[size:] = rows
        factored = dgeqrt(min(_QR_PANEL, size), stack, overwrite_a=True)[0]
        self._total = np.triu(factored[:size])

    def turned(self) -> "Accumulator":
        """Return what the rows [−t | f] would have given, in place of the rows [f | t] so far."""
        self._flush()
        n = self._inputs
        total = self._total
        other = Accumulator(len(total) - n, n, precise=self._precise)
        if self._precise:
            other.add(-total[:, n:], total[:, :n])
        else:
            other._total[:-n, :-n] = total[n:, n:]
            other._total[-n:, -n:] = total[:n, :n]
            other._total[:-n, -n:] = -total[:n, n:].T
        return other

    def add_turned(self) -> None:
        """Take in the row [−t | f] for every row [f | t] so far, without computing it again."""
        self._flush()
        n = self._inputs
        total = self._total
        if self._precise:
            self.add(-total[:, n:], total[:, :n])
        else:
            total[:n, :n] += total[n:, n:]
            total[n:, n:] = total[:n, :n]
            total[:n, n:] = total[:n, n:] - total[:n, n:].T

    def factors(self) -> tuple[Array, Array]:
        """Return R and B, with the same least-squares problem as F and T. Needs `precise`."""
        self._flush()
        n = self._inputs
        return self._total[:n, :n], self._total[:n, n:]

    def moments(self) -> Moments:
        """Return the moments of the rows so far."""
        self._flush()
        n = self._inputs
        total = self._total
        if self._precise:
            u, sizes, vt = linalg.svd(total[:n, :n])
            cross = sizes[:, None] * (u.T @ total[:n, n:])
            return Moments(sizes**2, vt.T, cross, total[:, n:].T @ total[:, n:])
        power, basis = linalg.eigh(total[:n, :n], lower=False, driver="evd")
        target = total[n:, n:] + np.triu(total[n:, n:], 1).T
        return Moments(power.clip(0), basis, basis.T @ total[:n, n:], target)
