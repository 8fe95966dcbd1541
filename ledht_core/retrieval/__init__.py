"""What the transform is for: Raman spectra from CARS, and optical constants."""

QUANTITIES = ("k", "absorbance", "permittivity")
KINDS = ("hilbert", *QUANTITIES)
#: Of the baseline under a CARS phase.
STIFFNESS = 30.0
