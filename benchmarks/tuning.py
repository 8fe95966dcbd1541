"""Auto and own materials, for docs/accuracy.md: tuning.py [auto] [bars] [own] [picture]"""

import dataclasses
import itertools
import warnings
from pathlib import Path

import numpy as np
from common import main, row, table

from ledht_core import DataWarning, LeDHT, kramers_kronig
from ledht_core.app.plots.base import COLOURS, MATRIX
from ledht_core.base.axis import Axis
from ledht_core.base.classical import BASELINES, kernel_matrix
from ledht_core.datasets.labs import wide_spectra
from ledht_core.datasets.measured import HELD_OUT, any_window, cut_band
from ledht_core.datasets.synthetic import TestSet
from ledht_core.matrix.auto.choice import choose
from ledht_core.matrix.training import dense
from ledht_core.matrix.training.least_squares import Problem
from ledht_core.study.instrument_windows import measurements, window
from ledht_core.study.scores import Scores, mse, shape_error

X = np.arange(-200.0, 201)
#: The rules were developed on other seeds.
SEED = 9100
SETS = {
    "Odd Gaussians": TestSet(),
    "Even Gaussians": TestSet(part="even"),
    "Even Lorentzians up to the edge": TestSet(
        lineshape="lorentzian", part="even", width=(3, 15), margin=0
    ),
    "Odd Lorentzians, 10% outside": TestSet(
        lineshape="lorentzian", width=(5, 30), margin=0, reach=0.1
    ),
    "Mixed, with offsets": TestSet(
        lineshape=("gaussian", "lorentzian"), part="both", width=(2, 60), offset=1
    ),
    "Even Voigts, with offsets": TestSet(lineshape="voigt", part="even", width=(3, 15), offset=1),
}
#: Families that played no part in the design: their substances, and a window in cm⁻¹.
FAMILIES = {
    "Polymers": (lambda m: m.substance.startswith("poly") or m.substance == "Kapton", (1000, 1400)),
    "Silicones": (lambda m: m.substance == "polydimethylsiloxane", (950, 1150)),
    "Carbons": (lambda m: m.substance in ("C", "diesel_soot"), (900, 1800)),
    "Silicon": (lambda m: m.substance == "Si", (12_500, 25_000)),
    "MoS₂": (lambda m: m.substance == "MoS2", (14_000, 22_000)),
    "Conjugated polymers": (
        lambda m: m.substance in ("F8BT", "MDMO-PPV", "PBDB-T-2F", "PDCBT", "PTB7", "ZZ50"),
        (15_000, 22_000),
    ),
}


def auto():
    noises = (1e-4, 1e-3, 1e-2, 3e-2)
    axis, ones = Axis(X), np.ones(len(X))
    kernel = kernel_matrix("maclaurin", axis)
    title = "Auto's median error over that of the best of 60 recipes"
    table(title, "200 spectra of", *(f"Noise {n:g}" for n in noises))
    for label, test in SETS.items():
        tests = [dataclasses.replace(test, noise=n, count=500, seed=SEED + 1) for n in noises]
        drawn, best = [t.draw(X) for t in tests], np.full(len(noises), np.inf)
        true = test.region().replace(offset=np.inf if test.offset else 0)
        for stretch, extra in itertools.product((0.7, 0.85, 1, 1.2, 1.5), (0, 0.25)):
            rival = true.replace(
                width=(test.width[0], stretch * test.width[1]), margin=true.margin + extra
            )
            # Only training's last step depends on the noise, so the rest is done once.
            moments = dense.whole_moments(rival, axis).less(kernel)
            problem = Problem(moments, ones, -ones @ kernel)
            for k, (f, g) in enumerate(drawn):
                wanted = g - f @ kernel
                for share in (0.03, 0.1, 0.3, 1, 3, 10):
                    noisy = rival.replace(noise=share * noises[k])
                    best[k] = min(best[k], np.median(mse(f @ problem.solve(noisy), wanted)))
        seen = (dataclasses.replace(t, count=200, seed=SEED).draw(X)[0] for t in tests)
        errors = [_error(LeDHT("auto", X).fit(f), *d) for f, d in zip(seen, drawn, strict=True)]
        row(label, *(f"{ratio:.1f}" for ratio in errors / best))


