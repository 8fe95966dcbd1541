"""The screen names each fault, repairs what has one answer, and leaves sound spectra alone."""

import warnings

import dask.array as da
import numpy as np
import pytest

from ledht_core import DataWarning, InputError, LeDHT, Spectra, optical_constants, raman_from_cars
from ledht_core.base.lineshapes import peak
from ledht_core.datasets.faults import FAULTS, spoil
from ledht_core.datasets.glycerol import glycerol
from ledht_core.datasets.measured import MATERIALS, material
from ledht_core.pipeline import Request, plan

X = np.linspace(1000, 2000, 201)
INDEX = np.sqrt(2.1 + 1.2e5 / (1500**2 - X**2 - 60j * X))
K = INDEX.imag
ANCHOR = {1000: INDEX.real[0]}
SOURCE = 2e4 * np.exp(-(((X - 1400) / 900) ** 2))
COUNTS = np.random.default_rng(0).poisson(SOURCE * abs(1 + 6 / (1600 - X - 15j)) ** 2) * 1.0


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return function(*arguments, **options)


def constants(values, x=X, **options):
    return quietly(optical_constants, values, x, **{"anchors": ANCHOR, **options})


def finding(result, code):
    [found] = [each for each in result.findings if each.code == code]
    return found


def with_values(values, points, new):
    changed = np.array(values)
    changed[..., points] = new
    return changed


def codes(x, rows, kind="k", **request):
    """Return the codes that the screen gives each row."""
    rows = np.atleast_2d(rows)
    spectra = Spectra(x, rows, [""] * len(rows), "x", "cm-1")
    _, flags = plan(spectra, Request(kind=kind, method="dht", **request)).screen(rows)
    return [{flag.code for flag in flags if flag.rows[k]} for k in range(len(rows))]


@pytest.mark.parametrize(
    ("points", "value", "code"),
    [
        ([40], -9999, "missing-value"),
        ([98, 99], -1.23e34, "missing-value"),
        ([0], 9.96921e36, "missing-value"),
        ([150], np.float32(-999.9), "missing-value"),
        ([40], 0.3, "spike"),
        ([60, 61], [0.5, 0.2], "spike"),
        ([60, 61, 62], 4, "spike"),
        ([1], 0.5, "spike"),
        ([60], 0, "dead-point"),
        ([85], 0, "spike"),
        ([0], 0.4, "wild-end"),
        ([199, 200], [3, 2], "wild-end"),
    ],
)
def test_a_bad_point_is_repaired_and_named(points, value, code):
    result = constants(with_values(K, points, value))
    found = finding(result, code)
    assert (found.level, found.ranges_of(0)) == ("repair", [(X[points[0]], X[points[-1]])])
    np.testing.assert_allclose(result.n, INDEX.real, atol=3e-3)
    np.testing.assert_allclose(result.k, K, atol=3e-3)


def test_a_spectrum_is_treated_alike_alone_and_deep_in_a_stack():
    spoiled = with_values(K, 40, 0.3)
    stack = np.tile(K, (6000, 1))
    stack[4321] = spoiled
    before = stack.copy()
    with pytest.warns(DataWarning, match=r"Pixel \[43, 21\], at 1200: .* spike"):
        many = optical_constants(stack.reshape(60, 100, -1), X, method="maclaurin")
    alone = constants(spoiled, method="maclaurin", anchors=None)
    assert finding(many, "spike").spectra.tolist() == [4321]
    assert finding(many, "spike").ranges_of(4321) == finding(alone, "spike").ranges_of(0)
    np.testing.assert_allclose(many.n[43, 21], alone.n, atol=1e-12)
    np.testing.assert_allclose(many.n[43, 22], many.n[0, 0], atol=1e-12)
    assert np.array_equal(stack, before)


def test_a_lazy_stack_names_the_pixel_when_it_is_computed():
    stack = np.tile(K, (4, 3, 1))
    stack[3, 1, 40] = -9999
    lazy = optical_constants(da.from_array(stack, (2, 3, -1)), X, method="maclaurin").n
    with pytest.warns(DataWarning, match=r"Pixel \[3, 1\], at 1200: .* missing value"):
        n = lazy.compute()
    np.testing.assert_allclose(n[3, 1], n[0, 0], atol=1e-6)


