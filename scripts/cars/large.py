"""The large network in PyTorch, and its loss. `methods/cars/large_network.py` says how it works."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from training import Convolution, Residual, export, restore, train

from ledht_core.methods.cars import large_network as large
from ledht_core.methods.cars import smoothing

from .examples import measurements, window_of
from .pool import Pool

#: The channels at each level of the two stages, and at the foot.
WIDTHS = {"first": (24, 32, 48, 16), "second": (32, 48, 64, 20)}
#: No error is worth reducing below this, in radians, or below this share of a node's noise.
FINEST = 2e-4
NOISE_SHARE = 0.3
BATCH = 80
RATE = 0.012


class Examples(NamedTuple):
    """What the network sees, and at its nodes what it should give."""

    phase: np.ndarray
    amplitude: np.ndarray
    implied: np.ndarray
    detail: np.ndarray
    setting: np.ndarray
    phase_error: np.ndarray
    amplitude_error: np.ndarray
    floor: np.ndarray
    weight: np.ndarray


def prepare(made):
    """Return the examples that these measurements make."""
    window, view, _ = window_of(made.f.shape[1])
    matrices = large.operators()
    seen, _ = view.look(window.split(made.f))
    setting = large.describe_setting(made.shifts, view.at_nodes(made.light), made.reference)
    # Quick noise is to be left alone, or the network would learn to smooth weak bands away.
    noise = view.at_nodes(made.f - made.clean)
    phase = view.at_nodes(np.arctan2(made.chi.imag.copy(), made.chi.real.copy()))
    phase -= noise @ matrices.reverse @ matrices.medium
    amplitude = view.at_nodes(np.log(np.abs(made.chi))) + noise @ matrices.medium
    floor = FINEST + NOISE_SHARE * view.at_nodes(made.noise) * (large.NODES / window.axis.n) ** 0.5
    weight = view.at_nodes(made.weight)
    weight /= weight.mean(axis=1, keepdims=True)
    examples = (*seen, setting, seen.phase - phase, seen.amplitude - amplitude, floor, weight)
    return Examples(*(np.asarray(part, np.float32) for part in examples))


def pool():
    return Pool(lambda count: prepare(measurements(count)))


class Smooth(torch.autograd.Function):
    """`smoothing.smooth`, whose gradient takes one more solution of the same equations."""

    @staticmethod
    def forward(context, y, weights, stiffness):
        y, weights, stiffness = (part.detach().double().numpy() for part in (y, weights, stiffness))
        z = smoothing.smooth(y, weights, stiffness)
        context.kept = y, weights, stiffness, z
        return torch.from_numpy(z).float()

    @staticmethod
    def backward(context, slope):
        y, weights, stiffness, z = context.kept
        back = smoothing.solve(slope.double().numpy(), weights, stiffness)
        slopes = back * weights, back * (y - z), -np.diff(back, 2) * np.diff(z, 2)
        return tuple(torch.from_numpy(part).float() for part in slopes)


def block(width):
    return nn.Sequential(Convolution(width, width), nn.ReLU(inplace=True), nn.Linear(width, width))


class Stage(nn.Module):
    """`large_network.run_stage`."""

    def __init__(self, inputs, setting, widths):
        super().__init__()
        self.inputs = nn.Linear(inputs, widths[0])
        self.setting = nn.Linear(setting, widths[0])
        self.falling = nn.ModuleList(block(width) for width in widths[:-1])
        self.down = nn.ModuleList(nn.Linear(2 * upper, lower) for upper, lower in pairwise(widths))
        self.whole = Residual(widths[-1] * (large.PATCHES >> large.LEVELS), 2)
        self.up = nn.ModuleList(nn.Linear(lower, 2 * upper) for upper, lower in pairwise(widths))
        self.rising = nn.ModuleList(block(width) for width in widths[:-1])
        self.outputs = nn.Linear(widths[0], 2 * large.OUTPUTS * large.NODES // large.PATCHES)

    def forward(self, inputs, setting):
        count = len(inputs)
        hidden = self.inputs(inputs) + self.setting(setting)
        above = []
        for falling, down in zip(self.falling, self.down, strict=True):
            hidden = hidden + falling(hidden)
            above.append(hidden)
            hidden = down(hidden.reshape(count, hidden.shape[1] // 2, -1))
        hidden = self.whole(hidden.reshape(count, -1)).reshape(hidden.shape)
        for level in reversed(range(large.LEVELS)):
            hidden = self.up[level](hidden).reshape(above[level].shape) + above[level]
            hidden = hidden + self.rising[level](hidden)
        return hidden


def draw_error(suspect, outputs):
    """`large_network.draw_error`."""
    share, offset, weight, log_stiffness, log_std = outputs
    seeming = torch.sigmoid(2 * share) * suspect + large.OFFSET_UNIT * offset * (1 + offset.abs())
    weight = torch.sigmoid(2 * weight) + large.LEAST_WEIGHT
    log_stiffness = (2 * log_stiffness[:, 1:-1]).clamp(max=large.MOST_LOG_STIFFNESS)
    stiffness = large.LEAST_STIFFNESS + log_stiffness.exp()
    bounded = large.LOG_STD_RANGE * torch.tanh(log_std / large.LOG_STD_RANGE)
    return Smooth.apply(seeming, weight, stiffness), large.USUAL_STD * bounded.exp()


class Large(nn.Module):
    """`large_network.predict`, which here returns the errors after each stage."""

    def __init__(self, example):
        super().__init__()
        state = large.describe_state(large.Seen(*example[:4]), example.phase, example.phase)
        inputs = sum(part.shape[2] for part in state)
        setting = example.setting.shape[2]
        self.first = Stage(inputs, setting, WIDTHS["first"])
        self.second = Stage(inputs + WIDTHS["first"][0], setting, WIDTHS["second"])

    def forward(self, examples):
        seen = large.Seen(*examples[:4])
        phase, amplitude, implied, _, setting = map(torch.from_numpy, examples[:5])
        reverse = torch.from_numpy(large.operators().reverse)
        phase_error = amplitude_error = torch.zeros_like(phase)
        hidden = torch.empty(len(phase), large.PATCHES, 0)
        found = []
        for stage in (self.first, self.second):
            errors = phase_error.detach().numpy(), amplitude_error.detach().numpy()
            state = map(torch.from_numpy, large.describe_state(seen, *errors))
            hidden = stage(torch.cat([*state, hidden], dim=2), setting)
            outputs = stage.outputs(hidden).reshape(len(phase), large.NODES, 2, large.OUTPUTS)
            for_phase, for_amplitude = outputs.permute(2, 3, 0, 1).contiguous()
            step, phase_std = draw_error(phase - phase_error.detach(), for_phase)
            phase_error = phase_error.detach() + step
            left = amplitude - amplitude_error - (implied - phase_error @ reverse)
            step, amplitude_std = draw_error(left.detach(), for_amplitude)
            amplitude_error = amplitude_error.detach() + step
            found.append(large.Errors(phase_error, amplitude_error, phase_std, amplitude_std))
        return found


def curve_loss(miss, std, floor, weight):
    """Return the loss of one curve, in three parts that are all logarithms of an error."""
    whole = ((miss**2 + floor**2) * weight).mean(dim=1).log().mean() / 2
    # Laplace's likelihood gives the error bars, and makes quiet regions count.
    likelihood = ((2 * miss**2 + floor**2).sqrt() / std + std.log()).mean()
    # The area of a weak band depends on the error beneath it, relative to that beside it.
    local = miss @ torch.from_numpy(large.operators().broad)
    nearby = (local**2 + floor**2).reshape(len(miss), -1, 8).mean(dim=2).log().mean() / 2
    return whole + 0.5 * likelihood + 0.5 * nearby


def loss(module, examples):
    """Return the loss. The first stage and the amplitude count for less."""
    phase, amplitude, floor, weight = map(torch.from_numpy, examples[5:])
    total = 0
    for share, found in zip((0.3, 0.7), module(examples), strict=True):
        of_phase = curve_loss(found.phase - phase, found.phase_std, floor, weight)
        # An error of the amplitude only scales a band, so less than 0.3% is of no account.
        of_amplitude = curve_loss(
            found.amplitude - amplitude, found.amplitude_std, floor + 3e-3, weight
        )
        total = total + share * (0.8 * of_phase + 0.2 * of_amplitude)
    return total / 2


def run(path, minutes, start):
    """Train the large network, from the weights at `start` if there are any."""
    examples = pool()
    module = Large(examples.draw(BATCH))
    if start:
        restore(module, start)
    train(
        module,
        lambda: loss(module, examples.draw(BATCH)),
        minutes=minutes,
        rate=RATE / 2 if start else RATE,
        checkpoint=lambda: export(module, path),
    )
