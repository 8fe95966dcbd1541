"""What the screen may take for granted about a quantity."""

from typing import NamedTuple


class Expected(NamedTuple):
    """How a sound measurement of one quantity behaves."""

    #: Whether the logarithm is taken, so that a fault counts against the level where it lies.
    relative: bool = False
    #: Whether a detector that sees no more light holds the values up, instead of down.
    saturates_low: bool = False
    #: The way in which bands point: 1 for up, −1 for down, and 0 if they go both ways.
    bands: int = 0


#: By the quantity that a kind is given. Any other gets the defaults.
EXPECTED = {
    "cars": Expected(relative=True),
    "reflectance": Expected(relative=True),
    "transmittance": Expected(relative=True, saturates_low=True, bands=-1),
    "k": Expected(bands=1),
    "absorbance": Expected(bands=1),
    "absorption-coefficient": Expected(bands=1),
    "permittivity": Expected(bands=1),
}
