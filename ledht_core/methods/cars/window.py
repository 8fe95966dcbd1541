"""The exact part of the retrieval: the transform inside the window, and each spectrum's noise."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter1d
from scipy.special import xlogy

from ...base.axis import Axis
from ...base.binning import averaging, interpolation
from ...base.maclaurin import maclaurin_sum
from ...base.noise import roughness
from ...base.validation import Array

#: The noise is measured in this many equal zones, as the median roughness at so many places.
ZONES = 16
PLACES = 31
#: Fourth differences reach over five points, so few of them touch any one narrow band.
NOISE_ORDER = 4
#: The value at an edge is the mean over this share of the window.
EDGE = 1 / 128
#: Counts with no noise are given this much, as a share of the tallest: that of a 20-bit detector.
LEAST_NOISE = 2.0**-20
#: Counts are averaged over so many points if they are below the first of these multiples of the
#: noise, and less and less up to the second. A scatter of so many σ is a band, and is kept.
NEIGHBOURS = 5
DIM = (12, 36)
A_BAND = 3.5


class Split(NamedTuple):
    """Rows of f = ½ ln R, as the straight line between their edges and the rest."""

    f: Array
    #: The values at the two edges, shape (M, 2).
    edges: Array
    #: f less the line.
    rest: Array
    #: The transform of `rest`, which holds every sharp feature of the phase.
    phase: Array
    #: The standard deviation of the noise of f in each zone.
    noise: Array

    @property
    def tilt(self) -> Array:
        """The rise of the line across the window, as a column."""
        return np.diff(self.edges, axis=1)

    def take(self, rows: Array | slice) -> "Split":
        """Return these rows alone."""
        return Split(*(values[rows] for values in self))


def ramp_transform(u: Array) -> Array:
    """Return the transform of a rise from 0 to 1 across the window, held level outside it.

    >>> ramp_transform(np.array([0.0, 0.5])).round(3)
    array([-0.318, -0.539])
    """
    return np.asarray((xlogy(u, u) + xlogy(1 - u, 1 - u) - 1) / np.pi)


class Window:
    """An axis, with what both networks need of it. `u` runs from 0 to 1 across it.

    It works in single precision, whose rounding is far below any measurement's noise.

    >>> window = Window(Axis(np.linspace(-20, 20, 801)))
    >>> x = window.axis.x
    >>> phase = window.split(1 / (1 + x[None] ** 2)).phase
    >>> round(float(phase[0, 420]), 2)  # x/(1 + x²), at x = 1
    0.5
    """

    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        self.u = (axis.x - axis.x[0]) / axis.span
        self._sum = maclaurin_sum(axis)
        three_parts = averaging(self.u, np.array([0, EDGE, 1 - EDGE, 1])).toarray()
        self._edges = three_parts[:, [0, 2]].astype(np.float32)
        self._line = np.array([1 - self.u, self.u], np.float32)
        places = np.interp(np.linspace(0, 1, PLACES * ZONES), self.u, np.arange(axis.n))
        self._places = places.round().astype(int).reshape(ZONES, PLACES)
        #: The mean step of `u` in each zone.
        self.steps: Array = np.gradient(self.u)[self._places].mean(axis=1).astype(np.float32)

    def bins(self, count: int) -> sparse.csr_array:
        """Return the matrix, bins by points, that takes means in `count` equal bins."""
        means = averaging(self.u, np.linspace(0, 1, count + 1))
        return sparse.csr_array(means.T, dtype=np.float32)

    @cached_property
    def from_zones(self) -> Array:
        """The matrix that draws straight lines through values at the middles of the zones."""
        middles = (np.arange(ZONES) + 0.5) / ZONES
        return np.asarray(interpolation(middles, self.u).toarray().T, np.float32)

    def noise(self, rows: Array) -> Array:
        """Return the standard deviation of each row's noise in each zone."""
        rough = roughness(rows, NOISE_ORDER, self._places)
        # A sort of so few values is much faster than `np.median`.
        return np.sort(rough, axis=2)[:, :, PLACES // 2]

    def split(self, f: Array) -> Split:
        """Take the line between its edges off each row, and transform the rest."""
        f = f.astype(np.float32, copy=False)
        edges = f @ self._edges
        rest = f - edges @ self._line
        return Split(f, edges, rest, self._sum.apply(rest, np.float32), self.noise(f))

    def log_amplitude(self, counts: Array, *, calm: bool = True) -> Array:
        """Return ½ ln of counts that may fall to zero and below, as they do with no reference.

        Counts well above the noise of the quietest zone are unchanged, and the others level off.
        With `calm`, those are averaged with their neighbours first.
        """
        tallest = np.abs(counts).max(axis=1, keepdims=True)
        counts = (counts / tallest).astype(np.float32)
        noise = np.maximum(self.noise(counts).min(axis=1, keepdims=True), LEAST_NOISE)
        dim = np.flatnonzero(counts.min(axis=1) < DIM[1] * noise[:, 0])
        if calm and len(dim):
            counts[dim] = _calmed(counts[dim], noise[dim])
        counts = np.maximum(counts, -noise)
        softened = (counts + np.sqrt(counts**2 + 4 * noise**2)) / 2
        return np.asarray((np.log(softened) + np.log(tallest).astype(np.float32)) / 2)


def _calmed(counts: Array, noise: Array) -> Array:
    """Return the counts, averaged where they are all but noise, which a logarithm would blow up."""
    mean = uniform_filter1d(counts, NEIGHBOURS, axis=1)
    share = np.clip((DIM[1] - mean / noise) / (DIM[1] - DIM[0]), 0, 1)
    scatter = uniform_filter1d((counts - mean) ** 2, NEIGHBOURS, axis=1)
    share /= 1 + (scatter / (A_BAND * noise) ** 2) ** 2
    return np.asarray(counts + share * (mean - counts))
