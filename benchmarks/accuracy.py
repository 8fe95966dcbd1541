"""Accuracy of the matrices, on simulated and measured spectra: accuracy.py [SECTION...]"""

import dataclasses
import itertools
import warnings
from functools import cache

import numpy as np
from common import main, row, table
from numpy.polynomial import polynomial

from ledht_core import DataWarning, LeDHT, Recipe
from ledht_core.base.classical import BASELINES
from ledht_core.datasets.measured import HELD_OUT, any_window, cut_band
from ledht_core.datasets.synthetic import TestSet
from ledht_core.study.paper import experiments
from ledht_core.study.scores import MATRIX, Scores, methods, mse, score, shape_error

X = np.arange(-200.0, 201)
MIXED = ("gaussian", "lorentzian")
#: Recipes and rules were chosen on seeds 0 and 1.
SEED = 100
SPECTRA = 2000
MEASURED = {
    "cut band, seen": list(cut_band()),
    "any window, held out": list(any_window(HELD_OUT)),
}
warnings.simplefilter("ignore", DataWarning)  # The tables include recipes that do not suit.


@cache
def model(recipe, n):
    """Return a model in points, which serves any even axis of that length."""
    return LeDHT(recipe).fit(np.zeros(n))


def for_window(name, k):
    return LeDHT(name).fit(k)


def paper():
    table("The paper's recipe, Fig. 2", "", "Published", "Measured")
    experiment = experiments()["Fig. 2"]
    list(experiment.run())
    for centre in (0, 160):
        f, g = experiment.example(centre)
        error = mse(experiment.model.transform(f), g)
        published = experiment.errors[centre][2]
        row(
            f"Error, σ = 20, centre {centre}",
            f"{published:.2e}",
            f"{error:.2e}",
        )
    wins = experiment.scores.wins()
    row("Wins of 300,000", f"{experiment.wins}%", f"{wins:.3%}")


def rivals(scores):
    """Name the best classical method in the median, and in the worst tenth if that is another."""
    median, worst, _ = scores.standing()
    return " / ".join(dict.fromkeys([median.rival, worst.rival]))


def gains(scores, name=None):
    """Write a method's gain over the best classical one, in the median and in the worst tenth."""
    median, worst, _ = scores.standing(name)
    return " / ".join(f"{float(f'{lead.gain:.2g}'):g}" for lead in (median, worst))


def simulated(test, models):
    """Score models, by name, beside the classical methods on a new draw of a test set."""
    f, g = dataclasses.replace(test, count=SPECTRA, seed=SEED).draw(X)
    return score({name: m.transform for name, m in models.items()} | BASELINES, f, g)


def synthetic():
    sets = {
        "Fig. 3, no noise": TestSet(),
        "Fig. 3, noise 1e-3": TestSet(noise=1e-3),
        "Fig. 3, noise 3e-2": TestSet(noise=3e-2),
        "Even input": TestSet(part="even", noise=1e-3),
        "Peaks up to the edge": TestSet(margin=0, noise=1e-3),
        "Peaks 15% outside": TestSet(margin=0, reach=0.15, noise=1e-3),
    }
    presets = ("default", "known-baseline", "absorption", "noisy", "paper")
    models = {name: model(name, len(X)) for name in presets}
    table("The presets: gain, median / worst tenth", "Test set", "Best classical", *presets)
    row("Noise gain", "", *(f"{m.noise_gain_:.2g}" for m in models.values()))
    for label, test in sets.items():
        scores = simulated(test, models)
        row(label, rivals(scores), *(gains(scores, name) for name in presets))


def training():
    """Training for the mean error, for the typical error, and with an orthogonal matrix."""
    absorption = Recipe.preset("absorption")
    gaussians = TestSet(part="even", noise=1e-3)
    as_trained = TestSet(lineshape=MIXED, part="even", width=(2, 80), log_widths=True, noise=1e-3)
    cases = [
        ("Even Gaussians", "absorption", absorption, gaussians),
        (
            "Even Gaussians",
            "absorption, Gaussian",
            absorption.replace(lineshape="gaussian"),
            gaussians,
        ),
        (
            "Even, 1–3 peaks as in training",
            "absorption",
            absorption,
            dataclasses.replace(as_trained, peaks=(1, 3)),
        ),
        ("Even, 1–15 peaks as in training", "absorption", absorption, as_trained),
        (
            "Even Voigts",
            "absorption",
            absorption,
            dataclasses.replace(gaussians, lineshape="voigt"),
        ),
        (
            "Both parts",
            "known-baseline",
            Recipe.preset("known-baseline"),
            TestSet(part="both", noise=1e-3),
        ),
        ("Fig. 3, noise 1e-3", "default", Recipe(), TestSet(noise=1e-3)),
    ]
    ways = ("Mean", "Typical", "Orthogonal")
    table(
        "Ways to train: gain, median / worst tenth", "Test set", "Recipe", "Best classical", *ways
    )
    for label, name, recipe, test in cases:
        models = {
            "Mean": LeDHT(recipe, X).fit(),
            "Typical": LeDHT(recipe.replace(loss="typical"), X).fit(),
            "Orthogonal": LeDHT(recipe, X, solver="orthogonal").fit(),
        }
        scores = simulated(test, models)
        row(label, name, rivals(scores), *(gains(scores, way) for way in ways))


