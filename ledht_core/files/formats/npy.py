"""NumPy's .npy files."""

from typing import IO

import numpy as np

from ..datasets import find_spectra
from ..parts import Format, Part
from ..rows import RawArray
from ..source import Source


def npy_array(file: IO[bytes], size: int, *, on_disk: bool = False) -> RawArray:
    """Read the header, and leave the values where they are."""
    file.seek(0)
    major, _ = np.lib.format.read_magic(file)
    shape, fortran, dtype = getattr(np.lib.format, f"read_array_header_{min(major, 2)}_0")(file)
    return RawArray(file, file.tell(), size, shape, dtype, "F" if fortran else "C", on_disk=on_disk)


def _read(source: Source) -> list[Part]:
    array = npy_array(source.file, source.size, on_disk=source.path is not None)
    return [find_spectra({"values": array}, source)]


FORMAT = Format("NumPy array", lambda source: source.head.startswith(b"\x93NUMPY"), _read)
