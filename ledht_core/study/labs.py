"""A released address of `ledht_core.datasets.labs.wide_spectra`."""

from ..datasets.labs import wide_spectra

__all__ = ["wide_spectra"]
