"""The dashboard."""

from typing import Any

import ipywidgets as widgets
from traitlets import TraitError

from ..base.validation import InputError, check_choice, check_count, check_number
from ..files.recipes import from_query, to_query, to_toml
from ..files.scripts import python_lines
from ..library.estimator import to_bytes
from ..model.recipe import Recipe, from_mapping
from ..plots.report import html_report
from ..study.designs import Design
from .controls import box, button, row, text
from .data_controls import DataControls
from .data_view import DataView
from .frontend import Download
from .panel import Panel, paragraphs
from .recipe_controls import MAX_POINTS, SETTINGS, RecipeControls
from .synthetic_views import ErrorsView, MapView, MatrixView, SpectrumView, State
from .trial_controls import TrialControls, as_test_set
from .tuning_view import TuningView


class Dashboard(Panel):
    """Recipe, test set and data on the left; figures on top; views on the right.

    Parameters
    ----------
    tab : str
        The view to open on.
    link : str
        A link's query, which sets the controls. Under Voilà the page's own replaces it.
    """

    def __init__(self, tab: str = "Spectrum", link: str = "") -> None:
        super().__init__("ledht-dashboard")
        self.recipe, self.trial = RecipeControls(self.request), TrialControls(self.request)
        self.data = DataControls(self, self._suit_preset)
        self.pinned: Design | None = None
        self._swapped = False
        self.views: dict[str, Any] = {
            view.title: view
            for view in (
                SpectrumView(self),
                ErrorsView(self),
                MapView(self),
                MatrixView(self),
                DataView(self, self.data, self.load_recipe),
                TuningView(self, self.state, self.load_recipe),
            )
        }
        self.side = widgets.Tab(
            [self.recipe.widget, self.trial.widget, self.data.widget],
            titles=["Recipe", "Test set", "Data"],
            _dom_classes=["ledht-side"],
        )
        self.tabs = widgets.Tab([v.widget for v in self.views.values()], titles=list(self.views))
        self._top = text("ledht-status")
        self._pin = button("Pin to compare", self.toggle_pin)
        makers = {
            "Model": lambda model: ("model.npz", to_bytes(model)),
            "Recipe": lambda model: ("recipe.toml", to_toml(model.recipe_).encode()),
            "Python": lambda model: ("rebuild_model.py", python_lines(model).encode()),
            "Report": lambda model: ("report.html", html_report(model).encode()),
        }
        self.downloads = {
            label: Download(label, self.guard, lambda make=make: make(self.headline.model))  # type: ignore[misc]
            for label, make in makers.items()
        }
        self._share = text("ledht-caption")
        footer = row(self._pin, *self.downloads.values(), self._share)
        self.children = [
            self.side,
            box("ledht-main", self._top, self.status, self.tabs, footer),
            self.page,
        ]

        self._home, self._defaults = tab, self._linked()
        self._following = False
        self.follow(link)
        self.tabs.observe(self._tab_changed, "selected_index")
        self.page.when_served(self._served)

    def _served(self, link: str) -> None:
        self._share.value = "The page's address holds these settings: share it as a link."
        if link:
            self.follow(link)

    def follow(self, link: str) -> None:
        """Take the state that a link's query describes, or else the default with a message."""
        self._following = True
        try:
            self._follow(link)
        except (InputError, TraitError) as error:
            self._follow("")
            self.status.value = paragraphs(
                "error", [f"This link cannot be used, so the default is shown. {error}"]
            )
        finally:
            self._following = False

    @property
    def tab(self) -> str:
        """The title of the open view."""
        return list(self.views)[self.tabs.selected_index]

    def show_tab(self, tab: str) -> None:
        """Open a view."""
        self.tabs.selected_index = list(self.views).index(check_choice("tab", tab, self.views))

    def state(self) -> State:
        """Return what the controls on the left say."""
        design = Design(self.recipe.recipe(), tuple(self.recipe.settings().items()))
        return State(design, self.pinned, self.recipe.points(), self.trial.test_set())

    def update(self) -> None:
        """Retrain, and redraw the open view. The others are redrawn when they are opened."""
        state = self.state()
        self.headline = self.views[self.tab].update(state)
        self._design = state.design
        self._top.value = self.headline.html()
        changed = {k: v for k, v in self._linked().items() if v != self._defaults[k]}
        self.page.query = to_query(
            state.design.recipe, changed | ({} if self.tab == self._home else {"tab": self.tab})
        )
        tiles = "; ".join(f"{tile.value} {tile.label}" for tile in self.headline.tiles)
        self.summary = f"{tiles}; noise gain {self.headline.model.noise_gain_:.2g}"

    def load_recipe(self, recipe: Recipe) -> None:
        """Set the controls to a recipe in points, and retrain."""
        self.recipe.put(recipe)
        self.side.selected_index = 0
        self.request()

    def toggle_pin(self) -> None:
        """Keep the present design to compare with, or let the kept one go."""
        self.pinned = None if self.pinned else self._design
        self._pin.description = "Unpin" if self.pinned else "Pin to compare"
        self.request()

    def _tab_changed(self, _: Any) -> None:
        if self.tab == DataView.title:
            self.side.selected_index = 2
        elif self.side.selected_index == 2:
            self.side.selected_index = 0
        if not self._following:
            self.request()

    def _suit_preset(self, kind: str) -> None:
        """Swap between the default and the CARS preset, but never a recipe that was chosen."""
        have, want = ("default", "cars") if kind == "cars" else ("cars", "default")
        if self.recipe.form["preset"] == have and (kind == "cars" or self._swapped):
            self.recipe.put(Recipe.preset(want))
            self._swapped = kind == "cars"

    def _linked(self) -> dict[str, Any]:
        """Return what a link carries besides the recipe."""
        values = {name: self.recipe.form[name] for name in ("n", *SETTINGS)}
        return values | {f"test_{name}": value for name, value in self.trial.form.values().items()}

    def _follow(self, link: str) -> None:
        """Set every control from a link, and draw."""
        given = from_query(link)
        for name in ("token", "theme", "template"):  # These are Jupyter's.
            given.pop(name, None)
        tab = given.pop("tab", self._home)
        values = {name: given.pop(name, default) for name, default in self._defaults.items()}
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
        self.show_tab(tab)
        self.side.selected_index = 2 if tab == DataView.title else 0
        self.update()
