"""The least-squares problem that every form of the matrix comes down to.

The noise goes to the target through a classical transform D. So what is learned is the
correction C = H − D, from the targets t = g − f D, in which the noise has a target of zero:

    C = (E[fᵀf] + σ² I + σ₀² 1ᵀ1)⁻¹ (E[fᵀt] − σ₀² 1ᵀ1 D)
"""

import math
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from ..recipe import Recipe
from .moments import NOISE_FLOOR, Moments, relative_noise

#: In a variance, a finite offset counts as at most this many peak heights. A larger one would
#: only magnify the rounding of a leak that is all but zero.
_LARGEST_OFFSET = 1e6


class Problem(NamedTuple):
    """Inputs f and targets t, both in orthonormal coordinates, so that white noise stays white."""

    moments: Moments
    #: A constant spectrum of height 1 as an input, and the target that would cancel it.
    ones: Array
    ones_target: Array

    def solve(self, recipe: Recipe) -> Array:
        """Return the map from inputs to targets, with the noise and the offset averaged exactly."""
        power, basis, cross, _ = self.moments
        inverse = 1 / (power + relative_noise(recipe) ** 2)
        weights = inverse[:, None] * cross
        offset = recipe.offset / recipe.amplitude
        if offset > NOISE_FLOOR and self.ones.any():
            # The offset is one more row. Sherman–Morrison adds it, even with an infinite weight.
            constant = self.ones @ basis
            direction = inverse * constant
            miss = constant @ weights - self.ones_target
            weights -= np.outer(direction, miss / (offset**-2 + constant @ direction))
        return basis @ weights

    def leak(self, recipe: Recipe, solution: Array) -> Array:
        """Return the error that an offset of one standard deviation causes."""
        if math.isinf(recipe.offset):
            return np.zeros_like(self.ones_target)
        offset = min(recipe.offset / recipe.amplitude, _LARGEST_OFFSET)
        return offset * (self.ones @ solution - self.ones_target)

    def error_covariance(self, recipe: Recipe, solution: Array) -> Array:
        """Return E[eᵀe] for the errors e = f · solution − t, with the noise and the offset."""
        power, basis, cross, target = self.moments
        weights = basis.T @ solution
        variance = power + relative_noise(recipe) ** 2
        change = weights.T @ (variance[:, None] * weights - 2 * cross)
        leak = self.leak(recipe, solution)
        return target + (change + change.T) / 2 + np.outer(leak, leak)
