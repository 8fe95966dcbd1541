"""The second moments of a training set, and the least-squares matrix that they determine."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.linalg.lapack import dgeqrt

from ...base.validation import Array
from ..recipe import Recipe

#: Rounding acts as noise of about this size, so no less is assumed.
NOISE_FLOOR = 1e-14


class Moments(NamedTuple):
    """Inputs f and targets t of a training set, in the eigenbasis of E[fᵀf].

    E[fᵀf] = basis · diag(power) · basisᵀ, E[fᵀt] = basis · cross and E[tᵀt] = target.
    """

    power: Array
    basis: Array
    cross: Array
    target: Array


class Accumulator:
    """Reduces any number of rows [F | T] to their `Moments`, in constant memory."""

    def __init__(self, inputs: int, targets: int, *, precise: bool) -> None:
        self._inputs, self._precise = inputs, precise
        size = inputs + targets
        self._total = np.zeros((size, size), order="F")
        self._rows = np.empty((2048, size))
        self._filled = 0

    def add(self, f: Array, t: Array) -> None:
        """Take in more rows."""
        while len(f):
            room = self._rows[self._filled : self._filled + len(f)]
            room[:, : self._inputs], room[:, self._inputs :] = f[: len(room)], t[: len(room)]
            f, t = f[len(room) :], t[len(room) :]
            self._filled += len(room)
            if self._filled == len(self._rows):
                self._flush()

    def _flush(self) -> None:
        rows, self._filled = self._rows[: self._filled], 0
        if not len(rows):
            return
        if self._precise:
            size = len(self._total)
            stack = np.empty((size + len(rows), size), order="F")
            stack[:size], stack[size:] = self._total, rows
            self._total = np.triu(dgeqrt(min(48, size), stack, overwrite_a=True)[0][:size])
        else:
            self._total = linalg.blas.dsyrk(1.0, rows.T, 1.0, self._total, overwrite_c=True)

    def turned(self) -> "Accumulator":
        """Return what the rows [−t | f] would have given, in place of the rows [f | t] so far."""
        self._flush()
        n, total = self._inputs, self._total
        other = Accumulator(len(total) - n, n, precise=self._precise)
        if self._precise:
            other.add(-total[:, n:], total[:, :n])
        else:
            other._total[:-n, :-n], other._total[-n:, -n:] = total[n:, n:], total[:n, :n]
            other._total[:-n, -n:] = -total[:n, n:].T
        return other

    def add_turned(self) -> None:
        """Take in the row [−t | f] for every row [f | t] so far, without computing it again."""
        self._flush()
        n, total = self._inputs, self._total
        if self._precise:
            self.add(-total[:, n:], total[:, :n])
        else:
            total[:n, :n] = total[n:, n:] = total[:n, :n] + total[n:, n:]
            total[:n, n:] = total[:n, n:] - total[:n, n:].T

    def factors(self) -> tuple[Array, Array]:
        """Return R and B, with the same least-squares problem as F and T. Needs `precise`."""
        self._flush()
        n = self._inputs
        return self._total[:n, :n], self._total[:n, n:]

    def moments(self) -> Moments:
        """Return the moments of the rows so far."""
        self._flush()
        n, total = self._inputs, self._total
        if self._precise:
            u, s, vt = linalg.svd(total[:n, :n])
            cross = s[:, None] * (u.T @ total[:n, n:])
            return Moments(s**2, vt.T, cross, total[:, n:].T @ total[:, n:])
        power, basis = linalg.eigh(total[:n, :n], lower=False, driver="evd")
        target = total[n:, n:] + np.triu(total[n:, n:], 1).T
        return Moments(power.clip(0), basis, basis.T @ total[:n, n:], target)


def relative_noise(recipe: Recipe) -> float:
    """Return the training noise for peaks of height 1."""
    return max(recipe.noise / recipe.amplitude, NOISE_FLOOR)


def needs_qr(recipe: Recipe) -> bool:
    """Whether the noise is so low that the normal equations would lose the answer."""
    return relative_noise(recipe) < 1e-5


def solve(moments: Moments, recipe: Recipe, ones: Array, ones_target: Array) -> Array:
    """Return the least-squares map from inputs to targets, in the eigenbasis.

    White noise with a target of zero is averaged exactly, and so is the offset: the input
    `ones`, whose target is `ones_target`.
    """
    inverse = 1 / (moments.power + relative_noise(recipe) ** 2)
    weights = inverse[:, None] * moments.cross
    if (offset := recipe.offset / recipe.amplitude) > NOISE_FLOOR:
        # Sherman–Morrison, which also holds for an infinite offset.
        constant = ones @ moments.basis
        direction = inverse * constant
        miss = constant @ weights - ones_target
        weights -= np.outer(direction, miss / (offset**-2 + constant @ direction))
    return weights
