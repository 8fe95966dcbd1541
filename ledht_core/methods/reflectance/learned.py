"""What constant ends miss of the phase, as the network predicts it from the spectrum itself.

The missing part is smooth, so it is predicted in a few bins. The network is the mean of three
perceptrons, which scripts/train_reflectance.py trains.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from ..network import Network, load
from .bins import Bins
from .features import describe

WEIGHTS = Path(__file__).with_name("weights.npz")
#: Errors are this much larger on unseen families than in training, by cross-validation.
_WIDEN = 1.2
#: A feature may lie this share of its range outside all that training saw.
_SLACK = 0.1


class Correction(NamedTuple):
    """The missing phase of each spectrum, as amounts of the bins' shapes."""

    amounts: Array
    covariance: Array
    #: Which spectra are unlike all that the network was trained on.
    lost: Array


def correction(bins: Bins, level: Array, phase: Array) -> Correction:
    """Predict what `phase`, which constant ends gave for `level`, is missing."""
    network = load(WEIGHTS)
    features, size = describe(bins, level, phase)
    inputs = (features - network["centre"]) / network["scale"]
    low, high = network["bounds"]
    known = inputs.clip(low, high)
    lost = (abs(inputs - known) > _SLACK * (high - low)).any(axis=1)
    mean, std = predict(network, known)
    # "mixing" is a root of the correlation between the bins' errors.
    errors = (network["mixing"] * (_WIDEN * std * size)[:, None]) @ bins.fit
    return Correction((mean * size) @ bins.fit, errors.mT @ errors, lost)


def predict(network: Network, inputs: Array) -> tuple[Array, Array]:
    """Return the members' mean, and a deviation that counts their own and their disagreement."""
    outputs = np.array([network.perceptron(name, inputs) for name in network.children("members")])
    means, log_stds = np.split(outputs, 2, axis=-1)
    variance = np.exp(2 * log_stds).mean(axis=0) + means.var(axis=0)
    return means.mean(axis=0), np.sqrt(variance)
