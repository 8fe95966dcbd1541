import numpy as np
import pytest

from ledht_core import InputError, LeDHT, Recipe, load
from ledht_core.app.plots.report import html_report
from ledht_core.base.axis import Axis
from ledht_core.base.classical import BASELINES
from ledht_core.datasets.measured import material
from ledht_core.datasets.synthetic import TestSet
from ledht_core.study.scores import Scores, classical_methods, methods, mse, score, shape_error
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


def test_each_statistic_has_its_own_best_classical_method():
    ranks = np.arange(1.0, 102)  # The median is 51, and the worst tenth begins at 91.
    errors = {"ours": ranks, "DHT": 9 * ranks, "DHT-Pad": 2 * ranks, "Maclaurin": ranks**3 / 3000}
    median, worst, wins = Scores(errors).standing()
    assert median == ("Maclaurin", pytest.approx(51**2 / 3000))
    assert worst == ("DHT-Pad", pytest.approx(2))
    assert wins == pytest.approx(np.mean(ranks**2 > 3000))


@pytest.mark.parametrize(
    ("rival", "verdict"),
    [
        ([2, 2], "Better: the matrix beats Haar in the median and the worst tenth."),
        ([1, 1], "No better: the matrix draws with Haar in the median and the worst tenth."),
        ([0.5, 0.5], "Worse: the matrix loses to Haar in the median and the worst tenth."),
        ([0.5, 9], "Mixed: the matrix loses to Haar in the median, and beats Haar in the worst"),
        ([1, 9], "Partly better: the matrix draws with Haar in the median, and beats Haar in"),
    ],
)
def test_a_verdict_says_what_the_errors_do(rival, verdict):
    scores = Scores({"ours": np.ones(10), "Haar": np.repeat(rival, [7, 3])})
    assert scores.standing().verdict.startswith(verdict)


@pytest.mark.parametrize("part", ["even", "odd"])
def test_the_classical_methods_get_the_mirror_term_of_a_causal_test_set(part):
    x = np.linspace(0.01, 4, 400)
    test = TestSet(lineshape="oscillator", part=part, width=(0.04, 0.26), count=20)
    f, g = test.draw(x)
    plain, fair = (t["Maclaurin"](f) for t in (BASELINES, classical_methods(Axis(x), part)))
    assert np.median(np.std(fair - g, axis=1)) < np.median(np.std(plain - g, axis=1))


def test_an_uneven_axis_is_no_handicap_to_the_classical_methods():
    test = TestSet(part="even", width=(8, 20), margin=2, count=20)
    x = np.geomspace(400, 1200, 300)
    f, g = test.draw(x)
    assert mse(classical_methods(Axis(x))["Maclaurin"](f), g).max() < 1e-6
    assert np.median(mse(BASELINES["Maclaurin"](f), g)) > 1e-4


@pytest.mark.parametrize(("log_widths", "median"), [(False, 17), (True, 8)])
def test_widths_are_spread_evenly_or_as_in_training(log_widths, median):
    test = TestSet(part="even", peaks=(1, 1), width=(2, 32), margin=1, log_widths=log_widths)
    f, _ = test.draw(np.arange(2000.0))
    widths = f.sum(axis=1) / f.max(axis=1) / np.sqrt(2 * np.pi)
    assert np.median(widths) == pytest.approx(median, rel=0.15)


def test_the_report_says_where_the_matrix_loses(x):
    report = html_report(LeDHT(Recipe(noise=1e-9), x).fit())
    noisy = report.split("<h3>The same, with noise 0.01</h3>")[1].split("</table>")[0]
    assert "Worse: the matrix loses to" in noisy
    assert noisy.count("× higher than") == 2
