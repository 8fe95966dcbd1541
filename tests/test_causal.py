"""Kramers–Kronig on any axis, against analytic responses, quadrature and measured n."""

import math
import warnings

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import nnls

from ledht_core import (
    DataWarning,
    InputError,
    LeDHT,
    Recipe,
    kramers_kronig,
    load,
    optical_constants,
)
from ledht_core.base.kramers_kronig import (
    Inside,
    Mirror,
    hat_integrals,
    ramp_integrals,
)
from ledht_core.base.lineshapes import CAUSAL, peak
from ledht_core.base.units import UNITS, WAVELENGTHS, to_wavenumber
from ledht_core.datasets.measured import MATERIALS, material
from ledht_core.methods.optics.causal.selection import select
from ledht_core.study.responses import AXES, random_axis, random_response, relative_rms

NU = np.linspace(400, 3000, 651)
EPSILON = 2.2 + 9e4 / (1200**2 - NU**2 - 60j * NU) + 3e4 / (1900**2 - NU**2 - 40j * NU)
INDEX = np.sqrt(EPSILON)
EDGES = "ignore:The window cuts:ledht_core.DataWarning"


def test_the_closed_form_is_the_integral():
    x, at = np.array([0.5, 1.0, 2.5]), np.array([0.0, 0.7, 4.0])

    def hat(v):
        return np.interp(v, x, [0, 1, 0])

    for found, v in zip(hat_integrals(x, at)[0], at, strict=True):
        direct = quad(hat, 0.5, 2.5, weight="cauchy", wvar=v, limit=200)[0]
        mirror = quad(lambda u, v=v: hat(u) / (u + v), 0.5, 2.5, points=[1])[0]
        assert found == pytest.approx((direct + mirror) / np.pi, abs=1e-6)


@pytest.mark.parametrize("shape", AXES)
def test_the_fast_product_is_the_full_one(shape):
    rng = np.random.default_rng(0)
    x = random_axis(rng, shape)
    inside, f = Inside(x), rng.normal(size=(2, len(x)))
    np.testing.assert_allclose(inside(f)[:, ::7], f @ inside.at(x[::7]), atol=1e-6)


def test_ramps_and_the_mirror_term_are_their_integrals():
    at = np.array([0.5, 3.0])
    for found, v in zip(ramp_integrals(np.array([1.0, 2.0]), at)[0], at, strict=True):
        bode = quad(lambda u, v=v: np.log(abs((u + v) / (u - v))), 1, 2)[0]
        assert found == pytest.approx(-bode / np.pi)
    x = np.geomspace(1, 50, 2000)
    exact = quad(lambda u: np.sqrt(u) / (u + x[700]), 1, 50)[0] / np.pi
    assert Mirror(x)(np.sqrt(x)[None])[0, 700] == pytest.approx(exact, rel=1e-5)


def test_a_long_axis_from_zero_in_single_precision(monkeypatch):
    x = np.linspace(0, 1, 1500)
    f = np.random.default_rng(0).normal(size=(1, len(x)))
    expected = Inside(x)(f)
    monkeypatch.setitem(Inside.__init__.__globals__, "_LONG_AXIS", 1000)
    monkeypatch.setitem(Inside.__init__.__globals__, "_MOST_WEIGHTS", 1000)
    np.testing.assert_allclose(Inside(x, wanted=slice(0, 900))(f), expected[:, :900], atol=2e-6)


def test_the_selection_fits_nearly_as_well_as_full_least_squares():
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, 25)[:, None]
    matrix = 1 / (1 + ((x - rng.random(200)) / rng.uniform(0.03, 0.3, 200)) ** 2)
    data = (rng.random((30, 200)) < 0.02) @ matrix.T + rng.normal(0, 0.01, (30, 25))
    weights = rng.uniform(50, 150, data.shape)
    amounts = select(matrix, data, weights)
    ours = np.sum((weights * (amounts @ matrix.T - data)) ** 2, axis=1)
    best = [nnls(matrix * w[:, None], y * w)[1] ** 2 for y, w in zip(data, weights, strict=True)]
    assert amounts.min() >= 0
    # In χ², on 25 values.
    assert np.median(ours - best) < 1
    assert np.max(ours - best) < 5
    np.testing.assert_allclose(select(matrix, data[7:8], weights[7:8])[0], amounts[7], atol=1e-9)


