"""What Tune's controls say, and how that design and the pinned ones score."""

from typing import NamedTuple

import numpy as np

from ....base.findings import Finding
from ....base.lineshapes import check_lineshapes
from ....datasets.synthetic import TestSet
from ....library.estimator import LeDHT
from ....matrix.diagnostics import noise_warning
from ....matrix.recipe import is_causal
from ....study.scores import MATRIX, Scores, Standing
from ...state.designs import Bench, Design, bench_for, trained
from ...state.pins import Pin
from .headline import TOO_NOISY, Headline


class State(NamedTuple):
    """What the controls on the left say."""

    design: Design
    pins: tuple[Pin, ...]
    test: TestSet

    @property
    def n(self) -> int:
        """The number of points."""
        return self.design.ruler.n

    @property
    def causal(self) -> bool:
        """Whether any lineshape in use needs an axis of positive frequencies."""
        recipes = [self.test.region(), self.design.recipe]
        recipes += [pin.design.recipe for pin in self.pins]
        return any(map(is_causal, recipes))

    @property
    def bench(self) -> Bench:
        """The test set on the axis."""
        return bench_for(self.test, self.design.ruler, self.causal)


class Assessment(NamedTuple):
    """A state's models and their scores, by the names that legends give them."""

    state: State
    bench: Bench
    models: dict[str, LeDHT]
    scores: Scores
    headline: Headline


def assess(state: State) -> Assessment:
    """Train and score the design, and each pin that can be trained on its axis."""
    bench = state.bench
    model, seconds = trained(state.design, bench.target)
    models = {MATRIX: model}
    errors = {MATRIX: bench.errors(model)}
    for pin in state.pins:
        tried = pin.on(bench)
        if tried.model is not None and tried.errors is not None:
            models[pin.name] = tried.model
            errors[pin.name] = tried.errors
    scores = Scores(errors | dict(bench.classical_scores.errors))
    standing = scores.standing()
    noise = state.test.noise / float(np.mean(state.test.amplitude))
    warning = noise_warning(model.recipe_, model.noise_gain_, noise)
    findings = [Finding(TOO_NOISY, warning)] if warning else []
    advice = _advice(state, standing)
    headline = Headline(model, seconds, standing, state.test.count, advice, findings)
    return Assessment(state, bench, models, scores, headline)


def _advice(state: State, standing: Standing) -> str:
    """Say what to try next."""
    recipe = state.design.recipe
    test = state.test
    if standing.better:
        return "No classical method does better on this test set."
    if recipe.part not in ("both", test.part):
        return "The recipe's input part is not the test set's."
    if dict(state.design.settings).get("solver") == "orthogonal":
        return "An orthogonal matrix keeps the energy, which a window's true transform does not."
    if recipe.offset > 0 and test.offset == 0:
        return "If your baseline is at zero, as it is here, set Baseline to Known."
    if standing.worst.won and recipe.loss == "mean" and not state.design.settings:
        return "Try training for the typical error."
    if standing.worst.lost and recipe.loss == "typical":
        return "Try training for the mean error."
    if check_lineshapes(recipe.lineshape) != check_lineshapes(test.lineshape):
        return "If you know your lineshape, tick only that one."
    return "Try a recipe more like the test set, in its widths, centres and noise."
