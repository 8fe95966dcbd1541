"""A trained transform on its sorted axis: what the estimator holds and a model file stores."""

from typing import Any, NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.validation import Array, InputError
from .diagnostics import check_fit
from .operators import Operator
from .recipe import Recipe
from .uncertainty import Anchors, ErrorModel, posterior

#: Above this noise gain, rounding to float32 could cost more than 1e-4 of the peak height.
FLOAT32_GAIN = 800


class LearnedMatrix(NamedTuple):
    """A recipe's matrix on an axis, with its errors."""

    recipe: Recipe
    axis: Axis
    operator: Operator
    errors: ErrorModel

    def apply(
        self, f: Array, anchors: Anchors | None, return_std: bool, dtype: Any = np.float64
    ) -> tuple[Array, ...]:
        """Return (g,) or (g, std) for the rows of `f`. A row that is not finite becomes NaN."""
        with np.errstate(invalid="ignore", over="ignore"):
            g = self.operator.apply(f, dtype)
        # NaN or an infinity anywhere in a spectrum reaches every point of its transform.
        good = np.isfinite(g[:, 0]) & np.isfinite(g[:, -1])
        g[~good] = np.nan
        if anchors is None and not return_std:
            return (g,)
        std = np.full_like(g, np.nan)
        size = max(1, 2**20 // (f.shape[1] * (len(anchors.weights) + 1 if anchors else 1)))
        indices = np.flatnonzero(good)
        for start in range(0, len(indices), size):
            rows = indices[start : start + size]
            g[rows], std[rows] = posterior(
                self.errors,
                self.axis,
                f[rows].astype(float),
                g[rows],
                anchors and anchors._replace(values=anchors.values[rows]),
                self.recipe,
            )
        return (g, std) if return_std else (g,)

    def check(self, f: Array) -> list[str]:
        """Return warnings if the finite rows `f` do not suit this matrix."""
        return check_fit(self.recipe, self.axis, self.errors, self.operator.noise_gain, f)

    def check_dtype(self, dtype: Any) -> Any:
        """Return `dtype`, if this matrix can be applied in it."""
        if dtype not in (np.float32, np.float64, float, "float32", "float64"):
            raise InputError(f"dtype must be float32 or float64; got {dtype!r}.")
        if np.dtype(dtype) == np.float32 and self.operator.noise_gain > FLOAT32_GAIN:
            raise InputError(
                f"float32 needs a noise gain of {FLOAT32_GAIN} or less, and this matrix has "
                f"{self.operator.noise_gain:.2g}. Use float64, or train with more noise."
            )
        return np.dtype(dtype)
