"""Training examples: windows of every width and spacing, cut from whole spectra."""

from collections import Counter

import numpy as np

from ledht_core.methods.optics.materials.window import (
    averaging,
    beyond,
    describe,
    dispersion,
    effects,
    reach,
)

from .chemistry import analytic, compound, mineral, semiconductor
from .library import GRID, STEP, complete, dye, molecular, solid, spread

#: Where spectra come from. Molecules have even numbers, and are mixed only with each other.
ORGANIC, INORGANIC, MOLECULAR, SOLID, COMPOUND, MINERAL, DYE, SEMICONDUCTOR = range(8)
#: Each simulated source, how many of its spectra are made, and their range in cm⁻¹.
_SIMULATED = {
    MOLECULAR: (molecular, 1500, (200, 7000)),
    SOLID: (solid, 1500, (100, 70_000)),
    COMPOUND: (compound, 6000, (200, 7000)),
    MINERAL: (mineral, 3500, (100, 7000)),
    DYE: (dye, 1000, (6000, 55_000)),
    SEMICONDUCTOR: (semiconductor, 3000, (350, 70_000)),
}
#: Each region in cm⁻¹, its share of the windows, and the shares of the sources within it.
_REGIONS = [
    ((350, 7000), 0.6, [0.09, 0.14, 0.14, 0.08, 0.3, 0.17, 0, 0.03]),
    ((5000, 52_000), 0.3, [0.08, 0.4, 0, 0.1, 0, 0, 0.14, 0.22]),
    ((30, 100_000), 0.08, [0.03, 0.45, 0.03, 0.15, 0.05, 0.17, 0, 0.12]),
]
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(31)
#: The error in n is found at 31 quadrature points in the window, and at one anchor above it.
QUADRATURE = np.r_[_WEIGHTS / 2, 0].astype("f4")


class Library:
    """Whole spectra of k, and for each region their chance of being drawn and their range."""

    def __init__(self, measured, rng):
        rows = [
            (complete(*m.constants), m.constants.x[[0, -1]], ORGANIC + (m.shelf != "organic"))
            for m in measured
        ]
        for source, (make, count, span) in _SIMULATED.items():
            rows += [(abs(make(rng).imag), span, source) for _ in range(count)]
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
            own = self.source == source
            chance[own] *= share * part / max(chance[own].sum(), 1e-9)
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
        """Return k at `offsets` in log ν from a random start, and the start.

        Most are mixtures of two spectra, and windows that absorb and cut a band are preferred.
        """
        room, tries = self.high - self.low - width, 2 * count
        chance = self.chance * (room > 0) * np.minimum(1, room / 0.4 + 0.1)
        picks = rng.choice(len(room), (tries, 13), p=chance / chance.sum())
        start = self.low[picks[:, 0]] + room[picks[:, 0]] * rng.random(tries)
        rows, at = picks % len(self.k), start[:, None]
        source = self.source[rows]
        suits = (self.low[picks] <= at) & (self.high[picks] >= at + width)
        suits &= source % 2 == source[:, :1] % 2
        suits[:, 0] = False
        first, second = rows[:, 0], rows[np.arange(tries), suits.argmax(axis=1)]
        part = (0.6 * rng.random((tries, 1)) * (rng.random((tries, 1)) < 0.6)).astype("f4")

        # Stretching a spectrum along log ν gives another causal one. Group frequencies move least.
        grouped = (source[:, 0] % 2 == 0) & (start < 8.3)
        scatter = np.where(grouped, np.where(source[:, 0] == ORGANIC, 0.015, 0.004), 0.1)
        stretch = rng.lognormal(0, np.minimum(1.5 * scatter, scatter / width))[:, None].astype("f4")

        def mixed(which, where):
            where = (where - width / 2).astype("f4") * stretch[which] + np.float32(width / 2)
            one, other = (self._read(r[which], start[which], where) for r in (first, second))
            return one + part[which] * (other - one)

        seen = mixed(slice(None), np.linspace(0, width, 100))
        cut = seen[:, [0, -1]].max(axis=1) > 0.1 * seen.max(axis=1)
        interest = (np.ptp(seen, axis=1) / 0.04).clip(1e-6, 1) * (1 + 0.3 * cut)
        kept = np.argsort(rng.exponential(size=tries) / interest**1.5)[:count]
        k = _varied(rng, mixed(kept, offsets), offsets.astype("f4"), seen[kept].max(axis=1))
        return k, rng.normal(start, scatter)[kept]


