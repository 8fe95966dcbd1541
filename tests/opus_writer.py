"""Writes small Bruker OPUS files, for the tests of their reader."""

import struct

import numpy as np

#: The bits of a block's type: real values of a ratio, and what they are or describe.
RATIO, STATUS, OPTICS, SERIES = 0x0F, 0x10, 0xC0, 2 << 19
ABSORBANCE, TRANSMITTANCE, LOG_REFLECTANCE, MATCH = (k << 10 for k in (4, 5, 15, 22))
DIRECTORY = 13 << 10


def parameters(**fields):
    block = b""
    for name, value in fields.items():
        if isinstance(value, str):
            kind, data = 2, value.encode().ljust(len(value) // 4 * 4 + 4, b"\0")
        else:
            kind = int(isinstance(value, float))
            data = struct.pack("<d" if kind else "<i", value)
        block += struct.pack("<4shh", name.encode(), kind, len(data) // 2) + data
    return block + b"END\0\0\0\0\0"


def status(x, y, scale, **more):
    limits = {"MXY": float(np.max(y) * scale), "MNY": float(np.min(y) * scale)}
    form = 2 if y.dtype.kind == "i" else 1
    ends = {"FXV": float(x[0]), "LXV": float(x[-1])}
    when = {"DAT": "01/02/2020", "TIM": "10:00:00.000 (GMT+0)"}
    return parameters(DPF=form, NPT=len(x), **ends, CSF=float(scale), **limits, **when, **more)


def spectrum(kind, x, y, scale=1.0, **more):
    return [(RATIO | kind, y.tobytes()), (RATIO | kind | STATUS, status(x, y, scale, **more))]


def series(kind, x, rows, scale, scales):
    body = b""
    for k, (y, own) in enumerate(zip(rows, scales, strict=True)):
        facts = x[0], x[-1], y.min() * own, y.max() * own, own
        body += y.tobytes() + struct.pack("<12xi56x5d24x2d", len(x), *facts, k, k + 1)
    head = struct.pack("<8i", 0, len(rows), 32, rows[0].nbytes, 152, 1, 0, len(rows) - 1)
    kind |= RATIO | SERIES
    return [(kind, head + body), (kind | STATUS, status(x, rows, scale, DXU="WN"))]


def opus(blocks, **optics):
    blocks = [*blocks, (OPTICS, parameters(VEL="10.0", **optics))]
    slots, body = 40, b""
    directory = struct.pack("<III", DIRECTORY, 3 * slots, 24)
    for kind, data in blocks:
        directory += struct.pack("<III", kind, len(data) // 4, 24 + 12 * slots + len(body))
        body += data
    head = struct.pack("<4sdIII", b"\n\n\xfe\xfe", 920622.0, 24, slots, len(blocks) + 1)
    return head + directory.ljust(12 * slots, b"\0") + body
