"""Seeded sets of synthetic spectra with their true transforms."""

from dataclasses import dataclass

import numpy as np

from ..base.axis import Axis
from ..base.validation import Array, check_bounds, check_count, check_number
from ..matrix.random_peaks import random_peaks
from ..matrix.recipe import Recipe


@dataclass(frozen=True, kw_only=True)
class TestSet:
    """Spectra to score a transform on. The defaults are the paper's multi-peak set (Fig. 3).

    Widths and amplitudes are uniform between their bounds, and centres are uniform over the
    places that `margin` and `reach` allow, as in `Recipe`. With `log_widths`, the widths are
    uniform in their logarithm, as in training. `noise` and `offset` are standard deviations; the
    truth is free of both.

    >>> f, g = TestSet(part="even", noise=1e-3, count=20).draw(range(401))
    >>> f.shape, g.shape
    ((20, 401), (20, 401))
    """

    __test__ = False  # Its name would make pytest collect it.

    lineshape: str | tuple[str, ...] = "gaussian"
    part: str = "odd"
    peaks: tuple[int, int] = (1, 15)
    width: tuple[float, float] = (4, 26)
    log_widths: bool = False
    amplitude: tuple[float, float] = (1, 2)
    margin: float = 0.5
    reach: float = 0.0
    noise: float = 0.0
    offset: float = 0.0
    count: int = 300
    seed: int = 0

    def __post_init__(self) -> None:
        self.region()
        check_bounds("amplitude", self.amplitude)
        check_bounds("peaks", [check_count("peaks", k, 1, 1000) for k in self.peaks])
        check_number("noise", self.noise, 0)
        check_number("offset", self.offset, 0)
        check_count("count", self.count, 1, 1_000_000)
        check_count("seed", self.seed, 0, 2**32)

    def region(self) -> Recipe:
        """Return a recipe with this set's lineshapes, widths and centres."""
        return Recipe(
            lineshape=self.lineshape,
            part=self.part,
            width=self.width,
            margin=self.margin,
            reach=self.reach,
        )

    def draw(self, x: Array) -> tuple[Array, Array]:
        """Return spectra F and their true transforms G at positions `x`, each (count, N)."""
        axis = Axis(x)
        region = self.region()
        rng = np.random.default_rng(self.seed)
        numbers = rng.integers(*self.peaks, size=self.count, endpoint=True)
        f, g = np.zeros((2, self.count, axis.n))
        for k in range(numbers.max()):
            rows = np.flatnonzero(numbers > k)
            one, transform = random_peaks(region, axis, len(rows), rng, logarithmic=self.log_widths)
            height = rng.uniform(*self.amplitude, size=(len(rows), 1))
            f[rows] += height * one
            g[rows] += height * transform
        f += rng.normal(0, self.offset, (self.count, 1))
        if self.noise:
            f += rng.normal(0, self.noise, f.shape)
        return axis.unsort(f), axis.unsort(g)
