"""A loop that repeats a step until it changes nothing."""

from collections.abc import Callable

import numpy as np

from ...base.findings import Flag
from ...base.validation import Array

#: How many earlier rounds each new guess draws on.
_MEMORY = 5
#: Keeps the mixing well posed when those rounds are nearly alike.
_RIDGE = 1e-6


def settle(
    step: Callable[[Array, Array], Array],
    start: Array,
    tolerance: float,
    rounds: int,
    damping: float = 1.0,
) -> tuple[Array, Array]:
    """Solve x = step(x) for each row, by Anderson's mixing.

    `step` is given the rows that still move, and their numbers. A row stops once no value in it
    moves by `tolerance`, so its result does not depend on the other rows. Return each row's best
    x, and how far the step that led to it moved each value.

    Examples
    --------
    >>> x, left = settle(lambda x, rows: np.cos(x), np.ones((1, 1)), 1e-9, 30)
    >>> x.round(6)
    array([[0.739085]])
    """
    best = start.copy()
    left = np.full(start.shape, np.inf)
    rows = np.arange(len(start))
    guesses = start[:, None]
    changes = np.empty((len(start), 0, start.shape[1]))
    for _ in range(rounds):
        guess = guesses[:, -1]
        change = step(guess, rows) - guess
        size = abs(change).max(axis=1)
        better = size < left[rows].max(axis=1)
        best[rows[better]] = guess[better] + damping * change[better]
        left[rows[better]] = abs(change[better])
        moving = np.isfinite(size) & (size >= tolerance)
        if not moving.any():
            break
        rows = rows[moving]
        guesses = guesses[moving, -_MEMORY:]
        changes = np.concatenate([changes, change[:, None]], axis=1)[moving, -_MEMORY:]
        mixed = _mixing(changes) @ (guesses + damping * changes)
        guesses = np.concatenate([guesses, mixed], axis=1)
    return best, left


def _mixing(changes: Array) -> Array:
    """Return the weights that sum to 1, and leave the least of the rounds' changes."""
    gram = changes @ changes.mT
    gram += _RIDGE * gram * np.eye(gram.shape[1])
    weights = np.linalg.solve(gram, np.ones((*gram.shape[:2], 1))).mT
    return weights / weights.sum(axis=2, keepdims=True)


def unsettled(points: Array, advice: str) -> Flag:
    """Return the flag for a mask, of shape (M, N), of the points that a loop left moving."""
    words = f"The search for n and k did not settle, so they may be wrong. {advice}"
    return Flag.at("unsettled", words, points)
