"""Exercise 4: constrain H, and explain the result."""

import numpy as np
from scipy.linalg import orthogonal_procrustes, toeplitz

from ....base.maclaurin import maclaurin_kernel
from ....base.validation import Array
from .judging import (
    Answer,
    Mistakes,
    Verdict,
    call,
    diagnose,
    matrices,
    numbers,
    one_number,
    right,
    yours,
)
from .picture import Curve, Graph, Image
from .tools import (
    DATA_NOISE,
    POSITION,
    X,
    gaussians,
    held_out_peaks,
    mse,
    noisy_training,
    solve,
)

#: So few rows that the free matrix fits some of their noise, and a constraint has room to help.
ROWS = 200


def _panels(found: Array, truth: Array) -> list[Graph | Image]:
    """Show both matrices, and what the student's makes of a cut peak."""
    f, g = gaussians(X, centres=40, widths=9)
    curves = [right(g, "True transform")]
    if found.shape == truth.shape:
        curves.insert(0, yours(f @ found))
    return [*matrices(found, truth, "H"), Graph("A cut peak", POSITION, X, curves)]


def _error(H: Array) -> float:
    test = held_out_peaks()
    return float(mse(test.noisy @ H, test.truth).mean())


def _beside_free(H: Array) -> str:
    free = solve(*noisy_training(ROWS, DATA_NOISE))
    return f"Its mean error is {_error(H):.1e}, and the free matrix's is {_error(free):.1e}."


def mirrored(answer: Answer) -> Verdict:
    """Check `mirrored(H)`."""
    H = solve(*noisy_training(ROWS, DATA_NOISE))
    turned = H[::-1, ::-1]
    truth = (H - turned) / 2
    mistakes = {
        "The sign is wrong. In a mirror the transform changes sign, so subtract.": (H + turned) / 2,
        "A transpose swaps input and output. A mirror reverses both: `H[::-1, ::-1]`.": (
            (H - H.T) / 2
        ),
        "Only the rows are reversed. Reverse the columns too.": (H - H[::-1]) / 2,
        "Only the columns are reversed. Reverse the rows too.": (H - H[:, ::-1]) / 2,
        "This is the mirror image alone. Average it with H.": -turned,
        "This is the sum of the two. Take their average.": H - turned,
    }
    found = numbers(call(answer, H))
    return Verdict(_panels(found, truth), diagnose(found, truth, mistakes), _beside_free(truth))


def same_everywhere(answer: Answer) -> Verdict:
    """Check `toeplitz(n)`."""
    n = len(X)
    weights = maclaurin_kernel(n)[n - 1 :]
    truth = toeplitz(-weights, weights)
    lag = np.arange(n) - np.arange(n)[:, None]
    nearest_way_round = (lag + n // 2) % n - n // 2

    def weight(lags: Array) -> Array:
        return np.sign(lags) * weights[np.abs(lags)]

    every_distance = np.divide(2 / np.pi, lag, out=np.zeros((n, n)), where=lag != 0)
    mistakes: Mistakes = {
        "The sign is wrong, which here is the same as a transpose. Row i is the input and column "
        "j the output, so m = j − i.": -truth,
        "Your distances wrap round from one edge to the other, as the FFT's do. Use m = j − i.": [
            weight(lag % n),
            weight(-lag % n),
            weight(nearest_way_round),
            -weight(nearest_way_round),
        ],
        "The weights to the left of the diagonal should be negative.": np.abs(truth),
        "Your weights grow with distance. Put π m in brackets: `2 / (np.pi * m)`.": truth * lag**2,
        "Even distances should have no weight.": every_distance,
        "This is 1/(πm) at every distance. Use twice that at odd ones, and 0 at even ones.": (
            every_distance / 2
        ),
        "The weights to the left of the diagonal are missing: m is negative there.": np.triu(truth),
    }
    found = numbers(call(answer, n))
    return Verdict(_panels(found, truth), diagnose(found, truth, mistakes), _beside_free(truth))


def orthogonal(answer: Answer) -> Verdict:
    """Check `orthogonal(F, G)`."""
    F, G = noisy_training(ROWS, DATA_NOISE)
    truth = orthogonal_procrustes(F, G)[0]
    found = numbers(call(answer, F, G))
    U, _, Vt = np.linalg.svd(F.T @ G)
    mistakes: Mistakes = {
        "Your H is transposed. Decompose FᵀG, and not GᵀF.": truth.T,
        "`np.linalg.svd` returns Vᵀ, which is transposed already. Do not transpose it.": U @ Vt.T,
        "The order is wrong: it is U Vᵀ.": [Vt @ U, Vt.T @ U],
        "`*` multiplies entry by entry. The matrix product is `@`.": U * Vt,
        "The singular values are still in it. Leave S out.": F.T @ G,
        "This is the orthogonal matrix nearest to the free one. Decompose FᵀG, and not H.": (
            orthogonal_procrustes(np.eye(len(X)), solve(F, G))[0]
        ),
    }
    problem = diagnose(found, truth, mistakes)
    lesson = f"Its noise gain is exactly 1. {_beside_free(truth)}"
    return Verdict(_panels(found, truth), problem, lesson)


def least_error(answer: Answer) -> Verdict:
    """Check `least_error(f, g)`."""
    centres = X[::2]
    f, g = gaussians(X, centres, widths=8)
    length_f = np.linalg.norm(f, axis=1)
    length_g = np.linalg.norm(g, axis=1)
    truth = (length_f - length_g) ** 2 / len(X)
    mistakes = {
        "This is a sum of squares. Divide by N for the mean.": truth * len(X),
        "The difference of the lengths must be squared.": (length_f - length_g) / len(X),
        "Subtract the lengths first, and then square.": (length_f**2 - length_g**2) / len(X),
        "This is the distance from f to g. Compare only their lengths.": mse(f, g),
    }
    found = np.array([one_number(call(answer, *pair)) for pair in zip(f, g, strict=True)])
    training = noisy_training(ROWS, DATA_NOISE)
    curves = [
        yours(found, "Your bound"),
        right(truth),
        Curve("The orthogonal matrix", mse(f @ orthogonal_procrustes(*training)[0], g), "other"),
        Curve("The free matrix", mse(f @ solve(*training), g), "input"),
    ]
    return Verdict(
        [Graph("Mean squared error", "Centre of the peak (points)", centres, curves, log="y")],
        diagnose(found, truth, mistakes),
        "No orthogonal matrix can get below your curve, however it is trained. The free one is "
        "far below it for nearly every peak.",
    )


STEPS = {
    "mirrored": mirrored,
    "toeplitz": same_everywhere,
    "orthogonal": orthogonal,
    "least_error": least_error,
}
