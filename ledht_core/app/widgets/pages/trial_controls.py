"""The controls of the test set."""

from collections.abc import Callable, Mapping
from typing import Any

from ....base.axis import Axis
from ....base.lineshapes import CAUSAL, check_lineshapes
from ....base.validation import check_count, check_number
from ....datasets.synthetic import TestSet
from ....matrix.recipe import PRESETS, Recipe, is_causal, width_bounds
from ...state.ruler import USUAL_POINTS, Ruler
from ..controls import Field, Form, box, choice, entry, text, tick
from ..dials import dial, log_dial
from .axis_controls import move_lengths, width_dial
from .recipe_controls import PARTS, SHAPES

#: For each preset or causal lineshape, how the spectra that it is for differ from the paper's.
_SUITED: dict[str, dict[str, Any]] = {
    "known-baseline": {"part": "both"},
    "absorption": {"part": "even"},
    "cars": {"lineshape": "lorentzian", "margin": 0.0},
    "noisy": {"noise": 1e-2},
    "paper": {"noisy": False},
    **{name: {"lineshape": name, "part": "even"} for name in CAUSAL},
}
_SPREADS = {"Spread evenly": "even", "Even in the logarithm": "log", "As in training": "training"}
#: The value of "Test shape" for the two lineshapes that the presets train on.
_MIXED = "mixed"
_MOST_PEAKS = 30


def _usual(ruler: Ruler) -> dict[str, float]:
    """Return the widths of the paper's test set, on an axis."""
    narrowest, widest = TestSet.width
    return {"narrowest": ruler.usual_width(narrowest), "widest": ruler.usual_width(widest)}


class TrialControls:
    """A test set that is independent of the recipe, so that a user can step outside it."""

    def __init__(self, on_change: Callable[[str, Field], object]) -> None:
        self._on_change = on_change
        self._ruler = Ruler.in_points(USUAL_POINTS)
        #: Whether the user has set the test set, so that no preset may change it.
        self.own = False
        usual = _usual(self._ruler)
        shapes = SHAPES | {"Gaussian and Lorentzian": _MIXED}
        self.form = Form(
            self._changed,
            lineshape=choice("Test shape", "Try one that the recipe leaves out.", shapes),
            part=choice("Test part", "The paper's input is the odd part.", PARTS, "odd"),
            peaks=dial(
                "Most peaks", "Each spectrum has from one to this many.", 15, 1, _MOST_PEAKS
            ),
            spread=choice(
                "Test widths", "Training spreads its own evenly in the logarithm.", _SPREADS
            ),
            narrowest=width_dial("Test narrowest", "In points.", usual["narrowest"]),
            widest=width_dial("Test widest", "In points.", usual["widest"]),
            margin=dial("Test margin", "From a centre to the edge, in FWHM.", 0.5, 0, 3, 0.05),
            reach=dial(
                "Test reach", "Beyond each edge, as a share of the window.", 0, 0, 0.5, 0.01
            ),
            noisy=tick("Add noise", value=True),
            noise=log_dial(
                "Test noise", "Standard deviation. Peaks are 1 to 2 high.", 1e-3, 1e-12, 1
            ),
            offset=dial("Test offset", "Standard deviation of an added constant.", 0, 0, 2, 0.05),
            seed=entry("Test seed", "Another seed draws another set.", 0),
        )
        self._first = self.form.values()
        intro = text(
            "ledht-help", f"{TestSet.count} synthetic spectra whose transforms are known.<br>&nbsp;"
        )
        self.widget = box("ledht-controls", intro, *self.form.fields.values())

    @property
    def defaults(self) -> dict[str, Any]:
        """The controls' values for the paper's test set, on the present axis."""
        return self._first | _usual(self._ruler)

    def suited(self, name: str) -> dict[str, Any]:
        """Return the controls' values for the test set that suits a preset or a lineshape."""
        return self.defaults | _SUITED.get(name, {})

    def suited_to(self, recipe: Recipe) -> dict[str, Any]:
        """Return the same for a recipe: its preset's or its lineshape's, or one of its part."""
        if is_causal(recipe):
            return self.suited(check_lineshapes(recipe.lineshape)[0]) | {"part": recipe.part}
        for name in PRESETS:
            if Recipe.preset(name) == recipe.replace(loss="mean"):
                return self.suited(name)
        return self.defaults | ({"part": "even"} if recipe.part == "even" else {})

    def put(self, values: Mapping[str, Any]) -> None:
        """Set the controls, without reporting a change."""
        self.form.put(**values)
        self._arrange()

    def set_ruler(self, ruler: Ruler, carry: bool) -> None:
        """Give the widths on another axis. See `move_lengths`."""
        move_lengths(self.form, _usual, self._ruler, ruler, carry)
        self._ruler = ruler
        for field in self.form.pick("narrowest widest"):
            field.say(f"In {ruler.unit_name}.")

    def test_set(self, recipe: Recipe) -> TestSet:
        """Return what the controls say. The widths may be those that `recipe` trains on."""
        values = self.form.values()
        if values["spread"] == "training":
            bounds = width_bounds(recipe, Axis(self._ruler.positions))
            values["narrowest"], values["widest"] = bounds
            values["spread"] = "even" if recipe.grid == "integer" else "log"
        return as_test_set(values)

    def _changed(self, name: str, field: Field) -> None:
        self.own = True
        self._arrange()
        self._on_change(name, field)

    def _arrange(self) -> None:
        self.form.show("narrowest widest", self.form["spread"] != "training")


def as_test_set(values: Mapping[str, Any]) -> TestSet:
    """Return the test set for values of the controls, which a link or a user may have typed."""
    noise = check_number("test_noise", values["noise"], 0, 1e3)
    return TestSet(
        lineshape=Recipe.lineshape if values["lineshape"] == _MIXED else values["lineshape"],
        part=values["part"],
        peaks=(1, check_count("test_peaks", values["peaks"], 1, _MOST_PEAKS)),
        width=(values["narrowest"], values["widest"]),
        log_widths=values["spread"] == "log",
        margin=values["margin"],
        reach=values["reach"],
        noise=noise if values["noisy"] else 0,
        offset=values["offset"],
        seed=values["seed"],
    )
