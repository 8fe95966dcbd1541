"""The networks' prediction of k beyond a window, and of how far to trust it."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ....base.validation import Array
from ...network import activations
from .window import NODES, describe

#: k is compared as log(k + SOFT), in units of the spectrum's height.
SOFT = 0.003
#: The outputs: k and the baseline, their errors, both sides of k's band, and the trust.
HEADS = np.cumsum([2 * NODES + 1, 2 * NODES + 1, 2 * NODES, 2 * NODES, 1])
LIMITS = (-12, 8)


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
    trust: Array


def decode(outputs: Array, guess: Array) -> Prediction:
    """Return what the networks' outputs mean, in units of the spectrum's height."""
    value, scale, down, up, trust = np.split(outputs.clip(*LIMITS), HEADS[:-1], axis=-1)
    k = np.exp(value[..., :-1] + guess)
    return Prediction(
        np.concatenate([k, 0.01 * value[..., -1:]], axis=-1),
        np.exp(scale + np.pad(guess - 1, [(0, 0), (0, 1)], constant_values=np.log(0.003))),
        (k + SOFT) * np.exp(-down.clip(0)) - SOFT,
        (k + SOFT) * np.exp(up.clip(0)) - SOFT,
        expit(trust),
    )


@cache
def shipped() -> list[Array]:
    """Return the layers that `scripts/materials` trained. Each has a matrix for every network."""
    with (files(__package__) / "weights.npz").open("rb") as file, np.load(file) as stored:
        return [layer.astype(float) for layer in stored.values()]


def predict(means: Array, low: float, high: float) -> Prediction:
    """Return the networks' joint prediction from the binned k of a window in cm⁻¹."""
    column = np.ones((len(means), 1))
    features, height, guess = describe(means, np.log(low) * column, np.log(high / low) * column)
    values, scales, lows, highs, trust = decode(activations(shipped(), features)[-1], guess)
    return Prediction(
        height * values.mean(axis=0),
        height * np.sqrt((scales**2).mean(axis=0) + values.var(axis=0)),
        height * lows.min(axis=0).clip(0),
        height * highs.max(axis=0),
        trust.mean(axis=0),
    )
