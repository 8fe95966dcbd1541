"""What bands in the ultraviolet add to n at an anchor far above the window.

They make n at the sodium line higher than in the infrared, by 0.005–0.035, and leave no trace in
an infrared k. One Sellmeier term describes that: (n² − 1)/2n × share × (ν/ν_D)². For most
materials the share is unknown and widens the error bars. Among organic liquids it follows n.
"""

import numpy as np

from ...base.anchors import Anchors
from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.validation import Array

#: ν_D, in cm⁻¹.
SODIUM = 16_969.0
#: The share was set between the sodium line and tables of infrared n. Those take their level from
#: a measurement near this wavenumber, which is 1.54 µm, and have no dispersion below it. So none is
#: subtracted there, and what a real liquid has is left to the error bars.
_LEVEL_BELOW = 6500.0
#: One term no longer describes the rise beyond this many times ν_D, nor a liquid's beyond that.
_FARTHEST = 3
_FARTHEST_FOR_LIQUIDS = 2
#: The share's standard deviation for any material, and for an organic liquid.
_UNKNOWN_DOUBT = 0.04
_ORGANIC_DOUBT = 0.012
#: n at the sodium line of a saturated liquid and of an aromatic one, and the share of each.
_TYPICAL_INDICES = (1.40, 1.55)
_TYPICAL_SHARES = (0.032, 0.070)
#: Organic liquids have an n in this range, and no k above this.
_LIQUID_INDICES = (1.25, 1.7)
_LIQUID_K = 1.5
#: The C–H stretch and the fingerprint in cm⁻¹, and the points that each needs to be judged.
_STRETCH = (2820, 3130)
_FINGERPRINT = (650, 1800)
_STRETCH_POINTS = 5
_FINGERPRINT_POINTS = 50
#: A window that goes above this, in cm⁻¹, is no infrared spectrum.
_INFRARED = 10_000
#: As shares of the highest k: the least C–H stretch, and the least band in the fingerprint.
_LEAST_STRETCH = 3e-3
_LEAST_BAND = 1e-3
#: A band stands this many σ of noise above the points that are `_FLANK` away, on about
#: `_SEARCH_POINTS` points across the fingerprint. A molecule has this many of them.
_BAND_IN_NOISE = 4
_FLANK = 3
_SEARCH_POINTS = 300
_BANDS = 4


def note(organic: Array) -> Flag:
    """Return the note for the spectra whose dispersion was guessed."""
    words = (
        "The spectrum looks like an organic material's, so n is lowered by the dispersion that "
        "such liquids have between the anchor and the infrared. An anchor in the infrared avoids "
        "that guess."
    )
    return Flag("dispersion", words, organic, level="note")


def allow_for(
    anchors: Anchors, x: Array, in_wavenumbers: float, k: Array, squared: bool
) -> tuple[Anchors, Array | float, Array]:
    """Return the anchors less that term, the term on the axis `x`, and the rows that have one.

    Some of the anchors lie outside the window. `squared` says that they are values of ε′.
    """
    assert anchors.beyond is not None
    x = x * in_wavenumbers
    at = anchors.beyond * in_wavenumbers
    above = (at > x[-1]) & np.isfinite(at)
    if not above.any():
        return anchors, 0.0, np.zeros(len(k), bool)
    values = anchors.values[0]
    if squared:
        strength = np.abs(values - 1)
    else:
        strength = np.abs(values**2 - 1) / (2 * np.abs(values)).clip(1e-9)
    rise = np.where(above, np.minimum(at / SODIUM, _FARTHEST) ** 2, 0)

    organic = np.zeros(len(k), bool)
    if not squared and _could_be_liquid(at[above], values[above]):
        organic = _is_organic(x, k)
    share_doubt = np.where(organic, _ORGANIC_DOUBT, _UNKNOWN_DOUBT)[:, None]
    doubt = share_doubt * strength * (rise - (x[-1] / SODIUM) ** 2).clip(0)
    share = np.interp(values[above].mean(), _TYPICAL_INDICES, _TYPICAL_SHARES)
    size = np.where(organic, share * strength[above].mean(), 0)[:, None]
    moved = anchors._replace(
        values=values - size * _above_level(rise), std=np.hypot(anchors.std, doubt)
    )
    return moved, size * _above_level((x / SODIUM) ** 2), organic & (at[above].max() > _LEVEL_BELOW)


def _above_level(rise: Array) -> Array:
    """Return (ν/ν_D)², counted from where the tables are level, and still 1 at the sodium line."""
    start = (_LEVEL_BELOW / SODIUM) ** 2
    return np.asarray((rise - start).clip(0) / (1 - start))


def _could_be_liquid(at: Array, n: Array) -> bool:
    lowest, highest = _LIQUID_INDICES
    return bool(np.all((n > lowest) & (n < highest) & (at < _FARTHEST_FOR_LIQUIDS * SODIUM)))


def _is_organic(x: Array, k: Array) -> Array:
    """Return whether each row has a C–H stretch, and the many bands of a molecule below it."""
    stretch = k[:, slice(*np.searchsorted(x, _STRETCH))]
    fingerprint = k[:, slice(*np.searchsorted(x, _FINGERPRINT))]
    covered = stretch.shape[1] >= _STRETCH_POINTS and fingerprint.shape[1] >= _FINGERPRINT_POINTS
    if not covered or x[-1] > _INFRARED:
        return np.zeros(len(k), bool)
    height = k.max(axis=1)
    least = np.maximum(_LEAST_BAND * height, _BAND_IN_NOISE * estimate_noise(k))
    step = 1 + fingerprint.shape[1] // _SEARCH_POINTS
    bands = _count_bands(fingerprint[:, ::step], least)
    has_stretch = np.ptp(stretch, axis=1) > _LEAST_STRETCH * height
    return np.asarray(has_stretch & (bands >= _BANDS) & (height < _LIQUID_K))


def _count_bands(k: Array, least: Array) -> Array:
    """Return how many peaks of each row stand more than its `least` above both their flanks."""

    def shifted(by: int) -> Array:
        return k[:, _FLANK + by : k.shape[1] - _FLANK + by]

    peak = (shifted(0) > shifted(-1)) & (shifted(0) >= shifted(1))
    rise = shifted(0) - np.maximum(shifted(-_FLANK), shifted(_FLANK))
    return np.asarray(np.sum(peak & (rise > least[:, None]), axis=1))
