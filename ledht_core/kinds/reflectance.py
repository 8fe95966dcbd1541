"""n and k from the reflectance of one surface."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.anchors import Anchor, Anchors, point_anchors
from ..base.axis import Axis
from ..base.findings import Flag
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.validation import (
    Array,
    InputError,
    check_bounds,
    check_choice,
    check_number,
    finite_rows,
)
from ..matrix.recipe import Recipe
from ..methods.reflectance.anchoring import part_means
from ..methods.reflectance.ends import level_of
from ..methods.reflectance.phase import ENDS, Phase
from ..methods.reflectance.retrieval import Surface
from ..methods.sample.forms import PER_CENT_ABOVE
from . import modelled
from .kind import Block, Computed
from .modelled import angle_option, angle_std_option, polarisation_option, scale_std_option
from .optical import Optical
from .options import option

_NO_METHOD = "Reflectance takes no method, recipe or model. Choose its ends instead."
_FEWEST_POINTS = 8
_STEEPEST_FALLOFF = 8
#: Noise and a poor reference may carry R this share beyond 0 and 1.
_SLACK = 0.05
#: A surface with an n above 1.15 reflects more than this.
_DIMMEST = 0.005


@dataclass(eq=False, kw_only=True)
class FromReflectance(Optical):
    """n and k from the reflectance of one smooth surface in air."""

    name = "reflectance"
    title = "n and k from reflectance"
    given = "reflectance"
    quantity = "reflectance"
    refuses = ("k", "n", "permittivity", "real-permittivity", "absorbance", "atr", "mixed")
    classical = {}  # noqa: RUF012 (a class variable of Kind)
    textbook = {"Constant ends": {"ends": "constant"}}  # noqa: RUF012

    angle: float | None = angle_option()
    polarisation: str = polarisation_option()
    ends: str = option(
        "choice",
        "Ends",
        "What R does beyond the window. hagen-rubens is a metal's rise to 1 at zero frequency.",
        choices=tuple(ENDS),
        default="learned",
    )
    falloff: float | None = option(
        "number",
        "Falloff",
        "With constant or hagen-rubens ends, R falls as frequency to minus this power above the "
        "window. It is 4 for free electrons.",
    )
    transparent: tuple[float, float] | None = option(
        "range", "Transparent range", "A part of the window in which nothing absorbs."
    )
    anchors: Mapping[float, Anchor] | None = option(
        "anchors", "Anchors", "Known values of n, inside the window.", flag="anchor"
    )
    angle_std: float | None = angle_std_option()
    scale_std: float | None = scale_std_option()

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("ends", self.ends, ENDS)
        if self.falloff is not None:
            check_number("falloff", self.falloff, 0, _STEEPEST_FALLOFF)
            if self.ends == "learned":
                raise InputError('A falloff needs ends of "constant" or "hagen-rubens".')
        if self.axis.n < _FEWEST_POINTS:
            raise InputError(
                f"Reflectance needs {_FEWEST_POINTS} points or more; got {self.axis.n}."
            )
        self._full = 100 if self.value_unit == "%" else 1
        self._surface = Surface(
            modelled.beam_for(self, self.angle or 0, self.polarisation),
            part_means(self._transparent_points()),
            self._known_n(),
            modelled.number("angle_std", self.angle_std, modelled.ANGLE_STD, 20),
            modelled.number("scale_std", self.scale_std, modelled.REFLECTANCE_STD, 1),
        )

    def _transparent_points(self) -> Array:
        """Return a mask of the transparent range, on the sorted axis."""
        if self.transparent is None:
            return np.zeros(self.axis.n, bool)
        low, high = check_bounds("transparent", self.transparent)
        at = self.axis.sort(self.scale.positions)
        points = (at >= low) & (at <= high)
        if not points.any():
            raise InputError(
                f"The transparent range {low:g} to {high:g} holds none of the {Axis(at)}."
            )
        return points

    def _known_n(self) -> Anchors:
        if not self.anchors:
            return Anchors(np.empty((0, self.axis.n)), np.empty(0), np.empty(0))
        own = Axis(self.scale.positions)
        try:
            known = point_anchors(self.anchors, own)
        except InputError as error:
            raise InputError(
                f"{error} Reflectance needs no anchor, and can use one only inside its window."
            ) from None
        check_number("An anchor's n", known.values.min(), 1e-3)
        return known._replace(weights=self.axis.sort(own.unsort(known.weights)))

    def study(self, stack: Stack) -> None:
        """Decide between a fraction and per cent, and refuse what can be neither."""
        rows = finite_rows(stack.sample)
        low, middle, high = np.quantile(rows, [0.05, 0.5, 0.95])
        if high <= 0 or low < -_SLACK * high:
            raise InputError(
                f"A reflectance cannot be negative, and these values go down to {rows.min():.3g}. "
                "They may be a logarithm, a derivative, or have had a baseline subtracted."
            )
        if high > 100 * (1 + _SLACK):
            raise InputError(
                f"A reflectance cannot exceed 100%, and these values reach {rows.max():.4g}. "
                "They may be counts: divide them by those of a reference mirror."
            )
        if self._full == 1 and high > PER_CENT_ABOVE:
            self._full = 100
            self.warn(
                "per-cent",
                f"The reflectance reaches {rows.max():.3g}, so it is taken to be in per cent.",
            )
        if high > self._full * (1 + _SLACK):
            raise InputError(
                f"A reflectance cannot exceed 1, and these values reach {rows.max():.3g}. They may "
                "be log(1/R), or be relative to a reference that reflects less than the sample."
            )
        # Near Brewster's angle, the p wave of any clear sample is that dim.
        if middle < _DIMMEST * self._full and not (self.angle and self.polarisation == "p"):
            self.warn(
                "too-dim",
                "The reflectance is mostly below 0.5%, which few surfaces give. The values may be "
                "an absorbance, have lost their baseline, or be a fraction marked as per cent.",
            )

    def signal(self, rows: Array) -> Array:
        """Return ½ ln R on the sorted axis."""
        return level_of(self.axis.sort(rows) / self._full)

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform from ln |r| to the phase of r."""
        if method is not None:
            raise InputError(_NO_METHOD)
        return self._phase

    @cached_property
    def _phase(self) -> Phase:
        return Phase(self.axis, self.axis.x * self.in_wavenumbers, self.ends, self.falloff or 0)

    def check(self, transform: Transform, rows: Array) -> list[Flag]:
        """Return nothing: `solve` flags the spectra that do not suit it."""
        return []

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return n and k, and their standard deviations."""
        return modelled.n_and_k(std)

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Find the phase, and solve Fresnel's equation for n and k."""
        if transform is not self._phase:
            raise InputError(_NO_METHOD)
        rows = self.axis.sort(np.asarray(block.rows, float)) / self._full
        possible = (rows > 0) & (rows < 1)
        good = np.isfinite(rows).all(axis=1) & (possible.mean(axis=1) > 1 / 2)
        bars = modelled.wants_bars(block, transform)
        return modelled.computed(
            block, good, lambda: self._surface.solve(rows[good], self._phase, bars)
        )

    def predict(self, index: Array, thickness: Array | None = None) -> Array:
        """Return R, as a fraction or in per cent."""
        return self._full * self._surface.beam.on_surface(index)
