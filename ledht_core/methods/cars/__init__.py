"""Raman-like spectra from CARS."""
