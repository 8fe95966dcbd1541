"""n and k from ATR, films, plates and one surface at an angle.

Simulated measurements come from measured n and k, with simulated noise. `files` reads other labs'
measurements from ../shared, if that is there.
"""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
from common import main, race, row, table
from tmm import interface_R

from ledht_core import DataWarning, kramers_kronig, optical_constants, read_spectra
from ledht_core.datasets.families import is_unseen
from ledht_core.datasets.measured import material
from ledht_core.methods.sample.materials import MATERIALS
from ledht_core.methods.sample.model import Beam, Layer
from ledht_core.study.instrument_windows import SETS, instrument_windows, measurements

warnings.simplefilter("ignore", DataWarning)
SHARED = Path(__file__).resolve().parents[2] / "shared"
#: The liquids of Myers et al. whose families neither the network nor this method was developed on.
LIQUIDS = (
    "acetonitrile", "diisopropylaminoethanol", "dimethyl_methylphosphonate", "ethanol", "methanol",
    "propanol",
)  # fmt: skip
WAVELENGTHS = np.linspace(350, 1100, 501)
GLASS = 1.51


@cache
def tables():
    return list(measurements(200))


def relative(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def covered(found, index):
    """Return the share of all the values of n and k that lie within 2σ."""
    n_inside = abs(found.n - index.real) < 2 * found.n_std
    k_inside = abs(found.k - index.imag) < 2 * found.k_std
    return np.mean([n_inside, k_inside])


def best_scaled(k, true):
    """Return the error of a k that is right but for a factor, which is chosen from the truth."""
    return relative(k * (k @ true) / (k @ k), true)


def atr_absorbance(index, crystal, angle):
    inside = np.arcsin(crystal * np.sin(np.radians(angle)) / index)
    # Of the two angles with that sine, this is the one whose wave dies away.
    inside = np.where((index * np.cos(inside)).imag < 0, np.pi - inside, inside)
    waves = [interface_R(wave, crystal, index, np.radians(angle), inside) for wave in "sp"]
    return -np.log10(np.mean(waves, axis=0))


def atr():
    rng = np.random.default_rng(0)
    table(
        "ATR, simulated with noise of 2e-4",
        *("Crystal", "Angle", "k", "k, worst", "k in bands", "n", "n, worst"),
        *("Within 2σ", "Usual correction"),
    )
    for name, crystal in (("Diamond", 2.4), ("Germanium", 4.0)):
        for angle in (45, 60):
            scores = []
            for liquid in LIQUIDS:
                x, n, k = material(liquid, 2).between(600, 4000)
                values = atr_absorbance(n + 1j * k, crystal, angle) + rng.normal(0, 2e-4, len(x))
                options = {"crystal": crystal, "angle": angle, "anchors": {x[-1]: n[-1]}}
                found = optical_constants(values, x, quantity="atr", **options)
                bands = k > k.max() / 10
                in_bands = np.median(abs(found.k / k - 1)[bands])
                n_error = np.sqrt(np.mean((found.n - n) ** 2))
                errors = relative(found.k, k), in_bands, n_error
                scores.append([*errors, covered(found, n + 1j * k), best_scaled(values, k)])
            k_error, in_bands, n_error, inside, usual = np.transpose(scores)
            row(
                name,
                f"{angle}°",
                *(f"{v:.1%}" for v in (np.median(k_error), k_error.max(), np.median(in_bands))),
                *(f"{v:.4f}" for v in (np.median(n_error), n_error.max())),
                f"{inside.mean():.0%}",
                f"{np.median(usual):.1%}",
            )


def files():
    if not SHARED.exists():
        return
    published = {(t.substance, t.page): t.constants for t in tables()}
    lost = {"form": "1-R", "crystal": 2.4}
    cases = {
        "Isopropanol": ("files/IPA_ATR_data.txt", lost, 1.377, ("propanol", "Myers")),
        "PDMS": ("labs/PDMS_ATR_data.txt", lost, 1.41, ("polydimethylsiloxane", "Querry-IR")),
        "Polystyrene, solid": ("labs/ftir_ps.0", {}, 1.59, ("polystyrene", "Myers")),
    }
    table("Measured ATR", "Sample", "Table", "k", "n", "Within 2σ", "Usual correction")
    for name, (path, options, sodium_n, page) in cases.items():
        spectra = read_spectra(SHARED / path).between(400, 4000)
        found = optical_constants(spectra, quantity="atr", anchors={16969: sodium_n}, **options)
        x, n, k = published[page]
        index = np.interp(spectra.axis, x, n + 1j * k)
        values = spectra.values[0]
        absorbance = -np.log10(1 - values) if options else values
        row(
            name,
            page[1],
            f"{relative(found.k[0], index.imag):.0%}",
            f"{np.sqrt(np.mean((found.n[0] - index.real) ** 2)):.3f}",
            f"{covered(found, index):.0%}",
            f"{best_scaled(absorbance, index.imag):.0%}",
        )

    pane = read_spectra(SHARED / "labs/CLEAR_3.DAT")
    both = optical_constants(pane)
    plate = {"unit": "um", "quantity": "transmittance", "sample": "plate", "thickness": 3048}
    results = {
        "T and R": both,
        "T and an anchor": optical_constants(pane.values, pane.axis, anchors={0.59: 1.52}, **plate),
        "T alone": optical_constants(pane.values, pane.axis, **plate),
    }
    true = MATERIALS["glass"].index(1e4 / pane.axis)
    table("A measured pane", "Given", "n at 0.59 µm", "Median error of n", "Largest")
    for name, found in results.items():
        n, std = (np.interp(0.59, pane.axis, part[0]) for part in (found.n, found.n_std))
        miss = abs(found.n[0] - true)
        row(name, f"{n:.3f} ± {std:.3f}", f"{np.median(miss):.3f}", f"{miss.max():.3f}")


def film_materials():
    """Return n + ik of one table of each held-out substance that is clear in part of the window."""
    x = 1e7 / WAVELENGTHS
    found = {}
    for _, substance, _, (own, n, k) in tables():
        if is_unseen(substance) and own[0] <= x.min() and own[-1] >= x.max():
            index = np.interp(x, own, n + 1j * k.clip(0))
            if np.mean(index.imag < 1e-3) > 0.1:
                found.setdefault(substance, index)
    return found


def film_transmittance(index, thickness):
    beam = Beam(1e7 / WAVELENGTHS)
    return beam.on_plate(Layer(GLASS, 1000), Layer(index, thickness)).transmitted


def solve_film(values, index, thickness):
    clearest = np.flatnonzero(index.imag < 1e-3)
    middle = clearest[len(clearest) // 2]
    return optical_constants(
        values,
        WAVELENGTHS,
        unit="nm",
        quantity="transmittance",
        sample="film",
        substrate=GLASS,
        thickness=thickness,
        anchors={WAVELENGTHS[middle]: index[middle].real},
    )


def score_film(index, thickness, fitted, rng):
    values = film_transmittance(index, thickness) + rng.normal(0, 1e-3, len(index))
    found = solve_film(values, index, None if fitted else thickness)
    other = film_transmittance(index, 1.4 * thickness)
    return (
        any(finding.code == "undecided-thickness" for finding in found.findings),
        abs(found.k - index.imag)[index.imag < 1e-3].max(),
        abs(film_transmittance(found.n + 1j * found.k, 1.4 * thickness) - other).max(),
        abs(values.clip(0) ** 1.4 - other).max(),
        abs(found.thickness / thickness - 1),
        covered(found, index),
    )


def films():
    rng = np.random.default_rng(0)
    materials = film_materials()
    table(
        f"Films of {len(materials)} materials on glass, simulated with noise of 0.001",
        *("Thickness", "Decided", "k where clear", "Under 0.005", "Another thickness's T"),
        *("Under 0.02", "Beer's law", "Error of thickness", "Within 2σ"),
    )
    worst = 0
    for thickness, fitted in ((0.1, False), (0.5, False), (0.5, True), (1.5, True)):
        scores = np.array([score_film(N, thickness, fitted, rng) for N in materials.values()])
        undecided, k, other, beer, miss, inside = scores[scores[:, 0] == 0].T
        row(
            f"{1000 * thickness:.0f} nm, {'fitted' if fitted else 'given'}",
            len(undecided),
            *(f"{np.median(k):.4f}", np.sum(k < 0.005)),
            *(f"{np.median(other):.3f}", np.sum(other < 0.02), f"{np.median(beer):.3f}"),
            f"{np.median(miss):.2%}" if fitted else "",
            f"{inside.mean():.0%}",
        )
        worst = max(worst, miss.max())
    print(f"\nNo thickness that was decided is off by more than {worst:.1%}.")
    print("\nThe materials:", ", ".join(materials))


def angles():
    unseen = [t for t in tables() if is_unseen(t.substance)]
    windows = [w.constants for name in SETS for w in instrument_windows(name, unseen)][::5]
    table(
        f"One surface at an angle, on {len(windows)} windows with noise of 0.001 √R",
        *("Angle", "Light", "Error", "Over normal incidence's", "Within 2σ", "Warned"),
    )
    lights = [(0, "s"), (30, "s"), (30, "p"), (45, "p"), (45, "unpolarised"), (70, "s")]
    lights += [(60, "p"), (70, "p")]
    normal = None
    for angle, light in lights:
        rng = np.random.default_rng(0)
        scores = []
        for whole in windows:
            x, n, k = whole.take(slice(None, None, 2))
            index = n + 1j * k
            values = Beam(x, angle, light).on_surface(index)
            values += 1e-3 * np.sqrt(values) * rng.standard_normal(len(x))
            options = {"angle": angle, "polarisation": light}
            found = optical_constants(values, x, quantity="reflectance", **options)
            error = np.mean(abs(found.n + 1j * found.k - index) ** 2) / np.var(index)
            warned = any(finding.level == "warning" for finding in found.findings)
            scores.append([error, covered(found, index), warned])
        error, inside, warned = np.transpose(scores)
        normal = error if normal is None else normal
        medians = f"{np.median(error):.3f}", f"{np.median(error / normal):.2f}"
        row(f"{angle}°", light, *medians, f"{inside.mean():.0%}", f"{warned.mean():.0%}")


def speed():
    rng = np.random.default_rng(0)
    table("ATR and films", "Work", "Time", "Target")
    own, n, k = material("ethanol")
    x = np.linspace(650, 4000, 1800)
    index = np.interp(x, own, n + 1j * k)
    for angle in (45, 60):
        values = atr_absorbance(index, 2.4, angle) + rng.normal(0, 2e-4, len(x))
        options = {"quantity": "atr", "crystal": 2.4, "angle": angle, "anchors": {4000: 1.34}}
        (time,) = race(lambda values=values, o=options: optical_constants(values, x, **o))
        row(f"One ATR spectrum of 1,800 points at {angle}°", f"{1000 * time:.0f} ms", "20 ms")

    dye = film_materials()["rhodamine_6g"]
    values = film_transmittance(dye, 0.5) + rng.normal(0, 1e-3, len(dye))
    for thickness, words in ((0.5, "given"), (None, "fitted")):
        (time,) = race(lambda thickness=thickness: solve_film(values, dye, thickness))
        row(f"One film of 501 points, thickness {words}", f"{time:.2f} s", "0.3 s")

    x = np.linspace(650, 4000, 1000)
    one = atr_absorbance(np.interp(x, own, n + 1j * k), 2.4, 45)
    image = one * rng.uniform(0.5, 1, (10_000, 1)) + rng.normal(0, 2e-4, (10_000, len(x)))
    matrix = rng.random((len(x), len(x)))
    options = {"quantity": "atr", "crystal": 2.4, "angle": 45, "anchors": {4000: 1.34}}
    product, plain, with_bars = race(
        lambda: image @ matrix,
        lambda: kramers_kronig(image, x, **options),
        lambda: optical_constants(image, x, **options),
        turns=1,
    )
    work = "An ATR image at 45°, 10,000 × 1,000"
    row(f"{work}: n and k", f"{plain / product:.1f} matrix products", "5")
    row("The same with error bars", f"{with_bars / product:.1f} matrix products", "")


if __name__ == "__main__":
    main(atr, files, films, angles, speed)
