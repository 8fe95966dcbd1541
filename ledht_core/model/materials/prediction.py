"""The networks' prediction of k beyond a window, and of how far to trust it."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...base.validation import Array
from .network import activations
from .window import NODES, describe

Networks = Sequence[Sequence[Array]]
#: k is compared as log(k + SOFT), in units of the spectrum's height.
SOFT = 0.003
#: The outputs: k and the baseline, their errors, both sides of k's band, and the trust.
HEADS = np.cumsum([2 * NODES + 1, 2 * NODES + 1, 2 * NODES, 2 * NODES, 1])


class Prediction(NamedTuple):
    """A row for each spectrum. Columns are the nodes below the window, then those above."""

    #: k at each node, and last the error of the measurement's baseline.
    values: Array
    #: Standard deviations that, taken as independent errors of `values`, give the error of n.
    scales: Array
    #: The 95% band of k.
    low: Array
    high: Array
    #: From 1 for a spectrum like a real material's, to 0 for one unlike any.
    trust: Array


def decode(outputs: Array, guess: Array) -> Prediction:
    """Return what one network's outputs mean, in units of the spectrum's height."""
    value, scale, down, up, trust = np.split(outputs.clip(-12, 8), HEADS[:-1], axis=1)
    k = np.exp(value[:, :-1] + guess)
    return Prediction(
        np.hstack([k, 0.01 * value[:, -1:]]),
        np.hstack([np.exp(scale[:, :-1] + guess - 1), 0.003 * np.exp(scale[:, -1:])]),
        (k + SOFT) * np.exp(-down.clip(0)) - SOFT,
        (k + SOFT) * np.exp(up.clip(0)) - SOFT,
        expit(trust),
    )


@cache
def shipped() -> Networks:
    """Return the layers of each network that `scripts/materials` trained."""
    with (files(__package__) / "weights.npz").open("rb") as file, np.load(file) as stored:
        return [list(net) for net in zip(*(a.astype(float) for a in stored.values()), strict=True)]


def predict(means: Array, low: float, high: float, networks: Networks) -> Prediction:
    """Return the networks' joint prediction from the binned k of a window in cm⁻¹."""
    column = np.ones((len(means), 1))
    features, height, guess = describe(means, np.log(low) * column, np.log(high / low) * column)
    each = [decode(activations(layers, features)[-1], guess) for layers in networks]
    values, scales, lows, highs, trust = (np.array(part) for part in zip(*each, strict=True))
    return Prediction(
        height * values.mean(axis=0),
        height * np.sqrt((scales**2).mean(axis=0) + values.var(axis=0)),
        height * lows.min(axis=0).clip(0),
        height * highs.max(axis=0),
        trust.mean(axis=0),
    )
