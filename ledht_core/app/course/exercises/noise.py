"""Exercise 3: add noise to the training, and measure the noise gain."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from ....base.classical import dht
from ....base.validation import Array
from .judging import (
    Answer,
    Verdict,
    call,
    diagnose,
    one_number,
    right,
    same,
    two_arrays,
    yours,
)
from .picture import Curve, Graph
from .tools import POSITION, X, held_out_peaks, mse, noisy_training, solve, training_peaks

#: Rows in the notebook's training set, and the levels of training noise that are tried.
ROWS = 2000
LEVELS = np.logspace(-5, 0, 6)
#: A gain measured on 1,000 spectra scatters by at most 2%, and a trained matrix's error by 10%.
#: These factors are about five times as wide.
GAIN_SCATTER = 1.1
ERROR_SCATTER = 1.6
#: The standard deviation of 40,000 draws scatters by 0.4%.
LEVEL_SCATTER = 1.05
_LEVEL = "Training noise"


@cache
def _matrices() -> tuple[Array, ...]:
    return tuple(solve(*noisy_training(ROWS, level)) for level in LEVELS)


def _gains() -> Array:
    return np.linalg.norm(_matrices(), axis=(1, 2)) / np.sqrt(len(X))


def _within(found: Array | float, truth: Array | float, factor: float) -> bool:
    return bool(np.all((found >= truth / factor) & (found <= truth * factor)))


def _diagnose_random(
    found: Array, truth: Array, factor: float, mistakes: Mapping[str, Array], otherwise: str
) -> str | None:
    """As `diagnose`, for results that are right to within a factor because they are random."""
    if _within(found, truth, factor):
        return None
    known = (advice for advice, mistaken in mistakes.items() if _within(found, mistaken, factor))
    return next(known, otherwise)


def _gain_graph(found: Array) -> Graph:
    curves = [yours(found), right(_gains())]
    return Graph("The noise gain of six matrices", _LEVEL, LEVELS, curves, log="xy")


def measured_gain(answer: Answer) -> Verdict:
    """Check `measured_gain(H, rng)`."""
    rng = np.random.default_rng(3)
    found = np.array([one_number(call(answer, H, rng)) for H in _matrices()])
    truth = _gains()
    mistakes = {"This is the ratio of the variances. Use standard deviations.": truth**2}
    ratios = found / truth
    if _within(ratios, np.median(ratios), GAIN_SCATTER):
        otherwise = (
            f"Every gain is about {np.median(ratios):.2g} times the right one. Divide the standard "
            "deviation of the output by that of the input, and draw with `rng.normal`."
        )
    else:
        otherwise = (
            "Your gains are scattered about the right ones, or far from them. Use 1,000 spectra "
            "of white noise, one in each row, and take one standard deviation over all of them."
        )
    return Verdict(
        [_gain_graph(found)],
        _diagnose_random(found, truth, GAIN_SCATTER, mistakes, otherwise),
        f"The less noise a matrix was trained with, the more it magnifies: here up to "
        f"{truth[0]:.0f} times. The DHT's gain is 1.",
    )


def noise_gain(answer: Answer) -> Verdict:
    """Check `noise_gain(H)`."""
    found = np.array([one_number(call(answer, H)) for H in _matrices()])
    truth = _gains()
    root = np.sqrt(len(X))
    mistakes = {
        "This is the norm alone. Divide it by √N.": truth * root,
        "You divided by N. It is √N, and N is `len(H)`, not `H.size`.": truth / root,
        "This is the square of the gain.": truth**2,
        "The norm is the root of the sum of squares, and the root is missing.": truth**2 * root,
        "This uses the largest singular value. Use the Frobenius norm, of all the entries.": (
            np.linalg.norm(_matrices(), 2, axis=(1, 2)) / root
        ),
    }
    return Verdict(
        [_gain_graph(found)],
        diagnose(found, truth, mistakes),
        "It is the curve that you measured, with no random numbers.",
    )


def _input_problem(noise: Array, level: float) -> str | None:
    """Say what is wrong with the noise that was added to F."""
    if not noise.any():
        return "F has no noise on it."
    if same(noise, np.broadcast_to(noise[0], noise.shape)):
        return "Every row has the same noise, which a matrix can learn. Draw it in F's whole shape."
    if same(noise, np.broadcast_to(noise[:, :1], noise.shape)):
        return "Each row has one constant added. Every point needs its own random number."
    if abs(noise.mean()) > (LEVEL_SCATTER - 1) * noise.std():
        return "The noise does not average to zero. Use `rng.normal`, with a mean of 0."
    if not _within(noise.std(), level, LEVEL_SCATTER):
        return f"The noise has a standard deviation of {noise.std():.2g}, and `level` was {level}."
    return None


def _target_problem(carried: Array, noise: Array, dht_error: Array) -> str | None:
    """Say what is wrong with what was added to G. `dht_error` is the DHT of F, less G."""
    if not carried.any():
        return "G has no noise, so the matrix would learn to smooth too. Add the noise's DHT to G."
    mistakes = {
        "G has the noise itself. It needs the transform of the noise.": noise,
        "The noise was transformed down the columns. Each row is a spectrum.": dht(noise.T).T,
        "The sign of the noise on G is wrong.": -dht(noise),
        "This is the DHT of all of the noisy F, so the matrix would learn the DHT's errors. Keep "
        "the exact G, and add the DHT of the noise alone.": dht_error + dht(noise),
    }
    if same(carried, dht(noise)) or same(carried, dht(noise, pad=1)):
        return None
    if carried.shape == noise.shape and not any(same(carried, m) for m in mistakes.values()):
        return "The noise on G is not the DHT of the noise on F. Draw it once, and use it for both."
    return diagnose(carried, dht(noise), mistakes)


def adding_noise(answer: Answer) -> Verdict:
    """Check `with_noise(F, G, level, rng)`."""
    level = 0.03
    F, G = training_peaks(400)
    result = call(answer, F, G, level, np.random.default_rng(4))
    found_F, found_G = two_arrays(result, "noisy_F, noisy_G")
    if not found_F.shape == found_G.shape == F.shape:
        shapes = f"{found_F.shape} and {found_G.shape}"
        return Verdict([], f"Your arrays have shapes {shapes}, and should keep {F.shape}.", "")
    noise = found_F - F
    inputs = [yours(found_F[0]), right(F[0], "Clean")]
    targets = [yours(found_G[0] - G[0]), right(dht(noise[0]), "DHT of your noise on F")]
    return Verdict(
        [
            Graph("The first row of F", POSITION, X, inputs),
            Graph("What you added to the first row of G", POSITION, X, targets),
        ],
        _input_problem(noise, level) or _target_problem(found_G - G, noise, dht(F) - G),
        "Each noisy row of G is still the transform of its row of F.",
    )


def held_out_error(answer: Answer) -> Verdict:
    """Check `held_out_error(level)`."""
    test = held_out_peaks()

    def errors(f: Array) -> Array:
        return np.array([mse(f @ H, test.truth).mean() for H in _matrices()])

    truth = errors(test.noisy)
    mistakes = {
        "You tested on the clean peaks, where less noise always wins. Use `test.noisy`.": (
            errors(test.clean)
        ),
        "This is the root of the mean squared error. Leave the root out.": np.sqrt(truth),
        "This is the sum over the test peaks. Take their mean.": truth * len(test.noisy),
    }
    found = np.array([one_number(call(answer, level)) for level in LEVELS])
    if _within(found, found[0], ERROR_SCATTER):
        otherwise = "Your error does not change with `level`. Solve with the noisy F and G."
    else:
        otherwise = (
            "Your errors are not the expected ones. Train on F and G with noise of `level`, apply "
            "H to `test.noisy`, and compare with `test.truth`, and not with the training set."
        )
    padded = mse(dht(test.noisy, pad=1), test.truth).mean()
    curves = [yours(found), right(truth), Curve("DHT-Pad", np.full_like(truth, padded), "padded")]
    return Verdict(
        [Graph("Mean squared error on noisy test peaks", _LEVEL, LEVELS, curves, log="xy")],
        _diagnose_random(found, truth, ERROR_SCATTER, mistakes, otherwise),
        f"The best of these levels is {LEVELS[truth.argmin()]:g}, where the error is about "
        f"{padded / truth.min():.0f} times below padding's.",
    )


STEPS = {
    "measured_gain": measured_gain,
    "noise_gain": noise_gain,
    "with_noise": adding_noise,
    "held_out_error": held_out_error,
}
