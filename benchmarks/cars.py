"""The figures of docs/accuracy-cars.md: python benchmarks/cars.py [SECTION...].

NIST_IMAGE names Glycerol_Coverslip_XZ.h5. Without it, what needs the whole image is skipped.
"""

import os
import tempfile
import time
import warnings
from functools import cache, partial
from pathlib import Path

import h5py
import numpy as np
from common import isolated, main, row, table, timed
from crikit.cri.error_correction import PhaseErrCorrectALS, ScaleErrCorrectSG
from crikit.cri.kk import KramersKronig

from ledht_core import raman_from_cars
from ledht_core.datasets.glycerol import SHIFTS, WINDOWS, at_shifts, glycerol
from ledht_core.datasets.measured import HELD_OUT
from ledht_core.datasets.simulated import (
    CONDITIONS,
    Conditions,
    broadband,
    from_materials,
    in_water,
    published,
    simulate,
)
from ledht_core.study.paper import Measurement
from ledht_core.study.scores import mse

NIST = os.environ.get("NIST_IMAGE")
#: Rows of glycerol and of glass. Development used 40 and 70, and other seeds than this.
ROWS, SEED = [(10, 90), (20, 85), (30, 80), (50, 75)], 11
SUBSTANCES = sorted([*HELD_OUT, "ethanol"])
SILENT = [(1600, 2400), (3800, 4600)]
#: The most bands, the broadest half width and the number of points.
RECIPES = {"Up to 15": (15, 0.008, 640), "Up to 50 broad ones": (50, 0.04, 1000)}
SHARED = Path(os.environ.get("LEDHT_SHARED", Path(__file__).parents[2] / "shared"))
BOTH = {"correct_phase": True, "correct_scale": True}
warnings.simplefilter("ignore")


def steadiness(g, method, **options):
    """Return the spread over windows, that over pixels, and the distance from zero where silent."""
    cuts = [at_shifts(g.retrieve(g.sample, w, method, **options), "raman") for w in WINDOWS]
    pixels = at_shifts(g.retrieve(g.pixels, WINDOWS[0], method, **options), "raman")
    whole = g.retrieve(g.sample, slice(None), method, **options)["raman"][0]
    silent = [np.sqrt(np.mean(whole[(g.x > low) & (g.x < high)] ** 2)) for low, high in SILENT]
    return [*np.vstack(cuts).std(0), *pixels.std(0), *silent]


def measured():
    ways = {
        "DHT-Pad": ("dht-pad", {}),
        "Default": (None, {}),
        "DHT-Pad, corrected": ("dht-pad", BOTH),
        "Default, corrected": (None, BOTH),
    }
    spreads = ("23 windows", "97 single pixels")
    labels = [f"σ over {over}, at {shift}" for over in spreads for shift in SHIFTS]
    labels += [f"Distance from zero, {low}–{high}" for low, high in SILENT]
    for title, cases in glycerols().items():
        table(f"Measured glycerol, {title}", "Raman-like height", *ways)
        found = [np.mean([steadiness(g, m, **o) for g in cases], 0) for m, o in ways.values()]
        for label, values in zip(labels, np.transpose(found), strict=True):
            row(label, *(f"{value:.4f}" for value in values))


def figure_4():
    table("The paper's Fig. 4", "Quantity", "Published", "Reproduced")
    list((experiment := Measurement()).run())
    for cells in experiment.comparison():
        row(*cells[:3])


def crikit2_chi(sample, reference, corrected):
    """Retrieve by CRIkit2 at its defaults. With no reference it is given a flat one.

    Its scale correction spans 601 points, so on a shorter axis it is given 60% of the window.
    """
    if reference is None:
        reference = np.full(sample.shape[-1], sample.mean())
    chi = KramersKronig().calculate(sample, reference)
    if not corrected:
        return chi
    points = chi.shape[-1]
    scale = ScaleErrCorrectSG(win_size=601 if points > 601 else int(0.6 * points) | 1)
    return scale.calculate(PhaseErrCorrectALS(verbose=False).calculate(chi))


def crikit2(sample, reference, corrected):
    return crikit2_chi(sample, reference, corrected).imag


@cache
def simulations():
    made = {name: simulate(500, c, 1000, SEED) for name, c in CONDITIONS.items()}
    made["Measured band shapes"] = from_materials(SUBSTANCES, Conditions(), SEED)
    whole = Conditions(fading=True, mismatch=0.1)
    made["The same, fading and off by ±10%"] = from_materials(SUBSTANCES, whole, SEED)
    made["Water as the reference, 2600–3750"] = in_water(
        200, (2600, 3750), water_as_reference=True, seed=SEED
    )
    made["Water outside the window, 2750–3100"] = in_water(
        200, (2750, 3100), water_as_reference=False, seed=SEED
    )
    made["A cell under two sources"] = broadband(200, seed=SEED)
    return made


