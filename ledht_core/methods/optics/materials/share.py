"""The networks' share in a result, from 0 to 1. The causal fit has the rest.

Every limit is a range over which the share fades, so that no small change of a window or of a
spectrum makes the result jump.
"""

import numpy as np

from ....base.validation import Array

#: Each pair is where the share is 0, and where it is 1. The networks learned from windows between
#: 30 and 100,000 cm⁻¹, whose widths in ln ν were 0.004 to 6.5.
_LOW_EDGE = (10, 30)
_HIGH_EDGE = (250_000, 100_000)
_NARROW = (0.0015, 0.005)
_WIDE = (8.5, 6.0)
#: The highest k of a spectrum.
_WEAK = (2e-5, 1e-4)
_STRONG = (300, 100)
#: The mean of its negative part, over that height. Noise and a baseline's error stay below this.
_NEGATIVE = (0.08, 0.04)
#: The networks' own chance that it is a material's, and not a noise-free formula's.
_MATERIAL = (0.5, 0.9)


def of_window(low: float, high: float) -> float:
    """Return the share on a window from `low` to `high` cm⁻¹.

    >>> of_window(4000, 50_000), of_window(0, 4000), round(of_window(20, 700), 2)
    (1.0, 0.0, 0.69)
    """
    if low <= 0:
        return 0.0
    width = np.log(high / low)
    by_edges = _fade(low, _LOW_EDGE) * _fade(high, _HIGH_EDGE)
    return float(by_edges * _fade(width, _NARROW) * _fade(width, _WIDE))


def of_spectra(means: Array, material: Array) -> Array:
    """Return the share for each row of binned k, given the chance that it is a material's."""
    height = means.max(axis=1).clip(1e-100)
    negative = np.mean(-means.clip(None, 0), axis=1) / height
    by_values = _fade(height, _WEAK) * _fade(height, _STRONG) * _fade(negative, _NEGATIVE)
    return np.asarray(by_values * _fade(material, _MATERIAL))


def _fade(value: Array | float, limits: tuple[float, float]) -> Array:
    """Return 0 at the first limit and 1 at the second, with a smooth step in ln `value` between."""
    none, full = limits
    within = np.clip(value, min(limits), max(limits))
    part = np.log(within / none) / np.log(full / none)
    return np.asarray(part**2 * (3 - 2 * part))
