"""Resonant susceptibilities χ/χ_NR. `low` and `span` are columns that give each window in cm⁻¹."""

import numpy as np
from scipy import sparse

from ledht_core.base.lineshapes import profile

from .chance import POINTS, chance, log_uniform, normal, rng, sometimes, uniform

LORENTZIAN, VOIGT, GAUSSIAN = range(3)


class Bands:
    """Bands of height 1, tabulated by lineshape, width and centre, to be summed by the million."""

    #: Half widths, and how far outside the window a band may lie, as shares of the window.
    WIDTHS = np.geomspace(0.0008, 1, 120)
    REACH = 3

    def __init__(self):
        self._middle = (self.REACH + 1) * POINTS
        lags = np.arange(-self._middle, self._middle) / (POINTS - 1)
        # Each shape is stretched so that its half width is 1.
        stretches = {"lorentzian": 1, "voigt": 1.5, "gaussian": 1.18}
        tables = []
        for name, stretch in stretches.items():
            even, odd = profile(name, lags / self.WIDTHS[:, None] * stretch, 0.5)
            tables.append(1j * even.round(12) - odd)
        table = np.array(tables, np.complex64)
        self._table = np.lib.stride_tricks.sliding_window_view(table, POINTS, axis=2)

    def __call__(self, shape, centre, width, height):
        """Sum the bands in each row of the arguments. Those of zero height cost nothing."""
        shape, centre, width, height = np.broadcast_arrays(shape, centre, width, height)
        kept = (height != 0) & (np.abs(centre - 0.5) < self.REACH)
        rows = np.nonzero(kept)[0]
        widths = np.searchsorted(self.WIDTHS, width[kept]).clip(0, len(self.WIDTHS) - 1)
        starts = (self._middle - centre[kept] * (POINTS - 1)).astype(int)
        each = self._table[shape[kept], widths, starts].view(np.float32)
        places = (rows, np.arange(len(rows)))
        adding = sparse.csr_array((height[kept], places), (len(height), len(rows)), np.float32)
        return (adding @ each).view(np.complex64)


bands = Bands()


def some_of(most, count, fewest=0):
    """Return a mask that keeps from `fewest` to `most` bands in each row."""
    return np.arange(most) < rng.integers(fewest, most + 1, (count, 1))


def lineshapes(count, columns):
    """Return shapes: all Lorentzian in some rows, with no long tails in some, and mixed in some."""
    mixed = rng.integers(3, size=(count, columns))
    short_tailed = np.where(chance(0.3, count, columns), VOIGT, GAUSSIAN)
    choice = rng.choice(3, (count, 1), p=[0.4, 0.35, 0.25])
    return np.choose(choice, [LORENTZIAN, mixed, short_tailed])


def water(low, span):
    """Return the O–H stretch and bend of water, or now and then of heavy water."""
    count = len(low)
    centre = np.float32([3230, 3420, 3600, 1640]) + np.float32([35, 30, 25, 8]) * normal(count, 4)
    width = np.float32([110, 115, 60, 45]) * log_uniform(0.65, 1.4, count, 4)
    height = np.float32([0.7, 0.7, 0.12, 0.03]) * uniform([0.4, 0.4, 0, 0], 1.3, count, 4)
    height[:, 2:] = sometimes(0.6, height[:, 2:])
    isotope = np.where(chance(0.04, count), 0.735, 1)
    shape = rng.choice(3, (count, 1), p=[0.3, 0.15, 0.55])
    strength = log_uniform(0.15, 2, count)
    return bands(shape, (isotope * centre - low) / span, isotope * width / span, strength * height)


def glass(low, span):
    """Return the weak, broad bands of a coverslip."""
    count = len(low)
    centre = np.float32([480, 800, 950, 1090]) + 30 * normal(count, 4)
    width = np.float32([100, 40, 50, 60]) * log_uniform(0.7, 1.4, count, 4)
    height = log_uniform(0.01, 0.12, count) * uniform(0, 1, count, 4)
    return bands(GAUSSIAN, (centre - low) / span, width / span, height)


