"""ENVI images and libraries: a text header, read by `spectral`, beside a file of raw values."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...base.axis import Axis
from ...base.spectra import Numbered, Spectra
from ...base.validation import Array, InputError
from ..calibration import Calibration, as_stored
from ..labels.axes import with_unit
from ..labels.quantities import stated
from ..labels.values import Meaning
from ..notices import Notice
from ..options import check_size
from ..parts import Format, Part
from ..rows import RawArray, Rows
from ..source import Source
from ..text import decode

_SUFFIXES = ("", ".img", ".dat", ".raw", ".sli", ".bin", ".bsq", ".bil", ".bip", ".hyspex")
#: Which dimension is the spectral one.
_DIMENSIONS = {"bsq": 0, "bil": 1, "bip": 2}
_FIELD = re.compile(r"^([^=\n]+)=[ \t]*(?:\s*(\{[^}]*\})|(.*))", re.MULTILINE)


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

    header_path, path = _both_files(source)
    source.pair.extend([header_path, path])
    check_size("Its header is", header_path.stat().st_size, 2**20)
    text, notes = decode(header_path.read_bytes(), source.options.encoding)
    header = _fields(text)
    envi.check_compatibility(header)
    layout = envi.gen_params(header)
    if np.dtype(layout.dtype).kind == "c":
        raise InputError("Its values are complex, which are not read.")
    shape = [layout.nrows, layout.ncols]
    dimension = 1
    if "library" not in header.get("file type", "").lower():
        dimension = _DIMENSIONS[header["interleave"].lower()]
        shape.insert(dimension, layout.nbands)
    file = source.cleanup.enter_context(path.open("rb"))
    size = path.stat().st_size
    array = RawArray(file, layout.offset, size, tuple(shape), layout.dtype, on_disk=True)
    rows: Any = Rows(array, dimension, source)
    bands = rows.shape[1]

    meaning = stated(_listed(header.get("z plot titles", ""))[-1])
    if _is_reflectance(header):
        meaning = Meaning("reflectance")
    if calibration := _calibration(header, bands, array.dtype, notes):
        rows = rows.then(calibration)
    if "wavelength" in header:
        x = Axis.of(np.array(header["wavelength"], float), bands).values
        heading = header.get("wavelength units", "x")
    else:
        x = Axis.of(None, bands).values
        heading = None
        notes.append("There is no axis, so the points are numbered from 0.")
    names = header.get("spectra names", ())
    names = names if len(names) == len(rows) else Numbered(len(rows))
    spectra = Spectra(x, rows, names, heading, None, rows.pixels, tuple(notes))
    return [Part(with_unit(spectra, f"Wavelength ({heading})"), [meaning])]


def _both_files(source: Source) -> tuple[Path, Path]:
    """Return the header and the file of values, whichever of them was given."""
    if source.path is None:
        raise InputError(
            "It is an ENVI header, whose values are in another file. Use the command line."
        )
    if not _is_header(source) and (header := _header_beside(source)):
        return header, source.path
    stem = source.path.with_suffix("")
    suffixes = (*_SUFFIXES, *map(str.upper, _SUFFIXES))
    values = _first_file([Path(f"{stem}{suffix}") for suffix in suffixes])
    if values is None or values == source.path:
        raise InputError(f"It is an ENVI header, but there is no {stem.name}.img or .dat.")
    return source.path, values


def _fields(text: str) -> dict[str, Any]:
    """Return each field's text, or its list of texts if it is in braces.

    The library's own parser reads in the locale's encoding, which on Windows loses a "µ".
    """
    uncommented = re.sub(r"(?m)^[ \t]*;.*", "", text)
    fields: dict[str, Any] = {}
    for name, listed, single in _FIELD.findall(uncommented):
        items = [item.strip() for item in listed.strip("{}, \n").split(",")]
        fields[name.strip().lower()] = items if listed else single.strip()
    return fields


def _listed(field: str | list[str]) -> list[str]:
    return [field] if isinstance(field, str) else field


def _numbers(header: dict[str, Any], name: str, bands: int, default: float) -> Array:
    """Return a field's number for each band. One number stands for them all."""
    texts = [text for text in _listed(header.get(name, "")) if text]
    numbers = np.array(texts, float) if texts else np.array([default])
    if len(numbers) not in (1, bands):
        raise InputError(f"Its header has {len(numbers):,} of {name!r} for {bands:,} bands.")
    return np.broadcast_to(numbers, bands)


def _is_reflectance(header: dict[str, Any]) -> bool:
    scale = _numbers(header, "reflectance scale factor", 1, 0)[0]
    return bool(scale) or "data reflectance gain values" in header


def _calibration(
    header: dict[str, Any], bands: int, dtype: Any, notes: list[str]
) -> Calibration | None:
    """Return how to get values from the stored numbers, if they differ, and add notes of it."""
    # The one pair of fields leads to reflectance, and the other to what the detector measured.
    prefix = "data reflectance" if "data reflectance gain values" in header else "data"
    gain = _numbers(header, f"{prefix} gain values", bands, 1)
    offset = _numbers(header, f"{prefix} offset values", bands, 0)
    said = []
    is_scaled = (gain != 1).any() or offset.any()
    if is_scaled:
        said.append(f"Its {prefix} gain and offset values are applied.")
    scale = _numbers(header, "reflectance scale factor", 1, 1)[0] or 1
    # A header may state one scale twice: as a gain of 0.0001, and as a factor of 10000.
    if scale != 1 and not np.allclose(gain * scale, 1):
        gain = gain / scale
        offset = offset / scale
        said.append(f"The values are divided by its reflectance scale factor, {scale:g}.")
    bad = _numbers(header, "bbl", bands, 1) == 0
    if bad.any():
        gain = np.where(bad, np.nan, gain)
        said.append(f"The {np.count_nonzero(bad):,} band(s) that it marks as bad are missing.")
    ignored = _numbers(header, "data ignore value", 1, np.nan)
    missing = as_stored(ignored[~np.isnan(ignored)], dtype)
    if missing:
        said.append(f"Its data ignore value, {missing[0]:g}, is read as missing.")
    notes.extend(Notice("converted", words) for words in said)
    return Calibration(gain, offset, missing) if said else None


FORMAT = Format("ENVI", lambda source: _is_header(source) or _header_beside(source), _read)
