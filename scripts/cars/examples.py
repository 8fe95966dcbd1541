"""Measurements of the samples on the instruments, with their true susceptibilities."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ledht_core.base.axis import Axis
from ledht_core.methods.cars.large_network import LargeView, Reference
from ledht_core.methods.cars.small_network import SmallView
from ledht_core.methods.cars.window import Window

from . import instruments, samples
from .chance import POINTS, chance, log_uniform, normal, rng, sometimes, uniform, waves


class Measurements(NamedTuple):
    """Spectra of one family, with a row for each. They share only their number of points."""

    reference: Reference
    #: The first and last Raman shift, or None if the network is not to know them.
    shifts: np.ndarray | None
    #: ½ ln of the ratio as it is measured, of the same without noise, and of the reference.
    f: np.ndarray
    clean: np.ndarray
    light: np.ndarray
    #: What the retrieval should give.
    chi: np.ndarray
    #: The noise of f, and how much an error of the phase matters, at each point.
    noise: np.ndarray
    weight: np.ndarray
    #: How far the reference's slow error varies, as a standard deviation of f.
    mismatch: np.ndarray


#: The share of organic samples that are given a window in which water shapes the edge.
WET = {Reference.NONE: 0, Reference.DOUBTED: 0.2, Reference.TRUSTED: 0.8}


@cache
def window_of(points):
    window = Window(Axis(np.linspace(0, 1, points)))
    return window, LargeView(window), SmallView(window)


def thinning():
    """Return the slice that picks a spectrometer's points."""
    return np.s_[:, :: rng.choice([1, 2, 3, 6, 12], p=[0.5, 0.32, 0.1, 0.05, 0.03])]


def published(count):
    """Follow the published networks' recipe: |χ + b|²/2 and white noise, with no reference."""
    points = np.s_[:, :: rng.choice([1, 2], p=[0.7, 0.3])]
    background = instruments.published_background(count)[points]
    chi = 1 + samples.published(count)[points] / background
    mean = (np.abs(chi) * background) ** 2 / 2
    std = np.where(chance(0.85, count), uniform(5e-4, 3e-3, count), log_uniform(1e-5, 0.01, count))
    window = window_of(mean.shape[1])[0]
    f = window.log_amplitude(instruments.detected(mean, std))
    low, span = instruments.windows(count)
    shifts = np.hstack([low, low + span]) if rng.random() < 0.3 else None
    noise = std / (2 * mean + 2 * std)
    clean = np.log(mean + std / 2) / 2
    nothing = np.zeros_like(f)
    return Measurements(Reference.NONE, shifts, f, clean, nothing, chi, noise, mean, nothing[:, 0])


def specimen(low, span, reference, organic):
    """Return χ/χ_NR of the sample and of its reference, which may be water."""
    count = len(low)
    if not organic:
        return 1 + sometimes(0.96, samples.anything(count)), np.ones((count, POINTS), np.complex64)
    water = sometimes(0.7, samples.water(low, span))
    left = np.where(chance(0.3, count), 1, uniform(0.1, 1, count) ** 0.5)
    sample = 1 + sometimes(0.95, samples.molecule(low, span)) + left * water
    return sample, 1 + sometimes(0 if reference == Reference.NONE else 0.5, water)


def sources(low, span, reference, organic, flawed):
    """Return the light on the sample and on the reference, with a peak of about 1."""
    count = len(low)
    flaw = sometimes(flawed if reference == Reference.DOUBTED else 0, uniform(0, 1.2, count) ** 1.5)
    if rng.random() < (0.6 if organic else 0.15):
        light, other = instruments.two_sources(low, span, flaw)
    else:
        light = other = instruments.one_source(count)
    shape = instruments.structure(span)
    shape /= (light * shape).max(axis=1, keepdims=True)
    if reference == Reference.DOUBTED:
        slow = waves(log_uniform(0.07, 0.7, count)).real * log_uniform(0.03, 0.5, count)
        quick = waves(log_uniform(0.025, 0.07, count)).real * log_uniform(0.004, 0.06, count)
        # A change of focus or of delay makes the source's own structure deeper or shallower.
        deeper = sometimes(0.3, 0.12 * normal(count)) * np.log(other * shape)
        other = other * np.exp(flaw * (slow + sometimes(0.3, quick) + deeper))
        other *= 1 + flaw * sometimes(0.1, instruments.fringes(count, 0.05, 0.3, 0.04).real)
        other *= np.abs(1 + sometimes(0.15, samples.glass(low, span))) ** 2
    return light * shape + 1e-4, other * shape + 1e-4


