"""The controls of a recipe. Its widths are in points, and its centres count from the middle."""

import math
from collections.abc import Callable
from typing import Any

from ....base.lineshapes import CAUSAL, LINESHAPES, check_lineshapes
from ....base.validation import check_count
from ....matrix.recipe import PRESETS, Recipe
from ....matrix.training.moments import NOISE_FLOOR
from ..controls import Field, Form, box, choice, entry, heading, log_slider, slider, text, tick

MAX_POINTS = 2048
PARTS = {"Even and odd": "both", "Even (absorption)": "even", "Odd (dispersion)": "odd"}
SHAPES = {name.capitalize().replace("-oscillator", " osc."): name for name in LINESHAPES + CAUSAL}
SOLVERS = {"Exact": "exact", "Least squares": "lstsq", "Ridge": "ridge", "LASSO": "lasso"}
SETTINGS = ("solver", "n_samples", "alpha", "random_state")
_DIRECT = "part width_share margin reach noise denoise kernel amplitude voigt_ratio grid"


class RecipeControls:
    """Presets on top, then every field of a recipe, then N and the solver."""

    def __init__(self, on_change: Callable[[str, Field], object]) -> None:
        self._on_change = on_change
        presets = {
            name.replace("-", " ").capitalize().replace("Cars", "CARS"): name for name in PRESETS
        }
        self.form = form = Form(
            self._changed,
            preset=choice("Preset", " ", presets | {"Custom": "custom"}),
            noise=log_slider(
                "Noise", "Of the peak height. More is safer, less is more exact.", 1e-3, 1e-12, 1
            ),
            denoise=tick("Denoise", "Train on clean targets, so that it smooths."),
            baseline=choice(
                "Baseline",
                "Knowing that it is zero is the most valuable setting.",
                {
                    "Unknown: any offset": math.inf,
                    "Known: no offset": 0.0,
                    "Limited offset": "limited",
                },
            ),
            offset=log_slider("Offset", "Standard deviation, of the peak height.", 1, 1e-3, 1e3),
            **{name: tick(label) for label, name in SHAPES.items()},
            voigt_ratio=slider(
                "Voigt γ/σ", "Its Lorentzian over its Gaussian width.", 1, 0, 5, 0.1
            ),
            part=choice("Input part", "Name one only if it is true of your data.", PARTS),
            narrowest=log_slider(
                "Narrowest", "In points: σ, or HWHM for a Lorentzian.", 2, 1, 1000, 0.05
            ),
            follow=tick("Widest peak follows the window"),
            width_share=slider("Widest", "As a share of the window.", 0.2, 0.01, 0.5, 0.01),
            widest=log_slider("Widest", "In points.", 80, 1, 1000, 0.05),
            explicit=choice("Centres", "", {"From the edges": False, "Explicit bounds": True}),
            margin=slider("Margin", "From a centre to the edge, in FWHM.", 0.5, 0, 3, 0.05),
            reach=slider("Reach", "Beyond each edge, as a share of the window.", 0, 0, 0.5, 0.01),
            lowest=entry("Lowest centre", "In points from the middle of the window.", -150.0),
            highest=entry("Highest centre", "In points from the middle of the window.", 150.0),
            n=entry("Points, N", f"From 32 to {MAX_POINTS:,}. Your own data bring their own.", 401),
            solver=choice(
                "Solver", "All but Exact fit a random sample, and take seconds.", SOLVERS
            ),
            n_samples=slider("Samples", "Training peaks to draw.", 5000, 500, 100_000, 500),
            alpha=log_slider("Penalty", "The α of ridge or LASSO.", 1e-5, 1e-10, 1e-1),
            random_state=entry("Seed", "Of the random sample.", 0),
            grid=choice(
                "Grid", "The paper uses whole-number widths and centres.", ["continuous", "integer"]
            ),
            kernel=choice(
                "Noise kernel",
                "Carries the noise to the target.",
                {"Maclaurin": "maclaurin", "DHT": "dht"},
            ),
            amplitude=slider(
                "Peak height", "Noise and offset count relative to it.", 1, 0.1, 5, 0.1
            ),
        )
        self.widget = box(
            "ledht-controls",
            *form.pick("preset"),
            heading("Noise and baseline"),
            *form.pick("noise denoise baseline offset"),
            heading("Peaks"),
            box("ledht-pairs", *form.pick(" ".join(LINESHAPES))),
            text("ledht-help", "Or the causal responses of a material to light:"),
            box("ledht-pairs", *form.pick(" ".join(CAUSAL))),
            *form.pick("voigt_ratio part narrowest width_share widest follow"),
            *form.pick("explicit margin reach lowest highest"),
            heading("Training"),
            *form.pick("n solver n_samples alpha random_state grid kernel amplitude"),
        )
        self.put(Recipe())

    def recipe(self) -> Recipe:
        """Return what the controls say."""
        form = self.form
        low = None if form["narrowest"] == 2 and form["follow"] else form["narrowest"]
        return Recipe(
            lineshape=tuple(name for name in SHAPES.values() if form[name]),
            width=(low, None if form["follow"] else form["widest"]),
            centre=(form["lowest"], form["highest"]) if form["explicit"] else None,
            offset=form["offset"] if form["baseline"] == "limited" else form["baseline"],
            **{name: form[name] for name in _DIRECT.split()},
        )

    def points(self) -> int:
        """Return N."""
        return check_count("N", self.form["n"], 32, MAX_POINTS)

    def settings(self) -> dict[str, Any]:
        """Return the estimator's parameters, where they matter."""
        check_count("The seed", self.form["random_state"], 0, 2**32 - 1)
        return (
            {} if self.form["solver"] == "exact" else {name: self.form[name] for name in SETTINGS}
        )

    def set_live(self, live: bool) -> None:
        """Have the sliders report all through a drag, or only on release.

        A live slider rounds its value to a step as soon as it is shown, which would change the
        recipe. So one that lies between steps stays as it is until it has been moved.
        """
        for field in self.form.pick("noise narrowest widest width_share margin reach"):
            control = field.control
            place = math.log10(control.value) if control.has_trait("base") else control.value
            steps = (place - control.min) / control.step
            control.continuous_update = live and abs(steps - round(steps)) < 1e-9

    def put(self, recipe: Recipe) -> None:
        """Set the controls, without reporting a change."""
        self.set_live(False)
        low, high = recipe.width or (None, None)
        limited = 0 < recipe.offset < math.inf
        values = {name: getattr(recipe, name) for name in _DIRECT.split()}
        values |= {name: name in check_lineshapes(recipe.lineshape) for name in SHAPES.values()}
        values |= {
            "noise": max(recipe.noise, NOISE_FLOOR),
            "narrowest": low or 2,
            "follow": high is None,
            "explicit": recipe.centre is not None,
            "baseline": "limited" if limited else recipe.offset,
        }
        if high:
            values["widest"] = high
        if limited:
            values["offset"] = recipe.offset
        if recipe.centre:
            values["lowest"], values["highest"] = recipe.centre
        name = next((name for name in PRESETS if Recipe.preset(name) == recipe), "custom")
        self.form.put(preset=name, **values)
        self._arrange()

    def _changed(self, name: str, field: Field) -> None:
        if name == "preset" and self.form["preset"] != "custom":
            self.put(Recipe.preset(self.form["preset"]))
        elif name not in ("n", *SETTINGS):
            self.form.put(preset="custom")
        if name in CAUSAL and self.form[name]:  # The two families do not mix.
            self.form.put(denoise=False, kernel="maclaurin", grid="continuous")
            self.form.put(**dict.fromkeys(LINESHAPES, False))
        elif name in LINESHAPES and self.form[name]:
            self.form.put(**dict.fromkeys(CAUSAL, False))
        self._arrange()
        self._on_change(name, field)

    def _arrange(self) -> None:
        """Show only the controls that have an effect."""
        form, preset = self.form, self.form.fields["preset"]
        known = PRESETS.get(form["preset"])
        preset.help = known.advice if known else "Your own settings."
        preset.explain()
        causal, reach = any(form[name] for name in CAUSAL), form.fields["reach"]
        reach.help = f"Beyond each edge, {'in decades' if causal else 'as a share of the window'}."
        reach.explain()
        form.show("denoise kernel grid", not causal)
        form.show("offset", form["baseline"] == "limited")
        form.show("voigt_ratio", form["voigt"])
        form.show("width_share", form["follow"])
        form.show("widest", not form["follow"])
        form.show("margin reach", not form["explicit"])
        form.show("lowest highest", form["explicit"])
        form.show("n_samples random_state", form["solver"] != "exact")
        form.show("alpha", form["solver"] in ("ridge", "lasso"))
