"""The default CARS retrieval, on simulated counts with a known truth and on measured ones."""

import importlib
import re
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest
from test_cars import BOTH, CHI, REFERENCE, SAMPLE, X

from ledht_core import DataWarning, InputError, raman_from_cars, read_spectra
from ledht_core.datasets.glycerol import WINDOWS, at_shifts, glycerol
from ledht_core.datasets.simulated import CONDITIONS, Conditions, simulate
from ledht_core.methods.cars import large_network
from ledht_core.methods.cars.smoothing import SIDE_BY_SIDE, smooth
from ledht_core.study.paper import Measurement
from ledht_core.study.scores import mse

SHARED = Path(__file__).parents[2] / "shared" / "files"
G = glycerol()


#: The error and the share within 2σ that docs/accuracy-cars.md claims, for each of `WAYS`.
CLAIMED = {
    "Shot and read noise": ((0.008, 0.99), (0.016, 0.99), (0.013, 0.99)),
    "Source fades at the ends": ((0.030, 0.99), (0.034, 0.99), (0.065, 0.93)),
    "Reference off by ±10%": ((0.032, 0.91), (0.030, 0.96), (0.015, 0.99)),
    "Bands up to 10 × the background": ((0.079, 0.99), (0.121, 0.99), (0.150, 0.99)),
    "A band cut by the edge": ((0.025, 0.93), (0.032, 0.94), (0.021, 0.96)),
    "All of these": ((0.167, 0.95), (0.246, 0.96), (0.984, 0.78)),
}
WAYS = ("plain", "corrected", "no reference")


@pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", CONDITIONS)
def test_its_error_is_near_the_claim_and_its_bars_cover(name, way):
    claimed_error, claimed_cover = CLAIMED[name][WAYS.index(way)]
    made = simulate(200, CONDITIONS[name], 1000, seed=5)
    reference = None if way == "no reference" else made.reference
    corrections = {} if way == "plain" else BOTH
    ours = raman_from_cars(made.sample, reference, made.x, return_std=True, **corrections)
    error = np.median(mse(ours.raman, made.chi.imag)) ** 0.5
    # The median of 200 spectra scatters by about a tenth.
    assert error < 1.25 * claimed_error
    covered = np.mean(np.abs(ours.raman - made.chi.imag) < 2 * ours.std, axis=1)
    # Three standard errors, of this mean and of the claim's, and the claim's rounding.
    scatter = 3 * covered.std() * np.sqrt(2 / len(covered)) + 0.005
    assert covered.mean() == pytest.approx(claimed_cover, abs=scatter)


def test_it_has_about_a_tenth_of_paddings_squared_error():
    made = simulate(300, Conditions(), 1000, seed=5)
    ours, padded = (
        np.median(mse(raman_from_cars(*made[1:3], made.x, method=method).raman, made.chi.imag))
        for method in (None, "dht-pad")
    )
    assert padded / ours > 8


def test_a_spectrum_gives_the_same_alone_in_a_stack_and_with_a_brighter_reference():
    made = simulate(50, Conditions(), seed=2)
    stack = raman_from_cars(made.sample, made.reference, made.x, **BOTH).chi
    alone = raman_from_cars(made.sample[7], 40 * made.reference, made.x, **BOTH).chi
    np.testing.assert_allclose(alone, stack[7], atol=1e-4)


def test_an_irregular_axis_with_a_gap_is_used_as_it_is():
    x = np.sort(np.random.default_rng(0).uniform(500, 1800, 900))
    x = x[(x < 1350) | (x > 1420)]
    chi = 1 + 12 / (1100 - x - 25j)
    assert np.abs(raman_from_cars(np.abs(chi) ** 2, 1, x).chi - chi).max() < 0.02


def test_a_dark_notch_is_named_bridged_and_set_to_zero():
    light = 100 * REFERENCE * np.where((X > 1230) & (X < 1370), 1e-6, 1)
    noise = np.random.default_rng(0).normal(0, 3, (2, len(X)))
    with pytest.warns(DataWarning, match=r"only from 500 to 12\d\d.* and from 13\d\d.* to 1800"):
        found = raman_from_cars(light * np.abs(CHI) ** 2 + noise[0], light + noise[1], X)
    assert (found.raman[(X > 1260) & (X < 1340)] == 0).all()
    assert np.abs(found.raman - CHI.imag)[(X < 1200) | (X > 1400)].max() < 0.03


def test_a_reversed_axis_is_warned_of():
    with pytest.warns(DataWarning, match="point downwards"):
        raman_from_cars(SAMPLE, REFERENCE, -X)


def test_bars_that_leave_out_a_fitted_correction_say_so():
    with pytest.warns(DataWarning, match="leave out the error of a fitted correction"):
        raman_from_cars(SAMPLE, REFERENCE, X, method="cars", return_std=True, **BOTH)


@pytest.mark.parametrize("method", [None, "dht-pad"])
def test_with_no_reference_the_background_is_estimated(method):
    with pytest.warns(DataWarning, match="no reference.*estimated"):
        raman = raman_from_cars(SAMPLE, None, X, method=method).raman
    assert np.abs(raman - CHI.imag).max() < 0.1 * CHI.imag.max()