def microscope(count, reference, organic=True, flawed=0.7):
    """Measure organic samples, or bands that follow no chemistry, with shot and read noise.

    A reference that is doubted has a flaw in the share `flawed` of the spectra.
    """
    wet = organic and rng.random() < WET[reference]
    low, span = instruments.windows(count, wet)
    chi, own = specimen(low, span, reference, organic)
    light, other = sources(low, span, reference, organic, flawed)
    # Ripples, and a trusted reference's error, are to be passed on as if they were signal.
    passed = instruments.ripples(span)
    if reference != Reference.NONE:
        passed *= sometimes(0.5, uniform(0, 0.5, count))
    if reference == Reference.TRUSTED:
        off = np.where(chance(0.9, count), log_uniform(3e-4, 0.005, count), 0.05)
        error = off * waves(log_uniform(0.08, 0.7, count))
        passed += error - error.mean(axis=1, keepdims=True)
    chi = chi * (1 + passed + passed**2 / 2)

    points = thinning()
    peak = log_uniform(2e3, rng.choice([1e5, 3e7], p=[0.3, 0.7]), count)
    read = log_uniform(2, 25, count)
    # The dimmest tenth of the window still has some light, or it would have been left out.
    peak = np.maximum(peak, 8 * read / np.quantile(light[:, ::16], 0.1, axis=1, keepdims=True))
    peak = peak.astype(np.float32)
    mean = peak * light * np.abs(chi) ** 2
    stray = sometimes(0.15, uniform(0, 0.4, count)) * mean.min(axis=1, keepdims=True)
    measured = instruments.blurred(mean)[points] + stray
    flicker = sometimes(0.3, log_uniform(5e-4, 0.02, count))
    std = np.sqrt(measured + read**2 + (flicker * measured) ** 2)
    window = window_of(measured.shape[1])[0]
    f = window.log_amplitude(instruments.detected(measured, std), calm=reference == Reference.NONE)
    clean = np.log(mean[points] + read / 2) / 2
    noise = std / (2 * measured + 2 * std)
    divisor = np.zeros_like(f)
    if reference != Reference.NONE:
        mean = (peak * other * np.abs(own) ** 2)[points]
        std = np.sqrt((mean + read**2) / log_uniform(1, 1000, count))
        divisor = window.log_amplitude(instruments.detected(mean + stray, std), calm=False)
        f = f - divisor
        clean -= np.log(mean + read / 2) / 2
        noise = np.hypot(noise, std / (2 * mean + 2 * std))
    chi = (chi / own)[points]
    known = rng.random() < (0.9 if organic else 0.6)
    shifts = np.hstack([low, low + span]) if known else None
    weight = np.abs(chi).clip(0.7, 3) ** 2 / (1 + (noise / 0.03) ** 2)
    mismatch = np.log(light / other).std(axis=1) / 2
    return Measurements(reference, shifts, f, clean, divisor, chi, noise, weight, mismatch)


#: Each family, and its share of the large network's training.
FAMILIES = {
    "published recipe": (published, 0.26),
    "organic, no reference": (lambda count: microscope(count, Reference.NONE), 0.27),
    "any bands, no reference": (lambda count: microscope(count, Reference.NONE, False), 0.12),
    "organic, doubted": (lambda count: microscope(count, Reference.DOUBTED), 0.18),
    "any bands, doubted": (lambda count: microscope(count, Reference.DOUBTED, False), 0.06),
    "organic, trusted": (lambda count: microscope(count, Reference.TRUSTED), 0.11),
}


def measurements(count):
    """Return spectra of a family that is picked at random."""
    makers, shares = zip(*FAMILIES.values(), strict=True)
    return makers[rng.choice(len(makers), p=shares)](count)
