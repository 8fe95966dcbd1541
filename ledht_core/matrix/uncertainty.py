"""Error bars.

A recipe is a Gaussian-process prior, and the errors that its matrix makes on the training set
are the posterior covariance. That covariance is for one peak of height 1. Here it is scaled to
each spectrum, and widened for what the recipe cannot know.
"""

from typing import NamedTuple

import numpy as np

from ..base.anchors import SmoothErrors
from ..base.axis import Axis
from ..base.noise import estimate_noise
from ..base.validation import Array
from .recipe import Recipe

#: How many of the leading probes set a spectrum's scale.
SCALE_PROBES = 8
#: Error from unseen bands, as a share of the height at which an edge cuts an absorption band.
UNSEEN = 0.15
#: Error from bands that leave no trace in the window, as a share of its range.
DISTANT = 0.01
#: A known baseline says that the spectrum dies away, which leaves this share of `UNSEEN`.
_IF_BASELINE_KNOWN = 0.4
#: Only an absorption has a floor. A spectrum surely has one if its median is within the first
#: share of its range from its lowest point, and has none from the second on.
_FLOOR_BETWEEN = (0.2, 0.4)
#: How far outside those bands are taken to lie, in windows.
_DISTANCES = np.array([[0.1], [0.3], [1.0], [3.0]])


class ErrorModel(NamedTuple):
    """A matrix's errors on its training set: covariance ≈ modesᵀ modes + diag(rest).

    The rows of `probes` read off the independent amounts by which the matrix departs from the
    classical transform. Each has variance 1 on the training set.
    """

    modes: Array
    rest: Array
    probes: Array


class Sizes(NamedTuple):
    """The size of each spectrum's errors: the matrix's own, and from bands below and above."""

    own: Array
    below: Array
    above: Array


def edge_activity(probes: Array, f: Array) -> Array:
    """Return how large each row of `f` is near the edges, in training peaks."""
    amounts = f @ probes.T
    return np.sqrt(np.sum(amounts**2, axis=1) / max(amounts.shape[1], 1))


def unseen(f: Array, recipe: Recipe, *, anchored: bool) -> Array:
    """Return two rows: the size of each spectrum's error from bands below the window, and above.

    A spectrum that stands above its floor at an edge is likely to have more beyond it than any
    recipe was told of.
    """
    floor = f.min(axis=1)
    height = np.ptp(f, axis=1)
    at_edges = f[:, [0, -1]].T - floor
    size = UNSEEN * at_edges
    if recipe.offset == 0:
        size = _IF_BASELINE_KNOWN * size
    if anchored:
        # Anchors remove the large errors, after which bands that show at neither edge matter.
        return np.hypot(size, DISTANT * height)
    middle = (np.median(f, axis=1) - floor) / np.maximum(height, np.finfo(float).tiny)
    return size * np.interp(middle, _FLOOR_BETWEEN, (1, 0))


def error_sources(
    errors: ErrorModel, axis: Axis, f: Array, recipe: Recipe, sizes: Sizes
) -> tuple[list[SmoothErrors], Array]:
    """Return the smooth errors of the transform of each row of `f`, and its white variance."""
    own = sizes.own[:, None] ** 2
    u = (axis.x - axis.x[0]) / axis.span
    smooth = [
        SmoothErrors(own, errors.modes),
        SmoothErrors(sizes.below[:, None] ** 2, _DISTANCES / (_DISTANCES + u)),
        SmoothErrors(sizes.above[:, None] ** 2, _DISTANCES / (_DISTANCES + 1 - u)),
    ]
    white = own * errors.rest
    if not recipe.denoise:
        white = white + estimate_noise(f)[:, None] ** 2
    return smooth, white
