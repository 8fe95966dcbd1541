"""Training a plain matrix on causal responses, whose centres and widths follow log frequency."""

from collections.abc import Iterator

import numpy as np

from ...base.axis import Axis, graded
from ...base.kramers_kronig import Inside
from ...base.lineshapes import check_lineshapes, peak
from ...base.validation import Array, InputError
from ..operators import Dense
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from . import typical
from .dense import MAX_POINTS
from .errors import errors_of
from .least_squares import Problem
from .moments import Accumulator, needs_qr

#: How many centres, or a metal's dampings, are spread over the whole range.
_SPREAD = 80
#: No centre is below this share of the lowest frequency.
_LOWEST_CENTRE = 1e-3
#: A metal's least half damping, as a share of the lowest centre.
_LEAST_DAMPING = 0.25
#: More centres crowd towards each edge, from one unit of log frequency away. Their spacing grows
#: by this ratio, up to this size.
_CROWDING = 1.15
_WIDEST_SPACING = 0.1
#: At each centre the widths rise from the narrowest by this ratio, at most this many times.
_WIDTH_RATIO = 1.6
_WIDTHS = 40
#: The widest band is this many times `width_share` of its centre: by default, all of it.
_WIDEST = 5


def train(recipe: Recipe, axis: Axis, form: str) -> tuple[Dense, ErrorModel]:
    """Return the closed form over the window, plus the least-squares estimate of what it misses."""
    if axis.x[0] < 0 or form == "toeplitz" or axis.n > MAX_POINTS:
        raise InputError(
            f"Causal lineshapes need frequencies of 0 or more, the dense form, and at most "
            f"{MAX_POINTS:,} points; the axis has {axis}. With no method, optics has no such limit."
        )
    # The Kramers–Kronig integral has the other sign than ℋ.
    integral = Inside(axis.x, 1 if recipe.part == "even" else -1)
    closed_form = -integral(np.eye(axis.n))

    def rows() -> Iterator[typical.Rows]:
        names = check_lineshapes(recipe.lineshape)
        for name in names:
            centres, widths = _places(recipe, axis, name)
            f, g = peak(name, recipe.part, axis.x, centres, widths)
            missed = g + integral(f)
            yield typical.Rows([f], [missed], np.full(len(f), 1 / (len(f) * len(names))))

    sums = Accumulator(axis.n, axis.n, precise=needs_qr(recipe))
    for (f,), (missed,), shares in rows():
        sums.add(f, missed, shares)
    ones = np.ones(axis.n)
    problem = Problem(sums.moments(), ones, -ones @ closed_form)
    [correction] = typical.solve(recipe, [problem], rows, axis.n)
    return Dense(closed_form + correction), errors_of(recipe, problem, correction)


def _places(recipe: Recipe, axis: Axis, name: str) -> tuple[Array, Array]:
    """Return the centres and widths to train on, crowded where the edges cut them."""
    x = axis.x[axis.x > 0]
    low, high = recipe.centre or (x[0] / 10**recipe.reach, x[-1] * 10**recipe.reach)
    if name == "drude":  # A metal has a damping, and no centre.
        narrowest, widest = recipe.width or (None, None)
        dampings = np.geomspace(narrowest or _LEAST_DAMPING * low, widest or high, _SPREAD)
        return dampings, dampings

    low = max(low, _LOWEST_CENTRE * x[0])
    centres = np.geomspace(low, max(low, high), _SPREAD)
    if name == "debye":  # A relaxation's width is set by its centre.
        return centres, centres

    for edge, step in ((x[0], x[1] - x[0]), (x[-1], x[-1] - x[-2])):
        away = graded(step / edge, 1, _CROWDING, _WIDEST_SPACING)
        centres = np.concatenate([centres, edge * np.exp(away), edge * np.exp(-away)])
    centres, widths = _with_widths(recipe, axis, centres[(centres >= low) & (centres <= high)])
    if not len(centres):
        raise InputError(f"The bounds leave no peak of the lineshape {name} on an axis of {axis}.")
    return centres, widths


def _with_widths(recipe: Recipe, axis: Axis, centres: Array) -> tuple[Array, Array]:
    """Return every pair of one of the centres and a width that the recipe allows there."""
    x = axis.x[axis.x > 0]
    centres, ratios = np.meshgrid(centres, _WIDTH_RATIO ** np.arange(_WIDTHS), indexing="ij")
    narrowest, widest = recipe.width or (None, None)
    two_steps = 2 * np.interp(centres, x, np.gradient(x))
    least = narrowest or two_steps
    most = widest or np.maximum(_WIDEST * recipe.width_share * centres, least)
    widths = least * ratios
    allowed = widths <= most
    if recipe.centre is None and recipe.reach == 0:
        from_edge = np.minimum(centres - axis.x[0], x[-1] - centres)
        allowed &= from_edge >= recipe.margin * 2 * widths
    return centres[allowed], widths[allowed]
