"""What a heading says of an axis: whether it is one, its unit, and any factor."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from ...base.spectra import Spectra
from ...base.units import UNITS, WAVELENGTHS, find_unit, spelled_unit
from ..notices import Notice
from .notation import (
    LENGTHS,
    Step,
    convert,
    describe,
    find_factor,
    find_logarithm,
    has_arithmetic,
    per_length,
    plain,
    written_unit,
)

_AXIS_WORDS = r"wave|shift|freq|energy|lambda|wellen|longueur"
_SPECTRAL = re.compile(
    rf"\W*(?:(?:photon |raman )?(?:{_AXIS_WORDS})|(?:λ|ν|ω|wl|wn|microns?)(?![a-z]))", re.IGNORECASE
)
_WAVELENGTH = r"wave ?len|lambda|λ|wellenl|longueur|\bwl\b"
_ANGULAR = r"angular|omega|ω"
_LENGTH_WORDS = {"met": "m", "centimet": "cm", "millimet": "mm", "picomet": "pm"}
#: In eV (CODATA 2018).
_HARTREE = 27.211386246
#: Units that are turned into one of `UNITS`: their spelling, that unit, and the factor.
_OTHER_UNITS = (
    (r"rad ?/ ?s(?:ec)?|rad[ *.]s\^?-1", "Hz", 1 / math.tau),
    (r"rad ?/ ?ps|rad[ *.]ps\^?-1|Trad ?/ ?s", "THz", 1 / math.tau),
    (r"rad ?/ ?fs|rad[ *.]fs\^?-1", "THz", 1e3 / math.tau),
    ("PHz", "THz", 1e3),
    ("mHz", "Hz", 1e-3),
    ("MeV", "keV", 1e3),
    ("ueV", "meV", 1e-3),
    ("[Hh]artrees?|Ha", "eV", _HARTREE),
    ("[Rr]ydbergs?|Ry", "eV", _HARTREE / 2),
    ("kK", "cm-1", 1e3),
)
#: The start of any unit of an axis, which a factor may stand before.
_ANY_UNIT = r"(?:1?/ ?)?(?:[kcmunp]?m|[kmu]?eV|[kMGTP]?Hz|rad|s|Å|microns?)(?![a-z])"


def names_an_axis(heading: str) -> bool:
    """Whether a heading sounds like an axis."""
    words = rf"^(?!.*%)\W*(x|axis|t|time|nu|ν|λ|ω|wl|wn)\W*$|{_AXIS_WORDS}|pixel|ppm"
    return bool(find_unit(heading) or re.search(words, heading, re.IGNORECASE))


def names_a_spectral_axis(heading: str) -> bool:
    """Whether a heading can hardly be anything else, as "Wavelength" and "eV" cannot."""
    return bool(_SPECTRAL.match(heading)) or is_unit(heading)


def names_a_position(heading: str) -> bool:
    """Whether a heading in an image sounds like a place or a time."""
    words = r"(?<![a-z])(?:[xyzt]|time|rows?|col(?:umn)?s?|pos(?:ition)?s?)(?![a-z])"
    return bool(re.search(words, heading, re.IGNORECASE)) and not has_axis_word(heading)


def has_axis_word(heading: str) -> bool:
    """Whether a heading has a word such as "wavenumber" anywhere in it."""
    return bool(re.search(_AXIS_WORDS, heading, re.IGNORECASE))


def is_unit(heading: str) -> bool:
    """Whether a heading is an axis's unit and no more."""
    return len(heading.strip("()[] ")) <= len("cm^-1") and find_unit(heading) is not None


def fits_a_row_of_units(cell: str) -> bool:
    """Whether a cell below an axis's name can be its unit, even a rare one or one with a factor."""
    text = plain(cell).strip("() ")
    if factor := find_factor(text, _ANY_UNIT):
        text = factor.rest
    return is_unit(text) or bool(re.fullmatch(rf"{_ANY_UNIT}(?:\^?-1|/s)?", text))


class _Scale(NamedTuple):
    """A unit among `UNITS`, if there is one, and the factor that leads to it."""

    unit: str | None
    factor: float = 1.0


