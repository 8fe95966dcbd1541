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
#: A pole that lies on a point is taken to be this share of a step away from it.
_FLOOR = 1e-9
#: A signal that ends abruptly falls to zero within this share of its last frequency.
_ABRUPT = 1e-10
#: Nodes in ln ν from which the mirror term is interpolated.
_MIRROR_NODES = 40
#: A run of at most this many points gets its integral term by term.
_LEAF = 64
#: Where the integral over distant points is computed, to be interpolated to the points of a run.
_NODES = np.polynomial.chebyshev.chebpts1(12)
_TO_SERIES = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, len(_NODES) - 1)).T


def hat_integrals(x: Array, at: Array, mirror: int = 1) -> Array:
    """Return the integral at `at` (columns) of each inner point's hat function (rows).

    A hat rises from 0 to 1 and falls again, over three neighbours of the ascending `x`. `mirror`
    is the sign of the mirror term. Any leading axes of `x` and `at` are separate problems.

    >>> hat_integrals(np.array([1.0, 2.0, 3.0]), np.array([0.0, 5.0])).round(3)
    array([[ 0.333, -0.063]])
    """
    return (_about_pole(x, at) + mirror * _about_pole(x, -at)) / np.pi


def _about_pole(x: Array, pole: Array) -> Array:
    """Return P∫ hat(ν′)/(ν′ − pole) dν′, for each hat (rows) and pole (columns)."""
    step = np.diff(x)[..., None]
    offset = x[..., :, None] - pole[..., None, :]
    # At a point itself two logarithms diverge and cancel, so any floor that they share serves.
    distance = np.where(offset == 0, _FLOOR * step.min(), np.abs(offset))
    # The integral of 1 over each step is the logarithm of the ratio of its ends' distances. This
    # form keeps its digits far from the pole.
    twice_middle = offset[..., :-1, :] + offset[..., 1:, :]
    nearer = np.minimum(distance[..., :-1, :], distance[..., 1:, :])
    further_by = np.minimum(step, np.abs(twice_middle))
    level = np.copysign(np.log1p(further_by / nearer), twice_middle)
    rising = 1 - level * offset[..., :-1, :] / step
    falling = level - rising
    return np.asarray(rising[..., :-1, :] + falling[..., 1:, :])


def window_integrals(x: Array, at: Array) -> Array:
    """Return the matrix from k at ascending `x`, with none beyond its ends, to n − n∞ at `at`.

    At zero frequency, a level k from 1 to e adds 2k/π:

    >>> x = np.linspace(1, np.e, 50)
    >>> (np.ones(50) @ window_integrals(x, np.zeros(1)) * np.pi).round(6)
    array([2.])
    """
    return hat_integrals(np.r_[x[0] * (1 - _ABRUPT), x, x[-1] * (1 + _ABRUPT)], at)


def ramp_integrals(nodes: Array, at: Array) -> Array:
    """Return the phase at `at` (columns) of a level that rises by 1 between two nodes (rows).

    This is the relation integrated by parts, which is Bode's form:
    φ(ν) = −(1/π) ∫ ln |(ν′ + ν)/(ν′ − ν)| d level(ν′). The level is constant beyond the ramp.

    >>> ramp_integrals(np.array([1.0, 2.0]), np.array([0.0, 1.5])).round(3)
    array([[ 0.   , -0.887]])
    """
    from scipy.special import xlogy  # noqa: PLC0415 (slow to import)

    gap = nodes[:, None] - at
    total = nodes[:, None] + at
    antiderivative = xlogy(gap, np.abs(gap)) - xlogy(total, total)
    return np.asarray(np.diff(antiderivative, axis=0) / np.abs(np.diff(nodes))[:, None] / np.pi)


def mirror_kernel(x: Array, at: Array) -> Array:
    """Return 1/(π (ν′ + ν)) for ν′ in `x` (rows) and ν in `at`, or 0 if the sum is not positive.

    >>> np.pi * mirror_kernel(np.array([1.0]), np.array([1.0, 3.0]))
    array([[0.5 , 0.25]])
    """
    total = x[:, None] + at
    return np.asarray(1 / (np.pi * np.where(total > 0, total, np.inf)))


class Mirror:
    """The mirror term alone, for the transforms that leave it out, on the ascending points `x`.

    It is smooth in ln ν, so it is summed at a few nodes and interpolated.

    >>> x = np.linspace(1, 3, 201)
    >>> float((np.pi * Mirror(x)(np.ones((1, 201))))[0, 0].round(3))  # ln 2
    0.693
    """

    def __init__(self, x: Array) -> None:
        from scipy.interpolate import CubicSpline  # noqa: PLC0415 (slow to import)

        widths = np.convolve(np.diff(x), [0.5, 0.5])
        # A point at zero stands for the first half step, and is put in the middle of that.
        x = np.maximum(x, (x[1] - x[0]) / 4)
        nodes = np.geomspace(x[0], x[-1], _MIRROR_NODES)
        self._to_nodes = widths[:, None] * mirror_kernel(x, nodes)
        self._to_points = CubicSpline(np.log(nodes), np.eye(len(nodes)), axis=1)(np.log(x))

    def __call__(self, f: Array) -> Array:
        """Return the term for each row of `f`."""
        return np.asarray(f @ self._to_nodes @ self._to_points)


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
