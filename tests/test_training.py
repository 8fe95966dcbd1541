import numpy as np
import pytest
from conftest import unsuited
from scipy.linalg import lstsq
from scipy.signal import hilbert
from scipy.special import wofz
from sklearn.linear_model import Lasso, Ridge

from ledht_core import InputError, LeDHT, Recipe, dht
from ledht_core.base.axis import Axis
from ledht_core.base.lineshapes import LINESHAPES, fwhm, peak
from ledht_core.datasets.synthetic import TestSet
from ledht_core.matrix.random_peaks import random_peaks
from ledht_core.matrix.training import sampled
from ledht_core.study.scores import methods, mse, score


def brute_force(recipe, x, places):
    """Least squares on every listed peak, with rows for the noise and the offset."""
    n, parts = len(x), ("even", "odd") if recipe.part == "both" else (recipe.part,)
    pairs = [peak(recipe.lineshape, part, x, *places) for part in parts]
    f, g = (recipe.amplitude * np.vstack(rows) for rows in zip(*pairs, strict=True))
    carried = np.zeros((n, n)) if recipe.denoise else hilbert(np.eye(n)).imag
    a = np.vstack([f / np.sqrt(len(f)), recipe.noise * np.eye(n), np.full(n, recipe.offset)])
    b = np.vstack([g / np.sqrt(len(f)), recipe.noise * carried, np.zeros(n)])
    return lstsq(a, b, cond=1e-17)[0]


@pytest.mark.parametrize("lineshape", LINESHAPES)
@pytest.mark.parametrize(
    ("n", "changes"),
    [
        (161, {"part": "odd", "noise": 1e-7, "amplitude": 2}),
        (160, {"part": "both", "denoise": True}),
        (81, {"part": "even", "offset": 0}),
        (81, {"part": "both", "centre": (-8, 50)}),
        (80, {"part": "both", "centre": (-8, 50), "noise": 1e-6}),
    ],
)
def test_exact_route_is_brute_force_least_squares(lineshape, n, changes):
    recipe = Recipe(lineshape=lineshape, width=(2, 18), grid="integer", kernel="dht", offset=1)
    recipe, x = recipe.replace(**changes), np.arange(float(n))
    places = [
        (c, w)
        for w in range(2, 19)
        for c in (range(-8, 51) if recipe.centre else range(n))
        if recipe.centre or min(c, n - 1 - c) >= fwhm(lineshape) * w / 2
    ]
    expected = brute_force(recipe, x, np.transpose(places))
    np.testing.assert_allclose(
        LeDHT(recipe, x).fit().matrix_, expected, atol=1e-6 * np.abs(expected).max()
    )


@unsuited
def test_continuous_recipe_on_an_uneven_axis_is_the_limit_of_a_fine_grid():
    x = 40 * (1 + np.linspace(0, 1, 60)) ** 1.5
    recipe = Recipe(lineshape="lorentzian", width=(3, 9), centre=(45, 100), kernel="dht", offset=1)
    middles = (np.arange(300) + 0.5) / 300
    places = [a.ravel() for a in np.meshgrid(45 + 55 * middles, 3 * 3 ** middles[2::5])]
    expected = brute_force(recipe, x, places)
    f, g = peak("lorentzian", "odd", x, *places)
    apart = mse(LeDHT(recipe, x).fit().transform(f), f @ expected).mean()
    assert apart < 1e-3 * mse(f @ expected, g).mean()


def test_the_papers_published_errors():
    x = np.arange(-200, 201)
    model = LeDHT(Recipe.paper(), axis=range(-200, 201)).fit()
    for centre, bound in ((0, 2e-9), (160, 1e-4)):
        z = 2 * wofz((x - centre) / 20 / np.sqrt(2))
        assert mse(model.transform(-z.imag), z.real) <= bound


def test_the_default_is_safe_on_noisy_spectra_and_the_papers_is_not():
    x = np.arange(-200.0, 201)
    f, g = TestSet(noise=1e-3, count=1000).draw(x)
    assert score(methods(LeDHT(axis=x).fit()), f, g).wins() >= 0.95
    assert score(methods(LeDHT("paper", x).fit()), f, g).wins() == 0


def test_a_denoising_matrix_leaves_less_noise(x):
    f, g = TestSet(part="even", width=(6, 12), margin=2, noise=0.05).draw(x)
    recipe = Recipe(
        lineshape="gaussian", part="even", width=(6, 12), margin=2, noise=0.03, offset=0
    )
    plain, smooth = (-LeDHT(recipe.replace(denoise=d), x).fit().score(f, g) for d in (False, True))
    assert plain == pytest.approx(0.05**2, rel=0.2)
    assert smooth < plain / 4


