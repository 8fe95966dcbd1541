"""Bruker OPUS files, through `brukeropus`."""

import struct
import tempfile
from pathlib import Path

from ...base.axis import check_length
from ...base.validation import InputError
from ..options import MAX_BYTES, check_size
from ..parts import Format, Part, labelled
from ..source import Source

#: The kinds of block, from the result that was asked for down to what it was computed from.
#: An "atr" block has been rescaled for the depth of penetration, so it is no plain ATR absorbance.
_ORDER = ("a", "t", "r", "atr", "km", "logr", "ra", "e", "pas", "aria", "arit", "sm", "rf")
_AXES = {"WN": "Wavenumber (cm-1)", "MI": "Wavelength (um)", "NM": "Wavelength (nm)", "EV": "eV"}
_QUANTITIES = {"a": "absorbance", "t": "transmittance", "r": "reflectance"}


def _read(source: Source) -> list[Part]:
    from brukeropus.file import read_opus  # noqa: PLC0415 (seldom needed)

    content = source.content()
    _check(content)
    with tempfile.TemporaryDirectory(prefix="ledht-") as folder:  # The library takes only a path.
        path = Path(folder) / "opus"
        path.write_bytes(content)
        file = read_opus(str(path))
    if any(block.is_data() or block.is_data_series() for block in file.parse_error_blocks):
        raise InputError("It is damaged: a block of values cannot be read.")
    kinds = {key: key.split("_")[0] for key in file.all_data_keys}
    rank = {kind: k for k, kind in enumerate(_ORDER)}
    parts: list[Part] = []
    for key in sorted(kinds, key=lambda key: rank.get(kinds[key], len(rank))):
        block = getattr(file, key)
        name = block.label + (f" {key.split('_', 1)[1]}" if "_" in key else "")
        x_label, y_label = _AXES.get(block.dxu, block.dxu), _QUANTITIES.get(kinds[key], "")
        x, x_label = (block.wn, _AXES["WN"]) if block.dxu == "LGW" else (block.x, x_label)
        parts.append(labelled(x, block.y, x_label, y_label, [name])._replace(spare=bool(parts)))
    if not parts:
        raise InputError("It holds no spectrum.")
    return parts


def _check(content: bytes) -> None:
    """Hold the directory and the counts of points to the file's size. The library trusts them."""
    start, slots = struct.unpack_from("<II", content, 12)
    total = 0
    for _, words, at in struct.iter_unpack("<III", content[start : start + 12 * slots]):
        if not at:
            break
        if at + 4 * words > len(content):
            raise InputError("It is damaged: it ends before its last block does.")
        total += 4 * words
    check_size("Its blocks take", total, MAX_BYTES)
    at = 0
    while at := content.find(b"NPT\0\0\0\2\0", at) + 1:
        if (points := struct.unpack_from("<I", content, at + 7)[0]) > len(content) // 4:
            check_length(points)


FORMAT = Format("Bruker OPUS", lambda source: source.head.startswith(b"\n\n\xfe\xfe"), _read)
