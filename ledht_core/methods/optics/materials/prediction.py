"""The networks' prediction of k beyond a window, and of how far to trust it."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ....base.validation import Array
from ...network import Network
from .features import describe
from .nodes import NODES

WEIGHTS = Path(__file__).with_name("weights.npz")
#: A network's outputs, in order, and how many there are of each.
OUTPUTS = {
    "log k": 2 * NODES,
    "baseline": 1,
    "log scale": 2 * NODES + 1,
    "band below": 2 * NODES,
    "band above": 2 * NODES,
    "log odds": 1,
}
#: Outputs are kept in this range, so that their exponentials are finite.
LIMITS = (-12, 8)
#: In units of the spectrum's height: k is compared as ln(k + SOFT), the baseline's error is a
#: multiple of BASELINE, and an output of 0 stands for a doubt of BASELINE_DOUBT about it.
SOFT = 0.003
BASELINE = 0.01
BASELINE_DOUBT = 0.003
#: An output of 0 stands for a doubt about k that is this share of the first guess.
GUESS_DOUBT = np.exp(-1)


class Prediction(NamedTuple):
    """A row for each spectrum. Columns are the nodes below the window, then those above."""

    #: k at each node, and last the error of the measurement's baseline.
    values: Array
    #: Standard deviations that, taken as independent errors of `values`, give the error of n.
    scales: Array
    #: The 95% band of k.
    low: Array
    high: Array
    #: The chance that the spectrum is a material's, and not a noise-free formula's.
    material: Array


def predict(means: Array, low: float, high: float, background: Array | float = 0.0) -> Prediction:
    """Return the networks' joint prediction from the binned k of a window in cm⁻¹.

    `background` is a column of the part of n that this k does not account for, if that is known.

    >>> from .features import binning
    >>> x = np.linspace(2400, 3400, 200)
    >>> k = 0.1 * np.exp(-(((x - 3350) / 150) ** 2))
    >>> predict(k[None] @ binning(x), x[0], x[-1]).values.shape
    (1, 33)
    """
    column = np.ones((len(means), 1))
    features, height, guess = describe(
        means, np.log(low) * column, np.log(high / low) * column, background * column
    )
    network = _shipped()
    inputs = (features - network["feature mean"]) / network["feature scale"]
    outputs = np.array([network.perceptron(name, inputs) for name in network.children("members")])
    each = decode(outputs, guess)
    # The members' disagreement adds to the doubt that each has by itself.
    variance = np.mean(each.scales**2, axis=0) + each.values.var(axis=0)
    return Prediction(
        values=height * each.values.mean(axis=0),
        scales=height * np.sqrt(variance),
        low=height * each.low.min(axis=0).clip(0),
        high=height * each.high.max(axis=0),
        material=each.material.mean(axis=0),
    )


@cache
def _shipped() -> Network:
    """Return the networks in double precision, so that a row's result is the same in any stack."""
    with np.load(WEIGHTS) as saved:
        return Network({name: saved[name].astype(float) for name in saved})


def decode(outputs: Array, guess: Array) -> Prediction:
    """Return what the outputs along the last axis mean, in units of the spectrum's height."""
    ends = np.cumsum(list(OUTPUTS.values()))
    log_k, baseline, log_scale, below, above, log_odds = np.split(
        outputs.clip(*LIMITS), ends[:-1], axis=-1
    )
    k = np.exp(log_k + guess)
    usual_doubt = np.hstack([GUESS_DOUBT * np.exp(guess), np.full((len(guess), 1), BASELINE_DOUBT)])
    return Prediction(
        values=np.concatenate([k, BASELINE * baseline], axis=-1),
        scales=usual_doubt * np.exp(log_scale),
        low=(k + SOFT) * np.exp(-below.clip(0)) - SOFT,
        high=(k + SOFT) * np.exp(above.clip(0)) - SOFT,
        material=expit(log_odds[..., 0]),
    )
