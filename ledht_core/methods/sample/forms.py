"""The forms in which a share of the light is written down."""

from typing import NamedTuple

import numpy as np

from ...base.validation import Array, InputError
from .slab import OPAQUE

FORMS = ("absorbance", "R", "1-R")
#: A share above the first of these is in per cent, and one above the second is no share at all.
PER_CENT_ABOVE = 1.5
COUNTS_ABOVE = 150
#: The range in which R rests where the sample is clear, allowing for a drifting background.
_CLEAR = (0.7, 1.2)
#: No spectrometer measures an absorbance above this.
_DARKEST = 10


class Form(NamedTuple):
    """One of `FORMS`, and the value that stands for all the light: 1 or 100.

    A transmittance has the form "R".
    """

    name: str
    full: float = 1

    def left(self, values: Array) -> Array:
        """Return the share of the light that is left."""
        if self.name == "absorbance":
            return 10.0 ** -values.clip(-_DARKEST, _DARKEST)
        share = values / self.full
        return share if self.name == "R" else 1 - share

    def absorbance(self, values: Array) -> Array:
        """Return −log₁₀ of that share."""
        if self.name == "absorbance":
            return values
        return -np.log10(np.maximum(self.left(values), OPAQUE))

    def values(self, absorbance: Array) -> Array:
        """Undo `absorbance`."""
        if self.name == "absorbance":
            return absorbance
        left = 10.0**-absorbance
        return self.full * (left if self.name == "R" else 1 - left)

    def __str__(self) -> str:
        if self.name == "absorbance":
            return 'absorbance, −log₁₀ R. If they are 1 − R, give the form "1-R"'
        return self.name.replace("-", " − ") + (" in per cent" if self.full != 1 else "")


def recognise(rows: Array, name: str | None, per_cent: bool) -> Form:
    """Return the form of ATR spectra, given any `name` and any mark of per cent that they have."""
    values = rows[np.isfinite(rows)]
    if not values.size:
        return Form(name or "absorbance")
    bottom, middle, top = np.quantile(values, [0.01, 0.5, 0.99])
    full = 100 if per_cent or top > PER_CENT_ABOVE else 1
    # Most of a spectrum lies near its baseline, and the bands of R point down from theirs.
    hangs = _CLEAR[0] < top / full < _CLEAR[1] and top - middle <= middle - bottom
    name = name or ("R" if hangs or per_cent else "absorbance")
    if top > (_DARKEST if name == "absorbance" else COUNTS_ABOVE):
        raise InputError(
            f"As {name}, ATR values cannot reach {top:.3g}. Give their form, one of "
            f"{', '.join(FORMS)}. Raw counts must first be divided by the background."
        )
    return Form(name, 1 if name == "absorbance" else full)
