"""A recipe's matrix, corrected by what wide examples show of the world outside its window.

Each example is cut to the window, and what the recipe's matrix then misses is regressed on a few
dozen local averages of it. The recipe's peaks take part with nothing missed, so the correction
vanishes where the examples are silent. Several blends of peaks and examples are averaged, each
weighed by how well it predicts an example that it has not seen.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...base.axis import Axis
from ...base.binning import interpolation
from ...base.classical import fourier
from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.validation import Array, check_count
from ..learned import LearnedMatrix
from ..random_peaks import random_peaks
from ..training.errors import MODES
from ..training.moments import relative_noise
from ..uncertainty import ErrorModel, Sizes, edge_activity
from .examples import MIN_POINTS, Example, LeaveOneOut, OwnMaterials
from .surroundings import Surroundings, Variation

MAX_POINTS = 16_384
#: Above this many, examples are left out in as many groups.
FOLDS = 24
#: Each example is copied loosely and closely.
_VARIATIONS = (Variation(shift=0.1, change=0.5), Variation(shift=0.002, change=0.02))
#: The weights of one example's loose and close copies, where all the recipe's peaks weigh 1.
_BLENDS = np.array([(0.1, 0), (1, 0), (10, 0), (1, 1), (1, 30), (1, 1000)])
#: The blend against which a spectrum's strangeness is measured.
_FAMILIAR = np.array([1, 30])
#: A blend's share goes as its left-out errors' product to this power. That is gentler than the
#: likelihood, as a handful of examples can favour a blend by chance.
_TEMPERING = -0.3
#: Keeps the logarithm of a perfect prediction's squared error finite.
_LEAST_ERROR = 1e-12
#: Relative to an example's range: the least noise, the error of its baseline, and the miss that
#: halves its weight.
_LEAST_NOISE = 1e-4
_BASELINE = 0.003
_FAR = 0.03
#: The recipe's peaks take part as so many random batches of this size.
_BATCHES = 8
_BATCH = 256
#: The local averages: this many even intervals, but for the first two at each edge. There the
#: knots start one point apart, and their distance from the edge grows by this ratio.
_INTERVALS = 50
_GROWTH = 1.5
#: The bars are sized for two standard deviations to cover this share of the left-out misses.
_COVERED = 0.95
#: A spectrum this many times stranger than a typical left-out example gets a warning.
_STRANGE = 4.0


class Blended(LearnedMatrix):
    """A matrix that has learned from examples. Its probes measure how unlike them a spectrum is."""

    def sizes(self, f: Array, anchored: bool) -> Sizes:
        """Return the error's scale. The examples' misses already hold any unseen bands."""
        amplified = max(self.operator.noise_gain**2 - 1, 0) * estimate_noise(f) ** 2
        from_noise = np.sqrt(amplified * self.axis.n) / np.linalg.norm(self.errors.modes)
        own = np.hypot(edge_activity(self.errors.probes, f), from_noise)
        return Sizes(own, below=np.zeros(len(f)), above=np.zeros(len(f)))

    def _strange(self, f: Array, height: Array) -> list[Flag]:
        words = (
            "The data are unlike the examples that the model learned from, so the result may be "
            "far off. Add examples of such material, or use a model with none."
        )
        strange = edge_activity(self.errors.probes, f) > _STRANGE * height
        return [Flag("unlike-examples", words, strange)]


class _Equations(NamedTuple):
    """The normal equations, from local averages to two sets of amounts of the outside's basis.

    The first set is what the recipe's matrix misses, and the second the outside's mirror term.
    """

    #: The Gram matrix of the recipe's peaks.
    prior: Array
    #: For each fold of examples, and each variation of them.
    grams: Array
    crosses: Array

    def of_blends(self, without: Sequence[int]) -> tuple[Array, Array]:
        """Return each blend's Gram and cross matrices, with some folds left out."""
        shares = np.repeat(_BLENDS[:, None, :], len(self.grams), axis=1)
        shares[:, list(without)] = 0
        return self.prior + np.tensordot(shares, self.grams), np.tensordot(shares, self.crosses)

    def strangeness_probes(self, without: Sequence[int] = ()) -> Array:
        """Return rows that read what is large where the other folds' copies never go."""
        others = np.delete(self.grams, list(without), axis=0).mean(axis=0)
        familiar = self.prior + np.tensordot(_FAMILIAR, others, 1)
        return linalg.inv(linalg.cholesky(familiar)).T


class _Trials(NamedTuple):
    """The examples themselves, on which blends are tried. Each is scaled to a range of 1."""

    inputs: Array
    folds: Array
    #: What the recipe's matrix misses, as `_scored` gives it.
    wanted: Array


