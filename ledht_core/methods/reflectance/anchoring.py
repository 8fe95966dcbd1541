"""Moving ln r, within its uncertainty, to meet a transparent range and known values of n."""

import numpy as np

from ...base.anchors import Anchors
from ...base.validation import Array
from .phase import Estimate

#: A transparent range is cut into this many parts, and the mean phase of each must be 0.
_PARTS = 8
_ROUNDS = 25
#: How exactly a phase is taken to be 0, and an exact n to be known, as variances.
_PHASE_VARIANCE = 1e-6
_N_VARIANCE = 1e-10
#: χ² may reach this, plus the second for each condition: 5σ in one, and 3σ in all the rest.
_SURPRISE = 25
_SURPRISE_EACH = 9
#: The level is kept this far below 0, where N would be infinite.
MARGIN = 1e-7


def index_of(log: Array) -> Array:
    """Return n + ik for ln r, by Fresnel's r = (N − 1)/(N + 1)."""
    return -1 / np.tanh((np.minimum(log.real, -MARGIN) + 1j * log.imag) / 2)


def part_means(clear: Array) -> Array:
    """Return rows of weights, which average over each of a few parts of the mask `clear`."""
    points = np.flatnonzero(clear)
    weights = np.zeros((min(_PARTS, len(points)), len(clear)))
    if len(points):
        for row, part in zip(weights, np.array_split(points, len(weights)), strict=True):
            row[part] = 1 / len(part)
    return weights


def anchored(found: Estimate, clear: Array, known: Anchors) -> tuple[Estimate, Array]:
    """Return the estimate given anchors, and which spectra contradict them.

    Each row of `clear` averages over points where the phase is 0. `known` holds values of n. This
    is Gaussian conditioning. n is not linear in ln r, so it is repeated about the latest result.
    """
    weights = np.vstack([clear, known.weights]).T
    is_n = np.arange(weights.shape[1]) >= len(clear)
    wanted = np.pad(np.ravel(known.values), (len(clear), 0))
    stated_variance = np.pad(np.ravel(known.std) ** 2, (len(clear), 0))
    stated_variance += np.where(is_n, _N_VARIANCE, _PHASE_VARIANCE)
    noise_variance = found.noise**2 @ weights**2
    start = found.log @ weights
    effect = found.shapes @ weights

    amounts = np.zeros(found.covariance.shape[:2])
    for _ in range(_ROUNDS):
        near = start + amounts @ effect
        near = np.minimum(near.real, -MARGIN) + 1j * abs(near.imag)
        index = index_of(near)
        # Each condition changes by Re(slope × the change of ln r).
        slope = np.where(is_n, (index**2 - 1) / 2, -1j)
        at_start = np.where(is_n, index.real, near.imag) + (slope * (start - near)).real
        miss = wanted - at_start
        linear = (slope[:, None] * effect).real
        own_variance = stated_variance + abs(slope) ** 2 * noise_variance
        total = linear.mT @ found.covariance @ linear + own_variance[:, None] * np.eye(len(is_n))
        gain = np.linalg.solve(total, linear.mT @ found.covariance)
        # Half steps keep the rounds from swinging.
        amounts = (amounts + (miss[:, None] @ gain)[:, 0]) / 2

    surprise = (miss * np.linalg.solve(total, miss[..., None])[..., 0]).sum(axis=1)
    moved = found._replace(
        log=found.log + amounts @ found.shapes,
        covariance=found.covariance - found.covariance @ linear @ gain,
    )
    return moved, surprise > _SURPRISE + _SURPRISE_EACH * len(is_n)
