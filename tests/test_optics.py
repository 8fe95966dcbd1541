import numpy as np
import pytest

from ledht_core import InputError, Recipe, kramers_kronig
from ledht_core.datasets.measured import cut_band, material
from ledht_core.study.scores import shape_error

NU = np.linspace(100, 3000, 581)
EPSILON = 2.2 + 4e4 / (900**2 - NU**2 - 60j * NU)
INDEX = np.sqrt(EPSILON)
EXACT = Recipe(lineshape="lorentzian", part="even", offset=0, noise=1e-4)


def test_a_lorentz_oscillator_with_its_negative_frequency_term():
    real = kramers_kronig(EPSILON.imag, NU, quantity="permittivity", method=EXACT)
    mirror = 4e4 / (2 * 900) / (NU + 900)
    assert (np.abs(real - (EPSILON.real - 2.2)) < 0.15 * mirror).all()


@pytest.mark.parametrize(
    ("unit", "axis"),
    [
        ("cm-1", NU),
        ("nm", 1e7 / NU),
        ("um", 1e4 / NU),
        ("eV", NU * 1.239841984e-4),
        ("THz", NU * 0.0299792458),
    ],
)
def test_n_from_k_and_from_absorbance_in_every_unit(unit, axis):
    given = {"unit": unit, "method": EXACT, "anchors": {axis[-1]: INDEX.real[-1]}}
    np.testing.assert_allclose(kramers_kronig(INDEX.imag, axis, **given), INDEX.real, atol=1e-3)
    absorbance = -np.log10(np.exp(-4 * np.pi * INDEX.imag * NU * 2.5e-4))
    n = kramers_kronig(absorbance, axis, quantity="absorbance", thickness=2.5, **given)
    np.testing.assert_allclose(n, INDEX.real, atol=1e-3)


def test_an_axis_that_is_even_in_wavelength():
    um = np.linspace(6, 18, 400)
    index = np.sqrt(2.2 + 4e4 / (900**2 - (1e4 / um) ** 2 - 60j * 1e4 / um))
    n = kramers_kronig(index.imag, um, unit="um", method=EXACT, anchors={6: index.real[0]})
    np.testing.assert_allclose(n, index.real, atol=2e-3)


@pytest.mark.parametrize("method", [None, "dht-pad"])
def test_anchors_are_values_of_n(method):
    x, n, k = material("toluene").between(1300, 1700)
    at = [20, 400, 800]
    result = kramers_kronig(k, x, method=method, anchors={x[i]: n[i] for i in at})
    np.testing.assert_allclose(result[at], n[at], atol=1e-8)
    assert np.abs(result - n).max() < 2e-3


def test_error_bars_cover_the_measured_n():
    covered, widths = [], []
    for x, n, k in cut_band(["ethanol"]):
        result, std = kramers_kronig(k, x, return_std=True, method="default")
        covered += list(np.abs(result - n - np.mean(result - n)) < 2 * std)
        widths.append(np.median(std) / np.std(result - n))
    assert np.mean(covered) >= 0.85
    assert np.median(widths) <= 2


@pytest.mark.parametrize(("preset", "least"), [("default", 2), ("known-baseline", 20)])
def test_gain_on_the_measured_cut_band(preset, least):
    gains = [
        shape_error(kramers_kronig(k, x, method="dht-pad"), n)
        / shape_error(kramers_kronig(k, x, method=Recipe.preset(preset)), n)
        for x, n, k in cut_band()
    ]
    assert len(gains) == 36
    assert np.median(gains) >= least


@pytest.mark.parametrize(
    ("axis", "options", "message"),
    [
        (NU - 500, {}, "cannot be negative"),
        (NU - 100, {"unit": "nm"}, "above 0"),
        (NU, {"unit": "furlong"}, "unit must be one of"),
        (NU, {"quantity": "absorbance"}, "thickness"),
        (NU, {"unit": "nm", "anchors": {50: 1}, "method": "dht"}, "anchor at 50 lies outside"),
        (NU, {"method": "dht", "return_std": True}, "has none"),
    ],
)
def test_bad_input(axis, options, message):
    with pytest.raises(InputError, match=message):
        kramers_kronig(INDEX.imag, axis, **options)
