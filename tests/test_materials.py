"""The default for k, which has learned from measured materials.

Ethanol and dimethyl methylphosphonate are of held-out families. The model has seen toluene.
"""

from importlib.resources import files

import numpy as np
import pytest
from scipy.integrate import quad

from ledht_core import kramers_kronig
from ledht_core.base.axis import Axis
from ledht_core.base.classical import dht
from ledht_core.datasets.families import family, is_unseen
from ledht_core.datasets.measured import material
from ledht_core.methods.optics.materials.transform import Materials, for_k
from ledht_core.methods.optics.materials.window import averaging, dispersion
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
        assert k @ dispersion(x, np.array([at])) == pytest.approx((pole + mirror) / np.pi, 1e-5)


def test_bins_do_not_depend_on_the_spacing():
    axes = np.linspace(500, 3000, 900), 1e4 / np.linspace(20, 10 / 3, 1500)
    even, uneven = (np.sin(x / 300) @ averaging(x) for x in axes)
    assert even == pytest.approx(uneven, abs=1e-3)


def test_cousins_share_a_family():
    for cousins in (("SiO2", "soda-lime", "kaolinite"), ("ethanol", "ethylene_glycol")):
        assert len({family(name) for name in cousins}) == 1
    assert all(map(is_unseen, UNSEEN))
    assert not is_unseen("toluene")
    assert family("SiO2") != family("H2O") != "unclassified"


def test_the_weights_are_small_plain_arrays():
    path = files("ledht_core.methods.optics.materials") / "weights.npz"
    assert len(path.read_bytes()) < 2e6
    with np.load(path, allow_pickle=False) as stored:
        assert all(np.isfinite(layer).all() for layer in stored.values())


@pytest.mark.parametrize("span", [(800, 3400), (2400, 3450)])
def test_it_beats_padding_on_unseen_liquids(span):
    assert np.median([gain(*window(name, *span, 1601)) for name in UNSEEN]) > 2


def test_it_survives_noise_and_a_baseline_error():
    x, n, k = window("ethanol", 2400, 3400)
    assert gain(x, n, k + k.max() * np.random.default_rng(0).normal(0.01, 0.03, len(k))) > 2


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


def test_a_cut_band_gets_a_warning_only_if_it_leaves_n_in_doubt():
    x, _, k = window("toluene", 650, 4000, 6401)
    assert not any(flag.rows.any() for flag in for_k(Axis(x)).apply(k[None]).flags)
    x, _, k = window("toluene", 740, 1000)
    assert "cuts absorption at its low" in next(
        flag.words for flag in for_k(Axis(x)).apply(k[None]).flags if flag.rows.any()
    )


def test_a_window_that_it_never_trained_on_is_left_to_the_causal_transform():
    assert isinstance(for_k(Axis(np.linspace(650, 4000, 99))), Materials)
    for x in (np.linspace(0, 800, 99), np.geomspace(40, 50_000, 99), np.linspace(1000, 1001, 99)):
        assert not isinstance(for_k(Axis(x)), Materials)
