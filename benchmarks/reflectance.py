"""n and k from reflectance, on chemical families that the learned ends have never seen.

R is computed from measured n and k, with simulated noise. `picture` draws the manual's figure.
"""

from functools import cache
from pathlib import Path

import numpy as np
from common import main, row, table

from ledht_core.base.spectra import Spectra
from ledht_core.datasets.families import family, is_unseen
from ledht_core.pipeline import Request, run
from ledht_core.study.instrument_windows import SETS, instrument_windows, measurements


@cache
def unseen(name):
    return list(instrument_windows(name, (m for m in measurements() if is_unseen(m.substance))))


def measure(constants, noise, rng):
    index = constants.n + 1j * constants.k
    r = abs((index - 1) / (index + 1))
    return index, r**2 + noise * r * rng.standard_normal(len(r))


def solve(x, values, **options):
    spectra = Spectra(x, values[None], ["R"], "x", "cm-1")
    result = run(spectra, Request(kind="reflectance", options=options, std=True))
    n, k, n_std, k_std = (array[0] for array in result.arrays.values())
    return n + 1j * k, n_std + 1j * k_std


def z_scores(miss, std):
    return abs(np.r_[miss.real / std.real, miss.imag / std.imag])


def score(window, noise, rng):
    """Return the errors of constant ends, of those with k ≥ 0 and of the default, and z-scores."""
    index, values = measure(window.constants, noise, rng)
    plain, _ = solve(window.constants.x, values, ends="constant")
    r = abs((plain - 1) / (plain + 1))
    passive = np.where(plain.imag < 0, (1 + r) / (1 - r), plain)
    found, std = solve(window.constants.x, values, scale_std=0)
    high, high_std = solve(window.constants.x, np.minimum(1.05 * values, 0.999))
    errors = [np.mean(abs(each - index) ** 2) / np.var(index) for each in (plain, passive, found)]
    z = z_scores(found - index, std)
    return *errors, np.mean(z < 2), np.mean(z < 1), np.mean(z_scores(high - index, high_std) < 2)


def accuracy():
    rng, losses = np.random.default_rng(0), []
    for noise in (1e-3, 5e-3):
        table(
            f"Noise of {noise} √R",
            *("Set", "Windows", "Constant ends", "Network", "Gain", "Gain over k ≥ 0"),
            *("Wins", "Within 2σ", "Within 1σ", "Within 2σ, R 5% high"),
        )
        for name in SETS:
            scores = np.array([score(window, noise, rng) for window in unseen(name)])
            plain, passive, ours, *covered = scores.T
            medians = np.median([plain, ours, plain / ours, passive / ours], axis=1)
            shares = np.mean([ours < plain, *covered], axis=1)
            row(name, len(ours), *(f"{m:.3g}" for m in medians), *(f"{s:.0%}" for s in shares))
            if noise == 1e-3:
                losses += zip(plain / ours, plain, ours, unseen(name), strict=True)
    table("The worst windows", "Substance", "Family", "Window", "Constant ends", "Network", "Gain")
    for gain, plain, ours, found in sorted(losses, key=lambda loss: loss[0])[:6]:
        span = "{:.0f}–{:.0f}".format(*found.constants.x[[0, -1]])
        row(
            found.substance,
            family(found.substance),
            span,
            *(f"{v:.2g}" for v in (plain, ours, gain)),
        )


def picture():
    import matplotlib.pyplot as plt  # noqa: PLC0415 (only the picture needs it)

    window = next(w for w in unseen("FTIR, solids") if w.substance == "Al2O3")
    x, (index, values) = (
        window.constants.x,
        measure(window.constants, 1e-3, np.random.default_rng(0)),
    )
    found, std = solve(x, values)
    plain, _ = solve(x, values, ends="constant")
    figure, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
    axes[0].plot(x, values, "k", lw=1)
    for axis, part in zip(axes[1:], (np.real, np.imag), strict=True):
        axis.fill_between(x, part(found - 2 * std), part(found + 2 * std), alpha=0.2, lw=0)
        axis.plot(x, part(found), label="LeDHT network, ±2σ")
        axis.plot(x, part(plain), label="Constant ends")
        axis.plot(x, part(index), "k--", lw=1, label=f"Al₂O₃ ({window.page})")
    for axis, name in zip(axes, "Rnk", strict=True):
        axis.set(xlabel="Wavenumber (cm⁻¹)", ylabel=name)
    axes[1].legend(frameon=False, fontsize=8)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "reflectance.png", dpi=90)


if __name__ == "__main__":
    main(accuracy, picture)
