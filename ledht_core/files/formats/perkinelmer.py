"""PerkinElmer's binary SP files: a signature, then blocks with a number, a length and a type."""

import struct

import numpy as np

from ...base.axis import check_length
from ...base.validation import InputError
from ..labels import atr
from ..parts import Format, Part, labelled
from ..source import Source

#: The numbers of the blocks.
_DATASET = 120
_RANGE = 35698
_POINTS = 35701
_X_LABEL = 35703
_Y_LABEL = 35704
_VALUES = 35708
_NAME = 35713
#: The signature and a description come before the first block.
_FIRST_BLOCK = 44
#: A block begins with its number and its length.
_TAG = struct.Struct("<HI")


def _read(source: Source) -> list[Part]:
    content = source.content(16 * 2**20)
    at = _FIRST_BLOCK
    members = {}
    while at + _TAG.size <= len(content):
        key, size = _TAG.unpack_from(content, at)
        at += _TAG.size
        if at + size > len(content):
            raise InputError("It is damaged: it ends before its last block does.")
        if key != _DATASET:  # That one holds the others.
            members[key] = content[at + 2 : at + size]
            at += size
    if not {_RANGE, _POINTS, _VALUES} <= set(members):
        raise InputError("It holds no spectrum.")
    x_label, y_label, name = (
        members.get(key, b"")[2:].decode("cp1252", "replace") for key in (_X_LABEL, _Y_LABEL, _NAME)
    )
    first, last = struct.unpack("<dd", members[_RANGE])
    x = np.linspace(first, last, check_length(*struct.unpack("<I", members[_POINTS])))
    part = labelled(x, np.frombuffer(members[_VALUES][4:], "<f8"), x_label, y_label, [name])
    return [atr.marked(part, atr.texts_in(content))]


FORMAT = Format("PerkinElmer SP", lambda source: source.head.startswith(b"PEPE2D"), _read)
