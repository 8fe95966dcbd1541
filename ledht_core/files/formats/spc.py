"""Galactic (GRAMS) SPC files, in the new form and the old, after Galactic's SPC.H."""

import struct

import numpy as np

from ...base.axis import check_length
from ...base.validation import Array, InputError
from ..options import check_values
from ..parts import Format, Part, labelled
from ..source import Source

_NEW, _OLD = 0x4B, 0x4D
_SHORT, _SEVERAL, _LABELS, _OWN_AXES, _LISTED_AXIS = 0x01, 0x04, 0x20, 0x40, 0x80
_FLOATS = -128
_AXES = {
    1: "Wavenumber (cm-1)",
    2: "Wavelength (um)",
    3: "Wavelength (nm)",
    6: "Frequency (Hz)",
    9: "m/z",
    13: "Raman shift (cm-1)",
    14: "Energy (eV)",
}
_QUANTITIES = {2: "absorbance", 4: "counts", 22: "n", 128: "transmittance", 129: "reflectance"}


def _recognises(source: Source) -> bool:
    head = source.head
    if len(head) < 256 or head[1] not in (_NEW, _OLD) or source.opening:
        return False
    if head[1] == _OLD:
        return 2 <= struct.unpack_from("<f", head, 4)[0] <= 2**24
    return bool(head[0] & _OWN_AXES or 2 <= struct.unpack_from("<I", head, 4)[0] <= 2**24)


def _read(source: Source) -> list[Part]:
    content = source.content()
    flags, old = content[0], content[1] == _OLD
    if old:
        exponent, points, first, last, x_type, y_type = struct.unpack_from("<2xh3fBB", content)
        at, labels, points = 224, content[194:224], int(points)
        count = (len(content) - at) // (32 + points * (2 if flags & _SHORT else 4))
    else:
        exponent, points, first, last, count, x_type, y_type = struct.unpack_from(
            "<3xbI2dIBB", content
        )
        at, labels = 512, content[218:248]
    own = labels.decode("cp1252", "replace").split("\0") if flags & _LABELS else []
    x_label, y_label, *_ = *own, "", ""
    x_label, y_label = x_label or _AXES.get(x_type, "x"), y_label or _QUANTITIES.get(y_type, "")

    def take(dtype: str, length: int) -> Array:
        nonlocal at
        start, at = at, at + np.dtype(dtype).itemsize * length
        if at > len(content):
            raise InputError("It is damaged: it ends before its last spectrum does.")
        return np.frombuffer(content, dtype, length, start)

    if not flags & _OWN_AXES:
        check_values(check_length(points) * count)
        x = take("<f4", points) if flags & _LISTED_AXIS else np.linspace(first, last, points)
    axes, rows = [], []
    for _ in range(max(count, 1) if flags & _SEVERAL else 1):
        own_exponent, own_points = struct.unpack_from("<xb14xI", take("u1", 32).tobytes())
        power = own_exponent if flags & _SEVERAL and exponent != _FLOATS else exponent
        if flags & _OWN_AXES:
            axes.append(x := take("<f4", own_points))
        if power == _FLOATS:
            rows.append(take("<f4", len(x)))
        elif flags & _SHORT:
            rows.append(take("<i2", len(x)) * 2.0 ** (power - 16))
        else:
            whole = take("<u4", len(x))
            if old:  # The more significant half comes first.
                whole = whole << 16 | whole >> 16
            rows.append(whole.astype(np.int32) * 2.0 ** (power - 32))
    if not axes:
        return [labelled(x, rows, x_label, y_label)]
    return [
        labelled(x, row, x_label, y_label, [f"spectrum {k + 1}"])
        for k, (x, row) in enumerate(zip(axes, rows, strict=True))
    ]


FORMAT = Format("Galactic SPC", _recognises, _read)
