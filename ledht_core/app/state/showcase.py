"""The Start page's cases: measured k, cut by a window edge that moves, and the n found from it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.spectra import Spectra
from ...base.transform import Beyond
from ...base.validation import Array
from ...datasets.measured import Constants, material
from ...pipeline import Request, run

#: About this many points of the measurement are used, which is all that a screen can show.
POINTS = 300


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
        return whole.take(slice(None, None, max(1, round(len(whole.x) / POINTS))))


_PAST_THE_TOP = (
    "Over the whole drag, LeDHT is typically nearly three times as close. It gains most near the "
    "top of a band, and loses near 3000."
)
#: The materials model has seen no alcohol. A test holds the remarks to the numbers.
CASES = {
    "Ethanol": Case("ethanol", 2600, 3800, (2880, 3700), 3480, _PAST_THE_TOP),
    "Methanol": Case("methanol", 2600, 3800, (2880, 3700), 3350, _PAST_THE_TOP),
    "Where it loses": Case(
        "ethanol",
        800,
        1600,
        (1000, 1550),
        1240,
        "This is ethanol's fingerprint region. LeDHT is closer at most edges, but not at this one.",
    ),
}


class Frame(NamedTuple):
    """Each method's n in a window, moved to the measured mean, since no window fixes a constant."""

    window: Constants
    results: dict[str, Array]
    beyond: Beyond | None

    def error(self, method: str) -> float:
        """Return a method's root-mean-square error."""
        return float(np.std(self.results[method] - self.window.n))


@lru_cache(maxsize=512)
def frame(case: Case, edge: float) -> Frame:
    """Return what the default transform and the padded FFT find when k ends at `edge`."""
    window = case.measured().between(case.low, edge)
    spectra = Spectra(window.x, window.k[None], ["k"], "Wavenumber", "cm-1")
    ours, padded = (run(spectra, Request(kind="k", method=m)) for m in (None, "dht-pad"))
    results = {"DHT-Pad": padded.arrays["n"][0], "LeDHT": ours.arrays["n"][0]}
    return Frame(
        window,
        {name: n + np.mean(window.n - n) for name, n in results.items()},
        ours.plan.kind.beyond(spectra.values, ours.plan.transform),
    )
