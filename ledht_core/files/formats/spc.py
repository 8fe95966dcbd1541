"""Galactic (GRAMS) SPC files, in the new form and the old, after Galactic's SPC.H."""

import struct

import numpy as np

from ...base.axis import check_length
from ...base.validation import Array, InputError
from ..labels import atr
from ..options import check_values
from ..parts import Format, Part, labelled
from ..source import Source
from .unreadable import has_signature

#: The second byte of each form.
_NEW = 0x4B
_OLD = 0x4D
#: The flags in the first byte.
_SHORT = 0x01
_SEVERAL = 0x04
_LABELS = 0x20
_OWN_AXES = 0x40
_LISTED_AXIS = 0x80
#: The exponent that marks the values as floating-point numbers.
_FLOATS = -128
_AXES = {
    1: "Wavenumber (cm-1)",
    2: "Wavelength (um)",
    3: "Wavelength (nm)",
    6: "Frequency (Hz)",
    7: "Frequency (kHz)",
    8: "Frequency (MHz)",
    9: "m/z",
    13: "Raman shift (cm-1)",
    14: "Energy (eV)",
    26: "Frequency (GHz)",
    27: "Wavelength (cm)",
    28: "Wavelength (m)",
    29: "Wavelength (mm)",
}
_QUANTITIES = {
    2: "absorbance",
    3: "Kubelka-Munk",
    4: "counts",
    10: "log(1/R)",
    23: "k",
    22: "n",
    128: "transmittance",
    129: "reflectance",
}
#: The old form's header and one subheader.
_SHORTEST = 256
#: A count of points past this is not one.
_MOST_POINTS = 2**24


def _recognises(source: Source) -> bool:
    head = source.head
    if len(head) < _SHORTEST or head[1] not in (_NEW, _OLD) or source.opening:
        return False
    if has_signature(source):  # The "PK" of a ZIP archive passes for the new form.
        return False
    points = struct.unpack_from("<f" if head[1] == _OLD else "<I", head, 4)[0]
    if source.name.lower().endswith(".spc"):
        return bool(head[0] & _OWN_AXES or 2 <= points <= _MOST_POINTS)
    # One byte is a weak signature, so without the suffix the file must hold what it declares.
    if head[0] & _OWN_AXES:
        return bool(head[0] & _LISTED_AXIS and points <= source.size)
    return bool(2 <= points <= source.size / 2)


def _read(source: Source) -> list[Part]:
    content = source.content()
    flags = content[0]
    old = content[1] == _OLD
    if old:
        exponent, points, first, last, x_type, y_type = struct.unpack_from("<2xh3fBB", content)
        points = int(points)
        labels = content[194:224]
        at = 224
        count = (len(content) - at) // (32 + points * (2 if flags & _SHORT else 4))
    else:
        exponent, points, first, last, count, x_type, y_type = struct.unpack_from(
            "<3xbI2dIBB", content
        )
        labels = content[218:248]
        at = 512
    own = labels.decode("cp1252", "replace").split("\0") if flags & _LABELS else []
    x_label, y_label = [*own, "", ""][:2]
    x_label = x_label or _AXES.get(x_type, "x")
    y_label = y_label or _QUANTITIES.get(y_type, "")

    def take(dtype: str, length: int) -> Array:
        nonlocal at
        start = at
        at += np.dtype(dtype).itemsize * length
        if at > len(content):
            raise InputError("It is damaged: it ends before its last spectrum does.")
        return np.frombuffer(content, dtype, length, start)

    if not flags & _OWN_AXES:
        check_values(check_length(points) * count)
        x = take("<f4", points) if flags & _LISTED_AXIS else np.linspace(first, last, points)
    axes = []
    rows = []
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
        return [atr.marked(labelled(x, rows, x_label, y_label), atr.texts_in(content))]
    return [
        labelled(x, row, x_label, y_label, [f"spectrum {k + 1}"])
        for k, (x, row) in enumerate(zip(axes, rows, strict=True))
    ]


FORMAT = Format("Galactic SPC", _recognises, _read)
