"""Spectra, recipes and models, in and out of files."""
