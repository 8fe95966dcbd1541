"""The default result of every kind, on one fixed input each: pinned.py KIND ... records it again.

These are no truth. They show when a result moves, and the commit that records one says why.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np

from ledht_core import DataWarning, LeDHT, optical_constants, raman_from_cars
from ledht_core.methods.sample.model import Beam

FOLDER = Path(__file__).parent / "data" / "pinned"
X = np.linspace(700, 3400, 541)
#: Centre, strength and width of each band. The window cuts the last.
BANDS = ((1050, 9e4, 40), (1460, 3e4, 30), (2930, 8e4, 60), (3370, 3e5, 220))
EPSILON = 1.9 + sum(strength / (c**2 - X**2 - 1j * width * X) for c, strength, width in BANDS)
INDEX = np.sqrt(EPSILON)
#: The absorption coefficient, in 1/µm.
ALPHA = 4e-4 * np.pi * X * INDEX.imag
#: Every this many points are recorded.
STEP = 12


def noisy(values):
    return values + np.random.default_rng(0).normal(0, 1e-3 * np.ptp(values), len(X))


def hilbert():
    g, std = LeDHT(axis=X).fit().transform(noisy(INDEX.imag), return_std=True)
    return {"transform": g, "std": std}


def cars():
    source = 1e4 * np.exp(-(((X - 2000) / 1800) ** 2))
    counts = noisy(source * abs(EPSILON / 1.9) ** 2)
    ways = {
        "exact reference": {"reference": source},
        "corrected": {"reference": source**0.9, "correct_phase": True, "correct_scale": True},
        "no reference": {},
    }
    found = {name: raman_from_cars(counts, axis=X, return_std=True, **ways[name]) for name in ways}
    return {
        f"{way}, {part}": getattr(found[way], part) for way in ways for part in ("raman", "std")
    }


def optical(quantity, values, **options):
    def compute():
        found = optical_constants(noisy(values), X, quantity=quantity, **options)
        return {name: getattr(found, name) for name in ("n", "k", "n_std", "k_std")}

    return compute


ATR = -np.log10(Beam(X, angle=50, medium=2.38).on_surface(INDEX))
ANCHOR = {2200: np.interp(2200, X, INDEX.real)}
CASES = {
    "hilbert": hilbert,
    "k": optical("k", INDEX.imag, anchors=ANCHOR),
    "absorbance": optical("absorbance", 2 * ALPHA / np.log(10), thickness=2),
    "transmittance": optical("transmittance", np.exp(-2 * ALPHA), thickness=2, anchors=ANCHOR),
    "atr": optical("atr", ATR, crystal="diamond", angle=50, anchors=ANCHOR),
    "absorption-coefficient": optical("absorption-coefficient", 1e4 * ALPHA, anchors={16969: 1.39}),
    "permittivity": optical("permittivity", EPSILON.imag, anchors={2200: ANCHOR[2200] ** 2}),
    "n": optical("n", INDEX.real),
    "real-permittivity": optical("real-permittivity", EPSILON.real),
    "reflectance": optical("reflectance", abs((INDEX - 1) / (INDEX + 1)) ** 2),
    "cars": cars,
}


def results(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return {name: values[::STEP] for name, values in CASES[kind]().items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for kind in sys.argv[1:]:
        lines = (
            f"{json.dumps(name)}: {json.dumps([float(f'{v:.10g}') for v in values])}"
            for name, values in results(kind).items()
        )
        (FOLDER / f"{kind}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
