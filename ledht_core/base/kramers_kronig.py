"""The Kramers–Kronig integral of a sampled signal, in closed form, on any frequency axis.

For a signal that is linear between its points, (1/π) P∫ f(ν′) [1/(ν′ − ν) ± 1/(ν′ + ν)] dν′ is a
sum of logarithms. The second term is the signal's mirror image at negative frequency.
"""

import numpy as np
from scipy import sparse

from .validation import Array

#: Straight lines blunt a curved signal. This polynomial in the second difference undoes that, to
#: about 0.1% on waves of four points or more.
_SHARPEN = (0.08548, 0.04675, -0.01687, 0.00773)
#: A run of at most this many points gets its integral term by term.
_LEAF = 64
#: Where the integral over distant points is computed, to be interpolated to the points of a run.
_NODES = np.polynomial.chebyshev.chebpts1(12)
_TO_SERIES = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, len(_NODES) - 1)).T


def hat_integrals(x: Array, at: Array, mirror: int = 1) -> Array:
    """Return the integral at `at` (columns) of each inner point's hat function (rows)."""
    step, total = np.diff(x)[:, None], np.zeros((len(x) - 2, len(at)))
    for pole, sign in ((at, 1), (-at, mirror)):
        offset = x[:, None] - pole
        # At a point itself two logarithms diverge and cancel, so any floor that they share serves.
        size = np.where(offset == 0, 1e-9 * step.min(), np.abs(offset))
        middle = offset[:-1] + offset[1:]
        # ln(size[1:]/size[:-1]), in a form that keeps its digits far from the pole.
        log = np.log1p(np.minimum(step, np.abs(middle)) / np.minimum(size[:-1], size[1:]))
        log = np.copysign(log, middle)
        rising = 1 - log * offset[:-1] / step
        total += sign * (rising[:-1] + (log - rising)[1:])
    return total / np.pi


class Inside:
    """The integral at each of the ascending points `x`, as a product that costs N log N.

    The signal falls to zero within one step of each end. `mirror` is 1 for an imaginary part,
    which gives the real part less its constant, and −1 for a real part, which gives minus the
    imaginary part.
    """

    def __init__(self, x: Array, mirror: int = 1) -> None:
        self.x, self._mirror = x, mirror
        # An axis from zero needs a point below it: the mirror image of the next.
        self._padded = np.r_[max(2 * x[0] - x[1], 0 if x[0] else -x[1]), x, 2 * x[-1] - x[-2]]
        self._sharpen = _sharpening(x)
        self._blocks: list[tuple[slice, slice, Array, Array | None]] = []
        self._split(slice(0, len(x)), slice(0, len(x)))

    def _split(self, run: slice, near: slice) -> None:
        """Add the terms of the points `near` at the points `run`, the distant ones at low rank."""
        targets = self.x[run]
        if len(targets) <= _LEAF:
            self._blocks.append((near, run, self._terms(near, targets), None))
            return
        if targets[-1] < 6 * targets[0]:
            middle, half = np.sqrt(targets[0] * targets[-1]), np.log(targets[-1] / targets[0]) / 2
            first, last = np.searchsorted(self.x, middle * np.exp([-2.2 * half, 2.2 * half]))
            kept = slice(max(near.start, first - 1), min(near.stop, last + 1))
            series = np.polynomial.chebyshev.chebvander(np.log(targets / middle) / half, 11)
            for far in (slice(near.start, kept.start), slice(kept.stop, near.stop)):
                if far.stop > far.start:
                    terms = self._terms(far, middle * np.exp(half * _NODES))
                    self._blocks.append((far, run, terms @ _TO_SERIES, series.T))
            near = kept
        self._split(slice(run.start, cut := (run.start + run.stop) // 2), near)
        self._split(slice(cut, run.stop), near)

    def _terms(self, points: slice, at: Array) -> Array:
        terms = hat_integrals(self._padded[points.start : points.stop + 2], at, self._mirror)
        if self.x[points.start] == 0:
            # The point at zero is its own mirror image: odd, it vanishes; even, it counts once.
            terms[0] *= (1 - self._mirror) / 4
        return terms

    def __call__(self, f: Array) -> Array:
        """Return the integral of each row of `f`, at each point."""
        f, total = f @ self._sharpen, np.zeros(f.shape)
        for points, run, terms, series in self._blocks:
            part = f[:, points] @ terms
            total[:, run] += part if series is None else part @ series
        return total

    def at(self, positions: Array) -> Array:
        """Return the weights, points by positions, of the integral anywhere. At ∞ it is zero."""
        finite = np.isfinite(positions)
        terms = self._terms(slice(0, len(self.x)), np.where(finite, positions, 0))
        return np.asarray(self._sharpen @ (terms * finite))


def _sharpening(x: Array) -> sparse.csr_array:
    """Return the filter, to be applied on the right. It is bounded however uneven the axis is."""
    below, above = np.diff(x)[:-1], np.diff(x)[1:]
    share = 2 * above / (below + above)
    bands = [np.r_[-share, 0], np.r_[0, np.full(len(share), 2.0), 0], np.r_[0, share - 2]]
    bend = sparse.diags_array(bands, offsets=[1, 0, -1], format="csr")
    total = one = sparse.eye_array(len(x), format="csr")
    power = one
    for weight in _SHARPEN:
        power = power @ bend
        total = total + weight * power
    return total
