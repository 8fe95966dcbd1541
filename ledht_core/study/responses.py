"""Random axes and analytic permittivities, to score Kramers–Kronig analysis on."""

import numpy as np

from ..base.validation import Array
from .scores import shape_error

AXES = ("even, from zero", "six decades", "even in wavelength", "even")
FAMILIES = ("oscillators", "relaxations", "a Drude metal")


def random_axis(rng: np.random.Generator, shape: str) -> Array:
    """Return 600–2,000 ascending wavenumbers, laid out as one of `AXES`.

    >>> float(random_axis(np.random.default_rng(0), "even, from zero")[0])
    0.0
    """
    n = int(rng.integers(600, 2000))
    start = 10 ** rng.uniform(1, 3)
    return {
        "even, from zero": np.linspace(0, 10 * start, n),
        "six decades": np.geomspace(start / 1e3, start * 1e3, n),
        "even in wavelength": 1 / np.linspace(1 / start, 1 / (start * rng.uniform(4, 20)), n),
        "even": np.linspace(start, start * rng.uniform(10, 60), n),
    }[shape]


def random_response(rng: np.random.Generator, x: Array, family: str) -> Array:
    """Return a complex permittivity from one of `FAMILIES`.

    One to three bands are centred in the middle 80% of the axis's logarithm, and are at least six
    steps wide. A metal's damping is 0.5–6 times the lowest frequency.

    >>> x = np.linspace(100, 1000, 500)
    >>> bool((random_response(np.random.default_rng(0), x, "oscillators").imag > 0).all())
    True
    """
    if family == "a Drude metal":
        return 2 - (30 * x[0]) ** 2 / (x * (x + 1j * x[0] * 10 ** rng.uniform(-0.3, 0.8)))
    low = x[0] or x[-1] / 60
    total = np.full(len(x), 2 + 0j)
    for _ in range(rng.integers(1, 4)):
        centre = low * (x[-1] / low) ** rng.uniform(0.1, 0.9)
        strength = rng.uniform(0.2, 1)
        step = np.interp(centre, x, np.gradient(x))
        damping = max(centre * 10 ** rng.uniform(-1.7, -0.3), 6 * float(step))
        if family == "relaxations":
            total += strength / (1 - 1j * x / centre)
        else:
            total += strength * centre**2 / (centre**2 - x * x - 1j * damping * x)
    return total


def relative_rms(found: Array, truth: Array) -> float:
    """Return the root-mean-square error, constant removed, over the truth's standard deviation.

    >>> round(relative_rms(np.array([5.0, 7.2]), np.array([0.0, 2.0])), 3)
    0.1
    """
    return float(np.sqrt(shape_error(found, truth)))
