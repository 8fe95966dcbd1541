import numpy as np
import pytest

from ledht_core import InputError, LeDHT, Recipe, load
from ledht_core.datasets.measured import material
from ledht_core.datasets.synthetic import TestSet
from ledht_core.study.scores import methods, score, shape_error
from ledht_core.study.sweep import front, sweep

X = np.linspace(2000, 1000, 251)


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (TestSet(width=(16, 60)), ("gaussian", "odd", 0)),
        (TestSet(width=(16, 60), offset=1), ("gaussian", "odd", np.inf)),
        (TestSet(lineshape="lorentzian", part="even", width=(16, 60)), ("lorentzian", "even", 0)),
    ],
)
def test_auto_recovers_what_made_a_stack(test, expected):
    f = test.draw(X)[0]
    recipe = LeDHT("auto", X).fit(f + np.random.default_rng(0).normal(0, 1e-3, f.shape)).recipe_
    assert (recipe.lineshape, recipe.part, recipe.offset) == expected
    assert recipe.width == pytest.approx((16, 60), rel=0.3)
    assert recipe.reach == 0


@pytest.mark.parametrize("seed", range(2))
def test_auto_keeps_both_parts_of_a_mixed_stack(seed):
    shapes = ("gaussian", "lorentzian")
    test = TestSet(lineshape=shapes, part="both", width=(8, 150), offset=1, noise=1e-3, seed=seed)
    assert LeDHT("auto", X).fit(test.draw(X)[0]).recipe_.part == "both"


def test_auto_sees_peaks_outside_the_window():
    f = TestSet(part="even", width=(20, 60), margin=0, reach=0.15, noise=1e-3).draw(X)[0]
    assert LeDHT("auto", X).fit(f).recipe_.reach > 0


def test_auto_on_one_measured_band():
    x, n, k = material("methanol", 8).between(2400, 3450)
    model = LeDHT("auto", x).fit(k)
    assert "known baseline" in model.reasons_[-1]
    assert score(methods(model), k, -n, shape_error).gain() >= 10
    assert LeDHT("auto", x).fit(k + 0.1).recipe_.offset == np.inf


def test_auto_finds_voigt_peaks_by_shortening_the_window():
    test = TestSet(lineshape="voigt", part="even", width=(12, 50), noise=1e-3)
    model = LeDHT("auto", X).fit(test.draw(X)[0])
    assert model.recipe_.lineshape == "voigt"
    assert "window shortened" in " ".join(model.reasons_)


def test_bars_on_a_cut_band_cover_and_are_saved(tmp_path):
    x, n, k = material("methanol", 8).between(2400, 3450)
    LeDHT("auto", x).fit(k).save(tmp_path / "model.npz")
    g, std = load(tmp_path / "model.npz").transform(k, return_std=True)
    error = g + n - np.mean(g + n)
    assert np.mean(np.abs(error) < 2 * std) >= 0.9
    assert np.median(std) < 2 * error.std()


def test_auto_needs_something_to_go_on():
    with pytest.raises(InputError, match="needs spectra"):
        LeDHT("auto", X).fit()
    with pytest.raises(InputError, match="not flat"):
        LeDHT("auto", X).fit(np.ones(251))


def test_a_sweep_and_its_front(x):
    f, g = TestSet(width=(3, 12), noise=1e-2).draw(x)
    grid = {"noise": [1e-5, 1e-3, 1e-1], "narrowest": [2, 150]}
    results = list(sweep(Recipe(), grid, x, f, g))
    trials = [trial for trial in results if trial]
    assert len(results) == 6
    assert [trial.recipe.noise for trial in trials] == grid["noise"]
    assert trials[0].noise_gain > trials[1].noise_gain > trials[2].noise_gain
    assert front(trials) == [
        a
        for a in reversed(trials)
        if not any(b.error < a.error and b.noise_gain < a.noise_gain for b in trials)
    ]
    assert trials[0] not in front(trials)
