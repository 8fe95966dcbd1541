import dask.array as da
import numpy as np
import pytest
from pybaselines.whittaker import asls
from scipy.signal import hilbert

from ledht_core import DataWarning, InputError, LeDHT, Spectra, raman_from_cars, raman_shift
from ledht_core.datasets import simulated
from ledht_core.methods.cars.corrections import ASYMMETRY, asymmetric_least_squares
from ledht_core.pipeline import Request
from ledht_core.study.scores import mse
from ledht_core.study.windows import window_study

X = np.linspace(500, 1800, 500)
CHI = 1 + sum(a / (c - X - 1j * w) for a, c, w in [(3, 800, 9), (6, 1100, 12), (4, 1500, 10)])
REFERENCE = 1000 * np.exp(-(((X - 1100) / 900) ** 2))
SAMPLE = REFERENCE * np.abs(CHI) ** 2
BOTH = {"correct_phase": True, "correct_scale": True}


@pytest.mark.parametrize(
    ("method", "bound"),
    [
        (None, 0.005),
        ("cars", 0.005),
        ("dht-pad", 0.02),
        ("mem", 0.02),
        ("haar", 0.06),
        ("maclaurin", 0.06),
    ],
)
def test_every_method_recovers_a_known_susceptibility(method, bound):
    result = raman_from_cars(SAMPLE + 50, REFERENCE + 50, X, dark=np.full(500, 50), method=method)
    assert np.abs(result.chi - CHI).max() < bound
    np.testing.assert_allclose(result.raman, result.chi.imag, atol=1e-12)


def test_the_dhts_phase_is_scipys():
    phase = raman_from_cars(SAMPLE, REFERENCE, X, method="DHT").phase
    np.testing.assert_allclose(phase, hilbert(np.log(np.abs(CHI))).imag, atol=1e-12)


def test_wavelengths_give_a_descending_uneven_axis_that_is_used_as_it_is():
    wavelength = np.linspace(677.4, 742.8, 500)
    x = raman_shift(wavelength, 771.461)
    np.testing.assert_allclose(x, 1e7 * (1 / wavelength - 1 / 771.461))
    chi = 1 + 6 / (1100 - x - 12j)
    assert np.abs(raman_from_cars(np.abs(chi) ** 2, np.ones(500), x).chi - chi).max() < 0.005


def test_padded_dht_agrees_with_crikit2():
    kk = pytest.importorskip("crikit.cri.kk", reason="crikit2 is in the 'peers' extra")
    made = simulated.lorentzian_stack(5)
    theirs = kk.KramersKronig().calculate(made.sample, made.reference)
    ours = raman_from_cars(made.sample, made.reference, made.x, method="dht-pad")
    np.testing.assert_allclose(ours.chi, theirs, atol=1e-12)


def test_the_preset_beats_padding_with_peaks_up_to_the_edge():
    made = simulated.lorentzian_stack(1000, seed=7)
    ours, padded = (
        mse(raman_from_cars(*made[1:3], method=m).phase, np.angle(made.chi))
        for m in ("cars", "dht-pad")
    )
    assert np.median(padded) >= 5 * np.median(ours)
    assert np.mean(ours < padded) >= 0.9


@pytest.mark.parametrize("how", [{}, {"stiffness": 30}, {"method": "cars"}])
@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_corrections_restore_both_parts(order, how):
    poor = 1.7 * REFERENCE * np.exp(0.5 * np.sin(X / 500))
    given = SAMPLE[order], poor[order], X[order]
    with pytest.warns(DataWarning, match="reference does not match"):
        assert np.abs(raman_from_cars(*given).chi - CHI[order]).max() > 0.3
    chi = raman_from_cars(*given, **BOTH, **how).chi
    # A stiff baseline cannot follow the phase error where it bends away at the very edge.
    assert np.abs(chi.imag - CHI.imag[order])[25:-25].max() < 0.03
    assert np.abs(chi.real - CHI.real[order]).max() < 0.06


@pytest.mark.filterwarnings("ignore:The reference does not match")
def test_phase_correction_alone_flattens_the_amplitude_too():
    poor = REFERENCE * np.exp(0.4 / (1 + ((X - 1150) / 350) ** 2))
    before, after = (
        np.ptp(np.log(raman_from_cars(SAMPLE, poor, X, correct_phase=c).amplitude / np.abs(CHI)))
        for c in (False, True)
    )
    assert after < before / 2


