"""The learned discrete Hilbert transform. The names in `__all__` are the supported interface."""

from importlib.metadata import version

from .classical import dht
from .estimator import LeDHT, load
from .files.reading import read_spectra
from .files.spectra import Spectra
from .recipe import Recipe
from .retrieval.cars import Raman, raman_from_cars
from .retrieval.optics import kramers_kronig
from .units import raman_shift
from .validation import DataWarning, InputError

__version__ = version("ledht")
__all__ = [
    "DataWarning",
    "InputError",
    "LeDHT",
    "Raman",
    "Recipe",
    "Spectra",
    "dht",
    "kramers_kronig",
    "load",
    "raman_from_cars",
    "raman_shift",
    "read_spectra",
]