@pytest.mark.parametrize(
    ("name", "low", "high", "band"),
    [("AMDC.txt", 1200, 1450, 1335), ("fructose_raw_cars.txt", 780, 870, 845)],
)
def test_measured_spectra_with_no_reference_give_upright_bands(name, low, high, band):
    """`band` is the middle of the steep fall in the raw counts, where a resonance lies."""
    if not (SHARED / name).exists():
        pytest.skip("the instrument files are not beside this checkout")
    spectra = read_spectra(SHARED / name)
    with pytest.warns(DataWarning, match="no reference"):
        found = raman_from_cars(spectra, return_std=True)
    raman = found.raman[0]
    inside = (spectra.axis > low) & (spectra.axis < high)
    assert spectra.axis[inside][raman[inside].argmax()] == pytest.approx(band, abs=10)
    assert np.mean(raman > -2 * found.std[0]) > 0.95


def test_the_papers_published_phases():
    list((experiment := Measurement()).run())
    assert [matches for *_, matches in experiment.comparison()] == [True] * 3


def test_glycerol_names_its_usable_range_and_is_nearer_zero_where_silent():
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        ours, padded = (
            raman_from_cars(G.sample, G.reference, G.x, dark=G.dark, method=method).raman
            for method in (None, "dht-pad")
        )
    start = re.search(r"light enough only from ([\d.]+) to 4621", str(said[0].message))[1]
    assert 250 < float(start) < 400
    assert (ours[G.x < 250] == 0).all()
    silent = ((G.x > 1600) & (G.x < 2400)) | (G.x > 3800)
    assert np.mean(ours[silent] ** 2) < np.mean(padded[silent] ** 2)


def test_single_pixels_of_glycerol_are_no_noisier_than_paddings():
    ours, padded = (
        at_shifts(G.retrieve(G.pixels, WINDOWS[0], method), "raman").std(axis=0)
        for method in (None, "dht-pad")
    )
    assert (ours <= padded).all()


def test_the_shipped_table_goes_straight_into_the_command(ledht):
    assert "NIST" in ledht("measured glycerol --window 2500 4000 -o g.csv")[1]
    assert ledht("cars g.csv --column glycerol --nrb :glass -o raman.csv")[0] == 0
    x, raman = np.loadtxt("raman.csv", delimiter=",", skiprows=1).T
    assert x[raman.argmax()] == pytest.approx(2949, abs=10)
    assert ledht("measured glycerol --quantity n -o n.csv")[0] == 1


def test_an_image_takes_its_reference_from_a_region_and_its_dark_from_another_array(ledht):
    darks = np.tile(G.dark, (20, 1))
    darks[3, 380] += 9000  # A cosmic ray.
    with h5py.File("in.h5", "w") as file:
        file["image"], file["darks"], file["wavenumber"] = G.image, darks, G.x
    line = "cars in.h5 --dark :darks --window 2500 4000 -o out.npy --nrb-region "
    assert ledht(line + "13:,2:8")[0] == 0
    keep = (G.x >= 2500) & (G.x <= 4000)
    image, dark = G.image[..., keep], G.dark[keep]
    with warnings.catch_warnings(action="ignore"):
        expected = raman_from_cars(image, image[13:, 2:8], G.x[keep], dark=dark).raman
    np.testing.assert_allclose(np.load("out.npy"), expected, atol=1e-4)
    assert expected[:5].max(axis=2).min() > 1.5 > 0.5 > expected[13:].max()
    for wrong in ("16", "3:2", "1,2,3", "a", "-1", ","):
        code, message = ledht(f"{line[:-1]}={wrong}")
        assert (code, "picks no part" in message) == (1, True), wrong
    assert "not both" in ledht(line + "14 --nrb :darks")[1]


@pytest.mark.parametrize("n", [2, 3, 9, 40])
def test_a_short_flat_spectrum_has_no_bands(n):
    found = raman_from_cars(np.full(n, 7.0), 3, np.arange(n) ** 1.5, return_std=True, **BOTH)
    np.testing.assert_allclose(found.chi, 1, atol=1e-4)
    assert np.isfinite(found.std).all()


def test_a_sample_with_no_light_and_no_reference_is_refused():
    with pytest.raises(InputError, match="Most of the sample is zero"):
        raman_from_cars(np.zeros(100))


def test_the_smoother_solves_its_least_squares_for_few_rows_and_for_many():
    rng = np.random.default_rng(0)
    y, weights = rng.random((2, SIDE_BY_SIDE, 12))
    stiffness = 10 * rng.random((SIDE_BY_SIDE, 10))
    differences = np.diff(np.eye(12), 2, axis=0)
    system = np.diag(weights[3]) + differences.T @ np.diag(stiffness[3]) @ differences
    expected = np.linalg.solve(system, weights[3] * y[3])
    for count in (5, SIDE_BY_SIDE):
        found = smooth(y[:count], weights[:count], stiffness[:count])
        np.testing.assert_allclose(found[3], expected)


def test_the_large_network_runs_in_numpy_as_it_was_trained(monkeypatch):
    torch = pytest.importorskip("torch")
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scripts")
    training, large = map(importlib.import_module, ("training", "cars.large"))
    examples = large.prepare(large.measurements(4))
    module = large.Large(examples)
    training.restore(module, large_network.WEIGHTS)
    with torch.no_grad():
        expected = module(examples)[-1]
    found = large_network.predict(large_network.Seen(*examples[:4]), examples.setting)
    np.testing.assert_allclose(found, expected, atol=1e-3)
