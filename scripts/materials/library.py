"""Whole spectra to cut training windows from: measured tables, and simulated materials."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.optimize import nnls

from ledht_core.base.kramers_kronig import window_integrals

STEP = 7e-4
#: Every spectrum is kept at these wavenumbers, even in log ν, so that a shift rescales it.
GRID = np.exp(np.arange(np.log(5), np.log(4e5), STEP)).astype("f4")


def complete(x, n, k):
    """Return a table's k on the grid, continued past its ends so as to explain its n."""
    at = np.geomspace(x[0], x[-1], 202)[1:-1]
    far = np.array([0, 0.02, 0.06, 0.15, 0.3, 0.55, 0.9, 1.4, 2.0, 2.8])
    nodes = np.r_[x[0] * np.exp(-far[:0:-1]), x, x[-1] * np.exp(far[1:])]
    fading = np.exp(-2 * far[1:]) * (far[1:] < far[-1])
    whole = np.r_[k[0] * fading[::-1], k, k[-1] * fading].clip(0)
    free = np.r_[1 : len(far) - 1, 1 - len(far) : -1]
    matrix = window_integrals(nodes, at)
    matrix -= matrix.mean(axis=1, keepdims=True)
    missing = np.interp(at, x, n) - whole @ matrix + whole[free] @ matrix[free]
    missing -= missing.mean()
    leeway = np.r_[
        k[0] + 0.1 * k[x < 2 * x[0]].max() * far[-2:0:-1],
        k[-1] + (0.1 * k[x > x[-1] / 2].max() + 0.5 * (nodes[free[8:]] > 4e4)) * far[1:-1],
    ].clip(1e-5)
    misfit = 0.01 * np.std(n) + 1e-6
    for _ in range(3):
        ridge = 5 * misfit / leeway
        system = np.vstack([matrix[free].T, np.diag(ridge)])
        found = nnls(system, np.r_[missing, ridge * whole[free]], maxiter=1000)[0]
        misfit = np.std(found @ matrix[free] - missing) + 1e-3 * np.std(n) + 1e-6
    whole[free] = found
    return np.interp(GRID, nodes, whole, 0, 0).astype("f4")


def spread(rng, low, high, size=None):
    """Return random numbers that are even in their logarithm."""
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def band(centre, width, gaussian=0.0):
    """Return a band of height 1 and half-width `width`: an oscillator, a Gaussian or a blend."""
    centre, width, gaussian = float(centre), float(width), float(gaussian)
    detuning = ((GRID - centre**2 / GRID) / (2 * width)) ** 2
    shape = (1 - gaussian) * centre / GRID / (1 + detuning)
    if gaussian:
        near = slice(*np.searchsorted(GRID, [centre - 4 * width, centre + 4 * width]))
        shape[near] += gaussian * np.exp(-0.693 * detuning[near])
    return shape


_SIZE = next_fast_len(2 * len(GRID), real=True)
_LAGS = np.fft.fftfreq(_SIZE, 1 / _SIZE).round()
_KERNEL = rfft(_LAGS % 2 * 4 * STEP / np.pi / -np.expm1(2 * STEP * (_LAGS + (_LAGS == 0))))


def real_part(imaginary):
    """Return the Kramers–Kronig integral of a spectrum on the grid."""
    return irfft(rfft(imaginary, _SIZE) * _KERNEL, _SIZE)[: len(GRID)]


def index(loss, background, carriers=0):
    """Return n + ik of the material whose ε″ is `loss`."""
    return np.sqrt((background + real_part(loss) + 1j * loss + carriers).astype("c8"))


#: Group frequencies: how often a molecule has the group, then the centre, its scatter, the
#: half-width (all in cm⁻¹) and the height in k of each of its bands.
_GROUPS = [
    (0.85, [(2960, 15, 14, 0.06), (2925, 15, 18, 0.07), (2865, 20, 14, 0.04), (1460, 12, 12, 0.035),
            (1378, 10, 7, 0.02)]),  # alkyl
    (0.3, [(3060, 25, 14, 0.015), (1600, 12, 7, 0.03), (1490, 25, 5, 0.08), (760, 45, 7, 0.2),
           (695, 15, 5, 0.2), (500, 50, 7, 0.06)]),  # aromatic ring
    (0.35, [(1720, 28, 11, 0.35), (1230, 50, 16, 0.2), (560, 70, 12, 0.04)]),  # carbonyl
    (0.35, [(1110, 60, 16, 0.25), (1040, 50, 14, 0.12), (900, 60, 12, 0.05)]),  # C–O
    (0.27, [(3340, 65, 135, 0.12), (1390, 50, 60, 0.025), (650, 40, 130, 0.06)]),  # bonded O–H
    (0.05, [(3020, 80, 260, 0.04), (2620, 50, 80, 0.012), (930, 20, 35, 0.05)]),  # acid
    (0.1, [(3320, 50, 60, 0.04), (1640, 30, 22, 0.15), (1550, 30, 25, 0.08),
           (750, 90, 80, 0.05)]),  # N–H
    (0.2, [(730, 70, 11, 0.35), (600, 100, 9, 0.08)]),  # C–Cl
    (0.12, [(1250, 100, 16, 0.4), (1080, 90, 18, 0.4), (540, 80, 12, 0.1)]),  # C–F, S=O, P=O
    (0.06, [(2220, 60, 7, 0.04)]),  # triple bond
]  # fmt: skip
#: The same for the anions of minerals, with heights in ε″.
_ANIONS = [
    [(1020, 70, 30, 6), (480, 50, 20, 6), (720, 80, 18, 1)],  # silicate
    [(1440, 50, 25, 7), (870, 15, 5, 3), (715, 20, 5, 0.7), (300, 50, 20, 8)],  # carbonate, nitrate
    [(1100, 50, 22, 7), (610, 35, 10, 4)],  # sulfate, phosphate
    [(550, 130, 30, 12), (380, 90, 25, 20)],  # oxide
    [(250, 100, 18, 20)],  # halide, sulfide
]


