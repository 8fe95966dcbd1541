"""The controls of the test set."""

from collections.abc import Callable
from typing import Any

from ....base.lineshapes import CAUSAL
from ....datasets.synthetic import TestSet
from ..controls import Field, Form, box, choice, entry, log_slider, slider, text, tick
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


class TrialControls:
    """A test set that is independent of the recipe, so that a user can step outside it."""

    def __init__(self, on_change: Callable[[str, Field], object]) -> None:
        #: Whether the user has set the test set, so that no preset may change it.
        self.own = False

        def changed(name: str, field: Field) -> None:
            self.own = True
            on_change(name, field)

        self.form = Form(
            changed,
            lineshape=choice("Test shape", "Try one that the recipe leaves out.", SHAPES),
            part=choice("Test part", "The paper's input is the odd part.", PARTS, "odd"),
            peaks=slider("Most peaks", "Each spectrum has from one to this many.", 15, 1, 30),
            narrowest=log_slider("Test narrowest", "In points.", 4, 1, 1000, 0.05),
            widest=log_slider("Test widest", "In points.", 26, 1, 1000, 0.05),
            margin=slider("Test margin", "From a centre to the edge, in FWHM.", 0.5, 0, 3, 0.05),
            reach=slider(
                "Test reach", "Beyond each edge, as a share of the window.", 0, 0, 0.5, 0.01
            ),
            noisy=tick("Add noise", value=True),
            noise=log_slider(
                "Test noise", "Standard deviation. Peaks are 1 to 2 high.", 1e-3, 1e-12, 1
            ),
            offset=slider("Test offset", "Standard deviation of an added constant.", 0, 0, 2, 0.05),
            seed=entry("Test seed", "Another seed draws another set.", 0),
        )
        self.defaults = self.form.values()
        intro = text(
            "ledht-help", f"{TestSet.count} synthetic spectra whose transforms are known.<br>&nbsp;"
        )
        self.widget = box("ledht-controls", intro, *self.form.fields.values())

    def suited(self, preset: str) -> dict[str, Any]:
        """Return the controls' values for the test set that suits a preset or a lineshape."""
        return self.defaults | _SUITED.get(preset, {})

    def test_set(self) -> TestSet:
        """Return what the controls say."""
        return as_test_set(self.form.values())


def as_test_set(values: dict[str, object]) -> TestSet:
    """Return the test set for values of the controls."""
    fields = {
        name: values[name] for name in ("lineshape", "part", "margin", "reach", "offset", "seed")
    }
    fields |= {
        "peaks": (1, values["peaks"]),
        "width": (values["narrowest"], values["widest"]),
        "noise": values["noise"] if values["noisy"] else 0,
    }
    return TestSet(**fields)  # type: ignore[arg-type]
