"""Whether the small network will do for a spectrum, and whether its reference is poor.

The small network is ten times cheaper than the large one, and as good where the reference is. It
fails on the seam between two sources, and on water at the window's edge. A third, tiny network
was trained on the errors of both, and tells them apart from what the small one saw and gave.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...base.validation import Array
from ..network import load, relu
from .large_network import PATCHES
from .small_network import Curves, Glance

WEIGHTS = Path(__file__).with_name("gate.npz")
#: The setting is seen in this many parts of the window.
PARTS = 8
#: The large network takes over as the small one's expected error rises between these multiples
#: of its own. A gradual change leaves no step between like pixels of an image.
HANDOVER = np.log([1.5, 1.9])
#: A window that begins above the first of these Raman shifts and ends between the others, in cm⁻¹,
#: holds the C–H stretch and cuts water's band off. Only the large network knows of water.
C_H_FROM = 2300
C_H_TO = (2950, 3400)


class Verdict(NamedTuple):
    """For each spectrum: the large network's share, and the chance of a poor reference."""

    share_if_doubted: Array
    share_if_trusted: Array
    poor: Array


def beside_water(first: float, last: float) -> bool:
    """Return whether a window of Raman shifts always needs the large network.

    >>> beside_water(2750, 3100), beside_water(600, 1800)
    (True, False)
    """
    return bool(first > C_H_FROM and C_H_TO[0] < last < C_H_TO[1])


def describe(glance: Glance, doubted: Curves) -> Array:
    """Return the inputs that differ from spectrum to spectrum."""
    return np.hstack([glance.inputs, *doubted])


def summarise(setting: Array) -> Array:
    """Return the inputs that a stack shares, from the large network's description of them."""
    parts = setting.reshape(len(setting), PARTS, PATCHES // PARTS, -1).mean(axis=2)
    return np.asarray(parts.reshape(len(setting), -1))


def judge(glance: Glance, doubted: Curves, setting: Array) -> Verdict:
    """Return the verdict, from the small network's curves for a reference that is doubted."""
    network = load(WEIGHTS)
    inputs = (describe(glance, doubted) - network["mean"]) / network["scale"]
    hidden = network.dense("inputs", inputs) + network.dense("setting", summarise(setting))
    if_doubted, if_trusted, poor = network.perceptron("rest", relu(hidden)).T
    return Verdict(
        np.interp(if_doubted, HANDOVER, [0, 1]).astype(np.float32),
        np.interp(if_trusted, HANDOVER, [0, 1]).astype(np.float32),
        expit(poor),
    )
