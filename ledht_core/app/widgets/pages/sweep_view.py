"""The dashboard's sweep of recipe settings."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....base.validation import InputError, check_bounds, check_count
from ....matrix.recipe import Recipe
from ....study.scores import RIVAL
from ....study.sweep import Trial, sweep
from ...plots.scores import trade_off
from ...state.designs import drawn
from ..controls import Field, Form, box, button, choice, entry, row, text
from ..frontend import Plot
from ..panel import Panel, Progress
from .headline import Headline
from .synthetic_views import State, assess

#: Each setting's label, usual range, and whether its steps are ratios.
_SWEPT = {
    "noise": ("Noise", 1e-5, 0.1, True),
    "width_share": ("Widest, as a share", 0.05, 0.3, False),
    "widest": ("Widest, in points", 20.0, 120.0, True),
    "narrowest": ("Narrowest", 1.0, 10.0, True),
    "margin": ("Margin", 0.0, 1.0, False),
    "reach": ("Reach", 0.0, 0.2, False),
    "offset": ("Offset", 1e-3, 10.0, True),
}
_LABELS = {name: spec[0] for name, spec in _SWEPT.items()}


class SweepView:
    """Sweeps one or two settings, and loads the recipe of a point that is clicked."""

    def __init__(
        self, panel: Panel, state: Callable[[], State], load: Callable[[Recipe], None]
    ) -> None:
        self._state, self._load = state, load
        self.trials: list[Trial] = []
        options: dict[str, Any] = {spec[0]: name for name, spec in _SWEPT.items()}
        self.form = Form(
            self._changed,
            first=choice("Sweep", "", options),
            first_low=entry("from", "", 1e-5),
            first_high=entry("to", "", 0.1),
            first_steps=entry("steps", "", 9),
            second=choice("and", "", {"Nothing else": ""} | options, "width_share"),
            second_low=entry("from", "", 0.05),
            second_high=entry("to", "", 0.3),
            second_steps=entry("steps", "", 4),
        )
        self.progress = Progress(panel)
        self.plot = Plot("Error against noise gain for each trial", self._clicked)
        self._caption = text("ledht-caption", "Run a sweep, then click a point to load its recipe.")
        for field in self.form.fields.values():
            if not hasattr(field.control, "options"):
                field.add_class("ledht-narrow")
        self.widget = box(
            "ledht-view",
            row(
                *self.form.pick("first first_low first_high first_steps"),
                button("Run sweep", lambda: panel.guard(self.run), primary=True),
            ),
            row(*self.form.pick("second second_low second_high second_steps"), self.progress.stop),
            self.plot,
            row(self._caption, self.progress.bar),
        )

    def update(self, state: State) -> Headline:
        """Mark the current recipe among the trials, and return the headline."""
        _, scores, headline = assess(state)
        self._current = headline.model.noise_gain_, scores.median()
        self._rival = scores.median(RIVAL)
        if self.trials and (state.test, state.n) != self._swept:
            self.progress.cancel()
            self.trials = []
            self._caption.value = "The test set has changed. Run the sweep again."
        self._draw()
        return headline

    def _draw(self) -> None:
        self.plot.show(trade_off(self.trials, self._rival, self._current, _LABELS))

    def _changed(self, name: str, _: Field) -> None:
        if name in ("first", "second") and self.form[name]:
            _label, low, high, _ratios = _SWEPT[self.form[name]]
            self.form.put(**{f"{name}_low": low, f"{name}_high": high})

    def run(self) -> None:
        """Start a sweep about the current recipe."""
        if self.form["first"] == self.form["second"]:
            raise InputError("Choose two different settings, or only one.")
        grid = {}
        for which in ("first", "second"):
            if name := self.form[which]:
                label, _, _, ratios = _SWEPT[name]
                bounds = self.form[f"{which}_low"], self.form[f"{which}_high"]
                low, high = check_bounds(label, bounds, 1e-14 if ratios else 0)
                steps = check_count("The number of steps", self.form[f"{which}_steps"], 1, 30)
                values = (np.geomspace if ratios else np.linspace)(low, high, steps)
                grid[name] = sorted({float(f"{value:.3g}") for value in values})
        state = self._state()
        self.trials, self._swept = [], (state.test, state.n)
        self.progress.start(self._steps(state, grid), math.prod(map(len, grid.values())))

    def _steps(self, state: State, grid: dict[str, list[float]]) -> Iterator[None]:
        skipped = 0
        for trial in sweep(
            state.design.recipe, grid, state.x, *drawn(state.test, state.n, state.causal)[:2]
        ):
            if trial:
                self.trials.append(trial)
                self._draw()
            skipped += trial is None
            self._caption.value = (
                f"{len(self.trials)} trials with the exact solver"
                + (f", and {skipped} whose bounds leave no peak" if skipped else "")
                + ". Click a point to load its recipe."
            )
            yield None

    def _clicked(self, point: dict[str, Any]) -> None:
        if isinstance(index := point.get("index"), int) and index < len(self.trials):
            self._load(self.trials[index].recipe)
