"""Simulated CARS counts, whose true susceptibility is known. None of this is measured CARS."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.lineshapes import profile
from ..base.validation import Array
from .measured import material


class Simulation(NamedTuple):
    """Counts at Raman shifts `x`, and the χ/χ_NR that made them."""

    x: Array
    sample: Array
    reference: Array
    chi: Array


def resonance(x: Array, centre: Array | float, width: Array | float) -> Array:
    """Return Γ/(Ω − x − iΓ), whose imaginary part is a peak of height 1."""
    even, odd = profile("lorentzian", (x - centre) / width)
    return 1j * even - odd


def detect(x: Array, chi: Array, noise: float, rng: np.random.Generator) -> Simulation:
    """Return the counts under a smooth excitation profile, with relative noise on the sample."""
    reference = 1e4 * np.exp(-2 * ((x - x.mean()) / np.ptp(x)) ** 2)
    sample = reference * np.abs(chi) ** 2 * (1 + rng.normal(0, noise, chi.shape))
    return Simulation(x, sample, reference, chi)


def lorentzian_stack(
    count: int, n: int = 401, *, noise: float = 1e-3, inset: float = 0, seed: int = 0
) -> Simulation:
    """Simulate spectra of 3–15 Lorentzians, centred `inset` points or more inside the window.

    Heights are 0.05–1 of the non-resonant background, and HWHM 3–20 points in 401.
    """
    rng, x = np.random.default_rng(seed), np.arange(float(n))
    numbers = rng.integers(3, 16, (count, 1))
    chi = np.ones((count, n), complex)
    for k in range(15):
        centre, width, height = rng.uniform(
            [inset, 3 * n / 401, 0.05], [n - 1 - inset, 20 * n / 401, 1], (count, 3)
        ).T[:, :, None]
        chi += (k < numbers) * height * resonance(x, centre, width)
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
READ_NOISE = 10


def measure(x: Array, chi: Array, conditions: Conditions, rng: np.random.Generator) -> Simulation:
    """Return the counts of each row of `chi`, and a reference that is the mean of 100 spectra."""
    u = 2 * (x - x.min()) / np.ptp(x) - 1
    source = 1e4 * (0.005 ** (u**4) if conditions.fading else np.exp(-(u**2) / 2))
    cycles, shifts = rng.uniform(0, [1.5, 1], (len(chi), 3, 1, 2)).transpose(3, 0, 1, 2)
    waves = np.cos(np.pi * (cycles * u + 2 * shifts)).sum(axis=1)
    factor = 1 + conditions.mismatch * waves / np.abs(waves).max(axis=1, keepdims=True)

    def counted(mean: Array, repeats: int) -> Array:
        read = rng.normal(0, READ_NOISE / np.sqrt(repeats), mean.shape)
        return np.asarray(rng.poisson(repeats * mean) / repeats + read)

    return Simulation(x, counted(source * factor * np.abs(chi) ** 2, 1), counted(source, 100), chi)


def simulate(count: int, conditions: Conditions, n: int = 401, seed: int = 0) -> Simulation:
    """Simulate spectra of 3–15 Lorentzians from 600 to 1800 cm⁻¹, with half widths of 9–60 cm⁻¹.

    Heights are spread evenly in their logarithm, from 0.05 up.
    """
    rng, x = np.random.default_rng(seed), np.linspace(600, 1800, n)
    numbers, chi = rng.integers(3, 16, (count, 1)), np.ones((count, n), complex)
    bounds = [660, 9, np.log(0.05)], [1740, 60, np.log(conditions.height)]
    for k in range(15):
        centre, width, log_height = rng.uniform(*bounds, (count, 3)).T[:, :, None]
        if conditions.cut and k == 0:
            centre = rng.choice(x[[0, -1]], (count, 1)) + width * rng.uniform(-1, 1, (count, 1))
        chi += (k < numbers) * np.exp(log_height) * resonance(x, centre, width)
    return measure(x, chi, conditions, rng)


def from_materials(names: Sequence[str], conditions: Conditions, seed: int = 0) -> Simulation:
    """Simulate spectra whose bands have measured shapes, which no formula made.

    Each material's infrared bands from 700 to 1800 cm⁻¹ stand in for Raman bands, at six heights
    from 0.3 to 3 times the background.
    """
    x, heights, chi = np.linspace(700, 1800, 1000), np.geomspace(0.3, 3, 6)[:, None], []
    for data in map(material, names):
        bands = np.interp(x, data.x, data.n - data.n[-1] + 1j * data.k)
        chi.append(1 + heights * bands / bands.imag.max())
    return measure(x, np.vstack(chi), conditions, np.random.default_rng(seed))
