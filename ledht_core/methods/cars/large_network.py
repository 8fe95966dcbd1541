"""The background of a CARS spectrum with a poor reference or none, from the large network.

The exact transform of f = ½ ln R is the phase, plus the transform of whatever background is left
in f. That error is slow. The network does not draw it: at each of 128 nodes it says what the error
seems to be, how far to trust that, and how stiff the error is there. Whittaker's smoother draws
the curve, and it has a least stiffness, so that nothing sharp can be added or taken away.

This is done twice. The second stage sees the first one's spectrum and the background that it
implies, and mends both. `scripts/train_cars.py` makes the weights, from simulations alone.
"""

from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.binning import interpolation
from ...base.validation import Array
from ..network import Network, load, relu
from .smoothing import high_pass, smooth
from .window import ZONES, Split, Window, ramp_transform

WEIGHTS = Path(__file__).with_name("large_network.npz")
#: A spectrum is seen in fine bins, corrected at nodes, and passed between layers in patches.
BINS = 512
NODES = 128
PATCHES = 64
STAGES = ("first", "second")
#: Each level of a stage has half the patches of the one above.
LEVELS = 3
#: For each of the phase and the amplitude: share, offset, weight, stiffness and deviation.
OUTPUTS = 5
#: The layers of this many spectra fit in the processor's cache.
AT_A_TIME = 64
#: Raman shifts, in cm⁻¹, between which the kind of band changes: the fingerprint, the silent
#: region, the C–H stretch and the O–H stretch.
LANDMARKS = np.array([0, 600, 1200, 1700, 1850, 2700, 2850, 3000, 3200, 3450, 3700, 4200])
#: Inputs are linear up to about these sizes and logarithmic beyond, in radians or in ln |χ|.
FAINT = 0.003
WEAK = 0.03
#: The network's offsets are in this unit near zero, and grow as their square.
OFFSET_UNIT = 0.03
#: With weights of at most 1, this stiffness halves a wave that is five nodes long.
LEAST_STIFFNESS = 0.5
#: These two keep the smoother's equations well conditioned.
LEAST_WEIGHT = 1e-4
MOST_LOG_STIFFNESS = 12.0
#: The standard deviation for an output of zero, and the range of its logarithm about that.
USUAL_STD = 0.02
LOG_STD_RANGE = 5.0


class Reference(IntEnum):
    """What the spectra were divided by."""

    NONE = 0
    #: One whose slow errors are to be removed.
    DOUBTED = 1
    #: One whose errors are to be left in, so that only the window's are removed.
    TRUSTED = 2


class Seen(NamedTuple):
    """Spectra as the network sees them, before any correction."""

    #: At the nodes: the padded transform of f, and f less its mean.
    phase: Array
    amplitude: Array
    #: At the nodes: the ln |χ| that `phase` implies, by the reverse transform.
    implied: Array
    #: In patches: what is too fine for the nodes, and the noise.
    detail: Array

    def take(self, rows: slice) -> "Seen":
        """Return these rows alone."""
        return Seen(*(values[rows] for values in self))


class Errors(NamedTuple):
    """At the nodes: what to take off the phase and off ln |χ|, and the standard deviations."""

    phase: Array
    amplitude: Array
    phase_std: Array
    amplitude_std: Array


def middles(count: int) -> Array:
    """Return the middles of `count` equal bins between 0 and 1."""
    return (np.arange(count) + 0.5) / count


def spline_from_nodes(u: Array) -> Array:
    """Return the matrix that draws a cubic spline through values at the nodes."""
    # With nodes one apart, a natural spline's second derivatives follow from its values by this.
    inner = 4 * np.eye(NODES - 2) + np.eye(NODES - 2, k=1) + np.eye(NODES - 2, k=-1)
    bends = np.zeros((NODES, NODES))
    bends[1:-1] = np.linalg.solve(inner, 6 * np.diff(np.eye(NODES), 2, axis=0))
    lines = interpolation(middles(NODES), u)
    cubics = lines.copy()
    cubics.data = (lines.data**3 - lines.data) / 6
    matrix = (lines + cubics @ bends).T
    # Far from its node a weight would be subnormal in single precision, which is very slow.
    matrix[np.abs(matrix) < np.finfo(np.float32).eps] = 0
    return np.ascontiguousarray(matrix, np.float32)