def measured():
    recipes = {name: Recipe.preset(name) for name in ("default", "known-baseline", "absorption")}
    recipes["absorption, typical"] = recipes["absorption"].replace(loss="typical")
    ways = {name: lambda k, r=r: model(r, len(k)).transform(k) for name, r in recipes.items()}
    scores = []
    for windows in MEASURED.values():
        errors = {
            name: np.array([shape_error(-way(k), n) for _, n, k in windows])
            for name, way in (ways | BASELINES).items()
        }
        scores.append(Scores(errors))
    columns = (f"{label.capitalize()} ({len(windows)})" for label, windows in MEASURED.items())
    table("Measured n from k: gain, median / worst tenth", "Recipe", *columns)
    row("Best classical", *map(rivals, scores))
    for name in ways:
        row(name, *(f"{gains(s, name)}, wins {s.standing(name).wins:.0%}" for s in scores))


def anchors():
    places = {
        "Both edges and the middle": [0, 200, 400],
        "10%, 50% and 90%": [40, 200, 360],
        "25%, 50% and 75%": [100, 200, 300],
    }
    table(
        "Three anchors, held-out materials", "Anchors at", "Best classical", "Gain", "Covered by 2σ"
    )
    _, n, k = np.transpose(MEASURED["any window, held out"], (1, 0, 2))
    for label, at in places.items():
        known = {i: -n[:, i] for i in at}
        g, std = model("default", 401).transform(k, anchors=known, return_std=True)
        errors = {MATRIX: shape_error(g, -n)}
        for name, transform in BASELINES.items():
            plain = transform(k)
            parabola = polynomial.polyfit(at, (-n - plain)[:, at].T, 2)
            errors[name] = shape_error(plain + polynomial.polyval(np.arange(401), parabola), -n)
        scores = Scores(errors)
        row(label, rivals(scores), gains(scores), f"{np.mean(np.abs(g + n) < 2 * std):.0%}")


def bars():
    table(
        "Error bars",
        "Data",
        "Recipe",
        "Covered by 2σ",
        "2σ ÷ error, pooled",
        "2σ ÷ error, by spectrum",
    )

    def report(label, preset, errors, stds):
        covered = np.mean(np.abs(np.concatenate(errors)) < 2 * np.concatenate(stds))
        widths, squares = (
            np.array([np.median(2 * s) for s in stds]),
            np.array([np.mean(e**2) for e in errors]),
        )
        row(
            label,
            preset,
            f"{covered:.1%}",
            f"{np.median(widths) / np.sqrt(squares.mean()):.1f}",
            f"{np.median(widths / np.sqrt(squares)):.1f}",
        )

    sets = {
        "Fig. 3, noise 1e-3": TestSet(),
        "Mixed shapes and parts": TestSet(lineshape=MIXED, part="both", width=(2, 60)),
        "Single peaks": TestSet(lineshape=MIXED, part="both", width=(2, 80), peaks=(1, 1)),
        "Peaks 15% outside": TestSet(margin=0, reach=0.15),
    }
    for (label, test), preset in itertools.product(sets.items(), ("default", "known-baseline")):
        f, truth = dataclasses.replace(test, noise=1e-3, count=SPECTRA, seed=SEED).draw(X)
        g, std = model(preset, 401).transform(f, return_std=True)
        report(label, preset, g - truth, std)
    for (label, windows), preset in itertools.product(MEASURED.items(), ("default",)):
        results = [for_window(preset, k).transform(k, return_std=True) for _, _, k in windows]
        errors = [g + w.n - np.mean(g + w.n) for (g, _), w in zip(results, windows, strict=True)]
        report(label.capitalize(), preset, errors, [std for _, std in results])


def forms():
    table(
        "Toeplitz against dense form, default recipe",
        "N",
        "Dense error",
        "Toeplitz error",
        "Their difference",
    )
    for n in (401, 1600):
        x = np.arange(float(n))
        f, g = TestSet(width=(4, 0.065 * n), noise=1e-3, seed=SEED).draw(x)
        dense, thin = (LeDHT(axis=x, form=form).fit() for form in ("dense", "toeplitz"))
        errors = (score(methods(m), f, g).median() for m in (dense, thin))
        row(
            n,
            *(f"{e:.2e}" for e in errors),
            f"{np.median(mse(dense.transform(f), thin.transform(f))):.0e}",
        )


if __name__ == "__main__":
    main(paper, synthetic, training, measured, anchors, bars, forms)
