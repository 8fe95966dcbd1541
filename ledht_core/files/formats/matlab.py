"""MATLAB's .mat files of versions 5 to 7, through SciPy. Version 7.3 is HDF5."""

import io
import math
import os
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base.validation import InputError
from ..datasets import find_spectra
from ..options import MAX_BYTES, check_size, check_values
from ..parts import Format, Part
from ..source import Source

_COMPRESSED = 15
_HEADER_BYTES = 128


def _read(source: Source) -> list[Part]:
    content = source.content()
    check_size("It unpacks to", _unpacked_size(content), MAX_BYTES)
    # SciPy's parser can crash on a damaged file, so it gets a process of its own.
    done = subprocess.run(
        [sys.executable, "-P", "-c", f"from {__name__} import convert; convert()"],
        input=content,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(f"It is damaged, or too large. {cause}".strip())
    with np.load(io.BytesIO(done.stdout)) as archive:
        names, *arrays = archive.values()
    return [find_spectra(dict(zip(names.tolist(), arrays, strict=True)), source)]


def convert() -> None:
    """Turn a .mat file on standard input into .npz on standard output: names, then arrays."""
    from scipy.io import loadmat, whosmat  # noqa: PLC0415 (slow to import, and seldom needed)

    file = io.BytesIO(sys.stdin.buffer.read())
    archive = io.BytesIO()
    check_values(sum(math.prod(shape) for _, shape, _ in whosmat(file)))
    arrays = dict(_arrays("", loadmat(file, simplify_cells=True)))
    np.savez(archive, np.array(list(arrays), str), *arrays.values())
    sys.stdout.buffer.write(archive.getbuffer())


def _unpacked_size(content: bytes) -> int:
    tag = struct.Struct("<II" if content[126:128] == b"IM" else ">II")
    at = _HEADER_BYTES
    total = 0
    while at + tag.size <= len(content):
        kind, size = tag.unpack_from(content, at)
        inner = content[at : at + tag.size]
        if kind == _COMPRESSED:
            inner = zlib.decompressobj().decompress(content[at + tag.size : at + 4096], tag.size)
        at += tag.size + size
        total += tag.unpack(inner)[1]
    return total


def _arrays(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _arrays(f"{prefix}{name}/", value)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and name[:2] != "__":
            yield prefix + name, value


FORMAT = Format(
    "MATLAB", lambda source: source.head.startswith(b"MATLAB 5.0 MAT"), _read, has_datasets=True
)