@pytest.mark.parametrize(
    "recipe", [Recipe(noise=0.01), Recipe.paper().replace(width=(2, 8), noise=0.01)]
)
def test_sampling_converges_to_the_exact_matrix(recipe):
    exact = LeDHT(recipe, range(41)).fit().matrix_

    def distance(samples):
        model = LeDHT(recipe, range(41), solver="lstsq", n_samples=samples, random_state=0)
        return np.linalg.norm(model.fit().matrix_ - exact) / np.linalg.norm(exact)

    few, many = distance(1000), distance(100_000)
    assert many < few / 5  # A hundred times the samples should give a tenth.
    assert many < 0.03


def test_sampling_keeps_the_papers_precision():
    model = LeDHT("paper", range(-200, 201), solver="lstsq", n_samples=6000, random_state=0).fit()
    f, g = peak("gaussian", "odd", model.axis_, 0, 20)
    # scikit-learn's default rank cut gives 3e-7.
    assert mse(model.transform(2 * f), 2 * g) < 3e-8


@pytest.mark.parametrize("solver", ["ridge", "lasso"])
def test_penalised_fits_match_scikit_learn_on_the_uncompressed_sample(solver):
    recipe, axis, alpha = Recipe(noise=0.1, offset=0.1), Axis(range(21)), 1e-3
    f, g = sampled.draw(recipe, axis, 2000, np.random.default_rng(3))
    reference = {
        "ridge": Ridge(2000 * alpha, fit_intercept=False),
        "lasso": Lasso(alpha, fit_intercept=False, tol=1e-10, max_iter=100_000),
    }[solver].fit(f, g)
    ours = sampled.fit(recipe, axis, solver, 2000, alpha, np.random.default_rng(3))
    np.testing.assert_allclose(ours, reference.coef_.T, atol=2e-3)


def test_a_seed_repeats_a_sample():
    a, b, c = (
        LeDHT(axis=range(30), solver="ridge", n_samples=200, random_state=seed).fit().matrix_
        for seed in (1, 1, 2)
    )
    assert np.array_equal(a, b)
    assert not np.allclose(a, c)


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(),
        Recipe.preset("absorption"),
        Recipe.preset("cars"),
        Recipe(lineshape="voigt", width=(5, 40), centre=(-30, 400), offset=1, noise=1e-4),
    ],
)
@unsuited
def test_toeplitz_form_agrees_with_the_dense_one(recipe):
    x = np.arange(600.0)
    dense, thin = (LeDHT(recipe, x, form=form).fit() for form in ("dense", "toeplitz"))
    f, g = TestSet(part=recipe.part, width=(5, 30), noise=1e-4).draw(x)
    (a, a_std), (b, b_std) = (m.transform(f, return_std=True) for m in (dense, thin))
    assert np.median(mse(a, b)) < 0.01 * np.median(mse(a, g))
    assert np.median(b_std / a_std) == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(b, f @ thin.matrix_, atol=1e-10)
    assert thin.noise_gain_ == pytest.approx(np.linalg.norm(thin.matrix_) / np.sqrt(600))


UNEVEN = {
    "spectrometer": 1e7 / np.linspace(834, 568, 300),
    "rounded": (1e7 / np.linspace(834, 568, 300)).round(1),
    "four decades": np.geomspace(5, 5e4, 300),
}


@pytest.mark.parametrize(
    ("name", "preset"),
    [("spectrometer", "cars"), ("rounded", "default"), ("four decades", "absorption")],
)
@unsuited
def test_toeplitz_form_is_as_accurate_as_the_dense_one_on_an_uneven_axis(name, preset):
    x, rng = UNEVEN[name], np.random.default_rng(0)
    dense, thin = (LeDHT(preset, x, form=form).fit() for form in ("dense", "toeplitz"))
    f, g = random_peaks(dense.recipe_, Axis(x), 500, rng, logarithmic=True)
    f += rng.normal(0, 1e-3, f.shape)
    a, b = dense.transform(f), thin.transform(f)
    assert mse(b, g).mean() < 1.05 * mse(a, g).mean()
    assert np.median(mse(a, b) / mse(a, g)) < 0.01
    assert thin.noise_gain_ == pytest.approx(np.linalg.norm(thin.matrix_) / np.sqrt(len(x)))


