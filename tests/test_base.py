"""The noise estimate, the binning and the threads that every method shares."""

import threading
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from ledht_core.base import threads
from ledht_core.base.binning import averaging, interpolation, run_means
from ledht_core.base.noise import estimate_noise, roughness

RNG = np.random.default_rng(0)
X = np.sort(np.r_[0, RNG.random(40), 1])
F = RNG.normal(size=len(X))


@pytest.mark.parametrize("order", [2, 4, 6])
def test_noise_is_found_under_a_band(order):
    band = 1 / (1 + np.linspace(-20, 20, 20_000) ** 2)
    noisy = band + np.random.default_rng(1).normal(0, 1e-3, len(band))
    assert estimate_noise(noisy, order) == pytest.approx(1e-3, rel=0.03)


def test_roughness_is_centred_on_its_place():
    assert roughness(np.eye(30)[11], 4, np.arange(30)).argmax() == 11


def test_interpolation_draws_straight_lines():
    at = np.linspace(0, 1, 77)
    np.testing.assert_allclose(interpolation(X, at) @ F, np.interp(at, X, F), atol=1e-12)


def test_bins_of_any_width_hold_the_mean():
    edges = np.array([0, 1e-4, 0.3, 0.301, 0.9])
    cells = np.linspace(edges[:-1], edges[1:], 20_001)
    expected = np.trapezoid(np.interp(cells, X, F), cells, axis=0) / np.diff(edges)
    np.testing.assert_allclose(F @ averaging(X, edges), expected, atol=1e-5)


def test_runs_of_points():
    assert run_means(np.arange(6.0), np.array([0, 1, 4])).tolist() == [0, 2, 4.5]


@pytest.mark.parametrize(
    ("libraries", "blocks", "threaded"),
    [
        ([(2, "pthreads")], 2, True),
        ([(2, "pthreads"), (1, "disabled")], 2, True),
        ([(2, "pthreads"), (1, "pthreads")], 8, False),
        ([(16, "pthreads")], 2, False),
        ([(16, "pthreads")], 4, True),
        ([], 8, False),
    ],
)
def test_blocks_keep_their_order_and_the_users_limit_on_threads(
    monkeypatch, libraries, blocks, threaded
):
    pools = [{"num_threads": count, "threading_layer": layer} for count, layer in libraries]
    controller = SimpleNamespace(
        select=lambda **_: SimpleNamespace(info=lambda: pools), limit=lambda **_: nullcontext()
    )
    monkeypatch.setattr(threads, "_controller", lambda: controller)
    done = threads.in_blocks(lambda rows: (rows.start, threading.get_ident()), 10 * blocks, 10)
    assert [start for start, _ in done] == list(range(0, 10 * blocks, 10))
    assert {thread != threading.get_ident() for _, thread in done} == {threaded}
