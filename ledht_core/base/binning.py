"""From a spectrum's points to fewer values, and back."""

import numpy as np
from scipy import sparse

from .validation import Array


def interpolation(knots: Array, x: Array) -> sparse.csr_array:
    """Return the matrix, `x` by `knots`, that draws straight lines between ascending knots.

    Its columns are the hat functions. Beyond the knots, the outer lines carry on.
    """
    left, share = _locate(knots, x)
    weights = np.concatenate([1 - share, share])
    rows = np.tile(np.arange(len(x)), 2)
    columns = np.concatenate([left, left + 1])
    return sparse.csr_array((weights, (rows, columns)), shape=(len(x), len(knots)))


def averaging(x: Array, edges: Array) -> sparse.csr_array:
    """Return the matrix, `x` by bins, that gives a spectrum's mean between neighbouring `edges`.

    The spectrum is taken as straight lines between its points, so a bin may be narrower than a
    step. Both `x` and `edges` ascend, and `x` covers the edges.
    """
    within = x[(x > edges[0]) & (x < edges[-1])]
    cuts = np.union1d(within, edges)
    middles = (cuts[1:] + cuts[:-1]) / 2
    bins, _ = _locate(edges, middles)
    # The mean of a straight piece is its value at its middle.
    shares = np.diff(cuts) / np.diff(edges)[bins]
    pieces = np.arange(len(middles))
    summing = sparse.csr_array((shares, (pieces, bins)), shape=(len(middles), len(edges) - 1))
    return sparse.csr_array(interpolation(x, middles).T @ summing)


def run_means(rows: Array, starts: Array) -> Array:
    """Return each row's mean over runs of whole points, which begin at ascending `starts`."""
    sizes = np.diff(starts, append=rows.shape[-1])
    return np.asarray(np.add.reduceat(rows, starts, axis=-1) / sizes)


def _locate(knots: Array, x: Array) -> tuple[Array, Array]:
    """Return the knot to the left of each `x`, and how far that lies towards the next."""
    left = np.searchsorted(knots, x, side="right").clip(1, len(knots) - 1) - 1
    return left, (x - knots[left]) / (knots[left + 1] - knots[left])
