"""The Tune page: a recipe and a test set on the left, and views of how it does on the right."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from ....base.lineshapes import CAUSAL, LINESHAPES
from ....base.validation import InputError, check_count, check_number
from ....files.recipes import from_query, to_query
from ....matrix.recipe import Recipe, from_mapping, to_mapping
from ...state.designs import Design
from ..controls import Field, box, button, row, text
from ..frontend import Upload
from ..panel import Panel
from .own_materials import OwnMaterials
from .parts import model_downloads
from .recipe_controls import MAX_POINTS, SETTINGS, RecipeControls
from .sweep_view import SweepView
from .synthetic_views import SpectrumView, State, plain_views
from .trial_controls import TrialControls, as_test_set

TABS = "Spectrum", "Errors", "Error map", "Matrix", "Tuning", "Own materials"
#: With the exact solver and up to this many points, retraining keeps up with a drag.
_LIVE_POINTS = 512
_INTRO = (
    "<h1>Tune</h1><p>A <b>recipe</b> says which peaks and noise the transform learns from. Change "
    "it, and the transform is retrained and scored on a synthetic test set.</p>"
)


class TunePage:
    """`use` is called when the user wants this recipe on their own data."""

    def __init__(self, panel: Panel, use: Callable[[], object]) -> None:
        self._panel, self._quiet, self._kept = panel, False, ""
        self.recipe, self.trial = RecipeControls(self._changed), TrialControls(panel.request)
        self.pinned: Design | None = None
        self.own = OwnMaterials(panel)
        sweep = SweepView(panel, self.state, self.load_recipe)
        views = [SpectrumView(panel), *plain_views(), sweep, self.own]
        self.views: dict[str, Any] = dict(zip(TABS, views, strict=True))
        self.side = widgets.Tab(
            [self.recipe.widget, self.trial.widget], titles=["Recipe", "Test set"]
        )
        self.tabs = widgets.Tab([view.widget for view in self.views.values()], titles=TABS)
        self.tabs.observe(lambda _: None if self._quiet else panel.request(), "selected_index")
        self._top, self._pin = text("ledht-status"), button("Pin to compare", self.toggle_pin)
        self.downloads = model_downloads(panel.guard, lambda: self.headline.model)
        footer = row(self._pin, button("Use on my data", use), *self.downloads.values())
        self.widget = box(
            "ledht-tune",
            box("ledht-side", text("ledht-intro", _INTRO), self.side),
            box("ledht-main", self._top, self.tabs, footer),
        ).add_class("ledht-page")
        self._defaults = self._linked()

    @property
    def tab(self) -> str:
        """The title of the open view."""
        return TABS[self.tabs.selected_index]

    @tab.setter
    def tab(self, title: str) -> None:
        self._quiet = True
        self.tabs.selected_index = TABS.index(title)
        self._quiet = False

    def design(self) -> Design:
        """Return the recipe and the solver's settings."""
        return Design(self.recipe.recipe(), tuple(self.recipe.settings().items()))

    def state(self) -> State:
        """Return what the controls on the left say."""
        return State(self.design(), self.pinned, self.recipe.points(), self.trial.test_set())

    def update(self) -> str:
        """Retrain, and redraw the open view. The others are redrawn when they are opened."""
        if self.views[self.tab] is self.own:  # It has its own recipe, score and downloads.
            self.widget.add_class("ledht-own")
            return self.own.update()
        self.widget.remove_class("ledht-own")
        state = self.state()
        self.headline = self.views[self.tab].update(state)
        self._design, self._top.value = state.design, self.headline.html()
        cheap = not state.design.settings and state.n <= _LIVE_POINTS and self.tab in TABS[:2]
        self.recipe.set_live(cheap)
        tiles = "; ".join(f"{tile.value} {tile.label}" for tile in self.headline.tiles)
        return f"{tiles}; noise gain {self.headline.model.noise_gain_:.2g}"

    def _changed(self, name: str, field: Field) -> None:
        """A preset brings its test set, unless the user has set one or is comparing with a pin."""
        was_causal = self.trial.form["lineshape"] in CAUSAL
        chosen = name == "preset" and self.recipe.form["preset"] != "custom"
        brings = chosen or name in CAUSAL or (name in LINESHAPES and was_causal)
        if brings and not (self.trial.own or self.pinned):
            self.trial.form.put(**self._suited())
        self._panel.request(name, field)

    def _suited(self) -> dict[str, Any]:
        form = self.recipe.form
        return self.trial.suited(next((name for name in CAUSAL if form[name]), form["preset"]))

    def load_recipe(self, recipe: Recipe) -> None:
        """Set the controls to a recipe in points, and retrain."""
        self.recipe.put(recipe)
        self.side.selected_index = 0
        self._panel.request()

    def toggle_pin(self) -> None:
        """Keep the present design to compare with, or let the kept one go."""
        self.pin(None if self.pinned else self._design)
        self._panel.request()

    def pin(self, design: Design | None) -> None:
        """Set the design to compare with."""
        self.pinned, self._pin.description = design, "Unpin" if design else "Pin to compare"

    def _linked(self) -> dict[str, Any]:
        """Return what a link carries besides the recipe."""
        values = {name: self.recipe.form[name] for name in ("n", *SETTINGS)}
        return values | {f"test_{name}": value for name, value in self.trial.form.values().items()}

    def query(self, **more: str) -> str:
        """Return the link's query for the controls."""
        changed = {k: v for k, v in self._linked().items() if v != self._defaults[k]}
        return to_query(self.recipe.recipe(), changed | more)

    def follow(self, given: dict[str, Any]) -> None:
        """Set every control from the values in a link."""
        given, defaults = dict(given), self._defaults
        if isinstance(preset := given.get("preset"), str) and not any("test_" in k for k in given):
            defaults = defaults | {f"test_{k}": v for k, v in self.trial.suited(preset).items()}
        values = {name: given.pop(name, default) for name, default in defaults.items()}
        recipe = from_mapping(given)
        trial = {k.removeprefix("test_"): v for k, v in values.items() if k.startswith("test_")}
        # A link can hold anything, and sliders stretch to hold it, so it is checked first.
        as_test_set(trial)
        check_count("test_peaks", trial["peaks"], 1, 30)
        check_number("test_noise", trial["noise"], 1e-14, 1e3)
        check_count("n_samples", values["n_samples"], 1, 100_000)
        check_number("alpha", values["alpha"], 1e-20, 1e3)
        check_count("n", values["n"], 32, MAX_POINTS)
        check_count("random_state", values["random_state"], 0, 2**32 - 1)
        self.trial.form.put(**trial)
        self.recipe.form.put(**{name: values[name] for name in ("n", *SETTINGS)})
        self.recipe.put(recipe)
        usual = self.trial.defaults, self._suited()
        self.trial.own = trial not in usual

    def remember(self) -> dict[str, Any]:
        """Return the state as JSON. While a setting is refused, that is the last good recipe."""
        with suppress(InputError):
            self._kept = self.query()
        pin = self.pinned and [to_mapping(self.pinned.recipe), self.pinned.settings]
        return {"query": self._kept, "pin": pin, "own": self.own.form.values()}

    def uploads(self) -> list[tuple[Upload, list[str]]]:
        """Return the upload button, with the names of the files in use."""
        return [(self.own.upload, list(self.own.files))]

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""
        self.follow(from_query(state["query"]))
        self.own.form.put(**state["own"])
        if pin := state["pin"]:
            self.pin(Design(from_mapping(pin[0]), tuple(map(tuple, pin[1]))))