def test_a_finding_names_only_the_spectra_that_it_concerns():
    stack = np.tile(EPSILON.imag, (200, 1))
    stack[137] += 1 / (1 + ((NU - 2201) / 2.5) ** 2)
    with pytest.warns(DataWarning):
        found = optical_constants(stack, NU, quantity="permittivity", keep_spikes=True)
    (narrow,) = [finding for finding in found.findings if finding.code == "narrow-band"]
    assert list(narrow.spectra) == [137]


@pytest.mark.filterwarnings(EDGES)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("family", "shape", "bound"),
    [
        *((f, shape, 0.01) for f in ("oscillators", "relaxations") for shape in AXES[:3]),
        *(("a Drude metal", shape, 0.05) for shape in AXES[1:]),
    ],
)
def test_any_response_on_any_axis_in_any_unit(family, shape, bound, seed):
    rng = np.random.default_rng([seed, len(family), len(shape)])
    x = random_axis(rng, shape)
    epsilon = random_response(rng, x, family)
    unit = rng.choice([unit for unit in UNITS if x[0] or unit not in WAVELENGTHS])
    axis = to_wavenumber(x, unit) if unit in WAVELENGTHS else x / to_wavenumber(1, unit)
    real = kramers_kronig(epsilon.imag, axis, unit=unit, quantity="permittivity")
    assert relative_rms(real, epsilon.real) < bound
    index = np.sqrt(epsilon)
    assert relative_rms(kramers_kronig(index.imag, axis, unit=unit), index.real) < bound


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("angstrom", 1e5),
        ("meV", 123.984198),
        ("GHz", 29979.2458),
        ("MHz", 29979245.8),
        ("kHz", 2.99792458e10),
    ],
)
def test_a_thousand_wavenumbers_in_the_rarer_units(unit, value):
    assert to_wavenumber(value, unit) == pytest.approx(1000, rel=1e-8)


def test_sixteen_thousand_uneven_points():
    x = np.sort(np.random.default_rng(0).uniform(400, 3000, 16_000))
    index = np.sqrt(2.2 + 9e4 / (1200**2 - x**2 - 60j * x))
    assert relative_rms(kramers_kronig(index.imag, x), index.real) < 0.01


def test_a_band_narrower_than_the_step_is_named():
    for centre in (1200, 1201, 1202):
        with pytest.warns(DataWarning, match="as narrow as the step"):
            kramers_kronig(1 / (1 + ((NU - centre) / 1.5) ** 2), NU)


def test_a_weak_edge_is_named_if_much_is_guessed_beyond_it():
    x, _, k = material("propanol", 4)  # It still absorbs where the table ends.
    assert k[0] < 0.3 * k.max()
    with pytest.warns(DataWarning, match="cuts absorption at its low-frequency end"):
        kramers_kronig(k, x, method="causal")


def test_the_reverse_direction():
    loss = kramers_kronig(EPSILON.real, NU, quantity="real-permittivity")
    assert np.sqrt(np.mean((loss - EPSILON.imag) ** 2)) < 0.02 * np.std(EPSILON.imag)
    found = optical_constants(INDEX.real + 3, NU, quantity="n")
    assert np.sqrt(np.mean((found.k - INDEX.imag) ** 2)) < 0.02 * np.std(INDEX.imag)


@pytest.mark.parametrize("family", ["relaxations", "a Drude metal"])
def test_the_reverse_direction_where_the_absorption_goes_on_outside(family):
    rng, errors = np.random.default_rng(len(family)), []
    for _ in range(5):
        x = random_axis(rng, "even in wavelength")
        epsilon = random_response(rng, x, family)
        with pytest.warns(DataWarning, match="absorption at an edge"):
            loss = kramers_kronig(epsilon.real, x, quantity="real-permittivity")
        errors.append(np.sqrt(np.mean((loss - epsilon.imag) ** 2)) / np.std(epsilon.imag))
    assert np.median(errors) < 0.05


