"""Exact training of a full N × N matrix.

The transform takes what is even about the middle to what is odd, and odd to even. So a training
set that is its own mirror image splits into two problems of half the size.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ...base.axis import Axis
from ...base.binning import interpolation
from ...base.classical import kernel_matrix
from ...base.validation import Array
from ..operators import Dense
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from . import typical
from .errors import Departure, departure, error_model
from .least_squares import Problem
from .moments import Accumulator, Moments, needs_qr
from .peaks import is_symmetric, peaks_only, training_pairs
from .spans import knots_from_ends

MAX_POINTS = 4096
#: The moments of longer spectra take too much memory to be kept for the next recipe.
_CACHED_POINTS = 2048
#: From this many points on, the rounds for the typical error see the spectrum through hats whose
#: knots lie this share of their distance from an end apart. That is fast enough for sliders.
_COARSE_FROM = 128
_COARSE_GRADING = 1 / 8


class Part(NamedTuple):
    """One independent part of the matrix: orthonormal columns for its inputs and its outputs."""

    inputs: sparse.csc_array
    outputs: sparse.csc_array

    def cut(self, matrix: Array) -> Array:
        """Return this part of an N × N matrix."""
        return self.inputs.T @ matrix @ self.outputs

    def place(self, block: Array) -> Array:
        """Undo `cut`, with zero in the other parts."""
        return self.inputs @ (block @ self.outputs.T)


def train(recipe: Recipe, axis: Axis) -> tuple[Dense, ErrorModel]:
    """Return the least-squares matrix and its errors."""
    classical = kernel_matrix(recipe.kernel, axis)
    carrier = _noise_carrier(recipe, classical)
    parts = _parts(recipe, axis)
    known = [part.cut(carrier) for part in parts]
    problems = [
        _problem(moments, part, block)
        for moments, part, block in zip(_moments(recipe, axis), parts, known, strict=True)
    ]
    inputs = _coarse_inputs(recipe, axis, parts)
    solutions = typical.solve(
        recipe, problems, lambda: _rows(recipe, axis), axis.n, known=known, inputs=inputs
    )

    matrix = carrier.copy()
    for part, solution in zip(parts, solutions, strict=True):
        matrix += part.place(solution)
    if is_symmetric(recipe, axis):
        matrix = (matrix - matrix[::-1, ::-1]) / 2  # To the last bit, for `Dense` to fold it.
    return Dense(matrix), _errors(recipe, parts, problems, solutions, matrix - classical)


def errors_of_matrix(recipe: Recipe, axis: Axis, matrix: Array) -> ErrorModel:
    """Return the errors of any matrix on the recipe's peaks."""
    classical = kernel_matrix(recipe.kernel, axis)
    carrier = _noise_carrier(recipe, classical)
    whole = _whole(axis.n)
    problem = _problem(whole_moments(recipe, axis), whole, carrier)
    return _errors(recipe, [whole], [problem], [matrix - carrier], matrix - classical)


def whole_moments(recipe: Recipe, axis: Axis) -> Moments:
    """Return the moments of the recipe's peaks f and their transforms g, over all N points."""
    pieces = list(zip(_parts(recipe, axis), _moments(recipe, axis), strict=True))
    return Moments(
        np.concatenate([moments.power for _, moments in pieces]),
        np.hstack([part.inputs @ moments.basis for part, moments in pieces]),
        np.vstack([moments.cross @ part.outputs.T for part, moments in pieces]),
        np.sum(
            [part.outputs @ moments.target @ part.outputs.T for part, moments in pieces], axis=0
        ),
    )


def _noise_carrier(recipe: Recipe, classical: Array) -> Array:
    """Return D, which carries the noise to the target. Denoising carries none."""
    return np.zeros_like(classical) if recipe.denoise else classical


def _problem(moments: Moments, part: Part, carrier: Array) -> Problem:
    """Return the problem of learning a part of H − D, given the moments of f and g."""
    ones = part.inputs.sum(axis=0)
    return Problem(moments.less(carrier), ones, -ones @ carrier)


def _coarse_inputs(recipe: Recipe, axis: Axis, parts: list[Part]) -> list[Array] | None:
    """Return hat functions for each part that suffice for the typical error's rounds, if any do.

    They do where H − D only estimates what lies outside the window, as in `spans.py`.
    """
    if recipe.loss == "mean" or not axis.uniform or axis.n < _COARSE_FROM:
        return None
    if recipe.denoise or recipe.kernel != "maclaurin" or needs_qr(recipe):
        return None
    hats = interpolation(knots_from_ends(axis.n, _COARSE_GRADING), np.arange(axis.n))
    return [linalg.orth((part.inputs.T @ hats).toarray()) for part in parts]


