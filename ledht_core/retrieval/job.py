"""A job turns measured spectra into a result, through whichever transform it is given.

The library's functions, the command line and the dashboard all run these.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from ..base.axis import Axis
from ..base.classical import BASELINES
from ..base.threads import in_blocks
from ..base.validation import (
    Array,
    InputError,
    as_spectra,
    check_choice,
    finite_rows,
)
from ..library.estimator import LeDHT
from ..model.anchors import Anchors, point_anchors
from ..model.auto import Choice, choose
from ..model.recipe import Recipe

#: A fitted model, or the name of a classical method.
Method: TypeAlias = LeDHT | str


class Result(NamedTuple):
    """A job's outputs, the main one first, and how many bad counts it repaired."""

    outputs: dict[str, Array]
    repaired: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """The Hilbert transform itself, and the base of the other jobs."""

    positions: Array
    anchors: Mapping[float, Any] = field(default_factory=dict)
    dtype: Any = np.float64

    preset: ClassVar[str] = "default"
    classical: ClassVar[tuple[str, ...]] = tuple(BASELINES)

    @cached_property
    def axis(self) -> Axis:
        """The axis on which the transform is taken."""
        return Axis(self.positions)

    def names(self, return_std: bool) -> tuple[str, ...]:
        """Return the names of the outputs."""
        return ("transform", "std")[: 1 + return_std]

    def window(self, keep: Array) -> Self:
        """Return the same job on some of the points."""
        return replace(self, positions=self.positions[keep])

    def signal(self, rows: Array) -> Array:
        """Return what the transform is applied to, on the sorted axis."""
        return self.axis.sort(rows)

    def _compute(self, rows: Array, method: Method, return_std: bool) -> Result:
        """Return the outputs on the sorted axis."""
        results = self._transform(method, self.signal(rows), self._known(rows), return_std)
        return Result(dict(zip(self.names(return_std), results, strict=True)))

    def _known(self, rows: Array) -> Anchors | None:
        return point_anchors(self.anchors, self.axis, (len(rows),)) if self.anchors else None

    def _transform(
        self, method: Method, f: Array, known: Anchors | None, return_std: bool
    ) -> tuple[Array, ...]:
        if isinstance(method, LeDHT):
            return method._learned().on(self.axis).apply(f, known, return_std)[: 1 + return_std]  # type: ignore[return-value]
        if return_std:
            raise InputError(f"Error bars come from a learned matrix; {method} has none.")
        good = np.isfinite(f).all(axis=1, keepdims=True)
        g = self._classical(method, np.where(good, f, 0.0))
        if known is not None:
            # The subtractive Kramers–Kronig relation: a polynomial through the anchors.
            u = 2 * (self.axis.x - self.axis.x[0]) / self.axis.span - 1
            powers = np.polynomial.chebyshev.chebvander(u, len(known.weights) - 1).T
            miss = known.values - g @ known.weights.T
            g = g + miss @ np.linalg.pinv(powers @ known.weights.T) @ powers
        return (np.where(good, g, np.nan),)

    def _classical(self, name: str, f: Array) -> Array:
        return BASELINES[name](f)

    def method(self, wanted: Method | Recipe | None, spectra: Any = None) -> Method:
        """Resolve a model, a recipe, "auto" or a method's name to something ready to run."""
        if isinstance(wanted, LeDHT):
            return wanted
        if wanted is None or isinstance(wanted, Recipe):
            return LeDHT(wanted or self.preset, self.axis.values).fit()
        names = {name.lower(): name for name in ("LeDHT", "auto", *self.classical)}
        name = names[check_choice("method", str(wanted).lower(), names)]
        if name == "auto":
            signal = self.signal(as_spectra(finite_rows(spectra[:1000]), self.axis.n))
            recipe, reasons, _ = self._choose(finite_rows(signal))
            model = LeDHT(recipe, self.axis.values).fit()
            model.reasons_ = reasons
            return model
        return self.method(None) if name == "LeDHT" else name

    def _choose(self, signal: Array) -> Choice:
        return choose(signal, self.axis)

    def check(self, model: LeDHT, spectra: Any) -> list[str]:
        """Return warnings if the model does not suit the spectra."""
        return model._learned().check(finite_rows(self.signal(finite_rows(spectra[:1000]))))

    def run(self, values: Array, method: Method, return_std: bool = False) -> Result:
        """Process checked spectra of any shape. Bad ones quietly become NaN."""
        rows = values.reshape(-1, self.axis.n)
        outputs = {name: np.empty(rows.shape, self.dtype) for name in self.names(return_std)}

        def block(some: slice) -> int:
            part = self._compute(rows[some], method, return_std)
            for name, output in outputs.items():
                output[some] = self.axis.unsort(part.outputs[name])
            return part.repaired

        repaired = sum(in_blocks(block, len(rows), max(1, 2**19 // self.axis.n)))
        return Result({name: a.reshape(values.shape) for name, a in outputs.items()}, repaired)


def describe_repairs(count: int, where: str = "the sample") -> str:
    """Say that counts were repaired."""
    return (
        f"{count:,} count(s) in {where} were zero or negative after dark subtraction, and were "
        "replaced from their neighbours."
    )
