"""Training a plain matrix on causal responses, whose centres and widths follow log frequency."""

import numpy as np

from ...base.axis import Axis, graded
from ...base.kramers_kronig import Inside
from ...base.lineshapes import check_lineshapes, peak
from ...base.validation import Array, InputError
from ..operators import Dense
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from .dense import MAX_POINTS
from .errors import error_model
from .moments import Accumulator, needs_qr, solve


def train(recipe: Recipe, axis: Axis, form: str) -> tuple[Dense, ErrorModel]:
    """Return the closed form over the window, plus the least-squares estimate of what it misses."""
    if axis.x[0] < 0 or form == "toeplitz" or axis.n > MAX_POINTS:
        raise InputError(
            f"Causal lineshapes need frequencies of 0 or more, the dense form, and at most "
            f"{MAX_POINTS:,} points; the axis has {axis}. With no method, optics has no such limit."
        )
    inside = Inside(axis.x, 1 if recipe.part == "even" else -1)
    rows, names = Accumulator(axis.n, axis.n, precise=needs_qr(recipe)), recipe.lineshape
    for name in check_lineshapes(names):
        centres, widths = _places(recipe, axis, name)
        f, g = peak(name, recipe.part, axis.x, centres, widths)
        weight = (len(f) * len(check_lineshapes(names))) ** -0.5
        rows.add(weight * f, weight * (g + inside(f)))
    moments, ones, closed = rows.moments(), np.ones(axis.n), -inside(np.eye(axis.n))
    weights = solve(moments, recipe, ones, -ones @ closed)
    correction = moments.basis @ weights
    leak = ones @ (closed + correction)
    errors = error_model(
        recipe, moments, weights=weights, correction=correction, ones=ones, leak=leak
    )
    return Dense(closed + correction), errors


def _places(recipe: Recipe, axis: Axis, name: str) -> tuple[Array, Array]:
    """Return the centres and widths to train on, crowded where the edges cut them."""
    x = axis.x[axis.x > 0]
    low, high = recipe.centre or (x[0] / 10**recipe.reach, x[-1] * 10**recipe.reach)
    narrowest, widest = recipe.width or (None, None)
    if name == "drude":  # A metal has a damping, and no centre.
        return (np.geomspace(narrowest or low / 4, widest or high, 80),) * 2
    low = max(low, x[0] / 1e3)
    centres = np.geomspace(low, max(low, high), 80)
    if name == "debye":  # A relaxation's width is set by its centre.
        return centres, centres
    for edge, step in ((x[0], x[1] - x[0]), (x[-1], x[-1] - x[-2])):
        away = graded(step / edge, 1, 1.15, 0.1)
        centres = np.r_[centres, edge * np.exp(np.r_[away, -away])]
    centres = centres[(centres >= low) & (centres <= high), None]
    least = narrowest or 2 * np.interp(centres, x, np.gradient(x))
    widths = least * 1.6 ** np.arange(40) + 0 * centres
    kept = widths <= (widest or np.maximum(5 * recipe.width_share * centres, least))
    if recipe.centre is None and recipe.reach == 0:
        kept &= np.minimum(centres - axis.x[0], x[-1] - centres) >= 2 * recipe.margin * widths
    if not kept.any():
        raise InputError(f"The bounds leave no peak of the lineshape {name} on an axis of {axis}.")
    return np.broadcast_to(centres, widths.shape)[kept], widths[kept]