@pytest.mark.parametrize("at", [100, 6000, math.inf])
def test_an_anchor_outside_the_window(at):
    v = min(at, 1e12)
    known = np.sqrt(2.2 + 9e4 / (1200**2 - v**2 - 60j * v) + 3e4 / (1900**2 - v**2 - 40j * v)).real
    n, std = kramers_kronig(INDEX.imag, NU, anchors={at: known}, return_std=True)
    np.testing.assert_allclose(n, INDEX.real, atol=1e-3)
    assert np.median(std) < 0.05 * np.ptp(INDEX.real)


@pytest.mark.parametrize(("name", "sodium"), [("acetonitrile", 1.3442), ("toluene", 1.4969)])
def test_n_at_the_sodium_line_fixes_a_liquids_infrared_n(name, sodium):
    """The rule for dispersion was developed on these liquids, among others."""
    x, n, k = material(name, 2).between(650, 4000)
    found = optical_constants(k, x, anchors={16969: sodium})
    assert np.median(np.abs(found.n - n)) < 0.005
    assert "dispersion" in found.notes[0]
    assert np.mean(np.abs(found.n - n) < 2 * found.n_std) > 0.9
    assert np.median(found.n_std) < 0.02


@pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")
def test_an_anchor_in_the_near_infrared_leaves_no_bias():
    x, misses = np.linspace(650, 4000, 1601), []
    for whole in map(material, MATERIALS):
        anchors = {7500: np.interp(7500, whole.x, whole.n)}
        found = kramers_kronig(np.interp(x, whole.x, whole.k), x, anchors=anchors)
        misses.append(found - np.interp(x, whole.x, whole.n))
    assert abs(np.mean(misses)) < 0.0015
    assert np.sqrt(np.mean(np.square(misses))) < 0.003


def test_an_anchors_deviation_weighs_it_and_reaches_the_bars():
    right = INDEX.real[100]
    anchors = {NU[100]: (right, 1e-4), NU[500]: (INDEX.real[500] + 0.05, 0.1)}
    np.testing.assert_allclose(
        kramers_kronig(INDEX.imag, NU, anchors=anchors), INDEX.real, atol=2e-3
    )
    _, std = kramers_kronig(INDEX.imag, NU, anchors={NU[100]: (right, 0.01)}, return_std=True)
    assert std[100] == pytest.approx(0.01, rel=0.01)
    g = (
        LeDHT(axis=NU)
        .fit()
        .transform(INDEX.imag, anchors={800: 0, 2400: 5}, anchor_std={2400: 1e3})
    )
    assert np.abs(g).max() < 1


