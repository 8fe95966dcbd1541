"""The default for k, which has learned from measured materials.

Ethanol and dimethyl methylphosphonate are of held-out families. The model has seen toluene.
"""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from ledht_core import kramers_kronig, optical_constants
from ledht_core.base.axis import Axis
from ledht_core.base.classical import dht
from ledht_core.base.kramers_kronig import window_integrals
from ledht_core.datasets.families import family, is_unseen
from ledht_core.datasets.measured import cut_band, database_page, material
from ledht_core.methods.optics.materials.features import binning
from ledht_core.methods.optics.materials.prediction import WEIGHTS
from ledht_core.methods.optics.materials.transform import for_k
from ledht_core.study.instrument_windows import measurements
from ledht_core.study.responses import relative_rms

pytestmark = pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")
UNSEEN = ("ethanol", "methanol", "propanol", "dimethyl_methylphosphonate")


def window(name, low, high, points=801):
    whole, x = material(name), np.linspace(low, high, points)
    return x, np.interp(x, whole.x, whole.n), np.interp(x, whole.x, whole.k)


def gain(x, n, k):
    return np.var(dht(k, 1) + n) / np.var(kramers_kronig(k, x) - n)


def test_the_closed_form_agrees_with_quadrature():
    x, k = np.array([2.0, 3, 5, 6]), np.array([0.5, 1, 0.2, 0.7])
    for at in (1.0, 3.7, 9.0):
        pole = quad(lambda v: np.interp(v, x, k), 2, 6, weight="cauchy", wvar=at)[0]
        mirror = quad(lambda v, at=at: np.interp(v, x, k) / (v + at), 2, 6, points=x)[0]
        assert k @ window_integrals(x, np.array([at])) == pytest.approx(
            (pole + mirror) / np.pi, 1e-5
        )


def test_bins_do_not_depend_on_the_spacing():
    axes = np.linspace(500, 3000, 900), 1e4 / np.linspace(20, 10 / 3, 1500)
    even, uneven = (np.sin(x / 300) @ binning(x) for x in axes)
    assert even == pytest.approx(uneven, abs=1e-3)


def test_cousins_share_a_family():
    for cousins in (("SiO2", "soda-lime", "kaolinite"), ("ethanol", "ethylene_glycol")):
        assert len({family(name) for name in cousins}) == 1
    assert all(map(is_unseen, UNSEEN))
    assert not is_unseen("toluene")
    assert family("SiO2") != family("H2O") != "unclassified"


def test_the_weights_are_small_plain_arrays():
    assert WEIGHTS.stat().st_size < 2e6
    with np.load(WEIGHTS, allow_pickle=False) as stored:
        assert all(np.isfinite(layer).all() for layer in stored.values())


def test_it_beats_padding_on_unseen_liquids():
    """These are some of the windows behind the figures in docs/materials.md."""
    spans = [(650, 4000), (600, 3600), (800, 3400)]
    ftir = [gain(*window(name, *span, 1601)) for span in spans for name in UNSEEN]
    cut = [gain(*part) for part in list(cut_band())[::3]]
    assert np.median(ftir) > 200
    assert np.median(cut) > 25
    assert min(*ftir, *cut) > 1


def test_it_survives_noise_and_a_baseline_error():
    x, n, k = window("ethanol", 2400, 3400)
    assert gain(x, n, k + k.max() * np.random.default_rng(0).normal(0.01, 0.03, len(k))) > 10


def test_the_bars_cover_the_error_and_are_not_much_wider():
    covered, widths = [], []
    for span in [(650, 4000), (900, 1800), (2700, 3100)]:
        for x, n, k in (window(name, *span) for name in UNSEEN):
            found, std = kramers_kronig(k, x, return_std=True)
            error = found - n - np.mean(found - n)
            covered.append(np.mean(abs(error) < 2 * std))
            widths.append(np.median(std) / np.std(error))
    assert np.mean(covered) > 0.9
    assert np.median(widths) < 1.6


def test_units_and_order_do_not_change_the_result():
    x, _, k = window("ethanol", 900, 1800)
    expected = kramers_kronig(k, x)
    assert kramers_kronig(k, x / 8065.543937, unit="eV") == pytest.approx(expected, abs=1e-5)
    assert kramers_kronig(k[::-1], 1e4 / x[::-1], unit="um")[::-1] == pytest.approx(
        expected, abs=1e-5
    )


