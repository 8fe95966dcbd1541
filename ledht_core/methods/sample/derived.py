"""What follows from n and k, whatever the sample is."""

from ...base.validation import Array

#: 1/(2π c ε₀), in ohms.
_OHMS = 59.958492


def conductivity(permittivity: Array, wavenumbers: Array) -> Array:
    """Return the real part of the optical conductivity, ε₀ωε″, in S/cm."""
    return permittivity.imag * wavenumbers / _OHMS
