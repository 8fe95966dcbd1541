"""Simulated CARS counts, whose true susceptibility is known. None of this is measured CARS.

These are for lessons, tests and benchmarks. The networks are trained on `scripts/cars`, which
shares no code with them but the lineshapes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..base.lineshapes import profile
from ..base.validation import Array
from .measured import material

#: A spectrum has from the first to the second number of bands.
BANDS = (3, 15)
#: The counts at the source's peak, and the detector's noise in counts.
PEAK = 1e4
READ_NOISE = 10
#: A fading source falls to this share of its peak.
FADED = 0.005
#: A reference is the mean of this many spectra.
REPEATS = 100


class Simulation(NamedTuple):
    """Counts at Raman shifts `x`, and the χ/χ_NR that made them."""

    x: Array
    sample: Array
    reference: Array
    chi: Array


def resonance(
    x: Array, centre: Array | float, width: Array | float, shape: str = "lorentzian"
) -> Array:
    """Return Γ/(Ω − x − iΓ), or its like for another `shape`. The imaginary part has height 1.

    >>> resonance(np.array([1000.0, 1010.0]), 1000, 10).imag
    array([1. , 0.5])
    """
    even, odd = profile(shape, (x - centre) / width)
    return 1j * even - odd


def detect(x: Array, chi: Array, noise: float, rng: np.random.Generator) -> Simulation:
    """Return the counts under a smooth excitation profile, with relative noise on the sample."""
    reference = PEAK * np.exp(-2 * ((x - x.mean()) / np.ptp(x)) ** 2)
    sample = reference * np.abs(chi) ** 2 * (1 + rng.normal(0, noise, chi.shape))
    return Simulation(x, sample, reference, chi)


def counted(mean: Array, rng: np.random.Generator, repeats: int = 1) -> Array:
    """Return the mean of `repeats` exposures, with shot and read noise."""
    read = rng.normal(0, READ_NOISE / np.sqrt(repeats), mean.shape)
    return np.asarray(rng.poisson(repeats * mean) / repeats + read)


def lorentzian_stack(
    count: int, n: int = 401, *, noise: float = 1e-3, inset: float = 0, seed: int = 0
) -> Simulation:
    """Simulate spectra of 3–15 Lorentzians, centred `inset` points or more inside the window.

    Heights are 0.05–1 of the non-resonant background, and HWHM 3–20 points in 401.
    """
    rng = np.random.default_rng(seed)
    x = np.arange(float(n))
    numbers = rng.integers(BANDS[0], BANDS[1] + 1, (count, 1))
    lowest = [inset, 3 * n / 401, 0.05]
    highest = [n - 1 - inset, 20 * n / 401, 1]
    chi = np.ones((count, n), complex)
    for band in range(BANDS[1]):
        centre, width, height = rng.uniform(lowest, highest, (count, 3)).T[:, :, None]
        chi += np.where(band < numbers, height, 0) * resonance(x, centre, width)
    return detect(x, chi, noise, rng)


class Conditions(NamedTuple):
    """What is wrong with a simulated measurement, beyond its shot and read noise."""

    #: The source falls from 10,000 counts to 50 at both ends of the window.
    fading: bool = False
    #: The true background differs from the reference by a smooth factor, within 1 ± this.
    mismatch: float = 0.0
    #: The tallest bands, over the non-resonant background.
    height: float = 1.0
    #: One band lies within its half width of an edge.
    cut: bool = False


CONDITIONS = {
    "Shot and read noise": Conditions(),
    "Source fades at the ends": Conditions(fading=True),
    "Reference off by ±10%": Conditions(mismatch=0.1),
    "Bands up to 10 × the background": Conditions(height=10),
    "A band cut by the edge": Conditions(cut=True),
    "All of these": Conditions(fading=True, mismatch=0.1, height=10, cut=True),
}


def measure(x: Array, chi: Array, conditions: Conditions, rng: np.random.Generator) -> Simulation:
    """Return the counts of each row of `chi`, and a reference that is the mean of 100 spectra."""
    u = 2 * (x - x.min()) / np.ptp(x) - 1
    source = PEAK * (FADED ** (u**4) if conditions.fading else np.exp(-(u**2) / 2))
    # The mismatch is the sum of three waves, of up to 1.5 cycles across the window.
    cycles, shifts = rng.uniform(0, [1.5, 1], (len(chi), 3, 1, 2)).transpose(3, 0, 1, 2)
    waves = np.cos(np.pi * (cycles * u + 2 * shifts)).sum(axis=1)
    factor = 1 + conditions.mismatch * waves / np.abs(waves).max(axis=1, keepdims=True)
    sample = counted(source * factor * np.abs(chi) ** 2, rng)
    return Simulation(x, sample, counted(source, rng, REPEATS), chi)


def simulate(count: int, conditions: Conditions, n: int = 401, seed: int = 0) -> Simulation:
    """Simulate spectra of 3–15 Lorentzians from 600 to 1800 cm⁻¹, with half widths of 9–60 cm⁻¹.

    Heights are spread evenly in their logarithm, from 0.05 up.

    >>> simulate(5, CONDITIONS["Shot and read noise"]).sample.shape
    (5, 401)
    """
    rng = np.random.default_rng(seed)
    x = np.linspace(600, 1800, n)
    numbers = rng.integers(BANDS[0], BANDS[1] + 1, (count, 1))
    lowest = [660, 9, np.log(0.05)]
    highest = [1740, 60, np.log(conditions.height)]
    chi = np.ones((count, n), complex)
    for band in range(BANDS[1]):
        centre, width, log_height = rng.uniform(lowest, highest, (count, 3)).T[:, :, None]
        if conditions.cut and band == 0:
            centre = rng.choice(x[[0, -1]], (count, 1)) + width * rng.uniform(-1, 1, (count, 1))
        chi += np.where(band < numbers, np.exp(log_height), 0) * resonance(x, centre, width)
    return measure(x, chi, conditions, rng)


def from_materials(names: Sequence[str], conditions: Conditions, seed: int = 0) -> Simulation:
    """Simulate spectra whose bands have measured shapes, which no formula made.

    Each material's infrared bands from 700 to 1800 cm⁻¹ stand in for Raman bands, at six heights
    from 0.3 to 3 times the background.
    """
    x = np.linspace(700, 1800, 1000)
    heights = np.geomspace(0.3, 3, 6)[:, None]
    chi = []
    for data in map(material, names):
        bands = np.interp(x, data.x, data.n - data.n[-1] + 1j * data.k)
        chi.append(1 + heights * bands / bands.imag.max())
    return measure(x, np.vstack(chi), conditions, np.random.default_rng(seed))


#: Rounded bands of a lipid and of a protein: centre and half width in cm⁻¹, and height.
LIPID = [(1080, 20, 0.05), (1300, 12, 0.1), (1442, 14, 0.2), (1655, 10, 0.12), (2850, 13, 0.9),
         (2885, 20, 0.7), (2930, 18, 0.5), (3010, 14, 0.12)]  # fmt: skip
PROTEIN = [(855, 10, 0.03), (1004, 5, 0.08), (1250, 25, 0.05), (1335, 18, 0.05), (1450, 14, 0.08),
           (1660, 20, 0.1), (2875, 18, 0.2), (2935, 22, 0.45), (3060, 12, 0.04)]  # fmt: skip
#: The O–H stretch of water, as Gaussians: centre, standard deviation and height.
WATER = [(3230, 90, 0.45), (3420, 105, 0.55)]


def _bands(x: Array, table: Sequence[tuple[float, float, float]], shape: str) -> Array:
    return np.sum([height * resonance(x, at, width, shape) for at, width, height in table], axis=0)


def cell(x: Array, count: int, rng: np.random.Generator) -> Array:
    """Return χ/χ_NR of pixels that hold lipid and protein, which displace some of the water."""
    lipid = rng.uniform(0, 1, (count, 1)) ** 2
    protein = rng.uniform(0, 1, (count, 1))
    water = 1 - 0.5 * lipid - 0.2 * protein
    organic = lipid * _bands(x, LIPID, "lorentzian") + protein * _bands(x, PROTEIN, "lorentzian")
    return np.asarray(1 + organic + water * _bands(x, WATER, "gaussian"))


def in_water(
    count: int, window: tuple[float, float], *, water_as_reference: bool, seed: int = 0
) -> Simulation:
    """Simulate a cell in a window of the C–H stretch. `chi` is its ratio to the reference's."""
    rng = np.random.default_rng(seed)
    x = np.linspace(*window, 500)
    source = 3 * PEAK * np.exp(-(((x - 3000) / 900) ** 2))
    chi = cell(x, count, rng)
    own = 1 + _bands(x, WATER, "gaussian") if water_as_reference else np.ones(len(x))
    sample = counted(source * np.abs(chi) ** 2, rng)
    return Simulation(x, sample, counted(source * np.abs(own) ** 2, rng, REPEATS), chi / own)


