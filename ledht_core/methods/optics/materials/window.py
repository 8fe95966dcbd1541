"""What the networks are told of a window, and the nodes beyond it at which they predict k."""

import numpy as np

from ....base.kramers_kronig import hat_integrals
from ....base.validation import Array

#: Nodes beyond each edge.
NODES = 16
_EDGE_BINS = np.r_[0, np.geomspace(1 / 800, 1 / 3, 16)]
#: Sets of three edge bins, going inwards, from which a tail's slope and curvature are found.
_TAILS = np.array([[0, 1, 3, 5, 7, 9], [3, 5, 7, 9, 11, 13], [5, 7, 9, 11, 13, 15]])
_EVEN_BINS = np.linspace(0, 1, 129)
#: Wavenumbers in cm⁻¹ that an edge's position is measured against, closest in the mid-infrared.
_LANDMARKS = np.log([
    100, 250, 400, 520, 650, 800, 1000, 1200, 1400, 1600, 1800, 2200, 2700, 2900, 3100, 3400, 3700,
    4500, 7000, 11_000, 16_000, 23_000, 33_000, 50_000,
])  # fmt: skip
_BANDS = np.log(
    np.r_[400:1800:50, 1800, 2100, 2400, 2700, 2830, 2900, 3000, 3120, 3300, 3500, 3750]
)


def averaging(x: Array) -> Array:
    """Return the matrix from k to its means in bins: from each edge inwards, then evenly."""
    u = np.log(x / x[0]) / np.log(x[-1] / x[0])
    step, columns = np.diff(u)[:, None], []
    for ends in (_EDGE_BINS, 1 - _EDGE_BINS, _EVEN_BINS):
        passed = np.clip((ends - u[:-1, None]) / step, 0, 1)
        area = np.zeros((len(x), len(ends)))
        area[1:] += step * passed**2 / 2
        area[:-1] += step * (passed - passed**2 / 2)
        columns.append(np.diff(area) / np.diff(ends))
    return np.hstack(columns)


def describe(means: Array, low: Array, width: Array) -> tuple[Array, Array, Array]:
    """Return the features of each spectrum, its height, and a first guess of log k at the nodes.

    `low` is the logarithm of the window's first wavenumber, and `width` that of last over first.
    """
    fine = means[:, 2 * NODES :]
    means = np.hstack([means[:, : 2 * NODES], fine.reshape(len(fine), -1, 4).mean(axis=2)])
    height = np.maximum(abs(means).max(axis=1, keepdims=True), 1e-12)
    shape = means / height
    place = np.clip((_BANDS - low) / width * fine.shape[1], 0, fine.shape[1] - 1e-3)
    whole = place.astype(int)
    running = np.take_along_axis(fine.cumsum(axis=1), whole, 1)
    running -= np.take_along_axis(fine, whole, 1) * (whole + 1 - place)
    bands = np.arcsinh(np.diff(running) / np.maximum(np.diff(place), 0.1) / 0.01) / 2
    level = np.arcsinh(shape / 0.004)
    edges = level[:, : 2 * NODES].reshape(-1, 2, NODES)
    slopes = np.arcsinh(np.diff(edges) / (3 * np.diff(_EDGE_BINS)[1:])).reshape(len(means), -1)
    places = [np.tanh((edge - _LANDMARKS) / np.gradient(_LANDMARKS)) for edge in (low, low + width)]
    sizes = [np.log(width), width - 1, np.log(height.clip(1e-4, 1e3)) / 1.5 + 1]
    features = [2 * shape, level / 2 - 1.5, slopes / 1.5, *places, *sizes, bands]
    features += [_tails(shape[:, : 2 * NODES]), _texture(fine / height)]
    start = np.log(np.maximum(shape[:, [0, NODES]], 0) + 0.002)
    memory = np.linspace(1, 0.2, NODES) ** 0.5
    guess = start[:, :, None] * memory - 3 * (1 - memory)
    return np.hstack(features), height, guess.reshape(len(means), -1)


def _tails(edges: Array) -> Array:
    """Return the slope and curvature of log k at each edge, which tell of a band beyond it."""
    depth = (_EDGE_BINS[:-1] + _EDGE_BINS[1:])[_TAILS] / 2
    logs = np.log(edges.clip(0) + 3e-4).reshape(-1, NODES)[:, _TAILS]
    near, far = (np.diff(logs, axis=1) / np.diff(depth, axis=0)).swapaxes(0, 1)
    bend = (far - near) / (depth[2] - depth[0])
    found = np.arcsinh(near / 2) / 2, np.arcsinh(bend) / 4, 1.5 * np.tanh(bend / (near**2 + 3))
    return np.hstack(found).reshape(len(edges), -1)


def _texture(fine: Array) -> Array:
    """Return quantiles of k, which show its baseline, and of its roughness, which show noise."""
    low = np.sort(fine)[:, [0, 12, 38, 64, 102]]
    rough = np.sort(abs(np.diff(fine, 4)))[:, [12, 35, 62, 111, -1]]
    return np.hstack([np.arcsinh(low / 0.001) / 2 - 1.5, np.log(rough + 3e-6) / 2 + 3.5])


def reach(width: float) -> Array:
    """Return how far each node is from its edge, in log ν. k is zero from the last one on."""
    return np.r_[0, np.geomspace(width / 300, 2.5, NODES), 3.0]


def dispersion(x: Array, at: Array) -> Array:
    """Return the matrix from k at ascending `x`, and zero beyond, to n − n∞ at `at`."""
    return hat_integrals(np.r_[x[0] * (1 - 1e-10), x, x[-1] * (1 + 1e-10)], at)


def beyond(x: Array, distances: Array, at: Array) -> Array:
    """Return n at `at` for a unit k at each distance below and above: shape (2, nodes + 1, at)."""
    below = dispersion(x[0] * np.exp(-distances[::-1]), at)[::-1]
    return np.stack([below, dispersion(x[-1] * np.exp(distances), at)])[:, :-1]


def effects(x: Array, at: Array) -> tuple[Array, Array]:
    """Return the matrices to n at `at` from a prediction's values, and from k by the padded FFT.

    Both leave out the integral over the window and out to the first nodes.
    """
    hats = beyond(x, reach(np.log(x[-1] / x[0])), at)
    level = dispersion(x[[0, -1]], at).sum(axis=0) + hats[:, 0].sum(axis=0)
    period, gap = 3 * np.ptp(x), x[:, None] - at + 1e-12 * x[0]
    padding = 1 / period / np.tan(np.pi * gap / period) - (1 / gap + 1 / (x[:, None] + at)) / np.pi
    padding *= np.convolve(np.diff(x), [0.5, 0.5])[:, None]
    ends = np.log(abs(np.sin(np.pi * ((x[0] - at) / period + np.arange(-1, 3)[:, None] / 3))))
    padding[[0, -1]] += np.diff(ends, axis=0)[::2] / np.pi - hats[:, 0]
    return np.vstack([*hats[:, 1:], -level]), padding