def error(raman, truth):
    """Return the median root-mean-square error."""
    return np.median(mse(raman, truth)) ** 0.5


def covered(result, truth):
    return f"{np.mean(np.abs(result.raman - truth) < 2 * result.std):.0%}"


def simulated():
    columns = ("CRIkit2", "Default", "Gain", "Within 2σ")
    for corrected in (False, True):
        table(f"Simulated, {'with' if corrected else 'without'} corrections", "Condition", *columns)
        for name, made in simulations().items():
            ours = raman_from_cars(*made[1:3], made.x, return_std=True, **BOTH if corrected else {})
            theirs = error(crikit2(made.sample, made.reference, corrected), made.chi.imag)
            own = error(ours.raman, made.chi.imag)
            gain = (theirs / own) ** 2
            row(name, f"{theirs:.3f}", f"{own:.3f}", f"{gain:.1f}", covered(ours, made.chi.imag))


def unreferenced():
    table("Simulated, with no reference", "Condition", "CRIkit2", "Default", "Within 2σ")
    for name, made in simulations().items():
        if "as the reference" in name:
            continue
        sample, truth = made.sample[:200], made.chi.imag[:200]
        ours = raman_from_cars(sample, None, made.x, return_std=True)
        theirs = crikit2(sample.clip(1), None, True)
        errors = (f"{error(raman, truth):.3f}" for raman in (theirs, ours.raman))
        row(name, *errors, covered(ours, truth))

    table("The published networks' recipe: median correlation", "Bands", "CRIkit2", "Default")
    for name, recipe in RECIPES.items():
        counts, truth = published(300, *recipe, SEED)
        ours = [raman_from_cars(spectrum).phase for spectrum in counts]
        theirs = np.angle(crikit2_chi(counts.clip(1e-4), None, True))
        found = (np.sqrt(2 * counts.clip(0)) * np.sin(phase) for phase in (theirs, ours))
        row(name, *(f"{np.median(list(map(correlation, each, truth))):.4f}" for each in found))


def correlation(first, second):
    return np.corrcoef(first, second)[0, 1]