def molecule(low, span):
    """Return the bands of something organic, from a dilute cell to a neat liquid or a crystal."""
    count = len(low)
    strength = log_uniform(0.04, 5, count) * np.where(chance(0.12, count), 4, 1)
    crowded = log_uniform(0.04, 1, count) * strength
    # Each group is its range of centres, its half widths, its heights, and which bands there are.
    groups = [
        (250, 1780, log_uniform(4, 20, count), crowded, some_of(28, count)),
        (400, 1700, log_uniform(20, 50, count), crowded / 3, sometimes(0.3, some_of(4, count))),
        (2830, 2990, log_uniform(10, 28, count), strength, sometimes(0.9, some_of(5, count, 1))),
        (2700, 3100, log_uniform(7, 25, count), strength / 4, some_of(3, count)),
        # Labels in the silent region: nitriles, alkynes and C–D.
        (1950, 2330, log_uniform(4, 22, count), log_uniform(0.01, 1.5, count), None),
        (1780, 2750, log_uniform(4, 22, count), log_uniform(0.01, 0.3, count), None),
        # Hydrogen-bonded O–H and N–H.
        (3200, 3480, log_uniform(50, 140, count), strength / 3, sometimes(0.3, some_of(3, count))),
    ]
    centres, widths, heights = [], [], []
    for first, last, width, height, chosen in groups:
        present = sometimes(0.45, some_of(2, count, 1)) if chosen is None else chosen
        most = present.shape[1]
        centres.append(uniform(first, last, count, most))
        widths.append(width * np.exp(0.35 * normal(count, most)))
        heights.append(np.where(present, height * log_uniform(0.1, 1, count, most), 0))
    centre, width, height = (np.hstack(parts) for parts in (centres, widths, heights))
    return bands(lineshapes(*centre.shape), (centre - low) / span, width / span, height)


def anything(count):
    """Return up to 30 bands that follow no chemistry: anywhere, and some outside the window."""
    most = 30
    present = np.arange(most) < log_uniform(1, most, count)
    margin = uniform(-0.1, 0.1, count)
    centre = margin + (1 - 2 * margin) * uniform(0, 1, count, most)
    variety = uniform(0.2, 0.7, count)
    width = log_uniform(0.003, 0.045, count) * np.exp(variety * normal(count, most))
    falling = np.exp(-uniform(1, 4, count) * uniform(0, 1, count, most))
    height = np.where(present, log_uniform(0.05, 12, count) * falling, 0)
    # A neat liquid or a crystal can have many strong bands, so that the background hardly shows.
    height = np.where(chance(0.2, count) & present, log_uniform(0.05, 14, count, most), height)
    # Real bands often stand on a weak continuum of others that are not resolved.
    beneath = sometimes(0.3, log_uniform(0.02, 0.25, count) * height[:, :4])
    continuum = bands(GAUSSIAN, centre[:, :4], log_uniform(0.03, 0.2, count, 4), beneath)
    return continuum + bands(lineshapes(count, most), centre, width.clip(0, 0.15), height)


def published(count):
    """Return χ as the published networks draw it, with a peak of 0.3 to 1.

    The recipe is that of Valensise et al. (2020), as Wang et al. (2022) widened it.
    """
    most = 50
    limit = rng.choice([15, 15, 30, 50, 50], (count, 1))
    present = np.arange(most) < np.ceil(limit * uniform(0, 1, count) ** 0.8)
    broadest = rng.choice([0.005, 0.008, 0.008, 0.013, 0.025, 0.04, 0.04], (count, 1))
    width = 0.001 + (broadest - 0.001) * uniform(0, 1, count, most)
    # Some draw each band's area evenly, and others its height.
    height = uniform(0, 1, count, most) / np.where(chance(0.7, count), width, 1)
    chi = bands(LORENTZIAN, uniform(0, 1, count, most), width, np.where(present, height, 0))
    return chi / np.abs(chi).max(axis=1, keepdims=True) * uniform(0.3, 1, count)
