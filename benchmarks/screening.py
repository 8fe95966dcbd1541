"""What the screen finds in spoiled measurements, and what it costs: screening.py [SECTION...]"""

from dataclasses import replace

import numpy as np
from common import main, race, row, table

from ledht_core import InputError, LeDHT, Spectra
from ledht_core.datasets.families import is_unseen
from ledht_core.datasets.faults import FAULTS, spoil
from ledht_core.datasets.glycerol import glycerol
from ledht_core.datasets.measured import MATERIALS, material
from ledht_core.pipeline import Request, plan
from ledht_core.study.instrument_windows import measurements

#: Tables of k are used on their own points, if they have this many.
POINTS = 100, 4000
#: Each spectrum is spoiled this many times in each way.
REPEATS = 3
#: Noise for the second set, as a share of each table's range.
NOISE = 1e-3


class Unscreened:
    """Stands in for a plan's screen, and lets everything pass."""

    def __init__(self, screen):
        self.positions = screen.positions

    def __call__(self, rows):
        return rows, []


def planned(x, rows, kind, **request):
    spectra = Spectra(x, np.atleast_2d(rows), [""] * len(np.atleast_2d(rows)), "x", "cm-1")
    return plan(spectra, Request(kind=kind, **request))


def named(made, rows):
    """Return which rows the screen says anything about."""
    _, flags = made.screen(rows)
    return np.any([np.zeros(len(rows), bool), *(flag.rows for flag in flags)], axis=0)


def trials(made, clean, rng):
    """Yield each fault's name, which spoiled copies move the result, and which are named."""
    bare = replace(made, screen=Unscreened(made.screen))
    result, std = bare.apply(clean[None])[0].values()
    for fault in FAULTS:
        spoiled = np.array([spoil(clean, fault, rng) for _ in range(REPEATS)])
        moved = np.abs(next(iter(bare.apply(spoiled)[0].values())) - result)
        yield fault, ~(moved <= std).all(axis=1), named(made, spoiled)


def tables_of_k(noise, rng):
    """Yield a plan and k for each table in the families that played no part in the screen."""
    for found in measurements(POINTS[0]):
        x, k = found.constants.x, found.constants.k
        if is_unseen(found.substance) and len(x) <= POINTS[1] and np.ptp(k) > 0:
            k = k + rng.normal(0, noise * np.ptp(k), len(k))
            yield planned(x, k, "k", std=True), k


def cars_pixels():
    measured = glycerol()
    lit = (measured.x > 400) & (measured.x < 3600)
    options = {"reference": measured.reference[lit], "dark": measured.dark[lit]}
    made = planned(measured.x[lit], measured.pixels[:, lit], "cars", options=options, std=True)
    return [(made, pixel) for pixel in measured.pixels[:, lit]]


def faults():
    rng = np.random.default_rng(0)
    sets = {
        "Tables of k": tables_of_k(0, rng),
        "The same, with noise": tables_of_k(NOISE, rng),
        "CARS of glycerol": cars_pixels(),
    }
    columns = "Spectra", "Alarms before spoiling", *FAULTS, "All faults"
    table("Faults that move the result by more than its σ, and are named", "Set", *columns)
    for name, cases in sets.items():
        alarms, hits = [], {fault: [] for fault in FAULTS}
        for made, clean in cases:
            alarms.append(named(made, clean[None])[0])
            if not alarms[-1]:
                for fault, moved, found in trials(made, clean, rng):
                    hits[fault] += found[moved].tolist()
        every = np.concatenate(list(hits.values()))
        shares = [f"{np.mean(each):.0%}" for each in hits.values()]
        overall = f"{every.mean():.1%} of {len(every):,}"
        row(name, len(alarms), f"{np.mean(alarms):.1%}", *shares, overall)


def labels():
    """Measured liquids under a wrong label. A film of 10 µm gives the absorbance.

    The first two cases are controls, whose labels are right.
    """
    table("Wrong labels that get a warning or a refusal", "Values", "Given as", "Named")
    liquids = [material(name, 4).between(600, 4000) for name in MATERIALS]
    film = {"options": {"thickness": 10}}

    def absorbance(x, k):
        return 4e-4 * np.pi * x * k * 10 / np.log(10)

    def transmittance(x, k):
        return 10 ** -absorbance(x, k)

    cases = {
        ("k", "k"): lambda x, k: (x, k, "k", {}),
        ("Absorbance", "absorbance"): lambda x, k: (x, absorbance(x, k), "absorbance", film),
        ("Transmittance", "absorbance"): lambda x, k: (x, transmittance(x, k), "absorbance", film),
        ("Per cent transmittance", "k"): lambda x, k: (x, 100 * transmittance(x, k), "k", {}),
        ("Absorbance", "transmittance"): lambda x, k: (x, absorbance(x, k), "transmittance", film),
        ("Absorbance", "k"): lambda x, k: (x, absorbance(x, k), "k", {}),
        ("An absorption coefficient", "k"): lambda x, k: (x, 4 * np.pi * x * k, "k", {}),
        ("k against cm⁻¹", "against eV"): lambda x, k: (x, k, "k", {"unit": "eV"}),
        ("k against nm", "against cm⁻¹"): lambda x, k: (1e7 / x, k, "k", {}),
    }  # fmt: skip
    for names, case in cases.items():
        count = 0
        for liquid in liquids:
            x, values, kind, request = case(liquid.x, liquid.k)
            try:
                count += named(planned(x, values, kind, **request), values[None])[0]
            except InputError:
                count += 1
        row(*names, f"{count} of {len(liquids)}")


def cost():
    table("The screen's cost on 10,000 spectra", "Work", "Unscreened (s)", "Screened (s)", "Added")
    rng, measured = np.random.default_rng(0), glycerol()
    liquid = material("toluene").between(650, 3400)
    x = np.linspace(650, 3400, 1000)
    k = np.interp(x, liquid.x, liquid.k) * rng.uniform(0.5, 1, (10_000, 1))
    k += rng.normal(0, 2e-4, k.shape)
    pixels = measured.pixels[rng.integers(len(measured.pixels), size=10_000), 100:1100]
    options = {"reference": measured.reference[100:1100], "dark": measured.dark[100:1100]}
    cases = {
        "n from k": (x, k, "k", {}),
        "CARS": (measured.x[100:1100], pixels, "cars", {"options": options}),
        "A matrix": (x, k, "hilbert", {"method": LeDHT(axis=x).fit()}),
    }
    for name, (axis, rows, kind, request) in cases.items():
        made = planned(axis, rows, kind, **request)
        bare = replace(made, screen=Unscreened(made.screen))
        without, within = race(*(lambda how=how, f=rows: how.apply(f) for how in (bare, made)))
        row(name, f"{without:.2f}", f"{within:.2f}", f"{within / without - 1:.0%}")


if __name__ == "__main__":
    main(faults, labels, cost)
