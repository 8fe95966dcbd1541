"""Where to start on a film: the thicknesses and smooth indices whose fringes match its own."""

from typing import NamedTuple

import numpy as np

from ...base.binning import interpolation
from ...base.validation import Array, spread
from . import clearness
from .causality import Causality
from .clearness import Measured
from .model import CM_PER_MICRON
from .slab import Slab

#: Neighbouring trials differ by at most this many fringes, so that one lies near the best fit.
_SPACING = 1 / 8
#: At most this many trials are compared at a few points, and the best of them at more.
_MOST_TRIALS = 24_000
_FIRST_POINTS = 32
_SHORT_LIST = 250
_POINTS = 160
_GOLDEN = (np.sqrt(5) - 1) / 2
#: The least and the most that a good trial is allowed to miss ln T by.
_ALLOWANCES = (0.004, 0.04)
#: The range of n that is searched if there is no anchor, the likeliest n, and its spread.
_INDICES = (1.2, 4.4)
_LIKELY_N = 1.6
_LOG_N_SPREAD = 0.4
_LOWEST_N = 0.1
#: Until the thickness is known, the transform is shown bands of this k.
_USUAL_K = 0.5
#: Values of |ln(n/the substrate's n)| that are tried, if the thickness is not known either.
_CONTRASTS = np.array([0.02, 0.04, 0.08, 0.13, 0.2, 0.3, 0.42, 0.56, 0.72, 0.9, 1.1])
#: The range of the rise of n across the window, in units of `ultraviolet_rise`.
_RISES = (-0.2, 2.5)
#: (top/pole)² for an ultraviolet band that is far above the window, and for one that is near.
_POLES = np.array([[0.1], [0.5]])
#: With an anchor, every order of interference up to this is tried.
_EVERY_ORDER = 30
#: A periodogram cannot count fewer fringes than this.
FEW = 4
#: It has this many columns for each fringe, and ignores a cubic. Its highest peaks are tried.
PADDING = 2
_TREND_TERMS = 4
_PEAKS = 2
#: How many starts are returned, if their cost is within this of the best.
_STARTS = 3
_RIVAL = 0.12


class Start(NamedTuple):
    """A first guess: n at each point, and the thickness in µm."""

    n: Array
    thickness: float


class Known(NamedTuple):
    """n at one wavenumber."""

    wavenumber: float
    n: float


