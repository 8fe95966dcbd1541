"""Lesson 5: the non-resonant background, and phase retrieval, measured and simulated."""

import numpy as np

from ...base.spectra import Spectra
from ...datasets.glycerol import WINDOWS, at_shifts, glycerol
from ...datasets.simulated import detect, resonance
from ...pipeline import Request, run
from ...study.scores import mse
from ..plots.base import NETWORK, axis, line, stacked
from .outcome import ANSWER, Outcome

SHIFTS = np.linspace(800, 1600, 401)
_SHIFT = axis("Raman shift (cm⁻¹), simulated")
#: The light of the glycerol measurement begins here, in cm⁻¹.
_FIRST_LIGHT = 400
_METHODS = {NETWORK: None, "DHT-Pad": "dht-pad", "DHT": "dht"}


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
    window = slice(int(np.sum(measured.x > end)), WINDOWS[0].stop)
    results = {name: measured.retrieve(counts, window, how) for name, how in _METHODS.items()}
    x = measured.x[window]
    dark = measured.dark[window]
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


def no_reference(glass: bool, blank: bool) -> Outcome:
    """Retrieve measured glycerol, or `blank` glass, over the `glass` or with no reference."""
    measured = glycerol()
    lit = measured.x > _FIRST_LIGHT
    x = measured.x[lit]
    # The last row of the image is glass too, but another part of it than the reference.
    counts = measured.image[-1].mean(axis=0) if blank else measured.sample
    spectrum = Spectra(x, counts[None, lit], ["sample"], "shift", "cm-1")
    options = {
        "reference": measured.reference[lit] if glass else None,
        "dark": measured.dark[lit],
        "correct_phase": True,
        "correct_scale": True,
    }
    wanted = ("raman", "std", "counts", "background")
    arrays = run(spectrum, Request(kind="cars", options=options, std=True, arrays=wanted)).arrays
    raman, std, light, used = (arrays[name][0] for name in wanted)
    traces = [
        line("Sample", x, light, like="Input"),
        line("Background that was used", x, used, like=NETWORK, dash="dash"),
        line(NETWORK, x, raman, row=2, **ANSWER),
    ]
    rows = [(axis("Counts", type="log"), 1), (axis("Raman-like"), 2)]
    at_3400 = np.abs(x - 3400).argmin()
    return Outcome(
        stacked(traces, axis("Raman shift (cm⁻¹), measured"), rows),
        {
            "Height at 3400 cm⁻¹": raman[at_3400],
            "Its error bar, 2σ": 2 * std[at_3400],
            "Tallest at 500–1700 cm⁻¹": raman[(x > 500) & (x < 1700)].max(),
        },
    )
