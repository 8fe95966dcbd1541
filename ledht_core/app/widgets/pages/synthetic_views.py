"""Tune's views of the models on the synthetic test set."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....base.classical import BASELINES, Transform
from ....base.validation import check_count
from ....study.scores import MATRIX, MEDIAN
from ...plots.base import Figure, band
from ...plots.maps import map_figure, matrix_figure
from ...plots.scores import distributions, one_spectrum
from ..controls import Form, box, button, entry, row, text, tick
from ..frontend import Plot
from ..panel import Panel
from .assessment import Assessment

#: What plot.js changes in a figure on a phone, where it shares the screen with the controls.
_SMALL = {
    "font": {"size": 10},
    "margin": {"l": 40, "r": 6, "t": 20, "b": 30},
    "legend": {"tracegroupgap": 0},
}
_LEFT_PANEL_ALONE = {
    # A hidden panel still paints its background, so it is moved out of the way.
    "xaxis": {"domain": [0, 0.99]},
    "xaxis2": {"visible": False, "domain": [0.99, 1]},
    "yaxis2": {"visible": False},
    "shapes": [],
}
#: Two maps side by side share the left one's labels.
_SHARED_LABELS = {
    "xaxis": {"domain": [0, 0.49], "nticks": 5},
    "xaxis2": {"domain": [0.51, 1], "nticks": 5},
    "yaxis2": {"title": {"text": ""}, "showticklabels": False},
}


def _on_a_phone(fig: Figure, changes: dict[str, Any]) -> Figure:
    fig["layout"]["meta"] = {"narrow": changes}
    return fig


class View:
    """A tab with one figure, which `figure` makes."""

    def __init__(self, caption: str, figure: Callable[[Assessment], Figure]) -> None:
        self.plot = Plot(caption)
        self._figure = figure
        self.widget = box("ledht-view", self.plot, text("ledht-caption", caption))

    def update(self, found: Assessment) -> None:
        """Redraw."""
        self.plot.show(self._figure(found))


class SpectrumView(View):
    """One test spectrum. It stays while the recipe changes, so that recipes can be compared."""

    def __init__(self, panel: Panel) -> None:
        super().__init__("One test spectrum, with the truth and each method", self.figure)
        self._panel = panel
        #: The place among the matrix's results, from worst to best, of the spectrum to show next.
        self._rank: float | None = MEDIAN
        self._peaks: object = None
        self.form = Form(
            panel.request, number=entry("Test spectrum", "", 1), baselines=tick("Other methods")
        )
        ranks = {"Worst": 0.0, "Median": MEDIAN, "Best": 1.0}
        picks = (button(label, partial(self.pick, rank)) for label, rank in ranks.items())
        number, baselines = self.form.fields.values()
        self._place = text("ledht-caption")
        self.widget.children = [self.plot, row(number, *picks, baselines, self._place)]

    def pick(self, rank: float) -> None:
        """Show the spectrum at a place in the present recipe's ranking."""
        self._rank = rank
        self._panel.request()

    def update(self, found: Assessment) -> None:
        """Redraw, and then say where the spectrum ranks."""
        super().update(found)
        rival = found.headline.standing.median.rival
        gains = found.scores.ratios(rival=rival)
        rank = 1 + np.sum(gains > gains[self.form["number"] - 1])
        self._place.value = f"Rank {rank} of {len(gains)} against {rival}."

    def _index(self, found: Assessment, rival: str) -> int:
        """Return which spectrum to show. Other peaks start again from the median."""
        test = found.state.test
        peaks = replace(test, noise=0, offset=0), found.bench.ruler
        if self._peaks != peaks:
            self._peaks = peaks
            self._rank = MEDIAN
        if self._rank is not None:
            order = np.argsort(found.scores.ratios(rival=rival))
            self.form.put(number=int(order[round(self._rank * (test.count - 1))]) + 1)
            self._rank = None
        return check_count("Test spectrum", self.form["number"], 1, test.count) - 1

    def figure(self, found: Assessment) -> Figure:
        """Return what to draw."""
        bench = found.bench
        rival = found.headline.standing.median.rival
        index = self._index(found, rival)
        f, truth = (rows[index] for rows in bench.spectra)
        ours = found.models[MATRIX]._learned().apply(f[None], std=True)
        assert ours.std is not None
        others = _pinned(found)
        others |= bench.classical if self.form["baselines"] else {rival: bench.classical[rival]}
        results = {MATRIX: ours.g[0]} | {name: transform(f) for name, transform in others.items()}
        fig = one_spectrum(bench.shown, f, truth, results, f"Position ({bench.ruler.unit_name})")
        low = ours.g[0] - 2 * ours.std[0]
        high = ours.g[0] + 2 * ours.std[0]
        fig["data"].insert(1, band("± 2σ", bench.shown, low, high, like=MATRIX, row=2))
        return _on_a_phone(fig, _SMALL)


def _pinned(found: Assessment) -> dict[str, Transform]:
    return {name: model._learned() for name, model in found.models.items() if name != MATRIX}


def _pair(found: Assessment, name: str, classical: Transform) -> dict[str, Transform]:
    """Return the matrix beside the latest pin, or with no pin beside a classical method."""
    other = list(_pinned(found).items())[-1:] or [(name, classical)]
    return {MATRIX: found.models[MATRIX]._learned(), **dict(other)}


def _error_map(found: Assessment) -> Figure:
    bench = found.bench
    rival = found.headline.standing.median.rival
    pair = _pair(found, rival, bench.classical[rival])
    recipe = found.models[MATRIX].recipe_
    fig = map_figure(pair, recipe, bench.axis, bench.test, bench.target.unit_name)
    return _on_a_phone(fig, _SMALL | _SHARED_LABELS)


def _matrices(found: Assessment) -> Figure:
    pair = _pair(found, "DHT", BASELINES["DHT"])
    fig = matrix_figure(found.bench.axis.x, pair, found.bench.target.unit_name)
    return _on_a_phone(fig, _SMALL | _SHARED_LABELS)


def plain_views() -> list[View]:
    """Return the views that have no controls: the errors, the error map and the matrix."""
    return [
        View(
            "Errors over the test set. DHT is the plain FFT, DHT-Pad the padded one, and the "
            "Maclaurin sum takes zero outside the window.",
            lambda found: _on_a_phone(distributions(found.scores), _SMALL | _LEFT_PANEL_ALONE),
        ),
        View(
            "Expected squared error on one peak of the test set's shape and noise. "
            "The white line bounds the training peaks.",
            _error_map,
        ),
        View(
            "The DHT wraps round at its corners. The LeDHT matrix uses the edges to estimate what "
            "lies outside. Neighbouring entries are averaged.",
            _matrices,
        ),
    ]
