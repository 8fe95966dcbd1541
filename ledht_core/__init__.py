"""The learned discrete Hilbert transform. The names in `__all__` are the supported interface."""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .base.classical import dht
    from .base.findings import Finding
    from .base.spectra import Spectra
    from .base.units import raman_shift
    from .base.validation import DataWarning, InputError
    from .files.reading import read_spectra
    from .library.cars import Raman, raman_from_cars
    from .library.estimator import LeDHT, load
    from .library.optics import OpticalConstants, kramers_kronig, optical_constants
    from .matrix.recipe import Recipe

__version__ = version("ledht")
__all__ = [
    "DataWarning",
    "Finding",
    "InputError",
    "LeDHT",
    "OpticalConstants",
    "Raman",
    "Recipe",
    "Spectra",
    "dht",
    "kramers_kronig",
    "load",
    "optical_constants",
    "raman_from_cars",
    "raman_shift",
    "read_spectra",
]

# Each is imported when first used, so that the server and `ledht --help` never load scikit-learn.
_HOMES = {
    "dht": ".base.classical",
    "LeDHT": ".library.estimator",
    "load": ".library.estimator",
    "read_spectra": ".files.reading",
    "Spectra": ".base.spectra",
    "Recipe": ".matrix.recipe",
    "Raman": ".library.cars",
    "raman_from_cars": ".library.cars",
    "kramers_kronig": ".library.optics",
    "optical_constants": ".library.optics",
    "OpticalConstants": ".library.optics",
    "Finding": ".base.findings",
    "raman_shift": ".base.units",
    "DataWarning": ".base.validation",
    "InputError": ".base.validation",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
