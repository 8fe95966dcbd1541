"""Windows, sources and detectors. `low` and `span` are columns that give each window in cm⁻¹."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .chance import (
    POINTS,
    U,
    chance,
    log_uniform,
    normal,
    rng,
    sigmoid,
    sometimes,
    uniform,
    waves,
    white,
)

#: The ranges of a window's first and last shift, and its share of all instruments.
WINDOWS = [
    ((250, 900), (3050, 3700), 0.30),  # The whole range, to within the O–H stretch.
    ((250, 700), (3700, 4700), 0.16),  # The whole range, and beyond it.
    ((300, 950), (1250, 2000), 0.16),  # The fingerprint.
    ((2550, 2800), (3020, 3250), 0.12),  # The C–H stretch.
    ((2300, 2800), (3250, 4000), 0.14),  # The C–H and O–H stretches.
    ((1700, 2050), (2300, 3300), 0.04),  # The silent region.
    ((200, 2000), (2300, 3600), 0.08),
]
#: Those in which water shapes the edge, by their place above.
WET_WINDOWS = [0, 0, 1, 3, 3, 4, 4, 4]


def windows(count, wet=False):
    """Return the first shift and the span of each window."""
    first, last, shares = (np.array(column) for column in zip(*WINDOWS, strict=True))
    picked = rng.choice(WET_WINDOWS, count) if wet else rng.choice(len(WINDOWS), count, p=shares)
    low = rng.uniform(*first[picked].T)
    high = rng.uniform(*last[picked].T)
    return np.float32(low)[:, None], np.float32(high - low)[:, None]


def _fall(distance, power):
    """Return exp(−|distance|^power), which stops short of the smallest numbers."""
    return np.exp(-np.minimum(np.exp(power * np.log(np.abs(distance) + 1e-4)), 20))


def two_sources(low, span, flaw):
    """Return a broadband source twice: as the sample and as the reference have it.

    Three-colour light dies away as two-colour light rises. Their balance, and the place of the
    seam, differ from pixel to pixel by the column `flaw`.
    """
    count = len(low)
    x = low + span * U
    reach = uniform(550, 1500, count)
    steepness = uniform(1.4, 4, count)
    balance = log_uniform(0.5, 80, count)
    onset = reach * uniform(1.2, 2.3, count)
    rise = uniform(50, 260, count)
    peak = np.maximum(onset + 200, uniform(1600, 3200, count))
    breadth = uniform(600, 1700, count)
    tail = _fall((x - peak) / breadth, uniform(1.6, 6, count)) + log_uniform(1e-3, 0.05, count)
    in_step = chance(0.5, count)
    lights = []
    for off in (0, flaw):
        three = _fall(x / (reach * np.exp(0.07 * off * normal(count))), steepness)
        three *= balance * np.exp(0.6 * off * normal(count))
        two = tail * sigmoid((x - onset - 70 * off * normal(count)) / rise)
        lights.append(three + two + np.where(in_step, 2 * np.sqrt(three * two), 0))
    return lights


def one_source(count):
    """Return a single hump, from nearly flat to one that fades away at both ends."""
    centre = 0.5 + 0.25 * normal(count)
    power = np.where(chance(0.5, count), 2, uniform(1.6, 6, count))
    hump = _fall((U - centre) / log_uniform(0.25, 1.5, count), power)
    other = _fall((U - uniform(0, 1, count)) / log_uniform(0.1, 0.5, count), 2)
    humps = hump + sometimes(0.3, log_uniform(0.1, 2, count) * other)
    humps += log_uniform(1e-3, 0.1, count)
    # A flat top, which rolls off ever more steeply towards each end.
    depths = uniform(1, 6, count) * uniform(0.6, 1.2, count, 2)
    depth = np.where(U < 0.5, depths[:, :1], depths[:, 1:])
    flat_top = _fall(2 * U - 1, log_uniform(2, 9, count)) ** depth
    return np.where(chance(0.3, count), flat_top, humps)


def fringes(count, shortest, longest, deepest):
    """Return an etalon's fringes as r + iℋ{r}, with periods between these shares of the window."""
    chirp = sometimes(0.5, uniform(-0.3, 0.3, count))
    turns = (U + chirp * U**2) / log_uniform(shortest, longest, count) + uniform(0, 1, count)
    angle = 2 * np.pi * turns
    return log_uniform(deepest / 20, deepest, count) * (np.cos(angle) + 1j * np.sin(angle))