@pytest.mark.parametrize("method", [None, "absorption", "dht-pad"])
def test_close_anchors_that_disagree_do_no_harm_and_are_reported(method):
    anchors = {NU[500 + j]: INDEX.real[500 + j] + off for j, off in enumerate([5e-4, -5e-4, 5e-4])}
    alone = kramers_kronig(INDEX.imag, NU, method=method, anchors={NU[500]: INDEX.real[500]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        n = kramers_kronig(INDEX.imag, NU, method=method, anchors=anchors)
    np.testing.assert_allclose(n, alone, atol=2e-3)
    with pytest.warns(DataWarning, match="anchors contradict"):
        n = kramers_kronig(INDEX.imag, NU, method=method, anchors={2400: 1.4, 2404: 1.5})
    assert np.abs(n - INDEX.real).max() < 0.1


@pytest.mark.parametrize(
    ("quantity", "values", "options"),
    [
        ("k", INDEX.imag, {}),
        ("absorption-coefficient", 4 * np.pi * NU * INDEX.imag, {}),
        ("absorbance", 4e-4 * np.pi * NU * INDEX.imag * 2 / np.log(10), {"thickness": 2}),
        ("transmittance", np.exp(-8e-4 * np.pi * NU * INDEX.imag), {"thickness": 2}),
        ("transmittance", 100 * np.exp(-8e-4 * np.pi * NU * INDEX.imag), {"thickness": 2}),
        ("permittivity", EPSILON.imag, {"anchors": {math.inf: 2.2}}),
    ],
)
def test_every_quantity_gives_the_same_constants(quantity, values, options):
    options = {"anchors": {math.inf: math.sqrt(2.2)}} | options
    found = optical_constants(values[::-1], NU[::-1], quantity=quantity, **options)
    np.testing.assert_allclose((found.n + 1j * found.k)[::-1], INDEX, atol=5e-4)
    np.testing.assert_allclose(found.permittivity[::-1], EPSILON, atol=2e-3)
    np.testing.assert_allclose(
        found.permittivity_std, 2 * abs(INDEX[::-1]) * np.hypot(found.n_std, found.k_std), rtol=1e-3
    )
    assert 0 < found.n_std.min() <= np.median(found.n_std) < 0.05 * np.ptp(INDEX.real)


def test_a_permittivity_that_rests_on_an_unknown_constant_warns():
    found = optical_constants(INDEX.imag, NU, method="dht-pad")
    assert np.isnan(found.n_std).all()
    with pytest.warns(DataWarning, match="constant of the result is not determined"):
        _ = found.permittivity


@pytest.mark.filterwarnings(EDGES)
def test_the_result_carries_what_was_assumed_outside():
    beyond = optical_constants(EPSILON.imag[:210], NU[:210], quantity="permittivity").beyond
    v = beyond.axis
    truth = (9e4 / (1200**2 - v**2 - 60j * v)).imag
    assert v.min() < NU[0] < NU[209] < v.max()
    np.testing.assert_allclose(beyond.values[0], truth, atol=0.05)
    assert (beyond.low <= beyond.values).all()
    assert (beyond.values <= beyond.high).all()


def test_values_that_cannot_be_the_quantity_are_named():
    with pytest.warns(DataWarning, match="strongly negative.*n − ik"):
        kramers_kronig(-INDEX.imag, NU, method="dht")
    for values, thickness, words in (
        (95 - 50 * INDEX.imag, 1e4, "transmittance or reflectance"),
        (np.minimum(40 * INDEX.imag, 6), 9, "sees no light"),
    ):
        with pytest.warns(DataWarning) as caught:
            kramers_kronig(values, NU, quantity="absorbance", thickness=thickness, method="dht")
        assert any(words in str(warning.message) for warning in caught)
    with pytest.raises(InputError, match="raw counts"):
        kramers_kronig(4000 - INDEX.imag, NU, quantity="transmittance", thickness=1)


@pytest.mark.parametrize("name", CAUSAL)
def test_causal_lineshapes_are_transform_pairs_that_a_matrix_learns(name, tmp_path):
    """The band is cut. On one that lies wholly inside, the closed form alone is the better."""
    x = np.geomspace(10, 1000, 300)
    f, g = peak(name, "even", x, 950.0, 150.0)
    pair = lambda v: peak(name, "even", np.array([10, v]), 950.0, 150.0)[0][1]  # noqa: E731
    if name != "drude":  # Its scale depends on the axis.
        parts = quad(lambda v: pair(v) * 2 * v / (v + x[200]), 0, 1e5, weight="cauchy", wvar=x[200])
        assert -parts[0] / np.pi == pytest.approx(g[200], abs=0.02)
    LeDHT(Recipe(lineshape=name, offset=0, reach=0.5, noise=1e-5), x).fit().save(tmp_path / "m.npz")
    model = load(tmp_path / "m.npz")
    found = kramers_kronig(f, x, quantity="permittivity", method=model)
    assert relative_rms(found, -g) < relative_rms(Inside(x)(f[None])[0], -g) / 2
    with pytest.raises(InputError, match="do not mix"):
        Recipe(lineshape=(name, "gaussian"))
