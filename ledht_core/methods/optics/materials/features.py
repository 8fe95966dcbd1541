"""What the networks are told of a window: its k in bins, and where it lies.

Sizes of k are in units of the spectrum's height, unless they are called absolute. The networks'
weights hold a mean and a scale for each feature, so none is scaled here.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....base.binning import averaging
from ....base.validation import Array
from .nodes import NODES

#: The ends of the bins that go inwards from an edge, as shares of the window in ln ν.
EDGE_BINS = np.r_[0, np.geomspace(1 / 800, 1 / 3, 16)]
_PER_EDGE = len(EDGE_BINS) - 1
#: Even bins across the whole window, and how many of them make one bin of its outline.
_EVEN_BINS = 128
_PER_OUTLINE = 4
#: Each column is three edge bins, going inwards, which give a tail's slope and curvature.
_TAILS = np.array([[0, 1, 3, 5, 7, 9], [3, 5, 7, 9, 11, 13], [5, 7, 9, 11, 13, 15]])
#: Wavenumbers in cm⁻¹ that an edge's position is measured against, closest in the mid-infrared.
_LANDMARKS = np.log([
    100, 250, 400, 520, 650, 800, 1000, 1200, 1400, 1600, 1800, 2200, 2700, 2900, 3100, 3400, 3700,
    4500, 7000, 11_000, 16_000, 23_000, 33_000, 50_000,
])  # fmt: skip
_LANDMARK_SPACING = np.gradient(_LANDMARKS)
#: The ends of fixed ranges in cm⁻¹, in which the groups of a molecule absorb.
_GROUP_RANGES = np.log(
    np.r_[400:1800:50, 1800, 2100, 2400, 2700, 2830, 2900, 3000, 3120, 3300, 3500, 3750]
)
#: Sizes that span decades go through arsinh(size/soft), which is a logarithm above `soft`.
_SOFT_LEVEL = 0.004
_SOFT_BASELINE = 0.001
_SOFT_SLOPE = 3.0
_SOFT_GROUP = 0.01  # Absolute.
#: Added before a logarithm: to a tail, to the roughness, and to the first guess of k.
_LEAST_TAIL = 3e-4
_LEAST_ROUGHNESS = 3e-6
_LEAST_GUESS = 0.002
#: The range of absolute heights that the networks tell apart.
_HEIGHTS = (1e-4, 1e3)
#: Places among the sorted bins: the least and four quantiles of k, and five of its roughness.
_BASELINE_RANKS = [0, 12, 38, 64, 102]
_ROUGHNESS_RANKS = [12, 35, 62, 111, -1]
#: The first guess of ln k fades, over the nodes, from the edge's value towards this.
_TYPICAL_LOG = -3.0
_EDGE_MEMORY = np.sqrt(np.linspace(1, 0.2, NODES))
#: Liquids, polymers and glasses have a background index below this, which tells nothing of what
#: absorbs near the window. The range above it in which an index is told apart ends at the second.
ORDINARY_INDEX = 1.8
_HIGHEST_INDEX = 12.0


class Description(NamedTuple):
    """A row for each spectrum."""

    features: Array
    #: A column of the largest binned |k|.
    height: Array
    #: A first guess of ln k at the nodes, which the networks correct.
    guess: Array


def binning(x: Array, low: float | None = None, high: float | None = None) -> sparse.csr_array:
    """Return the matrix from k to its means in bins: from each edge inwards, then evenly.

    The window is the whole of the ascending `x`, or the part from `low` to `high`.

    >>> binning(np.linspace(650, 4000, 1000)).shape
    (1000, 160)
    """
    low = x[0] if low is None else low
    high = x[-1] if high is None else high
    place = np.log(x / low) / np.log(high / low)
    from_below = averaging(place, EDGE_BINS)
    from_above = averaging(place, 1 - EDGE_BINS[::-1])[:, ::-1]
    even = averaging(place, np.linspace(0, 1, _EVEN_BINS + 1))
    return sparse.hstack([from_below, from_above, even], format="csr")


def describe(means: Array, start: Array, width: Array, background: Array) -> Description:
    """Return what the networks are told of each row of binned k.

    The other arguments are columns. `start` is the logarithm of the window's first wavenumber, and
    `width` that of its last over its first. `background` is the part of n that the window's own k
    does not account for, or 0 if no anchor tells it.
    """
    count = len(means)
    edges = means[:, : 2 * _PER_EDGE]
    even = means[:, 2 * _PER_EDGE :]
    outline = even.reshape(count, -1, _PER_OUTLINE).mean(axis=2)
    coarse = np.hstack([edges, outline])
    height = np.maximum(np.abs(coarse).max(axis=1, keepdims=True), 1e-12)

    shape = coarse / height
    level = np.arcsinh(shape / _SOFT_LEVEL)
    edge_shape = shape[:, : 2 * _PER_EDGE].reshape(count, 2, _PER_EDGE)
    edge_level = level[:, : 2 * _PER_EDGE].reshape(count, 2, _PER_EDGE)
    edge_slopes = np.diff(edge_level) / np.diff(EDGE_BINS)[1:]
    features = {
        "shape": shape,
        "level": level,
        "edge slopes": np.arcsinh(edge_slopes / _SOFT_SLOPE),
        "tails": _tails(edge_shape),
        "texture": _texture(even / height),
        "groups": np.arcsinh(_group_means(even, start, width) / _SOFT_GROUP),
        "low edge": np.tanh((start - _LANDMARKS) / _LANDMARK_SPACING),
        "high edge": np.tanh((start + width - _LANDMARKS) / _LANDMARK_SPACING),
        "width": np.hstack([width, np.log(width)]),
        "height": np.log(height.clip(*_HEIGHTS)),
        "high index": _high_index(background, height),
    }
    joined = np.hstack([values.reshape(count, -1) for values in features.values()])

    at_edge = np.log(edge_shape[:, :, :1].clip(0) + _LEAST_GUESS)
    guess = _EDGE_MEMORY * at_edge + (1 - _EDGE_MEMORY) * _TYPICAL_LOG
    return Description(joined, height, guess.reshape(count, -1))


def _tails(edges: Array) -> Array:
    """Return the slope and curvature of ln k at each edge, which tell of a band beyond it."""
    depth = ((EDGE_BINS[:-1] + EDGE_BINS[1:]) / 2)[_TAILS]
    logs = np.log(edges.clip(0) + _LEAST_TAIL)[:, :, _TAILS]
    outer_slope = (logs[:, :, 1] - logs[:, :, 0]) / (depth[1] - depth[0])
    inner_slope = (logs[:, :, 2] - logs[:, :, 1]) / (depth[2] - depth[1])
    curvature = (inner_slope - outer_slope) / (depth[2] - depth[0])
    # This ratio is the same all along a power law, so it tells a Lorentzian's tail from others.
    law = np.tanh(curvature / (outer_slope**2 + _SOFT_SLOPE))
    return np.concatenate([np.arcsinh(outer_slope / _SOFT_SLOPE), np.arcsinh(curvature), law], -1)


def _texture(even: Array) -> Array:
    """Return quantiles of k, which show its baseline, and of its roughness, which show noise."""
    baseline = np.sort(even)[:, _BASELINE_RANKS]
    roughness = np.sort(np.abs(np.diff(even, 4)))[:, _ROUGHNESS_RANKS]
    return np.hstack([np.arcsinh(baseline / _SOFT_BASELINE), np.log(roughness + _LEAST_ROUGHNESS)])


def _group_means(even: Array, start: Array, width: Array) -> Array:
    """Return the absolute mean k in each of the fixed ranges, or 0 where the window misses it."""
    ends = ((_GROUP_RANGES - start) / width * _EVEN_BINS).clip(0, _EVEN_BINS)
    last_bin = ends.astype(int).clip(0, _EVEN_BINS - 1)
    through_last_bin = np.take_along_axis(even.cumsum(axis=1), last_bin, axis=1)
    overshoot = np.take_along_axis(even, last_bin, axis=1) * (last_bin + 1 - ends)
    # A range that only just enters the window fades in, over this share of a bin.
    least_width = 0.1
    return np.asarray(np.diff(through_last_bin - overshoot) / np.diff(ends).clip(least_width))


def _high_index(background: Array, height: Array) -> Array:
    """Return how far the background index is above an ordinary one, by itself and beside k.

    By the sum rule, only absorption above the window can make it so.
    """
    excess = background.clip(ORDINARY_INDEX, _HIGHEST_INDEX) - ORDINARY_INDEX
    return np.hstack(
        [np.tanh(2 * excess), np.log1p(excess), np.arcsinh(excess / height.clip(1e-3))]
    )
