"""Anchors: known values of a result, which fix its constant and its slow errors."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.validation import Array, InputError, check_number

MAX_ANCHORS = 64
CONTRADICTED = (
    "The anchors contradict each other, given the data, in {count:,} spectra. Check their "
    "values and positions, or give each a standard deviation."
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

    def take(self, rows: slice | Array) -> "Anchors":
        """Return the anchors of some of the spectra."""
        return self if len(self.values) == 1 else self._replace(values=self.values[rows])


def check_anchors(anchors: Any) -> Mapping[Any, Any]:
    """Return `anchors`, if it is a mapping that is not too long."""
    if not isinstance(anchors, Mapping) or len(anchors) > MAX_ANCHORS:
        raise InputError(f"anchors must map at most {MAX_ANCHORS} positions to known values.")
    return anchors


def point_anchors(anchors: Mapping[float, Any], axis: Axis, shape: tuple[int, ...] = ()) -> Anchors:
    """Check {position: value or Anchor}. A value is a number, or an array of `shape`."""
    weights, values, stds = np.zeros((len(check_anchors(anchors)), axis.n)), [], []
    for k, (position, anchor) in enumerate(anchors.items()):
        x = check_number("An anchor's position", position)
        if not axis.x[0] - axis.step / 2 <= x <= axis.x[-1] + axis.step / 2:
            raise InputError(f"The anchor at {x:g} lies outside the axis of {axis}.")
        index = np.interp(x, axis.sort(axis.values), np.arange(axis.n))
        weights[k] = np.clip(1 - np.abs(np.arange(axis.n) - index), 0, None)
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
    return Anchors(weights, np.transpose(np.broadcast_arrays(*values)), np.array(stds))
