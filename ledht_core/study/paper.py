"""The experiments of Camp (2022), arXiv:2204.00666, at their full size."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import ClassVar, NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.classical import BASELINES, Transform
from ..base.lineshapes import peak
from ..base.threads import in_blocks
from ..base.validation import Array
from ..datasets.glycerol import SHIFTS, WINDOWS, at_shifts, glycerol
from ..datasets.synthetic import TestSet
from ..library.estimator import LeDHT
from ..matrix.random_peaks import random_places
from ..matrix.recipe import Recipe
from ..matrix.training.dense import fold
from .scores import Scores, mse

X = np.arange(-200.0, 201)
#: The height of every peak, and the width and outer centre of the one in the paper's examples.
AMPLITUDE = 2
EXAMPLE_WIDTH = 20
EDGE = 160
MATRIX = "LeDHT matrix"
METHODS = ("DHT", "DHT-Pad", MATRIX)
#: Spectra are scored so many to a step, and so many to a thread at a time.
CHUNK = 2500
_BLOCK = 125
#: A result matches the paper's within this factor of an error, this many points of a percentage,
#: or this many radians.
_SAME_ERROR = 2
_SAME_WINS = 0.5
_SAME_PHASE = 0.01


class Compared(NamedTuple):
    """One published figure beside ours."""

    quantity: str
    published: str
    ours: str
    matches: bool


@dataclass(eq=False)
class Experiment:
    """One figure of the paper: its settings, its published results, and ours as they come in."""

    name: str
    part: str
    count: int
    wins: float
    #: Errors of the three methods on the example peak, at the centre and near the edge.
    errors: dict[int, tuple[float, float, float]] = field(default_factory=dict)
    lineshape: str = "gaussian"
    width: tuple[float, float] = (4, 80)
    #: For spectra of many peaks: decades by which the median error is below each baseline's.
    orders: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.centres: Array = np.empty(0)
        self.widths: Array = np.empty(0)
        self.scores = Scores({name: np.empty(0) for name in METHODS})

    @cached_property
    def model(self) -> LeDHT:
        """The paper's matrix for this input."""
        return LeDHT(Recipe.paper().replace(part=self.part), X).fit()

    @property
    def transforms(self) -> dict[str, Transform]:
        """The three methods."""
        return {name: BASELINES.get(name, self.model._learned()) for name in METHODS}

    @property
    def steps(self) -> int:
        """How many times `run` yields."""
        return math.ceil(self.count / CHUNK)

    def example(self, centre: float) -> tuple[Array, Array]:
        """Return the example peak and its transform."""
        f, g = peak(self.lineshape, self.part, X, centre, EXAMPLE_WIDTH)
        return AMPLITUDE * f, AMPLITUDE * g

    def run(self) -> Iterator[None]:
        """Score the test set, a chunk at a time."""
        region = Recipe(lineshape=self.lineshape, width=self.width)
        rng = np.random.default_rng(0)
        places = random_places(region, Axis(X), self.count, rng, logarithmic=False)
        self.centres = places.centres
        self.widths = places.widths

        errors: list[Array] = []
        for start in range(0, self.count, CHUNK):
            count = min(CHUNK, self.count - start)
            if self.errors:
                errors += in_blocks(partial(self._errors_on_peaks, start), count, _BLOCK)
            else:
                f, g = TestSet(part=self.part, count=count, seed=start).draw(X)
                errors.append(self._errors_on(f, g))
            if start + count == self.count:
                self.scores = Scores(dict(zip(METHODS, np.vstack(errors).T, strict=True)))
            yield None

    @cached_property
    def _folded(self) -> tuple[Array, Array]:
        """The methods' matrices side by side: from even to odd, and from odd to even.

        All three are linear and do nothing else. For so many short spectra, two products of half
        the size beat the FFT.
        """
        even, odd = fold(np.eye(len(X)))
        transforms = self.transforms.values()
        to_odd = np.hstack([transform(even.T) @ odd for transform in transforms])
        to_even = np.hstack([transform(odd.T) @ even for transform in transforms])
        return to_odd, to_even

    def _errors_on(self, f: Array, g: Array) -> Array:
        """Return the mean squared errors, with a row for each spectrum and a column by method."""
        g_even, g_odd = fold(g)
        squares = np.zeros((len(f), len(METHODS)))
        for half, matrix, truth in zip(fold(f), self._folded, (g_odd, g_even), strict=True):
            found = (half @ matrix).reshape(len(f), len(METHODS), -1)
            squares += truth.shape[1] * mse(found, truth[:, None])
        return squares / len(X)

    def _errors_on_peaks(self, start: int, rows: slice) -> Array:
        centres = self.centres[start:][rows]
        widths = self.widths[start:][rows]
        f, g = peak(self.lineshape, self.part, X, centres, widths)
        return AMPLITUDE**2 * self._errors_on(f, g)

    def comparison(self) -> list[Compared]:
        """Return each published figure beside ours."""
        rows = []
        for centre, published in self.errors.items():
            f, g = self.example(centre)
            for name, theirs in zip(METHODS, published, strict=True):
                ours = float(mse(self.transforms[name](f), g))
                # Only the matrix can be bettered. A baseline that differs is another baseline.
                least = 0 if name == MATRIX else theirs / _SAME_ERROR
                matches = least <= ours <= _SAME_ERROR * theirs
                quantity = f"{name} error, centre {centre}"
                rows.append(Compared(quantity, f"{theirs:.2e}", f"{ours:.2e}", matches))
        for name, theirs in self.orders.items():
            ours = math.log10(self.scores.median(name) / self.scores.median(MATRIX))
            matches = ours >= theirs - math.log10(_SAME_ERROR)
            quantity = f"Decades below {name}'s median"
            rows.append(Compared(quantity, f"{theirs:g}", f"{ours:.1f}", matches))
        wins = 100 * self.scores.wins(MATRIX)
        matches = abs(wins - self.wins) <= _SAME_WINS
        rows.append(Compared(f"Wins of {self.count:,}", f"{self.wins:g}%", f"{wins:.2f}%", matches))
        return rows