def test_ranges_are_in_the_unit_of_the_axis():
    result = constants(with_values(K, 50, 0.4), 1e4 / X, unit="um", anchors=None)
    assert finding(result, "spike").ranges_of(0) == [(8, 8)]


def test_spikes_can_be_kept_and_the_plain_transform_keeps_them():
    spiked = with_values(K, 40, 0.3)
    kept = constants(spiked, keep_spikes=True)
    assert (kept.k[40], finding(kept, "spike").level) == (0.3, "warning")
    model = LeDHT(axis=X).fit()
    with pytest.warns(DataWarning) as caught:
        np.testing.assert_allclose(model.transform(spiked), spiked @ model.matrix_, atol=1e-10)
    assert "At 1200: What looks like a spike or a dead point was left in" in str(caught[0].message)


def test_many_lines_of_one_point_are_left_in():
    lines = with_values(K, slice(10, 200, 27), 2.0)
    result = constants(lines)
    assert finding(result, "unresolved").level == "warning"
    assert np.array_equal(result.k, lines)


def test_a_long_gap_is_a_warning_and_an_empty_spectrum_gives_no_result():
    stack = np.array([K, with_values(K, slice(20, 40), -9999), np.full(201, -9999.0)])
    result = constants(stack)
    assert finding(result, "gap").ranges_of(1) == [(1100, 1195)]
    assert finding(result, "no-result").spectra.tolist() == [2]
    assert np.isnan(result.n[2]).all()
    np.testing.assert_allclose(result.n[:2], [INDEX.real] * 2, atol=3e-3)
    with pytest.raises(InputError, match="code for a missing value"):
        optical_constants(stack[2], X)


def test_a_band_that_every_spectrum_lacks_is_bridged():
    result = constants(with_values([K, K, K], 70, np.nan))
    assert finding(result, "bad-band").ranges_of(2) == [(1350, 1350)]
    np.testing.assert_allclose(result.n, [INDEX.real] * 3, atol=3e-3)


def test_padding_is_named_with_the_window_to_use():
    padded = with_values(K, np.r_[:20, 185:201], 0)
    found = finding(constants(padded), "zero-padding")
    assert found.ranges_of(0) == [(1000, 1095), (1925, 2000)]
    assert "The window 1100 to 1920" in found.message
    assert codes(X[20:185], padded[20:185]) == [set()]
    assert codes(X, with_values(K, slice(60, 70), 0)) == [{"blanked"}]


@pytest.mark.parametrize("digits", [2, 3, 12])
def test_a_flat_top_is_told_from_rounding(digits):
    clipped = np.minimum(K, 0.25).round(digits)
    inside = X[clipped == 0.25]
    assert finding(constants(clipped), "flat-top").ranges_of(0) == [(inside[0], inside[-1])]
    broad = (0.8 * np.exp(-(((X - 1500) / 300) ** 2))).round(digits)
    assert codes(X, broad) == [set()]


def test_transmittance_saturates_at_its_bottom():
    rows = [np.maximum(np.exp(-9 * K), 0.05), np.minimum(1.05 * np.exp(-9 * K), 1)]
    assert codes(X, rows, "transmittance", options={"thickness": 5}) == [{"flat-top"}, set()]


@pytest.mark.parametrize("factor", [0, 0.02, 0.7, 4])
@pytest.mark.parametrize("where", ["sample", "reference"])
def test_a_bad_pixel_does_not_reach_a_raman_spectrum(factor, where):
    given = {"sample": COUNTS.copy(), "reference": SOURCE.copy()}
    clean = quietly(raman_from_cars, **given, axis=X)
    given[where][50] *= factor
    result = quietly(raman_from_cars, **given, axis=X)
    [repair] = [each for each in result.findings if each.level == "repair"]
    assert repair.ranges_of(0) == [(1250, 1250)]
    assert ("In the reference" in repair.message) == (where == "reference")
    assert np.abs(result.raman - clean.raman).max() < 0.01


