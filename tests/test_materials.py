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
from ledht_core.model.materials.integral import dispersion
from ledht_core.model.materials.transform import Materials, for_k
from ledht_core.model.materials.window import averaging
from ledht_core.study.families import family, is_unseen
from ledht_core.study.measured import material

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
    path = files("ledht_core.model.materials") / "weights.npz"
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


def test_a_window_that_it_never_trained_on_is_left_to_the_causal_transform():
    assert isinstance(for_k(Axis(np.linspace(650, 4000, 99))), Materials)
    for x in (np.linspace(0, 800, 99), np.geomspace(40, 50_000, 99), np.linspace(1000, 1001, 99)):
        assert not isinstance(for_k(Axis(x)), Materials)
