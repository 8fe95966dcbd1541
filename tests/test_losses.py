"""Training for the typical error, and under the constraint of orthogonality."""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm, orthogonal_procrustes
from scipy.signal import hilbert

from ledht_core import LeDHT, Recipe
from ledht_core.base.axis import Axis
from ledht_core.base.classical import BASELINES
from ledht_core.base.lineshapes import fwhm, peak
from ledht_core.datasets.synthetic import TestSet
from ledht_core.matrix.learned import learn
from ledht_core.matrix.random_peaks import random_peaks
from ledht_core.matrix.recipe import LOSSES
from ledht_core.matrix.training import train, typical
from ledht_core.study.scores import mse

N = 41
POINTS = np.arange(float(N))
LISTED = Recipe(lineshape="lorentzian", width=(2, 8), grid="integer", kernel="dht", offset=0)
DHT = hilbert(np.eye(N)).imag


def every_peak(recipe):
    """Return all the peaks of a recipe like `LISTED`, one by one."""
    inset = fwhm("lorentzian") / 2
    places = [(c, w) for w in range(2, 9) for c in range(N) if min(c, N - 1 - c) >= inset * w]
    parts = ("even", "odd") if recipe.part == "both" else (recipe.part,)
    pairs = [peak("lorentzian", part, POINTS, *np.transpose(places)) for part in parts]
    return (np.vstack(rows) for rows in zip(*pairs, strict=True))


def drawn(recipe, x, count=1000):
    rng = np.random.default_rng(0)
    f, g = random_peaks(recipe, Axis(x), count, rng, logarithmic=True)
    return f + rng.normal(0, recipe.noise, f.shape), g


@pytest.mark.parametrize(
    "changes", [{}, {"part": "even", "offset": 0.5}, {"denoise": True}, {"noise": 1e-6}]
)
def test_the_typical_error_is_brute_force_reweighting(changes, monkeypatch):
    monkeypatch.setattr(typical, "PEAKS", 1)
    recipe = LISTED.replace(**changes)
    f, g = every_peak(recipe)
    carried = 0 * DHT if recipe.denoise else DHT
    constant = np.full((1, N), recipe.offset)
    weights, losses = np.ones(len(f)), []
    for _ in range(typical.ROUNDS + 1):
        roots = np.sqrt(weights / weights.sum())[:, None]
        a = np.vstack([roots * f, recipe.noise * np.eye(N), constant])
        b = np.vstack([roots * g, recipe.noise * carried, np.zeros(N)])
        h = np.linalg.lstsq(a, b)[0]
        noise = recipe.noise**2 * (np.sum((h - carried) ** 2) + (0 if recipe.denoise else N))
        errors = np.sum((f @ h - g) ** 2, axis=1) + noise + np.sum((constant @ h) ** 2)
        weights = 1 / errors
        losses.append(np.log(errors).mean())
    assert (np.diff(losses) < 0).all()
    ours, mean = (train(recipe.replace(loss=loss), Axis(POINTS))[0].matrix for loss in LOSSES[::-1])
    assert np.linalg.norm(ours - h) < 0.02 * np.linalg.norm(mean - h)


def test_a_peaks_weight_is_the_mean_over_every_spectrum_that_holds_it():
    errors, shares = np.array([1e-6, 1e-3, 2.0]), np.array([0.7, 0.29, 0.01])
    others = np.array(list(itertools.product(range(3), repeat=typical.PEAKS - 1)))
    chances, sums = shares[others].prod(axis=1), errors[others].sum(axis=1)
    expected = [chances @ (1 / (error + sums)) for error in errors]
    np.testing.assert_allclose(typical.mean_inverse(errors, shares), expected, rtol=2e-3)


