"""What holds for every kind on seeded random materials, whatever the method makes of them."""

import numpy as np
import pytest

from ledht_core import kramers_kronig, optical_constants, raman_from_cars

pytestmark = pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")

X = np.linspace(700, 2200, 301)
#: Each unit's positions, from cm⁻¹.
UNITS = {"nm": lambda x: 1e7 / x, "eV": lambda x: x / 8065.543937, "THz": lambda x: x / 33.35640952}
#: The networks run in single precision.
CLOSE = {"rtol": 0, "atol": 1e-4}


def permittivities(seed, count, margin=0):
    """Return sums of three oscillators, whose centres keep `margin` from the window's edges."""
    rng = np.random.default_rng(seed)
    centres = rng.uniform(X[0] + margin, X[-1] - margin, (3, count, 1))
    widths = rng.uniform(25, 70, centres.shape)
    strengths = rng.uniform(0.05, 0.6, centres.shape) * centres * widths
    return 2.1 + (strengths / (centres**2 - X**2 - 1j * widths * X)).sum(axis=0)


def measured(quantity, seed, count=5):
    """Return noisy spectra of a quantity, and its options."""
    epsilon = permittivities(seed, count)
    index = np.sqrt(epsilon)
    values, options = {
        "k": (index.imag, {}),
        "transmittance": (np.exp(-8e-4 * np.pi * X * index.imag), {"thickness": 2}),
        "permittivity": (epsilon.imag, {}),
        "n": (index.real, {}),
        "reflectance": (abs((index - 1) / (index + 1)) ** 2, {}),
    }[quantity]
    noise = np.random.default_rng(seed).normal(0, 1e-3 * np.ptp(values), values.shape)
    return values + noise, {"quantity": quantity, **options}


def index_of(values, x=X, **options):
    result = optical_constants(values, x, **options)
    return result.n + 1j * result.k


QUANTITIES = ["k", "transmittance", "permittivity", "n", "reflectance"]


@pytest.mark.parametrize("seed", range(4))
def test_k_to_n_and_back(seed):
    k = np.sqrt(permittivities(seed, 5, margin=250)).imag
    back = kramers_kronig(kramers_kronig(k, X), X, quantity="n")
    errors = np.sqrt(np.mean((back - k) ** 2, axis=1)) / k.max(axis=1)
    assert errors.max() < 0.01


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_the_unit_of_the_axis_changes_nothing(quantity):
    values, options = measured(quantity, 1, count=2)
    anchored = quantity in ("k", "transmittance", "permittivity")
    expected = index_of(values, **options, anchors={1500: 1.5} if anchored else None)
    for unit, convert in UNITS.items():
        anchors = {convert(1500): 1.5} if anchored else None
        found = index_of(values, convert(X), **options, unit=unit, anchors=anchors)
        np.testing.assert_allclose(found, expected, **CLOSE, err_msg=unit)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_the_order_of_the_points_changes_nothing(quantity):
    values, options = measured(quantity, 2, count=2)
    expected = index_of(values, **options)
    for order in (slice(None, None, -1), np.random.default_rng(0).permutation(len(X))):
        found = index_of(values[:, order], X[order], **options)
        np.testing.assert_allclose(found, expected[:, order], **CLOSE)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_a_place_in_a_stack_changes_nothing(quantity):
    values, options = measured(quantity, 3)
    whole = optical_constants(values, X, **options)
    shuffled = optical_constants(values[[3, 0, 4, 2, 1]], X, **options)
    alone = optical_constants(values[3], X, **options)
    for name in ("n", "k", "n_std"):
        np.testing.assert_allclose(getattr(shuffled, name)[0], getattr(whole, name)[3], **CLOSE)
        np.testing.assert_allclose(getattr(alone, name), getattr(whole, name)[3], **CLOSE)
    in_stack = {finding.code for finding in whole.findings if finding.concerns(3)}
    assert in_stack == {finding.code for finding in alone.findings}


@pytest.mark.parametrize("corrected", [False, True])
def test_cars_ignores_order_brightness_and_place(corrected):
    source = 3e4 * np.exp(-(((X - 1500) / 1200) ** 2))
    counts = np.random.default_rng(4).poisson(source * abs(permittivities(4, 5) / 2.1) ** 2) * 1.0
    options = {"correct_phase": corrected, "correct_scale": corrected}
    expected = raman_from_cars(counts, source, X, **options).raman
    backwards = raman_from_cars(counts[:, ::-1], source[::-1], X[::-1], **options).raman
    np.testing.assert_allclose(backwards[:, ::-1], expected, **CLOSE)
    scaled = raman_from_cars(counts / 8, source / 8, X, **options).raman
    np.testing.assert_allclose(scaled, expected, **CLOSE)
    alone = raman_from_cars(counts[3], source, X, **options).raman
    np.testing.assert_allclose(alone, expected[3], **CLOSE)
