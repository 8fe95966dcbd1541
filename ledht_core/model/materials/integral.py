"""The Kramers–Kronig integral of a k that is straight between its points."""

import numpy as np

from ...base.validation import Array


def dispersion(x: Array, at: Array) -> Array:
    """Return the matrix from k at ascending `x`, and zero beyond, to n − n∞ at `at`.

    A step makes n infinite at an end of `x`. That term is dropped, so it cancels between two
    ranges that meet there with the same k.
    """
    matrix = np.zeros((len(x), len(at)))
    for gap in (x[:, None] - at, x[:, None] + at):
        log = np.log(np.where(gap == 0, 1, abs(gap)))
        mean_log = np.diff(gap * log, axis=0) / np.diff(x)[:, None] - 1
        matrix += np.diff(mean_log, axis=0, prepend=log[:1], append=log[-1:])
    return matrix / np.pi
