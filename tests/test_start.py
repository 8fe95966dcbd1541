"""The Start page shows what the library computes, and its remarks are true."""

import warnings

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from ledht_core import kramers_kronig
from ledht_core.app.plots.scene import error_bars, verdict
from ledht_core.app.state.showcase import CASES, POINTS, PRESET, Frame, frame
from ledht_core.datasets.families import is_unseen
from ledht_core.widgets import Dashboard


def leads(case, method):
    """Return the edges of a drag, and the padded FFT's error over a method's at each."""
    edges = np.arange(*case.edges, 40)
    frames = [frame(case, edge) for edge in edges]
    return edges, np.array([f.error(f.padded) / f.error(getattr(f, method)) for f in frames])


@pytest.mark.parametrize("name", CASES)
def test_start_shows_what_the_library_computes(name):
    board, case = Dashboard(), CASES[name]
    for edge in (*case.edges, case.edge):
        board.start.wanted = {"name": name, "edge": edge}
        x, n, k = case.measured().between(case.low, edge)
        with warnings.catch_warnings(action="ignore"):
            network, padded = (
                np.std(kramers_kronig(k, x, method=m) - n) for m in (None, "dht-pad")
            )
            even = np.linspace(x[0], x[-1], POINTS)
            resampled = kramers_kronig(CubicSpline(x, k)(even), even, method=PRESET)
        matrix = np.std(CubicSpline(even, resampled)(x) - n)
        for error in (network, padded, matrix):
            assert f"{error:.4f}" in board.start.drawing["score"]
    assert (network > padded) == (matrix > padded) == ("lose" in name)
    assert is_unseen(case.material)


@pytest.mark.parametrize("name", ["Ethanol", "Methanol"])
def test_the_remark_on_the_broad_band_is_true(name):
    assert np.median(leads(CASES[name], "network")[1]) == pytest.approx(2, rel=0.15)
    edges, matrix = leads(CASES[name], "matrix")
    assert matrix[(edges >= 3360) & (edges <= 3560)].min() > 3
    assert matrix[(edges >= 3040) & (edges <= 3200)].max() < 1


def test_the_remark_on_the_fingerprint_region_is_true():
    case = CASES["Where they lose"]
    assert np.median(leads(case, "matrix")[1]) < 1 < np.median(leads(case, "network")[1])


@pytest.mark.parametrize(
    ("errors", "words", "comparison"),
    [
        ((1, 0.5, 0.1), "the network is closest", "10× lower"),
        ((1, 0.2, 0.21), "the matrix and network are closest", "4.8× lower"),
        ((1, 3, 2), "the padded FFT is closest", "3× higher"),
        ((1, 1.1, 1.05), "all three are about equal", "<span>about equal"),
    ],
)
def test_the_verdict_names_whichever_method_is_closest(errors, words, comparison):
    case = CASES["Ethanol"]
    window = case.measured()
    made = Frame(window, *(window.n + size * window.k for size in errors), None)
    assert words in verdict(made)
    assert comparison in error_bars(case, made)
