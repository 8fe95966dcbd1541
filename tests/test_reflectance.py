"""n and k from reflectance, against materials whose permittivity is known in closed form."""

import numpy as np
import pytest
from scipy.integrate import quad

from ledht_core import InputError, LeDHT, optical_constants
from ledht_core.base.anchors import Anchor
from ledht_core.base.spectra import Spectra
from ledht_core.methods.sample.model import Beam
from ledht_core.pipeline import Request, run

X = np.linspace(600, 2400, 451)


def crystal(x, centres=(640, 1100)):
    return np.sqrt(2.2 + sum(0.3 * c**2 / (c**2 - x**2 - 30j * x) for c in centres))


def reflectance(index):
    return abs((index - 1) / (index + 1)) ** 2


def solve(values, x=X, unit="cm-1", value_unit=None, method=None, **options):
    """Return n + ik, their standard deviations in the same form, and the warnings."""
    rows = np.atleast_2d(values)
    spectra = Spectra(x, rows, ["r"] * len(rows), "x", unit, value_unit=value_unit)
    result = run(spectra, Request(kind="reflectance", options=options, method=method, std=True))
    n, k, n_std, k_std = (array.squeeze() for array in result.arrays.values())
    return n + 1j * k, n_std + 1j * k_std, " ".join(result.warnings)


def error(found, index):
    return np.mean(abs(found - index) ** 2, axis=-1) / np.var(index, axis=-1)


@pytest.mark.parametrize(
    ("ends", "falloff"), [("constant", None), ("hagen-rubens", None), ("hagen-rubens", 4)]
)
def test_textbook_ends_match_quadrature(ends, falloff):
    def log_r(v):
        edge = reflectance(crystal(np.clip(v, X[0], X[-1])))
        if v < X[0] and ends == "hagen-rubens":
            return np.log(1 - (1 - edge) * np.sqrt(v / X[0]))
        return np.log(edge * min(1, X[-1] / v) ** (falloff or 0))

    found, *_ = solve(reflectance(crystal(X)), ends=ends, falloff=falloff)
    for i in (30, 130, 400):
        x, cuts = X[i], [0, X[0], X[i], X[-1], np.inf]
        phase = sum(
            quad(lambda v, x=x: (log_r(v) - log_r(x)) / (x**2 - v**2), *cuts[j : j + 2])[0]
            for j in range(4)
        )
        assert np.angle((found[i] - 1) / (found[i] + 1)) == pytest.approx(
            phase * x / np.pi, abs=3e-3
        )


@pytest.mark.parametrize(
    ("x", "unit"),
    [
        (np.linspace(0, 6000, 1501), "cm-1"),
        (np.geomspace(20, 40_000, 2000), "cm-1"),
        (np.linspace(2, 40, 900), "um"),
        (np.linspace(0.6, 0.03, 900), "eV"),
    ],
)
def test_any_axis_and_unit(x, unit):
    index = crystal(1e4 / x if unit == "um" else x * {"eV": 8065.544, "cm-1": 1}[unit])
    found, _, said = solve(reflectance(index), x, unit)
    assert error(found, index) < 0.01
    assert not said


def test_learned_ends_beat_constant_ones_and_know_their_error():
    rng = np.random.default_rng(0)
    index = np.array([crystal(X, rng.uniform(400, 2700, 3)) for _ in range(60)])
    values = reflectance(index) * rng.normal(1, 0.002, index.shape)
    found, std, _ = solve(values)
    assert np.median(error(solve(values, ends="constant")[0], index) / error(found, index)) > 2
    for part in (np.real, np.imag):
        score = abs(part(found - index)) / part(std)
        assert np.mean(score < 2) > 0.9
        assert np.mean(score < 0.1) < 0.5


def test_hagen_rubens_ends_suit_a_metal():
    x = np.geomspace(50, 200_000, 1500)
    index = np.sqrt(1 - 30_000**2 / (x * (x + 2000j)))
    found, *_ = solve(reflectance(index), x, ends="hagen-rubens", falloff=4)
    assert np.median(abs(found / index - 1)) < 0.01


@pytest.mark.parametrize("ends", ["learned", "constant"])
def test_a_transparent_range_narrows_the_error(ends):
    index = crystal(X, (1100, 2650))
    free, wide, _ = solve(reflectance(index), ends=ends)
    held, narrow, said = solve(reflectance(index), ends=ends, transparent=(1600, 2000))
    assert error(held, index) < error(free, index)
    assert narrow.imag[300] < wide.imag[300]
    assert "contradict" not in said
    assert "contradict" in solve(reflectance(index), ends=ends, transparent=(900, 1400))[2]


