"""A recipe's matrix, corrected by what wide examples show of the world outside its window.

Each example is cut to the window, and what the recipe's matrix then misses is regressed on a few
dozen local averages of it. The recipe's peaks take part with nothing missed, so the correction
vanishes where the examples are silent. Several blends of peaks and examples are averaged, each
weighed by how well it predicts an example that it has not seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...base.axis import Axis
from ...base.classical import fourier
from ...base.noise import estimate_noise
from ...base.validation import Array, check_count
from ..diagnostics import noise_warning
from ..learned import LearnedMatrix
from ..operators import Dense
from ..random_peaks import random_peaks
from ..training.moments import relative_noise
from ..training.structured import hat_functions
from ..uncertainty import ErrorModel, edge_activity
from .examples import Example
from .surroundings import Surroundings

MAX_POINTS = 16_384
#: Above this many, examples are left out in as many groups.
FOLDS = 24
#: Loose and close copies of an example: the shift in windows, and the change in log height.
_COPIES = ((0.1, 0.5), (0.002, 0.02))
#: The weights of one example's loose and close copies, where all the recipe's peaks weigh 1.
_BLENDS = np.array([(0.1, 0), (1, 0), (10, 0), (1, 1), (1, 30), (1, 1000)])
#: Relative to an example's range: its baseline's error, and the miss that halves its weight.
_BASELINE, _FAR = 0.003, 0.03
#: A spectrum this many times stranger than a typical left-out example gets a warning.
_STRANGE = 4.0


class LeaveOneOut(NamedTuple):
    """Each example's window, transformed by a matrix that was trained on the others.

    The arrays have a row for each of `names`, on the ascending axis, less its mean. `truth` comes
    from the example's whole range. An error is the variance of a result less the truth.
    """

    names: tuple[str, ...]
    truth: Array
    learned: Array
    recipe_alone: Array
    padded: Array

    @property
    def gains(self) -> Array:
        """The padded FFT's squared error over this matrix's, for each example."""
        return self._errors(self.padded) / self._errors(self.learned)

    @property
    def helped(self) -> bool:
        """Whether the examples clearly beat both the padded FFT and the recipe alone."""
        return bool(np.median(self.gains) >= 1.2 * max(self._gain_alone, 1))

    @property
    def _gain_alone(self) -> float:
        return float(np.median(self._errors(self.padded) / self._errors(self.recipe_alone)))

    def _errors(self, result: Array) -> Array:
        return np.var(result - self.truth, axis=1) + 1e-30 * np.var(self.truth, axis=1)

    def __repr__(self) -> str:
        return (
            "On examples left out of training, the median gain over the padded FFT is "
            f"{np.median(self.gains):.1f} (the recipe alone: {self._gain_alone:.1f}), with "
            f"{np.sum(self.gains > 1)} of {len(self.names)} won."
        ) + " The examples did not help." * (not self.helped)


@dataclass(frozen=True, eq=False, kw_only=True)
class Blended(LearnedMatrix):
    """A matrix that has learned from examples. Its probes measure how unlike them a spectrum is."""

    examples: Sequence[Example]
    left_out: LeaveOneOut
    #: Thin factors that give the mirror term of what lies outside the window.
    mirror: tuple[Array, Array]

    def mirror_outside(self, f: Array) -> Array:
        """Return the negative-frequency term of the bands that are inferred outside the window."""
        return f @ self.mirror[0] @ self.mirror[1]

    def sizes(self, f: Array, anchored: bool) -> Array:
        """Return the error's scale. The examples' misses already hold any unseen bands."""
        amplified = max(self.operator.noise_gain**2 - 1, 0) * estimate_noise(f) ** 2
        noise = np.sqrt(amplified * self.axis.n) / np.linalg.norm(self.errors.modes)
        return np.outer([1, 0, 0], np.hypot(edge_activity(self.errors.probes, f), noise))

    def check(self, f: Array) -> list[str]:
        """Return warnings if the finite rows `f` are noisy, or unlike the examples."""
        if not len(f := f[np.ptp(f, axis=1) > 0]):
            return []
        noise = float(np.median(estimate_noise(f) / np.ptp(f, axis=1)))
        if warning := noise_warning(self.recipe, self.operator.noise_gain, noise):
            return [warning]
        strange = np.mean(edge_activity(self.errors.probes, f) > _STRANGE * np.ptp(f, axis=1))
        subject = "The spectrum is" if len(f) == 1 else f"{strange:.0%} of the spectra are"
        return [f"{subject} unlike the examples that the model learned from."] * int(strange > 0.2)


class _Fit(NamedTuple):
    """The normal equations of each blend, for the recipe's peaks and for each fold of examples."""

    prior: Array
    grams: Array
    crosses: Array
    #: Each example's inputs, its fold, and what is to be predicted in the scored coordinates.
    inputs: Array
    folds: Array
    wanted: Array
    scored: Array

    def weights(self, *folds: int) -> Array:
        """Return the weights of the averaged blends, with some folds left out."""
        kept = [k for k in range(len(self.grams)) if k not in folds]
        loss = np.zeros(len(_BLENDS))
        for k in kept if len(kept) > 1 else ():
            gram, cross = self._sums([*folds, k])
            rows = self.folds == k
            found = np.linalg.solve(gram, self.inputs[rows].T).mT @ cross @ self.scored
            loss += np.log(np.sum((found - self.wanted[rows]) ** 2, axis=2) + 1e-12).sum(axis=1)
        # Gentler than the likelihood, as a handful of examples can favour a blend by chance.
        shares = np.exp(0.3 * (loss.min() - loss))
        return np.average(np.linalg.solve(*self._sums(list(folds))), 0, shares)

    def whitening(self, *folds: int) -> Array:
        """Return the map to inputs that are large where the other folds' copies never go."""
        loose, close = np.delete(self.grams, np.array(folds, int), axis=0).mean(axis=0)
        return linalg.inv(linalg.cholesky(self.prior + loose + 30 * close))

    def _sums(self, without: list[int]) -> tuple[Array, Array]:
        shares = np.ones((len(self.grams), 1)) * _BLENDS[:, None]
        shares[:, without] = 0
        return self.prior + np.tensordot(shares, self.grams), np.tensordot(shares, self.crosses)