class Measurement:
    """Fig. 4: the glycerol spectrum, cut to 23 windows, with a matrix trained for each."""

    name = "Fig. 4"
    steps = len(WINDOWS)
    #: The published mean and standard deviation of the phase at 3400 cm⁻¹.
    published: ClassVar = {"DHT": (0.50, 0.12), "DHT-Pad": (0.80, 0.04), MATRIX: (0.83, 0.01)}
    #: The paper's text gives a noise of 1e-3, and the code that drew its figure uses this.
    recipe = Recipe.paper().replace(width=(3, 50), noise=1e-2, amplitude=1)

    def __init__(self) -> None:
        self.results: dict[str, list[dict[str, Array]]] = {name: [] for name in METHODS}

    def run(self) -> Iterator[None]:
        """Retrieve each window by each method."""
        measured = glycerol()
        for results in self.results.values():
            results.clear()
        for window in WINDOWS:
            for name, results in self.results.items():
                method = self.recipe if name == MATRIX else name
                results.append(measured.retrieve(measured.sample, window, method, even=True))
            yield None

    def values(self, method: str, quantity: str = "phase") -> Array:
        """Return a row for each window, and a column for each of `SHIFTS`."""
        return np.vstack([at_shifts(result, quantity) for result in self.results[method]])

    def comparison(self) -> list[Compared]:
        """Return each published phase beside ours."""
        rows = []
        for name, theirs in self.published.items():
            phases = self.values(name)[:, -1]
            ours = (phases.mean(), phases.std(ddof=1))
            rows.append(
                Compared(
                    quantity=f"{name} phase at {SHIFTS[-1]} cm⁻¹",
                    published="{:.2f} ± {:.2f}".format(*theirs),
                    ours="{:.3f} ± {:.3f}".format(*ours),
                    matches=np.allclose(ours, theirs, rtol=0, atol=_SAME_PHASE),
                )
            )
        return rows


def experiments() -> dict[str, Experiment]:
    """Return the five experiments, not yet run, with the paper's figures."""
    listed = [
        Experiment(
            "Fig. 2",
            part="odd",
            count=300_000,
            wins=99.99,
            errors={0: (6.98e-2, 1.28e-3, 1.45e-9), EDGE: (1.01e-1, 4.81e-2, 8.67e-5)},
        ),
        Experiment(
            "Fig. S1",
            part="even",
            count=300_000,
            wins=98.74,
            errors={0: (7.29e-3, 7.22e-5, 2.71e-7), EDGE: (7.62e-2, 9.88e-3, 4.36e-5)},
        ),
        Experiment(
            "Fig. S3",
            part="odd",
            count=300_000,
            wins=100,
            errors={0: (9.66e-2, 1.98e-3, 3.77e-5), EDGE: (1.06e-1, 1.47e-2, 2.33e-4)},
            lineshape="lorentzian",
            width=(15, 93),
        ),
        Experiment("Fig. 3", part="odd", count=30_000, wins=100, orders={"DHT": 4.5, "DHT-Pad": 3}),
        Experiment("Fig. S2", part="even", count=30_000, wins=99.57),
    ]
    return {experiment.name: experiment for experiment in listed}


def timings(experiment: Experiment, count: int = 5000) -> dict[str, float]:
    """Return each method's microseconds for one spectrum, as the best of three runs."""
    f = np.random.default_rng(0).normal(size=(count, len(X)))
    best = {}
    for name, transform in experiment.transforms.items():
        times = []
        for _ in range(3):
            start = time.perf_counter()
            transform(f)
            times.append(time.perf_counter() - start)
        best[name] = 1e6 * min(times) / count
    return best