def starts(
    film: Slab,
    measured: Measured,
    known: Known | None,
    thickness: float | None,
    path: Array,
    lossy: bool,
) -> list[Start]:
    """Return the best few guesses that differ in the order of their fringes, the best one first.

    A guess is a constant n, a smooth rise towards high frequency, and `path`/thickness. `path` is
    what the film's own bands add to n × thickness, which does not depend on the thickness.
    """
    bright = measured.clearest
    wavenumbers = film.beam.wavenumbers
    top = wavenumbers[bright[-1]]
    origin = known.wavenumber if known else wavenumbers[bright[0]]
    shapes = _rises(wavenumbers, top) - _rises(np.array([origin]), top)
    path = path - np.interp(origin, wavenumbers, path)

    indices = np.array([known.n]) if known else _index_grid(film, thickness, top)
    if thickness is None:
        every = _EVERY_ORDER if known else _EVERY_ORDER / 2
        orders = _likely_orders(wavenumbers[bright], measured.log_t[bright], every)
        trials = np.vstack([_trials(n, top, orders, shapes[0, bright[-1]]) for n in indices])
    else:
        trials = np.vstack([_trials_at(n, top, thickness) for n in indices])
    trials = np.vstack([np.c_[trials, np.full(len(trials), i)] for i in range(len(shapes))])
    trials = trials[spread(len(trials), _MOST_TRIALS)]

    # Each trial is now a row of n, its rise, the thickness, and the number of the rise's shape.
    def index(trials: Array, points: Array | slice) -> Array:
        n0, rise, depth, which = trials.T[:, :, None]
        shape = shapes[:, points][which[:, 0].astype(int)]
        return np.maximum(n0 + rise * shape + path[points] / depth, _LOWEST_N)

    def costs_at(trials: Array, count: int) -> Array:
        # Points at uneven places, as even ones could fall in step with the fringes.
        points = np.unique(bright[(np.arange(count) * _GOLDEN % 1 * len(bright)).astype(int)])
        clear = film.take(points).log_t(index(trials, points), trials[:, [2]])
        loss = clear - measured.log_t[points]
        scale = np.hypot(2 * measured.noise[points], _allowance(measured.log_t[bright]))
        costs = clearness.cost(loss, scale)
        if thickness is None or lossy:
            fitted = clearness.cost(_less_grey(loss, wavenumbers[points], scale, lossy), scale)
            costs = fitted + clearness.OUTRIGHT * costs
        return costs + _oddness(trials, top)

    if len(trials) > _SHORT_LIST:
        trials = trials[np.argsort(costs_at(trials, _FIRST_POINTS))[:_SHORT_LIST]]
    costs = costs_at(trials, _POINTS)

    middle = bright[[len(bright) // 2]]
    order = 2 * index(trials, middle)[:, 0] * trials[:, 2] * wavenumbers[middle] * CM_PER_MICRON
    found: list[Start] = []
    limit = costs.min() + _RIVAL
    while len(found) < _STARTS and costs.min() <= limit:
        best = int(costs.argmin())
        found.append(Start(index(trials[[best]], slice(None))[0], float(trials[best, 2])))
        costs[abs(order - order[best]) < 1 / 3] = np.inf
    return found


def count_fringes(slab: Slab, measured: Measured, n: Array, thickness: float) -> float:
    """Return how many fringes the clearest part of the window holds. A plate shows none."""
    if slab.substrate is None:
        return 0.0
    span = np.ptp(slab.depth(thickness)[measured.clearest])
    return float(np.median(n) * span / (2 * np.pi))


def band_path(film: Slab, measured: Measured, causality: Causality) -> Array:
    """Return about what the film's own bands add to n × thickness, in µm.

    By Beer's law, a loss that is too deep to be a fringe gives k × thickness.
    """
    log_t = measured.log_t[measured.clearest]
    top, middle = np.quantile(log_t, [0.95, 0.5])
    deepest_fringe = middle - (top - middle)
    k_path = np.maximum(deepest_fringe - measured.log_t, 0) / film.depth(1.0)
    if not k_path.any():
        return k_path
    thickness = k_path.max() / _USUAL_K
    return thickness * causality.n(k_path[None] / thickness)[0]


def _allowance(log_t: Array) -> float:
    """Return how far the trial nearest to the truth may miss: a third of the fringes' swing."""
    swing = np.median(abs(log_t - np.median(log_t)))
    return float(np.clip(swing / 3, *_ALLOWANCES))


def _oddness(trials: Array, top: float) -> Array:
    """Return a small cost, so that an ordinary n wins where the data do not choose."""
    n0, rise, *_ = trials.T
    odd_n = np.log(n0 / _LIKELY_N) / _LOG_N_SPREAD
    odd_rise = rise / (2 * _typical_rise(n0, top))
    return (odd_n**2 + odd_rise**2) / clearness.INDEPENDENT


def _rises(wavenumbers: Array, top: float) -> Array:
    """Return a Sellmeier term for each pole. It climbs from 0 to 1 at `top`, and stays there."""
    squared = np.minimum(wavenumbers / top, 1) ** 2
    return squared * (1 - _POLES) / (1 - _POLES * squared)


def _typical_rise(n: Array | float, top: float) -> Array:
    """Return the usual rise of n. In the infrared, the film's own bands give it about 0.01."""
    return np.hypot(clearness.ultraviolet_rise(n, top), 0.01)


def _even(low: float, high: float, step: float, least: int) -> Array:
    return np.linspace(low, high, max(least, 1 + int(np.ceil((high - low) / step))))


def _index_step(thickness: float, top: float) -> float:
    """Return the change of n that moves the fringes at `top` by the spacing of the trials."""
    return _SPACING / (2 * thickness * top * CM_PER_MICRON)


def _index_grid(film: Slab, thickness: float | None, top: float) -> Array:
    if thickness is None:
        # The fringes' height goes with the film's contrast to its substrate.
        assert film.substrate is not None
        indices = np.median(film.substrate) * np.exp(np.r_[-_CONTRASTS, _CONTRASTS])
        return indices[(indices > _INDICES[0]) & (indices < _INDICES[1])]
    return _even(*_INDICES, _index_step(thickness, top), least=80)


def _trials_at(n: float, top: float, thickness: float) -> Array:
    """Return rows of n, its rise and the thickness, which is known."""
    low, high = np.multiply(_RISES, _typical_rise(n, top))
    rises = _even(low, high, _index_step(thickness, top), least=6)
    return np.column_stack(np.broadcast_arrays(n, rises, thickness))


def _trials(n: float, top: float, orders: Array, climb: Array) -> Array:
    """Return rows of n, its rise, and each thickness that puts one of `orders` at `top`.

    `climb` is the share of the rise that lies between the place of n and `top`.
    """
    low, high = np.multiply(_RISES, _typical_rise(n, top))
    rows = []
    for order in orders:
        # With the order at the top held, the rise moves the other fringes by a quarter as much.
        rises = _even(low, high, 4 * _SPACING * n / order, least=3)
        thickness = order / (2 * (n + rises * climb) * top * CM_PER_MICRON)
        rows.append(np.column_stack(np.broadcast_arrays(n, rises, thickness)))
    return np.vstack(rows)


def _likely_orders(wavenumbers: Array, log_t: Array, every: float) -> Array:
    """Return the orders of interference, 2ndν at the top of the window, that are worth a trial.

    They are all those up to `every`, and those near the peaks of the periodogram.
    """
    share = max(1 - wavenumbers[0] / wavenumbers[-1], 1e-3)
    ranges = [(_SPACING, every)]
    (power,), _ = periodogram(wavenumbers, log_t[None])
    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    peaks = peaks[peaks >= PADDING * FEW / 2]
    for count in peaks[np.argsort(-power[peaks])[:_PEAKS]] / PADDING:
        # Dispersion crowds the fringes, so their count overstates the order.
        ranges.append((0.75 * (count - 1 / 2) / share, 1.05 * (count + 1 / 2) / share))
    steps = [np.arange(max(1, int(low / _SPACING)), high / _SPACING) for low, high in ranges]
    return np.unique(np.concatenate(steps)) * _SPACING


def periodogram(wavenumbers: Array, log_power: Array) -> tuple[Array, Array]:
    """Return the share of each row's swing that lies at each count of fringes, and that swing.

    Column j stands for j/`PADDING` fringes in the window. Deep bands are cut off first, and a
    smooth trend is taken away.
    """
    count = len(wavenumbers)
    if count < 4 * FEW:
        return np.zeros((len(log_power), 1)), np.zeros(len(log_power))
    even = np.linspace(wavenumbers[0], wavenumbers[-1], count)
    signal = np.asarray(log_power @ interpolation(wavenumbers, even).T)
    ordered = np.sort(signal, axis=1)
    middle = ordered[:, [count // 2]]
    top = ordered[:, [-1 - count // 20]]
    signal = np.maximum(signal, middle - 2 * (top - middle))
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, count), _TREND_TERMS))[0]
    signal = signal - (signal @ trends) @ trends.T
    waves = np.fft.rfft(signal, PADDING * count)
    power = waves.real**2 + waves.imag**2
    return power / (power.sum(axis=1, keepdims=True) + np.finfo(float).tiny), signal.std(axis=1)


def _less_grey(loss: Array, wavenumbers: Array, scale: Array, lossy: bool) -> Array:
    """Return each row of `loss` less the line, or parabola, that best fits its clearest points."""
    terms = 3 if lossy else 2
    shapes = clearness.grey_shapes(
        wavenumbers, terms, clearness.LOSSY if lossy else clearness.CLEAR
    )
    products = (shapes[:, None] * shapes).reshape(terms**2, -1)
    worth = clearness.INDEPENDENT / len(wavenumbers) / scale**2
    left = loss
    for width in (16, 4, 1) if lossy else (2, 1):
        weights = worth * clearness.weights(left, width * scale)
        normal = (weights @ products.T).reshape(-1, terms, terms) + np.eye(terms)
        amounts = np.linalg.solve(normal, ((weights * loss) @ shapes.T)[..., None])[..., 0]
        left = loss - amounts @ shapes
    return left
