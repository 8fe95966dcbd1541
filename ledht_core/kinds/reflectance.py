"""The kind: its options, the checks of what was measured, and its outputs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.anchors import Anchor, Anchors, point_anchors
from ..base.axis import Axis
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
from ..methods.reflectance.ends import level_of
from ..methods.reflectance.phase import Phase, anchored, index_of
from .kind import Block, Computed
from .optical import Optical
from .options import option

ENDS = ("learned", "constant", "hagen-rubens")
_NO_METHOD = "Reflectance takes no method, recipe or model. Choose its ends instead."
_CLIPPED = (
    "The reflectance reaches 0 or 1 at {count:,} points, where n and k mean nothing. If that is "
    "more than noise, check the reference: a real mirror reflects less than 100%."
)
_LOST = (
    "{count:,} spectra are unlike any that the learned ends were trained on, in range or in shape, "
    "so they have constant ends and rough error bars. Check the unit of the axis."
)
_NEGATIVE = (
    "k comes out well below 0 in {count:,} spectra{remedy}. Either the ends do not suit the "
    "sample, or light came from more than one smooth surface (a film, a back face, a powder)."
)
_CONTRADICTED = (
    "The transparent range or the anchors contradict the reflectance in {count:,} spectra. Check "
    "that nothing absorbs in that range, and that the reflectance is on an absolute scale."
)


@dataclass(eq=False, kw_only=True)
class FromReflectance(Optical):
    """n and k from the reflectance of one smooth surface in air, near normal incidence."""

    name = "reflectance"
    title = "n and k from reflectance"
    given = "reflectance"
    quantity = "reflectance"
    refuses = ("k", "n", "permittivity", "real-permittivity", "absorbance", "atr", "mixed")
    classical = {}  # noqa: RUF012 (a class variable of Kind)
    textbook = {"Constant ends": {"ends": "constant"}}  # noqa: RUF012

    ends: str = option(
        "choice",
        "Ends",
        "What R does beyond the window. hagen-rubens is a metal's rise to 1 at zero frequency.",
        choices=ENDS,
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

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("ends", self.ends, ENDS)
        if self.falloff is not None:
            check_number("falloff", self.falloff, 0, 8)
            if self.ends == "learned":
                raise InputError('A falloff needs ends of "constant" or "hagen-rubens".')
        if self.axis.n < 8:
            raise InputError(f"Reflectance needs 8 points or more; got {self.axis.n}.")
        self._full = 100 if self.value_unit == "%" else 1
        self._clear, self._known = self._transparent_parts(), self._known_n()

    def _transparent_parts(self) -> Array:
        """Return weights that average over each of a few parts of the transparent range."""
        if self.transparent is None:
            return np.empty((0, self.axis.n))
        low, high = check_bounds("transparent", self.transparent)
        at = self.axis.sort(self.scale.positions)
        points = np.flatnonzero((at >= low) & (at <= high))
        if not len(points):
            raise InputError(
                f"The transparent range {low:g} to {high:g} holds none of the {Axis(at)}."
            )
        parts = np.array_split(points, min(8, len(points)))
        return np.array([np.bincount(part, minlength=len(at)) / len(part) for part in parts])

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
        if high <= 0 or low < -0.05 * high:
            raise InputError(
                f"A reflectance cannot be negative, and these values go down to {rows.min():.3g}. "
                "They may be a logarithm, a derivative, or have had a baseline subtracted."
            )
        if high > 105:
            raise InputError(
                f"A reflectance cannot exceed 100%, and these values reach {rows.max():.4g}. "
                "They may be counts: divide them by those of a reference mirror."
            )
        if self._full == 1 and high > 1.5:
            self._full = 100
            self.warnings.append(
                f"The reflectance reaches {rows.max():.3g}, so it is taken to be in per cent."
            )
        if high > 1.05 * self._full:
            raise InputError(
                f"A reflectance cannot exceed 1, and these values reach {rows.max():.3g}. They may "
                "be log(1/R), or be relative to a reference that reflects less than the sample."
            )
        if middle < 0.005 * self._full:
            self.warnings.append(
                "The reflectance is mostly below 0.5%, which few surfaces give. The values may be "
                "an absorbance, have lost their baseline, or be a fraction marked as per cent."
            )

    def signal(self, rows: Array) -> Array:
        """Return ln |r| on the sorted axis."""
        return level_of(self.axis.sort(rows) / self._full)

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform from ln |r| to the phase of r."""
        if method is not None:
            raise InputError(_NO_METHOD)
        return Phase(self.axis, self.axis.x * self.in_wavenumbers, self.ends, self.falloff or 0)

    def check(self, transform: Transform, rows: Array) -> list[str]:
        """Return nothing: `compute` counts the unsuitable spectra among them all."""
        return []

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return n and k, and their standard deviations."""
        found = Output("n", "n"), Output("k", "k")
        return (*found, Output("std", "n std"), Output("k_std", "k std")) if std else found

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Find the phase, and solve Fresnel's equation for n and k."""
        if not isinstance(transform, Phase):
            raise InputError(_NO_METHOD)
        rows = np.asarray(block.rows, float)
        beyond = (rows <= 0) | (rows >= self._full)
        good = np.isfinite(rows).all(axis=1) & (beyond.mean(axis=1) < 0.5)
        found, lost = transform.estimate(self.signal(np.where(good[:, None], rows, 0.1)))
        contradicted = np.zeros_like(good)
        if self.transparent is not None or self.anchors:
            found, contradicted = anchored(found, self._clear, self._known)
        learned, log = self.ends == "learned", found.log
        negative = (log.imag < -0.05 - 3 * found.noise).mean(axis=1) > 0.05

        def solve(log: Array) -> Array:
            # k cannot be negative. The textbook ends show it when it is, as a sign of their error.
            return index_of(log.real + 1j * log.imag.clip(0, np.pi) if learned else log)

        index = solve(log)
        arrays = {"n": index.real, "k": index.imag}
        if not set(block.wanted) <= arrays.keys():
            # n and k are far from linear in ln r, so the worse side of ±2σ sets each error bar.
            spread = 2 * found.spread()
            moves = [
                np.array([index_of(log + sign * step) - index_of(log) for sign in (1, -1)])
                for step in (spread.real, 1j * spread.imag)
            ]
            for name, part in (("n_std", np.real), ("k_std", np.imag)):
                arrays[name] = np.hypot(*(abs(part(move)).max(axis=0) for move in moves)) / 2
            arrays["std"] = arrays["n_std"]
        remedy = ", and is set to 0" * learned
        counts = {
            _CLIPPED: beyond.sum(axis=1),
            _LOST: lost & learned,
            _NEGATIVE.replace("{remedy}", remedy): negative,
            _CONTRADICTED: contradicted,
        }
        return Computed(
            {name: np.where(good[:, None], array, np.nan) for name, array in arrays.items()},
            {text: int(count[good].sum()) for text, count in counts.items()},
        )
