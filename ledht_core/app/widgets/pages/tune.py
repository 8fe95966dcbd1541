"""The Tune page: a recipe, a test set and an axis on the left, and how it does on the right."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from ....base.lineshapes import CAUSAL, LINESHAPES
from ....base.validation import InputError
from ....files.recipes import from_query, to_query
from ....matrix.recipe import Recipe, from_mapping
from ...state import pins
from ...state.designs import Design
from ...state.loading import read_design
from ...state.ruler import Ruler
from ..controls import Field, box, button, row, text
from ..frontend import Upload
from ..panel import Panel, paragraphs
from .assessment import Assessment, State, assess
from .axis_controls import AxisControls
from .compare_view import CompareView
from .headline import Headline
from .own_materials import OwnMaterials
from .parts import Export, model_downloads
from .recipe_controls import MAX_SAMPLES, SETTINGS, RecipeControls, check_settings
from .sweep_view import SweepView
from .synthetic_views import SpectrumView, plain_views
from .trial_controls import TrialControls, as_test_set

TABS = "Spectrum", "Errors", "Error map", "Matrix", "Compare", "Tuning", "Own materials"
#: These hold little but a plot, which on a phone stays in view above the controls.
_PLOT_TABS = TABS[:4]
#: With the exact solver, up to this many points and on these tabs, retraining follows a drag.
_LIVE_POINTS = 512
_LIVE_TABS = "Spectrum", "Errors", "Compare"
_INTRO = (
    "<h1>Tune</h1><p>A <b>recipe</b> says which peaks and noise the LeDHT matrix learns from. "
    "Each change retrains it, and scores it against the best classical method.</p>"
)


class TunePage:
    """`use` is called when the user wants this recipe on their own data."""

    def __init__(self, panel: Panel, use: Callable[[], object]) -> None:
        self._panel = panel
        self._quiet = False
        self._kept_query = ""
        #: The last state that could be trained. It stays on show while a setting is refused.
        self._found: Assessment | None = None
        #: The design of a loaded model, whose own matrix is used while the controls match it.
        self._loaded: Design | None = None
        self.pins: list[pins.Pin] = []
        self.recipe = RecipeControls(self._recipe_changed)
        self.trial = TrialControls(panel.request)
        self.axis = AxisControls(self._axis_changed, panel.guard)
        self.own = OwnMaterials(panel)
        self.compare = CompareView(self._pin_clicked, self._take_back)
        sweep = SweepView(panel, self.state, self.load_design)
        views = [SpectrumView(panel), *plain_views(), self.compare, sweep, self.own]
        self.views: dict[str, Any] = dict(zip(TABS, views, strict=True))
        self.side = widgets.Tab(
            [self.recipe.widget, self.trial.widget, self.axis.widget],
            titles=["Recipe", "Test set", "Axis"],
        )
        self.tabs = widgets.Tab([view.widget for view in self.views.values()], titles=TABS)
        self.tabs.observe(lambda _: None if self._quiet else panel.request(), "selected_index")
        self._top = text("ledht-status")
        self.upload = Upload("Load a recipe or model", panel.guard, self.load_file)
        self.downloads = model_downloads(panel.guard, lambda: self.headline.model)
        self.export = Export(panel.guard, lambda: self.headline.model)
        actions = row(
            button("Pin to compare", lambda: panel.guard(self.pin)),
            button("Use on my data", use),
            self.upload,
        )
        files = row(*self.downloads.values(), self.export.widget)
        self.widget = box(
            "ledht-tune",
            box("ledht-side", text("ledht-intro", _INTRO), self.side),
            box("ledht-main", self._top, self.tabs, box("ledht-footer", actions, files)),
        ).add_class("ledht-page")

    @property
    def tab(self) -> str:
        """The title of the open view."""
        return TABS[self.tabs.selected_index]

    @tab.setter
    def tab(self, title: str) -> None:
        self._quiet = True
        self.tabs.selected_index = TABS.index(title)
        self._quiet = False

    @property
    def headline(self) -> Headline:
        """The model on show, and its score."""
        if self._found is None:
            raise InputError("There is no model yet.")
        return self._found.headline

    def design(self) -> Design:
        """Return the recipe, the solver's settings and the axis."""
        settings = tuple(self.recipe.settings().items())
        design = Design(self.recipe.recipe(), settings, self.axis.ruler())
        if self._loaded and self._loaded._replace(saved=None) == design:
            return self._loaded
        return design

    def state(self) -> State:
        """Return what the controls on the left say."""
        design = self.design()
        return State(design, tuple(self.pins), self.trial.test_set(design.recipe))

    def update(self) -> str:
        """Retrain, and redraw the open view. The others are redrawn when they are opened."""
        view = self.views[self.tab]
        self._mark("ledht-own", view is self.own)
        self._mark("ledht-plot-first", self.tab in _PLOT_TABS)
        if view is self.own:  # It has its own recipe, score and downloads.
            return self.own.update()
        try:
            self._found = assess(self.state())
        finally:
            if self._found:
                self._show(view, self._found)
        return str(self.headline)

    def _mark(self, css: str, on: bool) -> None:
        (self.widget.add_class if on else self.widget.remove_class)(css)

    def _show(self, view: Any, found: Assessment) -> None:
        view.update(found)
        design = found.state.design
        notes = []
        if design.saved:
            notes.append(
                f"This is {design.saved.name} as it was saved, until you change a setting."
            )
        self._top.value = (
            found.headline.html()
            + paragraphs("note", notes)
            + paragraphs("warning", [self.axis.warning] if self.axis.warning else [])
        )
        self.export.set_axis(found.bench.target)
        quick = not design.settings and found.state.n <= _LIVE_POINTS
        self.recipe.set_live(quick and self.tab in _LIVE_TABS)

    # The controls

    def _recipe_changed(self, name: str, field: Field) -> None:
        """A preset brings its test set, unless the user has set one or is comparing with pins."""
        was_causal = self.trial.form["lineshape"] in CAUSAL
        chosen = name == "preset" and self.recipe.form["preset"] != "custom"
        brings = chosen or name in CAUSAL or (name in LINESHAPES and was_causal)
        if brings and not (self.trial.own or self.pins):
            self.trial.put(self._suited())
        self._panel.request(name, field)

    def _suited(self) -> dict[str, Any]:
        form = self.recipe.form
        return self.trial.suited(next((name for name in CAUSAL if form[name]), form["preset"]))

    def _axis_changed(self, name: str, field: Field) -> None:
        with suppress(InputError):  # The update says what is wrong.
            self._follow_axis(carry=name == "source")
        self._keep()
        self._panel.request(name, field)

    def _follow_axis(self, carry: bool) -> None:
        ruler = self.axis.ruler()
        self.recipe.set_ruler(ruler, carry)
        self.trial.set_ruler(ruler, carry)

    # Loading

    def load_recipe(self, recipe: Recipe) -> None:
        """Set the controls to a recipe for the present axis, and retrain."""
        self.recipe.put(recipe)
        self._panel.request()

    def load_design(self, design: Design) -> None:
        """Set the recipe, the solver and the axis, and retrain."""
        self._put(design)
        self._panel.request()

    def load_file(self, name: str, content: bytes) -> None:
        """Take a saved recipe or model. It brings a test set as a preset does."""
        design = read_design(name, content, self.axis.ruler())
        self._put(design, name)
        if not (self.trial.own or self.pins):
            self.trial.put(self.trial.suited_to(design.recipe))
        self._panel.update()

    def _put(self, design: Design, name: str = "a pinned design") -> None:
        settings = dict(design.settings)
        if "n_samples" in settings:
            # A saved model may have had more. Its own matrix is still the one that is used.
            settings["n_samples"] = min(settings["n_samples"], MAX_SAMPLES)
        if not self._has_axis(design.ruler):
            self.axis.put(design.ruler, name)
            self._follow_axis(carry=True)
        self.recipe.put(design.recipe, settings)
        self._loaded = None
        if design.saved:
            self._loaded = self.design()._replace(saved=design.saved)
        self.side.selected_index = 0
        self._keep()

    def _has_axis(self, ruler: Ruler) -> bool:
        try:
            return self.axis.ruler() == ruler
        except InputError:
            return False

    # Pins

    def pin(self) -> None:
        """Keep the design on show, to compare with."""
        if self._found is None:
            raise InputError("There is no model to pin yet.")
        design = self._found.state.design
        for pin in self.pins:
            if pin.design == design:
                raise InputError(
                    f"This is already {pin.name}. Change a setting to compare with it."
                )
        free = [name for name in pins.NAMES if all(pin.name != name for pin in self.pins)]
        if not free:
            raise InputError(f"{len(self.pins)} pins is the limit. Remove one, under Compare.")
        self.pins.append(pins.Pin(free[0], design))
        self._keep()
        self._panel.update()

    def _pin_clicked(self, action: str, name: str) -> None:
        for pin in [pin for pin in self.pins if pin.name == name]:
            if action == "load":
                self._put(pin.design)
            else:
                self.pins.remove(pin)
        self._keep()
        self._panel.request()

    def _keep(self) -> None:
        """Give the browser what a link cannot hold: the pins, a file's axis and a loaded model."""
        kept = {
            "pins": [{"pin": pin.name, **pins.to_data(pin.design)} for pin in self.pins],
            "axis": self.axis.kept(),
            "loaded": self._loaded and pins.to_data(self._loaded),
        }
        self.compare.keep({name: value for name, value in kept.items() if value})
        titles = list(TABS)
        if self.pins:
            titles[TABS.index("Compare")] += f" ({len(self.pins)})"
        self.tabs.titles = titles

    def _take_back(self, kept: dict[str, Any]) -> None:
        """Undo `_keep`, after a reload."""

        def take() -> None:
            try:
                self.pins = [pins.pin_from(data) for data in kept.get("pins", ())]
                self._loaded = pins.from_data(kept["loaded"]) if "loaded" in kept else None
                if "axis" in kept:
                    self.axis.take_back(kept["axis"])
                    self._follow_axis(carry=False)
            except (KeyError, TypeError, ValueError) as error:
                raise InputError(
                    f"The pins from before the reload cannot be used: {error}"
                ) from None
            finally:
                self._keep()
            self._panel.update()

        self._panel.guard(take)

    # Links

    def query(self, **more: str) -> str:
        """Return the link's query for the controls."""
        linked = self.axis.linked()
        for name, usual in SETTINGS.items():
            if self.recipe.form[name] != usual:
                linked[name] = self.recipe.form[name]
        for name, usual in self.trial.defaults.items():
            if self.trial.form[name] != usual:
                linked[f"test_{name}"] = self.trial.form[name]
        return to_query(self.recipe.recipe(), linked | more)

    def follow(self, given: dict[str, Any]) -> None:
        """Set every control from the values in a link, which may hold anything."""
        given = dict(given)
        self.axis.follow(given)
        self._follow_axis(carry=False)
        trial = self.trial.defaults
        preset = given.get("preset")
        if isinstance(preset, str) and not any(name.startswith("test_") for name in given):
            trial = self.trial.suited(preset)
        trial = {name: given.pop(f"test_{name}", usual) for name, usual in trial.items()}
        settings = {name: given.pop(name, usual) for name, usual in SETTINGS.items()}
        recipe = from_mapping(given)
        as_test_set(trial)
        check_settings(settings)
        self.trial.put(trial)
        self.recipe.put(recipe, settings)
        self.trial.own = trial not in (self.trial.defaults, self._suited())

    def remember(self) -> dict[str, Any]:
        """Return the state as JSON. While a setting is refused, that is the last good recipe."""
        with suppress(InputError):
            self._kept_query = self.query()
        return {"query": self._kept_query, "own": self.own.form.values()}

    def uploads(self) -> list[tuple[Upload, list[str]]]:
        """Return the upload button whose files must be sent again, with their names."""
        return [(self.own.upload, list(self.own.files))]

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""
        self.follow(from_query(state["query"]))
        self.own.form.put(**state["own"])
