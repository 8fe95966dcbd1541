"""Accuracy on synthetic, measured and simulated spectra: accuracy.py [SECTION...]"""

import dataclasses
import itertools
from functools import cache

import hilbert_toolkit
import numpy as np
import pykk
from common import main, met, row, table, timed
from crikit.cri.kk import KramersKronig
from elli.kkr import im2re

from ledht_core import LeDHT, Recipe, kramers_kronig, raman_from_cars
from ledht_core.base.axis import Axis
from ledht_core.base.classical import BASELINES
from ledht_core.model.auto import choose
from ledht_core.retrieval.cars import CarsJob
from ledht_core.retrieval.optics import OpticsJob
from ledht_core.study import simulated
from ledht_core.study.measured import (
    ALCOHOLS,
    DEVELOPMENT,
    HELD_OUT,
    any_window,
    cut_band,
    material,
)
from ledht_core.study.paper import experiments
from ledht_core.study.scores import Scores, methods, mse, score, shape_error
from ledht_core.study.synthetic import TestSet
from ledht_core.study.windows import window_study

X = np.arange(-200.0, 201)
MIXED = ("gaussian", "lorentzian")
#: Recipes and rules were chosen on seeds 0 and 1.
SEED = 100
MEASURED = {
    "cut band": list(cut_band()),
    "any window": list(any_window(DEVELOPMENT)),
    "any window, held out": list(any_window(HELD_OUT)),
}


@cache
def model(recipe, n):
    """Return a model in points, which serves any even axis of that length."""
    return LeDHT(recipe).fit(np.zeros(n))


def for_window(name, k):
    return model(choose(k[None], Axis(range(len(k)))).recipe if name == "auto" else name, len(k))


def paper():
    table("The paper's recipe, Fig. 2", "", "Published", "Measured", "Target")
    experiment = experiments()["Fig. 2"]
    list(experiment.run())
    for centre, bound in ((0, 2e-9), (160, 1e-4)):
        f, g = experiment.example(centre)
        error = mse(experiment.model.transform(f), g)
        published = experiment.errors[centre][2]
        row(
            f"Error, σ = 20, centre {centre}",
            f"{published:.2e}",
            f"{error:.2e}",
            f"≤ {bound:g}: {met(error <= bound)}",
        )
    wins = experiment.scores.wins()
    row("Wins of 300,000", f"{experiment.wins}%", f"{wins:.3%}", f"≥ 99.98%: {met(wins >= 0.9998)}")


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
    table("Synthetic spectra: gain and wins", "Test set", *presets)
    row("Noise gain", *(f"{model(name, 401).noise_gain_:.2g}" for name in presets))
    for label, test in sets.items():
        f, g = dataclasses.replace(test, count=10_000, seed=SEED).draw(X)
        padded = mse(hilbert_toolkit.DHT_Pad().predict(f), g)
        scores = (
            Scores({"LeDHT": mse(model(p, 401).transform(f), g), "DHT-Pad": padded})
            for p in presets
        )
        row(label, *(f"{s.gain():.3g}, {s.wins():.1%}" for s in scores))


def py_elli(x, k):
    """pyElli 0.23 takes the first step to be x[0] less a step. Undo that, to be fair to it."""
    n = im2re(k, x)
    n[0] *= (x[1] - x[0]) / (2 * x[0] - x[1])
    return n


def measured():
    ways = {
        f"LeDHT {p}": lambda x, k, p=p: -for_window(p, k).transform(k)
        for p in ("default", "known-baseline", "absorption", "auto")
    }
    ways |= {name: lambda x, k, t=t: -t(k) for name, t in BASELINES.items()}
    ways |= {
        "`kramers_kronig`, default": lambda x, k: kramers_kronig(
            k, x, method=for_window("default", k)
        ),
        "`kramers_kronig`, auto": lambda x, k: kramers_kronig(k, x, method=for_window("auto", k)),
        "pyElli": lambda x, k: py_elli(np.linspace(x[0], x[-1], len(x)), k),
        "pykk": lambda x, k: pykk.imag2real(np.linspace(x[0], x[-1], len(x)), k),
    }
    scores = [
        Scores(
            {
                name: np.array([shape_error(way(x, k), n) for x, n, k in windows])
                for name, way in ways.items()
            }
        )
        for windows in MEASURED.values()
    ]
    table(
        "Measured n from k: median error, gain and wins",
        "Method",
        *(f"{k} ({len(v)})" for k, v in MEASURED.items()),
    )
    for name in ways:
        row(
            name, *(f"{s.median(name):.1e}, {s.gain(name):.3g}, {s.wins(name):.0%}" for s in scores)
        )


def anchors():
    places = {
        "both edges and the middle": [0, 200, 400],
        "10%, 50% and 90%": [40, 200, 360],
        "25%, 50% and 75%": [100, 200, 300],
    }
    sets = dict(list(MEASURED.items())[1:])
    sets["all 14 materials"] = [window for windows in sets.values() for window in windows]
    names = list(sets)
    table(
        "Three anchors: median error, gain over DHT-Pad with the same anchors, and 2σ coverage",
        "Anchors at",
        *names,
    )
    for label, at in places.items():
        cells = []
        for name in names:
            _, n, k = np.transpose(sets[name], (1, 0, 2))
            g, std = model("default", 401).transform(
                k, anchors={i: -n[:, i] for i in at}, return_std=True
            )
            padded, polynomial = BASELINES["DHT-Pad"](k), np.polynomial.polynomial
            padded += polynomial.polyval(
                np.arange(401), polynomial.polyfit(at, (-n - padded)[:, at].T, 2)
            )
            s = Scores({"LeDHT": shape_error(g, -n), "DHT-Pad": shape_error(padded, -n)})
            cells.append(
                f"{s.median():.1e}, {s.gain():.2f}, {np.mean(np.abs(g + n) < 2 * std):.0%}"
            )
        row(label, *cells)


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
    for (label, windows), preset in itertools.product(MEASURED.items(), ("default", "auto")):
        results = [for_window(preset, k).transform(k, return_std=True) for _, _, k in windows]
        errors = [g + w.n - np.mean(g + w.n) for (g, _), w in zip(results, windows, strict=True)]
        report(label.capitalize(), preset, errors, [std for _, std in results])
    made = simulated.lorentzian_stack(2000, seed=SEED)
    result = raman_from_cars(made.sample, made.reference, return_std=True)
    report("Simulated CARS", "cars", result.raman - made.chi.imag, result.std)


