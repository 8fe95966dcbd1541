"""The README's table: each default beside the best classical method, on data that it never saw.

The rows for n from k need the packages that other_collections.py names.
"""

import sys
from pathlib import Path

import cars
import numpy as np
import reflectance
from common import row, table

from ledht_core import LeDHT, kramers_kronig, raman_from_cars
from ledht_core.base.classical import BASELINES
from ledht_core.datasets.measured import HELD_OUT, any_window
from ledht_core.study.instrument_windows import SETS
from ledht_core.study.scores import MEDIAN, WORST_TENTH, mse, shape_error

sys.path.append(str(Path(__file__).parents[1]))
from other_collections import windows

#: The reflectance R has noise of this many times √R.
NOISE = 1e-3


def compare(task, ours, rivals):
    """Print the best rival's error over ours. The best is chosen for each of the two quantiles."""
    cells = []
    for share in (MEDIAN, WORST_TENTH):
        levels = {name: np.quantile(errors, share) for name, errors in rivals.items()}
        best = min(levels, key=levels.get)
        gain = levels[best] / np.quantile(ours, share)
        cells.append(f"{float(f'{gain:.2g}'):g} over {best}")
    row(task, len(ours), *cells)


def errors_of_n(parts, method):
    return [shape_error(kramers_kronig(k, x, method=method), n) for x, n, k in parts]


def classical_errors(parts):
    return {name: errors_of_n(parts, name.lower()) for name in BASELINES}


def network_for_k():
    found = list(windows(set_aside=True))
    groups = {
        "ultraviolet and visible": {"UV-vis"},
        "infrared": {"FTIR, solids", "Fingerprint", "C–H stretch", "O–H stretch"},
        "wide windows": {"Wide"},
    }
    for label, names in groups.items():
        parts = [window.repaired for window in found if window.group in names]
        compare(f"n from k, {label}", errors_of_n(parts, None), classical_errors(parts))


def network_for_reflectance():
    rng = np.random.default_rng(0)
    found = [window for name in SETS for window in reflectance.unseen(name)]
    plain, passive, ours, *_ = np.transpose([reflectance.score(w, NOISE, rng) for w in found])
    compare("Reflectance", ours, {"constant ends": plain, "constant ends with k ≥ 0": passive})


def network_for_cars():
    exact = cars.simulations()["Measured band shapes"]
    poor = cars.simulations()["The same, fading and off by ±10%"]
    cases = {
        "exact reference": (exact, exact.reference, {}),
        "poor reference": (poor, poor.reference, cars.BOTH),
        "no reference": (poor, None, {}),
    }
    for label, (made, reference, options) in cases.items():
        truth = made.chi.imag
        ours = raman_from_cars(made.sample, reference, made.x, **options).raman
        rivals = {
            name: mse(cars.crikit2(made.sample.clip(1), reference, corrected), truth)
            for name, corrected in (("CRIkit2", False), ("CRIkit2, corrected", True))
        }
        compare(f"CARS, {label}", mse(ours, truth), rivals)


def matrix_for_k():
    parts = list(any_window(HELD_OUT))
    ours = [shape_error(kramers_kronig(k, x, method=LeDHT(axis=x).fit()), n) for x, n, k in parts]
    compare("Matrix, default recipe", ours, classical_errors(parts))


if __name__ == "__main__":
    table("Gain over the best classical method", "Task", "Spectra", "Median", "Worst tenth")
    network_for_k()
    network_for_reflectance()
    network_for_cars()
    matrix_for_k()
