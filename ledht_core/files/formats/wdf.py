"""Renishaw WiRE files, through `renishaw-wdf`."""

import struct
from importlib import import_module
from typing import Any

import numpy as np

from ...base.axis import check_length
from ...base.validation import InputError
from ..maps import arrange
from ..options import check_values
from ..parts import Format, Part, labelled
from ..source import Source

_AXES = {
    "RamanShift": "Raman shift (cm-1)",
    "Wavenumber": "Wavenumber (cm-1)",
    "Nanometre": "Wavelength (nm)",
    "Micron": "Wavelength (um)",
    "ElectronVolt": "Energy (eV)",
}
#: A block begins with its name, a number and its length, which counts these too.
_TAG = struct.Struct("<4sIQ")
_VALUE_BYTES = 4


def _read(source: Source) -> list[Part]:
    wdf: Any = import_module("wdf")
    blocks = _check_blocks(source)
    source.file.seek(0)
    file = wdf.Wdf()
    file.open_fd(source.file)
    count = file.hdr.ncollected
    points = check_length(file.hdr.npoints)
    check_length(file.hdr.xlistcount)
    check_values(max(count, file.hdr.nspectra) * points)
    x = file.xlist()
    block, _ = file.find_section(wdf.WdfBlockId.DATA)
    length = _VALUE_BYTES * count * points
    if not 0 < length <= block.size - _TAG.size:
        raise InputError("It holds no spectra, or fewer than it declares.")
    values = np.frombuffer(source.file.read(length), "<f4").reshape(count, points)
    notes = []
    if count < file.hdr.nspectra:
        notes.append(f"The measurement stopped after {count:,} of {file.hdr.nspectra:,} spectra.")
    x_label = _AXES.get(x.units.name, x.units.name)
    part = labelled(x, values, x_label, file.hdr.units.name, notes=notes)
    if count > 1 and b"ORGN" in blocks:
        origins = file.origins
        kinds = [getattr(wdf.WdfDataType, f"Spatial_{axis}") for axis in "XYZ"]
        if places := [origins[kind][:count] for kind in kinds if kind in origins]:
            part = part._replace(spectra=arrange(part.spectra, np.transpose(places)))
    return [part]


def _check_blocks(source: Source) -> set[bytes]:
    """Return the blocks' names. On a block of no length, the library would loop for ever."""
    at = 0
    names = set()
    while at + _TAG.size <= source.size:
        source.file.seek(at)
        name, _, size = _TAG.unpack(source.file.read(_TAG.size))
        if size < _TAG.size or (at + size > source.size and name in (b"DATA", b"XLST", b"ORGN")):
            raise InputError(f"It is damaged or cut short, at byte {at:,}.")
        at += size
        names.add(name)
    if not {b"DATA", b"XLST"} <= names:
        raise InputError("It is damaged or cut short: it has no values or no axis.")
    return names


FORMAT = Format(
    "Renishaw WDF", lambda source: source.head.startswith(b"WDF1") and not source.opening, _read
)
