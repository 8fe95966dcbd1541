"""Tune's sweep of recipe settings."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ....base.validation import InputError, check_bounds, check_count
from ....library.estimator import LeDHT
from ....matrix.recipe import Recipe
from ....study.scores import MEDIAN, WORST_TENTH, Lead
from ....study.sweep import Trial, sweep
from ...plots.scores import trade_off
from ...state.designs import Bench, Design
from ...state.ruler import USUAL_POINTS, Ruler
from ..controls import Field, Form, box, button, choice, entry, row, text
from ..frontend import Plot
from ..panel import Panel, Progress
from .assessment import Assessment, State


class _Swept(NamedTuple):
    """A setting that can be swept, and its usual range."""

    label: str
    low: float
    high: float
    #: Whether its steps are ratios.
    ratios: bool
    #: Whether it is a width, whose usual range is given here in points.
    width: bool = False


_SWEPT = {
    "noise": _Swept("Noise", 1e-5, 0.1, ratios=True),
    "width_share": _Swept("Widest, as a share", 0.05, 0.3, ratios=False),
    "widest": _Swept("Widest", 20.0, 120.0, ratios=True, width=True),
    "narrowest": _Swept("Narrowest", 1.0, 10.0, ratios=True, width=True),
    "margin": _Swept("Margin", 0.0, 1.0, ratios=False),
    "reach": _Swept("Reach", 0.0, 0.2, ratios=False),
    "offset": _Swept("Offset", 1e-3, 10.0, ratios=True),
}
_LABELS = {name: swept.label for name, swept in _SWEPT.items()}
_MOST_STEPS = 30
#: Steps that are ratios cannot start from zero.
_LEAST_RATIO_START = 1e-14


class SweepView:
    """Sweeps one or two settings, and loads the design of a point that is clicked."""

    def __init__(
        self, panel: Panel, state: Callable[[], State], load: Callable[[Design], None]
    ) -> None:
        self._panel = panel
        self._state = state
        self._load = load
        self._ruler = Ruler.in_points(USUAL_POINTS)
        self.trials: list[Trial] = []
        options: dict[str, Any] = {label: name for name, label in _LABELS.items()}
        self.form = Form(
            self._changed,
            first=choice("Sweep", "", options),
            first_low=entry("from", "", _SWEPT["noise"].low),
            first_high=entry("to", "", _SWEPT["noise"].high),
            first_steps=entry("steps", "", 9),
            second=choice("and", "", {"Nothing else": ""} | options, "width_share"),
            second_low=entry("from", "", _SWEPT["width_share"].low),
            second_high=entry("to", "", _SWEPT["width_share"].high),
            second_steps=entry("steps", "", 4),
            share=choice("Plot", "", {"Median": MEDIAN, "Worst tenth": WORST_TENTH}),
        )
        self.progress = Progress(panel)
        self.plot = Plot("Error against noise gain for each trial", self._clicked)
        self._caption = text("ledht-caption", "Run a sweep, then click a point to load its recipe.")
        for name, field in self.form.fields.items():
            if name not in ("first", "second"):
                field.add_class("ledht-narrow")
        self.widget = box(
            "ledht-view",
            row(
                *self.form.pick("first first_low first_high first_steps"),
                button("Run sweep", lambda: panel.guard(self.run), primary=True),
                self.progress.stop,
            ),
            row(*self.form.pick("second second_low second_high second_steps share")),
            self.plot,
            row(self._caption, self.progress.bar),
        )

    def update(self, found: Assessment) -> None:
        """Mark the present recipe among the trials."""
        self._found = found
        if self._ruler != found.bench.ruler:
            self._ruler = found.bench.ruler
            for which in ("first", "second"):
                if self.form[which] and _SWEPT[self.form[which]].width:
                    self._suggest(which)
        if self.trials and found.bench != self._bench:
            self.progress.cancel()
            self.trials = []
            self._caption.value = "The test set has changed. Run the sweep again."
        self._draw()

    def _draw(self) -> None:
        gain = self._found.headline.model.noise_gain_
        self.plot.show(
            trade_off(self.trials, self._found.scores, gain, self.form["share"], _LABELS)
        )

    def _changed(self, name: str, _: Field) -> None:
        if name == "share":
            self._panel.request()
        elif name in ("first", "second") and self.form[name]:
            self._suggest(name)

    def _suggest(self, which: str) -> None:
        """Fill in the usual range of the setting that a menu names."""
        swept = _SWEPT[self.form[which]]
        for end, value in (("low", swept.low), ("high", swept.high)):
            self.form.put(
                **{f"{which}_{end}": self._ruler.usual_width(value) if swept.width else value}
            )

    def run(self) -> None:
        """Start a sweep about the present recipe."""
        if self.form["first"] == self.form["second"]:
            raise InputError("Choose two different settings, or only one.")
        grid = {self.form[w]: self._values(w) for w in ("first", "second") if self.form[w]}
        state = self._state()
        self.trials = []
        self._bench = state.bench
        self._design = state.design._replace(saved=None)
        self.progress.start(self._steps(self._bench, grid), math.prod(map(len, grid.values())))

    def _values(self, which: str) -> list[float]:
        swept = _SWEPT[self.form[which]]
        bounds = self.form[f"{which}_low"], self.form[f"{which}_high"]
        low, high = check_bounds(swept.label, bounds, _LEAST_RATIO_START if swept.ratios else 0)
        steps = check_count("The number of steps", self.form[f"{which}_steps"], 1, _MOST_STEPS)
        spaced = np.geomspace if swept.ratios else np.linspace
        return sorted({float(f"{value:.3g}") for value in spaced(low, high, steps)})

    def _steps(self, bench: Bench, grid: dict[str, list[float]]) -> Iterator[None]:
        def train(recipe: Recipe) -> LeDHT:
            return self._design._replace(recipe=recipe).train(bench.target)

        skipped = 0
        for trial in sweep(self._design.recipe, grid, bench.axis.x, *bench.spectra, train):
            if trial:
                self.trials.append(trial)
                self._draw()
            else:
                skipped += 1
            left = f", and {skipped} whose bounds leave no peak" if skipped else ""
            self._caption.value = (
                f"{len(self.trials)} trials{left}. {self._best(bench)} "
                "Click a point to load its recipe."
            )
            yield None

    def _best(self, bench: Bench) -> str:
        """Compare the trial of the least median error with the best classical method."""
        if not self.trials:
            return ""
        best = min(self.trials, key=lambda trial: trial.error)
        classical = bench.classical_scores
        leads = []
        for share in (MEDIAN, WORST_TENTH):
            rival = classical.best_classical(share)
            leads.append(Lead(rival, classical.quantile(share, rival) / best.at(share)))
        return f"The best is {leads[0]} in the median, and {leads[1]} in the worst tenth."

    def _clicked(self, point: dict[str, Any]) -> None:
        index = point.get("index")
        if isinstance(index, int) and index < len(self.trials):
            self._load(self._design._replace(recipe=self.trials[index].recipe))
