"""A matrix learned from a recipe, and the cache that spares training it twice."""

from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, Self

import numpy as np
from cachetools import LRUCache, cached

from ..base.anchors import Anchors, meet
from ..base.axis import Axis
from ..base.transform import Applied, Transform
from ..base.validation import Array, InputError
from . import training
from .diagnostics import check_fit
from .operators import Operator
from .recipe import Recipe, is_causal, rescaled
from .uncertainty import SCALE_PROBES, ErrorModel, edge_activity, error_sources, unseen

#: Above this noise gain, rounding to float32 could cost more than 1e-4 of the peak height.
FLOAT32_GAIN = 800
#: The cache holds at most this many matrices, and at most this many bytes.
CACHED, CACHED_BYTES = 16, 256 * 2**20


@dataclass(frozen=True, eq=False)
class LearnedMatrix(Transform):
    """A recipe's matrix on an axis, with its errors. A model file stores one."""

    recipe: Recipe
    axis: Axis
    operator: Operator
    errors: ErrorModel
    #: Why the recipe was chosen, if it was chosen from spectra.
    reasons: tuple[str, ...] = ()
    #: Whether it was trained with no axis, and so serves any even one of its length.
    in_points: bool = False
    #: Scales the part of the error bars that allows for bands outside the window.
    unseen: float = 1.0

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        if np.dtype(dtype) == np.float32 and self.operator.noise_gain > FLOAT32_GAIN:
            raise InputError(
                f"float32 needs a noise gain of {FLOAT32_GAIN} or less, and this matrix has "
                f"{self.operator.noise_gain:.2g}. Use float64, or train with more noise."
            )
        with np.errstate(invalid="ignore", over="ignore"):
            g = self.operator.apply(f, dtype)
        # NaN or an infinity anywhere in a spectrum reaches every point of its transform.
        good = np.isfinite(g[:, 0]) & np.isfinite(g[:, -1])
        g[~good] = np.nan
        if anchors is None and not std:
            return Applied(g)
        bars, contradicted = np.full_like(g, np.nan), 0
        size = max(1, 2**20 // (f.shape[1] * (len(anchors.weights) + 1 if anchors else 1)))
        indices = np.flatnonzero(good)
        for start in range(0, len(indices), size):
            rows = indices[start : start + size]
            some = f[rows].astype(float)
            sizes = self.sizes(some, anchors is not None)
            errors = error_sources(self.errors, self.axis, some, self.recipe, sizes)
            g[rows], bars[rows], count = meet(g[rows], *errors, anchors and anchors.take(rows))
            contradicted += count
        return Applied(g, bars if std else None, contradicted)

    def sizes(self, f: Array, anchored: bool) -> Array:
        """Return the size of each row's error: its own, and that from bands below and above."""
        near = edge_activity(self.errors.probes[:SCALE_PROBES], f)
        return np.vstack([near, self.unseen * unseen(f, self.recipe, anchored=anchored)])

    def check(self, f: Array) -> list[str]:
        """Return warnings if the finite rows `f` do not suit this matrix."""
        return check_fit(self.recipe, self.axis, self.errors, self.operator.noise_gain, f)

    def on(self, axis: Axis) -> Self:
        """Return this matrix for `axis`, or say why it does not suit it."""
        if self.in_points and axis.uniform and axis.n == self.axis.n and axis != self.axis:
            recipe = rescaled(self.recipe, axis.step, axis.x[0])
            return replace(self, recipe=recipe, axis=axis, in_points=False)
        return super().on(axis)

    def describe(self) -> dict[str, Any]:
        """Return its name and its recipe."""
        return {"name": "LeDHT matrix", "recipe": dict(vars(self.recipe))}

    @property
    def part(self) -> str:
        """The part of a response that it was trained on."""
        return self.recipe.part

    @property
    def causal(self) -> bool:
        """Whether the transform includes the signal's mirror image at negative frequency."""
        return is_causal(self.recipe)

    @property
    def has_axis(self) -> bool:
        """Whether `axis` holds positions, as against the numbers of the points."""
        return not self.in_points


def learn(
    recipe: Recipe, axis: Axis, form: str = "auto", reasons: tuple[str, ...] = ()
) -> LearnedMatrix:
    """Return the recipe's matrix on an axis. A recent one is not trained again."""
    operator, errors = _train(recipe, axis, form)
    return LearnedMatrix(recipe, axis, operator, errors, reasons)


def _weight(trained: tuple[Operator, ErrorModel]) -> int:
    arrays = [*vars(trained[0]).values(), *trained[1]]
    # An operator keeps about half as much again, once it has been applied.
    size = 3 * sum(getattr(array, "nbytes", 0) for array in arrays) // 2
    return max(size, CACHED_BYTES // CACHED)


@cached(LRUCache(CACHED_BYTES, _weight), lock=Lock())
def _train(recipe: Recipe, axis: Axis, form: str) -> tuple[Operator, ErrorModel]:
    if is_causal(recipe):
        from .training.causal import train  # noqa: PLC0415 (slow to import)

        return train(recipe, axis, form)
    return training.train(recipe, axis, form)