def test_a_spectrum_gets_the_same_numbers_alone_as_in_a_stack():
    x, _, k = window("ethanol", 900, 1800)
    stack = np.array([k, 30 / (1 + ((x - 1700) / 90) ** 2), 0 * k, k * np.nan])
    n, std = kramers_kronig(stack, x, return_std=True)
    assert np.isnan(n[3]).all()
    assert not n[2].any()
    for i in range(2):
        alone = kramers_kronig(stack[i], x, return_std=True)
        assert np.array([n[i], std[i]]) == pytest.approx(np.array(alone), abs=1e-9)


def test_anchors_are_met_and_narrow_the_error():
    at, anchored, free = [20, 400, 780], 0, 0
    for x, n, k in (window(name, 1000, 1750) for name in UNSEEN):
        found = kramers_kronig(k, x, anchors=dict(zip(x[at], n[at], strict=True)))
        assert found[at] == pytest.approx(n[at], abs=2e-4)
        anchored += np.mean((found - n) ** 2)
        free += np.var(kramers_kronig(k, x) - n)
    assert anchored < free


def test_the_band_holds_the_rest_of_a_cut_band():
    x, _, k = window("ethanol", 2400, 3400)
    whole, assumed = material("ethanol"), for_k(Axis(x)).beyond(k[None])
    rest = (assumed.axis > 3400) & (assumed.axis < 3600)
    true = np.interp(assumed.axis[rest], whole.x, whole.k)
    low, values, high = (a[0, rest] for a in (assumed.low, assumed.values, assumed.high))
    assert np.mean((low <= true) & (true <= high)) > 0.8
    assert values == pytest.approx(true, abs=0.2 * true.max())


@pytest.mark.parametrize("scale", [1e4, -1])
def test_what_cannot_be_k_is_left_to_the_causal_transform(scale):
    x, _, k = window("toluene", 900, 1800)
    ours, theirs = (kramers_kronig(scale * k, x, method=m) for m in (None, "causal"))
    assert ours == pytest.approx(theirs)


def test_clean_oscillators_are_found_to_one_per_cent_in_narrow_windows():
    rng = np.random.default_rng(11)
    for ratio in np.repeat([1.5, 2, 4, 8], 5):
        x = np.linspace(1, ratio, 400) * 10 ** rng.uniform(2.3, 4)
        size = (rng.integers(1, 4), 1)
        centre = x[0] * ratio ** rng.uniform(0.2, 0.8, size)
        damping = np.ptp(x) * 10 ** rng.uniform(-1.6, -1, size)
        bands = damping * centre / (centre**2 - x**2 - 1j * damping * x)
        index = np.sqrt(2.2 + np.sum(10 ** rng.uniform(-1.3, 0.7, size) * bands, axis=0))
        saved = np.array([float(f"{k:.5g}") for k in index.imag])
        assert relative_rms(kramers_kronig(saved, x), index.real) < 0.01


def test_guessed_bands_far_above_the_window_add_no_constant():
    # Fused silica's Sellmeier formula (Malitson 1965), less its infrared term, gives 1.451.
    whole = next(m for m in measurements() if (m.substance, m.page) == ("SiO2", "Franta")).constants
    x = np.linspace(650, 4000, 801)
    n, k = (np.interp(x, whole.x, column) for column in (whole.n, whole.k))
    found, std = kramers_kronig(k, x, anchors={np.inf: 1.451}, return_std=True)
    assert found[-1] == pytest.approx(n[-1], abs=0.02)
    assert np.median(std) < 0.05


def codes(k, x, **options):
    return {finding.code for finding in optical_constants(k, x, **options).findings}


def test_a_cut_band_gets_a_warning_only_if_it_leaves_n_in_doubt():
    x, _, k = window("toluene", 650, 4000, 3201)
    assert codes(k, x) == {"no-anchor"}
    x, _, k = window("toluene", 740, 1000)
    assert "cut-band" in codes(k, x)


