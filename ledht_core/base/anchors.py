"""Anchors: known values of a result, which fix its constant and its slow errors."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .axis import Axis
from .validation import Array, InputError, check_number

MAX_ANCHORS = 64
#: Anchors within this share of the window count as being at one place.
CLOSE = 0.02
#: Anchors may show that the error bars are this many times too narrow, and still be believed.
WIDENED = 10
CONTRADICTED = (
    "The anchors contradict each other or the data in {count:,} of the spectra, so they are not "
    "all met. Check their values and positions, or give each a standard deviation."
)


class Anchor(NamedTuple):
    """A known value, as a user gives it. A standard deviation of zero means that it is exact."""

    value: Any
    std: float = 0.0


class Anchors(NamedTuple):
    """Known values: each row of `weights`, applied to a transform, must give one of `values`.

    `values` has a row for each spectrum, or one row for all.
    """

    weights: Array
    values: Array
    std: Array | float = 0.0
    #: The positions, if some lie outside the window. Those have no weights.
    beyond: Array | None = None
    #: Whether anchors that are far apart are met whatever they say.
    firm: bool = True

    def take(self, rows: slice | Array) -> "Anchors":
        """Return the anchors of some of the spectra."""
        return self if len(self.values) == 1 else self._replace(values=self.values[rows])


class Source(NamedTuple):
    """Smooth errors of a result: the rows of `shapes`, each times its own random number."""

    #: Of those numbers: a row for each spectrum, and a column for each shape or one for all.
    variance: Array
    shapes: Array
    #: The shapes' values at the anchors that lie outside the window, and zero at the others.
    beyond: Array | None = None


def check_anchors(anchors: Any) -> Mapping[Any, Any]:
    """Return `anchors`, if it is a mapping that is not too long."""
    if not isinstance(anchors, Mapping) or len(anchors) > MAX_ANCHORS:
        raise InputError(f"anchors must map at most {MAX_ANCHORS} positions to known values.")
    return anchors


def point_anchors(
    anchors: Mapping[float, Any], axis: Axis, shape: tuple[int, ...] = (), *, outside: bool = False
) -> Anchors:
    """Check {position: value or Anchor}. A value is a number, or an array of `shape`."""
    weights, values, stds = np.zeros((len(check_anchors(anchors)), axis.n)), [], []
    for k, (position, anchor) in enumerate(anchors.items()):
        x = check_number("An anchor's position", position, -1e30, math.inf if outside else 1e30)
        # On an axis over decades, the mean step would put a distant anchor on the first point.
        below, above = (
            np.minimum(np.diff(axis.x)[[0, -1]], axis.step) / 2 if outside else [axis.step / 2] * 2
        )
        if axis.x[0] - below <= x <= axis.x[-1] + above:
            index = np.interp(x, axis.sort(axis.values), np.arange(axis.n))
            weights[k] = np.clip(1 - np.abs(np.arange(axis.n) - index), 0, None)
        elif not outside:
            raise InputError(f"The anchor at {x:g} lies outside the axis of {axis}.")
        value, std = anchor if isinstance(anchor, Anchor) else Anchor(anchor)
        try:
            value = np.asarray(value, float)
            value = (np.broadcast_to(value, shape) if value.ndim else value).ravel()
        except (TypeError, ValueError):
            value = math.nan
        if not np.isfinite(value).all():
            raise InputError(
                f"The anchor at {x:g} must be a finite number"
                + (", or one for each spectrum." if shape else ".")
            )
        values.append(value)
        stds.append(check_number("An anchor's standard deviation", std, 0))
    beyond = None if weights.any(axis=1).all() else np.array(list(anchors), float)
    return Anchors(weights, np.transpose(np.broadcast_arrays(*values)), np.array(stds), beyond)


def groups(anchors: Anchors) -> int:
    """Return how many separate places the anchors are at."""
    n = anchors.weights.shape[1]
    places = np.sort(anchors.weights[anchors.weights.any(axis=1)] @ np.arange(n))
    return len(anchors.weights) - int(np.sum(np.diff(places) < CLOSE * n))


def meet(
    g: Array, sources: list[Source], white: Array, anchors: Anchors | None
) -> tuple[Array, Array, int]:
    """Return `g` moved to any anchors, its standard deviation, and how many rows contradict them.

    This is kriging with an unknown constant, since no window determines that.
    """
    variance = white + sum(_each(s.variance, s.shapes) @ s.shapes**2 for s in sources)
    if anchors is None:
        return g, np.sqrt(variance), 0
    weights, count = anchors.weights, len(anchors.weights)
    miss, stated = anchors.values - g @ weights.T, np.square(anchors.std)
    # Each spectrum's covariance is relative to its own size, which keeps the systems well scaled.
    size = np.maximum(variance.mean(axis=1, keepdims=True), 1e-200)
    size = np.where(size > 1e-200, size, np.maximum(np.var(miss, axis=1, keepdims=True), 1e-200))
    cross = np.broadcast_to(white / size + 1e-12, g.shape)[:, None, :] * weights
    among = cross @ weights.T + np.eye(count) * (stated / size + 1e-13)[:, None]
    for source in sources:
        at = source.shapes @ weights.T + (0 if source.beyond is None else source.beyond)
        scaled = (_each(source.variance, at) / size)[:, None, :] * at.T
        cross, among = cross + scaled @ source.shapes, among + scaled @ at
    scatter = np.zeros((len(g), 1))
    if count > 1 and not (anchors.firm and groups(anchors) == count):
        scatter = _scatter(among, miss / np.sqrt(size))
    system = np.ones((len(g), count + 1, count + 1))
    system[:, :count, :count], system[:, count, count] = among + scatter[:, None] * np.eye(count), 0
    cross = np.concatenate([cross, np.ones((len(g), 1, g.shape[1]))], axis=1)
    gain = np.linalg.solve(system, cross)
    moved = g + np.einsum("ma,man->mn", miss, gain[:, :count])
    # Anchors that disagree with the bars, beyond a constant, show that the bars are too narrow.
    padded = np.pad(miss, [(0, 0), (0, 1)])[:, :, None]
    surprise = np.sum(padded * np.linalg.solve(system, padded), axis=1) / max(count - 1, 1)
    left = (variance / size - np.sum(gain * cross, axis=1)).clip(0)
    bars = np.sqrt(left * (size + surprise.clip(0) * (count > 1)))
    return moved, bars, int(np.count_nonzero(scatter))


def _each(variance: Array, shapes: Array) -> Array:
    return np.broadcast_to(variance, (len(variance), len(shapes)))


def _scatter(covariance: Array, miss: Array) -> Array:
    """Return the variance of the anchors' own errors, which is zero unless they contradict.

    Two explanations compete by likelihood: that the bars are too narrow, by up to `WIDENED` times,
    and that the anchors are off.
    """
    contrasts = np.linalg.svd(np.ones((1, miss.shape[1])))[2][1:]
    power, vectors = np.linalg.eigh(contrasts @ covariance @ contrasts.T)
    power, squares = power.clip(1e-13), np.einsum("ma,mab->mb", miss @ contrasts.T, vectors) ** 2

    def cost(variances: Array) -> Array:
        return np.asarray(np.sum(squares / variances + np.log(variances), axis=-1))

    widened = cost(np.geomspace(1, WIDENED**2, 9)[:, None, None] * power).min(axis=0)
    trials = np.geomspace(1e-8, 1, 33)[:, None] * squares.max(axis=1)
    costs = cost(power + trials[:, :, None])
    best = np.take_along_axis(trials, costs.argmin(axis=0)[None], axis=0)[0]
    return np.where(costs.min(axis=0) + 6 < widened, best, 0.0)[:, None]