def auto():
    """These families were all seen in development, but on other seeds."""
    sets = {
        "Odd Gaussians (Fig. 3)": TestSet(),
        "Even Lorentzians up to the edge": TestSet(
            lineshape="lorentzian", part="even", width=(3, 15), margin=0
        ),
        "Mixed, with offsets": TestSet(lineshape=MIXED, part="both", width=(2, 60), offset=1),
        "Even Gaussians (Fig. S2)": TestSet(part="even"),
        "Odd Lorentzians, 10% outside": TestSet(
            lineshape="lorentzian", width=(5, 30), margin=0, reach=0.1
        ),
        "Even Voigts, with offsets": TestSet(
            lineshape="voigt", part="even", width=(3, 15), offset=1
        ),
    }
    noises, slowest = (1e-4, 1e-3, 1e-2, 3e-2), 0
    table(
        "Auto's median error over that of the best of 60 recipes",
        "200 spectra of",
        *(f"noise {n:g}" for n in noises),
    )
    for label, test in sets.items():
        cells = []
        for noise in noises:
            seen = dataclasses.replace(test, noise=noise, count=200, seed=3 * SEED).draw(X)[0]
            f, g = dataclasses.replace(test, noise=noise, count=1000, seed=3 * SEED + 1).draw(X)
            chosen = LeDHT("auto", X)
            slowest = max(slowest, timed(lambda: chosen.fit(seen)))  # noqa: B023
            true = test.region().replace(offset=np.inf if test.offset else 0)
            rivals = (
                true.replace(
                    width=(test.width[0], stretch * test.width[1]),
                    margin=true.margin + extra,
                    noise=share * noise,
                )
                for stretch, extra, share in itertools.product(
                    (0.7, 0.85, 1, 1.2, 1.5), (0, 0.25), (0.03, 0.1, 0.3, 1, 3, 10)
                )
            )
            best = min(np.median(mse(LeDHT(r, X).fit().transform(f), g)) for r in rivals)
            ratio = np.median(mse(chosen.transform(f), g)) / best
            cells.append(f"{ratio:.2f}" if ratio <= 2 else f"**{ratio:.2f}**")
        row(label, *cells)
    print(f"\nThe slowest fit took {slowest:.1f} s.")


def cars():
    sets = {
        "Noise 1e-3, peaks 20 points inside": {"inset": 20},
        "Noise 1e-3, peaks up to the edge": {},
        "Noise 1e-2, peaks up to the edge": {"noise": 1e-2},
        "Noise 1e-3, peaks up to 60 points outside": {"inset": -60},
    }
    ways = {
        "cars": None,
        "cars, noise 1e-2": Recipe.preset("cars").replace(noise=1e-2),
        "auto": "auto",
        "MEM": "mem",
        "DHT-Pad": "dht-pad",
    }
    table(
        "Simulated CARS: DHT-Pad's median phase error over the method's, and wins",
        "Spectra",
        *list(ways)[:-1],
    )
    for label, settings in sets.items():
        made = simulated.lorentzian_stack(3000, seed=SEED, **settings)
        s = Scores(
            {
                k: mse(raman_from_cars(*made[1:3], method=m).phase, np.angle(made.chi))
                for k, m in ways.items()
            }
        )
        row(
            label,
            *(f"{s.median('DHT-Pad') / s.median(k):.3g}, {s.wins(k):.1%}" for k in list(ways)[:-1]),
        )
    theirs = KramersKronig().calculate(made.sample, made.reference)
    apart = np.abs(raman_from_cars(*made[1:3], method="dht-pad").chi - theirs).max()
    print(f"\nWith DHT-Pad, χ differs from crikit2's by at most {apart:.0e}.")


def windows():
    names = ("LeDHT", "DHT-Pad", "DHT", "Maclaurin")
    table(
        "Window study: standard deviation over 23 windows, and root-mean-square error",
        "Spectrum",
        *names,
    )

    def report(label, results):
        values = {name: np.array([r[name] for r in results]) for name in results[0]}
        spreads = (values[m].std(axis=0).mean() for m in names)
        errors = (np.sqrt(np.mean((values[m] - values["Truth"]) ** 2)) for m in names)
        row(label, *(f"{s:.1e}, {e:.1e}" for s, e in zip(spreads, errors, strict=True)))

    for name in ("ethanol", "toluene"):
        made = simulated.from_material(name)
        job = CarsJob(positions=made.x, reference=made.reference, dark=0 * made.x)
        study = window_study(
            job, made.sample, [2900, 3050, 3400], Recipe.preset("cars"), truth=np.angle(made.chi)
        )
        report(f"Simulated CARS phase, {name}", list(study))
    for name in ALCOHOLS:
        x, n, k = material(name, 8).between(2400, 3700)
        study = window_study(
            OpticsJob(positions=x), k, [2800, 3050, 3350], Recipe.preset("absorption"), truth=n
        )
        report(f"Measured n, {name}", list(study))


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
    main(paper, synthetic, measured, anchors, bars, auto, cars, windows, forms)
