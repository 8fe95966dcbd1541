"""Lessons 3 and 4: learning a matrix, and how that fails."""

import warnings
from functools import lru_cache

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
from ..plots.base import RIGHT, axis, beside, figure, line
from ..plots.scores import one_spectrum
from ..state.designs import centred
from .outcome import ANSWER, Outcome
from .transform import POSITION, X

SHORT = centred(101)
SAMPLES = (30, 100, 300, 1000, 3000, 10_000)
_SMALL = Recipe(lineshape="gaussian", part="even", width=(2, 15), offset=0)


def training_set(widest: float, margin: float, count: int) -> Outcome:
    """Show some rows of F, and the same rows of G."""
    recipe, rng = _SMALL.replace(width=(2, widest), margin=margin), np.random.default_rng(0)
    f, g = random_peaks(recipe, Axis(SHORT), 2000, rng, logarithmic=True)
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
    model, lag = learn(_SMALL.replace(noise=noise), Axis(SHORT)), SHORT - position
    row = model((lag == 0).astype(float))
    kernel = np.divide(1 / np.pi, lag, out=np.zeros(len(lag)), where=lag != 0)
    traces = [
        line(
            "Row of H", SHORT, row, like="LeDHT", mode="lines+markers", marker={"size": 4}, **ANSWER
        ),
        line("1/(πx)", SHORT, kernel, like="Truth"),
    ]
    inward = position + len(SHORT) // 2 + (1 if position <= 0 else -1) * np.array([1, 2])
    return Outcome(
        figure(traces, axis("Output position (points)"), axis("Weight")),
        {
            "Weight 1 point inwards": round(row[inward[0]], 3),
            "Weight 2 points inwards": round(row[inward[1]], 3),
            "Largest weight": np.abs(row).max(),
        },
    )


@lru_cache(maxsize=1)
def _held_out() -> tuple[Array, Array]:
    rng = np.random.default_rng(1)
    f, g = random_peaks(_SMALL, Axis(SHORT), 2000, rng, logarithmic=True)
    return f + rng.normal(0, _SMALL.noise, f.shape), g


@lru_cache(maxsize=128)
def _sampled(solver: str, samples: int, alpha: float) -> tuple[float, float, float]:
    """Return a matrix's held-out error, its noise gain, and its share of zeros."""
    # Only this panel needs scikit-learn, which is slow to import.
    from sklearn.exceptions import ConvergenceWarning  # noqa: PLC0415

    from ...library.estimator import LeDHT  # noqa: PLC0415

    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", ConvergenceWarning)  # LASSO's error is shown as it is.
        model = LeDHT(
            _SMALL, SHORT, solver=solver, n_samples=samples, alpha=alpha, random_state=0
        ).fit()
    f, g = _held_out()
    return (
        float(mse(model._learned()(f), g).mean()),
        model.noise_gain_,
        float(np.mean(model.matrix_ == 0)),
    )


def sampling(solver: str, samples: int, alpha: float) -> Outcome:
    """Show the held-out error against the number of training samples."""
    alpha = 0 if solver == "lstsq" else alpha
    counts, exact = np.array(SAMPLES, float), _sampled("exact", 1, 0)[0]
    f, g = _held_out()
    error, gain, zeros = _sampled(solver, samples, alpha)
    traces = [
        line("DHT-Pad", counts, np.full(len(counts), mse(dht(f, pad=1), g).mean())),
        line("Exact", counts, np.full(len(counts), exact), like="Truth"),
        line(
            "Least squares",
            counts,
            np.array([_sampled("lstsq", m, 0)[0] for m in SAMPLES]),
            like="Pinned",
            **ANSWER,
        ),
        line(
            "Your choice",
            np.array([samples]),
            np.array([error]),
            like="LeDHT",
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
    f, g = np.add(
        peak(lineshape, "even", X, centre, 20),
        band * np.array(peak("gaussian", "even", X, 330, 20)),
    )
    f = f + offset + np.random.default_rng(0).normal(0, noise, len(X))
    results = {"LeDHT": model(f), "DHT-Pad": dht(f, pad=1)}
    errors = {f"{name} error": float(mse(result, g)) for name, result in results.items()}
    return Outcome(
        one_spectrum(X, f, g, results), errors | {"Noise gain": model.operator.noise_gain}
    )
