"""Training for the typical error: the mean of the logarithm of a spectrum's squared error.

The mean error is dominated by a few peaks at the edges, and least squares gives up accuracy on
all the rest to help them. Weighing each spectrum by the inverse of its own squared error and
solving again lowers the mean logarithm in each round, as a logarithm lies below its tangents.

A spectrum here is several of the recipe's peaks, whose squared errors add. So no spectra need be
drawn: a peak's weight is the mean weight of the spectra that hold it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from ..recipe import Recipe
from .least_squares import Problem
from .moments import Accumulator, needs_qr, relative_noise

#: The peaks in a spectrum: the mean of the paper's 1 to 15. With fewer, the edges are given up, and
#: crowded spectra get worse than under least squares. With more, it tends to least squares.
PEAKS = 8
#: The median has all but settled after this many rounds. More would only raise the worst errors.
ROUNDS = 5
#: A direction of the targets with less than this share of the noise's variance has nothing to
#: gain, and keeps the least-squares solution. That leaves few, which makes a round cheap.
_NEGLIGIBLE = 0.1
#: Up to this many values are kept from round to round. More are computed again in each.
_KEPT_VALUES = 2**23
#: An integral of exp(−t·error) is summed at steps of 1 in ln t, between these values of t·error.
#: That is good to about 0.1%.
_FIRST_EXPONENT = 1e-3
_LAST_EXPONENT = 10


class Rows(NamedTuple):
    """Some training peaks: their inputs and targets in each of the problems, and their shares."""

    inputs: Sequence[Array]
    targets: Sequence[Array]
    shares: Array


class _Narrowing(NamedTuple):
    """The few inputs and targets of a problem that the rounds work on, as orthonormal columns."""

    #: None stands for all.
    inputs: Array | None
    targets: Array
    #: The problem's known map, to those targets.
    known: Array | None

    def problem(self, whole: Problem) -> Problem:
        """Return the problem with only these inputs and targets."""
        moments = whole.moments.of_targets(self.targets)
        ones_target = whole.ones_target @ self.targets
        if self.inputs is None:
            return Problem(moments, whole.ones, ones_target)
        return Problem(moments.of_inputs(self.inputs), whole.ones @ self.inputs, ones_target)

    def rows(self, f: Array, t: Array) -> tuple[Array, Array]:
        """Return some peaks' inputs and targets in that problem."""
        t = t @ self.targets
        if self.known is not None:
            t -= f @ self.known
        return (f if self.inputs is None else f @ self.inputs), t

    def widened(self, solution: Array) -> Array:
        """Return a map of that problem as a map of the whole one."""
        if self.inputs is not None:
            solution = self.inputs @ solution
        return solution @ self.targets.T


def solve(
    recipe: Recipe,
    problems: Sequence[Problem],
    peaks: Callable[[], Iterable[Rows]],
    points: int,
    *,
    known: Sequence[Array] | None = None,
    inputs: Sequence[Array] | None = None,
) -> list[Array]:
    """Return the solution of each problem, for the recipe's loss.

    The problems are independent parts of one transform of so many `points`, and a peak's error is
    their sum. `peaks` lists the rows that their moments came from. With `known`, a problem's
    targets are those rows' targets less inputs · known. With `inputs`, the typical error's
    solution differs from the mean's only along these orthonormal columns.
    """
    solutions = [problem.solve(recipe) for problem in problems]
    if recipe.loss == "mean":
        return solutions
    narrowings = []
    for k, problem in enumerate(problems):
        targets = _directions(recipe, problem)
        narrowings.append(
            _Narrowing(
                inputs=inputs[k] if inputs else None,
                targets=targets,
                known=known[k] @ targets if known else None,
            )
        )
    narrow = [way.problem(problem) for way, problem in zip(narrowings, problems, strict=True)]
    kept = _kept(_narrowed(peaks(), narrowings))

    def narrow_peaks() -> Iterable[Rows]:
        return kept or _narrowed(peaks(), narrowings)

    for_mean = [problem.solve(recipe) for problem in narrow]
    for_typical = for_mean
    for _ in range(ROUNDS):
        floor = _shared_error(recipe, narrow, for_typical, points)
        weights = _weights(narrow_peaks(), for_typical, floor)
        for_typical = _solve_weighted(recipe, narrow, narrow_peaks(), weights)
    for k, way in enumerate(narrowings):
        solutions[k] += way.widened(for_typical[k] - for_mean[k])
    return solutions