def _errors(
    recipe: Recipe,
    parts: list[Part],
    problems: list[Problem],
    solutions: list[Array],
    correction: Array,
) -> ErrorModel:
    """Return the errors of the solutions. `correction` is H less the classical transform."""
    covariance = np.zeros_like(correction)
    whole_correction = np.zeros_like(correction)
    on_training = []
    for part, problem, solution in zip(parts, problems, solutions, strict=True):
        covariance += part.outputs @ (problem.error_covariance(recipe, solution) @ part.outputs.T)
        departs = departure(recipe, problem, part.cut(correction))
        whole_correction += part.place(departs.correction)
        on_training.append(departs.on_training @ part.outputs.T)
    return error_model(covariance, Departure(whole_correction, np.vstack(on_training)))


def _parts(recipe: Recipe, axis: Axis) -> list[Part]:
    """Return the parts from even to odd and from odd to even, or else the whole."""
    if not is_symmetric(recipe, axis):
        return [_whole(axis.n)]
    even, odd = _even_and_odd(axis.n)
    return [Part(even, odd), Part(odd, even)]


def _whole(n: int) -> Part:
    identity = sparse.eye_array(n, format="csc")
    return Part(identity, identity)


@lru_cache(maxsize=2)
def _even_and_odd(n: int) -> tuple[sparse.csc_array, sparse.csc_array]:
    """Return `fold` as two sparse matrices."""
    even, odd = fold(np.eye(n))
    return sparse.csc_array(even), sparse.csc_array(odd)


def fold(f: Array) -> tuple[Array, Array]:
    """Return the even and odd halves of each row, in orthonormal coordinates."""
    n = f.shape[1]
    half = (n + 1) // 2
    left = f[:, :half]
    right = f[:, ::-1][:, :half]
    even = left + right
    odd = left - right
    even *= np.sqrt(0.5)
    odd *= np.sqrt(0.5)
    if n % 2:
        even[:, -1] = left[:, -1]  # The middle point is even by itself.
    return even, odd[:, : n // 2]


def _rows(recipe: Recipe, axis: Axis) -> Iterator[typical.Rows]:
    """Yield the peaks f and their transforms g, in the coordinates of each part."""
    for f, g, shares in training_pairs(recipe, axis):
        if is_symmetric(recipe, axis):
            g_even, g_odd = fold(g)
            yield typical.Rows(fold(f), (g_odd, g_even), shares)
        else:
            yield typical.Rows((f,), (g,), shares)


def _moments(recipe: Recipe, axis: Axis) -> list[Moments]:
    """Return each part's moments of f and g. A change of noise or offset reuses them."""
    compute = _summed_moments if axis.n <= _CACHED_POINTS else _summed_moments.__wrapped__
    return compute(peaks_only(recipe), axis, needs_qr(recipe))


@lru_cache(maxsize=2)
def _summed_moments(recipe: Recipe, axis: Axis, precise: bool) -> list[Moments]:
    sums = [
        Accumulator(part.inputs.shape[1], part.outputs.shape[1], precise=precise)
        for part in _parts(recipe, axis)
    ]
    if recipe.part != "both":
        for rows in _rows(recipe, axis):
            for accumulator, f, g in zip(sums, rows.inputs, rows.targets, strict=True):
                accumulator.add(f, g, rows.shares)
        return [accumulator.moments() for accumulator in sums]

    # The odd part's pair is the even part's, turned: (f, g) becomes (−g, f). So only the even
    # part is listed, with half of the shares.
    listed = _rows(recipe.replace(part="even"), axis)
    if is_symmetric(recipe, axis):
        to_odd = sums[0]
        for (f_even, f_odd), (g_odd, g_even), shares in listed:
            to_odd.add(f_even, g_odd, shares / 2)
            to_odd.add(-g_even, f_odd, shares / 2)
        return [to_odd.moments(), to_odd.turned().moments()]
    whole = sums[0]
    for (f,), (g,), shares in listed:
        whole.add(f, g, shares / 2)
    whole.add_turned()
    return [whole.moments()]
