"""Train the networks that correct the phase of a reflectance: python -m scripts.train_reflectance

They learn from windows of simulated materials, and of tables outside the held-out families.
"""

from collections import Counter

import numpy as np
from scipy.special import wofz

from ledht_core.base.kramers_kronig import Inside
from ledht_core.datasets.families import is_unseen
from ledht_core.methods.network import activations
from ledht_core.methods.reflectance import ends, learned
from ledht_core.study.instrument_windows import measurements
from scripts.materials.descent import fit
from scripts.materials.library import GRID, dye, molecular, solid, spread

AXES, NETWORKS, WIDTH, STEPS, BATCH = 1200, 3, 160, 14_000, 128


def draw_axis(rng):
    """Return the wavenumbers of an infrared, a visible or any other spectrometer."""
    match rng.choice(3, p=[0.5, 0.25, 0.25]):
        case 0:
            low = spread(rng, 350, 3000)
            width = spread(rng, 0.05, 3) if rng.random() < 0.4 else rng.uniform(0.4, 2.4)
            high = min(low * np.exp(width), 8000)
        case 1:
            low = spread(rng, 4000, 25_000)
            high = min(low * np.exp(rng.uniform(0.25, 1.8)), 55_000)
        case _:
            width = spread(rng, 0.02, 1) if rng.random() < 0.2 else rng.uniform(1, 10)
            low = spread(rng, 8, 2.5e5 / np.exp(width))
            high = low * np.exp(width)
    even = high < 30 * low and rng.random() < 0.8
    return (np.linspace if even else np.geomspace)(
        low, high, int(spread(rng, 150, 1600 - 900 * (not even)))
    )


def cut(library, rows, x, shifts):
    """Return the permittivity of some materials at `x`, each with its frequencies rescaled."""
    place = np.log(x * shifts / GRID[0]) / np.log(GRID[-1] / GRID[0]) * (len(GRID) - 1)
    i = place.astype(int).clip(0, len(GRID) - 2)
    return library[rows[:, None], i] * (i + 1 - place) + library[rows[:, None], i + 1] * (place - i)


