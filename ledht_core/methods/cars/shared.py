"""The source's ripples, from an image that has no reference.

One spectrum cannot tell a ripple from a band. In an image, a band is stronger in some pixels than
in others, and a ripple is the same in all. So the ripples are the part of the mean spectrum's
fine structure that is not like any of the ways in which the pixels differ.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ...base.noise import local_noise, roughness
from ...base.validation import Array
from .smoothing import smooth
from .window import NOISE_ORDER

#: Fewer spectra than this, or fewer points, show too little of how pixels differ.
FEWEST_SPECTRA = 24
FEWEST_POINTS = 64
#: Fine structure is all waves shorter than this share of the window.
LONGEST = 1 / 8
#: The pixels must differ in at least one way that is this many times stronger than noise makes,
#: and at most this many ways are allowed for.
CLEAR = 1.5
MOST_WAYS = 12
#: Bands must vary by this share of the mean's fine structure, or the image counts as uniform.
LEAST_CONTRAST = 0.1
#: The ripples are read from this share of the pixels.
EMPTIEST = 0.3
#: Ripples must be this many times their uncertainty. That is the standard error of the mean, the
#: share of a band's variation that leaks into them, and the faintest that is worth removing.
SIGNIFICANT = 1.5
LEAK = 0.15
FAINTEST = 0.001
#: Their power over so many points must be this many times that of their noise.
NEARBY = 41
NOISE_MARGIN = 2
#: In ½ ln counts. What is stronger than this is taken for a band that all pixels have.
STRONGEST = 0.12


def _slow_part(rows: Array, period: float) -> Array:
    """Return the waves of each row that are longer than `period` points."""
    stiffness = (period / (2 * np.pi)) ** 4
    return smooth(rows, 1.0, stiffness)


def shared_ripples(f: Array) -> Array | None:
    """Return the ripples in finite rows of ½ ln counts, or None if they cannot be told."""
    count, n = f.shape
    if count < FEWEST_SPECTRA or n < FEWEST_POINTS:
        return None
    fine = f - _slow_part(f.astype(float), LONGEST * n)
    # A second pass takes off what the first leaves of a strongly curved background.
    fine -= _slow_part(fine, LONGEST * n)
    mean = fine.mean(axis=0)
    differences = fine - mean

    # Each point is weighed by its noise.
    noise = np.median(roughness(differences, NOISE_ORDER, np.arange(n)), axis=0)
    noise = uniform_filter1d(noise, NEARBY)
    noise = np.maximum(noise, max(np.median(noise) / 3, np.finfo(np.float32).eps))
    _, sizes, ways = np.linalg.svd(differences / noise, full_matrices=False)
    # Marchenko and Pastur's limit for the singular values of white noise.
    clear = sizes > CLEAR * (np.sqrt(count) + np.sqrt(n))
    if not clear.any():
        return None
    ways = ways[clear][:MOST_WAYS]
    varying = (differences / noise) @ ways.T
    if np.linalg.norm(varying) / np.sqrt(count) < LEAST_CONTRAST * np.linalg.norm(mean / noise):
        return None

    # The pixels with the least fine structure have the least of any band to leak into the ripples.
    structure = np.linalg.norm(fine / noise, axis=1)
    emptiest = fine[structure <= np.quantile(structure, EMPTIEST)]
    left = emptiest - noise * ((emptiest / noise) @ ways.T @ ways)
    ripples = left.mean(axis=0)
    standard_error = left.std(axis=0) / np.sqrt(len(left))
    unsure = standard_error + LEAK * emptiest.std(axis=0) + FAINTEST
    if np.mean((ripples / unsure) ** 2) < SIGNIFICANT**2:
        return None
    # Where the ripples are no more than their own noise, they would only add that to every pixel.
    power = uniform_filter1d(ripples**2, NEARBY) + FAINTEST**2
    ripples *= np.clip(1 - NOISE_MARGIN * local_noise(ripples[None], NEARBY)[0] ** 2 / power, 0, 1)
    reach = int(LONGEST * n)
    near_a_band = maximum_filter1d(np.abs(ripples), reach) > STRONGEST
    return np.asarray(ripples * (1 - uniform_filter1d(near_a_band.astype(float), reach // 2)))