def test_a_code_is_found_among_counts_of_a_far_greater_range():
    assert codes(X, with_values(100 * COUNTS, slice(60, 70), -999), "cars") == [{"gap"}]


def test_a_hot_pixel_still_cancels_against_the_dark():
    dark = with_values(np.random.default_rng(1).normal(100, 2, 201), 50, 900)
    hot = quietly(raman_from_cars, COUNTS + dark, SOURCE + dark, X, dark=dark)
    assert np.abs(hot.raman - quietly(raman_from_cars, COUNTS, SOURCE, X).raman).max() < 0.01


@pytest.mark.parametrize(
    ("values", "kind", "request_", "code"),
    [
        (np.exp(-4 * K), "k", {}, "upside-down"),
        (100 * np.exp(-4 * K), "absorbance", {"options": {"thickness": 1e3}}, "upside-down"),
        (2 * K, "transmittance", {"options": {"thickness": 5}}, "upside-down"),
        (4 * np.pi * X * K, "k", {}, "too-strong"),
        (K, "k", {"unit": "eV"}, "too-strong"),
        (K, "absorbance", {"options": {"thickness": 1e-3}}, "too-strong"),
        (-K, "k", {}, "negative-absorption"),
        (INDEX.real - 1.6, "n", {}, "not-an-index"),
    ],
)
def test_values_that_cannot_be_the_quantity_are_named(values, kind, request_, code):
    assert codes(X, values, kind, **request_) == [{code}]


def test_an_absorbance_is_not_taken_for_k_in_silence():
    octane = material("octane", 4).between(600, 4000)
    absorbance = 4e-4 * np.pi * octane.x * octane.k * 10 / np.log(10)
    assert codes(octane.x, absorbance) == [{"strong-stretch"}]


def test_sound_measurements_raise_no_alarm():
    for name in MATERIALS:
        for every in (1, 4):
            liquid = material(name, every)
            assert codes(liquid.x, liquid.k) == [set()], name
    measured = glycerol()
    assert not any(codes(measured.x, measured.pixels, "cars"))


def test_a_real_band_is_not_removed_where_the_step_is_too_coarse_for_it():
    for name in MATERIALS:
        liquid = material(name, 16)
        result = constants(liquid.k, liquid.x, method="dht", anchors=None)
        assert np.abs(result.k - liquid.k).max() < 0.05 * liquid.k.max(), name


@pytest.mark.parametrize("lineshape", ["gaussian", "lorentzian"])
@pytest.mark.parametrize("noise", [0, 1e-3, 0.03])
def test_narrow_bands_anywhere_are_not_faults(lineshape, noise):
    rng, x = np.random.default_rng(0), np.arange(1000.0, 1200)
    centres, widths = rng.uniform(995, 1205, 2000), rng.uniform(1, 4, 2000)
    for part in ("even", "odd"):
        f = peak(lineshape, part, x, centres, widths)[0] + rng.normal(0, noise, (2000, len(x)))
        assert np.mean([bool(found) for found in codes(x, f, "hilbert")]) < 0.01


def test_steep_tails_and_edges_are_not_faults():
    x = np.arange(0.5, 200)
    gap = np.maximum(x - 80, 0)
    rows = [
        1 / x,
        x**-3,
        np.exp(-x / 1.5),
        np.exp(x / 2 - 100),
        gap**0.5,
        gap,
        gap**2,
        1.0 * (gap > 0),
    ]
    assert not any(codes(x, rows, "hilbert"))


@pytest.mark.parametrize("fault", FAULTS)
def test_most_faults_in_a_measured_spectrum_are_named(fault):
    rng, liquid = np.random.default_rng(0), material("methanol", 8).between(900, 3400)
    spoiled = np.array([spoil(liquid.k, fault, rng) for _ in range(200)])
    visible = np.abs(spoiled - liquid.k).max(axis=1) > 0.03 * np.ptp(liquid.k)
    assert np.mean([bool(found) for found in codes(liquid.x, spoiled[visible])]) > 0.93