class Operators:
    """Matrices between bins, nodes and patches, which are the same for every axis."""

    def __init__(self) -> None:
        bins = Window(Axis(middles(BINS)))
        each_bin = bins.split(np.eye(BINS))
        padded = each_bin.phase + each_bin.tilt * ramp_transform(bins.u)
        self.to_nodes = np.kron(np.eye(NODES), np.ones((BINS // NODES, 1))) * NODES / BINS
        self.to_bins = spline_from_nodes(middles(BINS))
        #: The reverse transform, from the phase in bins or at nodes to ln |χ| at nodes.
        self.reverse_bins = -padded @ self.to_nodes
        self.reverse = self.to_bins @ self.reverse_bins
        #: What is left of a curve without its waves longer than 7, 20 and 64 nodes.
        self.narrow = high_pass(NODES, 7, order=3)
        self.medium = high_pass(NODES, 20)
        self.broad = high_pass(NODES, 64)
        self.slope = np.gradient(np.eye(NODES), axis=1)
        self.zones_to_patches = interpolation(middles(ZONES), middles(PATCHES)).toarray().T
        for name, matrix in vars(self).items():
            matrix[np.abs(matrix) < np.finfo(np.float32).eps] = 0
            setattr(self, name, np.ascontiguousarray(matrix, np.float32))


operators = cache(Operators)


def compress(values: Array, knee: float) -> Array:
    """Return values of order 1: linear below the `knee`, and logarithmic above it."""
    size = np.abs(values)
    size *= 1 / knee
    size += 1
    np.log(size, out=size)
    size *= 0.5
    return np.asarray(np.copysign(size, values, out=size))


def in_patches(*curves: Array) -> Array:
    """Return curves at the nodes as the channels of patches."""
    return np.stack(curves, axis=2).reshape(len(curves[0]), PATCHES, -1)


def describe_setting(shifts: Array | None, light: Array, reference: Reference) -> Array:
    """Return, in patches, what a stack's spectra share. Each argument has a row per setting.

    `shifts` is the first and last Raman shift, if they are known, and `light` is ½ ln of the
    reference at the nodes.
    """
    count = len(light)
    matrices = operators()
    u = np.broadcast_to(middles(PATCHES), (count, PATCHES))
    channels = [2 * u - 1, np.exp(-16 * u), np.exp(-16 * (1 - u))]
    channels += [np.full(u.shape, reference == each) for each in Reference]
    if shifts is None:
        channels += [np.zeros(u.shape)] * (len(LANDMARKS) + 1)
    else:
        span = np.diff(shifts, axis=1)
        x = shifts[:, :1] + span * u
        channels += [np.interp(x, LANDMARKS, hat) for hat in np.eye(len(LANDMARKS))]
        channels.append(np.broadcast_to(np.log(span / 1000), u.shape))
    shape = in_patches(
        (light - light.max(axis=1, keepdims=True)) / 2,
        compress(light @ matrices.slope, WEAK),
        compress(light @ matrices.medium, WEAK),
    )
    return np.concatenate([np.stack(channels, axis=2), shape], axis=2, dtype=np.float32)


def describe_state(seen: Seen, phase_error: Array, amplitude_error: Array) -> list[Array]:
    """Return, in patches, the spectrum that these errors leave, and the errors themselves."""
    matrices = operators()
    phase = seen.phase - phase_error
    amplitude = seen.amplitude - amplitude_error
    implied = seen.implied - phase_error @ matrices.reverse
    background = seen.amplitude - implied
    faint = in_patches(
        phase,
        phase @ matrices.narrow,
        phase @ matrices.medium,
        amplitude @ matrices.narrow,
        amplitude @ matrices.medium,
        phase_error @ matrices.medium,
    )
    weak = in_patches(
        phase @ matrices.broad,
        amplitude @ matrices.broad,
        amplitude - implied,
        phase_error,
        amplitude_error @ matrices.broad,
    )
    plain = in_patches(phase, amplitude, background)
    return [seen.detail, compress(faint, FAINT), compress(weak, WEAK), plain]


def run_stage(network: Network, stage: str, inputs: Array, setting: Array) -> Array:
    """Return the last hidden layer of a stage, which is a U-Net with a perceptron at its foot."""
    count = len(inputs)

    def block(name: str, hidden: Array) -> Array:
        inner = relu(network.convolution(f"{stage}.{name}.0", hidden))
        outer = network.dense(f"{stage}.{name}.2", inner)
        outer += hidden
        return outer

    hidden = network.dense(f"{stage}.inputs", inputs)
    hidden += network.dense(f"{stage}.setting", setting)
    above = []
    for level in range(LEVELS):
        hidden = block(f"falling.{level}", hidden)
        above.append(hidden)
        pairs = hidden.reshape(count, hidden.shape[1] // 2, -1)
        hidden = network.dense(f"{stage}.down.{level}", pairs)
    hidden = network.residual(f"{stage}.whole", hidden.reshape(count, -1)).reshape(hidden.shape)
    for level in reversed(range(LEVELS)):
        hidden = network.dense(f"{stage}.up.{level}", hidden).reshape(above[level].shape)
        hidden += above[level]
        hidden = block(f"rising.{level}", hidden)
    return hidden


def _to_share(values: Array) -> Array:
    return np.asarray((1 + np.tanh(values)) / 2)


def draw_error(suspect: Array, outputs: Array) -> tuple[Array, Array]:
    """Return the slow error in the curve `suspect`, and its standard deviation."""
    share, offset, weight, log_stiffness, log_std = outputs
    seeming = _to_share(share) * suspect + OFFSET_UNIT * offset * (1 + np.abs(offset))
    weight = _to_share(weight) + LEAST_WEIGHT
    log_stiffness = np.minimum(2 * log_stiffness[:, 1:-1], MOST_LOG_STIFFNESS)
    stiffness = LEAST_STIFFNESS + np.exp(log_stiffness).astype(float)
    std = USUAL_STD * np.exp(LOG_STD_RANGE * np.tanh(log_std / LOG_STD_RANGE))
    return smooth(seeming, weight, stiffness).astype(np.float32), std


def predict(seen: Seen, setting: Array) -> Errors:
    """Return the slow errors of finite spectra, which share one `setting` or each have one."""
    network = load(WEIGHTS)
    count = len(seen.phase)
    phase_error = np.zeros_like(seen.phase)
    amplitude_error = np.zeros_like(seen.phase)
    lots = [slice(start, start + AT_A_TIME) for start in range(0, count, AT_A_TIME)]
    # Each stage hands its last hidden layer to the next.
    hidden = [seen.detail[lot, :, :0] for lot in lots]
    for stage in STAGES:
        outputs = np.empty((2, OUTPUTS, count, NODES), np.float32)
        for index, lot in enumerate(lots):
            state = describe_state(seen.take(lot), phase_error[lot], amplitude_error[lot])
            inputs = np.concatenate([*state, hidden[index]], axis=2)
            own_setting = setting if len(setting) == 1 else setting[lot]
            hidden[index] = run_stage(network, stage, inputs, own_setting)
            found = network.dense(f"{stage}.outputs", hidden[index])
            outputs[:, :, lot] = found.reshape(-1, NODES, 2, OUTPUTS).transpose(2, 3, 0, 1)
        for_phase, for_amplitude = outputs
        step, phase_std = draw_error(seen.phase - phase_error, for_phase)
        phase_error += step
        implied = seen.implied - phase_error @ operators().reverse
        step, amplitude_std = draw_error(seen.amplitude - amplitude_error - implied, for_amplitude)
        amplitude_error += step
    return Errors(phase_error, amplitude_error, phase_std, amplitude_std)


class LargeView:
    """Takes spectra on one axis to the network's nodes, and its curves back."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._bins = window.bins(BINS)
        self.ramp = ramp_transform(window.u).astype(np.float32)
        self.to_points = spline_from_nodes(window.u)

    def in_bins(self, rows: Array) -> Array:
        """Return each row's means in the fine bins."""
        return np.ascontiguousarray((self._bins @ rows.T).T)

    def at_nodes(self, rows: Array) -> Array:
        """Return each row's means about the nodes."""
        return np.asarray(self.in_bins(rows) @ operators().to_nodes)

    def std(self, at_nodes: Array) -> Array:
        """Return a standard deviation at the points, without its scatter from node to node."""
        logarithm = np.log(at_nodes)
        return np.asarray(np.exp((logarithm - logarithm @ operators().medium) @ self.to_points))

    def look(self, split: Split) -> tuple[Seen, Array]:
        """Return what the network sees, and the mean of f, which it does not."""
        count = len(split.f)
        matrices = operators()
        fine_phase = self.in_bins(split.phase + split.tilt * self.ramp)
        fine_amplitude = self.in_bins(split.f)
        level = fine_amplitude.mean(axis=1, keepdims=True)
        fine_amplitude -= level
        phase = fine_phase @ matrices.to_nodes
        amplitude = fine_amplitude @ matrices.to_nodes
        noise_in_a_bin = split.noise * np.sqrt(self._window.steps * BINS)
        detail = [
            compress(fine_phase - phase @ matrices.to_bins, FAINT),
            compress(fine_amplitude - amplitude @ matrices.to_bins, FAINT),
            np.log(noise_in_a_bin / FAINT + WEAK) @ matrices.zones_to_patches / 2,
        ]
        patches = np.concatenate([part.reshape(count, PATCHES, -1) for part in detail], axis=2)
        return Seen(phase, amplitude, fine_phase @ matrices.reverse_bins, patches), level
