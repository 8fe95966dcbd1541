"""Units of a spectral axis."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .spectra import Spectra
from .validation import Array, InputError, check_choice, check_number

#: e / hc and 1 THz / c in cm⁻¹, from the constants that define the SI.
_ELECTRONVOLT = 8065.543937
_TERAHERTZ = 33.35640952


class _Unit(NamedTuple):
    shown: str
    #: The wavenumber in cm⁻¹ is this times the position, or this over it for a wavelength.
    factor: float
    #: How headings spell it, as a regular expression.
    spellings: str


#: The commonest come first.
_TABLE = {
    # A Windows code page has no superscript minus, and writes "?" or "-" for it.
    "cm-1": _Unit(
        "cm⁻¹", 1.0, r"cm[\s$^*({]{0,4}(?:\\\+\()?[-−–⁻¯?]\s*[1¹]|(?:1\s*|[(\[])/\s*cm|cm_?1"
    ),
    "nm": _Unit("nm", 1e7, r"nm|nanomet(?:er|re)s?"),
    "um": _Unit("µm", 1e4, r"[uµμ]m|microns?|micromet(?:er|re)s?"),
    "eV": _Unit("eV", _ELECTRONVOLT, "ev"),
    "THz": _Unit("THz", _TERAHERTZ, "thz"),
    "Hz": _Unit("Hz", _TERAHERTZ / 1e12, "hz|hertz"),
    "angstrom": _Unit("Å", 1e8, r"[åa]ngstr[oö]e?ms?|(?<!\w)(?-i:[\u00c5\u212b])(?!\w)"),
    "meV": _Unit("meV", _ELECTRONVOLT / 1e3, "(?-i:meV)"),
    "keV": _Unit("keV", _ELECTRONVOLT * 1e3, "kev"),
    "GHz": _Unit("GHz", _TERAHERTZ / 1e3, "ghz"),
    "MHz": _Unit("MHz", _TERAHERTZ / 1e6, "(?-i:M)hz"),
    "kHz": _Unit("kHz", _TERAHERTZ / 1e9, "khz"),
}
UNITS = {name: unit.shown for name, unit in _TABLE.items()}
WAVELENGTHS = ("nm", "um", "angstrom")


def spelled_unit(heading: str) -> str | None:
    """Return the unit that a heading spells out, if it does."""
    for name, unit in _TABLE.items():
        if re.search(rf"(?<![a-z])(?:{unit.spellings})(?![a-z])", heading, re.IGNORECASE):
            return name
    return None


def find_unit(heading: str) -> str | None:
    """Return the unit that a heading spells out or, as "Wavenumber" does, implies."""
    implied = r"(?<![a-z])(?:wave ?numbers?|raman.?shift|wellenzahl)(?![a-z])"
    return spelled_unit(heading) or ("cm-1" if re.search(implied, heading, re.IGNORECASE) else None)


def to_wavenumber(axis: ArrayLike, unit: str) -> Array:
    """Return positions in cm⁻¹."""
    x = np.asarray(axis, float)
    factor = _TABLE[check_choice("unit", unit, UNITS)].factor
    if unit not in WAVELENGTHS:
        return factor * x
    if (x <= 0).any():
        raise InputError(f"A wavelength must be above 0; got {x.min():g} {UNITS[unit]}.")
    return factor / x


def raman_shift(wavelength: ArrayLike | Spectra, probe: float, unit: str = "nm") -> Array:
    """Return the anti-Stokes Raman shift in cm⁻¹ of each wavelength, given the probe's.

    Both are in `unit`, "nm" or "um". `Spectra` give their axis, in the unit that they state.

    Examples
    --------
    >>> raman_shift([625.0, 800.0], probe=800).tolist()
    [3500.0, 0.0]
    """
    axis_unit = unit
    if isinstance(wavelength, Spectra):
        if wavelength.positions is None:
            raise InputError("The spectra have no axis of wavelengths.")
        axis_unit = wavelength.unit or unit
        wavelength = wavelength.axis
    check_choice("The unit of a wavelength", axis_unit, WAVELENGTHS)
    check_choice("The unit of a wavelength", unit, WAVELENGTHS)
    return to_wavenumber(wavelength, axis_unit) - to_wavenumber(check_number("probe", probe), unit)
