"""Least squares with a few non-negative amounts, for many spectra at once.

This is Lawson and Hanson's active set (Solving Least Squares Problems, chapter 23), with two
changes. The column that joins is the one that would lower the misfit most once the others are
fitted again, and the search stops when that is little. So it takes about ten steps, and does not
go on to explain the last digits with bands that are not there.
"""

from dataclasses import dataclass, fields

import numpy as np

from ....base.validation import Array

#: A column joins only if it lowers the misfit, as χ², by this share of it and by this much.
_WORTH = 0.01
#: No more columns than this ever join, counting those that leave again.
_MOST_STEPS = 40
#: A column is taken to keep this share of its squared length outside the span of the others.
#: Rounding cannot then make a near copy of one of them look useful.
_LEAST_NEW = 1e-11


@dataclass
class _Fits:
    """The unfinished fits, one to a row. Each step has a slot, which is zero if its column left."""

    rows: Array
    weights: Array
    #: The weighted data, and the sum of squares that the chosen columns leave.
    data: Array
    misfit: Array
    #: For every column: its product with the residual, and its squared length outside their span.
    pull: Array
    new: Array
    #: For each slot: the column's number, its amount, the weighted column itself, and the row of
    #: the pseudo-inverse that takes data to that amount.
    chosen: Array
    amounts: Array
    columns: Array
    inverse: Array

    def take(self, which: Array) -> "_Fits":
        return _Fits(*(getattr(self, field.name)[which] for field in fields(self)))


def select(matrix: Array, data: Array, weights: Array) -> Array:
    """Return amounts ≥ 0 of the columns of `matrix`, whose sum is near each row of `data`.

    `weights` has the shape of `data`, and holds the inverse of each value's error.

    >>> matrix = np.array([[1.0, 0.0, 1.0], [0.0, 1.0, 1.0]])
    >>> select(matrix, np.array([[2.0, 2.0], [3.0, -1.0]]), np.full((2, 2), 100.0)).round(6)
    array([[0., 0., 2.],
           [3., 0., 0.]])
    """
    count, values = data.shape
    weighted = data * weights
    fits = _Fits(
        rows=np.arange(count),
        weights=weights,
        data=weighted,
        misfit=np.sum(weighted**2, axis=1),
        pull=(weighted * weights) @ matrix,
        new=(1 + _LEAST_NEW) * weights**2 @ matrix**2,
        chosen=np.zeros((count, 0), int),
        amounts=np.zeros((count, 0)),
        columns=np.zeros((count, 0, values)),
        inverse=np.zeros((count, 0, values)),
    )
    found = np.zeros((count, matrix.shape[1]))
    for step in range(_MOST_STEPS + 1):
        # What each column would take off the misfit, with the sign of the amount that it needs.
        gains = np.abs(fits.pull)
        gains *= fits.pull
        gains /= fits.new
        best = gains.argmax(axis=1)
        gain = gains[np.arange(len(best)), best]
        going = (gain > _WORTH * np.maximum(fits.misfit, 1)) & (step < _MOST_STEPS)
        if not going.all():
            done = ~going
            np.add.at(found, (fits.rows[done, None], fits.chosen[done]), fits.amounts[done])
            if not going.any():
                break
            fits = fits.take(going)
            best = best[going]
        _join(fits, matrix, best)
        _keep_positive(fits, matrix)
    return found


def _join(fits: _Fits, matrix: Array, best: Array) -> None:
    """Add one column to each fit, in a new slot and with an amount of zero."""
    column = (matrix.T[best] * fits.weights)[:, None, :]
    # Its part outside the span of the others. A second pass removes the rounding of the first.
    overlap = column @ fits.inverse.mT
    outside = column - overlap @ fits.columns
    outside -= outside @ fits.inverse.mT @ fits.columns
    squared_length = outside @ outside.mT
    own_inverse = outside / squared_length
    fits.inverse = np.concatenate([fits.inverse - overlap.mT * own_inverse, own_inverse], axis=1)
    fits.columns = np.concatenate([fits.columns, column], axis=1)
    fits.chosen = np.concatenate([fits.chosen, best[:, None]], axis=1)
    fits.amounts = np.concatenate([fits.amounts, np.zeros((len(best), 1))], axis=1)

    direction = (outside / np.sqrt(squared_length))[:, 0]
    explained, pull, new = _along(direction, fits.data, fits.weights, matrix)
    fits.misfit -= explained
    fits.pull -= pull
    fits.new -= new


def _keep_positive(fits: _Fits, matrix: Array) -> None:
    """Move each fit's amounts to their best, and drop any column that reaches zero on the way."""
    while True:
        best = (fits.inverse @ fits.data[:, :, None])[:, :, 0]
        rows = (best.min(axis=1) < 0).nonzero()[0]
        if not len(rows):
            fits.amounts = best
            return
        target = best[rows]
        amounts = fits.amounts[rows]
        # The share of the way at which each amount would reach zero.
        shares = np.divide(amounts, amounts - target, out=np.ones(target.shape), where=target < 0)
        leaving = shares.argmin(axis=1)
        amounts += shares.min(axis=1, keepdims=True) * (target - amounts)
        fits.amounts[rows] = np.maximum(amounts, 0)

        # A column's row of the pseudo-inverse is the direction that only that column reaches.
        direction = fits.inverse[rows, leaving]
        direction /= np.sqrt(np.vecdot(direction, direction))[:, None]
        inverse = fits.inverse[rows]
        fits.inverse[rows] = inverse - (inverse @ direction[:, :, None]) * direction[:, None, :]
        fits.inverse[rows, leaving] = 0
        explained, pull, new = _along(direction, fits.data[rows], fits.weights[rows], matrix)
        fits.misfit[rows] += explained
        fits.pull[rows] += pull
        fits.new[rows] += new


def _along(direction: Array, data: Array, weights: Array, matrix: Array) -> tuple[Array, ...]:
    """Return the parts of `misfit`, `pull` and `new` that lie along each row's unit direction."""
    of_data = np.vecdot(direction, data)
    of_columns = (direction * weights) @ matrix
    return of_data**2, of_data[:, None] * of_columns, np.square(of_columns, out=of_columns)
