"""NumPy's .npy and .npz files."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np

from ..base.spectra import Spectra
from ..base.validation import Array, InputError
from .datasets import MAX_BYTES, find_spectra
from .options import Options, check_size
from .source import Source


class NpyArray:
    """A .npy file that reads only what is asked for.

    One lasting memory map would do that too, but its pages would count against the process.
    """

    def __init__(self, file: IO[bytes], size: int, *, on_disk: bool = False) -> None:
        major, _ = np.lib.format.read_magic(file)
        read = getattr(np.lib.format, f"read_array_header_{min(major, 2)}_0")
        self.shape, self._fortran, self.dtype = read(file)
        self._file, self._start, self._on_disk = file, file.tell(), on_disk
        self._bytes = math.prod(self.shape) * self.dtype.itemsize
        self._whole: Array | None = None
        if size < self._start + self._bytes and not self.dtype.hasobject:
            raise InputError(
                f"It is damaged: it ends after {size:,} of {self._start + self._bytes:,} bytes."
            )

    def __getitem__(self, index: Any) -> Array:
        if self._on_disk:
            order: Any = "F" if self._fortran else "C"
            return np.array(
                np.memmap(self._file, self.dtype, "r", self._start, self.shape, order)[index]
            )
        if self._whole is None:
            check_size("An array in it takes", self._bytes, MAX_BYTES)
            self._file.seek(0)
            self._whole = np.lib.format.read_array(self._file, allow_pickle=False)
        return self._whole[index]


def read_npy(source: Source, options: Options) -> list[Spectra]:
    """Read one array."""
    size = source.file.seek(0, io.SEEK_END)
    source.file.seek(0)
    array = NpyArray(source.file, size, on_disk=source.path is not None)
    return [find_spectra({"values": array}, source, options)]


def read_npz(source: Source, options: Options) -> list[Spectra]:
    """Read an archive of arrays."""
    archive = source.cleanup.enter_context(zipfile.ZipFile(source.file))
    arrays = {
        item.filename.removesuffix(".npy"): NpyArray(archive.open(item), item.file_size)
        for item in archive.infolist()
        if item.filename.endswith(".npy")
    }
    if "format_version" in arrays and "recipe" in arrays:
        raise InputError("It is a LeDHT model, not spectra.")
    return [find_spectra(arrays, source, options)]
