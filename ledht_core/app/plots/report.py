"""A model described in one HTML file that needs nothing else."""

import platform
from html import escape
from importlib.metadata import version

import numpy as np

from ...base.axis import Axis
from ...base.classical import BASELINES, Transform
from ...base.validation import Array
from ...datasets.synthetic import TestSet
from ...files.recipes import to_toml
from ...library.estimator import LeDHT
from ...matrix.random_peaks import random_peaks
from ...study.scores import RIVAL, score
from .base import PLOTLY, to_json
from .examples import left_out_figure
from .maps import matrix_figure
from .scores import distributions, one_spectrum

_STYLE = """
body { max-width: 1000px; margin: 2em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif;
       color: #243b53; }
table { border-collapse: collapse; } th, td { padding: 4px 12px; text-align: right;
border-bottom: 1px solid #d9e2ec; } th:first-child { text-align: left; }
td, th + th { white-space: nowrap; }
pre { padding: 12px; background: #f4f7fa; white-space: pre-wrap; } .plot { height: 440px; }
"""


def _test_sets(model: LeDHT, axis: Axis) -> dict[str, tuple[Array, Array]]:
    """Return held-out spectra like the training set, and some that are not."""
    recipe, count = model.recipe_, int(np.clip(2**20 // axis.n, 16, 300))
    rng = np.random.default_rng(0)
    f, g = np.zeros((2, count, axis.n))
    for _ in range(5):
        one, transform = random_peaks(recipe, axis, count, rng, logarithmic=True)
        f, g = f + one, g + transform
    noise = rng.normal(0, 1, f.shape)
    trained = recipe.noise / recipe.amplitude
    width = min(4 * axis.coarse_step, axis.span / 15), axis.span / 15
    outside = TestSet(
        lineshape="lorentzian",
        part="even",
        width=width,
        margin=0,
        reach=0.15,
        noise=1e-3,
        count=count,
    )
    return {
        f"Five of the recipe's peaks, with its noise ({trained:.2g})": (f + trained * noise, g),
        "The same, with noise 0.01": (f + 0.01 * noise, g),
        "Lorentzians up to 15% outside the window, with noise 0.001": outside.draw(axis.x),
    }


def html_report(model: LeDHT, name: str = "model") -> str:
    """Return the report: recipe, scores, plots and versions."""
    axis = Axis(model.axis_)
    transforms: dict[str, Transform] = {
        "LeDHT": model._learned(),
        **BASELINES,
    }
    sets = _test_sets(model, axis)
    scores = {label: score(transforms, *pair) for label, pair in sets.items()}
    f, g = (rows[0] for rows in next(iter(sets.values())))
    figures = {
        "Errors on the first set": distributions(next(iter(scores.values()))),
        "Its first spectrum": one_spectrum(
            axis.x, f, g, {k: t(f) for k, t in transforms.items()}, "Position"
        ),
    }
    own = ""
    if left_out := model.leave_one_out_:
        figures = {"Examples left out": left_out_figure(axis.x, left_out), **figures}
        own = (
            f"<h2>Own materials</h2><p>The matrix also learned from {len(left_out.names)} wide "
            f"spectra: {escape(', '.join(left_out.names))}.</p><p><b>{left_out}</b> Gain is a "
            "ratio of squared errors, with the constant left free. The synthetic scores below "
            "show how the matrix does on spectra that it was not made for.</p>"
        )
    if axis.n <= 2048:
        figures["The matrix"] = matrix_figure(axis.x, axis.sort_matrix(model.matrix_))

    rows = "".join(
        f"<tr><th>{label}</th>{''.join(f'<td>{s.median(m):.1e}</td>' for m in transforms)}"
        f"<td>{s.wins():.0%}</td></tr>"
        for label, s in scores.items()
    )
    drawn = {k: to_json(fig | {"config": {"displaylogo": False}}) for k, fig in figures.items()}
    plots = "".join(
        f'<h2>{heading}</h2><div class="plot" id="plot{k}"></div>'
        f'<script>Plotly.newPlot("plot{k}", {json})</script>'
        for k, (heading, json) in enumerate(drawn.items())
    )
    packages = ", ".join(
        f"{p} {version(p)}" for p in ("ledht", "numpy", "scipy", "scikit-learn", "plotly")
    )
    spacing = "uniform" if axis.uniform else "not uniform"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>LeDHT report: {escape(name)}</title>
<link rel="icon" href="data:,"><style>{_STYLE}</style>
<script>{PLOTLY.read_text("utf-8")}</script></head><body>
<h1>LeDHT report: {escape(name)}</h1>
<p>The axis has {axis}, and is {spacing}. The noise gain is <b>{model.noise_gain_:.3g}</b>, where
the DHT's is 1. The solver is {escape(str(model.solver))}.</p>
{own}<h2>Recipe</h2><pre>{escape(to_toml(model.recipe_, model.reasons_))}</pre>
<h2>Scores</h2><p>Median mean squared error on {len(next(iter(sets.values()))[0])} seeded synthetic
spectra in each set. The classical methods take the points as evenly spaced.</p>
<table><tr><th>Test set</th>{"".join(f"<th>{m}</th>" for m in transforms)}<th>Wins over {RIVAL}</th>
</tr>{rows}</table>{plots}
<h2>Versions</h2><p>This report was made with Python {platform.python_version()}, {packages}.</p>
<p>Method: C. H. Camp Jr. (2022), arXiv:2204.00666.</p></body></html>
"""
