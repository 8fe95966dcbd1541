"""CARS with a poor reference or none, with water, and with counts whose zero is wrong."""

from pathlib import Path

import numpy as np
import pytest
from test_cars import BOTH

from ledht_core import raman_from_cars
from ledht_core.datasets import simulated
from ledht_core.datasets.glycerol import glycerol
from ledht_core.datasets.simulated import CONDITIONS, Conditions, resonance, simulate
from ledht_core.methods import cars
from ledht_core.study.scores import mse

SHARED = Path(__file__).parents[2] / "shared"
pytestmark = pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")

X = np.linspace(450, 3400, 1100)
SOURCES = {
    "flat": np.full(len(X), 1e5),
    "one hump": 2e5 * np.exp(-(((X - 1700) / 1100) ** 2)),
    "two sources": 2e6 * np.exp(-((X / 700) ** 2)) + 2e5 * np.exp(-(((X - 2300) / 1000) ** 4)),
}
ORGANIC = 1 + sum(
    height * resonance(X, centre, width)
    for centre, width, height in [(1004, 6, 0.1), (1450, 15, 0.2), (2900, 30, 0.8)]
)


def error(result, made):
    return np.median(mse(result.raman, made.chi.imag)) ** 0.5


def covered(result, made):
    return np.mean(np.abs(result.raman - made.chi.imag) < 2 * result.std)


def codes(result):
    return {finding.code for finding in result.findings if finding.level != "note"}


def shared_table(name, **options):
    if not (SHARED / name).exists():
        pytest.skip("the measurements are not beside this checkout")
    return np.loadtxt(SHARED / name, delimiter=",", **options).T


@pytest.mark.parametrize("poor", [False, True], ids=["no reference", "poor reference"])
@pytest.mark.parametrize("source", SOURCES)
def test_no_band_appears_in_pure_background(source, poor):
    light = SOURCES[source]
    reference = light * np.exp(0.3 * np.sin(X / 400)) if poor else None
    counts = np.random.default_rng(0).poisson(light, (8, len(X)))
    raman = raman_from_cars(counts, reference, X, **BOTH).raman
    # Means over 27 cm⁻¹, and over the eight spectra, leave little of the noise.
    assert np.abs(raman.mean(axis=0).reshape(-1, 10).mean(axis=1)).max() < 0.01


@pytest.mark.parametrize("given", ["none", "poor", "exact"])
@pytest.mark.parametrize(("centre", "width"), [(750, 8), (2120, 6), (2120, 12), (2230, 8)])
def test_a_weak_band_keeps_its_area(centre, width, given):
    light = SOURCES["two sources"]
    reference = {"none": None, "poor": light * np.exp(0.3 * np.sin(X / 400)), "exact": light}[given]
    band = 0.03 * resonance(X, centre, width)
    noise = 1 + np.random.default_rng(1).normal(0, 2e-3, (6, len(X)))
    with_it, without = (
        raman_from_cars(light * np.abs(chi) ** 2 * noise, reference, X, **BOTH).raman.mean(axis=0)
        for chi in (ORGANIC + band, ORGANIC)
    )
    near = np.abs(X - centre) < 5 * width
    assert (with_it - without)[near].sum() == pytest.approx(band.imag[near].sum(), rel=0.1)


@pytest.mark.parametrize("referenced", [False, True])
def test_the_seam_between_two_sources_draws_no_band(referenced):
    made = simulated.broadband(20, seed=4)
    reference = made.reference if referenced else None
    found = raman_from_cars(made.sample, reference, made.x, return_std=True, **BOTH)
    seam = (made.x > 1000) & (made.x < 1500)
    assert np.median(mse(found.raman[:, seam], made.chi.imag[:, seam])) ** 0.5 < 0.01
    assert 0.9 <= covered(found, made) <= 0.99


def test_a_poor_reference_is_named_in_the_spectra_that_it_does_not_fit():
    made = simulated.broadband(40, seed=4)
    balance = (made.sample / np.abs(made.chi) ** 2 / made.reference)[:, :50].mean(axis=1)
    found = raman_from_cars(made.sample, made.reference, made.x)
    [finding] = [f for f in found.findings if f.code == "poor-reference"]
    named = np.isin(np.arange(40), finding.spectra)
    assert named[np.abs(balance - 1) > 0.2].all()
    assert not named[np.abs(balance - 1) < 0.03].any()


