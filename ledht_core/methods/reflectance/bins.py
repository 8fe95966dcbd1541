"""The bins in which the network sees a window, and the shapes that its missing phase can take."""

import numpy as np

from ...base.binning import averaging
from ...base.kramers_kronig import ramp_integrals
from ...base.validation import Array

#: The window has this many bins, and each bin this many cells.
BINS = 24
CELLS = 8
_EVEN = np.linspace(0, 1, BINS * CELLS + 1)
_CROWDED = (1 - np.cos(np.pi * _EVEN)) / 2
#: The edges of the cells, as shares of the window in ln ν. They are closest at its ends.
_EDGES = (_EVEN + _CROWDED) / 2
#: The share of the window that each bin covers.
SHARES = np.diff(_EDGES[::CELLS])
#: Distances beyond an edge in ln ν, for a wide window. Ramps between them make up the correction.
_NODES = np.array([0, 0.008, 0.03, 0.08, 0.2, 0.5, 1.3, 4])
#: Training began at this wavenumber. The bins leave out what lies below, if that is no more than
#: this share of the window's top.
_LOWEST = 8
_SMALL_PART = 1 / 20
#: Keeps the fit of the shapes, which are much alike, well posed.
_RIDGE = 1e-4


class Bins:
    """The bins of an ascending axis `x` in cm⁻¹."""

    def __init__(self, x: Array) -> None:
        first = x[0] if x[0] > 0 else x[1] / 2
        low = max(first, min(_LOWEST, _SMALL_PART * x[-1]))
        #: ln ν at the two ends.
        self.log_ends = np.log([low, x[-1]])
        width = np.ptp(self.log_ends)
        place = np.log(np.maximum(x, first) / low) / width
        self._averaging = averaging(place, _EDGES)

        factors = np.exp(_NODES * min(width, 1))
        below = ramp_integrals(first / factors, x)
        above = ramp_integrals(x[-1] * factors, x)
        #: The phase that a ramp of the level gives, for each ramp beyond the window.
        self.shapes = np.vstack([below, above])
        binned = self.means(self.shapes)
        normal = binned @ binned.T + _RIDGE * np.eye(len(binned))
        #: From values in the bins to amounts of the shapes.
        self.fit = np.linalg.solve(normal, binned).T

    def cells(self, f: Array) -> Array:
        """Return the mean of each row in each cell, in shape (M, BINS, CELLS)."""
        return np.asarray(f @ self._averaging).reshape(len(f), BINS, CELLS)

    def means(self, f: Array) -> Array:
        """Return the mean of each row's cells in each bin."""
        return self.cells(f).mean(axis=2)
