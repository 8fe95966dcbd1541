"""Training examples: windows of every width and spacing, cut from whole spectra."""

from collections import Counter

import numpy as np

from ledht_core.base.kramers_kronig import window_integrals
from ledht_core.methods.optics.materials.features import binning, describe
from ledht_core.methods.optics.materials.nodes import (
    distances,
    outside_integrals,
    padding_effects,
    prediction_effects,
)

from .chemistry import analytic, compound, mineral, ore, semiconductor
from .library import GRID, STEP, complete, dye, molecular, real_part, solid, spread

#: Where spectra come from. The first two are measured.
ORGANIC, INORGANIC, MOLECULAR, SOLID, COMPOUND, MINERAL, DYE, SEMICONDUCTOR, ORE = range(9)
#: Molecules are mixed only with each other, and so are the rest.
_MOLECULES = [ORGANIC, MOLECULAR, COMPOUND, DYE]
#: Each simulated source, how many of its spectra are made, and their range in cm⁻¹.
_SIMULATED = {
    MOLECULAR: (molecular, 1500, (100, 8000)),
    SOLID: (solid, 1500, (30, 100_000)),
    COMPOUND: (compound, 5000, (100, 8000)),
    MINERAL: (mineral, 3500, (30, 12_000)),
    DYE: (dye, 1000, (3000, 55_000)),
    SEMICONDUCTOR: (semiconductor, 2500, (100, 100_000)),
    ORE: (ore, 1500, (100, 70_000)),
}
#: Each region in cm⁻¹, its share of the windows, and the shares of the sources within it.
_REGIONS = [
    ((350, 8000), 0.6, [0.09, 0.14, 0.13, 0.07, 0.29, 0.16, 0, 0.03, 0.05]),
    ((3000, 55_000), 0.32, [0.08, 0.4, 0, 0.09, 0, 0, 0.14, 0.21, 0.03]),
    ((30, 100_000), 0.08, [0.03, 0.45, 0.03, 0.14, 0.05, 0.15, 0, 0.11, 0.04]),
]
#: Ranges of a window's width in ln ν, each with its share of the windows.
_WIDTHS = {(0.5, 2.4): 0.5, (0.05, 0.6): 0.25, (2.2, 3.3): 0.12, (3, 6.5): 0.05, (0.004, 2.5): 0.08}
#: The same for the number of points, and for the power of ν in which they are even.
_POINT_COUNTS = {(5, 40): 0.12, (40, 1200): 0.35, (600, 601): 0.53}
_SPACINGS = {1: 0.57, -1: 0.28, 0.01: 0.15}
#: The share of the windows that are cut from materials, and not from formulas.
_MATERIALS = 0.88
#: The share of the windows whose n is known at one point, and its relative error there.
_INDEX_KNOWN = 0.45
_INDEX_ERROR = 0.05
#: The true k is integrated this far beyond each edge, in ln ν.
_REACH = 3.5
#: The part of n that is due to all that absorbs higher up is kept at every this many grid points.
_COARSE = 100
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(31)
#: The error in n is found at 31 quadrature points in the window, and at one anchor above it.
QUADRATURE = np.r_[_WEIGHTS / 2, 0].astype("f4")


def _from_above(k, x, n):
    """Return, at coarse points of the grid, the static index of all that absorbs above each."""
    constant = np.median(n - np.interp(x, GRID, real_part(k)))
    return (constant + 2 / np.pi * STEP * np.cumsum(k[::-1])[::-1])[::_COARSE]


class Library:
    """Whole spectra of k, and for each region their chance of being drawn and their range."""

    def __init__(self, measured, rng):
        rows = []
        for table in measured:
            x, n, _ = table.constants
            k = complete(*table.constants)
            source = ORGANIC if table.shelf == "organic" else INORGANIC
            rows.append((k, _from_above(k, x, n), x[[0, -1]], source))
        visible = slice(*np.searchsorted(GRID, [10_000, 25_000]), _COARSE)
        for source, (make, count, span) in _SIMULATED.items():
            for _ in range(count):
                index = make(rng)
                k = abs(index.imag)
                rows.append((k, _from_above(k, GRID[visible], index.real[visible]), span, source))
        k, from_above, spans, sources = zip(*rows, strict=True)
        self.k = np.array(k, "f4")
        self.from_above = np.array(from_above)
        self.source = np.array(sources)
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
        """Return k at `offsets` in log ν from a random start, the start, and the rest of n.

        That rest is what absorption beyond the reach of `offsets` adds.
        Most are mixtures of two spectra, and windows that absorb and cut a band are preferred.
        """
        room, tries = self.high - self.low - width, 2 * count
        chance = self.chance * (room > 0) * np.minimum(1, room / 0.4 + 0.1)
        picks = rng.choice(len(room), (tries, 13), p=chance / chance.sum())
        start = self.low[picks[:, 0]] + room[picks[:, 0]] * rng.random(tries)
        rows, at = picks % len(self.k), start[:, None]
        source = self.source[rows]
        suits = (self.low[picks] <= at) & (self.high[picks] >= at + width)
        molecule = np.isin(source, _MOLECULES)
        suits &= molecule == molecule[:, :1]
        suits[:, 0] = False
        first, second = rows[:, 0], rows[np.arange(tries), suits.argmax(axis=1)]
        part = (0.6 * rng.random((tries, 1)) * (rng.random((tries, 1)) < 0.6)).astype("f4")

        # Stretching a spectrum along log ν gives another causal one. Group frequencies move least.
        grouped = molecule[:, 0] & (start < np.log(4000))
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
        end = (start + width + _REACH - np.log(GRID[0])) / (STEP * _COARSE)
        end = end.astype(int).clip(0, self.from_above.shape[1] - 1)
        one = self.from_above[first, end]
        rest = one + part[:, 0] * (self.from_above[second, end] - one)
        return k, rng.normal(start, scatter)[kept], rest[kept]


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