def test_jittered_points_are_taken_where_they_are():
    x = np.arange(800) + np.random.default_rng(0).uniform(-0.3, 0.3, 800)
    recipe = Recipe(lineshape="lorentzian", part="even", width=(20, 40))
    f, g = peak("lorentzian", "even", x, 400, 30)
    assert np.abs(LeDHT(recipe, x).fit().transform(f) - g).max() < 1e-3


_RNG = np.random.default_rng(1)
IRREGULAR = {
    "jitter": np.arange(200) + _RNG.uniform(-0.3, 0.3, 200),
    "coarse rounding": (1e7 / np.linspace(834, 795, 200)).round(),
    "gap": np.r_[0:90, 110:220],
    "stitch": np.r_[0:100, 100:300:2],
    "overlap": np.r_[0:120, 90.001 + 1.03 * np.arange(80)],
    "dead pixels": np.delete(np.arange(220), _RNG.choice(range(1, 219), 20, replace=False)),
}


@pytest.mark.parametrize("name", IRREGULAR)
@unsuited
def test_toeplitz_form_is_as_accurate_as_the_dense_one_on_an_irregular_axis(name):
    x, rng = np.sort(IRREGULAR[name]), np.random.default_rng(0)
    dense, thin = (LeDHT("absorption", x, form=form).fit() for form in ("dense", "toeplitz"))
    f, g = random_peaks(dense.recipe_, Axis(x), 500, rng, logarithmic=True)
    f += rng.normal(0, 1e-3, f.shape)
    found, std = thin.transform(f, return_std=True)
    for summary in (np.mean, np.median):
        assert summary(mse(found, g)) < 1.15 * summary(mse(dense.transform(f), g))
    assert np.mean(np.abs(found - g) < 2 * std) > 0.92
    assert np.median(std / dense.transform(f, return_std=True)[1]) == pytest.approx(1, abs=0.15)
    np.testing.assert_allclose(found, f @ thin.matrix_, atol=1e-10)
    assert thin.noise_gain_ == pytest.approx(np.linalg.norm(thin.matrix_) / np.sqrt(len(x)), 0.01)


def test_a_long_stitched_axis_takes_the_toeplitz_form_and_ignores_a_constant():
    x = np.r_[100:1500:0.8, 1490.3:2400:0.7, 2500:3200:0.6]
    model = LeDHT(Recipe(lineshape="lorentzian", part="even", width=(4, 40)), x).fit()
    f, g = peak("lorentzian", "even", x, np.array([800, 1495, 2600]), 6)
    assert model._learned().operator.nbytes < 10 * 2**20
    assert np.abs(model.transform(f) - g).max() < 2e-3
    np.testing.assert_allclose(model.transform(f + 7), model.transform(f), atol=1e-9)


@pytest.mark.parametrize("x", [np.linspace(4000, 400, 9000), 1e4 / np.linspace(2.5, 12, 5000)])
def test_a_long_axis_takes_the_toeplitz_form_by_itself(x):
    model = LeDHT(Recipe(lineshape="gaussian", part="even", width=(10, 100), offset=0), x).fit()
    f, g = peak("gaussian", "even", x, 3920, 40)
    assert mse(model.transform(f), g) < mse(dht(f, pad=1, axis=x), g) / 100


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LeDHT(axis=range(10**10)), "2 to 131,072 points"),
        (LeDHT(axis=np.r_[0:2500, 200_000:202_500]), "limit of 4,096.*irregular"),
        (LeDHT(axis=np.geomspace(1, 9, 40_000)), "uneven and over 32,768"),
        (LeDHT(Recipe(denoise=True), range(5000)), "limit of 4,096.*denoises"),
        (LeDHT("paper", range(401), form="toeplitz"), "cannot be used"),
        (LeDHT(Recipe(grid="integer"), range(4000)), "past the limit"),
        (LeDHT(axis=range(3000), solver="lasso"), "N must be"),
        (LeDHT(axis=range(3000), solver="orthogonal"), "N must be"),
        (LeDHT(Recipe(denoise=True), range(50), solver="orthogonal"), "cannot denoise"),
        (LeDHT(Recipe(loss="typical"), range(50), solver="ridge"), "typical error needs"),
        (LeDHT(Recipe(lineshape="debye"), range(50), solver="orthogonal"), "Causal lineshapes"),
        (LeDHT(Recipe(noise=2e-6), np.r_[0:2500, 2600:5100]), "irregular.*below 1e-05"),
    ],
)
def test_limits(model, message):
    with pytest.raises(InputError, match=message):
        model.fit()
