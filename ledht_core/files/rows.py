"""An image that stays in its file, read as rows of spectra."""

import copy
import math
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np

from ..base.validation import Array, InputError
from .options import MAX_BYTES, check_size
from .source import Source, naming

#: The most that is kept in memory so that no compressed chunk is unpacked twice.
BAND_BYTES = 64 * 2**20


class Origin(NamedTuple):
    """Where spectra lay in an HDF5 file, so that a result can take their place."""

    root: Any
    name: str
    #: Which dimension is the spectral one.
    dimension: int
    axis_name: str | None


class RawArray:
    """An array whose bytes lie in a file from `start` on. It reads only what is asked for.

    One lasting memory map would do that too, but its pages would count against the process.
    """

    def __init__(
        self,
        file: IO[bytes],
        start: int,
        size: int,
        shape: tuple[int, ...],
        dtype: Any,
        order: Any = "C",
        *,
        on_disk: bool,
    ) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self._file = file
        self._start = start
        self._order = order
        self._on_disk = on_disk
        self._bytes = math.prod(shape) * self.dtype.itemsize
        self._whole: Array | None = None
        if size < start + self._bytes and not self.dtype.hasobject:
            raise InputError(f"It is damaged: it has {size:,} of {start + self._bytes:,} bytes.")

    def __getitem__(self, index: Any) -> Array:
        whole = self._whole
        if self._on_disk:
            whole = np.memmap(self._file, self.dtype, "r", self._start, self.shape, self._order)
        elif whole is None:
            check_size("An array in it takes", self._bytes, MAX_BYTES)
            self._file.seek(self._start)
            flat = np.frombuffer(self._file.read(self._bytes), self.dtype)
            whole = self._whole = flat.reshape(self.shape, order=self._order)
        return np.array(whole[index])


def boxes(shape: tuple[int, ...], start: int, stop: int) -> Iterator[tuple[slice, ...]]:
    """Cover the pixels from `start` to `stop`, counted in C order, with a few boxes."""
    if not shape:
        yield ()
        return
    inner = math.prod(shape[1:])
    while start < stop:
        line, within = divmod(start, inner)
        if not within and (count := (stop - start) // inner):
            yield (slice(line, line + count), *(slice(0, n) for n in shape[1:]))
            start += count * inner
        else:
            end = min(inner, within + stop - start)
            yield from ((slice(line, line + 1), *box) for box in boxes(shape[1:], within, end))
            start += end - within


def with_spectrum(box: tuple[Any, ...], dimension: int, item: Any = slice(None)) -> tuple[Any, ...]:
    """Put the spectral dimension back among the others."""
    return (*box[:dimension], item, *box[dimension:])


class Rows:
    """The spectra of an array as an (M, N) table, read only when a slice of it is asked for."""

    ndim = 2

    def __init__(
        self, data: Any, dimension: int, source: Source, origin: Origin | None = None
    ) -> None:
        self._data = data
        self._dimension = dimension
        self._source = source
        self.origin = origin
        self._conversions: tuple[Callable[[Array], Array], ...] = ()
        self.pixels = tuple(n for k, n in enumerate(data.shape) if k != dimension)
        self.shape = (math.prod(self.pixels), data.shape[dimension])
        self.dtype = data.dtype
        self._band: tuple[int, Array] | None = None
        self._band_rows = 1
        if self.pixels and getattr(data, "chunks", None):
            chunk = [n for k, n in enumerate(data.chunks) if k != dimension]
            first = next((k for k, n in enumerate(chunk) if n > 1), len(chunk) - 1)
            self._band_rows = chunk[first] * math.prod(self.pixels[first + 1 :])
            self._period = math.prod(self.pixels[first:])

    def then(self, conversion: Callable[[Array], Array]) -> "Rows":
        """Return these rows with a function applied to each block, as floats, when it is read."""
        rows = copy.copy(self)
        rows._conversions = (*self._conversions, conversion)
        rows.dtype = np.dtype(float)
        return rows

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self._read(0, len(self)), dtype)

    def __getitem__(self, rows: slice | int) -> Array:
        wanted = range(len(self))[rows]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        if wanted.step != 1 or not wanted:
            return np.array([self[k] for k in wanted], self.dtype).reshape(-1, self.shape[1])
        with naming(self._source.name):
            if self._band_rows > max(1, BAND_BYTES / (self.shape[1] * self.dtype.itemsize)):
                self._unpack()
            if self._band_rows <= len(wanted):
                return self._read(wanted.start, wanted.stop)
            return np.concatenate(list(self._from_bands(wanted.start, wanted.stop)))

    def _read(self, start: int, stop: int) -> Array:
        parts = [
            np.moveaxis(self._data[with_spectrum(box, self._dimension)], self._dimension, -1)
            for box in boxes(self.pixels, start, stop)
        ]
        rows = [part.reshape(-1, self.shape[1]) for part in parts]
        block = np.concatenate(rows) if len(rows) > 1 else np.ascontiguousarray(rows[0])
        for conversion in self._conversions:
            block = conversion(np.asarray(block, float))
        return block

    def _from_bands(self, start: int, stop: int) -> Iterator[Array]:
        """Serve rows from a band, the shortest run of rows that holds only whole chunks."""
        while start < stop:
            first = start - start % self._period % self._band_rows
            last = min(first + self._band_rows, first - first % self._period + self._period)
            if self._band is None or self._band[0] != first:
                self._band = None
                self._band = first, self._read(first, last)
            yield self._band[1][start - first : stop - first].copy()
            start = last

    def _unpack(self) -> None:
        """Copy the chunks, once, to a temporary file from which any rows are quick to read."""
        import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

        folder = self._source.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="ledht-"))
        scratch = self._source.cleanup.enter_context(h5py.File(f"{folder}/unpacked.h5", "w"))
        shape = (self.shape[1], *self.pixels)
        unpacked = scratch.create_dataset("values", shape, self._data.dtype)
        at = self._dimension
        for box in self._data.iter_chunks():
            unpacked[box[at], *box[:at], *box[at + 1 :]] = np.moveaxis(self._data[box], at, 0)
        self._data = unpacked
        self._dimension = 0
        self._band_rows = 1
