"""The figures of docs/cars.md: python benchmarks/cars.py [SECTION...].

NIST_IMAGE names Glycerol_Coverslip_XZ.h5. Without it, what needs the whole image is skipped.
"""

import os
import tempfile
import time
import warnings
from pathlib import Path

import h5py
import numpy as np
from common import isolated, main, row, table, timed
from crikit.cri.error_correction import PhaseErrCorrectALS, ScaleErrCorrectSG
from crikit.cri.kk import KramersKronig

from ledht_core import raman_from_cars
from ledht_core.datasets.glycerol import SHIFTS, WINDOWS, at_shifts, glycerol
from ledht_core.datasets.measured import HELD_OUT
from ledht_core.datasets.simulated import CONDITIONS, Conditions, from_materials, simulate
from ledht_core.study.paper import Measurement
from ledht_core.study.scores import mse

NIST = os.environ.get("NIST_IMAGE")
#: Rows of glycerol and of glass. Development used 40 and 70, and other seeds than this.
ROWS, SEED = [(10, 90), (20, 85), (30, 80), (50, 75)], 11
SUBSTANCES = sorted([*HELD_OUT, "ethanol"])
SILENT = [(1600, 2400), (3800, 4600)]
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
    ways = {
        "DHT-Pad": ("dht-pad", {}),
        "Default": (None, {}),
        "DHT-Pad, corrected": ("dht-pad", BOTH),
        "Default, corrected": (None, BOTH),
        "auto": ("auto", {}),
    }
    spreads = ("23 windows", "97 single pixels")
    labels = [f"σ over {over}, at {shift}" for over in spreads for shift in SHIFTS]
    labels += [f"Distance from zero, {low}–{high}" for low, high in SILENT]
    for title, cases in sets.items():
        table(f"Measured glycerol, {title}", "Raman-like height", *ways)
        found = [np.mean([steadiness(g, m, **o) for g in cases], 0) for m, o in ways.values()]
        for label, values in zip(labels, np.transpose(found), strict=True):
            row(label, *(f"{value:.4f}" for value in values))


def figure_4():
    table("The paper's Fig. 4", "Quantity", "Published", "Reproduced")
    list((experiment := Measurement()).run())
    for cells in experiment.comparison():
        row(*cells[:3])


def crikit2(made, corrected):
    chi = KramersKronig().calculate(made.sample, made.reference)
    if corrected:
        chi = ScaleErrCorrectSG().calculate(PhaseErrCorrectALS(verbose=False).calculate(chi))
    return chi.imag


def simulations():
    made = {name: simulate(500, c, 1000, SEED) for name, c in CONDITIONS.items()}
    made["Measured band shapes"] = from_materials(SUBSTANCES, Conditions(), SEED)
    whole = Conditions(fading=True, mismatch=0.1)
    made["The same, fading and off by ±10%"] = from_materials(SUBSTANCES, whole, SEED)
    return made


def simulated():
    columns = ("CRIkit2", "Default", "Gain", "Within 2σ")
    for corrected in (False, True):
        table(f"Simulated, {'with' if corrected else 'without'} corrections", "Condition", *columns)
        for name, made in simulations().items():
            ours = raman_from_cars(*made[1:3], made.x, return_std=True, **BOTH if corrected else {})
            theirs, error = (
                np.median(mse(raman, made.chi.imag))
                for raman in (crikit2(made, corrected), ours.raman)
            )
            covered = np.mean(np.abs(ours.raman - made.chi.imag) < 2 * ours.std)
            row(
                name,
                f"{theirs**0.5:.3f}",
                f"{error**0.5:.3f}",
                f"{theirs / error:.1f}",
                f"{covered:.0%}",
            )


def unreferenced():
    table("Simulated, with no reference", "Condition", "Default", "Within 2σ")
    for name, made in simulations().items():
        some = [
            raman_from_cars(counts, None, made.x, return_std=True) for counts in made.sample[:40]
        ]
        miss = [ours.raman for ours in some] - made.chi.imag[:40]
        covered = np.mean(np.abs(miss) < [2 * ours.std for ours in some])
        row(name, f"{np.median(np.mean(miss**2, axis=1)) ** 0.5:.3f}", f"{covered:.0%}")


def speed():
    table("Speed", "Work", "Seconds", "Peak MB")
    for n in (1600, 4096):
        axis = f"x = raman_shift(np.linspace(568.7, 834.06, {n}), 771.461); LeDHT"
        seconds, peak = isolated("LeDHT('cars', x).fit()", axis)
        row(f"Train the `cars` preset on {n:,} uneven points", f"{seconds:.2f}", f"{peak:.0f}")
    made = simulate(10_000, Conditions(mismatch=0.1), 1000)
    ours = min(timed(lambda: raman_from_cars(*made[1:3], made.x, **BOTH)) for _ in range(3))
    times = min(timed(lambda: crikit2(made, True)) for _ in range(2)), ours
    for name, seconds in zip(("CRIkit2", "the default"), times, strict=True):
        row(f"10,000 × 1000 with both corrections, by {name}", f"{seconds:.2f}", "")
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
    below.plot(g.x[lit], ours["raman"][0, lit], "#0072b2", lw=1.2, label="Default, corrected")
    above.set(ylabel="Counts", xlim=(0, 4600))
    below.set(ylabel="Raman-like", xlabel="Raman shift (cm⁻¹)")
    for axes in (above, below):
        axes.legend(frameon=False)
    figure.tight_layout()
    (folder := Path(__file__).parents[1] / "docs" / "images").mkdir(exist_ok=True)
    figure.savefig(folder / "cars.png", dpi=100)


if __name__ == "__main__":
    main(measured, figure_4, simulated, unreferenced, speed, picture)
