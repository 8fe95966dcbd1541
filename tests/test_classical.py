import numpy as np
import pytest
from scipy.signal import hilbert

from ledht_core import DataWarning, InputError, dht
from ledht_core.base.axis import Axis
from ledht_core.base.classical import BASELINES, haar, kernel_matrix, maclaurin
from ledht_core.base.lineshapes import peak
from ledht_core.base.maclaurin import maclaurin_sum


@pytest.mark.parametrize("n", [400, 401, 997])
@pytest.mark.parametrize("pad", [0, 1, 2])
def test_dht_is_scipys_on_the_padded_signal(n, pad):
    f = np.random.default_rng(n).normal(size=n)
    expected = hilbert(np.pad(f, pad * n, mode="edge")).imag[pad * n : (pad + 1) * n]
    np.testing.assert_allclose(dht(f, pad=pad), expected, atol=1e-12)


def test_cosine_becomes_sine_whichever_way_the_axis_runs():
    x = np.linspace(0, 6 * np.pi, 90, endpoint=False)
    for order in (slice(None), slice(None, None, -1), np.random.default_rng(0).permutation(90)):
        np.testing.assert_allclose(
            dht(np.cos(x[order]), axis=x[order]), np.sin(x[order]), atol=1e-12
        )


def test_maclaurin_is_exact_for_a_peak_that_dies_out(x):
    f, g = peak("gaussian", "even", x, 10, 6)
    np.testing.assert_allclose(maclaurin(f), g, atol=1e-12)
    np.testing.assert_allclose(f @ kernel_matrix("maclaurin", Axis(x)), g, atol=1e-12)


def test_haar_is_the_sum_of_each_wavelets_exact_transform():
    n, expected = 32, np.zeros(32)
    f, x = np.random.default_rng(0).normal(size=n), np.arange(n)

    def step(start, stop):
        return np.log(np.abs((x - start + 0.5) / (x - stop + 0.5))) / np.pi

    for size in (32, 16, 8, 4, 2):
        for a in range(0, n, size):
            b, c = a + size // 2, a + size
            expected += (f[a:b].sum() - f[b:c].sum()) / size * (step(a, b) - step(b, c))
    np.testing.assert_allclose(haar(f), expected, atol=1e-12)


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("n", [400, 401, 997])
def test_every_baseline_is_unshifted_and_treats_rows_alike(name, n):
    f, g = peak("gaussian", "even", np.arange(n), n // 2, 8)
    result = BASELINES[name](np.array([[f, 2 * f]]))
    assert result.shape == (1, 2, n)
    np.testing.assert_allclose(result[0, 1], 2 * BASELINES[name](f), atol=1e-12)
    # A shift of one point would cost 0.1 at the centre.
    assert np.abs(result[0, 0] - g)[n // 2 - 20 : n // 2 + 20].max() < 0.03


def test_bad_input():
    with pytest.raises(InputError, match=r"\(50, 1\)"):
        dht(np.ones((50, 1)))
    with pytest.raises(InputError, match="NaN at point 1"):
        dht([0, np.nan, 1])
    with pytest.warns(DataWarning, match="spectrum 1 has an infinity at point 2"):
        g = dht([[0, 1, 0], [0, 0, np.inf]])
    assert np.isfinite(g[0]).all()
    assert np.isnan(g[1]).all()


@pytest.mark.parametrize(
    "x",
    [
        np.arange(200.0),
        np.geomspace(100, 300, 200),
        np.arange(200) + np.random.default_rng(0).uniform(-0.3, 0.3, 200),
        np.r_[0:100, 100:300:2],
        np.sort(np.r_[0:120, 90.001 + 1.03 * np.arange(80)]),
    ],
    ids=["even", "curved", "jittered", "stitched", "overlapping"],
)
def test_the_maclaurin_sum_transforms_a_band_on_any_axis_and_adds_no_noise(x):
    axis = Axis(x)
    centres = x[0] + axis.span * np.linspace(0.3, 0.7, 20)
    f, g = peak("gaussian", "even", x, centres, 4 * axis.coarse_step)
    transform = maclaurin_sum(axis)
    assert np.abs(transform.apply(f) - g).max() < 3e-4
    assert transform.noise_gain < 1.01
    np.testing.assert_allclose(transform.transposed().matrix, transform.matrix.T, atol=1e-12)
