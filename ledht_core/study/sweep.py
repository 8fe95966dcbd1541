"""Sweeping recipe settings against a test set."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.validation import Array, InputError
from ..library.estimator import LeDHT
from ..matrix.recipe import Recipe
from .scores import MEDIAN, WORST_TENTH, mse


class Trial(NamedTuple):
    """One recipe of a sweep, with its errors and its noise gain."""

    changes: dict[str, Any]
    recipe: Recipe
    #: The median squared error.
    error: float
    noise_gain: float
    #: The squared error at which the worst tenth begins.
    worst: float

    def at(self, share: float) -> float:
        """Return the error at the quantile `MEDIAN` or `WORST_TENTH`."""
        return {MEDIAN: self.error, WORST_TENTH: self.worst}[share]


def sweep(
    recipe: Recipe,
    grid: Mapping[str, Sequence[Any]],
    x: Array,
    f: Array,
    truth: Array,
    train: Callable[[Recipe], LeDHT] | None = None,
) -> Iterator[Trial | None]:
    """Yield a trial for each combination of settings, or None where they cannot be trained.

    Besides the recipe's fields, "narrowest" and "widest" name the two bounds of its width.
    `train` makes a recipe's model, if that is not simply `LeDHT(recipe, x).fit()`.

    >>> from ledht_core import Recipe
    >>> from ledht_core.datasets.synthetic import TestSet
    >>> x = range(101)
    >>> f, g = TestSet(width=(3, 8), noise=0.01).draw(x)
    >>> quiet, noisy = sweep(Recipe(), {"noise": [1e-6, 1e-2]}, x, f, g)
    >>> noisy.error < quiet.error
    True
    """
    # Noise and offset vary fastest, because changing them reuses the training set.
    names = sorted(grid, key=lambda name: name in ("noise", "offset"))
    for values in itertools.product(*(grid[name] for name in names)):
        changes = dict(zip(names, values, strict=True))
        try:
            changed = _changed(recipe, changes)
            model = train(changed) if train else LeDHT(changed, x).fit()
        except InputError:
            yield None
            continue
        errors = mse(model._learned()(f), truth)
        median, worst = np.quantile(errors, [MEDIAN, WORST_TENTH]).tolist()
        yield Trial(changes, changed, median, model.noise_gain_, worst)


def _changed(recipe: Recipe, changes: Mapping[str, Any]) -> Recipe:
    fields = dict(changes)
    narrowest, widest = recipe.width or (None, None)
    narrowest = fields.pop("narrowest", narrowest)
    widest = fields.pop("widest", widest)
    return recipe.replace(width=(narrowest, widest), **fields)


def front(trials: Sequence[Trial], share: float = MEDIAN) -> list[Trial]:
    """Return the trials that no other beats on both error and noise gain, by rising gain.

    >>> from ledht_core import Recipe
    >>> trials = [Trial({}, Recipe(), e, gain, e) for e, gain in [(1, 9), (2, 3), (4, 5)]]
    >>> [trial.noise_gain for trial in front(trials)]
    [3, 9]
    """
    best: list[Trial] = []
    for trial in sorted(trials, key=lambda t: (t.noise_gain, t.at(share))):
        if not best or trial.at(share) < best[-1].at(share):
            best.append(trial)
    return best
