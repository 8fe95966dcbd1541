"""The small network, which learns from any bands and a reference that is nearly right."""

from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from training import Residual, export, restore, train

from ledht_core.methods.cars import small_network

from . import samples
from .chance import POINTS, U, chance, log_uniform, normal, sometimes, uniform, waves, white
from .examples import window_of
from .pool import Pool

WIDTH = 192
DEPTH = 3
BATCH = 1024
#: The losses are taken at these points.
SCORED = np.linspace(0, POINTS - 1, 128).round().astype(int)
#: No mean squared error, in units of the spectrum's size, is worth reducing below this, or below
#: this share of the noise's variance.
FINEST = 2e-5
NOISE_SHARE = 0.1
#: The share of the truth that twice the standard deviation is to cover.
COVERED = 0.95
WINDOW, _, VIEW = window_of(POINTS)


class Examples(NamedTuple):
    """The inputs, and in units of each spectrum's size what the network should give."""

    inputs: np.ndarray
    trusted: np.ndarray
    phase: np.ndarray
    error: np.ndarray
    #: The part of `phase` that a trusted reference's error made. The bars should cover it.
    passed: np.ndarray
    floor: np.ndarray


def susceptibility(count):
    """Return any bands, and in half of the rows a broad, lopsided one as hydrogen bonds give."""
    sharp = samples.anything(count)
    width = log_uniform(0.035, 0.2, count)
    centre = np.sin(np.pi / 2 * uniform(0, 1, count)) ** 2 + 0.6 * width * normal(count, 3)
    height = sharp.imag.max(axis=1, keepdims=True) * log_uniform(0.02, 0.6, count)
    heights = sometimes(0.5, height * uniform(0, 1, count, 3))
    widths = width * log_uniform(0.5, 1.2, count, 3)
    return 1 + sharp + samples.bands(samples.GAUSSIAN, centre, widths, heights)


def relative_noise(amplitude):
    """Return the noise of f, which grows towards the edges if the source fades there."""
    count = len(amplitude)
    depth = np.where(U < 0.5, *(sometimes(0.6, uniform(0, 3.5, count)) for _ in range(2)))
    fading = depth * np.abs(2 * U - 1) ** log_uniform(2, 12, count)
    shape = np.exp(fading + 0.5 * waves(log_uniform(0.1, 1, count)).real)
    noise = log_uniform(1e-4, 0.07, count) * shape / amplitude ** uniform(0.5, 1.5, count)
    return noise.clip(0, 0.3)


def examples(count):
    chi = susceptibility(count)
    trusted = chance(0.5, count)
    # A reference that is trusted is seldom perfect, and now and then far off.
    slight = sometimes(0.6, log_uniform(0.001, 0.01, count))
    off = np.where(trusted & chance(0.8, count), slight, log_uniform(0.005, 0.4, count))
    error = off * waves(log_uniform(0.07, 0.75, count))
    ripple = sometimes(0.4, log_uniform(2e-4, 0.01, count)) * waves(log_uniform(0.006, 0.04, count))
    noise = relative_noise(np.abs(chi))
    f = np.log(np.abs(chi)) + (error + ripple).real + noise * white(chi.shape)

    split = WINDOW.split(f)
    inputs, size = VIEW.look(split)
    # The ripple is passed on as if it were signal, and so is the error of a trusted reference.
    passed = np.where(trusted, error.imag - error.imag.mean(axis=1, keepdims=True), 0)
    missing = np.angle(chi) + ripple.imag + passed - split.phase
    level = split.edges.mean(axis=1, keepdims=True)
    curves = (curve[:, SCORED] / size for curve in (missing, error.real - level, passed))
    floor = FINEST + NOISE_SHARE * (np.median(noise[:, SCORED], axis=1) / size[:, 0]) ** 2
    return Examples(inputs, trusted[:, 0], *curves, floor)


class Small(nn.Module):
    """`small_network.predict`."""

    def __init__(self, inputs):
        super().__init__()
        self.register_buffer("mean", torch.from_numpy(inputs.mean(axis=0)))
        self.inputs = nn.Linear(inputs.shape[1], WIDTH)
        self.modes = nn.Parameter(torch.randn(2, WIDTH) / 2)
        self.blocks = Residual(WIDTH, DEPTH)
        self.outputs = nn.Linear(
            WIDTH, len(small_network.Curves._fields) * len(small_network.KNOTS)
        )

    def forward(self, inputs, trusted):
        hidden = self.inputs(inputs - self.mean) + self.modes[trusted.long()]
        knots = self.outputs(self.blocks(hidden)).reshape(len(inputs), -1, len(small_network.KNOTS))
        return (knots @ torch.from_numpy(VIEW.to_points[:, SCORED])).unbind(dim=1)


def quantile_loss(log_std, miss):
    """Return a loss for each row that is least when 2σ covers the share `COVERED` of the misses."""
    beyond = (miss.detach().abs() / 2 + 1e-9).log() - (log_std - small_network.LOG_STD_SHIFT)
    return 3 * torch.maximum(COVERED * beyond, (COVERED - 1) * beyond).mean(dim=1)


def loss(module, batch):
    """Return the logarithm of the squared errors, and the loss of the bars."""
    inputs, trusted, phase, error, passed, floor = map(torch.from_numpy, batch)
    found = small_network.Curves(*module(inputs, trusted))
    of_phase = ((found.phase - phase).square().mean(dim=1) + floor).log()
    of_phase += quantile_loss(found.phase_log_std, found.phase - phase + passed)
    of_error = ((found.error - error).square().mean(dim=1) + floor).log() / 2
    of_error += quantile_loss(found.error_log_std, found.error - error)
    return (of_phase + torch.where(trusted > 0, 0, of_error)).mean()


def run(path, minutes, start):
    """Train the small network, from the weights at `start` if there are any."""
    pool = Pool(examples, fresh=BATCH // 4)
    module = Small(pool.draw(BATCH).inputs)
    if start:
        restore(module, start)
    train(module, lambda: loss(module, pool.draw(BATCH)), minutes=minutes, rate=0.012)
    export(module, path)
