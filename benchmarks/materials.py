"""The default for k on instrument windows, for docs/materials.md. Takes about two minutes.

The section `elsewhere` needs the packages that other_collections.py names.
"""

import sys
import warnings
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from common import main, race, row, table

from ledht_core import DataWarning, kramers_kronig, optical_constants
from ledht_core.base.classical import dht
from ledht_core.datasets.families import family, is_unseen
from ledht_core.datasets.measured import cut_band, material
from ledht_core.methods.optics.materials.window import dispersion
from ledht_core.study.instrument_windows import SETS, instrument_windows, measurements

warnings.simplefilter("ignore", DataWarning)


@cache
def held_out():
    """Return each set's windows from the held-out families, as (family, constants)."""
    source = [found for found in measurements() if is_unseen(found.substance)]
    sets = {
        name: [(family(w.substance), w.constants) for w in instrument_windows(name, source)]
        for name in SETS
    }
    return sets | {"Cut band": [("alcohols", window) for window in cut_band()]}


@cache
def closed_form(*x):
    """Return the integral over the window alone. k falls to zero within a step of each end."""
    x = np.array(x)
    return dispersion(np.r_[2 * x[0] - x[1], x, 2 * x[-1] - x[-2]], x)[1:-1]


def gain(estimate, window):
    return np.var(dht(window.k, 1) + window.n) / np.var(estimate - window.n)


def default_gains(windows):
    return np.array([gain(kramers_kronig(w.k, w.x), w) for w in windows])


def gains():
    columns = ("Zero outside", "Causal", "Default", "Tenth percentile", "Wins")
    table("Gain over the padded FFT, held out", "Set", "Windows", *columns)
    for name, found in held_out().items():
        windows = [window for _, window in found]
        zero = [gain(w.k @ closed_form(*w.x), w) for w in windows]
        causal = [gain(kramers_kronig(w.k, w.x, method="causal"), w) for w in windows]
        ours = default_gains(windows)
        figures = (*np.median([zero, causal, ours], axis=1), np.quantile(ours, 0.1))
        row(name, len(windows), *(f"{v:.3g}" for v in figures), f"{np.mean(ours > 1):.0%}")


def families():
    table("By family", "Set", "Family", "Windows", "Median gain", "Least gain")
    for name, found in held_out().items():
        for group in sorted({group for group, _ in found}):
            ours = default_gains(window for other, window in found if other == group)
            row(name, group, len(ours), f"{np.median(ours):.3g}", f"{ours.min():.2g}")


def calibration(windows):
    """Return the share of points within 2σ, and the median of σ over the actual error."""
    covered, ratios = [], []
    for w in windows:
        n, std = kramers_kronig(w.k, w.x, return_std=True)
        error = n - w.n - np.mean(n - w.n)
        covered.append(np.mean(abs(error) < 2 * std))
        ratios.append(np.median(std) / np.std(error))
    return np.mean(covered), np.median(ratios)


def bars():
    table("Error bars, held out", "Set", "Points within 2σ", "Median σ over rms error")
    for name, found in held_out().items():
        covered, ratio = calibration(window for _, window in found)
        row(name, f"{covered:.0%}", f"{ratio:.2f}")


def spoiled():
    cases = {"1% noise": (0.01, 0), "3% noise": (0.03, 0), "+1% baseline": (0, 0.01)}
    cases["−1% baseline"] = (0, -0.01)
    table("Median gain with simulated faults, as shares of the peak", "Set", *cases)
    rng = np.random.default_rng(0)
    for name, found in held_out().items():
        medians = [
            np.median(
                default_gains(
                    w._replace(k=w.k + w.k.max() * rng.normal(baseline, noise, len(w.k)))
                    for _, w in found
                )
            )
            for noise, baseline in cases.values()
        ]
        row(name, *(f"{median:.3g}" for median in medians))


def elsewhere():
    if not find_spec("carmapy"):
        return
    sys.path.append(str(Path(__file__).parents[1]))
    from other_collections import SPANS, windows  # noqa: PLC0415 (it needs `scripts`)

    found = list(windows(set_aside=True))
    groups = {name: [w.repaired for w in found if w.group == name] for name in SPANS}
    groups["All, where the published n is causal"] = [w.published for w in found if w.published]
    columns = ("Causal", "Default", "Tenth percentile", "Wins", "Points within 2σ")
    table("Gain over the padded FFT, in other collections", "Set", "Windows", *columns)
    for name, part in groups.items():
        causal = [gain(kramers_kronig(w.k, w.x, method="causal"), w) for w in part]
        ours = default_gains(part)
        figures = (np.median(causal), np.median(ours), np.quantile(ours, 0.1))
        shares = (np.mean(ours > 1), calibration(part)[0])
        row(name, len(part), *(f"{v:.3g}" for v in figures), *(f"{v:.0%}" for v in shares))
    table("By family, in other collections", "Family", "Windows", "Median gain", "Least gain")
    for name in sorted({w.family for w in found}):
        ours = default_gains(w.repaired for w in found if w.family == name)
        row(name, len(ours), f"{np.median(ours):.3g}", f"{ours.min():.2g}")


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415 (only the picture needs it)

    whole = material("ethanol", 8).between(2400, 3800)
    x, n, k = whole.between(2400, 3400)
    result = optical_constants(k, x, anchors={x[0]: n[0]})
    assumed, padded = result.beyond, -dht(k, 1)
    above = assumed.axis > x[-1]
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5), layout="constrained")
    top.plot(whole.x, whole.k, "k", label="Measured")
    top.plot(assumed.axis[above], assumed.values[0, above], "C0", label="Predicted")
    top.fill_between(assumed.axis[above], assumed.low[0, above], assumed.high[0, above], alpha=0.2)
    top.axvline(x[-1], color="grey", linestyle=":", label="End of the window")
    bottom.plot(x, n, "k", label="Measured")
    bottom.plot(x, result.n, "C0--", label="Default")
    bottom.plot(x, padded - padded[0] + n[0], "C1", label="Padded FFT")
    top.set(ylabel="k")
    bottom.set(xlim=(2400, 3800), xlabel="Wavenumber (cm⁻¹)", ylabel="n")
    top.legend(), bottom.legend()
    figure.savefig(Path(__file__).parents[1] / "docs/images/materials.png", dpi=100)


def speed():
    whole, x = material("ethanol"), np.linspace(650, 4000, 1601)
    k = np.interp(x, whole.x, whole.k)
    stack, matrix = k * np.linspace(0.5, 1.5, 4000)[:, None], np.ones((len(x), len(x)))
    one, many, product = race(
        lambda: kramers_kronig(k, x), lambda: kramers_kronig(stack, x), lambda: stack @ matrix
    )
    table("Speed at 1601 points", "One spectrum, ms", "4000 spectra, over a matrix product")
    row(f"{1000 * one:.1f}", f"{many / product:.1f}")


if __name__ == "__main__":
    main(gains, families, bars, spoiled, elsewhere, picture, speed)
