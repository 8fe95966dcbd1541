"""Spectra, axes, units, checks of input, lineshapes and the classical transforms."""