def _error(model, f, g):
    return np.median(mse(f @ model.matrix_, g))


def bars():
    table("Auto's error bars on one measured spectrum", "Data", "Covered by 2σ", "σ ÷ error")
    sets = {"Cut band": cut_band(), "Any window": any_window(HELD_OUT)}
    for label, windows in sets.items():
        found = []
        for _, n, k in windows:
            axis = Axis(range(len(k)))
            g, std, *_ = choose(k[None], axis).learn(axis).apply(k[None], std=True)
            found.append(_coverage(g + n, std))
        covered, width = np.transpose(found)
        row(label, f"{covered.mean():.0%}", f"{np.median(width):.1f}")


def _coverage(error, std):
    return np.mean(np.abs(error - error.mean()) < 2 * std), np.median(std) / error.std()


def own():
    """Find each n from its window of k, with noise, and with its relatives as examples."""
    table(
        "Median gain with own materials, against the published n",
        *(
            "Family",
            "Spectra",
            "No method",
            "Recipe alone",
            "2 examples",
            "4 examples",
            "All others",
        ),
        *("Score foretold", "Wins", "Covered by 2σ", "σ ÷ error"),
        *("Over the best classical: median", "Worst tenth"),
    )
    everything, rng = list(measurements()), np.random.default_rng(7000)
    for label, (belongs, ends) in FAMILIES.items():
        cuts = [(m.constants, window(m.constants, *ends)) for m in everything if belongs(m)]
        cuts = [(whole, cut.take(slice(None, None, 4))) for whole, cut in cuts if cut]
        gains, extra, rivals = [], [], {name: [] for name in (MATRIX, *BASELINES)}
        for j, (_, (x, n, k)) in enumerate(cuts):
            k = k + 1e-3 * np.ptp(k) * rng.normal(size=len(k))
            others = [(cuts[i][0].x, cuts[i][0].k) for i in rng.permutation(len(cuts)) if i != j]
            models = [LeDHT(axis=x, examples=others[:count]).fit() for count in (2, 4, None)]
            padded, *errors = (
                shape_error(kramers_kronig(k, x, method=m), n)
                for m in ("dht-pad", None, "default", *models)
            )
            gains.append(padded / np.array(errors))
            rivals[MATRIX].append(errors[-1])
            for name in BASELINES:
                rivals[name].append(shape_error(kramers_kronig(k, x, method=name), n))
            found, std = kramers_kronig(k, x, method=models[-1], return_std=True)
            extra.append((np.median(models[-1].leave_one_out_.gains), *_coverage(found - n, std)))
        standing = Scores({name: np.array(found) for name, found in rivals.items()}).standing()
        said, covered, width = np.transpose(extra)
        row(
            label,
            len(cuts),
            *(f"{gain:.1f}" for gain in (*np.median(gains, axis=0), np.median(said))),
            f"{np.mean(np.array(gains)[:, -1] > 1):.0%}",
            f"{covered.mean():.0%}",
            f"{np.median(width):.1f}",
            *(f"{lead.gain:.1f} ({lead.rival})" for lead in (standing.median, standing.worst)),
        )


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415 (only the picture needs it)

    films, x = wide_spectra("Silicon oxide films"), np.linspace(850, 1150, 301)
    new = films.pop(3)
    n, k = (np.interp(x, new.axis, rows[0]) for rows in (new.real_part, new.values))
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
    for film in films:
        left.plot(film.axis, film.values[0], color=COLOURS["Input"], lw=1)
    left.axvspan(850, 1150, alpha=0.12)
    left.set(title="Five wide examples, and the window", xlabel="cm⁻¹", ylabel="k")
    for name, method in (("DHT-Pad", "dht-pad"), (MATRIX, LeDHT(axis=x, examples=films).fit())):
        found = kramers_kronig(k, x, method=method)
        right.plot(x, found + np.mean(n - found), color=COLOURS[name], label=name, lw=2)
    right.plot(x, n, ":", color=COLOURS["Truth"], label="Published n")
    right.set(title="A sixth film, from its window alone", xlabel="cm⁻¹", ylabel="n")
    right.legend(frameon=False)
    plt.savefig(Path(__file__).parents[1] / "docs" / "images" / "tuning.png", dpi=100)


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    main(auto, bars, own, picture)
