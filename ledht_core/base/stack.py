"""Going through spectra that need not fit in memory: a sample of them, or a block at a time."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from .spectra import Spectra
from .validation import Array, spread

#: How many numbers are read at a time.
BLOCK_VALUES = 2**20
#: A sample is this many runs of this many neighbours, which a file can give cheaply.
RUNS, RUN = 20, 50


def is_lazy(values: object) -> bool:
    """Whether `values` is a Dask array. Dask is not imported to find out."""
    return type(values).__module__.startswith("dask.array")


def row_slices(count: int, points: int) -> list[slice]:
    """Cut `count` spectra into blocks."""
    size = max(1, BLOCK_VALUES // points)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


class Stack:
    """All the spectra of one request, after `select` has cut them to its window."""

    def __init__(self, spectra: Spectra, select: Callable[[Array], Array] = np.asarray) -> None:
        self._values, self._select = spectra.values, select
        #: (rows, columns) for an image, otherwise (M,).
        self.shape = spectra.shape
        #: Whether looking at any spectrum would set off a computation.
        self.lazy = is_lazy(spectra.values)

    def rows(self, which: slice) -> Array:
        """Return some consecutive spectra."""
        return self._select(np.asarray(self._values[which]))

    def blocks(self) -> Iterator[Array]:
        """Yield every spectrum, in order, a block at a time."""
        return map(self.rows, row_slices(*self._values.shape))

    @cached_property
    def sample(self) -> Array:
        """Up to a thousand spectra from all over the stack. Some may hold NaN."""
        count = len(self._values)
        if count <= RUNS * RUN:
            return np.asarray(self.rows(slice(0, count)), float)
        runs = [self.rows(slice(start, start + RUN)) for start in spread(count - RUN + 1, RUNS)]
        return np.vstack(runs, dtype=float)