def test_water_as_the_reference_gives_the_true_ratio():
    made = simulated.in_water(40, (2600, 3750), water_as_reference=True, seed=4)
    found = raman_from_cars(made.sample, made.reference, made.x, return_std=True)
    assert error(found, made) < 0.012
    assert 0.9 <= covered(found, made) <= 0.99
    assert not codes(found)


@pytest.mark.parametrize("end", [3050, 3150])
def test_the_bars_allow_for_water_outside_a_short_window(end):
    made = simulated.in_water(40, (2750, end), water_as_reference=False, seed=4)
    found = raman_from_cars(made.sample, made.reference, made.x, return_std=True)
    assert covered(found, made) >= 0.9


@pytest.mark.parametrize(("recipe", "least"), [((15, 0.008, 640), 0.99), ((50, 0.04, 1000), 0.96)])
def test_the_published_networks_recipe_with_no_axis(recipe, least):
    counts, truth = simulated.published(90, *recipe, seed=4)
    found = raman_from_cars(counts)
    assert "shared-ripples" not in codes(found)
    spectra = np.sqrt(2 * counts.clip(0)) * np.sin(found.phase)
    assert np.median([np.corrcoef(pair)[0, 1] for pair in zip(spectra, truth, strict=True)]) > least


@pytest.mark.parametrize(
    "axis", [None, np.linspace(0, 1, len(X)), X * 0.12398], ids=["none", "0-1", "meV"]
)
def test_an_axis_that_is_no_raman_shift_still_works(axis):
    found = raman_from_cars(SOURCES["two sources"] * np.abs(ORGANIC) ** 2, None, axis)
    assert np.abs(found.raman - ORGANIC.imag)[5:-5].max() < 0.04


@pytest.mark.parametrize("window", [(400, 5000), (-1000, 5000)])
def test_glycerol_needs_no_reference(window):
    g = glycerol()
    kept = (g.x > window[0]) & (g.x < window[1])
    from_glass, alone = (
        raman_from_cars(g.sample[kept], reference, g.x[kept], dark=g.dark[kept], **BOTH).raman
        for reference in (g.reference[kept], None)
    )
    assert np.corrcoef(from_glass, alone)[0, 1] > 0.99


def test_another_labs_droplet_has_no_false_band():
    x, droplet = shared_table("labs/hepg2_pixel_100_100.csv", skiprows=1)
    _, empty = shared_table("labs/hepg2_pixel_125_80.csv", skiprows=1)
    assert "poor-reference" in codes(raman_from_cars(droplet, empty, x))
    corrected = raman_from_cars(droplet, empty, x, **BOTH).raman
    assert np.sqrt(np.mean(corrected[(x > 1120) & (x < 1380)] ** 2)) < 0.04
    alone = raman_from_cars(droplet, None, x).raman
    assert np.sqrt(np.mean(alone[(x > 1750) & (x < 2200)] ** 2)) < 0.013  # CRIkit2's.


@pytest.mark.parametrize("given", ["exact", "corrected", "none", "dht-pad"])
def test_the_background_is_what_the_counts_were_divided_by(given):
    light = SOURCES["two sources"]
    counts = light * np.abs(ORGANIC) ** 2
    ways = {
        "exact": {"reference": light + 70},
        "corrected": {"reference": 2 * light * np.exp(0.2 * np.sin(X / 500)) + 70, **BOTH},
        "none": {},
        "dht-pad": {"reference": light + 70, "method": "dht-pad", **BOTH},
    }
    found = raman_from_cars(counts + 70, axis=X, dark=np.full(len(X), 70), **ways[given])
    np.testing.assert_allclose(found.background * found.amplitude**2, counts, rtol=1e-4)
    assert np.median(np.abs(found.background / light - 1)) < (0.05 if given == "dht-pad" else 0.03)


