"""The Maclaurin sum on an axis whose spacing changes smoothly, as a spectrometer's does.

With x = φ(t) at whole numbers t, its kernel φ′(s)/(φ(t) − φ(s)) is the even axis's 1/(t − s)
plus a smooth function of t and s. So it is a convolution plus a term of low rank.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...base.axis import Axis
from ...base.classical import maclaurin_kernel
from ..operators import Toeplitz

_DEGREES = (2, 4, 8, 16, 32, 48)
_NODES = 64


@lru_cache(maxsize=2)
def smooth_curve(axis: Axis) -> tuple[Chebyshev, float]:
    """Return φ, on −1 … 1, and the number of steps by which the axis strays from it at most."""
    t, steps = np.linspace(-1, 1, axis.n), np.gradient(axis.x)
    fits = []
    for degree in (d for d in _DEGREES if d == 2 or d * d <= 4 * axis.n):
        basis = chebvander(t, degree) / steps[:, None]
        curve = Chebyshev(np.linalg.lstsq(basis, axis.x / steps)[0])
        fits.append((curve, float(np.max(np.abs(curve(t) - axis.x) / steps))))
        if fits[-1][1] < 1e-6:
            break
    # A higher degree than the axis needs would follow the rounding of its values.
    least = min(stray for _, stray in fits)
    return next(fit for fit in fits if fit[1] <= 1.5 * least)


def maclaurin_sum(axis: Axis) -> Toeplitz:
    """Return the Maclaurin sum on an even axis, or on the smooth curve through an uneven one."""
    n = axis.n
    if axis.uniform:
        return Toeplitz(maclaurin_kernel(n), np.empty((n, 0)), np.empty((0, n)))
    curve = smooth_curve(axis)[0]
    # The two sets of nodes share no point, so neither term is ever singular.
    s, t = chebpts1(_NODES)[:, None], chebpts1(_NODES + 1)
    bend = curve.deriv()(s) / (curve(t) - curve(s)) - 1 / (t - s)
    u, sizes, vt = np.linalg.svd(bend / _NODES, full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-7)
    points = chebvander(np.linspace(-1, 1, n), _NODES)
    left = points[:, :-1] @ np.linalg.solve(chebvander(s[:, 0], _NODES - 1), u[:, :rank])
    right = points @ np.linalg.solve(chebvander(t, _NODES), vt[:rank].T)
    left *= sizes[:rank] * _NODES * 4 / (np.pi * (n - 1))
    # Even points contribute to odd ones alone, and odd to even.
    odd = (np.arange(n) % 2)[:, None]
    return Toeplitz(
        maclaurin_kernel(n),
        np.hstack([left * odd, left * (1 - odd)]),
        np.hstack([right * (1 - odd), right * odd]).T,
    )