def oscillators(rng, x, count):
    """Return permittivities of a few bands in and near the window, some with free carriers."""
    width, shape = np.log(x[-1] / x[0]), (count, 6, 1)
    centre = x[0] * np.exp(width * rng.uniform(-0.3, 1.3, shape))
    damping = min(width, 2) * spread(rng, 0.02, 0.6, (count, 1, 1)) * spread(rng, 0.5, 2, shape)
    height = spread(rng, 0.05, 40, (count, 1, 1)) * spread(rng, 0.1, 1, shape)
    height[:, 1:] *= rng.random((count, 5, 1)) < rng.random((count, 1, 1))
    bands = height * damping / (1 - x / centre * (x / centre + 1j * damping))
    # In half of the materials the bands are Gaussian, as in a glass or a liquid.
    half = slice(count // 2)
    up, down = (wofz((x / centre[half] + side) / (0.6 * damping[half])) for side in (-1, 1))
    bands[half] = 1j * height[half] * (up - down)
    plasma = spread(rng, x[0], max(3 * x[-1], 1.2e5), (count, 1))
    carriers = plasma**2 / (x * (x + 1j * plasma * spread(rng, 0.003, 0.5, (count, 1))))
    metal = rng.random((count, 1)) < 0.3
    return 1 + spread(rng, 0.5, 10, (count, 1)) + bands.sum(axis=1) - metal * carriers


def examples(rng, tables, simulated):
    """Yield, for many axes, the inputs, the missing phase, and how much n + ik depends on it."""
    library = np.array(
        [np.interp(GRID, x, n + 1j * k.clip(0)) ** 2 for *_, (x, n, k) in tables], "c8"
    )
    first, last = np.array([table.constants.x[[0, -1]] for table in tables]).T
    pages = Counter(table.substance for table in tables)
    organic = np.array([table.shelf == "organic" for table in tables])
    chance = np.array([pages[table.substance] ** -0.7 for table in tables]) * (1 + 2 * organic)
    for _ in range(AXES):
        x = draw_axis(rng)
        rows, shifts = (
            rng.choice(len(tables), 3000, p=chance / chance.sum()),
            spread(rng, 0.85, 1.18, 3000),
        )
        covers = (first[rows] <= x[0] * shifts) & (last[rows] >= x[-1] * shifts)
        kept = np.flatnonzero(covers)[: min(60, 2 * len(set(rows[covers])))]
        rows, shape = rows[kept], (len(kept), 1)
        measured = cut(library, rows, x, shifts[kept, None])
        # A mixture of causal permittivities is causal, and so is one that is scaled or shifted.
        other = rng.permutation(len(rows))
        share = (
            rng.random(shape)
            * (rng.random(shape) < 0.4)
            * (organic[rows] == organic[rows[other]])[:, None]
        )
        measured += share * (measured[other] - measured)
        base, changed = measured.real[:, -1:].clip(1.5, 4), rng.random(shape) < 0.7
        measured += changed * (measured - base) * (spread(rng, 0.6, 1.6, shape) - 1)
        measured += changed * base * rng.uniform(-0.15, 0.3, shape)
        made = cut(simulated, rng.choice(len(simulated), 35), x, spread(rng, 0.8, 1.25, (35, 1)))
        yield example(rng, x, np.sqrt(np.vstack([measured, made, oscillators(rng, x, 24)])))


def example(rng, x, index):
    index = index.real + 1j * abs(index.imag)
    r = (index - 1) / (index + 1)
    noise = spread(rng, 2e-5, 8e-3, (len(r), 1)) * abs(r) * rng.standard_normal(r.shape)
    level = ends.level_of(abs(r) ** 2 + noise)
    phase, window = ends.constant(level, Inside(x, mirror=-1)), learned.Window(x)
    inputs, size = window.describe(level, phase)
    variance = index.var(axis=1, keepdims=True) + 1e-6 * abs(index[:, :1]) ** 2
    weight, missing = abs(index**2 - 1) ** 2 / 4 / variance, abs(np.angle(r)) - phase
    weight += 1e-9 * weight.max(axis=1, keepdims=True)
    smooth = window.cells(missing).mean(axis=2) @ window.fit @ window.shapes
    # What no smooth correction explains is noise, or a table that is not causal.
    rest = window.cells(weight * (missing - smooth) ** 2).mean(axis=2) @ learned.SHARES
    useful = (rest < 0.05) & ((np.ptp(index.imag, axis=1) > 0.005) | (rng.random(len(r)) < 0.2))
    weights = window.cells(weight).mean(axis=2)
    target = window.cells(weight * missing).mean(axis=2) / weights / size
    weights *= learned.SHARES * size**2
    floor = rest[:, None] + 3e-4 + 2e-4 * weights.sum(axis=1, keepdims=True)
    return [part[useful].astype("f4") for part in (inputs, target, weights / floor)]


def train(rng, inputs, targets, weights):
    """Return a network that predicts each bin's missing phase, and the logarithm of its error."""

    def batch():
        rows = rng.integers(len(inputs), size=BATCH)

        def gradient(outputs):
            mean, log = np.split(outputs, 2, axis=1)
            miss = mean - targets[rows]
            # The mean's loss is the logarithm of the squared error in n + ik. The error's is
            # the negative log-likelihood of a Student's t with 5 degrees of freedom.
            pull = 2 * weights[rows] * miss / (1 + (weights[rows] * miss**2).sum(1, keepdims=True))
            squares = (miss**2 + 1e-5) * np.exp(-2 * log)
            return np.hstack([pull, 0.15 * (1 - 6 * squares / (5 + squares))]) / BATCH

        return inputs[rows], gradient

    return fit([inputs.shape[1], WIDTH, WIDTH, 2 * learned.BINS], batch, STEPS, rng)


def weights_from(rng, inputs, targets, weights):
    """Return the arrays of a weights file."""
    networks = [train(rng, inputs, targets, weights) for _ in range(NETWORKS)]
    mean, std = learned.pooled([activations(layers, inputs[::5])[-1] for layers in networks])
    values, vectors = np.linalg.eigh(np.corrcoef(((mean - targets[::5]) / std).clip(-4, 4).T))
    layers = {f"arr_{i}": np.array(own, "f2") for i, own in enumerate(zip(*networks, strict=True))}
    bounds = np.array([inputs.min(axis=0), inputs.max(axis=0)])
    return layers | {"bounds": bounds, "mixing": (vectors * np.sqrt(values)).T}


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    tables = [table for table in measurements(60) if not is_unseen(table.substance)]
    simulated = np.array(
        [make(rng) ** 2 for make in [molecular, molecular, dye, solid, solid, solid, solid] * 300],
        "c8",
    )
    parts = map(np.concatenate, zip(*examples(rng, tables, simulated), strict=True))
    np.savez_compressed(learned.WEIGHTS, **weights_from(rng, *parts))
