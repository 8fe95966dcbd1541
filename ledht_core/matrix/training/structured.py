"""Training for long axes: the Maclaurin sum plus a correction of low rank.

The least-squares problem is the dense one, solved exactly within the spans of `spans.py`.
"""

from functools import lru_cache

import numpy as np

from ...base import axis as axes
from ...base.axis import Axis
from ...base.maclaurin import is_smooth
from ...base.regridding import grid_size
from ...base.toeplitz import Toeplitz
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from . import typical
from .errors import errors_of
from .least_squares import Problem
from .moments import Accumulator, needs_qr, relative_noise
from .peak_sums import training_rows
from .peaks import peaks_only
from .spans import Spans

#: A shorter axis has hardly more points than the correction has outputs.
MIN_POINTS = 64
#: The running sums behind the hat functions round at about this level.
MIN_NOISE = 1e-6
#: Interpolation from an irregular axis errs by about this much on a peak a few steps wide.
MIN_NOISE_IRREGULAR = 1e-5
#: On an uneven axis every peak is computed apart, which limits its length.
MAX_UNEVEN = 32_768


def obstacle(recipe: Recipe, axis: Axis, stray: float) -> str | None:
    """Say what rules this form out, if points may lie `stray` steps from a smooth curve."""
    if axis.n < MIN_POINTS:
        return f"the axis has fewer than {MIN_POINTS} points"
    if not axis.uniform and axis.n > MAX_UNEVEN:
        return f"the axis is uneven and over {MAX_UNEVEN:,} points (narrow it, or resample it)"
    irregular = not is_smooth(axis, stray)
    if irregular and grid_size(axis) > axes.MAX_POINTS:
        return (
            f"the axis is irregular, and spans over {axes.MAX_POINTS:,} of its finest steps "
            "(narrow it, or resample it)"
        )
    if recipe.denoise:
        return "the recipe denoises"
    if recipe.kernel != "maclaurin" or recipe.grid != "continuous":
        return "the recipe uses the DHT kernel or the integer grid"
    if relative_noise(recipe) < MIN_NOISE:
        return f"the recipe's noise is below {MIN_NOISE:g}"
    if irregular and relative_noise(recipe) < MIN_NOISE_IRREGULAR:
        return f"the axis is irregular, and the recipe's noise is below {MIN_NOISE_IRREGULAR:g}"
    return None


def train(recipe: Recipe, axis: Axis, stray: float) -> tuple[Toeplitz, ErrorModel]:
    """Return the transform and its errors."""
    spans, problem = _problem(peaks_only(recipe), axis, stray, needs_qr(recipe))
    [correction] = typical.solve(recipe, [problem], lambda: training_rows(recipe, spans), axis.n)
    transform = spans.inside.plus(spans.on_points(correction), spans.outputs)
    errors = errors_of(recipe, problem, correction)
    return transform, ErrorModel(
        modes=errors.modes @ spans.outputs,
        rest=errors.rest @ spans.outputs**2,
        probes=spans.on_points(errors.probes.T).T,
    )


@lru_cache(maxsize=2)
def _problem(recipe: Recipe, axis: Axis, stray: float, precise: bool) -> tuple[Spans, Problem]:
    spans = Spans(axis, stray)
    sums = Accumulator(len(spans.knots), len(spans.outputs), precise=precise)
    for (inputs,), (missed,), shares in training_rows(recipe, spans):
        sums.add(inputs, missed, shares)
    constant = np.ones((1, axis.n))
    [ones] = spans.as_inputs(constant @ spans.hats)
    [ones_target] = -spans.inside.apply(constant) @ spans.outputs.T
    return spans, Problem(sums.moments(), ones, ones_target)
