"""The dashboard's state without its widgets: recent models, and the test set that they face."""

import time
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.classical import BASELINES, Transform
from ...base.validation import Array
from ...datasets.synthetic import TestSet
from ...library.estimator import LeDHT
from ...matrix.recipe import Recipe, is_causal, rescaled
from ...study.scores import Scores, mse, score


class Design(NamedTuple):
    """A recipe in points from the middle of any window, with the estimator's other parameters."""

    recipe: Recipe
    settings: tuple[tuple[str, Any], ...] = ()

    def recipe_on(self, axis: Axis) -> Recipe:
        """Return the recipe in the units of an axis."""
        return rescaled(self.recipe, axis.step, (axis.x[0] + axis.x[-1]) / 2)


def centred(n: int) -> Array:
    """Return `n` points one apart, about zero."""
    return np.arange(n) - (n - 1) / 2


def trial_axis(n: int, causal: bool) -> Array:
    """Return the axis of a test set. Causal lineshapes need positive frequencies."""
    return np.arange(1.0, n + 1) if causal else centred(n)


def baselines(test: TestSet, x: Array) -> dict[str, Transform]:
    """Return the classical transforms, with the window's mirror term if the truth has one."""
    if not is_causal(test.region()):
        return dict(BASELINES)
    mirror = (1 if test.part == "odd" else -1) / np.pi / (x + x[:, None])
    return {name: partial(_mirrored, t, mirror) for name, t in BASELINES.items()}


def _mirrored(transform: Transform, mirror: Array, f: Array) -> Array:
    return transform(f) + f @ mirror


def fitted(design: Design, positions: Array) -> tuple[LeDHT, float]:
    """Return the design's model on an axis, and the seconds that it took to train."""
    return _fitted(design, np.asarray(positions, float).tobytes())


@lru_cache(maxsize=3)
def _fitted(design: Design, positions: bytes) -> tuple[LeDHT, float]:
    x, start = np.frombuffer(positions), time.perf_counter()
    model = LeDHT(design.recipe_on(Axis(x)), x, **dict(design.settings)).fit()
    return model, time.perf_counter() - start


@lru_cache(maxsize=2)
def drawn(test: TestSet, n: int, causal: bool) -> tuple[Array, Array, Scores]:
    """Return a test set's spectra and transforms, and the baselines' scores on it."""
    f, g = test.draw(x := trial_axis(n, causal))
    return f, g, score(baselines(test, x), f, g)


def scored(models: dict[str, LeDHT], test: TestSet, n: int, causal: bool) -> Scores:
    """Return the models' scores beside the baselines'."""
    f, g, classical = drawn(test, n, causal)
    return Scores(
        {name: mse(m._learned()(f), g) for name, m in models.items()} | dict(classical.errors)
    )
