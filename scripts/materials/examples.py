"""Training examples: windows of every width and spacing, cut from whole spectra."""

from collections import Counter

import numpy as np

from ledht_core.model.materials.integral import dispersion
from ledht_core.model.materials.window import averaging, beyond, describe, reach

from .library import GRID, STEP, arbitrary, complete, dye, molecular, solid, spread

ORGANIC, INORGANIC, MOLECULAR, SOLID, ARBITRARY = range(5)
#: Each region in cm⁻¹, its share of the windows, and the shares of those five sources within it.
_REGIONS = [
    ((350, 7000), 0.6, [0.1, 0.18, 0.42, 0.22, 0.08]),
    ((5000, 52_000), 0.28, [0.08, 0.47, 0.13, 0.24, 0.08]),
    ((30, 100_000), 0.12, [0.02, 0.3, 0.05, 0.25, 0.38]),
]
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(31)
#: The error in n is found at 31 quadrature points in the window, and at one anchor above it.
QUADRATURE = np.r_[_WEIGHTS / 2, 0].astype("f4")


class Library:
    """Whole spectra of k, and for each region their chance of being drawn and their range."""

    def __init__(self, measured, rng, simulated=3000):
        rows = [
            (complete(*m.constants), m.constants.x[[0, -1]], ORGANIC + (m.shelf != "organic"))
            for m in measured
        ]
        for make, count, span, source in (
            (molecular, simulated, (200, 7000), MOLECULAR),
            (dye, simulated // 5, (6000, 55_000), MOLECULAR),
            (solid, simulated, (100, 70_000), SOLID),
        ):
            rows += [(abs(make(rng).imag), span, source) for _ in range(count)]
        rows += [(*arbitrary(rng), ARBITRARY) for _ in range(simulated // 2)]
        k, spans, sources = zip(*rows, strict=True)
        self.k, self.source = np.array(k, "f4"), np.array(sources)
        regions = [self._region(measured, np.array(spans), *region) for region in _REGIONS]
        self.chance, self.low, self.high = np.hstack(regions)

    def _region(self, measured, spans, region, share, shares):
        """A coarse table counts for less, and so does each of a substance's many tables."""
        low, high = spans.clip(*region).T
        chance = (high > 1.05 * low) * 1.0
        tables = Counter(m.substance for m, used in zip(measured, chance, strict=False) if used)
        for i, m in enumerate(measured):
            points = len(m.constants.between(*region).x)
            chance[i] *= min(1, points / 200) / max(tables[m.substance], 1) ** 0.7
        for source, part in enumerate(shares):
            chance[self.source == source] *= share * part / chance[self.source == source].sum()
        return chance, np.log(low), np.log(high)

    def _read(self, rows, start, offsets):
        place = ((start - np.log(GRID[0])) / STEP).astype("f4")[:, None]
        place = (place + (offsets / STEP).astype("f4")).clip(0, len(GRID) - 1.01)
        index = place.astype("i4")
        place -= index
        index += (rows * len(GRID)).astype("i4")[:, None]
        left = self.k.take(index)
        return left + place * (self.k.take(index + 1) - left)

    def draw(self, rng, count, width, offsets):
        """Return k at `offsets` in log ν from a random start, the start, and the source.

        Most are mixtures of two spectra, and windows that absorb and cut a band are preferred.
        """
        room, tries = self.high - self.low - width, 2 * count
        chance = self.chance * (room > 0) * np.minimum(1, room / 0.4 + 0.1)
        picks = rng.choice(len(room), (tries, 13), p=chance / chance.sum())
        start = self.low[picks[:, 0]] + room[picks[:, 0]] * rng.random(tries)
        rows, at = picks % len(self.k), start[:, None]
        source = self.source[rows]
        suits = (self.low[picks] <= at) & (self.high[picks] >= at + width)
        suits &= (source % 2 == source[:, :1] % 2) & (np.maximum(source, source[:, :1]) < ARBITRARY)
        suits[:, 0] = False
        first, second = rows[:, 0], rows[np.arange(tries), suits.argmax(axis=1)]
        part = (0.6 * rng.random((tries, 1)) * (rng.random((tries, 1)) < 0.6)).astype("f4")

        def mixed(which, where):
            one, other = (self._read(r[which], start[which], where) for r in (first, second))
            return one + part[which] * (other - one)

        seen = mixed(slice(None), np.linspace(0, width, 100))
        cut = seen[:, [0, -1]].max(axis=1) > 0.1 * seen.max(axis=1)
        interest = (np.ptp(seen, axis=1) / 0.04).clip(1e-6, 1) * (1 + 0.3 * cut)
        kept = np.argsort(rng.exponential(size=tries) / interest**1.5)[:count]
        scale = rng.lognormal(0, 0.3, (count, 1)).astype("f4")
        return scale * mixed(kept, offsets), start[kept], source[kept, 0]


def _axis(rng):
    """Return an axis from 1, even in frequency, in wavelength or in their logarithm."""
    width = spread(rng, *[(0.5, 2.4), (0.05, 0.6), (0.01, 5)][rng.choice(3, p=[0.6, 0.3, 0.1])])
    points = int(spread(rng, 40, 1200)) if rng.random() < 0.4 else 800
    power = rng.choice([1, -1, 0.01], p=[0.6, 0.25, 0.15]) if width < 2.5 else 0.01
    return np.linspace(1, np.exp(width * power), points) ** (1 / power), width


def _padding(x, at):
    """Return the matrix from k to what the padded FFT adds to the integral over the window."""
    period, gap = 3 * (x[-1] - x[0]), x[:, None] - at + 1e-12
    kernel = np.pi / period / np.tan(np.pi * gap / period) - 1 / gap - 1 / (x[:, None] + at)
    kernel *= np.convolve(np.diff(x), [0.5, 0.5])[:, None]
    ends = x[0] + period / 3 * np.arange(-1, 3)[:, None]
    kernel[[0, -1]] += np.diff(np.log(abs(np.sin(np.pi * (ends - at) / period))), axis=0)[::2]
    return kernel / np.pi


def _centred(values):
    return values - values @ QUADRATURE[:, None]


def examples(library, rng, count):
    """Return the arrays that the loss needs, for `count` windows that share one shape of axis."""
    x, width = _axis(rng)
    at = np.r_[np.exp(width * (_POINTS + 1) / 2), x[-1] * spread(rng, 1.5, 20)]
    fine, nodes = np.r_[0, np.geomspace(width / 1000, 3.5, 250), 3.6], reach(width)
    offsets = np.r_[np.log(x), -fine[:-1], width + fine[:-1], np.log(at[-1])]
    k, start, source = library.draw(rng, count, width, offsets)
    inside, outside, at_anchor = np.split(k, [len(x), -1], axis=1)

    peak = inside.max(axis=1, keepdims=True)
    noise = peak * spread(rng, 3e-4, 0.04, peak.shape) * (rng.random(peak.shape) < 0.35)
    baseline = peak * rng.normal(0, spread(rng, 1e-3, 0.02, peak.shape))
    baseline *= rng.random(peak.shape) < 0.25
    inside += baseline + noise * rng.standard_normal(inside.shape, "f4")
    # Moving a spectrum along log ν gives another causal spectrum. Group frequencies move least.
    scatter = np.select(
        [source == MOLECULAR, (source == ORGANIC) & (start < 8.3)], [0.005, 0.015], 0.1
    )
    low = (start + rng.normal(0, scatter))[:, None]
    means = inside @ averaging(x).astype("f4")
    features, height, guess = describe(means, low, np.full_like(low, width))

    hats = beyond(1, x[-1], nodes, at)
    level = dispersion(x[[0, -1]], at).sum(axis=0)
    true = outside @ beyond(1, x[-1], fine, at).reshape(-1, len(at)) - baseline * level
    spans = np.array([np.interp(fine, nodes, one) for one in np.eye(len(nodes))[1:-1]])
    spans = (spans * np.gradient(fine))[:, :-1]
    at_nodes = outside.reshape(2 * count, -1) @ (spans.T / spans.sum(axis=1))
    anchor = np.exp(low) * at[-1]
    found = {
        "features": features,
        "guess": guess,
        "shapes": _centred(np.vstack([*hats[:, 1:], -level - hats[:, 0].sum(axis=0)]))[None],
        "target": _centred(true - inside[:, [0, -1]] @ hats[:, 0]) / height,
        "k": np.hstack([at_nodes.reshape(count, -1), baseline]) / height,
        "floor": (0.02 * noise**2 + 1e-5 * inside.var(axis=1, keepdims=True)) / height**2 + 1e-9,
        "padded": _centred((inside @ _padding(x, at) - true) / height) ** 2 @ QUADRATURE[:, None],
        "anchored": (at_anchor < 0.005) & (anchor > 5000) & (anchor < 28_000),
        "real": source[:, None] != ARBITRARY,
    }
    return {name: values.clip(-1e4, 1e4).astype("f4") for name, values in found.items()}