def blend(base: LearnedMatrix, examples: Sequence[Example]) -> Blended:
    """Return the recipe's matrix `base`, corrected by the examples, and its score on them."""
    axis, rng = base.axis, np.random.default_rng(0)
    check_count("With examples, the number of points", axis.n, 16, MAX_POINTS)
    outside, hats = Surroundings(axis, examples), _local_averages(axis)
    basis, count = outside.basis, len(examples)
    noise = max(relative_noise(base.recipe), 1e-4) ** 2 * np.eye(hats.shape[1])
    peaks = np.vstack(
        [random_peaks(base.recipe, axis, 256, rng, logarithmic=True)[0] @ hats for _ in range(8)]
    )
    blur = noise + _BASELINE**2 * np.outer(hats.sum(axis=0), hats.sum(axis=0))

    f, g, mirror = np.concatenate([outside.copies(example, 0, 0) for example in examples], axis=1)
    heights, folds = np.ptp(f, axis=1, keepdims=True), np.arange(count) % FOLDS
    grams = np.zeros((folds.max() + 1, len(_COPIES), *noise.shape))
    crosses = np.zeros((*grams.shape[:-1], 2 * len(basis)))
    for example, height, fold in zip(examples, heights, folds.tolist(), strict=True):
        for k, change in enumerate(_COPIES):
            inputs, truth, mirrored = outside.copies(example, *change) / height
            missed, inputs = truth - base(inputs), inputs @ hats
            weight = 1 / (1 + np.var(missed - mirrored, axis=1).mean() / _FAR**2) / len(inputs)
            grams[fold, k] += weight * (inputs.T @ inputs + len(inputs) * blur)
            crosses[fold, k] += (
                weight * inputs.T @ np.hstack([missed @ basis.T, mirrored @ basis.T])
            )
    # What counts is the transform less its mirror term, as in n, and not its constant.
    scored = np.kron([[1], [-1]], np.eye(len(basis))[:, 1:])
    truth, alone, inputs = g - mirror, base(f), f @ hats / heights
    wanted = (truth - alone) @ basis[1:].T / heights
    fit = _Fit(peaks.T @ peaks / len(peaks) + noise, grams, crosses, inputs, folds, wanted, scored)

    learned, strangeness = alone.copy(), np.empty((count, 1))
    for fold in range(len(grams)):
        rows = folds == fold
        learned[rows] += heights[rows] * inputs[rows] @ fit.weights(fold) @ scored @ basis[1:]
        strangeness[rows, 0] = edge_activity(fit.whitening(fold).T, inputs[rows])
    curves = [c - c.mean(axis=1, keepdims=True) for c in (truth, learned, alone, fourier(f, 1))]

    weights, typical = fit.weights(), np.median(strangeness)
    probes = (hats @ fit.whitening()).T / typical
    modes = _error_modes((curves[1] - curves[0]) * typical / (heights * strangeness), outside)
    left, operator = hats @ weights[:, : len(basis)], base.operator
    return Blended(
        base.recipe,
        axis,
        Dense(operator.matrix + left @ basis)
        if isinstance(operator, Dense)
        else operator.plus(left, basis),
        ErrorModel(modes, np.zeros(axis.n), probes),
        base.reasons,
        examples=examples,
        left_out=LeaveOneOut(tuple(example.name for example in examples), *curves),
        mirror=(hats @ weights[:, len(basis) :], basis),
    )


def _local_averages(axis: Axis) -> Array:
    """Return orthonormal columns that span hat functions, which are narrowest at the edges."""
    near = np.concatenate([1.5 ** np.arange(np.log(axis.n / 25) / np.log(1.5)), [0]])
    near = np.concatenate([near, np.linspace(0, axis.n - 1, 51)[2:26]]).astype(int)
    knots = np.unique([near, axis.n - 1 - near])
    return linalg.orth(hat_functions(knots, np.arange(axis.n)).toarray())


def _error_modes(misses: Array, outside: Surroundings) -> Array:
    """Return modes shaped half by the misses and half by any band outside, and sized to cover."""
    shapes = [s - s.mean(axis=1, keepdims=True) for s in (misses, outside.kernel)]
    shapes = [s / (np.linalg.norm(s, axis=1)[:, None] + 1e-300) / len(s) ** 0.5 for s in shapes]
    _, sizes, directions = linalg.svd(np.vstack(shapes), full_matrices=False)
    modes = (sizes[:, None] * directions)[:24]
    # A few misses understate the largest that will come.
    few = 1 + 2 / len(misses)
    return modes * few * np.quantile(np.abs(misses) / np.linalg.norm(modes, axis=0), 0.95) / 2
