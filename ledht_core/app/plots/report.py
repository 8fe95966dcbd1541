"""A model described in one HTML file that needs nothing else."""

import platform
from collections.abc import Mapping
from html import escape
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.classical import BASELINES, Transform
from ...base.validation import Array
from ...datasets.synthetic import TestSet
from ...files.recipes import to_toml
from ...library.estimator import LeDHT
from ...matrix.random_peaks import random_peaks
from ...matrix.recipe import is_causal
from ...study.scores import MATRIX, MEDIAN, WORST_TENTH, Scores, classical_methods, left_out, score
from .base import Figure, to_json
from .examples import left_out_figure
from .maps import matrix_figure
from .plotly_js import plotly_js
from .scores import distributions, one_spectrum

_STYLE = """
body { max-width: 1000px; margin: 2em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif;
       color: #243b53; }
table { border-collapse: collapse; } th, td { padding: 4px 12px; text-align: right;
border-bottom: 1px solid #d9e2ec; } th:first-child, td:last-child { text-align: left; }
td, th + th { white-space: nowrap; } h3 { margin-bottom: 0; font-size: 15px; } h3 + p { margin: 0; }
pre { padding: 12px; background: #f4f7fa; white-space: pre-wrap; } .plot { height: 440px; }
"""
#: A test set holds about this many values, in at least and at most so many spectra.
_VALUES = 2**20
_FEWEST_SPECTRA = 16
_MOST_SPECTRA = 300
_PEAKS = 5
#: The noise of a poor measurement, as a share of a peak's height.
_MUCH_NOISE = 0.01
#: The widest of the peaks that lie outside the window, as a share of it: the paper's 26 of 400.
_OUTSIDE_WIDTH = 1 / 15
#: A longer matrix takes too much memory to draw.
_DRAWN_POINTS = 16_384


class _Set(NamedTuple):
    """Test spectra, their true transforms, and the classical methods that suit them."""

    f: Array
    truth: Array
    classical: dict[str, Transform]


def _test_sets(model: LeDHT, axis: Axis) -> dict[str, _Set]:
    """Return held-out spectra like the training set, and some that are not."""
    recipe = model.recipe_
    count = int(np.clip(_VALUES // axis.n, _FEWEST_SPECTRA, _MOST_SPECTRA))
    rng = np.random.default_rng(0)
    f, g = np.zeros((2, count, axis.n))
    for _ in range(_PEAKS):
        one, transform = random_peaks(recipe, axis, count, rng, logarithmic=True)
        f += one
        g += transform
    noise = rng.normal(0, 1, f.shape)
    trained = recipe.noise / recipe.amplitude
    widest = _OUTSIDE_WIDTH * axis.span
    outside = TestSet(
        lineshape="lorentzian",
        part="even",
        width=(min(4 * axis.coarse_step, widest), widest),
        margin=0,
        reach=0.15,
        noise=1e-3,
        count=count,
    )
    suited = classical_methods(axis, recipe.part if is_causal(recipe) else None)
    return {
        f"Five of the recipe's peaks, with its noise ({trained:.2g})": _Set(
            f + trained * noise, g, suited
        ),
        f"The same, with noise {_MUCH_NOISE}": _Set(f + _MUCH_NOISE * noise, g, suited),
        "Lorentzians up to 15% outside the window, with noise 0.001": _Set(
            *outside.draw(axis.x), classical_methods(axis)
        ),
    }


def _table(label: str, scores: Scores) -> str:
    """Return one test set's verdict, and every method's errors."""
    standing = scores.standing()
    headings = "".join(f"<th>{name}</th>" for name in scores.errors)
    rows = ""
    for statistic, share in (("Median", MEDIAN), ("Worst tenth", WORST_TENTH)):
        cells = "".join(f"<td>{scores.quantile(share, name):.1e}</td>" for name in scores.errors)
        rows += f"<tr><th>{statistic}</th>{cells}<td>{scores.lead(share)}</td></tr>"
    return (
        f"<h3>{label}</h3><p>{standing.verdict} It beats {standing.median.rival} on "
        f"{100 * standing.wins:.3g}% of the spectra.</p><table><tr><th>Squared error</th>{headings}"
        f"<th>Against the best classical method</th></tr>{rows}</table>"
    )


def _plots(figures: Mapping[str, Figure]) -> str:
    parts = []
    for k, (heading, fig) in enumerate(figures.items()):
        json = to_json(fig | {"config": {"displaylogo": False}})
        parts.append(
            f'<h2>{heading}</h2><div class="plot" id="plot{k}"></div>'
            f'<script>Plotly.newPlot("plot{k}", {json})</script>'
        )
    return "".join(parts)


def html_report(model: LeDHT, name: str = "model") -> str:
    """Return the report: recipe, scores, plots and versions.

    >>> from ledht_core import LeDHT
    >>> "Against the best classical method" in html_report(LeDHT(axis=range(64)).fit())
    True
    """
    axis = Axis(model.axis_)
    ours: dict[str, Transform] = {MATRIX: model._learned()}
    sets = _test_sets(model, axis)
    scores = {label: score(ours | s.classical, s.f, s.truth) for label, s in sets.items()}
    label, first = next(iter(sets.items()))
    results = {name: transform(first.f[0]) for name, transform in (ours | first.classical).items()}
    figures = {
        "Errors on the first set": distributions(scores[label]),
        "Its first spectrum": one_spectrum(axis.x, first.f[0], first.truth[0], results, "Position"),
    }
    own = ""
    if model.leave_one_out_:
        found = left_out(model)
        figures = {"Examples left out": left_out_figure(axis.x, found), **figures}
        own = (
            f"<h2>Own materials</h2><p>The matrix also learned from {len(found.names)} wide "
            f"spectra: {escape(', '.join(found.names))}.</p><p><b>{found.verdict}</b> The constant "
            "is left free. The synthetic scores below show how the matrix does on spectra that it "
            "was not made for.</p>"
        )
    if axis.n <= _DRAWN_POINTS:
        figures["The matrix"] = matrix_figure(axis.x, ours | {"DHT": BASELINES["DHT"]})
    packages = ", ".join(
        f"{p} {version(p)}" for p in ("ledht", "numpy", "scipy", "scikit-learn", "plotly")
    )
    spacing = "uniform" if axis.uniform else "not uniform"
    resampled = "" if axis.uniform else "Each of them allows for the uneven spacing."
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>LeDHT report: {escape(name)}</title>
<link rel="icon" href="data:,"><style>{_STYLE}</style>
<script>{plotly_js()}</script></head><body>
<h1>LeDHT report: {escape(name)}</h1>
<p>This is a {MATRIX}. Its axis has {axis}, and is {spacing}. The noise gain is
<b>{model.noise_gain_:.3g}</b>, where the DHT's is 1. The solver is {escape(str(model.solver))}.</p>
{own}<h2>Recipe</h2><pre>{escape(to_toml(model.recipe_, model.reasons_))}</pre>
<h2>Scores</h2><p>Each set is {len(first.f)} seeded synthetic spectra, and a spectrum's error is its
mean squared error. One spectrum in ten has a larger error than the worst tenth's figure. DHT is the
plain FFT, DHT-Pad the padded one, and the Maclaurin sum takes zero outside the window.
{resampled}</p>
{"".join(_table(label, found) for label, found in scores.items())}{_plots(figures)}
<h2>Versions</h2><p>This report was made with Python {platform.python_version()}, {packages}.</p>
<p>Method: C. H. Camp Jr. (2022), arXiv:2204.00666.</p></body></html>
"""
