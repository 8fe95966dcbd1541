"""Signs that a spectrum is of another kind of sample than it is taken for."""

import numpy as np

from ...base.binning import run_means
from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.validation import Array
from .fringes import FEW, PADDING, periodogram

#: The outline of a spectrum is its mean over this many runs of points.
_RUNS = 64
#: Fringes are sought in this many runs. They must explain this share of what a trend leaves, and
#: swing by this much in the logarithm.
_FINE_RUNS = 256
_FRINGE_SHARE = 0.65
_FRINGE_SWING = 0.004
#: Dispersion spreads the fringes' frequency by up to this share.
_CHIRP = 0.12
#: Two faces take from 5% of the light (CaF₂) to 55% (germanium): this range of −ln T.
_FACES = (0.05, 0.85)
#: A floor is the part of a spectrum that lies within this factor of its lowest loss.
_FLOOR = 1.3
#: In µm. No one can take the reflection out of a thinner sample's T, and a thicker one is a plate.
_FILM = 0.5
_PLATE = 100
#: The share of the window that a floor must cover, in a plate and in anything else.
_PLATE_FLOOR = 0.15
_OTHER_FLOOR = 0.45
#: A plate turns opaque within this many runs of its outline. A metal's R falls more slowly.
_STEP_RUNS = 8
#: R is on a level if it is within this share of it, and is not a peak if within this factor.
_LEVEL = 0.15
_PEAK = 1.2
#: Germanium's two faces reflect a little less than this.
_BRIGHTEST_PLATE = 0.56
#: ATR rests above this R, and its dips are at least this deep, and this many times the noise.
_TOTAL_R = 0.85
_DIP = 0.02
_DIP_IN_NOISE = 6
#: R is kept above this, for its logarithm.
_DARKEST = 1e-4

_ASK = (
    'For a film ask for sample="film" with its substrate, and for a plate sample="plate" (on the '
    "command line, --sample)."
)
_REFLECTS = (
    "Even where it is clearest the sample loses light, as it would by reflection, and that loss is "
    f"taken as absorption. {_ASK} If it is a baseline, subtract it."
)
_FRINGES_IN_T = f"The spectrum has a film's fringes, and they are taken as absorption. {_ASK}"
_FRINGES_IN_R = (
    "The reflectance has a film's fringes, so it is not that of one surface. Measure the film's "
    'transmittance, and ask for "transmittance" with sample="film".'
)
_BACK_FACE = (
    "The reflectance falls by a step to about half, as a clear plate's does where its back face is "
    'hidden. Taken as one surface, its n is far too high. Ask for "transmittance" with '
    'sample="plate", and give this as its reflectance.'
)
_TOTAL = (
    "The reflectance is near 1 between narrow dips, as in ATR or for a layer on a mirror, and "
    'unlike that of one surface in air. For ATR, ask for "atr".'
)


def in_absorbance(wavenumbers: Array, absorbance: Array, thickness: float) -> list[Flag]:
    """Flag the rows, taken as internal, that still hold a film's or a plate's reflection."""
    loss = np.log(10) * _outline(absorbance, _FINE_RUNS)
    outline = _outline(loss, _RUNS)
    lowest = outline.min(axis=1)
    floor_share = np.mean(outline < _FLOOR * lowest[:, None], axis=1)
    reflects = (lowest > _FACES[0]) & (lowest < _FACES[1])
    if thickness > _FILM:
        reflects &= floor_share > (_PLATE_FLOOR if thickness >= _PLATE else _OTHER_FLOOR)
    fringed = has_fringes(wavenumbers, -loss)
    return [
        Flag("not-internal", _REFLECTS, reflects & ~fringed),
        Flag("fringes", _FRINGES_IN_T, fringed),
    ]


def in_reflectance(wavenumbers: Array, reflectance: Array) -> list[Flag]:
    """Flag the rows of R, taken as one surface's, that are a film's, a plate's or ATR."""
    fringed = has_fringes(wavenumbers, np.log(reflectance.clip(_DARKEST)))
    return [
        Flag("fringes", _FRINGES_IN_R, fringed),
        Flag("back-face", _BACK_FACE, _has_back_face(reflectance) & ~fringed),
        Flag("total-reflection", _TOTAL, _is_total(reflectance) & ~fringed),
    ]


def _outline(rows: Array, runs: int) -> Array:
    count = rows.shape[-1]
    return run_means(rows, np.arange(min(runs, count)) * count // min(runs, count))


def has_fringes(wavenumbers: Array, log_power: Array) -> Array:
    """Return which rows swing evenly in wavenumber, several times, right across the window."""
    power, swing = periodogram(_outline(wavenumbers, _FINE_RUNS), _outline(log_power, _FINE_RUNS))
    counts = np.arange(power.shape[1]) / PADDING
    peak = counts[power.argmax(axis=1)]
    near = abs(counts - peak[:, None]) <= 1 + _CHIRP * peak[:, None]
    share = np.sum(power * near, axis=1)
    return (peak >= FEW) & (share > _FRINGE_SHARE) & (swing > _FRINGE_SWING)


def _has_back_face(reflectance: Array) -> Array:
    """Return which rows step down at an end, from a plateau R to R/(2 − R), which is one face's.

    A single surface's R also dips beside a band, but it peaks on the band's other side.
    """
    outline = _outline(reflectance, _RUNS)
    plateau = np.quantile(outline, 0.75, axis=1, keepdims=True)
    one_face = plateau / (2 - plateau.clip(0, 1))
    level = np.mean(abs(outline - plateau) < _LEVEL * plateau, axis=1) > 1 / 2
    between = ((outline < _PEAK * plateau) & (outline > one_face / _PEAK)).all(axis=1)
    low = abs(outline - one_face) < _LEVEL * one_face
    high = outline > (3 * plateau + one_face) / 4
    # R also climbs out of a dip just above a band, so at the low end it must stay down a while.
    at_bottom = low[:, : _STEP_RUNS // 2].all(axis=1) & _steps_up(low, high)
    at_top = low[:, -2:].all(axis=1) & _steps_up(low[:, ::-1], high[:, ::-1])
    steps = at_bottom | at_top
    return level & between & steps & (plateau[:, 0] < _BRIGHTEST_PLATE)


def _steps_up(low: Array, high: Array) -> Array:
    """Return which rows go from their first `low` runs to a `high` one within a few runs."""
    return high.argmax(axis=1) - low.argmin(axis=1) <= _STEP_RUNS


def _is_total(reflectance: Array) -> Array:
    """Return which rows lie near 1, but for several dips."""
    outline = _outline(reflectance, _FINE_RUNS)
    baseline = np.median(outline, axis=1, keepdims=True)
    total = baseline[:, 0] > _TOTAL_R
    if total.any():
        depth = np.maximum(_DIP, _DIP_IN_NOISE * estimate_noise(reflectance[total]))[:, None]
        dipped = outline[total] < baseline[total] - depth
        recovered = outline[total] > baseline[total] - depth / 2
        # Count each return to the baseline that follows a dip.
        points = np.arange(outline.shape[1])
        last_dip = np.maximum.accumulate(np.where(dipped, points, -1), axis=1)
        last_top = np.maximum.accumulate(np.where(recovered, points, -1), axis=1)
        returns = recovered[:, 1:] & (last_dip > last_top)[:, :-1]
        total[total] = returns.sum(axis=1) >= 2
    return total
