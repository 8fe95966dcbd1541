"""What a window hides of a CARS phase, from the small network. It needs a good reference.

The Maclaurin sum transforms f = ½ ln R inside the window. What it misses is smooth. A matrix
can predict that only linearly, whereas a network also knows that the phase is never negative,
that it falls to zero between bands, and how the logarithm distorts a strong band. It sees each
spectrum on 256 bins, so one network serves every axis. `scripts/train_cars.py` makes its weights.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from ..network import load
from .window import Split, Window

WEIGHTS = Path(__file__).with_name("small_network.npz")
BINS = 256
#: It sees groups of this many bins, and this many single bins at each edge.
GROUP = 4
EDGE_BINS = 12
#: Where in the window, from 0 to 1, it gives its curves. They crowd at the edges.
KNOTS = (1 - np.cos(np.linspace(0, np.pi, 32))) / 2
#: It gives ln σ plus this, in units of the spectrum's size.
LOG_STD_SHIFT = 3
#: The least noise, as a share of the size, and the range of sizes, that it was trained on.
LEAST_NOISE = 3e-4
SIZES = (0.003, 3)
#: The variance of a straight line that rises by 1.
LINE_VARIANCE = 1 / 12
#: The size of a spectrum that is perfectly flat.
LEAST_SIZE = 1e-6


class Glance(NamedTuple):
    """Spectra as the network sees them, in units of the column `size`."""

    inputs: Array
    size: Array


class Curves(NamedTuple):
    """What the network gives at its knots, in units of the spectrum's size."""

    #: What to add to the transform.
    phase: Array
    #: The reference's error in f, measured from the mean of f at the two edges.
    error: Array
    phase_log_std: Array
    error_log_std: Array


class SmallView:
    """Takes spectra on one axis to the network's inputs, and its curves back."""

    def __init__(self, window: Window) -> None:
        self._bins = window.bins(BINS)
        # The noise of a bin falls with the root of the number of points in it.
        self._averaging = np.sqrt(window.steps * BINS)
        # A cosine series in the angle that spaces the knots evenly passes smoothly through them.
        orders = np.arange(len(KNOTS))[:, None]
        at_knots = np.cos(orders * np.arccos(1 - 2 * KNOTS))
        at_points = np.cos(orders * np.arccos(1 - 2 * window.u))
        self.to_points: Array = np.linalg.solve(at_knots, at_points).astype(np.float32)

    def look(self, split: Split) -> Glance:
        """Return the inputs. A constant, which is the reference's brightness, is not in them."""
        # Each spectrum is a column here.
        rest = self._bins @ split.rest.T
        phase = self._bins @ split.phase.T
        tilt = split.tilt.T
        variance = rest.var(axis=0) + phase.var(axis=0) + LINE_VARIANCE * tilt**2
        size = np.sqrt(variance + LEAST_SIZE**2)
        rest_groups = rest.reshape(BINS // GROUP, GROUP, -1)
        phase_groups = phase.reshape(BINS // GROUP, GROUP, -1)
        shapes = [
            rest_groups.mean(axis=1),
            rest[:EDGE_BINS],
            rest[-EDGE_BINS:],
            tilt,
            phase_groups.mean(axis=1),
            phase_groups.min(axis=1),
        ]
        noise = (split.noise * self._averaging).T / size
        inputs = [np.vstack(shapes) / size, np.log(noise + LEAST_NOISE), np.log(size.clip(*SIZES))]
        return Glance(np.vstack(inputs).T, size.T)

    def std(self, glance: Glance, log_std: Array) -> Array:
        """Return a standard deviation at the points."""
        return np.asarray(glance.size * np.exp(log_std @ self.to_points - LOG_STD_SHIFT))


def predict(inputs: Array, *, trusted: bool) -> Curves:
    """Return the curves. The error of a `trusted` reference is left in the phase."""
    network = load(WEIGHTS)
    hidden = network.dense("inputs", inputs - network["mean"])
    hidden += network["modes"][int(trusted)]
    outputs = network.dense("outputs", network.residual("blocks", hidden))
    return Curves(*np.split(outputs, len(Curves._fields), axis=1))
