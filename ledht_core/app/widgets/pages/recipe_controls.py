"""The controls of a recipe and its solver. Widths and centres are in the unit of the axis."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from ....base.lineshapes import CAUSAL, LINESHAPES, check_lineshapes
from ....base.validation import check_count, check_number
from ....matrix.recipe import PRESETS, Recipe
from ....matrix.training import SAMPLED
from ...state.ruler import USUAL_POINTS, Ruler
from ..controls import Field, Form, box, choice, entry, heading, text, tick
from ..dials import dial, log_dial
from .axis_controls import move_lengths, width_dial

PARTS = {"Even and odd": "both", "Even (absorption)": "even", "Odd (dispersion)": "odd"}
SHAPES = {name.capitalize().replace("-oscillator", " osc."): name for name in LINESHAPES + CAUSAL}
SOLVERS = {
    "Exact": "exact",
    "Orthogonal": "orthogonal",
    "Least squares": "lstsq",
    "Ridge": "ridge",
    "LASSO": "lasso",
}
#: The estimator's parameters that the page sets, and their values in a link that names none.
SETTINGS: dict[str, Any] = {"solver": "exact", "n_samples": 5000, "alpha": 1e-5, "random_state": 0}
#: A larger sample would hold the page for minutes.
MAX_SAMPLES = 100_000
_SOLVER_HELP = {
    "exact": "Averages over every peak that the recipe allows.",
    "orthogonal": "Keeps every spectrum's energy, so noise never grows. It is less accurate.",
}
_BASELINES = {"Unknown: any offset": math.inf, "Known: no offset": 0.0, "Limited offset": "limited"}
#: The fields of a recipe that are each one control.
_DIRECT = (
    "part", "width_share", "margin", "reach", "noise", "denoise", "kernel", "amplitude",
    "voigt_ratio", "grid", "loss",
)  # fmt: skip
#: Explicit centres start this share of the window from each edge: ±150 on the paper's axis.
_INSET = 0.125


def _usual(ruler: Ruler) -> dict[str, float]:
    """Return the widths and centres that the controls hold until they are set."""
    return {
        "narrowest": float(f"{2 * ruler.step:.3g}"),  # As in `Recipe`: two points.
        "widest": ruler.usual_width(80),  # The paper's.
        "lowest": ruler.rounded(ruler.low + _INSET * ruler.span),
        "highest": ruler.rounded(ruler.high - _INSET * ruler.span),
    }


def check_settings(values: Mapping[str, Any]) -> None:
    """Refuse a sample, penalty or seed that the page cannot use."""
    check_count("n_samples", values["n_samples"], 1, MAX_SAMPLES)
    check_number("alpha", values["alpha"], 0, 1e3)
    check_count("random_state", values["random_state"], 0, 2**32 - 1)


class RecipeControls:
    """Presets on top, then every field of a recipe, then the solver."""

    def __init__(self, on_change: Callable[[str, Field], object]) -> None:
        self._on_change = on_change
        self._ruler = Ruler.in_points(USUAL_POINTS)
        #: Whether the narrowest width has been given, or is left to follow the axis.
        self._narrowest_given = False
        usual = _usual(self._ruler)
        presets = {
            name.replace("-", " ").capitalize().replace("Cars", "CARS"): name for name in PRESETS
        }
        self.form = form = Form(
            self._changed,
            preset=choice("Preset", " ", presets | {"Custom": "custom"}),
            loss=choice(
                "Train for",
                "Typical lowers the median, and raises the worst.",
                {"The mean error": "mean", "The typical error": "typical"},
            ),
            noise=log_dial(
                "Noise", "Of the peak height. More is safer, less is more exact.", 1e-3, 1e-12, 1
            ),
            denoise=tick("Denoise", "Train on clean targets, so that it smooths."),
            baseline=choice(
                "Baseline", "Knowing that it is zero is the most valuable setting.", _BASELINES
            ),
            offset=log_dial("Offset", "Standard deviation, of the peak height.", 1, 1e-3, 1e3),
            **{name: tick(label) for label, name in SHAPES.items()},
            voigt_ratio=dial("Voigt γ/σ", "Its Lorentzian over its Gaussian width.", 1, 0, 5, 0.1),
            part=choice("Input part", "Name one only if it is true of your data.", PARTS),
            narrowest=width_dial("Narrowest", " ", usual["narrowest"]),
            follow=tick("Widest peak follows the window"),
            width_share=dial("Widest", "As a share of the window.", 0.2, 0.01, 0.5, 0.01),
            widest=width_dial("Widest", " ", usual["widest"]),
            explicit=choice("Centres", "", {"From the edges": False, "Explicit bounds": True}),
            margin=dial("Margin", "From a centre to the edge, in FWHM.", 0.5, 0, 3, 0.05),
            reach=dial("Reach", " ", 0, 0, 0.5, 0.01),
            lowest=entry("Lowest centre", " ", usual["lowest"]),
            highest=entry("Highest centre", " ", usual["highest"]),
            solver=choice("Solver", " ", SOLVERS),
            n_samples=dial(
                "Samples", "Training peaks to draw.", SETTINGS["n_samples"], 500, MAX_SAMPLES, 500
            ),
            alpha=log_dial("Penalty", "The α of ridge or LASSO.", SETTINGS["alpha"], 1e-10, 1e-1),
            random_state=entry("Seed", "Of the random sample.", 0),
            grid=choice(
                "Grid", "The paper uses whole-number widths and centres.", ["continuous", "integer"]
            ),
            kernel=choice(
                "Noise kernel",
                "Carries the noise to the target.",
                {"Maclaurin": "maclaurin", "DHT": "dht"},
            ),
            amplitude=dial("Peak height", "Noise and offset count relative to it.", 1, 0.1, 5, 0.1),
        )
        self.widget = box(
            "ledht-controls",
            *form.pick("preset loss"),
            heading("Noise and baseline"),
            *form.pick("noise denoise baseline offset"),
            heading("Peaks"),
            box("ledht-pairs", *form.pick(" ".join(LINESHAPES))),
            text("ledht-help", "Or the causal responses of a material to light:"),
            box("ledht-pairs", *form.pick(" ".join(CAUSAL))),
            *form.pick("voigt_ratio part narrowest width_share widest follow"),
            *form.pick("explicit margin reach lowest highest"),
            heading("Training"),
            *form.pick("solver n_samples alpha random_state grid kernel amplitude"),
        )
        self.put(Recipe())

    def recipe(self) -> Recipe:
        """Return what the controls say."""
        form = self.form
        widest = None if form["follow"] else form["widest"]
        # Reversed bounds are passed on as they are shown, so that the recipe refuses them.
        reversed_bounds = widest is not None and widest < form["narrowest"]
        narrowest = form["narrowest"] if self._narrowest_given or reversed_bounds else None
        return Recipe(
            lineshape=tuple(name for name in SHAPES.values() if form[name]),
            width=(narrowest, widest),
            centre=(form["lowest"], form["highest"]) if form["explicit"] else None,
            offset=form["offset"] if form["baseline"] == "limited" else form["baseline"],
            **{name: form[name] for name in _DIRECT},
        )

    def settings(self) -> dict[str, Any]:
        """Return the estimator's parameters, where they matter."""
        solver = self.form["solver"]
        if solver not in SAMPLED:
            return {} if solver == "exact" else {"solver": solver}
        values = {name: self.form[name] for name in SETTINGS}
        check_settings(values)
        return values

    def set_live(self, live: bool) -> None:
        """Have the sliders report all through a drag, or only on release."""
        for field in self.form.pick("noise narrowest widest width_share margin reach"):
            field.control.continuous_update = live

    def set_ruler(self, ruler: Ruler, carry: bool) -> None:
        """Give widths and centres on another axis. See `move_lengths`."""
        move_lengths(self.form, _usual, self._ruler, ruler, carry)
        if carry and self.form["lowest"] > self.form["highest"]:  # Wavelengths run the other way.
            self.form.put(lowest=self.form["highest"], highest=self.form["lowest"])
        self._ruler = ruler
        self._arrange()

    def put(self, recipe: Recipe, settings: Mapping[str, Any] | None = None) -> None:
        """Set the controls, without reporting a change. The solver stays unless it is given."""
        narrowest, widest = recipe.width or (None, None)
        limited = 0 < recipe.offset < math.inf
        values = {name: getattr(recipe, name) for name in _DIRECT}
        values |= {name: name in check_lineshapes(recipe.lineshape) for name in SHAPES.values()}
        values |= {
            "narrowest": narrowest or _usual(self._ruler)["narrowest"],
            "follow": widest is None,
            "explicit": recipe.centre is not None,
            "baseline": "limited" if limited else recipe.offset,
        }
        if widest:
            values["widest"] = widest
        if limited:
            values["offset"] = recipe.offset
        if recipe.centre:
            values["lowest"], values["highest"] = recipe.centre
        if settings is not None:
            values |= SETTINGS | dict(settings)
        self._narrowest_given = narrowest is not None
        name = next((name for name in PRESETS if self._preset(name) == recipe), "custom")
        self.form.put(preset=name, **values)
        self._arrange()

    def _preset(self, name: str) -> Recipe:
        """Return a preset, whose widths are in points, on the present axis."""
        return Ruler.in_points(self._ruler.n).recipe_on(self._ruler, Recipe.preset(name))

    def _changed(self, name: str, field: Field) -> None:
        form = self.form
        if name == "preset" and form["preset"] != "custom":
            self.put(self._preset(form["preset"]))
        elif name not in SETTINGS:
            form.put(preset="custom")
        if name == "narrowest":
            self._narrowest_given = True
        if name == "solver" and form["solver"] != "exact":
            form.put(loss="mean")  # Only the exact solver has a choice.
        if name in CAUSAL and form[name]:  # The two families do not mix.
            form.put(denoise=False, kernel="maclaurin", grid="continuous")
            form.put(**dict.fromkeys(LINESHAPES, False))
        elif name in LINESHAPES and form[name]:
            form.put(**dict.fromkeys(CAUSAL, False))
        self._arrange()
        self._on_change(name, field)

    def _arrange(self) -> None:
        """Show only the controls that have an effect, with the help that fits."""
        form = self.form
        fields = form.fields
        causal = any(form[name] for name in CAUSAL)
        known = PRESETS.get(form["preset"])
        unit = self._ruler.unit_name
        origin = " from the middle of the window" if self._ruler.counts_points else ""
        fields["preset"].say(known.advice if known else "Your own settings.")
        fields["narrowest"].say(f"In {unit}: σ, or HWHM for a Lorentzian.")
        fields["widest"].say(f"In {unit}.")
        fields["lowest"].say(f"In {unit}{origin}.")
        fields["highest"].say(f"In {unit}{origin}.")
        fields["reach"].say(
            f"Beyond each edge, {'in decades' if causal else 'as a share of the window'}."
        )
        fields["solver"].say(
            _SOLVER_HELP.get(form["solver"], "Fits a random sample, and takes seconds.")
        )
        form.show("loss", form["solver"] == "exact" or form["loss"] != "mean")
        form.show("denoise kernel grid", not causal)
        form.show("offset", form["baseline"] == "limited")
        form.show("voigt_ratio", form["voigt"])
        form.show("width_share", form["follow"])
        form.show("widest", not form["follow"])
        form.show("margin reach", not form["explicit"])
        form.show("lowest highest", form["explicit"])
        form.show("n_samples random_state", form["solver"] in SAMPLED)
        form.show("alpha", form["solver"] in ("ridge", "lasso"))
