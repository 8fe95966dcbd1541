"""Units of a spectral axis."""

import re

import numpy as np
from numpy.typing import ArrayLike

from .spectra import Spectra
from .validation import Array, InputError, check_choice, check_number

#: For each unit: how it is shown, its factor to cm⁻¹, and how headings spell it. Commonest first.
_TABLE = {
    # A Windows code page has no superscript minus, and writes "?" or "-" for it.
    "cm-1": ("cm⁻¹", 1.0, r"cm[\s$^*({]{0,4}(?:\\\+\()?[-−–⁻¯?]\s*[1¹]|(?:1\s*|[(\[])/\s*cm|cm_?1"),
    "nm": ("nm", 1e7, r"nm|nanomet(?:er|re)s?"),
    "um": ("µm", 1e4, r"[uµμ]m|microns?|micromet(?:er|re)s?"),
    "eV": ("eV", 8065.543937, "ev"),
    "THz": ("THz", 33.35640952, "thz"),
    "Hz": ("Hz", 33.35640952e-12, "hz|hertz"),
    "angstrom": ("Å", 1e8, r"[åa]ngstr[oö]e?ms?|(?<!\w)(?-i:[ÅÅ])(?!\w)"),
    "meV": ("meV", 8.065543937, "(?-i:meV)"),
    "GHz": ("GHz", 33.35640952e-3, "ghz"),
    "MHz": ("MHz", 33.35640952e-6, "(?-i:M)hz"),
    "kHz": ("kHz", 33.35640952e-9, "khz"),
}
UNITS = {unit: row[0] for unit, row in _TABLE.items()}
WAVELENGTHS = ("nm", "um", "angstrom")


def find_unit(heading: str) -> str | None:
    """Return the unit that a heading names, if it names one."""
    for unit, (_, _, pattern) in _TABLE.items():
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", heading, re.IGNORECASE):
            return unit
    implied = r"(?<![a-z])(?:wave ?numbers?|raman.?shift|wellenzahl)(?![a-z])"
    return "cm-1" if re.search(implied, heading, re.IGNORECASE) else None


def to_wavenumber(axis: ArrayLike, unit: str) -> Array:
    """Return positions in cm⁻¹."""
    x, factor = np.asarray(axis, float), _TABLE[check_choice("unit", unit, UNITS)][1]
    if unit not in WAVELENGTHS:
        return factor * x
    if (x <= 0).any():
        raise InputError(f"A wavelength must be above 0; got {x.min():g} {UNITS[unit]}.")
    return factor / x


def raman_shift(wavelength: ArrayLike | Spectra, probe: float, unit: str = "nm") -> Array:
    """Return the anti-Stokes Raman shift in cm⁻¹ of each wavelength, given the probe's.

    Both are in `unit`, "nm" or "um". `Spectra` give their axis, in the unit that they state.
    """
    own = unit
    if isinstance(wavelength, Spectra):
        if wavelength.positions is None:
            raise InputError("The spectra have no axis of wavelengths.")
        own = wavelength.unit or unit
        wavelength = wavelength.axis
    check_choice("The unit of a wavelength", own, WAVELENGTHS)
    check_choice("The unit of a wavelength", unit, WAVELENGTHS)
    return to_wavenumber(wavelength, own) - to_wavenumber(check_number("probe", probe), unit)