def test_it_says_when_a_weak_k_hides_strong_absorption():
    """Silicon's n in the red is shaped almost wholly by what lies above."""
    whole, x = database_page("main", "Si", "Franta"), np.linspace(10_000, 18_000, 400)
    n, k = (np.interp(x, whole.x, values) for values in (whole.n, whole.k))
    assert np.std(n) > 3 * np.std(k)
    assert "model-lost" in codes(k, x)


def test_an_anchor_of_high_n_is_evidence_of_absorption_above():
    whole, x = database_page("main", "GaAs", "Papatryfonos"), np.linspace(8000, 16_000, 400)
    n, k = (np.interp(x, whole.x, values) for values in (whole.n, whole.k))
    free = optical_constants(k, x)
    anchored = optical_constants(k, x, anchors={x[0]: n[0]})
    above = free.beyond.axis > x[-1]
    assert anchored.beyond.values[0, above].mean() > free.beyond.values[0, above].mean()
    assert np.std(anchored.n - n) < 0.7 * np.std(free.n - n)
    ordinary = kramers_kronig(k, x, anchors={x[0]: 1.5})
    assert np.ptp(ordinary - free.n) < 1e-9


def steps(whole, axes):
    """Return how much the error changes from each axis to the next, over the spread of n."""
    errors = []
    for x in axes:
        n, k = (np.interp(x, whole.x, values) for values in (whole.n, whole.k))
        errors.append((x, (kramers_kronig(k, x, keep_spikes=True) - n) / n.std()))
    return np.array([np.std(np.interp(x, *before) - now) for before, (x, now) in pairwise(errors)])


@pytest.mark.parametrize(
    ("book", "page", "axes"),
    [
        ("Au", "Babar", [1e7 / np.linspace(end, 210, 200) for end in range(2550, 2565, 2)]),
        ("Si", "Franta", [1e7 / np.linspace(2500, end, 200) for end in range(202, 209)]),
        ("Au", "Babar", [1e7 / np.linspace(1000, 400, points) for points in range(26, 34)]),
        ("Si", "Franta", [1e7 / np.linspace(1000, 450, points) for points in range(8, 15)]),
        ("SiO2", "Franta", [np.linspace(low, 1400, 300) for low in np.geomspace(41, 33, 4)]),
        ("Si", "Franta", [np.geomspace(2e4, high, 200) for high in np.geomspace(9e4, 11e4, 6)]),
    ],
    ids=["long edge", "short edge", "about 30 points", "few points", "far infrared", "far UV"],
)
def test_the_result_moves_smoothly_with_the_window(book, page, axes):
    """A change of method would move it by about a third of its spread."""
    assert steps(database_page("main", book, page), axes).max() < 0.03


def test_the_result_moves_smoothly_where_the_causal_fit_takes_over():
    """Scaling k down, or lowering the first wavenumber, ends in the causal fit without a step."""
    x, _, k = window("ethanol", 2400, 3400, 200)
    scales = np.geomspace(2e-3, 1e-4, 60)[:, None]
    results = kramers_kronig(scales * k, x) / scales
    causal = kramers_kronig(k, x, method="causal")
    assert results[-1] == pytest.approx(causal, abs=1e-6)
    assert np.std(np.diff(results, axis=0), axis=1).max() < 0.15 * np.std(results[0] - causal)

    lows = np.geomspace(32, 9, 14)
    results = np.array([kramers_kronig(k, np.linspace(low, 1000, 200)) for low in lows])
    gap = results[0] - kramers_kronig(k, np.linspace(lows[0], 1000, 200), method="causal")
    assert np.std(np.diff(results, axis=0), axis=1).max() < 0.2 * np.std(gap)


@pytest.mark.parametrize("points", [2, 3, 5])
def test_a_handful_of_points_gives_a_result(points):
    x, _, k = window("ethanol", 3200, 3500, points)
    assert np.isfinite(kramers_kronig(k, x, return_std=True)).all()


def test_a_window_far_from_any_that_it_trained_on_is_left_to_the_causal_fit():
    def name(x):
        return for_k(Axis(x)).describe()["name"]

    assert name(np.linspace(4000, 50_000, 12)) == "LeDHT network"
    for x in (np.linspace(0, 800, 99), np.geomspace(1, 1e6, 99), np.linspace(1000, 1001, 99)):
        assert name(x) == "causal fit"
