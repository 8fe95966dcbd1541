"""What the screen may take for granted about a quantity."""

from typing import NamedTuple


class Expected(NamedTuple):
    """How a sound measurement of one quantity behaves."""

    #: Whether the logarithm is taken, so that a fault counts against the level where it lies.
    relative: bool = False
    #: Whether a detector that sees no more light holds the values up, instead of down.
    saturates_low: bool = False


#: By the quantity that a kind is given. Any other gets the defaults.
EXPECTED = {
    "cars": Expected(relative=True),
    "reflectance": Expected(relative=True),
    "transmittance": Expected(relative=True, saturates_low=True),
}
