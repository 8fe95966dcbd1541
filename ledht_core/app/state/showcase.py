"""The Start page's cases: measured k, cut by a window edge that moves, and the n found from it."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...base.spectra import Spectra
from ...base.transform import Beyond
from ...base.validation import Array
from ...datasets.measured import Constants, material
from ...library.estimator import LeDHT
from ...pipeline import Request, Result, run

#: About this many points of the measurement are used, which is all that a screen can show.
POINTS = 300
#: The matrix's recipe: the preset that is meant for k.
PRESET = "absorption"


class Case(NamedTuple):
    """A stretch of a material's spectrum, in cm⁻¹. The window runs from `low` to the edge."""

    material: str
    low: float
    high: float
    #: The edge's range, and its place at first.
    edges: tuple[float, float]
    edge: float
    remark: str = ""

    def measured(self) -> Constants:
        """Return the whole stretch."""
        whole = material(self.material).between(self.low, self.high)
        stride = max(1, round(len(whole.x) / POINTS))
        return whole.take(slice(None, None, stride))


_PAST_THE_TOP = (
    "Over the whole drag, the network is typically about twice as close as the padded FFT. "
    "The matrix does well past the top of the broad band, and loses before that band begins."
)
_FINGERPRINT = (
    "This is ethanol's fingerprint region. The network beats the padded FFT at most edges, but "
    "not at this one. The matrix expects no band outside the window, and mostly loses."
)
#: The network has seen no alcohol. A test holds the remarks to the numbers.
CASES = {
    "Ethanol": Case("ethanol", 2600, 3800, (2880, 3700), 3480, _PAST_THE_TOP),
    "Methanol": Case("methanol", 2600, 3800, (2880, 3700), 3350, _PAST_THE_TOP),
    "Where they lose": Case("ethanol", 800, 1600, (1000, 1550), 1240, _FINGERPRINT),
}


class Frame(NamedTuple):
    """Each method's n in a window, moved to the measured mean, since no window fixes a constant."""

    window: Constants
    padded: Array
    matrix: Array
    network: Array
    #: The network's guess at k outside the window.
    beyond: Beyond | None

    def error(self, n: Array) -> float:
        """Return the root-mean-square error of one of its results."""
        return float(np.std(n - self.window.n))


def _run(x: Array, k: Array, method: LeDHT | str | None) -> Result:
    return run(Spectra(x, k[None], ["k"], "Wavenumber", "cm-1"), Request(kind="k", method=method))


@cache
def _matrix() -> LeDHT:
    """Return a matrix that has no axis, and so serves any window of `POINTS` even steps."""
    return LeDHT(PRESET).fit(np.zeros(POINTS))


def _by_matrix(window: Constants) -> Array:
    """Return n from the one matrix. Resampling the window is far quicker than training anew."""
    x = np.linspace(window.x[0], window.x[-1], POINTS)
    k = CubicSpline(window.x, window.k)(x)
    n = _run(x, k, _matrix()).arrays["n"][0]
    return CubicSpline(x, n)(window.x)


@lru_cache(maxsize=512)
def frame(case: Case, edge: float) -> Frame:
    """Return what the padded FFT, the matrix and the network find when k ends at `edge`."""
    window = case.measured().between(case.low, edge)
    padded = _run(window.x, window.k, "dht-pad")
    default = _run(window.x, window.k, None)

    def levelled(n: Array) -> Array:
        return n + np.mean(window.n - n)

    return Frame(
        window,
        padded=levelled(padded.arrays["n"][0]),
        matrix=levelled(_by_matrix(window)),
        network=levelled(default.arrays["n"][0]),
        beyond=default.plan.kind.beyond(window.k[None], default.plan.transform),
    )
