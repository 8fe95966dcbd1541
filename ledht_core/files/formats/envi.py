"""ENVI images and libraries: a text header, read by `spectral`, beside a file of raw values."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.spectra import Numbered, Spectra
from ...base.units import find_unit
from ...base.validation import InputError
from ..meaning import Meaning, stated
from ..options import check_size
from ..parts import Format, Part
from ..rows import RawArray, Rows
from ..source import Source
from ..text import decode

_SUFFIXES = ("", ".img", ".dat", ".raw", ".sli", ".bin", ".bsq", ".bil", ".bip", ".hyspex")
#: Which dimension is the spectral one.
_DIMENSIONS = {"bsq": 0, "bil": 1, "bip": 2}


def _is_header(source: Source) -> bool:
    return (
        source.opening.lstrip().partition("\n")[0].strip() == "ENVI"
        and "bands" in source.opening.lower()
    )


def _header_beside(source: Source) -> Path | None:
    path = source.path
    # Raw values can pass for UTF-16 text.
    is_text = source.opening and b"\0" not in source.head
    if path is None or is_text or path.suffix.lower() not in _SUFFIXES:
        return None
    stems = (path.with_suffix(""), path)
    return _first_file([Path(f"{stem}{suffix}") for stem in stems for suffix in (".hdr", ".HDR")])


def _first_file(paths: list[Path]) -> Path | None:
    return next((path for path in paths if path.is_file()), None)


def _read(source: Source) -> list[Part]:
    from spectral.io import envi  # noqa: PLC0415 (seldom needed)

    if source.path is None:
        raise InputError(
            "It is an ENVI header, whose values are in another file. Use the command line."
        )
    header_path, path = _header_beside(source), source.path
    if header_path is None:
        stem, suffixes = path.with_suffix(""), (*_SUFFIXES, *map(str.upper, _SUFFIXES))
        found = _first_file([Path(f"{stem}{suffix}") for suffix in suffixes])
        if found is None or found == path:
            raise InputError(f"It is an ENVI header, but there is no {stem.name}.img or .dat.")
        header_path, path = path, found
    source.pair.extend([header_path, path])
    check_size("Its header is", header_path.stat().st_size, 2**20)
    text, notes = decode(header_path.read_bytes(), source.options.encoding)
    with tempfile.TemporaryDirectory(prefix="ledht-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About capitals in the names of fields.
        copy = Path(folder) / "header"  # The library takes only a path, in the locale's encoding.
        copy.write_text(text.lstrip(), errors="replace")
        header = envi.read_envi_header(str(copy))
    envi.check_compatibility(header)
    layout = envi.gen_params(header)
    if np.dtype(layout.dtype).kind == "c":
        raise InputError("Its values are complex, which are not read.")
    if "library" in header.get("file type", "").lower():
        shape, dimension = [layout.nrows, layout.ncols], 1
    else:
        shape, dimension = [layout.nrows, layout.ncols], _DIMENSIONS[header["interleave"].lower()]
        shape.insert(dimension, layout.nbands)
    file, size = source.cleanup.enter_context(path.open("rb")), path.stat().st_size
    meaning = stated(header.get("z plot titles", [""])[-1])
    if scale := float(header.get("reflectance scale factor", 0)) or None:
        meaning = Meaning("reflectance")
        notes.append(f"The values are divided by its reflectance scale factor, {scale:g}.")
    array = RawArray(
        file, layout.offset, size, tuple(shape), layout.dtype, on_disk=True, divisor=scale
    )
    rows: Any = Rows(array, dimension, source)
    listed = np.array(header["wavelength"], float) if "wavelength" in header else None
    if listed is None or len(listed) != rows.shape[1]:
        x, heading = Axis.of(listed, rows.shape[1]).values, None
        notes.append("There is no axis, so the points are numbered from 0.")
    else:
        x, heading = listed, header.get("wavelength units", "x")
    names = header.get("spectra names", ())
    names = names if len(names) == len(rows) else Numbered(len(rows))
    unit = find_unit(heading or "")
    return [Part(Spectra(x, rows, names, heading, unit, rows.pixels, tuple(notes)), [meaning])]


FORMAT = Format("ENVI", lambda source: _is_header(source) or _header_beside(source), _read)
