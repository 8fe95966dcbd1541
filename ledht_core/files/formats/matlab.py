"""MATLAB's .mat files of versions 5 to 7, through SciPy. Version 7.3 is HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..datasets import find_spectra
from ..options import MAX_BYTES, check_size, check_values
from ..parts import Format, Part
from ..source import Source

_COMPRESSED = 15


def _read(source: Source) -> list[Part]:
    from scipy.io import loadmat, whosmat  # noqa: PLC0415 (slow to import, and seldom needed)

    content = source.content()
    check_size("It unpacks to", _unpacked_size(content), MAX_BYTES)
    check_values(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(content))))
    variables = loadmat(io.BytesIO(content), simplify_cells=True)
    return [find_spectra(dict(_arrays("", variables)), source)]


def _unpacked_size(content: bytes) -> int:
    tag = struct.Struct("<II" if content[126:128] == b"IM" else ">II")
    at, total = 128, 0
    while at + 8 <= len(content):
        kind, size = tag.unpack_from(content, at)
        inner = content[at : at + 8]
        if kind == _COMPRESSED:
            inner = zlib.decompressobj().decompress(content[at + 8 : at + 4096], 8)
        at, total = at + 8 + size, total + tag.unpack(inner)[1]
    return total


def _arrays(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _arrays(f"{prefix}{name}/", value)
        elif isinstance(value, np.ndarray) and not name.startswith("__"):
            yield prefix + name, value


FORMAT = Format(
    "MATLAB", lambda source: source.head.startswith(b"MATLAB 5.0 MAT"), _read, has_datasets=True
)