def electronic(rng, gap):
    """Return ε″ of a few transitions above a gap, with an Urbach tail below it."""
    loss = np.zeros_like(GRID)
    for _ in range(rng.integers(2, 7)):
        centre = gap * spread(rng, 1.05, 2.5) + rng.uniform(0, 40_000) * rng.random()
        loss += spread(rng, 0.1, 1) * band(centre, centre * spread(rng, 0.04, 0.4), rng.random())
    tail = float(gap * spread(rng, 0.005, 0.08))
    above = tail * np.logaddexp(0, ((GRID - float(gap)) / tail).clip(-30))
    loss *= (above / (above + float(gap * spread(rng, 0.05, 1)))) ** float(rng.uniform(0.5, 2))
    return loss / loss.max()


def molecular(rng):
    """Return n + ik of an organic liquid or polymer in the infrared."""
    k, broad, shape = np.zeros_like(GRID), spread(rng, 0.7, 1.6), rng.uniform(0, 0.8)
    for chance, bands in _GROUPS:
        amount = spread(rng, 0.3, 1.5) * (rng.random() < chance)
        for centre, scatter, width, height in bands if amount else []:
            for share in rng.dirichlet(np.ones(rng.integers(1, 3))):
                k += (amount * share * height * rng.lognormal(0, 0.4)) * band(
                    rng.normal(centre, scatter),
                    width * rng.lognormal(0, 0.25) * (broad if width < 50 else 1),
                    shape if width < 50 else rng.uniform(0.6, 1),
                )
    busy = spread(rng, 0.003, 0.04)
    for centre in rng.triangular(150, 1150, 1520, rng.integers(5, 22)):
        k += busy * rng.lognormal(0, 1) * band(centre, broad * spread(rng, 4, 22), shape)
    k += spread(rng, 0.001, 0.05) * band(spread(rng, 40, 150), spread(rng, 30, 100), 0.5)
    k += spread(rng, 1e-4, 3e-3) * band(rng.uniform(900, 1400), 500, 0.7)
    # Visible dispersion is small in the infrared, and many published tables leave it out.
    ultraviolet = rng.uniform(0, 1) * (rng.random() < 0.6) * band(90_000, 15_000, 1)
    return index(3 * k + ultraviolet, rng.uniform(1.8, 2.2))


def dye(rng):
    """Return n + ik of a dye or a conjugated polymer: bands with vibrational progressions."""
    loss, first, strength = np.zeros_like(GRID), spread(rng, 11_000, 35_000), spread(rng, 0.05, 6)
    for _ in range(rng.integers(2, 7)):
        coupling, width = spread(rng, 0.2, 2), first * spread(rng, 0.025, 0.12)
        height, shape = strength * spread(rng, 0.3, 1), rng.choice([1, 1, 0.9, 0.5])
        for quanta in range(4):
            loss += height * band(first + 1400 * quanta, width * (1 + quanta / 4), shape)
            height *= coupling / (quanta + 1)
        first *= spread(rng, 1.1, 1.7)
        strength = (strength * spread(rng, 0.1, 0.8)) ** 0.5 * min(1, 2 * strength)
    loss += spread(rng, 0.1, 1.5) * electronic(rng, rng.uniform(35_000, 60_000))
    return index(loss, rng.uniform(1.2, 2))


def solid(rng):
    """Return n + ik of a mineral, glass or semiconductor, which may hold water or free carriers."""
    loss, disorder = np.zeros_like(GRID), spread(rng, 0.25, 3.5)
    shape = np.clip(disorder / 2 + rng.normal(0, 0.3), 0, 0.99)
    bands = _ANIONS[rng.choice(len(_ANIONS), p=[0.35, 0.12, 0.15, 0.28, 0.1])]
    for centre, scatter, width, height in [*bands, (250, 90, 25, 2)]:
        middle = max(rng.normal(centre, 0.7 * scatter), 70)
        for share in rng.dirichlet(np.ones(rng.integers(1, 5))):
            loss += (share * height / disorder * rng.lognormal(0, 0.5)) * band(
                max(rng.normal(middle, 0.8 * scatter), 50),
                width * disorder * rng.lognormal(0, 0.35),
                shape,
            )
    if rng.random() < 0.35:
        water = spread(rng, 0.02, 0.8)
        for _ in range(rng.integers(1, 4)):
            loss += water / 2 * band(rng.normal(3400, 130), spread(rng, 25, 220), 0.9)
        loss += water / 3 * band(rng.normal(1640, 20), spread(rng, 15, 50), 0.5)
        loss += water * band(rng.normal(650, 80), 170, 0.9)
    gap = spread(rng, 5000, 70_000)
    loss += spread(rng, 0.4, 2) * (2e5 / gap) * electronic(rng, gap)
    carriers = 0
    if rng.random() < 0.15:
        plasma = spread(rng, 1000, 90_000)
        carriers = -(plasma**2) / (GRID * (GRID + 1j * plasma * spread(rng, 0.005, 0.5)))
    return index(loss, rng.uniform(1, 2), carriers)
