"""Kramers–Kronig analysis with no settings, beside its peers: optics.py [SECTION...]"""

import warnings
from pathlib import Path

import numpy as np
import pykk
from common import isolated, main, race, row, table
from elli.kkr import im2re

from ledht_core import DataWarning, kramers_kronig, optical_constants
from ledht_core.base.kramers_kronig import hat_integrals
from ledht_core.datasets.families import is_unseen
from ledht_core.datasets.measured import MATERIALS, material
from ledht_core.study.instrument_windows import measurements
from ledht_core.study.responses import AXES, FAMILIES, random_axis, random_response, relative_rms

#: Development used seeds below 10.
SEED = 2026
#: Handbook values of n at the sodium line, at 20 °C. The Myers propanol is 2-propanol.
SODIUM = {
    "acetonitrile": 1.3442, "benzene": 1.5011, "dimethyl_methylphosphonate": 1.414,
    "ethanol": 1.3614, "methanol": 1.3288, "nitrobenzene": 1.5562, "octane": 1.3915,
    "propanol": 1.3776, "styrene": 1.5469, "toluene": 1.4969,
}  # fmt: skip


def closed_form(x, k, at):
    """Straight lines between the points, and nothing outside the window."""
    padded = np.r_[max(2 * x[0] - x[1], 0 if x[0] else -x[1]), x, 2 * x[-1] - x[-2]]
    return np.concatenate([k @ hat_integrals(padded, part) for part in np.array_split(at, 16)])


def py_elli(x, k):
    """pyElli 0.23 takes the first step to be x[0] less a step. Undo that, to be fair to it."""
    n = im2re(k, x)
    n[0] = n[0] * (x[1] - x[0]) / (2 * x[0] - x[1]) if 2 * x[0] != x[1] else n[1]
    return n


def evenly(method, x, k, at):
    """Give a peer the even axis that it needs, and return its result at `at`."""
    even = np.linspace(x[0], x[-1], int(np.clip(len(x), 2000, 4000)))
    return np.interp(at, even, method(even, np.interp(even, x, k)))