def _weights(peaks: Iterable[Rows], solutions: Sequence[Array], floor: float) -> Array:
    """Return each peak's share times the mean inverse error of its spectra, to a sum of 1."""
    block_errors = []
    block_shares = []
    for rows in peaks:
        errors = np.full(len(rows.shares), floor)
        for f, t, solution in zip(rows.inputs, rows.targets, solutions, strict=True):
            errors += np.sum((f @ solution - t) ** 2, axis=1)
        block_errors.append(errors)
        block_shares.append(rows.shares)
    shares = np.concatenate(block_shares)
    weights = shares * mean_inverse(np.concatenate(block_errors), shares)
    return weights / weights.sum()


def mean_inverse(errors: Array, shares: Array) -> Array:
    """Return the mean of 1/(e + the errors of the spectrum's other peaks), for each error e.

    The others are drawn from `errors` by their `shares`. Since 1/x = ∫ exp(−t x) dt, the mean over
    each of them is one factor of E[exp(−t e)].
    """
    first = _FIRST_EXPONENT / (PEAKS * errors.max())
    last = _LAST_EXPONENT / (PEAKS * errors.min())
    t = np.exp(np.arange(np.log(first), np.log(last) + 1))
    decays = np.exp(-np.outer(errors, t))
    from_others = (shares @ decays) ** (PEAKS - 1)
    return decays @ (t * from_others)


def _solve_weighted(
    recipe: Recipe, problems: Sequence[Problem], peaks: Iterable[Rows], weights: Array
) -> list[Array]:
    """Solve again, with `weights` in place of the peaks' shares."""
    sums = [
        Accumulator(len(problem.ones), len(problem.ones_target), precise=needs_qr(recipe))
        for problem in problems
    ]
    for rows in peaks:
        these, weights = np.split(weights, [len(rows.shares)])
        for accumulator, f, t in zip(sums, rows.inputs, rows.targets, strict=True):
            accumulator.add(f, t, these)
    return [
        problem._replace(moments=accumulator.moments()).solve(recipe)
        for problem, accumulator in zip(problems, sums, strict=True)
    ]


def _shared_error(
    recipe: Recipe, problems: Sequence[Problem], solutions: Sequence[Array], points: int
) -> float:
    """Return the squared error that the noise and the offset add to every peak."""
    # Unless the matrix denoises, its classical part passes the noise on with a gain of 1.
    # That comes once to a spectrum, whatever is learned, and its peaks share it.
    squared_gain = 0.0 if recipe.denoise else points / PEAKS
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


def _narrowed(peaks: Iterable[Rows], narrowings: Sequence[_Narrowing]) -> Iterator[Rows]:
    for rows in peaks:
        pairs = map(_Narrowing.rows, narrowings, rows.inputs, rows.targets)
        inputs, targets = zip(*pairs, strict=True)
        yield Rows(inputs, targets, rows.shares)


def _kept(peaks: Iterable[Rows]) -> list[Rows] | None:
    """Return all the peaks as one block, or None if they would take too much memory."""
    blocks = []
    values = 0
    for rows in peaks:
        values += sum(array.size for array in (*rows.inputs, *rows.targets))
        if values > _KEPT_VALUES:
            return None
        blocks.append(rows)
    problems = range(len(blocks[0].inputs))
    inputs = [np.vstack([rows.inputs[k] for rows in blocks]) for k in problems]
    targets = [np.vstack([rows.targets[k] for rows in blocks]) for k in problems]
    return [Rows(inputs, targets, np.concatenate([rows.shares for rows in blocks]))]
