"""Train the network that corrects the phase of a reflectance: python -m scripts.train_reflectance

It needs the `train` extra. The network learns from windows of simulated materials, and of tables
outside the held-out families. `--axes 20 --steps 200 -o trial.npz` is a quick trial.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import torch
from scipy.special import wofz

from ledht_core.base.kramers_kronig import Inside
from ledht_core.datasets.families import is_unseen
from ledht_core.methods.network import Network
from ledht_core.methods.reflectance import ends, learned
from ledht_core.methods.reflectance.bins import BINS, SHARES, Bins
from ledht_core.methods.reflectance.features import describe
from ledht_core.study.instrument_windows import measurements
from scripts import training
from scripts.materials.library import GRID, dye, molecular, solid, spread

AXES = 1200
MEMBERS = 3
WIDTH = 160
STEPS = 14_000
BATCH = 128
#: For each axis: at most this many tables, this many simulated materials, and this many formulas.
MEASURED = 60
SIMULATED = 35
FORMULAS = 24
#: The error's loss is that of a Student's t with these degrees of freedom, at this weight.
FREEDOM = 5
ERROR_WEIGHT = 0.15


def draw_axis(rng):
    """Return the wavenumbers of an infrared, a visible or any other spectrometer."""
    match rng.choice(["infrared", "visible", "other"], p=[0.5, 0.25, 0.25]):
        case "infrared":
            low = spread(rng, 350, 3000)
            width = spread(rng, 0.05, 3) if rng.random() < 0.4 else rng.uniform(0.4, 2.4)
            high = min(low * np.exp(width), 8000)
        case "visible":
            low = spread(rng, 4000, 25_000)
            high = min(low * np.exp(rng.uniform(0.25, 1.8)), 55_000)
        case _:
            width = spread(rng, 0.02, 1) if rng.random() < 0.2 else rng.uniform(1, 10)
            low = spread(rng, 8, 2.5e5 / np.exp(width))
            high = low * np.exp(width)
    if high < 30 * low and rng.random() < 0.8:
        return np.linspace(low, high, int(spread(rng, 150, 1600)))
    return np.geomspace(low, high, int(spread(rng, 150, 700)))


def cut(library, rows, x, shifts):
    """Return the permittivity of some materials at `x`, each with its frequencies rescaled."""
    place = np.log(x * shifts / GRID[0]) / np.log(GRID[-1] / GRID[0]) * (len(GRID) - 1)
    left = place.astype(int).clip(0, len(GRID) - 2)
    share = place - left
    return library[rows[:, None], left] * (1 - share) + library[rows[:, None], left + 1] * share


def oscillators(rng, x, count):
    """Return permittivities of up to six bands in and near the window, some with free carriers."""
    width = np.log(x[-1] / x[0])
    each_band = (count, 6, 1)
    each_material = (count, 1, 1)
    centre = x[0] * np.exp(width * rng.uniform(-0.3, 1.3, each_band))
    damping = min(width, 2) * spread(rng, 0.02, 0.6, each_material) * spread(rng, 0.5, 2, each_band)
    height = spread(rng, 0.05, 40, each_material) * spread(rng, 0.1, 1, each_band)
    absent = rng.random((count, 5, 1)) >= rng.random(each_material)
    height[:, 1:][absent] = 0
    bands = height * damping / (1 - x / centre * (x / centre + 1j * damping))

    # In half of the materials the bands are Gaussian, as in a glass or a liquid.
    half = slice(count // 2)
    band = wofz((x / centre[half] - 1) / (0.6 * damping[half]))
    mirror = wofz((x / centre[half] + 1) / (0.6 * damping[half]))
    bands[half] = 1j * height[half] * (band - mirror)

    plasma = spread(rng, x[0], max(3 * x[-1], 1.2e5), (count, 1))
    carriers = plasma**2 / (x * (x + 1j * plasma * spread(rng, 0.003, 0.5, (count, 1))))
    carriers = np.where(rng.random((count, 1)) < 0.3, carriers, 0)
    return 1 + spread(rng, 0.5, 10, (count, 1)) + bands.sum(axis=1) - carriers


class Tables:
    """Measured permittivities, from which varied ones are drawn."""

    def __init__(self, tables):
        indices = [np.interp(GRID, x, n + 1j * k.clip(0)) for *_, (x, n, k) in tables]
        self.library = np.array(indices, "c8") ** 2
        self.first, self.last = np.array([table.constants.x[[0, -1]] for table in tables]).T
        self.organic = np.array([table.shelf == "organic" for table in tables])
        # A substance with many pages is drawn only a little more often, and an organic one more.
        pages = Counter(table.substance for table in tables)
        chance = np.array([pages[table.substance] ** -0.7 for table in tables])
        chance[self.organic] *= 3
        self.chance = chance / chance.sum()

    def draw(self, rng, x):
        """Return permittivities at `x`. A causal one stays so when mixed, scaled or shifted."""
        rows = rng.choice(len(self.chance), 3000, p=self.chance)
        shifts = spread(rng, 0.85, 1.18, len(rows))
        covers = (self.first[rows] <= x[0] * shifts) & (self.last[rows] >= x[-1] * shifts)
        kept = np.flatnonzero(covers)[: min(MEASURED, 2 * len(set(rows[covers])))]
        rows = rows[kept]
        epsilon = cut(self.library, rows, x, shifts[kept, None])
        column = (len(rows), 1)

        other = rng.permutation(len(rows))
        alike = (self.organic[rows] == self.organic[rows[other]])[:, None]
        share = np.where(alike & (rng.random(column) < 0.4), rng.random(column), 0)
        epsilon = epsilon + share * (epsilon[other] - epsilon)

        background = epsilon.real[:, -1:].clip(1.5, 4)
        varied = (epsilon - background) * spread(rng, 0.6, 1.6, column)
        varied += background * rng.uniform(0.85, 1.3, column)
        return np.where(rng.random(column) < 0.7, varied, epsilon)


def example(rng, x, index):
    """Return the features, the missing phase, and how much the error of n + ik depends on it."""
    index = index.real + 1j * abs(index.imag)
    r = (index - 1) / (index + 1)
    noise = spread(rng, 2e-5, 8e-3, (len(r), 1)) * abs(r) * rng.standard_normal(r.shape)
    level = ends.level_of(abs(r) ** 2 + noise)
    phase = ends.constant(level, Inside(x, mirror=-1))
    bins = Bins(x)
    features, size = describe(bins, level, phase)

    missing = abs(np.angle(r)) - phase
    variance = index.var(axis=1, keepdims=True) + 1e-6 * abs(index[:, :1]) ** 2
    # |dN/d(ln r)|², over the variance of N.
    weight = abs(index**2 - 1) ** 2 / 4 / variance
    weight += 1e-9 * weight.max(axis=1, keepdims=True)
    weights = bins.means(weight)
    target = bins.means(weight * missing) / weights / size
    weights *= SHARES * size**2

    # What no smooth correction explains is noise, or a table that is not causal.
    smooth = bins.means(missing) @ bins.fit @ bins.shapes
    rest = bins.means(weight * (missing - smooth) ** 2) @ SHARES
    absorbs = np.ptp(index.imag, axis=1) > 0.005
    useful = (rest < 0.05) & (absorbs | (rng.random(len(r)) < 0.2))
    # An error below this is not worth lowering.
    floor = rest[:, None] + 3e-4 + 2e-4 * weights.sum(axis=1, keepdims=True)
    return [part[useful].astype("f4") for part in (features, target, weights / floor)]


def examples(rng, axes):
    """Return the features, targets and weights of the windows on so many axes."""
    tables = Tables([table for table in measurements(60) if not is_unseen(table.substance)])
    makers = [molecular, molecular, dye, solid, solid, solid, solid] * min(300, axes)
    simulated = np.array([make(rng) ** 2 for make in makers], "c8")
    parts = []
    for _ in range(axes):
        x = draw_axis(rng)
        rows = rng.choice(len(simulated), SIMULATED)
        made = cut(simulated, rows, x, spread(rng, 0.8, 1.25, (SIMULATED, 1)))
        epsilon = np.vstack([tables.draw(rng, x), made, oscillators(rng, x, FORMULAS)])
        parts.append(example(rng, x, np.sqrt(epsilon)))
    return map(np.concatenate, zip(*parts, strict=True))


def train_member(inputs, targets, weights, steps):
    """Return a perceptron that predicts each bin's missing phase, and its error's logarithm."""
    member = training.perceptron(inputs.shape[1], WIDTH, WIDTH, 2 * BINS)

    def loss():
        rows = torch.randint(len(inputs), (BATCH,))
        mean, log_std = member(inputs[rows]).chunk(2, dim=1)
        squared = (mean - targets[rows]) ** 2
        # The mean's loss is the logarithm of the squared error in n + ik.
        of_mean = torch.log1p((weights[rows] * squared).sum(dim=1))
        scaled = (squared.detach() + 1e-5) * torch.exp(-2 * log_std)
        of_error = log_std + (FREEDOM + 1) / 2 * torch.log1p(scaled / FREEDOM)
        return (of_mean + ERROR_WEIGHT * of_error.sum(dim=1)).mean()

    training.train(member, loss, steps=steps)
    return member


def error_mixing(module, inputs, targets):
    """Return a root of the correlation between the bins' errors."""
    network = Network({name: value.numpy() for name, value in module.state_dict().items()})
    mean, std = learned.predict(network, inputs)
    scores = ((mean - targets) / std).clip(-4, 4)
    values, vectors = np.linalg.eigh(np.corrcoef(scores.T))
    return (vectors * np.sqrt(values.clip(0))).T


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--axes", type=int, default=AXES)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("-o", "--output", type=Path, default=learned.WEIGHTS)
    given = parser.parse_args()

    torch.manual_seed(0)
    features, targets, weights = examples(np.random.default_rng(0), given.axes)
    centre = features.mean(axis=0)
    scale = features.std(axis=0)
    inputs = (features - centre) / scale
    tensors = [torch.from_numpy(part) for part in (inputs, targets, weights)]
    members = [train_member(*tensors, given.steps) for _ in range(MEMBERS)]
    module = torch.nn.ModuleDict({"members": torch.nn.ModuleList(members)})
    training.export(
        module,
        given.output,
        centre=centre,
        scale=scale,
        bounds=np.array([inputs.min(axis=0), inputs.max(axis=0)]),
        mixing=error_mixing(module, inputs, targets),
    )


if __name__ == "__main__":
    main()
