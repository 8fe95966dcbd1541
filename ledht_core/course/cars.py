"""Lesson 5: the non-resonant background, and phase retrieval. Everything here is simulated."""

import numpy as np

from ..library.cars import raman_from_cars
from ..library.estimator import LeDHT
from ..model.recipe import Recipe
from ..plots.base import axis, line, stacked
from ..study.designs import Design, fitted
from ..study.scores import mse
from ..study.simulated import detect, resonance
from .outcome import Outcome

SHIFTS = np.linspace(800, 1600, 401)
_SHIFT = axis("Raman shift (cm⁻¹), simulated")


def background(strength: float, level: float) -> Outcome:
    """Show how a non-resonant background of height `level` distorts a band at 1200 cm⁻¹."""
    x = np.linspace(1100, 1300, 2001)
    chi = level + strength * resonance(x, 1200, 10)
    intensity = np.abs(chi) ** 2
    traces = [
        line("CARS intensity |χ|²", x, intensity, like="Input"),
        line("Raman band Im χ", x, chi.imag, like="Truth", dash="solid", row=2),
    ]
    return Outcome(
        stacked(traces, _SHIFT, [(axis("CARS"), 1), (axis("Raman"), 1)]),
        {
            "CARS peak − Raman peak, cm⁻¹": x[intensity.argmax()] - 1200,
            "Height above the background": intensity.max() - level**2,
        },
    )


def retrieval(centre: float, error: float, correct: bool) -> Outcome:
    """Retrieve three bands, the last at `centre`, with a reference that is tilted by `error`."""
    bands = [(0.5, 1000, 8), (0.3, 1200, 12), (0.8, centre, 16)]
    chi = 1 + np.sum([h * resonance(SHIFTS, c, w) for h, c, w in bands], axis=0)
    made = detect(SHIFTS, chi, 1e-3, np.random.default_rng(0))
    reference = made.reference * np.exp(error * np.sin((SHIFTS - 1100) / 300))
    methods: dict[str, LeDHT | str] = {
        "LeDHT": fitted(Design(Recipe.preset("cars")), SHIFTS)[0],
        "DHT-Pad": "dht-pad",
        "DHT": "dht",
    }
    results = {
        name: raman_from_cars(
            made.sample, reference, SHIFTS, method=how, correct_phase=correct, correct_scale=correct
        ).raman
        for name, how in methods.items()
    }
    traces = [
        line("Sample", SHIFTS, made.sample, like="Input"),
        line("Reference", SHIFTS, reference, like="Input", dash="dash"),
        *(line(name, SHIFTS, raman, row=2) for name, raman in results.items()),
        line("Truth", SHIFTS, chi.imag, row=2),
    ]
    return Outcome(
        stacked(traces, _SHIFT, [(axis("Counts"), 1), (axis("Raman-like"), 2)]),
        {f"{name} error": float(mse(raman, chi.imag)) for name, raman in results.items()},
    )
