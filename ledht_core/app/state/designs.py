"""Tune's state without its widgets: recent models, and the test set that they face."""

import time
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.classical import Transform
from ...base.units import WAVELENGTHS
from ...base.validation import Array, InputError
from ...datasets.synthetic import TestSet
from ...kinds.kind import Kind
from ...library.estimator import LeDHT, as_model
from ...matrix.recipe import Recipe, is_causal, width_bounds
from ...study.scores import Scores, classical_methods, mse, score
from .ruler import POINTS, USUAL_POINTS, Ruler


@dataclass(frozen=True, eq=False)
class Saved:
    """A model that came from a file, and that training its recipe would not give again."""

    name: str
    model: LeDHT
    content: bytes = field(repr=False)


class Design(NamedTuple):
    """A recipe, the estimator's other parameters, and the axis that the recipe is written for."""

    recipe: Recipe
    settings: tuple[tuple[str, Any], ...] = ()
    ruler: Ruler = Ruler.in_points(USUAL_POINTS)
    saved: Saved | None = None

    def train(self, target: Ruler) -> LeDHT:
        """Return the model on an axis. A saved one is trained again only for another axis."""
        settings = dict(self.settings)
        positions = target.positions
        if self.saved:
            learned = self.saved.model._learned()
            axis = Axis(positions)
            if learned.axis.matches(axis):
                return self.saved.model
            if not learned.has_axis and axis.uniform and axis.n == learned.axis.n:
                return as_model(learned.on(axis), **settings)
            settings["examples"] = self.saved.model.examples
        return LeDHT(self.ruler.recipe_on(target, self.recipe), positions, **settings).fit()


def centred(n: int) -> Array:
    """Return `n` points one apart, about zero."""
    return np.arange(n) - (n - 1) / 2


@lru_cache(maxsize=2)
def trained(design: Design, target: Ruler) -> tuple[LeDHT, float]:
    """Return the design's model on an axis, and the seconds that it took to train."""
    start = time.perf_counter()
    model = design.train(target)
    return model, time.perf_counter() - start


def _ruler_of(kind: Kind) -> Ruler:
    """Return the axis on which a measurement's transform is taken."""
    unit = POINTS if kind.scale.name is None else kind.scale.unit or ""
    if unit in WAVELENGTHS and not np.array_equal(kind.axis.values, kind.scale.positions):
        unit = "cm-1"
    return Ruler.of(kind.axis.values, unit)


def model_for(design: Design, kind: Kind) -> LeDHT:
    """Return the design's model for a user's measurement, with its widths and centres carried."""
    target = _ruler_of(kind)
    centre = design.ruler.recipe_on(target, design.recipe).centre
    if centre and design.ruler.shares_scale(target):
        elsewhere = design.ruler.low, design.ruler.high
        low, high = sorted(design.ruler.centre_on(target, end) for end in elsewhere)
        if high < target.low or low > target.high:
            raise InputError(
                f"The centres on Tune are for {design.ruler}, and these data have {target}. "
                "On Tune, take the axis from this file, or choose centres from the edges."
            )
    return trained(design, target)[0]


def carried_note(design: Design, kind: Kind) -> str:
    """Say what the design's widths and centres are on a user's measurement."""
    target = _ruler_of(kind)
    recipe = design.ruler.recipe_on(target, design.recipe)
    narrowest, widest = width_bounds(recipe, kind.axis)
    said = "The recipe set on Tune is used"
    if recipe.width or not is_causal(recipe):
        said += f", with widths from {narrowest:.3g} to {widest:.3g} {target.unit_name}"
    if recipe.centre:
        said += f" and centres from {recipe.centre[0]:.5g} to {recipe.centre[1]:.5g}"
    return said + "."


@dataclass(frozen=True)
class Bench:
    """A test set on a user's axis. Its arrays are on the transform's axis, in ascending order."""

    test: TestSet
    ruler: Ruler
    #: Whether any lineshape in use needs an axis of positive frequencies.
    causal: bool

    @cached_property
    def target(self) -> Ruler:
        """The axis on which models are trained."""
        return self.ruler.for_transform(self.causal)

    @cached_property
    def axis(self) -> Axis:
        """The same, for the mathematics."""
        return Axis(self.target.positions)

    @cached_property
    def shown(self) -> Array:
        """The points as the user knows them, which may be wavelengths."""
        if self.ruler.unit in WAVELENGTHS:
            return self.axis.sort(self.ruler.positions)
        return self.axis.x

    @cached_property
    def spectra(self) -> tuple[Array, Array]:
        """The test spectra and their true transforms."""
        if is_causal(self.test.region()) and self.target.low <= 0:
            raise InputError(f"Causal lineshapes need an axis above 0; it has {self.ruler}.")
        narrowest, widest = (self.ruler.width_on(self.target, w) for w in self.test.width)
        return replace(self.test, width=(narrowest, widest)).draw(self.axis.x)

    @cached_property
    def classical(self) -> dict[str, Transform]:
        """The classical transforms, with the window's mirror term if the truth has one."""
        region = self.test.region()
        return classical_methods(self.axis, region.part if is_causal(region) else None)

    @cached_property
    def classical_scores(self) -> Scores:
        """Their errors."""
        return score(self.classical, *self.spectra)

    def errors(self, model: LeDHT) -> Array:
        """Return a model's error on each spectrum."""
        f, truth = self.spectra
        return mse(model._learned()(f), truth)


@lru_cache(maxsize=2)
def bench_for(test: TestSet, ruler: Ruler, causal: bool) -> Bench:
    """Return a bench. A recent one has already drawn and scored its spectra."""
    return Bench(test, ruler, causal)