def with_unit(spectra: Spectra, label: str) -> Spectra:
    """Return the spectra with the unit that `label` gives their axis, and any factor applied."""
    text = re.sub(r"^[xX]\d+ ", "x ", plain(label))  # "x2" is the second axis, and no factor.
    steps: tuple[Step, ...] = ()
    doubtful = False
    # Later in a heading, "log" says how the points are spaced.
    if re.match("(?i)l[ogn]", text) and (logarithm := find_logarithm(text)):
        text = logarithm.rest
        steps = logarithm.steps
    factor = find_factor(text, _ANY_UNIT)
    if factor is not None:
        text = factor.rest
    scale = _find_scale(text)
    if scale.unit is None and not has_axis_word(text):
        return spectra  # It is no spectral axis, and its numbers serve as they are.
    is_implied = scale == _Scale("cm-1") and not spelled_unit(text)
    if has_arithmetic(text) or (is_implied and _has_odd_unit(text)):
        words = f"The axis's heading {label!r:.80} is not understood, so its unit is not known."
        notice = Notice("heading", words, "warning")
        return replace(spectra, unit=None, notes=(*spectra.notes, notice))
    if factor is not None:
        value = factor.value
        if not factor.in_unit:
            # "Wavenumber × 10^-3" is written over numbers that were divided by 1000.
            value = 1 / value if scale.unit in WAVELENGTHS else max(value, 1 / value)
        steps += (Step("times", value),)
        divided = bool(re.search(r"/ ?10+$", label))  # As in "nm/1000".
        doubtful = factor.flattened or divided or not factor.in_unit
    if scale.factor != 1:
        steps += (Step("times", scale.factor),)
    if not steps:
        return replace(spectra, unit=scale.unit)

    axis = convert(spectra.axis, steps)
    shown = f" {UNITS[scale.unit]}" if scale.unit else ""
    words = (
        f"The axis is headed {label!r:.80}, so each number v is read as {describe(steps)}, from "
        f"{axis[0]:.6g} to {axis[-1]:.6g}{shown}."
    )
    if doubtful:
        words += " If that is not meant, write the factor in the unit, as in '(10^3 cm-1)'."
    notice = Notice("converted", words, "warning" if doubtful else "note")
    name = _name(scale.unit, text)
    return replace(
        spectra, axis=axis, axis_name=name, unit=scale.unit, notes=(*spectra.notes, notice)
    )


def _find_scale(text: str) -> _Scale:
    for spelling, unit, factor in _OTHER_UNITS:
        if re.search(rf"(?<![A-Za-z])(?:{spelling})(?![A-Za-z])", text):
            return _Scale(unit, factor)
    angular = re.search(_ANGULAR, text, re.IGNORECASE)
    is_frequency = angular or re.search("freq|ν", text, re.IGNORECASE)
    if is_frequency and re.search(r"1 ?/ ?s\b|\bs\^?-1", text):
        return _Scale("Hz", 1 / math.tau if angular else 1.0)
    is_wavelength = re.search(_WAVELENGTH, text, re.IGNORECASE)
    # In "λ / nm" the slash stands before a unit. In "1/nm" it is part of one.
    reciprocal = per_length(re.sub(r"(?<=[^1( ]) ?/", " ", text))
    if reciprocal and reciprocal != "cm" and (has_axis_word(text) or find_unit(text)):
        return _Scale("cm-1", LENGTHS["cm"] / LENGTHS[reciprocal])
    if is_wavelength and not spelled_unit(text) and (length := _length(text)):
        return _Scale("um", LENGTHS[length] / LENGTHS["um"])
    if is_wavelength and re.search(r"\(A\)$", text):
        return _Scale("angstrom")
    return _Scale(find_unit(text))


def _length(text: str) -> str | None:
    """Return the length that ends a heading, as a symbol."""
    match = re.search(r"[ (/](?:([mM]|cm|mm|pm)|(?i:(\w*met)(?:er|re)s?))\)?$", text)
    if match is None:
        return None
    return match[1].lower() if match[1] else _LENGTH_WORDS.get(match[2].lower())


def _has_odd_unit(text: str) -> bool:
    """Whether a unit is written that is not known. "Wavenumber (cm)" is a common slip."""
    return written_unit(text) not in ("", "cm")


def _name(unit: str | None, text: str) -> str:
    """Return a heading for a converted axis, which a result can carry and be read back by."""
    if unit is None:
        return text
    if unit in WAVELENGTHS:
        return f"Wavelength ({unit})"
    if unit == "cm-1":
        return "Raman shift (cm-1)" if "shift" in text.lower() else "Wavenumber (cm-1)"
    return f"Energy ({unit})" if unit.endswith("eV") else f"Frequency ({unit})"
