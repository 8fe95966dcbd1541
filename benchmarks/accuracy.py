"""Accuracy of the matrices, on simulated and measured spectra: accuracy.py [SECTION...]"""

import dataclasses
import itertools
import warnings
from functools import cache

import hilbert_toolkit
import numpy as np
from common import main, row, table

from ledht_core import DataWarning, LeDHT
from ledht_core.base.classical import BASELINES
from ledht_core.datasets.measured import HELD_OUT, any_window, cut_band
from ledht_core.datasets.synthetic import TestSet
from ledht_core.study.paper import experiments
from ledht_core.study.scores import Scores, methods, mse, score, shape_error

X = np.arange(-200.0, 201)
MIXED = ("gaussian", "lorentzian")
#: Recipes and rules were chosen on seeds 0 and 1.
SEED = 100
WHAT = ("gain", "wins")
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


def synthetic():
    sets = {
        "Fig. 3, no noise": TestSet(),
        "Fig. 3, noise 1e-3": TestSet(noise=1e-3),
        "Fig. 3, noise 3e-2": TestSet(noise=3e-2),
        "Even input, noise 1e-3": TestSet(part="even", noise=1e-3),
        "Peaks up to the edge": TestSet(margin=0, noise=1e-3),
        "Peaks 15% outside": TestSet(margin=0, reach=0.15, noise=1e-3),
    }
    presets = ("default", "known-baseline", "absorption", "noisy", "paper")
    table("Simulated spectra: gain", "Test set", *presets)
    row("Noise gain", *(f"{model(name, 401).noise_gain_:.2g}" for name in presets))
    for label, test in sets.items():
        f, g = dataclasses.replace(test, count=10_000, seed=SEED).draw(X)
        padded = mse(hilbert_toolkit.DHT_Pad().predict(f), g)
        scores = (
            Scores({"LeDHT": mse(model(p, 401).transform(f), g), "DHT-Pad": padded})
            for p in presets
        )
        row(label, *(f"{s.gain():.3g}" for s in scores))


def measured():
    ways = {
        f"LeDHT {p}": lambda x, k, p=p: -for_window(p, k).transform(k)
        for p in ("default", "known-baseline", "absorption")
    }
    ways |= {name: lambda x, k, t=t: -t(k) for name, t in BASELINES.items()}
    scores = [
        Scores(
            {
                name: np.array([shape_error(way(x, k), n) for x, n, k in windows])
                for name, way in ways.items()
            }
        )
        for windows in MEASURED.values()
    ]
    columns = (f"{label} ({len(MEASURED[label])}): {what}" for label in MEASURED for what in WHAT)
    table("Measured n from k, by the plain transform", "Method", *columns)
    for name in ways:
        row(
            name, *(cell for s in scores for cell in (f"{s.gain(name):.3g}", f"{s.wins(name):.0%}"))
        )


def anchors():
    places = {
        "Both edges and the middle": [0, 200, 400],
        "10%, 50% and 90%": [40, 200, 360],
        "25%, 50% and 75%": [100, 200, 300],
    }
    table("Three anchors, held-out materials", "Anchors at", "Gain", "Covered by 2σ")
    _, n, k = np.transpose(MEASURED["any window, held out"], (1, 0, 2))
    for label, at in places.items():
        known = {i: -n[:, i] for i in at}
        g, std = model("default", 401).transform(k, anchors=known, return_std=True)
        padded, polynomial = BASELINES["DHT-Pad"](k), np.polynomial.polynomial
        padded += polynomial.polyval(
            np.arange(401), polynomial.polyfit(at, (-n - padded)[:, at].T, 2)
        )
        s = Scores({"LeDHT": shape_error(g, -n), "DHT-Pad": shape_error(padded, -n)})
        row(label, f"{s.gain():.2f}", f"{np.mean(np.abs(g + n) < 2 * std):.0%}")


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
        f, truth = dataclasses.replace(test, noise=1e-3, count=2000, seed=SEED).draw(X)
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
    main(paper, synthetic, measured, anchors, bars, forms)
