"""The Maclaurin sum, on any axis, at the cost of an FFT.

It is g(xᵢ) = (2/π) Σⱼ f(xⱼ) Δxⱼ/(xᵢ − xⱼ) over the points j an odd number of steps from i, which
is exact for a resolved signal that is zero outside the window.
There are three cases:

- On an even axis it is a convolution.
- On a smooth curve x = φ(t), as a spectrometer's axis is, its kernel φ′(s)/(φ(t) − φ(s)) is the
  even axis's 1/(t − s) plus a smooth function of t and s: a convolution plus a term of low rank.
- Any other axis is interpolated to an even grid and back.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy import linalg

from .axis import MAX_POINTS, ROUNDING, Axis
from .regridding import grid_size, regridding
from .toeplitz import Toeplitz
from .validation import Array

#: The degrees of φ that are tried.
_DEGREES = (2, 4, 8, 16, 32, 48)
#: A curve within this many steps of every point needs no higher degree.
_EXACT = 1e-6
#: A lower degree is kept if it strays at most this many times as far as the best. A higher one
#: would follow the rounding of the axis's values.
_NEARLY_AS_GOOD = 1.5
#: The smooth part of the kernel is interpolated from this many nodes each way, and kept down to
#: singular values of this size.
_NODES = 64
_NEGLIGIBLE = 1e-7


class Curve(NamedTuple):
    """The smooth curve through an axis."""

    #: φ, on −1 … 1.
    position: Chebyshev
    #: The number of steps by which the axis strays from it at most.
    stray: float


def maclaurin_kernel(n: int) -> Array:
    """Return 2/(πm) at odd lags m and 0 at even ones, for m = 1 − n … n − 1."""
    lag = np.arange(1 - n, n)
    return np.divide(2 / np.pi, lag, out=np.zeros(len(lag)), where=lag % 2 == 1)


def maclaurin_matrix(axis: Axis) -> Array:
    """Return the sum term by term, as the matrix D in g = f D."""
    n = axis.n
    if axis.uniform:
        kernel = maclaurin_kernel(n)
        return linalg.toeplitz(kernel[n - 1 :: -1], kernel[n - 1 :])
    index = np.arange(n)
    odd_lag = (index[:, None] + index) % 2 == 1
    weight = 2 / np.pi * np.gradient(axis.x)[:, None]
    return np.divide(weight, axis.x - axis.x[:, None], out=np.zeros((n, n)), where=odd_lag)


def maclaurin_sum(axis: Axis, stray: float = ROUNDING) -> Toeplitz:
    """Return the sum on any axis. Points within `stray` steps of a smooth curve are put on it."""
    n = axis.n
    no_left = np.empty((n, 0))
    no_right = np.empty((0, n))
    if axis.uniform:
        return Toeplitz(maclaurin_kernel(n), no_left, no_right)
    if is_smooth(axis, stray):
        return Toeplitz(maclaurin_kernel(n), *_bend(smooth_curve(axis).position, n))
    grid = np.linspace(axis.x[0], axis.x[-1], min(grid_size(axis), MAX_POINTS))
    return Toeplitz(maclaurin_kernel(len(grid)), no_left, no_right, regridding(axis.x, grid))


def is_smooth(axis: Axis, stray: float = ROUNDING) -> bool:
    """Whether every point lies within `stray` steps of a smooth curve."""
    return axis.uniform or smooth_curve(axis).stray <= stray


@lru_cache(maxsize=2)
def smooth_curve(axis: Axis) -> Curve:
    """Return the polynomial of lowest degree that follows the axis about as well as any."""
    t = np.linspace(-1, 1, axis.n)
    steps = np.gradient(axis.x)
    # A fit to evenly spaced points is stable up to a degree of about 2√N.
    highest = max(_DEGREES[0], 2 * np.sqrt(axis.n))
    curves = []
    for degree in (degree for degree in _DEGREES if degree <= highest):
        basis = chebvander(t, degree) / steps[:, None]
        position = Chebyshev(np.linalg.lstsq(basis, axis.x / steps)[0])
        stray = float(np.max(np.abs(position(t) - axis.x) / steps))
        curves.append(Curve(position, stray))
        if stray < _EXACT:
            break
    least = min(curve.stray for curve in curves)
    return next(curve for curve in curves if curve.stray <= _NEARLY_AS_GOOD * least)


def _bend(position: Chebyshev, n: int) -> tuple[Array, Array]:
    """Return thin factors of what a curved axis adds to the even axis's kernel."""
    # The two sets of nodes share no point, so neither term is ever singular.
    s = chebpts1(_NODES)[:, None]
    t = chebpts1(_NODES + 1)
    added = position.deriv()(s) / (position(t) - position(s)) - 1 / (t - s)
    u, sizes, vt = np.linalg.svd(added / _NODES, full_matrices=False)
    rank = np.count_nonzero(sizes > _NEGLIGIBLE)

    # Interpolate the singular vectors from the nodes to the points.
    series = chebvander(np.linspace(-1, 1, n), _NODES)
    left = series[:, :-1] @ np.linalg.solve(chebvander(s[:, 0], _NODES - 1), u[:, :rank])
    right = series @ np.linalg.solve(chebvander(t, _NODES), vt[:rank].T)
    step = 2 / (n - 1)
    left *= sizes[:rank] * _NODES * step * 2 / np.pi

    # Odd points contribute to even ones alone, and even to odd.
    odd = (np.arange(n) % 2 == 1)[:, None]
    sources = np.hstack([np.where(odd, left, 0), np.where(odd, 0, left)])
    targets = np.hstack([np.where(odd, 0, right), np.where(odd, right, 0)])
    return sources, targets.T
