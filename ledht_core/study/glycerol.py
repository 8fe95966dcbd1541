"""The paper's own measurement: broadband CARS of glycerol on a glass coverslip.

The data are an extract of NIST's image. Its notice is in data/glycerol-NOTICE.txt.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ..base.units import raman_shift
from ..base.validation import Array

CREDIT = "C. H. Camp Jr., NIST (public domain), from hilbert-toolkit 0.1.4; arXiv:2204.00666"
#: The paper's spectrometer: the wavelength of each pixel and of the probe, in nm.
WAVELENGTHS = 568.7 + 0.165955456 * np.arange(1600)
PROBE = 771.461


class Glycerol(NamedTuple):
    """Raw counts, with the dark level still in them, at 1600 descending Raman shifts `x` in cm⁻¹.

    `sample` is the mean of the 97 `pixels` of one row in the glycerol, and `reference` that of
    a row in the glass. `image` is 16 depths by 10 places, with glycerol above and glass below.
    """

    x: Array
    sample: Array
    reference: Array
    dark: Array
    pixels: Array
    image: Array


@cache
def glycerol() -> Glycerol:
    """Return the measurement. Its arrays are shared, and so read-only."""
    with (files(__package__) / "data" / "glycerol.npz").open("rb") as file, np.load(file) as data:
        measured = Glycerol(
            raman_shift(WAVELENGTHS, PROBE), **{name: data[name].astype(float) for name in data}
        )
    for array in measured:
        array.flags.writeable = False
    return measured