def test_the_stacked_baseline_is_pybaselines():
    rows = np.random.default_rng(0).normal(size=(4, 50)).cumsum(axis=1)
    expected = [asls(row, lam=2, p=ASYMMETRY, tol=1e-12)[0] for row in rows]
    np.testing.assert_allclose(asymmetric_least_squares(rows, 2), expected, atol=1e-8)


def test_a_silent_region_has_zero_phase_and_small_bars():
    free = raman_from_cars(SAMPLE, REFERENCE, X, return_std=True)
    held = raman_from_cars(SAMPLE, REFERENCE, X, silent=(1680, 1720), return_std=True)
    inside = (X >= 1680) & (X <= 1720)
    assert held.phase[inside].mean() == pytest.approx(0, abs=1e-8)
    assert (held.std[inside] < free.std[inside]).all()
    with pytest.raises(InputError, match="holds no point"):
        raman_from_cars(SAMPLE, REFERENCE, X, silent=(0, 1))


def test_the_presets_error_bars_cover_the_raman_spectrum():
    made = simulated.lorentzian_stack(300, seed=3)
    result = raman_from_cars(made.sample, made.reference, method="cars", return_std=True)
    assert 0.9 <= np.mean(np.abs(result.raman - made.chi.imag) < 2 * result.std) <= 0.995


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("role", [0, 1])
def test_a_dead_pixel_is_reported_and_repaired_locally(role, keep):
    counts = [SAMPLE.copy(), REFERENCE.copy()]
    counts[role][[0, 300]] = 0, -4
    with pytest.warns(DataWarning, match="replaced from (its|their) neighbours|left in"):
        found = raman_from_cars(*counts, X, keep_spikes=keep)
    repairs = [finding for finding in found.findings if finding.level == "repair"]
    assert all(("reference" in finding.message) == (role == 1) for finding in repairs)
    assert repairs
    assert np.abs(found.phase - raman_from_cars(SAMPLE, REFERENCE, X).phase).max() < 0.02


def test_a_dark_or_broken_spectrum_costs_only_itself():
    stack = np.array([SAMPLE, 0 * SAMPLE, SAMPLE, SAMPLE])
    stack[2, 9] = np.nan
    with pytest.warns(
        DataWarning, match="spectrum 1 has.*dark level.*spectrum 2 has NaN at point 9"
    ):
        raman = raman_from_cars(stack, REFERENCE, X, **BOTH).raman
    assert np.isnan(raman[1:3]).all()
    np.testing.assert_allclose(
        raman[3], raman_from_cars(SAMPLE, REFERENCE, X, **BOTH).raman, atol=1e-6
    )


def test_svd_denoises_a_stack():
    rng = np.random.default_rng(0)
    chi = 1 + rng.uniform(size=(400, 1)) * (CHI - 1)
    counts = rng.poisson(REFERENCE * np.abs(chi) ** 2)
    raw, clean = (
        mse(
            raman_from_cars(counts, REFERENCE, X, method="dht-pad", svd=rank).raman, chi.imag
        ).mean()
        for rank in (None, "auto")
    )
    assert clean < raw / 5


def test_large_stacks_and_dask_arrays_match_single_spectra():
    made, model = simulated.lorentzian_stack(2100), LeDHT("cars", range(401)).fit()
    whole = raman_from_cars(made.sample, made.reference, method=model).raman
    alone = raman_from_cars(made.sample[-1], made.reference, method=model).raman
    lazy = raman_from_cars(
        da.from_array(made.sample, (500, 100)), made.reference, method=model
    ).raman
    np.testing.assert_allclose(whole[-1], alone, atol=1e-12)
    assert isinstance(lazy, da.Array)
    np.testing.assert_allclose(lazy.compute(), whole, atol=1e-12)


def test_window_study_finds_the_learned_phase_steadiest():
    """Only the wings of one band are cut. Where whole bands drop out, no method is steady."""
    chi = 1 + 30 / (1100 - X - 40j)
    spectrum = Spectra(X, REFERENCE * np.abs(chi[None]) ** 2, ["a"], "shift")
    request = Request(kind="cars", options={"reference": REFERENCE}, method="cars")
    windows = list(window_study(spectrum, request, [1100], 8, np.angle(chi)))
    spread = {name: np.std([w[name] for w in windows]) for name in windows[0]}
    assert spread["Truth"] < 1e-12
    assert spread["LeDHT matrix"] < spread["DHT-Pad"] < spread["DHT"]
