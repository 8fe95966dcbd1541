"""The kinds of measurement. A new kind is one file and one line in this table."""

from .absorption import FromCoefficient
from .atr import FromAtr
from .cars import Cars
from .hilbert import Hilbert
from .kind import Kind
from .optics import FromK, FromN, FromPermittivity, FromRealPermittivity
from .reflectance import FromReflectance
from .transmission import FromAbsorbance, FromTransmittance

_TABLE: tuple[type[Kind], ...] = (
    Hilbert,
    FromK,
    FromAbsorbance,
    FromTransmittance,
    FromAtr,
    FromCoefficient,
    FromPermittivity,
    FromN,
    FromRealPermittivity,
    FromReflectance,
    Cars,
)
KINDS = {kind.name: kind for kind in _TABLE}


def kind_for(quantity: str | None) -> str:
    """Return the name of the kind for what a file says it holds, or else the plain transform's."""
    return next((kind.name for kind in _TABLE if kind.quantity == quantity), Hilbert.name)