def structure(span):
    """Return the factor by which a supercontinuum and the filters shape any source."""
    count = len(span)
    slow = uniform(0, 0.8, count) ** 2 * waves(log_uniform(150, 600, count) / span).real
    length = np.maximum(log_uniform(50, 150, count) / span, 0.025)
    quick = log_uniform(0.004, 0.2, count) * waves(length).real
    factor = np.exp(sometimes(0.8, slow) + sometimes(0.5, quick))
    factor *= 1 + sometimes(0.2, fringes(count, 0.055, 0.4, 0.15).real)
    # A dichroic mirror or an absorption leaves a step, and the end of the source a shoulder.
    width = np.maximum(log_uniform(20, 100, count) / span, 0.008)
    step = sigmoid((U - uniform(0, 1, count)) / width)
    factor *= np.exp(sometimes(0.25, 0.2 * normal(count)) * step)
    beyond = np.where(chance(0.6, count), U, 1 - U) - uniform(0.7, 0.97, count)
    rounded = (beyond + np.hypot(beyond, 2 * width)) / 2
    rounded /= rounded.max(axis=1, keepdims=True)
    factor *= np.exp(-sometimes(0.25, log_uniform(0.2, 2.5, count)) * rounded)
    for distance, share in ((U, 0.25), (1 - U, 0.1)):
        edge = sigmoid((distance - uniform(-0.02, 0.025, count)) / log_uniform(0.002, 0.02, count))
        factor *= np.where(chance(share, count), edge + 2e-3, 1)
    return factor


def ripples(span):
    """Return ripples as sharp as bands, as r + iℋ{r}. One spectrum cannot tell them from bands."""
    count = len(span)
    length = np.minimum(log_uniform(4, 30, count) / span, 0.012)
    everywhere = sometimes(0.55, log_uniform(6e-4, 0.012, count))
    patch = _fall((U - uniform(0, 1, count)) / log_uniform(0.02, 0.2, count), 2)
    size = everywhere + sometimes(0.15, log_uniform(0.005, 0.04, count)) * patch
    return size * waves(length) + sometimes(0.1, fringes(count, 0.01, 0.04, 0.02))


def published_background(count):
    """Return the non-resonant amplitudes of the published networks, which may fall to zero."""

    def step(centre, sign):
        return sigmoid(sign * (U - centre) * (10 + 5 * normal(count)))

    two_steps = step(0.2 + 0.3 * normal(count), 1) * step(0.7 + 0.3 * normal(count), -1)
    direction = rng.choice(np.float32([-1, 1]), (count, 1)) * uniform(0.1, 1, count)
    one_step = step(0.5 + 0.6 * normal(count), direction)
    quartic = uniform(-10, 10, count, 5) @ U ** np.arange(5, dtype=np.float32)[:, None]
    quartic -= quartic.min(axis=1, keepdims=True)
    quartic /= quartic.max(axis=1, keepdims=True)
    choice = rng.choice(3, (count, 1), p=[0.45, 0.2, 0.35])
    return np.choose(choice, [two_steps, one_step, quartic]) + 1e-3


def blurred(counts):
    """Return the counts, in a share of the rows through a spectrometer's slit."""
    rows = chance(0.25, len(counts))[:, 0]
    counts = counts.copy()
    counts[rows] = gaussian_filter1d(counts[rows], rng.uniform(0.5, 2) * POINTS / 1024)
    return counts


def detected(mean, std):
    """Return noisy counts. In some rows neighbours share noise, as after an interpolation."""
    noise = white((len(mean), mean.shape[1] + 1))
    shared = sometimes(0.3, uniform(0, 0.5, len(mean)))
    return mean + std * ((1 - shared) * noise[:, 1:] + shared * noise[:, :-1])