def _pick(rng, shares):
    return list(shares)[rng.choice(len(shares), p=list(shares.values()))]


def _axis(rng):
    """Return an axis from 1, even in frequency, in wavelength or in their logarithm."""
    width = spread(rng, *_pick(rng, _WIDTHS))
    points = int(spread(rng, *_pick(rng, _POINT_COUNTS)))
    power = _pick(rng, _SPACINGS)
    return np.linspace(1, np.exp(width * power), points) ** (1 / power), width


def _centred(values):
    return values - values @ QUADRATURE[:, None]


def _spectra(library, rng, count, width, offsets):
    """Return k at `offsets`, the windows' starts, the rest of n, and which are of materials."""
    materials = round(_MATERIALS * count)
    k, start, rest = library.draw(rng, materials, width, offsets)
    formula_k, formula_start = analytic(rng, count - materials, width, offsets)
    formula_rest = spread(rng, 1, 3, count - materials)
    real = np.arange(count)[:, None] < materials
    return np.r_[k, formula_k], np.r_[start, formula_start], np.r_[rest, formula_rest], real


def _faults(rng, inside):
    """Return the size of each spectrum's noise, that noise, and the error of its baseline."""
    peak = inside.max(axis=1, keepdims=True)
    size = peak * spread(rng, 3e-4, 0.04, peak.shape) * (rng.random(peak.shape) < 0.35)
    baseline = peak * rng.normal(0, spread(rng, 1e-3, 0.02, peak.shape))
    baseline *= rng.random(peak.shape) < 0.25
    # An instrument is often noisiest at the ends of its range.
    power = rng.uniform(0, 12) if rng.random() < 0.3 else 0
    ends = abs(np.linspace(-1, 1, inside.shape[1])) ** power
    return size, size * ends * rng.standard_normal(inside.shape, "f4"), baseline


def examples(library, rng, count):
    """Return the arrays that the loss needs, for `count` windows that share one shape of axis.

    All are in units of each spectrum's height. `shapes` takes a prediction to its part of n, whose
    true value is `target`. `k` is the true prediction. `padded` is the padded FFT's squared error,
    and `floor` one that is too small to matter. `anchored` says that the material is transparent at
    the anchor, and `real` that the spectrum is not a noise-free formula.
    """
    x, width = _axis(rng)
    at = np.r_[np.exp(width * (_POINTS + 1) / 2), x[-1] * spread(rng, 1.5, 20)]
    fine = np.r_[0, np.geomspace(width / 1000, _REACH, 250), _REACH + 0.1]
    offsets = np.r_[np.log(x), -fine[:-1], width + fine[:-1], np.log(at[-1])]
    k, start, rest, real = _spectra(library, rng, count, width, offsets)
    inside, outside, at_anchor = np.split(k, [len(x), -1], axis=1)
    noise_size, noise, baseline = _faults(rng, inside)
    inside += baseline + noise
    start = start[:, None]
    anchor = np.exp(start) * at[-1]
    anchored = (at_anchor < 0.005) & (anchor > 5000) & (anchor < 28_000)

    nodes = distances(width)
    from_outside = outside @ outside_integrals(x, fine, at).reshape(-1, len(at))
    level = window_integrals(x[[0, -1]], at).sum(axis=0)
    from_edges = inside[:, [0, -1]] @ outside_integrals(x, nodes, at)[:, 0]
    true = from_outside - baseline * level - from_edges

    # n is known at a point of the window, or above it if the material is transparent there.
    place = rng.integers(len(_POINTS), size=count)
    place[anchored[:, 0] & (rng.random(count) < 0.4)] = -1
    background = (rest + from_outside[np.arange(count), place]) * rng.lognormal(
        0, _INDEX_ERROR, count
    )
    background[rng.random(count) > _INDEX_KNOWN] = 0

    means = inside @ binning(x).toarray().astype("f4")
    features, height, guess = describe(
        means, start, np.full_like(start, width), background[:, None]
    )

    hats = np.array([np.interp(fine, nodes, one) for one in np.eye(len(nodes))[1:-1]])
    hats = (hats * np.gradient(fine))[:, :-1]
    at_nodes = outside.reshape(2 * count, -1) @ (hats.T / hats.sum(axis=1))
    padding_error = _centred((inside @ padding_effects(x, at) - true) / height)
    floor = 0.02 * noise_size**2 + 1e-5 * inside.var(axis=1, keepdims=True)
    found = {
        "features": features,
        "guess": guess,
        "shapes": _centred(prediction_effects(x, at))[None],
        "target": _centred(true) / height,
        "k": np.hstack([at_nodes.reshape(count, -1), baseline]) / height,
        "floor": floor / height**2 + 1e-9,
        "padded": padding_error**2 @ QUADRATURE[:, None],
        "anchored": anchored,
        "real": real | (noise_size > 0) | (baseline != 0),
    }
    return {name: values.clip(-1e4, 1e4).astype("f4") for name, values in found.items()}