@pytest.mark.parametrize(
    ("recipe", "x", "form", "gain"),
    [
        (Recipe.preset("absorption"), np.arange(201), "dense", 1.8),
        (Recipe.preset("cars"), np.arange(201), "dense", 2.7),
        (Recipe(), np.arange(201), "toeplitz", 1.8),
        (Recipe(part="odd"), np.geomspace(100, 200, 100), "dense", 1.8),
        (Recipe(lineshape="oscillator", offset=0), np.arange(100, 201), "dense", 1.7),
    ],
)
def test_it_lowers_the_median_and_the_noise_gain(recipe, x, form, gain):
    mean, ours = (learn(recipe.replace(loss=loss), Axis(x), form) for loss in ("mean", "typical"))
    f, g = drawn(recipe, x)
    assert np.median(mse(mean(f), g)) > gain * np.median(mse(ours(f), g))
    assert ours.operator.noise_gain < mean.operator.noise_gain
    found, std, *_ = ours.apply(f, std=True)
    assert np.mean(np.abs(found - g) < 2 * std) > 0.93


@pytest.mark.parametrize("preset", ["default", "absorption", "cars"])
def test_it_lowers_the_median_on_crowded_spectra_too(preset):
    x, recipe = np.arange(201), Recipe.preset(preset)
    f, g = (rows.reshape(500, 10, -1).sum(axis=1) for rows in drawn(recipe, x, 5000))
    mean, ours = (learn(recipe.replace(loss=loss), Axis(x)) for loss in LOSSES)
    assert np.median(mse(mean(f), g)) > np.median(mse(ours(f), g))


def test_it_still_ignores_a_constant():
    for form in ("dense", "toeplitz"):
        matrix = learn(Recipe(loss="typical"), Axis(range(201)), form)
        assert np.abs(matrix(np.ones(201))).max() < 1e-8


def test_peaks_that_are_not_kept_give_the_same_matrix(monkeypatch):
    recipe = Recipe(loss="typical")
    kept = learn(recipe, Axis(range(70))).operator.matrix
    monkeypatch.setattr(typical, "_KEPT_VALUES", 0)
    again = learn(recipe, Axis(range(1, 71))).operator.matrix
    np.testing.assert_allclose(again, kept, atol=1e-6)


def test_it_beats_every_classical_method_on_gaussian_absorption_where_the_mean_loses():
    x = np.arange(-200.0, 201)
    f, g = TestSet(part="even", noise=1e-3, count=1000).draw(x)
    best = min(np.median(mse(method(f), g)) for method in BASELINES.values())

    def gain(**changes):
        matrix = learn(Recipe.preset("absorption").replace(**changes), Axis(x))
        return best / np.median(mse(matrix(f), g))

    assert gain() < 0.5
    assert gain(loss="typical") > 1.15
    assert gain(loss="typical", lineshape="gaussian") > 7


@pytest.mark.parametrize("part", ["both", "even"])
def test_the_orthogonal_solver_is_procrustes_on_every_peak(part):
    recipe = LISTED.replace(part=part, noise=0.01)
    f, g = every_peak(recipe)
    a = np.vstack([f / np.sqrt(len(f)), recipe.noise * np.eye(N)])
    b = np.vstack([g / np.sqrt(len(f)), recipe.noise * DHT])
    model = LeDHT(recipe, POINTS, solver="orthogonal").fit()
    h = model.matrix_
    np.testing.assert_allclose(h.T @ h, np.eye(N), atol=1e-12)
    assert model.noise_gain_ == pytest.approx(1)
    error = np.sum((a @ h - b) ** 2)
    assert error == pytest.approx(np.sum((a @ orthogonal_procrustes(a, b)[0] - b) ** 2))
    turn = np.random.default_rng(0).normal(0, 1e-3, (N, N))
    assert np.sum((a @ h @ expm(turn - turn.T) - b) ** 2) > error


def test_orthogonality_costs_accuracy_and_its_error_bars_say_so():
    x = np.arange(201.0)
    free, bound = (LeDHT("absorption", x, solver=s).fit() for s in ("exact", "orthogonal"))
    f, g = drawn(free.recipe_, x)
    found, std, *_ = bound._learned().apply(f, std=True)
    assert mse(found, g).mean() > 20 * mse(f @ free.matrix_, g).mean()
    assert mse(found, g).mean() < mse(BASELINES["DHT"](f), g).mean()
    assert np.mean(np.abs(found - g) < 2 * std) > 0.9
