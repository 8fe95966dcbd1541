import numpy as np
import pytest
from conftest import unsuited

from ledht_core import InputError, LeDHT, Recipe, dht
from ledht_core.base.axis import Axis
from ledht_core.base.lineshapes import peak
from ledht_core.base.noise import estimate_noise
from ledht_core.datasets.measured import any_window
from ledht_core.datasets.synthetic import TestSet
from ledht_core.matrix.learned import learn
from ledht_core.matrix.random_peaks import random_peaks
from ledht_core.study.scores import shape_error


@pytest.fixture(scope="module")
def windows():
    _, n, k = np.transpose(list(any_window()), (1, 0, 2))
    return LeDHT().fit(k), k, n


@unsuited
def test_two_deviations_cover_held_out_spectra(model, x):
    test = TestSet(lineshape=("gaussian", "lorentzian"), part="both", width=(2, 30), noise=1e-3)
    f, truth = test.draw(x)
    g, std = model.transform(f, return_std=True)
    assert 0.9 <= np.mean(np.abs(g - truth) < 2 * std) <= 0.99
    assert np.median(2 * std) <= 3 * np.sqrt(np.mean((g - truth) ** 2))


@unsuited
def test_two_deviations_cover_measured_spectra(windows):
    model, k, n = windows
    g, std = model.transform(k, return_std=True)
    error = g + n
    error -= error.mean(axis=1, keepdims=True)
    assert np.mean(np.abs(error) < 2 * std) >= 0.85
    assert np.median(np.median(std, axis=1) / error.std(axis=1)) <= 2


def test_error_bars_scale_with_the_data_and_ignore_an_offset(model, spectra):
    std = model.transform(spectra, return_std=True)[1]
    np.testing.assert_allclose(model.transform(1e3 * spectra + 7, return_std=True)[1], 1e3 * std)


def test_anchors_are_met(model, spectra, x):
    values = np.arange(12.0)
    g = model.transform(spectra, anchors={-50: 3.0, 20.5: values})
    np.testing.assert_allclose(g[:, x == -50], 3, atol=1e-6)
    np.testing.assert_allclose(g[:, (x == 20) | (x == 21)].mean(axis=1), values, atol=1e-6)


def test_true_anchors_shrink_the_bars_and_false_ones_widen_them(model, x):
    f, truth = TestSet(count=12, width=(3, 12), noise=1e-3).draw(x)
    free = model.transform(f, return_std=True)[1]
    anchors = {-50: truth[:, 50], 20: truth[:, 120]}
    std = model.transform(f, return_std=True, anchors=anchors)[1]
    assert (std[:, x == -50] < 1e-3 * free[:, x == -50]).all()
    assert (std[:, x == -45] < 0.5 * free[:, x == -45]).all()
    doubted = model.transform(f, return_std=True, anchors=anchors | {20: truth[:, 120] + 10})[1]
    assert (doubted[:, -1] > 5 * std[:, -1]).all()


def test_one_anchor_sets_the_constant_even_of_a_flat_spectrum(model):
    np.testing.assert_allclose(model.transform(np.zeros(201), anchors={0: 1.5}), 1.5)


@unsuited
def test_anchors_beat_a_polynomial_through_the_same_points(windows):
    model, k, n = windows
    at, padded = [0, 200, 400], dht(k, pad=1)
    padded += np.polynomial.polynomial.polyval(
        np.arange(401), np.polynomial.polynomial.polyfit(at, (-n - padded)[:, at].T, 2)
    )
    ours = model.transform(k, anchors={i: -n[:, i] for i in at})
    assert np.median(shape_error(padded, -n) / shape_error(ours, -n)) >= 2.5


@pytest.mark.parametrize(
    ("anchors", "message"),
    [({500: 1}, "outside the axis"), ({0: np.nan}, "finite"), ({0: [1, 2]}, "each spectrum")],
)
def test_bad_anchors(model, spectra, anchors, message):
    with pytest.raises(InputError, match=message):
        model.transform(spectra, anchors=anchors)


@pytest.mark.parametrize("noise", [1e-4, 3e-2])
def test_noise_is_estimated_from_roughness(x, noise):
    f = TestSet(noise=noise).draw(x)[0]
    assert np.median(estimate_noise(f)) == pytest.approx(noise, rel=0.15)


def test_check_of_fit(model, spectra, x):
    assert model.check(spectra) == []
    noisy = spectra + np.random.default_rng(0).normal(0, 0.1, spectra.shape)
    assert "too noisy" in model.check(noisy)[0]
    assert LeDHT(Recipe(noise=0.03), x).fit().check(noisy) == []
    assert "baseline that is not at zero" in LeDHT("absorption", x).fit().check(spectra + 30)[0]
    assert "edges unlike" in model.check(peak("gaussian", "even", x, 102, 4)[0])[0]
    broad = LeDHT(Recipe(width=(12, 30)), x).fit()
    assert broad.check(peak("gaussian", "even", x, 0, 12)[0]) == []
    assert "narrower than the 12" in broad.check(peak("gaussian", "even", x, 0, 3)[0])[0]


@pytest.mark.parametrize("preset", ["default", "absorption", "cars"])
def test_few_training_peaks_are_flagged_and_those_have_large_errors(preset, x):
    matrix, rng = learn(Recipe.preset(preset), Axis(x)), np.random.default_rng(0)
    f, g = random_peaks(matrix.recipe, matrix.axis, 3000, rng, logarithmic=True)
    f += rng.normal(0, 1e-3, f.shape)
    flagged = np.any([flag.rows for flag in matrix.check(f)], axis=0)
    errors = np.mean((matrix(f) - g) ** 2, axis=1)
    assert 0 < flagged.mean() < 0.02
    assert errors[flagged].mean() > 2 * errors.mean()


def test_each_spectrum_is_flagged_as_it_would_be_alone(x):
    matrix, rng = learn(Recipe(), Axis(x)), np.random.default_rng(0)
    noise = np.geomspace(1e-4, 0.1, 60)
    f = peak("gaussian", "even", x, 0, 10)[0] + noise[:, None] * rng.normal(size=(60, len(x)))
    f[0], f[1], f[2, 7] = peak("gaussian", "even", x, 102, 4)[0], 5.0, np.nan
    rows = {flag.code: flag.rows for flag in matrix.check(f)}
    assert list(np.flatnonzero(rows["unlike-training"])) == [0]
    assert rows["too-noisy"][noise > 4e-3].all()
    assert not rows["too-noisy"][noise < 2e-3].any()
    for k, spectrum in enumerate(f):
        alone = [flag.code for flag in matrix.check(spectrum[None])]
        assert alone == [code for code in rows if rows[code][k]]
