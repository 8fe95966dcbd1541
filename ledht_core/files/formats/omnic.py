"""Thermo OMNIC's SPA and SPG files, through `spectrochempy-omnic`."""

import logging
import struct

from ...base.axis import check_length
from ...base.validation import InputError
from ..labels import atr
from ..options import check_values
from ..parts import Format, Part, labelled
from ..source import Source

#: The keys of the blocks in its directory.
_HEADER = 2
_VALUES = 3
_TITLE = 107


def _read(source: Source) -> list[Part]:
    from spectrochempy_omnic import OMNICReader  # noqa: PLC0415 (seldom needed)

    logging.getLogger("spectrochempy-omnic").setLevel(logging.WARNING)
    content = source.content()
    suffix = ".spg" if _check(content).count(_HEADER) > 1 else ".spa"
    # The library looks for the end of a text for ever, unless it meets a NUL.
    file = OMNICReader(content + bytes(512), suffix=suffix)
    x_label = file.x_title.capitalize() + (f" ({file.x_units})" if file.x_units else "")
    y_label = f"{file.title} %" if file.units == "percent" else file.title
    names = [name.split("\n")[0].strip() for name in file.y_labels[1]]
    part = labelled(file.x, file.data, x_label.replace("^", ""), y_label, names)
    return [atr.marked(part, atr.texts_in(content))]


def _check(content: bytes) -> list[int]:
    """Return the directory's keys, if its sizes fit the file. The library trusts them."""
    (count,) = struct.unpack_from("<H", content, 294)
    keys = []
    points = 0
    stored = 0
    for index in range(count):
        key, at, size = struct.unpack_from("<BxII", content, 304 + 16 * index)
        if key in (_HEADER, _VALUES, _TITLE) and at + size > len(content):
            raise InputError("It is damaged: it ends before its last block does.")
        if key == _HEADER:
            points += check_length(struct.unpack_from("<I", content, at + 4)[0])
        stored += size // 4 if key == _VALUES else 0
        keys.append(key)
    if not points or points != stored:
        raise InputError(f"It is damaged: it declares {points:,} values and holds {stored:,}.")
    check_values(points)
    return keys


FORMAT = Format("Thermo OMNIC", lambda source: source.head.startswith(b"Spectral Data File"), _read)
