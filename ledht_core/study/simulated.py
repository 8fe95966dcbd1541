"""Simulated CARS counts, whose true susceptibility is known. None of this is measured CARS."""

from typing import NamedTuple

import numpy as np

from ..base.lineshapes import profile
from ..base.units import raman_shift
from ..base.validation import Array
from .glycerol import PROBE, WAVELENGTHS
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


def from_material(name: str, noise: float = 1e-3, seed: int = 0) -> Simulation:
    """Simulate one spectrum on the paper's spectrometer, from 2300 to 3700 cm⁻¹.

    A material's measured infrared bands stand in for Raman bands, scaled to a peak of 1.
    """
    x = raman_shift(WAVELENGTHS, PROBE)
    x = x[(x >= 2300) & (x <= 3700)]
    data = material(name)
    bands = np.interp(x, data.x, data.n - data.n[-1] + 1j * data.k)
    return detect(x, 1 + bands / bands.imag.max(), noise, np.random.default_rng(seed))
