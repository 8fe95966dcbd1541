"""The dashboard's views of the model on the synthetic test set."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....base.validation import Array, check_count
from ....datasets.synthetic import TestSet
from ....library.estimator import LeDHT
from ....matrix.diagnostics import noise_warning
from ....matrix.recipe import is_causal
from ....study.scores import RIVAL, Scores
from ...plots.base import Figure, band
from ...plots.maps import map_figure, matrix_figure
from ...plots.scores import distributions, one_spectrum
from ...state.designs import Design, baselines, drawn, fitted, scored, trial_axis
from ..controls import Form, box, button, entry, row, text, tick
from ..frontend import Plot
from ..panel import Panel
from .headline import Headline, Tile, against_rival


class State(NamedTuple):
    """What the controls on the left say."""

    design: Design
    pinned: Design | None
    n: int
    test: TestSet

    @property
    def causal(self) -> bool:
        """Whether any lineshape in use needs an axis of positive frequencies."""
        designs = filter(None, (self.design, self.pinned))
        return any(map(is_causal, (self.test.region(), *(d.recipe for d in designs))))

    @property
    def x(self) -> Array:
        """The test set's axis."""
        return trial_axis(self.n, self.causal)


def assess(state: State) -> tuple[dict[str, LeDHT], Scores, Headline]:
    """Train and score the model, and any pinned one."""
    model, seconds = fitted(state.design, state.x)
    models = {"LeDHT": model}
    if state.pinned:
        models["Pinned"] = fitted(state.pinned, state.x)[0]
    scores = scored(models, state.test, state.n, state.causal)
    gain, wins = scores.gain(), scores.wins()
    if gain > 1.5 and wins >= 0.9:
        verdict = f"Good for this test set: it nearly always beats {RIVAL}, the padded FFT."
    elif gain > 1.1:
        verdict = f"Usually better than {RIVAL} on this test set, but not dependably."
    else:
        verdict = f"No better than {RIVAL} here. Make the recipe more like the test set."
    if state.pinned:
        verdict += (
            f" Pinned: {against_rival(scores.gain('Pinned'))}, {scores.wins('Pinned'):.1%} wins, "
            f"noise gain {models['Pinned'].noise_gain_:.2g}."
        )
    tiles = (
        Tile(against_rival(gain), f"median squared error than {RIVAL}", gain < 1),
        Tile(f"{wins:.1%}", f"of {state.test.count} test spectra won", wins < 0.5),
    )
    noise = state.test.noise / float(np.mean(state.test.amplitude))
    warning = noise_warning(model.recipe_, model.noise_gain_, noise)
    return models, scores, Headline(model, seconds, tiles, verdict, [warning] if warning else [])


class View:
    """A tab with one figure, which `figure` makes from the state, the models and their scores."""

    def __init__(
        self, caption: str, figure: Callable[[State, dict[str, LeDHT], Scores], Figure]
    ) -> None:
        self.plot, self._figure = Plot(caption), figure
        self.widget = box("ledht-view", self.plot, text("ledht-caption", caption))

    def update(self, state: State) -> Headline:
        """Redraw, and return the headline."""
        models, scores, headline = assess(state)
        self.plot.show(self._figure(state, models, scores))
        return headline


class SpectrumView(View):
    """One test spectrum. It stays while the recipe changes, so that recipes can be compared."""

    def __init__(self, panel: Panel) -> None:
        super().__init__("One test spectrum, with the truth and each method", self.figure)
        self._panel = panel
        #: The place among LeDHT's results, from worst to best, of the spectrum to be shown next.
        self._rank: float | None = 0.5
        self._peaks: object = None
        self.form = Form(
            panel.request, number=entry("Test spectrum", "", 1), baselines=tick("Other methods")
        )
        ranks = {"Worst": 0.0, "Median": 0.5, "Best": 1.0}
        picks = (button(label, partial(self.pick, rank)) for label, rank in ranks.items())
        number, baselines = self.form.fields.values()
        self._place = text("ledht-caption")
        self.widget.children = [self.plot, row(number, *picks, baselines, self._place)]

    def pick(self, rank: float) -> None:
        """Show the spectrum at a place in the present recipe's ranking."""
        self._rank = rank
        self._panel.request()

    def figure(self, state: State, models: dict[str, LeDHT], scores: Scores) -> Figure:
        """Return what to draw."""
        count, order = state.test.count, np.argsort(scores.ratios())
        if self._peaks != (peaks := (replace(state.test, noise=0, offset=0), state.n)):
            self._peaks, self._rank = peaks, 0.5
        if self._rank is not None:
            self.form.put(number=int(order[round(self._rank * (count - 1))]) + 1)
        index, self._rank = check_count("Test spectrum", self.form["number"], 1, count) - 1, None
        self._place.value = (
            f"Rank {np.flatnonzero(order[::-1] == index)[0] + 1} of {count} by gain."
        )
        x, (f, truth) = (
            state.x,
            (rows[index] for rows in drawn(state.test, state.n, state.causal)[:2]),
        )
        others = baselines(state.test, x)
        others = others if self.form["baselines"] else {RIVAL: others[RIVAL]}
        transforms = {name: model._learned() for name, model in models.items()} | others
        fig = one_spectrum(x, f, truth, {name: t(f) for name, t in transforms.items()})
        g, std = np.vstack(models["LeDHT"]._learned().apply(f[None], std=True)[:2])  # type: ignore[arg-type]
        fig["data"].insert(1, band("± 2σ", x, g - 2 * std, g + 2 * std, like="LeDHT", row=2))
        return fig


def _error_map(state: State, models: dict[str, LeDHT], _: Scores) -> Figure:
    transforms = {name: model._learned() for name, model in models.items()}
    rival = {} if state.pinned else {RIVAL: baselines(state.test, state.x)[RIVAL]}
    return map_figure(transforms | rival, models["LeDHT"].recipe_, state.x, state.test)


def plain_views() -> list[View]:
    """Return the views that have no controls: the errors, the error map and the matrix."""
    return [
        View(
            f"Errors over the test set, and LeDHT's against {RIVAL}'s spectrum by spectrum.",
            lambda _, __, scores: distributions(scores),
        ),
        View(
            "Expected squared error on one peak of the test set's shape and noise. "
            "The white line bounds the training peaks.",
            _error_map,
        ),
        View(
            "The DHT wraps round at its corners. LeDHT uses the edges to estimate what lies "
            "outside. Neighbouring entries are averaged.",
            lambda state, models, _: matrix_figure(state.x, *(m.matrix_ for m in models.values())),
        ),
    ]
