"""Signs that zero counts do not mean no light. The logarithm needs the true zero."""

import numpy as np
from scipy.optimize import nnls

from ...base.noise import roughness
from ...base.validation import Array
from .window import NOISE_ORDER

#: The noise is measured at this many levels of light, in so many counts on average.
LEVELS = 12
FEWEST_AT_A_LEVEL = 24
#: The relative standard error of a variance that comes from the median of N differences is about
#: this over √N. It is taken as no less than the second, since no detector is ideal.
SCATTER = 2.8
LEAST_SCATTER = 0.12
#: A dark level is reported if it lowers χ² by this much, and is this share of the lowest counts.
CONVINCING = 11
MATTERS = 0.3
#: Counts that are smoother than this share of themselves have no noise to go by.
NOISELESS = 1e-5


def scaled_to_one(rows: Array) -> Array:
    """Return which rows run from exactly 0 to exactly 1, or to 100.

    >>> scaled_to_one(np.array([[0, 0.4, 1], [0.1, 0.4, 1]]))
    array([ True, False])
    """
    scaled = rows.min(axis=1) == 0
    scaled[scaled] = np.isin(rows[scaled].max(axis=1).round(6), (1, 100))
    return np.asarray(scaled)


def hidden_dark(counts: Array) -> float | None:
    """Return the dark level that finite rows of counts still seem to hold, if they clearly do.

    Read noise, shot noise and flicker give light L the variance a + bL + cL², with no term
    negative. A dark level adds counts but no noise, so that the dimmest counts are too quiet.
    """
    if counts.size < LEVELS * FEWEST_AT_A_LEVEL:
        return None
    rough = roughness(counts, NOISE_ORDER, np.arange(counts.shape[1])).ravel()
    # The dimmest counts tell the most, so the groups are smallest there.
    shares = np.linspace(1, 3, LEVELS).cumsum() / (2 * LEVELS)
    groups = np.split(np.argsort(counts, axis=None), (shares[:-1] * counts.size).astype(int))
    levels = np.array([np.median(counts.ravel()[group]) for group in groups])
    variances = np.array([np.median(rough[group]) for group in groups]) ** 2
    if levels[0] <= 0 or np.any(variances <= (NOISELESS * levels) ** 2):
        return None
    scatter = np.maximum(SCATTER / np.sqrt([len(group) for group in groups]), LEAST_SCATTER)

    def misfit(dark: float) -> float:
        powers = np.vander((levels - dark) / levels[-1], 3) / variances[:, None]
        powers /= powers.max()
        fitted = powers @ nnls(powers, np.ones(LEVELS))[0]
        return float(np.sum((np.log(fitted) / scatter) ** 2))

    darks = levels[0] * np.linspace(0, 0.99, 34)
    misfits = np.array([misfit(dark) for dark in darks])
    best = misfits.min()
    # Noise that no such law describes, as where bands are not resolved, says nothing of a dark.
    if misfits[0] - best < CONVINCING or best > max(misfits[0] / 2, 2 * LEVELS):
        return None
    # Read noise can stand in for part of a dark, so the least dark that fits is the safe one.
    least = darks[np.argmax(misfits < best + 1)]
    return float(least) if least > MATTERS * levels[0] else None