def warned(function, *given, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = function(*given, **options)
    return result, any(w.category is DataWarning for w in caught)


def axes():
    columns = ("Median", "Worst", "Closed form, median", "Reverse, median")
    table("Error in % of the spread, 12 simulated responses each", "Response", "Axis", *columns)
    rng = np.random.default_rng(SEED)
    for family in FAMILIES:
        for shape in AXES[1:] if "metal" in family else AXES[:3]:
            errors = []
            for _ in range(12):
                x = random_axis(rng, shape)
                e = random_response(rng, x, family)
                real = warned(kramers_kronig, e.imag, x, quantity="permittivity")[0]
                loss = warned(kramers_kronig, e.real, x, quantity="real-permittivity")[0]
                plain = closed_form(x, e.imag, x[::4])
                back = np.sqrt(np.mean((loss - e.imag) ** 2)) / np.std(e.imag)
                errors.append((relative_rms(real, e.real), relative_rms(plain, e.real[::4]), back))
            ours, plain, back = 100 * np.transpose(errors)
            cells = (np.median(ours), ours.max(), np.median(plain), np.median(back))
            row(
                family[0].upper() + family[1:],
                shape,
                *(f"{float(f'{cell:.2g}'):g}" for cell in cells),
            )


def tables():
    """Score every table of 50 points or more whose n is within 10% of its closed form."""
    results = []
    for found in measurements(50):
        x, n, k = found.constants
        if np.ptp(k) < 0.01 or not np.ptp(n):
            continue
        some = slice(None, None, 1 + len(x) // 300)
        if (plain := relative_rms(closed_form(x, k, x[some]), n[some])) > 0.1:
            continue
        peers = [relative_rms(evenly(m, x, k, x[some]), n[some]) for m in (py_elli, pykk.imag2real)]
        ours, said = warned(kramers_kronig, k, x)
        error = relative_rms(ours[some], n[some])
        results.append((is_unseen(found.substance), error, plain, *peers, said))
        if error > 2 * np.nanmin([plain, *peers]):
            print(f"{found.substance} {found.page}: {error:.2g}, {plain:.2g}, {peers}, {said=}")
    unseen, ours, *others, said = np.transpose(results)
    best = np.nanmin(others, axis=0)
    table("Whole tables: error in % of the spread of n", "", "Unseen families", "All")
    sets = (unseen > 0, unseen >= 0)
    row("Tables", *(s.sum() for s in sets))
    for name, e in zip(("Default", "Closed form", "pyElli", "pykk"), (ours, *others), strict=True):
        row(f"{name}, median", *(f"{100 * np.nanmedian(e[s]):.2g}" for s in sets))
    row("Default is the best", *(f"{np.mean(ours[s] <= best[s]):.0%}" for s in sets))
    for label, flag in (("with", 1), ("without", 0)):
        counts = (np.sum((ours > 2 * best) & (said == flag) & s) for s in sets)
        row(f"Over twice the best, {label} a warning", *counts)


def far_infrared():
    """The Myers tables end at 400 cm⁻¹. Those by Sani and Dell'Oro go on below it."""
    table("400–7800 cm⁻¹ of tables that go further: error in %", "", "Default", "Closed form")
    x = np.linspace(400, 7800, 2001)
    for found in measurements():
        if found.page == "Sani":
            n, k = (np.interp(x, found.constants.x, values) for values in found.constants[1:])
            results = warned(kramers_kronig, k, x)[0], closed_form(x, k, x)
            row(found.substance, *(f"{100 * relative_rms(result, n):.2g}" for result in results))


def sodium():
    columns = ("Median error", "Root-mean-square error", "Median σ")
    table("Absolute n from k at 650–4000 cm⁻¹ and n at the sodium line", "Liquid", *columns)
    for name, known in SODIUM.items():
        x, n, k = material(name, 2).between(650, 4000)
        found = warned(optical_constants, k, x, anchors={16969: known})[0]
        miss = found.n - n
        cells = (np.median(np.abs(miss)), np.sqrt(np.mean(miss**2)), np.median(found.n_std))
        row(name.replace("_", " "), *(f"{cell:.4f}" for cell in cells))

    columns = ("Tables", "Median rms error", "Worst", "Within 0.005", "Points within 2σ")
    table("The same, on other tables whose own n reaches the sodium line", "", *columns)
    groups = {"Liquids": [], "Polymers": []}
    for other in measurements(200):
        x, n, _ = whole = other.constants
        if other.shelf == "organic" and x[0] < 650 and x[-1] > 16969:
            anchors, (x, n, k) = {16969: np.interp(16969, x, n)}, whole.between(650, 4000)
            found = warned(optical_constants, k, x, anchors=anchors)[0]
            miss = np.abs(found.n - n)
            group = groups["Polymers" if other.substance.startswith("poly") else "Liquids"]
            group.append((np.sqrt(np.mean(miss**2)), np.mean(miss < 2 * found.n_std)))
    for name, scores in groups.items():
        rms, covered = np.transpose(scores)
        errors = f"{np.median(rms):.4f}", f"{rms.max():.4f}"
        row(name, len(rms), *errors, np.sum(rms < 0.005), f"{covered.mean():.0%}")


def near_infrared():
    columns = ("Mean error", "Root-mean-square error", "Worst liquid", "Points within 2σ")
    table("Absolute n of the 14 Myers tables, from their own n at 7500 cm⁻¹", "Window", *columns)
    for low, high in ((650, 4000), (800, 3400), (900, 1800)):
        x = np.linspace(low, high, 1601)
        misses, bars = [], []
        for name in MATERIALS:
            whole = material(name)
            anchors = {7500: np.interp(7500, whole.x, whole.n)}
            found = warned(optical_constants, np.interp(x, whole.x, whole.k), x, anchors=anchors)[0]
            misses.append(found.n - np.interp(x, whole.x, whole.n))
            bars.append(found.n_std)
        squares = np.mean(np.square(misses), axis=1)
        cells = (np.mean(misses), np.sqrt(squares.mean()), np.sqrt(squares.max()))
        covered = np.mean(np.abs(misses) < 2 * np.array(bars))
        row(f"{low}–{high} cm⁻¹", *(f"{cell:.4f}" for cell in cells), f"{covered:.0%}")


def stacks():
    """Each spectrum has five bands of its own, anywhere in the window. Some are cut."""
    x, rng, shape = np.linspace(650, 4000, 1601), np.random.default_rng(SEED), (4000, 1)
    epsilon = 2 + 0j
    for _ in range(5):
        centre, width = rng.uniform(650, 4000, shape), rng.uniform(15, 150, shape)
        epsilon += rng.uniform(0.05, 1, shape) * width * centre / (centre**2 - x * (x + 1j * width))
    loss, k = epsilon.imag.copy(), np.sqrt(epsilon).imag.copy()
    noise, matrix = rng.normal(0, 1e-3, k.shape), np.ones((len(x), len(x)))
    cases = {
        "k, with noise": (k + noise, "k"),
        "k, noise-free": (k, "k"),
        "ε″, with noise": (loss + noise, "permittivity"),
        "ε″, noise-free": (loss, "permittivity"),
    }
    table("4,000 different spectra of 1,601 points", "Input", "Time over a matrix product's")
    for name, (values, quantity) in cases.items():
        ours, product = race(
            lambda v=values, q=quantity: warned(kramers_kronig, v, x, quantity=q),
            lambda v=values: v @ matrix,
            turns=1,
        )
        row(name, f"{ours / product:.1f}")


def longest():
    table("One spectrum of 131,072 points, with an anchor and error bars", "Seconds", "Peak MB")
    setup = (
        "x = np.linspace(650, 4000, 131_072)\n"
        "k = np.sqrt(2 + sum(2e4 / (c * c - x * x - 30j * x) for c in (700, 1100, 2950))).imag"
    )
    seconds, mb = isolated("optical_constants(k, x, anchors={2400: 1.41})", setup)
    row(f"{seconds:.1f}", f"{mb:.0f}")


def speed():
    columns = ("First call, s", "Peak MB", "Next call, ms", "pyElli, ms", "pykk, ms")
    table("One spectrum. The peers get an even axis", "Points", "Spacing", *columns)
    for n in (2000, 16_000):
        for spacing, axis in (
            ("even", f"np.linspace(650, 4000, {n})"),
            ("even in wavelength", f"1e4 / np.linspace(1e4 / 650, 2.5, {n})"),
        ):
            setup = (
                f"x = {axis}\nbands = (700, 1100, 1450, 2950)\n"
                "k = np.sqrt(2 + sum(2e4 / (c * c - x * x - 30j * x) for c in bands)).imag\n"
            )
            warm = "kramers_kronig(k[::50], x[::50])"  # Imports the rest, on another axis.
            seconds, mb = isolated("kramers_kronig(k, x)", setup + warm)
            exec(setup, scope := {"np": np})
            x, k, even = scope["x"], scope["k"], np.linspace(650, 4000, n)
            times = race(
                lambda x=x, k=k: kramers_kronig(k, x),
                lambda k=k, even=even: im2re(k, even),
                lambda k=k, even=even: pykk.imag2real(even, k),
            )
            row(
                f"{n:,}", spacing, f"{seconds:.2f}", f"{mb:.0f}", *(f"{1e3 * t:.1f}" for t in times)
            )


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415

    x, n, k = material("acetonitrile", 2).between(650, 4000)
    found = optical_constants(k, x, anchors={16969: SODIUM["acetonitrile"]})
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 4), height_ratios=(1, 2))
    top.plot(x, k, "#7b8794", lw=1)
    band = found.n - 2 * found.n_std, found.n + 2 * found.n_std
    bottom.fill_between(x, *band, color="#0072b2", alpha=0.15, lw=0, label="± 2σ")
    bottom.plot(x, found.n, "#0072b2", lw=1.5, label="LeDHT network")
    bottom.plot(x, n, "k:", lw=1, label="Published n")
    top.set(ylabel="k")
    bottom.set(xlabel="Wavenumber (cm⁻¹)", ylabel="n")
    bottom.legend(frameon=False, ncols=3)
    figure.tight_layout()
    figure.savefig(Path(__file__).parents[1] / "docs/images/optics.png", dpi=100)


if __name__ == "__main__":
    main(axes, tables, far_infrared, sodium, near_infrared, speed, stacks, longest, picture)