def labs():
    """Measured spectra, with a poor reference or none."""
    table("Measured, with a poor reference or none", "Case", "CRIkit2", "Default")
    if (SHARED / "labs").exists():
        (x, droplet), (_, empty) = (
            np.loadtxt(SHARED / f"labs/hepg2_pixel_{pixel}.csv", delimiter=",", skiprows=1).T
            for pixel in ("100_100", "125_80")
        )
        cases = {"over the empty pixel": (empty, 1120, 1380), "no reference": (None, 1750, 2200)}
        for name, (reference, low, high) in cases.items():
            ours = raman_from_cars(droplet, reference, x, **BOTH).raman
            found = np.array([crikit2(droplet, reference, True), ours])[:, (x > low) & (x < high)]
            heights = np.sqrt(np.mean(found**2, axis=1))
            row(f"Droplet, {name}: height at {low}–{high}", *(f"{h:.4f}" for h in heights))
            noise = np.diff(found).std(axis=1) / np.sqrt(2)
            row("Of that, the noise from point to point", *(f"{h:.4f}" for h in noise))
    for title, cases in glycerols().items():
        found = []
        for g in cases:
            kept = np.flatnonzero(g.x > 400)[::-1]
            sample, glass = (g.sample - g.dark)[kept], (g.reference - g.dark)[kept]
            from_glass = raman_from_cars(sample, glass, g.x[kept], **BOTH).raman
            alone = crikit2(sample, None, True), raman_from_cars(sample, None, g.x[kept]).raman
            found.append([correlation(from_glass, raman) for raman in alone])
        row(f"Glycerol, no reference, {title}: correlation", *np.mean(found, axis=0).round(4))
    g = glycerol()
    lit = np.flatnonzero(g.x > 500)[::-1]
    pixels = g.image[:2].reshape(-1, len(g.x))
    over_glass = raman_from_cars(pixels, g.reference, g.x, dark=g.dark, **BOTH).raman[:, lit]
    theirs = np.sqrt(
        np.mean((crikit2((pixels - g.dark)[:, lit], None, True) - over_glass).mean(0) ** 2)
    )
    found = {
        "each pixel alone": [raman_from_cars(p, None, g.x, dark=g.dark).raman for p in pixels],
        "in their image": raman_from_cars(g.image, None, g.x, dark=g.dark).raman[:2],
    }
    for name, raman in found.items():
        off = (np.reshape(raman, pixels.shape)[:, lit] - over_glass).mean(axis=0)
        label = f"20 pixels of glycerol, no reference, {name}: error of their mean"
        row(label, f"{theirs:.4f}", f"{np.sqrt(np.mean(off**2)):.4f}")
    if (fructose := SHARED / "files/fructose_raw_cars.txt").exists():
        x, counts = np.loadtxt(fructose, delimiter=",", usecols=(0, 1)).T
        whole = raman_from_cars(counts, None, x).raman, crikit2(counts, None, True)
        cut = slice(len(x) // 8, -len(x) // 8)
        part = raman_from_cars(counts[cut], None, x[cut]).raman, crikit2(counts[cut], None, True)
        moved = [np.std(a[cut] - b) / np.std(a[cut]) for a, b in zip(whole, part, strict=True)]
        row(
            "Fructose, no reference: change on cutting the window",
            *(f"{m:.0%}" for m in moved[::-1]),
        )


def glycerols():
    sets = {"the paper's rows": [glycerol()]}
    if NIST:
        with h5py.File(NIST) as file:
            image = file["BCARSImage/Glycerol_Coverslip_XZ_0/Glycerol_Coverslip_XZ_0"][:, 3:]
        sets["four other pairs of rows"] = [
            glycerol()._replace(
                sample=image[a].mean(0), reference=image[b].mean(0), pixels=image[a]
            )
            for a, b in ROWS
        ]
    return sets


def speed():
    """Time 10,000 spectra of 1,000 points, with both corrections, beside CRIkit2 on a tenth."""
    table(
        "Speed: 10,000 × 1000, both corrections", "Reference", "CRIkit2, s", "Default, s", "Ratio"
    )
    good = simulate(1000, Conditions(), 1000)
    poor = broadband(1000)
    cases = {"Good": good, "Poor": poor, "None": poor._replace(reference=None)}
    for name, made in cases.items():
        stack = np.tile(made.sample, (10, 1))
        ours = partial(raman_from_cars, stack, made.reference, made.x, **BOTH)
        ours = min(timed(ours) for _ in range(3))
        theirs = 10 * timed(partial(crikit2, made.sample, made.reference, True))
        row(name, f"{theirs:.1f}", f"{ours:.2f}", f"{theirs / ours:.0f}")


def files():
    table("Training and files", "Work", "Seconds", "Peak MB")
    for n in (1600, 4096):
        axis = f"x = raman_shift(np.linspace(568.7, 834.06, {n}), 771.461); LeDHT"
        seconds, peak = isolated("LeDHT('cars', x).fit()", axis)
        row(f"Train the `cars` preset on {n:,} uneven points", f"{seconds:.2f}", f"{peak:.0f}")
    if NIST:
        with tempfile.TemporaryDirectory() as folder:
            line = (
                "cars image.h5 --axis glycerol.csv --dark :Dark_Post_0 --nrb-region 70,3: "
                "--correct-phase --correct-scale -o raman.h5"
            )
            Path(folder, "image.h5").symlink_to(Path(NIST).resolve())
            run = "from ledht_core.cli import main; assert main({!r}.split()) == 0".format
            isolated(run("measured glycerol -o glycerol.csv"), cwd=folder)
            start = time.perf_counter()
            peak = isolated(run(line), cwd=folder)[1]
            seconds = time.perf_counter() - start
        row("The NIST image, from file to file, start-up included", f"{seconds:.1f}", f"{peak:.0f}")


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415

    g, lit = glycerol(), glycerol().x > 370
    figure, (above, below) = plt.subplots(2, figsize=(8, 5), sharex=True, height_ratios=(2, 3))
    above.semilogy(g.x, g.sample - g.dark, "#111111", lw=1, label="Glycerol")
    above.semilogy(g.x, g.reference - g.dark, "#7b8794", lw=1, label="Glass")
    padded, ours = (
        g.retrieve(g.sample, slice(None), "dht-pad"),
        g.retrieve(g.sample, slice(None), **BOTH),
    )
    below.axhline(0, color="#c9d2dc", lw=1)
    below.plot(g.x[lit], padded["raman"][0, lit], "#e69f00", lw=1, label="DHT-Pad")
    below.plot(g.x[lit], ours["raman"][0, lit], "#0072b2", lw=1.2, label="LeDHT network, corrected")
    above.set(ylabel="Counts", xlim=(0, 4600))
    below.set(ylabel="Raman-like", xlabel="Raman shift (cm⁻¹)")
    for axes in (above, below):
        axes.legend(frameon=False)
    figure.tight_layout()
    (folder := Path(__file__).parents[1] / "docs" / "images").mkdir(exist_ok=True)
    figure.savefig(folder / "cars.png", dpi=100)


if __name__ == "__main__":
    main(measured, figure_4, simulated, unreferenced, labs, speed, files, picture)