def _varied(rng, k, offsets, peak):
    """Return `k` with its bands' heights changed, so that no table can be learned by heart.

    Some rows get a broad pedestal and some lose their weak tails, as published tables do. A few
    are far too high or low, as if diluted or of a wrong thickness.
    """

    def column(values):
        return values.astype("f4")[:, None]

    def wave(low, high):
        phase, rate = rng.uniform(0, 2 * np.pi, len(k)), spread(rng, low, high, len(k))
        return np.sin(column(phase) + column(rate) * offsets)

    size, kind = rng.uniform(0, 0.35, len(k)), rng.random(len(k))
    level = column(peak * spread(rng, 0.001, 0.05, len(k)))
    k = k + level * column(kind < 0.15) * (1 + wave(0.3, 2)) * (k > 0)
    k = (k - 0.3 * level * column(kind > 0.9)).clip(0)
    scale = rng.normal(0, np.where(rng.random(len(k)) < 0.08, 1.3, 0.25))
    return k * np.exp(column(scale) + column(size) * wave(0.7, 7))


def _axis(rng):
    """Return an axis from 1, even in frequency, in wavelength or in their logarithm."""
    width = spread(rng, *[(0.5, 2.4), (0.05, 0.6), (0.01, 2.5)][rng.choice(3, p=[0.6, 0.3, 0.1])])
    points = int(spread(rng, 40, 1200)) if rng.random() < 0.4 else 800
    power = rng.choice([1, -1, 0.01], p=[0.6, 0.25, 0.15])
    return np.linspace(1, np.exp(width * power), points) ** (1 / power), width


def _centred(values):
    return values - values @ QUADRATURE[:, None]


def examples(library, rng, count):
    """Return the arrays that the loss needs, for `count` windows that share one shape of axis."""
    x, width = _axis(rng)
    at = np.r_[np.exp(width * (_POINTS + 1) / 2), x[-1] * spread(rng, 1.5, 20)]
    fine, nodes = np.r_[0, np.geomspace(width / 1000, 3.5, 250), 3.6], reach(width)
    offsets = np.r_[np.log(x), -fine[:-1], width + fine[:-1], np.log(at[-1])]
    real = np.arange(count)[:, None] < round(0.88 * count)
    drawn = (
        library.draw(rng, real.sum(), width, offsets),
        analytic(rng, (~real).sum(), width, offsets),
    )
    k, start = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
    inside, outside, at_anchor = np.split(k, [len(x), -1], axis=1)

    peak = inside.max(axis=1, keepdims=True)
    noise = peak * spread(rng, 3e-4, 0.04, peak.shape) * (rng.random(peak.shape) < 0.35)
    baseline = peak * rng.normal(0, spread(rng, 1e-3, 0.02, peak.shape))
    baseline *= rng.random(peak.shape) < 0.25
    # An instrument is often noisiest at the ends of its range.
    ends = abs(np.linspace(-1, 1, len(x))) ** (rng.uniform(0, 12) * (rng.random() < 0.3))
    inside += baseline + noise * ends * rng.standard_normal(inside.shape, "f4")
    low = start[:, None]
    means = inside @ averaging(x).astype("f4")
    features, height, guess = describe(means, low, np.full_like(low, width))

    shapes, padding = effects(x, at)
    hats, level = beyond(x, nodes, at)[:, 0], dispersion(x[[0, -1]], at).sum(axis=0)
    true = outside @ beyond(x, fine, at).reshape(-1, len(at)) - baseline * level
    true -= inside[:, [0, -1]] @ hats
    spans = np.array([np.interp(fine, nodes, one) for one in np.eye(len(nodes))[1:-1]])
    spans = (spans * np.gradient(fine))[:, :-1]
    at_nodes = outside.reshape(2 * count, -1) @ (spans.T / spans.sum(axis=1))
    anchor = np.exp(low) * at[-1]
    found = {
        "features": features,
        "guess": guess,
        "shapes": _centred(shapes)[None],
        "target": _centred(true) / height,
        "k": np.hstack([at_nodes.reshape(count, -1), baseline]) / height,
        "floor": (0.02 * noise**2 + 1e-5 * inside.var(axis=1, keepdims=True)) / height**2 + 1e-9,
        "padded": _centred((inside @ padding - true) / height) ** 2 @ QUADRATURE[:, None],
        "anchored": (at_anchor < 0.005) & (anchor > 5000) & (anchor < 28_000),
        "real": real | (noise > 0) | (baseline != 0),
    }
    return {name: values.clip(-1e4, 1e4).astype("f4") for name, values in found.items()}
