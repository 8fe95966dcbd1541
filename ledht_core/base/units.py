"""Units of a spectral axis."""

import re

import numpy as np
from numpy.typing import ArrayLike

from .spectra import Spectra
from .validation import Array, InputError, check_choice, check_number

#: How each unit is shown.
UNITS = {"cm-1": "cm⁻¹", "nm": "nm", "um": "µm", "eV": "eV", "THz": "THz", "Hz": "Hz"}
WAVELENGTHS = ("nm", "um")
_IN_WAVENUMBERS = {
    "cm-1": 1.0,
    "nm": 1e7,
    "um": 1e4,
    "eV": 8065.543937,
    "THz": 33.35640952,
    "Hz": 33.35640952e-12,
}
_SPELLINGS = {
    # A Windows code page has no superscript minus, and writes "?" or "-" for it.
    "cm-1": r"cm[\s$^*({]{0,4}[-−–⁻¯?]\s*[1¹]|(?:1\s*|[(\[])/\s*cm|cm_?1",
    "nm": r"nm|nanomet(?:er|re)s?",
    "um": r"[uµμ]m|microns?|micromet(?:er|re)s?",
    "eV": r"ev",
    "THz": r"thz",
    "Hz": r"hz|hertz",
}


def find_unit(heading: str) -> str | None:
    """Return the unit that a heading names, if it names one."""
    for unit, pattern in _SPELLINGS.items():
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", heading, re.IGNORECASE):
            return unit
    implied = r"(?<![a-z])(?:wave ?numbers?|raman.?shift|wellenzahl)(?![a-z])"
    return "cm-1" if re.search(implied, heading, re.IGNORECASE) else None


def to_wavenumber(axis: ArrayLike, unit: str) -> Array:
    """Return positions in cm⁻¹."""
    x, factor = np.asarray(axis, float), _IN_WAVENUMBERS[check_choice("unit", unit, UNITS)]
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
