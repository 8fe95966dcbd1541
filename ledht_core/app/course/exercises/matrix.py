"""Exercise 2: build F and G, solve for H, and beat padding."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import dawsn

from ....base.classical import dht
from ....base.validation import Array
from .judging import (
    Answer,
    CheckFailed,
    Verdict,
    call,
    diagnose,
    matrices,
    numbers,
    right,
    same,
    two_arrays,
    yours,
)
from .picture import Curve, Graph
from .tools import (
    DATA_NOISE,
    POSITION,
    TEST_REACH,
    TEST_WIDTHS,
    X,
    gaussians,
    held_out_peaks,
    mse,
    noisy_training,
    solve,
    training_peaks,
)

#: To beat padding is to have a mean error this many times lower.
GOAL = 100
#: With fewer rows than this, so few peaks are cut that the goal is met only by luck.
ENOUGH = 1000
#: Rows in the checks' own training sets: a few times the number of unknowns in a column of H.
ROWS = 400


def training_set(answer: Answer) -> Verdict:
    """Check `training_set(x, centres, widths)`."""
    centres = np.array([-42.0, -20, 0, 15, 30, 48])
    widths = np.array([6.0, 3, 12, 5, 9, 7])
    F, G = gaussians(X, centres, widths)
    found_F, found_G = two_arrays(call(answer, X, centres, widths), "F, G")
    u = (X - centres[:, None]) / widths[:, None]
    in_F = {
        "F and G are swapped: F holds the Gaussians.": G,
        "The peaks are in the columns. Put one in each row, so that the shape is (M, N).": F.T,
        "The peaks are too narrow: the exponent is −u²/2.": np.exp(-(u**2)),
    }
    in_G = {
        "The sign is wrong. Is u = (x − centre)/width, in that order?": -G,
        "The factor 2/√π is missing.": dawsn(u / np.sqrt(2)),
        "Dawson's function takes u/√2, and not u.": 2 / np.sqrt(np.pi) * dawsn(u),
        "These are the FFT's results, which wrap round. A matrix would learn that very error. "
        "Use the exact transform.": dht(F),
        "These are the padded FFT's results, and a matrix can be no better than its teacher. Use "
        "the exact transform.": dht(F, pad=1),
    }
    problem = None
    if wrong := diagnose(found_F, F, in_F):
        problem = f"In F: {wrong}"
    elif wrong := diagnose(found_G, G, in_G):
        problem = f"F is right. In G: {wrong}"

    def last_row(name: str, found: Array, truth: Array) -> Graph:
        row = found[-1] if found.ndim == truth.ndim and found.size else found
        return Graph(f"The last row of {name}", POSITION, X, [yours(row), right(truth[-1])])

    return Verdict(
        [last_row("F", found_F, F), last_row("G", found_G, G)],
        problem,
        "This peak is cut by the edge, yet its row of G is the transform of the whole peak. That "
        "is how a matrix can learn what lies outside.",
    )


def least_squares(answer: Answer) -> Verdict:
    """Check `solve(F, G)`: on noisy rows, which have one answer, and then on clean ones."""
    F, G = noisy_training(ROWS, DATA_NOISE)
    H = solve(F, G)
    result = call(answer, F, G)
    if isinstance(result, tuple):
        raise CheckFailed("`np.linalg.lstsq` returns four things, and H is the first: add `[0]`.")
    found = numbers(result)
    mistakes = {
        "This H is transposed. With spectra in rows the equation is F H = G.": H.T,
        "F and G are swapped: this H turns G into F.": solve(G, F),
        "This solves H F = G, which mixes spectra and not points. Do not transpose F and G.": (
            solve(F.T, G.T)
        ),
        "This is FᵀG, which is only the right side of the normal equations.": F.T @ G,
    }
    problem = diagnose(found, H, mistakes)
    if not problem:
        F, G = training_peaks(ROWS)
        fitted = F @ numbers(call(answer, F, G))
        if mse(fitted, G).mean() > mse(dht(F, pad=1), G).mean() / GOAL:
            problem = (
                "It is right on noisy peaks, but fails on clean ones. Their rows are so alike "
                "that FᵀF has no inverse that a computer can find. Use `np.linalg.lstsq`."
            )
    return Verdict(
        matrices(found, H, "H"),
        problem,
        "H is positive (red) to the right of its diagonal and negative (blue) to the left, as "
        "1/(x − x′) is. Its first and last rows are special: they guess what lies outside.",
    )


def applying(answer: Answer) -> Verdict:
    """Check `transform(f, H)`."""
    H = solve(*noisy_training(ROWS, DATA_NOISE))
    f, g = gaussians(X, centres=40, widths=9)
    mistakes = {
        "This is H f, which uses the transpose of H. Spectra are rows, so it is f H.": H @ f,
        "`*` multiplies entry by entry. The matrix product is `@`.": f * H,
    }
    found = numbers(call(answer, f, H))
    curves = [
        yours(found),
        right(g, "True transform"),
        Curve("DHT-Pad", dht(f, pad=1), "padded"),
    ]
    return Verdict(
        [Graph("A cut peak that the matrix has never seen", POSITION, X, curves)],
        diagnose(found, f @ H, mistakes),
        "One multiplication, and it follows the truth right up to the edge.",
    )


def _advice(centres: Array, widths: Array) -> str:
    """Say what a training set lacks."""
    if centres.size < ENOUGH:
        return f"{centres.size} rows are few for {len(X)} unknowns in each column. Try thousands."
    if centres.min() > 1 - TEST_REACH or centres.max() < TEST_REACH - 1:
        return (
            f"Your centres run from {centres.min():.0f} to {centres.max():.0f}, and the test's "
            f"reach ±{TEST_REACH}. The matrix must see peaks that the edges cut."
        )
    if widths.min() > TEST_WIDTHS[0] + 1 or widths.max() < TEST_WIDTHS[1] - 1:
        return (
            f"Your widths run from {widths.min():.2g} to {widths.max():.2g}, and the test's from "
            f"{TEST_WIDTHS[0]} to {TEST_WIDTHS[1]}. Cover them."
        )
    if widths.shape == centres.shape and same(np.argsort(centres), np.argsort(widths)):
        return "Your widths rise with your centres, so each place has one width. Draw at random."
    return (
        "Your peaks cover the test's, but may spend the matrix on others that are much narrower, "
        "wider or further out. Keep nearer to the test's ranges, and solve for H again."
    )


def beating(H: Any, centres: Any, widths: Any) -> Verdict:
    """Check a matrix against padding, on peaks that it has not seen."""
    H = numbers(H)
    if H.shape != (len(X), len(X)):
        raise CheckFailed(f"H has shape {H.shape}, and should be {len(X)} by {len(X)}.")
    test = held_out_peaks()
    padded = mse(dht(test.clean, pad=1), test.truth)
    errors = mse(test.clean @ H, test.truth)

    def lead(matrix: Array) -> float:
        return float(padded.mean() / mse(test.clean @ matrix, test.truth).mean())

    if lead(H) >= GOAL:
        problem = None
    elif lead(-H) >= GOAL:
        problem = "The sign is wrong: −H would pass."
    elif lead(H.T) >= GOAL:
        problem = "H is transposed: its transpose would pass."
    elif mse(test.truth @ H, test.clean).mean() < padded.mean() / GOAL:
        problem = "F and G are swapped: this H turns G into F."
    else:
        problem = (
            f"Your mean error is {errors.mean():.1e}, and the goal is {padded.mean() / GOAL:.1e}. "
            + _advice(numbers(centres), numbers(widths))
        )
    worst = errors.argmax()
    scores = [yours(errors), Curve("DHT-Pad", padded, "padded")]
    example = [
        yours(test.clean[worst] @ H),
        right(test.truth[worst], "True transform"),
        Curve("DHT-Pad", dht(test.clean[worst], pad=1), "padded"),
    ]
    title = f"Errors: your mean is {errors.mean():.0e}, padding's {padded.mean():.0e}"
    return Verdict(
        [
            Graph(title, "Centre of the peak (points)", test.centres, scores, log="y", dots=True),
            Graph("Your worst peak", POSITION, X, example),
        ],
        problem,
        f"Your matrix beats padding over {GOAL} times, on peaks that it has never seen.",
    )


STEPS: dict[str, Callable[..., Verdict]] = {
    "training_set": training_set,
    "solve": least_squares,
    "transform": applying,
    "beat padding": beating,
}
