"""Training for the typical error: the mean of the logarithm of each peak's squared error.

The mean error is dominated by a few peaks at the edges, and least squares gives up accuracy on
all the rest to help them. Weighing each peak by the inverse of its own squared error and solving
again lowers the mean logarithm in every round, because a logarithm lies below its tangents.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from ..recipe import Recipe
from .least_squares import Problem
from .moments import Accumulator, needs_qr, relative_noise

#: The median has all but settled after this many rounds. More would only raise the worst errors.
ROUNDS = 5
#: A direction of the targets with less than this share of the noise's variance has nothing to
#: gain, and keeps the least-squares solution. That leaves a few dozen, which makes a round cheap.
_NEGLIGIBLE = 0.1
#: Up to this many values are kept from round to round. More are computed again in each.
_KEPT_VALUES = 2**24


class Rows(NamedTuple):
    """Some training peaks: their inputs and targets in each of the problems, and their shares."""

    inputs: Sequence[Array]
    targets: Sequence[Array]
    shares: Array


def solve(
    recipe: Recipe,
    problems: Sequence[Problem],
    peaks: Callable[[], Iterable[Rows]],
    points: int,
    known: Sequence[Array] | None = None,
) -> list[Array]:
    """Return the solution of each problem, for the recipe's loss.

    The problems are independent parts of one transform of so many `points`, and a peak's error is
    their sum. `peaks` lists the rows that their moments came from. With `known`, a problem's
    targets are those rows' targets less inputs · known.
    """
    solutions = [problem.solve(recipe) for problem in problems]
    if recipe.loss == "mean":
        return solutions
    directions = [_directions(recipe, problem) for problem in problems]

    def narrowed_peaks() -> Iterator[Rows]:
        return _along(directions, peaks(), known)

    kept = _kept(narrowed_peaks())
    narrowed = [
        problem._replace(ones_target=problem.ones_target @ along)
        for problem, along in zip(problems, directions, strict=True)
    ]
    start = [solution @ along for solution, along in zip(solutions, directions, strict=True)]
    current = start
    for _ in range(ROUNDS):
        current = _reweigh(recipe, narrowed, current, kept or narrowed_peaks(), points)
    return [
        solution + (last - first) @ along.T
        for solution, first, last, along in zip(solutions, start, current, directions, strict=True)
    ]


def _reweigh(
    recipe: Recipe,
    problems: Sequence[Problem],
    solutions: Sequence[Array],
    peaks: Iterable[Rows],
    points: int,
) -> list[Array]:
    """Solve again, with each peak weighed by the inverse of its error under `solutions`."""
    floor = _shared_error(recipe, problems, solutions, points)
    sums = [Accumulator(*solution.shape, precise=needs_qr(recipe)) for solution in solutions]
    total = 0.0
    for rows in peaks:
        errors = np.full(len(rows.shares), floor)
        for f, t, solution in zip(rows.inputs, rows.targets, solutions, strict=True):
            errors += np.sum((f @ solution - t) ** 2, axis=1)
        weights = rows.shares / errors
        total += weights.sum()
        for f, t, accumulator in zip(rows.inputs, rows.targets, sums, strict=True):
            accumulator.add(f, t, weights)
    return [
        problem._replace(moments=accumulator.moments().times(1 / total)).solve(recipe)
        for problem, accumulator in zip(problems, sums, strict=True)
    ]


def _shared_error(
    recipe: Recipe, problems: Sequence[Problem], solutions: Sequence[Array], points: int
) -> float:
    """Return the squared error that the noise and the offset add to every peak."""
    # Unless the matrix denoises, its classical part passes the noise on with a gain of 1.
    squared_gain = 0.0 if recipe.denoise else float(points)
    from_offset = 0.0
    for problem, solution in zip(problems, solutions, strict=True):
        squared_gain += np.sum(solution**2)
        from_offset += np.sum(problem.leak(recipe, solution) ** 2)
    return relative_noise(recipe) ** 2 * squared_gain + from_offset


def _directions(recipe: Recipe, problem: Problem) -> Array:
    """Return orthonormal columns that span all of the targets that matters."""
    target = problem.moments.target
    if needs_qr(recipe):  # What matters is then below the rounding of E[tᵀt].
        return np.eye(len(target))
    power, directions = np.linalg.eigh(target)
    least = min(_NEGLIGIBLE * relative_noise(recipe) ** 2, power[-1])
    return directions[:, power >= least]


def _along(
    directions: Sequence[Array], peaks: Iterable[Rows], known: Sequence[Array] | None
) -> Iterator[Rows]:
    """Yield the peaks with their targets along the `directions`, less what is `known`."""
    if known is not None:
        known = [matrix @ along for matrix, along in zip(known, directions, strict=True)]
    for rows in peaks:
        targets = [t @ along for t, along in zip(rows.targets, directions, strict=True)]
        if known is not None:
            for t, f, matrix in zip(targets, rows.inputs, known, strict=True):
                t -= f @ matrix
        yield rows._replace(targets=targets)


def _kept(peaks: Iterable[Rows]) -> list[Rows] | None:
    """Return all the peaks, or None if they would take too much memory."""
    kept = []
    values = 0
    for rows in peaks:
        values += sum(array.size for array in (*rows.inputs, *rows.targets))
        if values > _KEPT_VALUES:
            return None
        kept.append(rows)
    return kept
