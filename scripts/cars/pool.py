"""A store of recent examples, to draw batches from."""

import numpy as np

from .chance import rng


class Pool:
    """Each example is drawn a few times, since making one costs nearly as much as learning it.

    `make(count)` returns a named tuple of arrays. Each draw first adds `fresh` new examples.
    """

    #: It holds so many lots of fresh examples, and starts with so many.
    LOTS = 1500
    FIRST = 100

    def __init__(self, make, fresh=32):
        self._make = make
        self._fresh = fresh
        self._size = self.LOTS * fresh
        self._made = 0
        first = make(fresh)
        self._kind = type(first)
        self._arrays = [np.empty((self._size, *part.shape[1:]), np.float32) for part in first]
        for _ in range(self.FIRST):
            self._renew()

    def _renew(self):
        start = self._made % self._size
        for array, part in zip(self._arrays, self._make(self._fresh), strict=True):
            array[start : start + self._fresh] = part
        self._made += self._fresh

    def draw(self, count):
        self._renew()
        rows = rng.integers(min(self._made, self._size), size=count)
        return self._kind(*(array[rows] for array in self._arrays))
