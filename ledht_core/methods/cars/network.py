"""What a window hides of a CARS phase, and what a poor reference adds, from a small network.

The Maclaurin sum transforms f = ½ ln R inside the window. What it misses is smooth. A matrix
can predict that only linearly, whereas a network also knows that the phase is never negative,
that it falls to zero between bands, and how the logarithm distorts a strong band. It sees each
spectrum on 256 bins, so one network serves every axis. scripts/train_cars.py makes its weights.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...base.axis import MAX_POINTS, ROUNDING, Axis
from ...base.validation import Array
from ...matrix.training.curved import maclaurin_sum, smooth_curve
from ...matrix.training.structured import hat_functions
from .counts import roughness

BINS, ZONES = 256, 16
#: Where in the window, from 0 to 1, the network gives its curves. They crowd at the edges.
KNOTS = (1 - np.cos(np.linspace(0, np.pi, 32))) / 2
#: Its curves: what to add to the phase, the reference's error in f, and ln σ + 3 of each.
CURVES = 4


class View(NamedTuple):
    """Spectra as the network sees them: a first phase, and inputs in units of `size`."""

    phase: Array
    inputs: Array
    size: Array
    #: The mean of f at the two edges, from which the reference's error is measured.
    level: Array


class Window:
    """An axis as the network sees it. `spread` interpolates from the knots to its points."""

    def __init__(self, axis: Axis) -> None:
        u, n = (axis.x - axis.x[0]) / axis.span, axis.n
        self._regridding = None
        if not axis.uniform and (n < 16 or smooth_curve(axis)[1] > ROUNDING):
            # An irregular axis is interpolated to a finer, even one and back.
            even = np.linspace(0, 1, min(4 * n, MAX_POINTS))
            self._regridding = hat_functions(u, even).T, hat_functions(even, u).T
            axis = Axis(even)
        self._inside = maclaurin_sum(axis)
        each = 2 * -(-n // BINS)
        fine = hat_functions(u, (np.arange(BINS * each) + 0.5) / (BINS * each))
        means = sparse.kron(sparse.eye_array(BINS), np.full((1, each), 1 / each))
        self._bins = sparse.csr_array(means @ fine, dtype=np.float32)
        self._ends = np.stack([self._bins[:2].sum(axis=0), self._bins[-2:].sum(axis=0)], axis=1) / 2
        self._line = np.array([1 - u, u], np.float32)
        # Each zone's noise is read at 31 points, and falls with the number of points in a bin.
        places = np.interp(np.linspace(0, 1, 31 * ZONES), u, np.arange(n))
        self._places = places.round().astype(int).reshape(ZONES, -1)
        self._averaging = np.float32(np.gradient(u)[self._places].mean(axis=1) * BINS) ** 0.5
        self.zones = hat_functions((np.arange(ZONES) + 0.5) / ZONES, u).toarray().T
        # A cosine series in the angle that spaces the knots evenly passes smoothly through them.
        orders = np.arange(len(KNOTS))[:, None]
        at_knots, at_points = (np.cos(orders * np.arccos(1 - 2 * v)) for v in (KNOTS, u))
        self.spread: Array = np.linalg.solve(at_knots, at_points).astype(np.float32)

    def noise(self, rows: Array) -> Array:
        """Return the standard deviation of each row's noise in each zone."""
        return np.sort(roughness(rows, self._places), axis=2)[:, :, 15]

    def look(self, f: Array) -> View:
        """Return the view of `f`. A constant, which is the reference's brightness, is not in it."""
        ends = f @ self._ends
        flat = f - ends @ self._line
        if self._regridding is None:
            phase = self._inside.apply(flat, np.float32)
        else:
            there, back = self._regridding
            phase = (self._inside.apply(flat @ there) @ back).astype(np.float32)
        flat, binned, tilt = self._bins @ flat.T, self._bins @ phase.T, ends[:, 1] - ends[:, 0]
        size = np.sqrt(flat.var(axis=0) + binned.var(axis=0) + tilt**2 / 12 + 1e-12)
        fours, phases = flat.reshape(-1, 4, len(f)), binned.reshape(-1, 4, len(f))
        shapes = [fours.mean(1), flat[:12], flat[-12:], tilt, phases.mean(1), phases.min(1)]
        noise = (self.noise(f) * self._averaging).T / size
        inputs = np.vstack([np.vstack(shapes) / size, np.log([*noise + 3e-4, size.clip(0.003, 3)])])
        return View(phase, inputs.T, size[:, None], ends.mean(axis=1, keepdims=True))


@cache
def _weights() -> dict[str, Array]:
    with (files(__package__) / "network.npz").open("rb") as file, np.load(file) as data:
        return {name: data[name].astype(np.float32) for name in data}


def predict(inputs: Array, *, trusted: bool) -> Array:
    """Return the curves, shape (CURVES, M, knots), for a reference that is `trusted` or not."""
    w = _weights()
    h = (inputs - w["mean"]) @ w["in"] + w["modes"][int(trusted)]
    for up, bias, down in zip(w["up"], w["bias"], w["down"], strict=True):
        h += np.maximum(h @ up + bias, 0) @ down
    return np.asarray(h @ w["out"]).reshape(len(h), CURVES, -1).transpose(1, 0, 2)
