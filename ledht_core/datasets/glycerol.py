"""The paper's own measurement: broadband CARS of glycerol on a glass coverslip.

The data are an extract of NIST's image. Its notice is in data/glycerol-NOTICE.txt.
"""

from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from ..base.spectra import Spectra
from ..base.units import raman_shift
from ..base.validation import Array
from ..pipeline import Request, run

CREDIT = "C. H. Camp Jr., NIST (public domain), from hilbert-toolkit 0.1.4; arXiv:2204.00666"
#: The paper's spectrometer: the wavelength of each pixel and of the probe, in nm.
WAVELENGTHS = 568.7 + 0.165955456 * np.arange(1600)
PROBE = 771.461
#: The windows of the paper's Fig. 4, in pixels, and the Raman shifts at which it compares them.
WINDOWS = [slice(start, 460) for start in range(0, 230, 10)]
SHIFTS = (2887, 2949, 3400)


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

    def retrieve(
        self,
        counts: Array,
        window: slice,
        method: Any = None,
        *,
        even: bool = False,
        **options: Any,
    ) -> dict[str, Array]:
        """Return "x", "phase" and "raman" for `counts` in a window of pixels.

        With `even`, the pixels are taken as evenly spaced, as the paper takes them.
        """
        x = self.x[window]
        rows = np.atleast_2d(counts)[:, window]
        spectra = Spectra(-np.arange(len(x)) if even else x, rows, [""] * len(rows), "x", "cm-1")
        options = {"reference": self.reference[window], "dark": self.dark[window]} | options
        request = Request(kind="cars", options=options, method=method, arrays=("raman", "phase"))
        return {"x": x, **run(spectra, request).arrays}


def at_shifts(result: dict[str, Array], name: str) -> Array:
    """Return an array of a result of `retrieve` at the pixels nearest to `SHIFTS`."""
    return result[name][:, np.abs(result["x"][:, None] - SHIFTS).argmin(axis=0)]


@cache
def glycerol() -> Glycerol:
    """Return the measurement. Its arrays are shared, and so read-only.

    >>> glycerol().pixels.shape
    (97, 1600)
    """
    with (files(__package__) / "data" / "glycerol.npz").open("rb") as file, np.load(file) as data:
        measured = Glycerol(
            raman_shift(WAVELENGTHS, PROBE), **{name: data[name].astype(float) for name in data}
        )
    for array in measured:
        array.flags.writeable = False
    return measured
