"""Spectra with the positions at which they were measured, as an image."""

from dataclasses import replace

import numpy as np

from ..base.spectra import Numbered, Spectra
from ..base.validation import Array


def arrange(spectra: Spectra, places: Array) -> Spectra:
    """Return an image if `places`, a row for each spectrum, fill a grid. Else name them by place.

    The coordinate that changes least often comes first, and each runs as it does in the file.
    """
    moving = [column for column in places.T if (column != column[0]).any()]
    moving.sort(key=lambda column: np.count_nonzero(np.diff(column)))
    ranks = []
    for column in moving:
        _, first, group = np.unique(column, return_index=True, return_inverse=True)
        ranks.append(np.argsort(np.argsort(first))[group])
    shape = tuple(int(rank.max()) + 1 for rank in ranks)
    if len(shape) > 1 and np.prod(shape, dtype=float) == len(places):
        pixels = np.ravel_multi_index(ranks, shape)
        if len(np.unique(pixels)) == len(places):
            in_order = (np.diff(pixels) > 0).all()
            return replace(
                spectra,
                values=spectra.values if in_order else spectra.values[np.argsort(pixels)],
                names=Numbered(len(places)),
                shape=shape,
                notes=(*spectra.notes, f"It is a map of {' × '.join(map(str, shape))} positions."),
            )
    if not moving:
        return spectra
    names = [", ".join(f"{value:.10g}" for value in place) for place in np.transpose(moving)]
    note = "The spectra are named by their positions, which do not fill a grid."
    return replace(spectra, names=names, notes=(*spectra.notes, *[note] * (len(moving) > 1)))
