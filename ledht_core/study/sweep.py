"""Sweeping recipe settings against a test set."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.validation import Array, InputError
from ..library.estimator import LeDHT
from ..matrix.recipe import Recipe
from .scores import mse


class Trial(NamedTuple):
    """One recipe of a sweep, with its median error and noise gain."""

    changes: dict[str, Any]
    recipe: Recipe
    error: float
    noise_gain: float


def sweep(
    recipe: Recipe, grid: Mapping[str, Sequence[Any]], x: Array, f: Array, truth: Array
) -> Iterator[Trial | None]:
    """Yield a trial for each combination of settings, or None where they leave no peak.

    Besides the recipe's fields, "narrowest" and "widest" name the two bounds of its width.
    """
    # Noise and offset vary fastest, because changing them reuses the training set.
    names = sorted(grid, key=lambda name: name in ("noise", "offset"))
    for values in itertools.product(*(grid[name] for name in names)):
        changes = dict(zip(names, values, strict=True))
        fields, (low, high) = dict(changes), recipe.width or (None, None)
        width = fields.pop("narrowest", low), fields.pop("widest", high)
        try:
            model = LeDHT(recipe.replace(width=width, **fields), x).fit()
        except InputError:
            yield None
        else:
            error = float(np.median(mse(model._learned()(f), truth)))
            yield Trial(changes, model.recipe_, error, model.noise_gain_)


def front(trials: Sequence[Trial]) -> list[Trial]:
    """Return the trials that no other beats on both error and noise gain, by rising gain."""
    best: list[Trial] = []
    for trial in sorted(trials, key=lambda t: (t.noise_gain, t.error)):
        if not best or trial.error < best[-1].error:
            best.append(trial)
    return best
