"""Error bars.

A recipe is a Gaussian-process prior, and the errors that its matrix makes on the training set
are the posterior covariance. That covariance is for one peak of height 1. Here it is scaled to
each spectrum, and widened for what the recipe cannot know.
"""

from typing import NamedTuple

import numpy as np

from ..base.anchors import Source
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


def edge_activity(probes: Array, f: Array) -> Array:
    """Return how large each row of `f` is near the edges, in training peaks."""
    amounts = f @ probes.T
    return np.sqrt(np.sum(amounts**2, axis=1) / max(amounts.shape[1], 1))


def unseen(f: Array, recipe: Recipe, *, anchored: bool) -> Array:
    """Return the size of the error from bands below and above the window, for each row.

    A spectrum that stands above its floor at an edge is likely to have more beyond it than any
    recipe was told of.
    """
    low, height = f.min(axis=1), np.ptp(f, axis=1)
    # A known baseline says that the spectrum dies away, which leaves less room for such bands.
    size = UNSEEN * (f[:, [0, -1]].T - low) * (1 if recipe.offset else 0.4)
    if anchored:
        # Anchors remove the large errors, after which bands that show at neither edge matter.
        return np.hypot(size, DISTANT * height)
    # Only an absorption has a floor: most of its points lie near its lowest.
    middle = (np.median(f, axis=1) - low) / np.maximum(height, np.finfo(float).tiny)
    return size * np.clip(2 - 5 * middle, 0, 1)


def error_sources(
    errors: ErrorModel, axis: Axis, f: Array, recipe: Recipe, sizes: Array
) -> tuple[list[Source], Array]:
    """Return the smooth errors of the transform of each row of `f`, and its white variance.

    `sizes` scales each row's errors: the matrix's own, and those from bands below and above.
    """
    near, below, above = sizes[:, :, None] ** 2
    u = (axis.x - axis.x[0]) / axis.span
    sources = [
        Source(near, errors.modes),
        Source(below, _DISTANCES / (_DISTANCES + u)),
        Source(above, _DISTANCES / (_DISTANCES + 1 - u)),
    ]
    return sources, near * errors.rest + (0 if recipe.denoise else estimate_noise(f)[:, None] ** 2)
