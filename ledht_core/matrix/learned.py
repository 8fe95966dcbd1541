"""A matrix learned from a recipe, and the cache that spares training it twice."""

from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, Self

import numpy as np
from cachetools import LRUCache, cached

from ..base.anchors import Anchors, contradiction, krige
from ..base.axis import ROUNDING, Axis
from ..base.findings import Flag
from ..base.transform import Applied, Transform
from ..base.validation import Array, InputError
from . import diagnostics, training
from .operators import Operator
from .own_materials.examples import OwnMaterials
from .recipe import Recipe, is_causal, rescaled, to_mapping
from .uncertainty import SCALE_PROBES, ErrorModel, Sizes, edge_activity, error_sources, unseen

#: Above this noise gain, rounding to float32 could cost more than 1e-4 of the peak height.
FLOAT32_GAIN = 800
#: The cache holds at most this many matrices, and at most this many bytes.
CACHED = 16
CACHED_BYTES = 256 * 2**20
#: Error bars are computed for about this many values at a time.
_BLOCK_VALUES = 2**20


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
    #: The unit of the axis, if the spectra that it was fitted to stated one.
    unit: str | None = None
    #: What it learned from besides the recipe, if anything.
    materials: OwnMaterials | None = None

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

        bars = np.full_like(g, np.nan)
        contradicted = np.zeros(len(f), bool)
        values_per_row = f.shape[1] * (1 + len(anchors.weights) if anchors else 1)
        block = max(1, _BLOCK_VALUES // values_per_row)
        indices = np.flatnonzero(good)
        for start in range(0, len(indices), block):
            rows = indices[start : start + block]
            some = f[rows].astype(float)
            sizes = self.sizes(some, anchored=anchors is not None)
            smooth, white = error_sources(self.errors, self.axis, some, self.recipe, sizes)
            known = anchors.take(rows) if anchors else None
            g[rows], bars[rows], contradicted[rows] = krige(g[rows], smooth, white, known)
        return Applied(g, bars if std else None, flags=[contradiction(contradicted)])

    def sizes(self, f: Array, anchored: bool) -> Sizes:
        """Return the size of each row's errors."""
        below, above = self.unseen * unseen(f, self.recipe, anchored=anchored)
        return Sizes(edge_activity(self.errors.probes[:SCALE_PROBES], f), below, above)

    def check(self, f: Array) -> list[Flag]:
        """Flag the rows of `f` that do not suit this matrix, each under its likeliest cause."""
        with np.errstate(invalid="ignore", over="ignore"):
            height = diagnostics.heights(f)
            noisy = diagnostics.too_noisy(self.recipe, self.operator.noise_gain, f, height)
            return diagnostics.first_causes([noisy, *self._strange(f, height)])

    def _strange(self, f: Array, height: Array) -> list[Flag]:
        """Flag the rows that are unlike what it was trained on."""
        return [
            diagnostics.too_narrow(self.recipe, self.axis, f, height),
            diagnostics.unlike_training(self.recipe, self.errors.probes, f, height),
        ]

    def on(self, axis: Axis) -> Self:
        """Return this matrix for `axis`, or say why it does not suit it."""
        if self.in_points and axis.uniform and axis.n == self.axis.n and axis != self.axis:
            # Stretching an axis changes nothing. Shifting it moves a causal band's mirror image.
            starts_at_zero = abs(axis.x[0]) < ROUNDING * axis.step
            if starts_at_zero or not self.causal:
                recipe = rescaled(self.recipe, axis.step, axis.x[0])
                return replace(self, recipe=recipe, axis=axis, in_points=False)
        return super().on(axis)

    def describe(self) -> dict[str, Any]:
        """Return its name, its recipe, and the names of any examples that it learned from."""
        description: dict[str, Any] = {"name": "LeDHT matrix", "recipe": to_mapping(self.recipe)}
        if self.materials:
            description["examples"] = list(self.materials.left_out.names)
        return description

    def mirror_outside(self, f: Array) -> Array | float:
        """Return the negative-frequency term of the outside bands that examples imply."""
        if self.materials is None:
            return 0.0
        return f @ self.materials.mirror_left @ self.materials.mirror_right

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


def _cached_size(trained: tuple[Operator, ErrorModel]) -> int:
    """Return the bytes that a matrix counts for: at least an even share of the cache."""
    operator, errors = trained
    size = operator.nbytes + sum(array.nbytes for array in errors)
    return max(size, CACHED_BYTES // CACHED)


@cached(LRUCache(CACHED_BYTES, _cached_size), lock=Lock())
def _train(recipe: Recipe, axis: Axis, form: str) -> tuple[Operator, ErrorModel]:
    return training.train(recipe, axis, form)
