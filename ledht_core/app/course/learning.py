"""Lessons 3 and 4: learning a matrix, and how that fails."""

import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.classical import dht
from ...base.lineshapes import peak
from ...base.threads import one_thread
from ...base.validation import Array
from ...matrix.learned import learn
from ...matrix.random_peaks import random_peaks
from ...matrix.recipe import Recipe
from ...study.scores import mse
from ..plots.base import MATRIX, RIGHT, axis, beside, figure, line
from ..plots.scores import one_spectrum
from ..state.designs import centred
from .outcome import ANSWER, Outcome
from .transform import POSITION, X

SHORT = centred(101)
SAMPLES = (30, 100, 300, 1000, 3000, 10_000)
_SMALL = Recipe(lineshape="gaussian", part="even", width=(2, 15), offset=0)
#: The number of peaks in the training set that is shown, and in the held-out set.
DRAWN = 2000
#: Lesson 4's test peak is this wide, and its second peak lies here, 6.5 widths past the edge.
TEST_WIDTH = 20
OUTSIDE_CENTRE = 330


@lru_cache(maxsize=1)
def _drawn(widest: float, margin: float) -> tuple[Array, Array]:
    recipe = _SMALL.replace(width=(2, widest), margin=margin)
    return random_peaks(recipe, Axis(SHORT), DRAWN, np.random.default_rng(0), logarithmic=True)


def training_set(widest: float, margin: float, count: int) -> Outcome:
    """Show some rows of F, and the same rows of G."""
    f, g = _drawn(widest, margin)
    traces = [line("F", SHORT, row, like="Input", showlegend=False) for row in f[:count]]
    traces += [
        line("G", SHORT, row, like="Truth", dash="solid", showlegend=False, opacity=0.6, **RIGHT)
        for row in g[:count]
    ]
    return Outcome(
        beside(traces, (POSITION, axis("Rows of F")), (POSITION, axis("Rows of G"))),
        {"Highest input at an edge": f[:, [0, -1]].max()},
    )


def matrix_row(position: int, noise: float) -> Outcome:
    """Show the row of H for one input point beside 1/(πx)."""
    model = learn(_SMALL.replace(noise=noise), Axis(SHORT))
    lag = SHORT - position
    row = model((lag == 0).astype(float))
    kernel = np.divide(1 / np.pi, lag, out=np.zeros(len(lag)), where=lag != 0)
    traces = [
        line(
            "Row of H", SHORT, row, like=MATRIX, mode="lines+markers", marker={"size": 4}, **ANSWER
        ),
        line("1/(πx)", SHORT, kernel, like="Truth"),
    ]
    inwards = 1 if position <= 0 else -1
    return Outcome(
        figure(traces, axis("Output position (points)"), axis("Weight")),
        {
            "Weight 1 point inwards": round(row[lag == inwards].item(), 3),
            "Weight 2 points inwards": round(row[lag == 2 * inwards].item(), 3),
            "Largest weight": np.abs(row).max(),
        },
    )


@lru_cache(maxsize=1)
def _held_out() -> tuple[Array, Array]:
    rng = np.random.default_rng(1)
    f, g = random_peaks(_SMALL, Axis(SHORT), DRAWN, rng, logarithmic=True)
    return f + rng.normal(0, _SMALL.noise, f.shape), g


class _Trained(NamedTuple):
    error: float
    noise_gain: float
    share_of_zeros: float


@lru_cache(maxsize=128)
def _sampled(solver: str, samples: int, alpha: float) -> _Trained:
    """Train a matrix, and measure it on the held-out peaks."""
    # Only this panel needs scikit-learn, which is slow to import.
    from sklearn.exceptions import ConvergenceWarning  # noqa: PLC0415

    from ...library.estimator import LeDHT  # noqa: PLC0415

    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", ConvergenceWarning)  # LASSO's error is shown as it is.
        model = LeDHT(
            _SMALL, SHORT, solver=solver, n_samples=samples, alpha=alpha, random_state=0
        ).fit()
    f, g = _held_out()
    return _Trained(
        float(mse(f @ model.matrix_, g).mean()),
        model.noise_gain_,
        float(np.mean(model.matrix_ == 0)),
    )


def sampling(solver: str, samples: int, alpha: float) -> Outcome:
    """Show the held-out error against the number of training samples."""
    alpha = 0 if solver == "lstsq" else alpha
    counts = np.array(SAMPLES, float)
    exact = _sampled("exact", 1, 0).error
    f, g = _held_out()
    error, gain, zeros = _sampled(solver, samples, alpha)
    traces = [
        line("DHT-Pad", counts, np.full(len(counts), mse(dht(f, pad=1), g).mean())),
        line("Exact", counts, np.full(len(counts), exact), like="Truth"),
        line(
            "Least squares",
            counts,
            np.array([_sampled("lstsq", m, 0).error for m in SAMPLES]),
            like="Pinned",
            **ANSWER,
        ),
        line(
            "Your choice",
            np.array([samples]),
            np.array([error]),
            like=MATRIX,
            mode="markers",
            marker={"size": 14},
            **ANSWER,
        ),
    ]
    return Outcome(
        figure(traces, axis("Training samples", log=True), axis("Held-out error", log=True)),
        {"Error ÷ exact": error / exact, "Noise gain": gain, "Share of H that is zero": zeros},
    )


def failure(
    trained_noise: float,
    known: bool,
    lineshape: str,
    centre: float,
    noise: float,
    offset: float,
    band: float,
) -> Outcome:
    """Test a matrix that was trained on Gaussians inside the window, on something else."""
    recipe = Recipe(
        lineshape="gaussian",
        part="even",
        width=(4, 40),
        noise=trained_noise,
        offset=0 if known else np.inf,
    )
    model = learn(recipe, Axis(X))
    f_peak, g_peak = peak(lineshape, "even", X, centre, TEST_WIDTH)
    f_outside, g_outside = peak("gaussian", "even", X, OUTSIDE_CENTRE, TEST_WIDTH)
    f = f_peak + band * f_outside + offset + np.random.default_rng(0).normal(0, noise, len(X))
    g = g_peak + band * g_outside
    results = {MATRIX: model(f), "DHT-Pad": dht(f, pad=1)}
    errors = {f"{name} error": float(mse(result, g)) for name, result in results.items()}
    return Outcome(
        one_spectrum(X, f, g, results), errors | {"Noise gain": model.operator.noise_gain}
    )
