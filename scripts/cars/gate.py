"""The gate, which learns from the errors of the two trained networks on simulated spectra."""

from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from training import export, perceptron, train

from ledht_core.methods.cars import gate, large_network, small_network
from ledht_core.methods.cars.large_network import Reference
from ledht_core.methods.cars.slow import POOR

from .chance import rng
from .examples import microscope, window_of

WIDTH = 96
BATCH = 512
AT_A_TIME = 32
#: Each example is drawn about this many times.
EPOCHS = 8
#: Neither network wins below an error of this many radians, plus a share of the phase's size.
#: The share is less in a window of more than `BROADBAND` cm⁻¹, where weak bands lie beside strong.
FINEST = 0.003
SHARE = 0.07
BROADBAND_SHARE = 0.025
BROADBAND = 2300
#: The largest ratio of errors that is worth learning.
CLEAR_WIN = 6
#: The small network's bars fail where its error is this many times their size.
OVERCONFIDENT = 1.2


class Cases(NamedTuple):
    inputs: np.ndarray
    setting: np.ndarray
    #: For the three outputs, in the order of `gate.Verdict`. NaN is one that is not known.
    targets: np.ndarray


def cases():
    """Run both networks on some spectra, and return how they did."""
    reference = Reference.TRUSTED if rng.random() < 0.3 else Reference.DOUBTED
    made = microscope(AT_A_TIME, reference, organic=rng.random() < 0.65, flawed=0.55)
    window, large_view, small_view = window_of(made.f.shape[1])
    split = window.split(made.f)
    light = large_view.at_nodes(made.light)
    setting = large_network.describe_setting(made.shifts, light, reference)

    glance = small_view.look(split)
    doubted = small_network.predict(glance.inputs, trusted=False)
    curves = small_network.predict(glance.inputs, trusted=reference == Reference.TRUSTED)
    seen, _ = large_view.look(split)
    by_small = split.phase + (glance.size * curves.phase) @ small_view.to_points
    phases = large_view.at_nodes(by_small), seen.phase - large_network.predict(seen, setting).phase

    truth = large_view.at_nodes(np.angle(made.chi))
    weight = large_view.at_nodes(made.weight)
    broadband = False if made.shifts is None else np.diff(made.shifts)[:, 0] > BROADBAND
    size = np.sqrt(np.mean(truth**2, axis=1))
    good_enough = FINEST + np.where(broadband, BROADBAND_SHARE, SHARE) * size
    small, large = (
        np.sqrt(np.average((phase - truth) ** 2, axis=1, weights=weight) + good_enough**2)
        for phase in phases
    )
    # An error that its bars do not own up to counts for more.
    claimed = small_view.std(glance, curves.phase_log_std).mean(axis=1) + good_enough
    small *= np.sqrt(np.maximum(small / claimed / OVERCONFIDENT, 1))
    targets = np.full((AT_A_TIME, len(gate.Verdict._fields)), np.nan, np.float32)
    column = 1 if reference == Reference.TRUSTED else 0
    targets[:, column] = np.log((small / large).clip(1 / CLEAR_WIN, CLEAR_WIN))
    if reference == Reference.DOUBTED:
        targets[:, 2] = made.mismatch > POOR
    setting = large_network.describe_setting(made.shifts, light, Reference.DOUBTED)
    return Cases(gate.describe(glance, doubted), gate.summarise(setting), targets)


class Gate(nn.Module):
    """`gate.judge`."""

    def __init__(self, inputs, setting):
        super().__init__()
        self.inputs = nn.Linear(inputs, WIDTH)
        self.setting = nn.Linear(setting, WIDTH)
        self.rest = perceptron(WIDTH, WIDTH, WIDTH, len(gate.Verdict._fields))

    def forward(self, inputs, setting):
        return self.rest(torch.relu(self.inputs(inputs) + self.setting(setting)))


def run(path, count):
    """Train the gate on `count` spectra."""
    made = Cases(*map(np.vstack, zip(*(cases() for _ in range(count // AT_A_TIME)), strict=True)))
    mean = made.inputs.mean(axis=0)
    scale = made.inputs.std(axis=0)
    inputs, setting, targets = map(
        torch.from_numpy, made._replace(inputs=(made.inputs - mean) / scale)
    )
    module = Gate(inputs.shape[1], setting.shape[1])

    def loss():
        rows = torch.randint(len(inputs), (BATCH,))
        outputs = module(inputs[rows], setting[rows])
        wanted = targets[rows].nan_to_num()
        ratios = (outputs[:, :2] - wanted[:, :2]) ** 2
        poor = nn.functional.binary_cross_entropy_with_logits(
            outputs[:, 2:], wanted[:, 2:], reduction="none"
        )
        return torch.cat([ratios, poor], dim=1)[targets[rows].isfinite()].mean()

    train(module, loss, steps=EPOCHS * count // BATCH)
    export(module, path, mean=mean, scale=scale)
