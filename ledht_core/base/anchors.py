"""Anchors: known values of a result, which fix its constant and its slow errors."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .axis import Axis
from .findings import Flag
from .stack import row_slices
from .validation import Array, InputError, check_number

MAX_ANCHORS = 64
#: Anchors within this share of the window count as being at one place.
CLOSE = 0.02
#: Anchors may show that the error bars are this many times too narrow, and still be believed.
WIDENED = 10
#: They are taken to be off only if that is this much likelier, in twice the log of the likelihood.
_CONVINCING = 6
#: Variances that are tried: for the bars as factors, and for the anchors as shares of the miss.
_WIDENINGS = np.geomspace(1, WIDENED**2, 9)
_SCATTERS = np.geomspace(1e-8, 1, 33)
#: The least relative variances of a point and of an anchor, which keep the systems solvable.
_LEAST_WHITE = 1e-12
_LEAST_STATED = 1e-13
#: A variance below this stands for none.
_NOTHING = 1e-200
#: No axis reaches this far.
_FARTHEST = 1e30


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

    @property
    def outside(self) -> Array:
        """Which of the anchors lie outside the window."""
        return np.asarray(~self.weights.any(axis=1))


class SmoothErrors(NamedTuple):
    """Smooth errors of a result: the rows of `shapes`, each times its own random number."""

    #: Of those numbers: a row for each spectrum, and a column for each shape or one for all.
    variance: Array
    shapes: Array
    #: The shapes' values at the anchors that lie outside the window, and zero at the others.
    beyond: Array | None = None

    @property
    def each_variance(self) -> Array:
        """`variance`, with a column for each shape."""
        return np.broadcast_to(self.variance, (len(self.variance), len(self.shapes)))

    def point_variance(self) -> Array:
        """Return the variance at each point. A long axis is done a few shapes at a time."""
        blocks = row_slices(*self.shapes.shape)
        return np.asarray(sum(self.each_variance[:, b] @ self.shapes[b] ** 2 for b in blocks))


def contradiction(rows: Array) -> Flag:
    """Return the finding that the spectra in the mask `rows` do not meet their anchors."""
    words = (
        "The anchors contradict each other or the data, so they are not all met. Check their "
        "values and positions, or give each a standard deviation."
    )
    return Flag("anchors-contradict", words, rows)


def check_anchors(anchors: Any) -> Mapping[Any, Any]:
    """Return `anchors`, if it is a mapping that is not too long."""
    if not isinstance(anchors, Mapping) or len(anchors) > MAX_ANCHORS:
        raise InputError(f"anchors must map at most {MAX_ANCHORS} positions to known values.")
    return anchors


def point_anchors(
    anchors: Mapping[float, Any], axis: Axis, shape: tuple[int, ...] = (), *, outside: bool = False
) -> Anchors:
    """Check {position: value or Anchor}. A value is a number, or an array of `shape`.

    `outside` allows positions beyond the axis, and infinity.

    >>> point_anchors({1.25: 7.0}, Axis([0, 1, 2])).weights
    array([[0.  , 0.75, 0.25]])
    """
    weights, values, stds = [], [], []
    for position, anchor in check_anchors(anchors).items():
        highest = math.inf if outside else _FARTHEST
        x = check_number("An anchor's position", position, -_FARTHEST, highest)
        weights.append(_weights_at(x, axis, outside))
        value, std = anchor if isinstance(anchor, Anchor) else Anchor(anchor)
        values.append(_checked_value(value, x, shape))
        stds.append(check_number("An anchor's standard deviation", std, 0))
    found = Anchors(np.array(weights), np.transpose(np.broadcast_arrays(*values)), np.array(stds))
    if found.outside.any():
        return found._replace(beyond=np.array(list(anchors), float))
    return found


def _weights_at(x: float, axis: Axis, outside: bool) -> Array:
    """Return the weights that interpolate to `x`, or zeros if it may lie outside and does."""
    first_step = last_step = axis.step
    if outside:
        # On an axis over decades, the mean step would put a distant anchor on the first point.
        first_step = min(axis.x[1] - axis.x[0], axis.step)
        last_step = min(axis.x[-1] - axis.x[-2], axis.step)
    if axis.x[0] - first_step / 2 <= x <= axis.x[-1] + last_step / 2:
        numbers = np.arange(axis.n)
        place = np.interp(x, axis.sort(axis.values), numbers)
        return np.asarray(np.maximum(1 - np.abs(numbers - place), 0))
    if not outside:
        raise InputError(f"The anchor at {x:g} lies outside the axis of {axis}.")
    return np.zeros(axis.n)


def _checked_value(value: Any, x: float, shape: tuple[int, ...]) -> Array:
    """Return one number, or one for each spectrum."""
    try:
        numbers = np.asarray(value, float)
        if numbers.ndim:
            numbers = np.broadcast_to(numbers, shape)
    except (TypeError, ValueError):
        numbers = np.array(math.nan)
    if not np.isfinite(numbers).all():
        each = ", or one for each spectrum" if shape else ""
        raise InputError(f"The anchor at {x:g} must be a finite number{each}.")
    return numbers.ravel()


def groups(anchors: Anchors) -> int:
    """Return how many separate places the anchors are at.

    >>> groups(point_anchors({10: 1.0, 11: 1.0, 90: 1.0}, Axis(range(100))))
    2
    """
    points = anchors.weights.shape[1]
    places = np.sort(anchors.weights[~anchors.outside] @ np.arange(points))
    return len(anchors.weights) - int(np.sum(np.diff(places) < CLOSE * points))


def krige(
    g: Array, errors: list[SmoothErrors], white: Array, anchors: Anchors | None
) -> tuple[Array, Array, Array]:
    """Return `g` moved to any anchors, its standard deviation, and which rows contradict them.

    `white` is the variance of each point's own noise. This is kriging with an unknown constant,
    since no window determines that.

    >>> slope = SmoothErrors(np.ones((1, 1)), np.array([[0.0, 1.0, 2.0]]))
    >>> anchors = point_anchors({0: 5.0, 2: 7.0}, Axis([0, 1, 2]))
    >>> krige(np.zeros((1, 3)), [slope], np.zeros((1, 1)), anchors)[0].round(6)
    array([[5., 6., 7.]])
    """
    variance = white + sum(error.point_variance() for error in errors)
    if anchors is None:
        return g, np.sqrt(variance), np.zeros(len(g), bool)
    count = len(anchors.weights)
    miss = anchors.values - g @ anchors.weights.T

    # Each spectrum's covariance is relative to its own size, which keeps the systems well scaled.
    size = variance.mean(axis=1, keepdims=True)
    size = np.where(size > _NOTHING, size, np.var(miss, axis=1, keepdims=True).clip(_NOTHING))
    cross, among = _covariances(errors, np.broadcast_to(white, g.shape), anchors, size)
    scatter = np.zeros(len(g))
    must_be_met = anchors.firm and groups(anchors) == count
    if count > 1 and not must_be_met:
        scatter = _scatter(among, miss / np.sqrt(size))

    # The last row and column make the anchors' weights sum to one, so that any constant is met.
    system = np.ones((len(g), count + 1, count + 1))
    system[:, :count, :count] = among + scatter[:, None, None] * np.eye(count)
    system[:, count, count] = 0
    cross = np.concatenate([cross, np.ones((len(g), 1, g.shape[1]))], axis=1)
    gain = np.linalg.solve(system, cross)
    moved = g + np.einsum("ma,man->mn", miss, gain[:, :count])
    share_left = (variance / size - np.sum(gain * cross, axis=1)).clip(0)

    if count > 1:
        # Anchors that disagree with the bars, beyond a constant, show that the bars are too narrow.
        padded = np.pad(miss, [(0, 0), (0, 1)])[:, :, None]
        surprise = np.sum(padded * np.linalg.solve(system, padded), axis=1) / (count - 1)
        size = size + surprise.clip(0)
    return moved, np.sqrt(share_left * size), scatter > 0


def _covariances(
    errors: list[SmoothErrors], white: Array, anchors: Anchors, size: Array
) -> tuple[Array, Array]:
    """Return each row's covariance of the anchors with the points, and among the anchors."""
    weights = anchors.weights
    cross = (white / size + _LEAST_WHITE)[:, None, :] * weights
    stated = np.square(anchors.std) / size + _LEAST_STATED
    among = cross @ weights.T + np.eye(len(weights)) * stated[:, None]
    for error in errors:
        at_anchors = error.shapes @ weights.T
        if error.beyond is not None:
            at_anchors = at_anchors + error.beyond
        weighted = (error.each_variance / size)[:, None, :] * at_anchors.T
        cross = cross + np.tensordot(weighted, error.shapes, axes=1)
        among = among + weighted @ at_anchors
    return cross, among


def _scatter(covariance: Array, miss: Array) -> Array:
    """Return the variance of the anchors' own errors, which is zero unless they contradict.

    Two explanations compete by likelihood: that the bars are too narrow, by up to `WIDENED` times,
    and that the anchors are off.
    """
    # Only differences between the anchors tell anything, since the constant is free.
    differences = np.linalg.svd(np.ones((1, miss.shape[1])))[2][1:]
    expected, directions = np.linalg.eigh(differences @ covariance @ differences.T)
    expected = expected.clip(_LEAST_STATED)
    seen = np.einsum("ma,mab->mb", miss @ differences.T, directions) ** 2

    def cost(variances: Array) -> Array:
        """Return −2 ln(likelihood), for each trial and row."""
        return np.asarray(np.sum(seen / variances + np.log(variances), axis=-1))

    if_widened = cost(_WIDENINGS[:, None, None] * expected).min(axis=0)
    scatters = _SCATTERS[:, None] * seen.max(axis=1)
    if_scattered = cost(expected + scatters[:, :, None])
    likeliest = scatters[if_scattered.argmin(axis=0), np.arange(len(miss))]
    return np.where(if_scattered.min(axis=0) + _CONVINCING < if_widened, likeliest, 0.0)