def test_an_image_gives_up_its_ripples_and_says_so():
    made = simulated.broadband(100, ripple=0.04, seed=4)
    image = raman_from_cars(made.sample.reshape(10, 10, -1), None, made.x)
    alone = raman_from_cars(made.sample[:10], None, made.x)
    assert "shared-ripples" in codes(image) - codes(alone)
    silent = (made.x > 1800) & (made.x < 2600)
    assert image.raman[0][:, silent].std() < alone.raman[:, silent].std() / 3
    # The bands are in nearly every pixel, but they vary, and so are kept.
    for band in (1450, 2930):
        near = np.abs(made.x - band) < 35
        truth = made.chi.imag[:, near].mean()
        assert image.raman[..., near].mean() == pytest.approx(truth, rel=0.1)


def test_a_uniform_image_keeps_its_bands():
    rng = np.random.default_rng(0)
    counts = rng.poisson(SOURCES["one hump"] * np.abs(ORGANIC) ** 2 * rng.uniform(0.5, 1, (60, 1)))
    found = raman_from_cars(counts, None, X)
    assert "shared-ripples" not in codes(found)
    band = np.abs(X - 1004).argmin()
    assert found.raman[:, band].mean() == pytest.approx(ORGANIC.imag[band], rel=0.1)


def test_a_forgotten_dark_is_named_and_none_is_imagined():
    for name, conditions in CONDITIONS.items():
        made = simulate(3, conditions, 1000, seed=6)
        for sample in (made.sample, made.sample[0]):
            assert "dark-left-in" not in codes(raman_from_cars(sample, made.reference, made.x)), (
                name
            )
    made = simulate(3, Conditions(fading=True), 1000, seed=6)
    assert "dark-left-in" in codes(
        raman_from_cars(made.sample + 1000, made.reference + 1000, made.x)
    )
    g = glycerol()
    assert "dark-left-in" in codes(raman_from_cars(g.pixels[0], g.reference, g.x))
    assert "dark-left-in" not in codes(
        raman_from_cars(g.pixels[0] - g.dark, g.reference - g.dark, g.x)
    )


@pytest.mark.parametrize("referenced", [False, True])
def test_counts_scaled_to_one_are_named(referenced):
    made = simulate(3, Conditions(), seed=6)
    sample = made.sample / made.sample.max()
    sample[1] = (sample[1] - sample[1].min()) / np.ptp(sample[1])
    found = raman_from_cars(sample, made.reference if referenced else None, made.x, **BOTH)
    [finding] = [f for f in found.findings if f.code == "zero-lost"]
    assert finding.spectra.tolist() == [1]


def test_a_good_reference_is_not_blamed_on_thirty_points():
    made = simulate(50, Conditions(), 30, seed=6)
    assert "poor-reference" not in codes(raman_from_cars(made.sample, made.reference, made.x))


@pytest.mark.parametrize(
    ("name", "code"), [("spike", "spike"), ("weak_pixel", "spike"), ("saturated", "flat-top")]
)
def test_a_blemish_is_named_and_the_reference_is_not_blamed(name, code):
    x, sample, reference = shared_table(f"small/cars_{name}.csv", skiprows=1)
    truth = shared_table("small/cars_truth.csv", skiprows=1)[1]
    found = raman_from_cars(sample, reference, x)
    assert codes(found) == {code}
    if code == "spike":
        assert mse(found.raman, truth) ** 0.5 < 0.006


def test_the_network_says_when_it_is_lost():
    def lost(counts, x):
        findings = raman_from_cars(counts, None, x).findings
        return sum(len(f.spectra) for f in findings if f.code == "network-lost") / len(counts)

    made = simulate(20, Conditions(), 1000, seed=6)
    assert lost(made.sample, made.x) == 0
    # A spontaneous Raman spectrum is no CARS spectrum.
    raman = simulated.counted(1e4 * (made.chi.imag + 0.05), np.random.default_rng(0))
    assert lost(raman, made.x) >= 0.8


def test_the_weights_stay_under_two_megabytes():
    assert sum(path.stat().st_size for path in Path(cars.__file__).parent.glob("*.npz")) < 2e6