def blend(base: LearnedMatrix, examples: Sequence[Example]) -> Blended:
    """Return the recipe's matrix `base`, corrected by the examples, and its score on them."""
    axis = base.axis
    check_count("With examples, the number of points", axis.n, MIN_POINTS, MAX_POINTS)
    outside = Surroundings(axis, examples)
    averages = _local_averages(axis)
    folds = np.arange(len(examples)) % FOLDS
    equations = _equations(base, examples, folds, outside, averages)

    # What counts is the transform less its mirror term, as in n, and not its constant.
    shapes = outside.basis[1:]
    f, g, mirror = np.concatenate([outside.copies(example) for example in examples], axis=1)
    heights = np.ptp(f, axis=1, keepdims=True)
    truth = g - mirror
    alone = base(f)
    trials = _Trials(f @ averages / heights, folds, (truth - alone) @ shapes.T / heights)

    learned = alone.copy()
    strangeness = np.empty(heights.shape)
    for fold in np.unique(folds):
        rows = folds == fold
        inputs = trials.inputs[rows]
        amounts = inputs @ _weights(equations, trials, without=[fold])
        learned[rows] += heights[rows] * _scored(amounts) @ shapes
        strangeness[rows, 0] = edge_activity(equations.strangeness_probes([fold]), inputs)
    curves = map(_centred, (truth, learned, alone, fourier(f, pad=1)))
    left_out = LeaveOneOut(tuple(example.name for example in examples), *curves)

    usual = np.median(strangeness)
    misses = (left_out.learned - left_out.truth) / heights / (strangeness / usual)
    errors = ErrorModel(
        modes=_error_modes(misses, outside),
        rest=np.zeros(axis.n),
        probes=equations.strangeness_probes() @ averages.T / usual,
    )
    to_missed, to_mirror = np.hsplit(averages @ _weights(equations, trials), 2)
    return Blended(
        base.recipe,
        axis,
        base.operator.plus(to_missed, outside.basis),
        errors,
        base.reasons,
        unit=base.unit,
        materials=OwnMaterials(examples, left_out, to_mirror, outside.basis),
    )


def _equations(
    base: LearnedMatrix,
    examples: Sequence[Example],
    folds: Array,
    outside: Surroundings,
    averages: Array,
) -> _Equations:
    """Sum the normal equations over the recipe's peaks, and over the examples' copies."""
    rng = np.random.default_rng(0)
    batches = (
        random_peaks(base.recipe, base.axis, _BATCH, rng, logarithmic=True) for _ in range(_BATCHES)
    )
    peaks = np.vstack([f @ averages for f, _ in batches])
    noise = max(relative_noise(base.recipe), _LEAST_NOISE) ** 2 * np.eye(averages.shape[1])
    constant = averages.sum(axis=0)
    blur = noise + _BASELINE**2 * np.outer(constant, constant)

    size = (folds.max() + 1, len(_VARIATIONS), len(noise))
    grams = np.zeros((*size, len(noise)))
    crosses = np.zeros((*size, 2 * len(outside.basis)))
    for example, fold in zip(examples, folds, strict=True):
        height = np.ptp(outside.copies(example)[0])
        for k, variation in enumerate(_VARIATIONS):
            f, g, mirror = outside.copies(example, variation) / height
            inputs = f @ averages
            missed = g - base(f)
            targets = np.hstack([missed @ outside.basis.T, mirror @ outside.basis.T])
            # An example whose outside is far beyond guessing must not dominate the rest.
            weight = 1 / (1 + np.var(missed - mirror, axis=1).mean() / _FAR**2)
            grams[fold, k] += weight * (inputs.T @ inputs / len(inputs) + blur)
            crosses[fold, k] += weight * inputs.T @ targets / len(inputs)
    return _Equations(peaks.T @ peaks / len(peaks) + noise, grams, crosses)


def _weights(equations: _Equations, trials: _Trials, without: Sequence[int] = ()) -> Array:
    """Return the average of the blends' solutions, with some folds left out."""
    kept = [fold for fold in range(len(equations.grams)) if fold not in without]
    log_errors = np.zeros(len(_BLENDS))
    if len(kept) > 1:
        for fold in kept:
            gram, cross = equations.of_blends([*without, fold])
            rows = trials.folds == fold
            found = _scored(np.linalg.solve(gram, trials.inputs[rows].T).mT @ cross)
            errors = np.sum((found - trials.wanted[rows]) ** 2, axis=2)
            log_errors += np.log(errors + _LEAST_ERROR).sum(axis=1)
    shares = np.exp(_TEMPERING * (log_errors - log_errors.min()))
    solutions = np.linalg.solve(*equations.of_blends(without))
    return np.average(solutions, axis=0, weights=shares)


def _scored(amounts: Array) -> Array:
    """Return the amounts of what is missed less those of the mirror term, but for the constant."""
    missed, mirror = np.split(amounts, 2, axis=-1)
    return (missed - mirror)[..., 1:]


def _centred(rows: Array) -> Array:
    return rows - rows.mean(axis=1, keepdims=True)


def _local_averages(axis: Axis) -> Array:
    """Return orthonormal columns that span hat functions, which are narrowest at the edges."""
    two_intervals = 2 * axis.n / _INTERVALS
    near_edge = _GROWTH ** np.arange(np.log(two_intervals) / np.log(_GROWTH))
    even = np.linspace(0, axis.n - 1, _INTERVALS + 1)[2 : _INTERVALS // 2 + 1]
    first_half = np.concatenate([[0], near_edge, even]).astype(int)
    knots = np.unique([first_half, axis.n - 1 - first_half])
    return linalg.orth(interpolation(knots, np.arange(axis.n)).toarray())


def _error_modes(misses: Array, outside: Surroundings) -> Array:
    """Return modes shaped half by the misses and half by any band outside, and sized to cover."""
    halves = []
    for rows in map(_centred, (misses, outside.kernel)):
        lengths = np.linalg.norm(rows, axis=1, keepdims=True).clip(np.finfo(float).tiny)
        halves.append(rows / lengths / np.sqrt(len(rows)))
    _, sizes, directions = linalg.svd(np.vstack(halves), full_matrices=False)
    modes = (sizes[:, None] * directions)[:MODES]
    two_sigma = np.quantile(np.abs(misses) / np.linalg.norm(modes, axis=0), _COVERED)
    # A few misses understate the largest that will come.
    allowance = 1 + 2 / len(misses)
    return modes * allowance * two_sigma / 2
