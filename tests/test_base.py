"""The noise estimate and the binning that every method shares."""

import numpy as np
import pytest

from ledht_core.base.binning import averaging, interpolation, run_means
from ledht_core.base.noise import estimate_noise, roughness

RNG = np.random.default_rng(0)
X = np.sort(np.r_[0, RNG.random(40), 1])
F = RNG.normal(size=len(X))


@pytest.mark.parametrize("order", [2, 4, 6])
def test_noise_is_found_under_a_band(order):
    band = 1 / (1 + np.linspace(-20, 20, 20_000) ** 2)
    noisy = band + np.random.default_rng(1).normal(0, 1e-3, len(band))
    assert estimate_noise(noisy, order) == pytest.approx(1e-3, rel=0.03)


def test_roughness_is_centred_on_its_place():
    assert roughness(np.eye(30)[11], 4, np.arange(30)).argmax() == 11


def test_interpolation_draws_straight_lines():
    at = np.linspace(0, 1, 77)
    np.testing.assert_allclose(interpolation(X, at) @ F, np.interp(at, X, F), atol=1e-12)


def test_bins_of_any_width_hold_the_mean():
    edges = np.array([0, 1e-4, 0.3, 0.301, 0.9])
    cells = np.linspace(edges[:-1], edges[1:], 20_001)
    expected = np.trapezoid(np.interp(cells, X, F), cells, axis=0) / np.diff(edges)
    np.testing.assert_allclose(F @ averaging(X, edges), expected, atol=1e-5)


def test_runs_of_points():
    assert run_means(np.arange(6.0), np.array([0, 1, 4])).tolist() == [0, 2, 4.5]
