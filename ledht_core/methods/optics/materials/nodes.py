"""The nodes beyond a window at which the networks predict k, and what k there does to n."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from ....base.kramers_kronig import mirror_kernel, window_integrals
from ....base.validation import Array

#: Nodes beyond each edge.
NODES = 16
#: The first node's distance from the edge as a share of the window, and the last one's in ln ν.
_NEAREST = 1 / 300
_FARTHEST = 2.5
#: k has fallen to zero this far from the edge, in ln ν.
_END = 3.0
#: The padded FFT sees a period of three windows: the window, and each edge's value held for one.
_PERIOD = 3
#: The trends of n across a window are its first three Legendre terms after the constant. These are
#: quadrature points from −1 to 1, and the matrix from n there to the trends' root mean squares.
_DEGREES = np.arange(1, 4)
_POINTS, _WEIGHTS = legendre.leggauss(24)
_TERMS = legendre.legvander(_POINTS, _DEGREES[-1])[:, _DEGREES] * np.sqrt(2 * _DEGREES + 1)
_TO_TRENDS = _WEIGHTS[:, None] / 2 * _TERMS


def distances(width: float) -> Array:
    """Return the distance in ln ν from an edge to itself, to each node, and to where k ends.

    >>> distances(3.0)[[0, 1, -2, -1]]
    array([0.  , 0.01, 2.5 , 3.  ])
    """
    return np.r_[0, np.geomspace(_NEAREST * width, _FARTHEST, NODES), _END]


def outside_integrals(x: Array, away: Array, at: Array) -> Array:
    """Return n at `at` from a unit k at each distance but the last, below and above the window.

    The shape is (2, distances − 1, at).
    """
    below = window_integrals(x[0] * np.exp(-away[::-1]), at)[::-1]
    above = window_integrals(x[-1] * np.exp(away), at)
    return np.stack([below[:-1], above[:-1]])


def prediction_effects(x: Array, at: Array) -> Array:
    """Return the matrix to n at `at` from a prediction: k at the nodes, and the baseline."""
    hats = outside_integrals(x, distances(np.log(x[-1] / x[0])), at)
    from_edges = hats[:, 0].sum(axis=0)
    level = window_integrals(x[[0, -1]], at).sum(axis=0) + from_edges
    return np.vstack([hats[0, 1:], hats[1, 1:], -level])


def padding_effects(x: Array, at: Array) -> Array:
    """Return the matrix from k to what the padded FFT adds to n at `at`, on an even axis.

    That is its result, less the exact integral over the window and out to the first nodes. It is
    so the counterpart of `prediction_effects`.
    """
    period = _PERIOD * np.ptp(x)
    # The two kernels' poles cancel. The small shift only keeps both finite.
    gap = x[:, None] - at + 1e-12 * x[0]
    effects = 1 / (period * np.tan(np.pi * gap / period))
    effects -= 1 / (np.pi * gap)
    effects -= mirror_kernel(x, at)
    effects *= np.convolve(np.diff(x), [0.5, 0.5])[:, None]

    def held(first: float, last: float) -> Array:
        """Return the periodic kernel's integral from `first` to `last`."""
        upper = np.sin(np.pi * (last - at) / period)
        lower = np.sin(np.pi * (first - at) / period)
        return np.asarray(np.log(np.abs(upper / lower)) / np.pi)

    from_edges = outside_integrals(x, distances(np.log(x[-1] / x[0])), at)[:, 0]
    effects[0] += held(x[0] - np.ptp(x), x[0]) - from_edges[0]
    effects[-1] += held(x[-1], x[-1] + np.ptp(x)) - from_edges[1]
    return np.asarray(effects)


def trends(effects: Callable[[Array, Array], Array], x: Array) -> Array:
    """Return the matrix that `effects` gives on the window `x`, but to the trends of n."""
    at = x[0] + np.ptp(x) * (_POINTS + 1) / 2
    return np.asarray(effects(x, at) @ _TO_TRENDS)