def broadband(count: int, n: int = 1000, *, ripple: float = 0.0, seed: int = 0) -> Simulation:
    """Simulate a cell under two sources, whose balance differs by up to ±50% between pixels.

    Three-colour light dies away near 1200 cm⁻¹ as two-colour light rises, so no one reference fits.
    `ripple` is the depth of fringes, 70 cm⁻¹ apart, that all pixels and the reference share.
    """
    rng = np.random.default_rng(seed)
    x = np.linspace(450, 3400, n)
    three_colour = 40 * PEAK * np.exp(-((x / 650) ** 2.2))
    two_colour = 6 * PEAK * np.exp(-(((x - 2300) / 950) ** 4))
    fringes = 1 + ripple * np.sin(2 * np.pi * x / 70)
    balance = rng.uniform(0.5, 1.5, (count, 1))
    chi = cell(x, count, rng)
    sample = counted((balance * three_colour + two_colour) * fringes * np.abs(chi) ** 2, rng)
    return Simulation(x, sample, counted((three_colour + two_colour) * fringes, rng, REPEATS), chi)


def _published_background(u: Array, kind: int, rng: np.random.Generator) -> Array:
    """Return a product of two sigmoids, one sigmoid, or a quartic that is scaled to 0…1."""
    rising = expit((u - rng.normal(0.2, 0.3)) * rng.normal(10, 5))
    falling = expit((rng.normal(0.7, 0.3) - u) * rng.normal(10, 5))
    quartic = np.polyval(rng.uniform(-10, 10, 5), u)
    choices = [rising * falling, rising, (quartic - quartic.min()) / np.ptp(quartic)]
    return np.asarray(choices[kind % len(choices)])


def published(count: int, most: int, broadest: float, n: int, seed: int = 0) -> tuple[Array, Array]:
    """Return counts and Im χ by the recipe that published CARS networks are tested on.

    The counts are |χ + b|²/2 with white noise, and have no axis or reference. χ is up to `most`
    Lorentzians, with half widths from 0.1% to the share `broadest` of the window. Im χ is
    √(2 × counts) times the sine of the phase. See Wang et al., J. Raman Spectrosc. 53, 1081 (2022).
    """
    rng = np.random.default_rng(seed)
    u = np.linspace(0, 1, n)
    counts = np.empty((count, n))
    truth = np.empty((count, n))
    for index in range(count):
        bands = (rng.integers(1, most + 1), 1)
        width = rng.uniform(0.001, broadest, bands)
        chi = np.sum(rng.random(bands) / (rng.random(bands) - u - 1j * width), axis=0)
        chi *= rng.uniform(0.3, 1) / np.abs(chi).max()
        noise = rng.normal(0, rng.uniform(0.0005, 0.003), n)
        counts[index] = np.abs(chi + _published_background(u, index, rng)) ** 2 / 2 + noise
        truth[index] = chi.imag
    return counts, truth
