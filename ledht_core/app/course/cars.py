"""Lesson 5: the non-resonant background, and phase retrieval, measured and simulated."""

import numpy as np

from ...base.spectra import Spectra
from ...datasets.glycerol import at_shifts, glycerol
from ...datasets.simulated import detect, resonance
from ...pipeline import Request, run
from ...study.scores import mse
from ..plots.base import axis, line, stacked
from .outcome import ANSWER, Outcome

SHIFTS = np.linspace(800, 1600, 401)
_SHIFT = axis("Raman shift (cm⁻¹), simulated")
_METHODS = {"LeDHT": None, "DHT-Pad": "dht-pad", "DHT": "dht"}


def background(strength: float, level: float) -> Outcome:
    """Show how a non-resonant background of height `level` distorts a band at 1200 cm⁻¹."""
    x = np.linspace(1100, 1300, 2001)
    chi = level + strength * resonance(x, 1200, 10)
    intensity = np.abs(chi) ** 2
    traces = [
        line("CARS intensity |χ|²", x, intensity, like="Input", **ANSWER),
        line("Raman band Im χ", x, chi.imag, like="Truth", dash="solid", row=2),
    ]
    return Outcome(
        stacked(traces, _SHIFT, [(axis("CARS"), 1), (axis("Raman"), 1)]),
        {
            "CARS peak − Raman peak, cm⁻¹": x[intensity.argmax()] - 1200,
            "Height above the background": intensity.max() - level**2,
        },
    )


def measurement(end: float, single: bool) -> Outcome:
    """Retrieve measured glycerol in a window from 2540 cm⁻¹ to `end`."""
    measured = glycerol()
    counts = measured.pixels[0] if single else measured.sample
    window = slice(int(np.sum(measured.x > end)), 460)
    results = {name: measured.retrieve(counts, window, how) for name, how in _METHODS.items()}
    x, dark = measured.x[window], measured.dark[window]
    traces = [
        line("Glycerol", x, counts[window] - dark, like="Input"),
        line("Glass", x, measured.reference[window] - dark, like="Input", dash="dash"),
        *(line(name, x, result["raman"][0], row=2, **ANSWER) for name, result in results.items()),
    ]
    shift = axis("Raman shift (cm⁻¹), measured", range=[2500, 4650])
    return Outcome(
        stacked(traces, shift, [(axis("Counts"), 1), (axis("Raman-like"), 2)]),
        {f"{name} at 3400 cm⁻¹": at_shifts(r, "raman")[0, -1] for name, r in results.items()},
    )


def retrieval(centre: float, error: float, correct: bool) -> Outcome:
    """Retrieve three bands, the last at `centre`, with a reference that is tilted by `error`."""
    bands = [(0.5, 1000, 8), (0.3, 1200, 12), (0.8, centre, 16)]
    chi = 1 + np.sum([h * resonance(SHIFTS, c, w) for h, c, w in bands], axis=0)
    made = detect(SHIFTS, chi, 1e-3, np.random.default_rng(0))
    reference = made.reference * np.exp(error * np.sin((SHIFTS - 1100) / 300))
    spectrum = Spectra(SHIFTS, made.sample[None], ["sample"], "shift", "cm-1")
    options = {"reference": reference, "correct_phase": correct, "correct_scale": correct}
    results = {
        name: run(spectrum, Request(kind="cars", options=options, method=how)).arrays["raman"][0]
        for name, how in _METHODS.items()
    }
    traces = [
        line("Sample", SHIFTS, made.sample, like="Input"),
        line("Reference", SHIFTS, reference, like="Input", dash="dash"),
        *(line(name, SHIFTS, raman, row=2, **ANSWER) for name, raman in results.items()),
        line("Truth", SHIFTS, chi.imag, row=2),
    ]
    return Outcome(
        stacked(traces, _SHIFT, [(axis("Counts"), 1), (axis("Raman-like"), 2)]),
        {f"{name} error": float(mse(raman, chi.imag)) for name, raman in results.items()},
    )