def test_an_anchor_is_met_and_mends_the_scale():
    x = np.linspace(4, 12, 500)
    index = crystal(1e4 / x)
    values = 1.03 * reflectance(index)
    found, _, said = solve(values, x, "um", anchors={x[50]: index[50].real})
    assert found[50].real == pytest.approx(index[50].real, abs=1e-4)
    assert error(found, index) < error(solve(values, x, "um")[0], index)
    assert not said
    loose, *_ = solve(values, x, "um", anchors={x[50]: Anchor(index[50].real, 1)})
    assert loose[50].real > index[50].real + 0.003
    assert "contradict" in solve(values, x, "um", anchors={x[50]: 2.5})[2]


def test_an_unknown_range_falls_back_to_constant_ends():
    values = reflectance(crystal(X))
    found, _, said = solve(values, unit="Hz")
    plain, *_ = solve(values, ends="constant")
    assert "unlike any" in said
    np.testing.assert_allclose(found[plain.imag > 0], plain[plain.imag > 0], atol=1e-6)


def test_per_cent_is_recognised():
    values = reflectance(crystal(X))
    marked, guessed = solve(100 * values, value_unit="%"), solve(100 * values)
    np.testing.assert_allclose([marked[0], guessed[0]], [solve(values)[0]] * 2, atol=1e-8)
    assert not marked[2]
    assert "per cent" in guessed[2]


def test_doubtful_values_are_reported():
    values = reflectance(crystal(X))
    assert "below 0.5%" in solve(values, value_unit="%")[2]
    found, _, said = solve([np.where(X == 1200, -1e-4, values), 0 * values], keep_spikes=True)
    assert "at 1200: The reflectance reaches 0 or 1" in said
    assert np.isfinite(found[0]).all()
    assert np.isnan(found[1]).all()
    assert "well below 0" in solve(values, ends="constant", x=X[-1] + X[0] - X)[2]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (np.log, {}, "logarithm"),
        (lambda r: 4e4 * r, {}, "counts"),
        (lambda r: 1.2 + 0 * r, {}, "reference"),
        (abs, {"ends": "free"}, "ends must be one of"),
        (abs, {"falloff": 4}, "falloff needs"),
        (abs, {"transparent": (3000, 4000)}, "holds none"),
        (abs, {"anchors": {16969: 1.5}}, "only inside"),
        (abs, {"method": "dht"}, "no method"),
    ],
)
def test_refusals_name_the_cause(change, options, message):
    with pytest.raises(InputError, match=message):
        solve(change(reflectance(crystal(X))), **options)


def test_the_function_returns_both_constants():
    index = crystal(X, [1500])
    found = optical_constants(reflectance(index), X, quantity="reflectance")
    np.testing.assert_allclose(found.n + 1j * found.k, solve(reflectance(index))[0])
    assert np.mean(abs(found.n - index.real) < 2 * found.n_std) > 0.9
    assert np.mean(abs(found.k - index.imag) < 2 * found.k_std) > 0.9


def test_a_fitted_matrix_is_refused():
    with pytest.raises(InputError, match="no method"):
        solve(reflectance(crystal(X[::5])), X[::5], method=LeDHT(axis=X[::5]).fit())


@pytest.mark.parametrize(
    ("angle", "wave"), [(30, "s"), (75, "s"), (30, "p"), (45, "p"), (60, "unpolarised"), (70, "p")]
)
def test_an_angle_is_as_good_as_normal_incidence(angle, wave):
    index = np.sqrt(2.2 + 9e4 / (1500**2 - X**2 - 40j * X))
    noise = np.random.default_rng(0).normal(1, 0.001, len(X))
    values = Beam(X, angle, wave).on_surface(index) * noise
    found, _, said = solve(values, angle=angle, polarisation=wave)
    assert error(found, index) < 1e-3
    np.testing.assert_allclose(Beam(X, angle, wave).on_surface(found), values, rtol=0.01)
    assert ("Brewster" in said) == (angle == 70)
    assert "settle" not in said


def test_the_error_bars_hold_the_scale_and_the_angle():
    index = crystal(X, [1500])
    too_high = 1.05 * reflectance(index)
    tilted = Beam(X, 61.5, "s").on_surface(index)
    oblique = {"angle": 60, "polarisation": "s", "scale_std": 0}
    for values, options, sure in ((too_high, {}, "scale_std"), (tilted, oblique, "angle_std")):
        found, std, _ = solve(values, **options)
        assert np.mean(abs(found.real - index.real) < 2 * std.real) > 0.9
        found, std, _ = solve(values, **options | {sure: 0})
        assert np.mean(abs(found.real - index.real) < 2 * std.real) < 0.6
