"""Bruker OPUS files, through `brukeropus`."""

import struct
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...base.axis import check_length
from ...base.validation import Array, InputError
from ..labels import atr
from ..notices import Notice
from ..options import MAX_BYTES, check_size
from ..parts import Format, Part, labelled
from ..source import Source

#: The kinds of block, from the result that was asked for down to what it was computed from.
#: An "atr" block has been rescaled for the depth of penetration, so it is no plain ATR absorbance.
_ORDER = ("a", "t", "r", "atr", "km", "logr", "ra", "e", "pas", "aria", "arit", "sm", "rf")
_AXES = {"WN": "Wavenumber (cm-1)", "MI": "Wavelength (um)", "NM": "Wavelength (nm)", "EV": "eV"}
_QUANTITIES = {
    "a": "absorbance",
    "t": "transmittance",
    "r": "reflectance",
    "logr": "-log(R)",
    "km": "Kubelka-Munk",
}
#: The parameters that name the accessory and the sample's form.
_METHOD = ("acc", "sfm")
#: The format of points (DPF) that stands for integers.
_INTEGERS = 2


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
        if "dxu" not in block.params.keys():  # noqa: SIM118 (it is not a mapping)
            continue  # With no unit of position it is no spectrum.
        name = block.label + (f" {key.split('_', 1)[1]}" if "_" in key else "")
        if block.dxu == "LGW":  # The logarithm of the wavenumber.
            x = block.wn
            x_label = _AXES["WN"]
        else:
            x = block.x
            x_label = _AXES.get(block.dxu, block.dxu)
        values, notes = _values(block, content)
        y_label = _QUANTITIES.get(kinds[key], "")
        if kinds[key] == "logr" and np.nanmedian(values) < 0:  # R is below 1, so this is its sign.
            y_label = "log(R)"
        part = labelled(x, values, x_label, y_label, [name], notes)
        if kinds[key] == "atr":
            part = atr.marked(part, ["ATR-corrected"])
        elif kinds[key] in _QUANTITIES:
            part = atr.marked(part, _method(file))
        parts.append(part._replace(spare=bool(parts)))
    if not parts:
        raise InputError("It holds no spectrum.")
    return parts


def _method(file: Any) -> list[str]:
    """Return what says how it was measured. With no accessory, the experiment's name counts."""
    stated = {name: str(value) for name, value in file.params.items()}
    names = _METHOD if stated.get("acc") else (*_METHOD, "exp")
    history = (file.history or "").split("\n")
    corrections = [line for line in history if "atrcorr" in line.lower().replace(" ", "")]
    return [stated[name] for name in names if name in stated] + corrections


def _values(block: Any, content: bytes) -> tuple[Array, list[str]]:
    """Return a block's values. The library takes all for floats, and does not scale a series."""
    stated = dict(block.params.items())
    are_integers = stated.get("dpf") == _INTEGERS
    if block.y.ndim == 1:
        if are_integers:
            return block.csf * np.frombuffer(content, "<i4", block.npt, block.block.start), []
        return block.y, []
    stored = block.y.view("<i4") if are_integers else block.y
    # Each spectrum of a series has its own factor, and a record of its highest value.
    factors = np.where(block.csf == 0, 1.0, block.csf)
    values = factors[:, None] * stored
    recorded = block.mxy != block.mny
    if np.allclose(values.max(axis=1)[recorded], block.mxy[recorded], rtol=1e-3, atol=0):
        return values, []
    words = "The series does not reach the highest values that it records. Check its scale in OPUS."
    return values, [Notice("scale", words, "warning")]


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
