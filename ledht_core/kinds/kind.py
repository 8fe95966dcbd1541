"""What every kind of measurement declares, and the steps that it fills in for the pipeline."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.classical import BASELINES
from ..base.findings import Finding, Flag
from ..base.spectra import Output, Scale
from ..base.stack import Stack
from ..base.transform import Beyond, Classical, Transform
from ..base.validation import Array, check_choice, finite_rows
from ..matrix.learned import learn
from ..matrix.recipe import PRESETS, Recipe
from ..methods.screen.expectations import EXPECTED, Expected
from ..methods.screen.labels import Label
from ..methods.screen.screen import Screen
from .options import Option, option


class Block(NamedTuple):
    """Some consecutive spectra, cut to the window but in the caller's order, and what is wanted."""

    rows: Array
    #: Their place among all the spectra.
    place: slice
    #: The names of the arrays to compute.
    wanted: Collection[str]
    dtype: Any = np.float64


class Computed(NamedTuple):
    """A block's arrays by name, on the sorted axis."""

    arrays: Mapping[str, Array | None]
    #: What was found in single spectra.
    flags: Sequence[Flag] = ()


@dataclass(eq=False, kw_only=True)
class Kind:
    """One kind of measurement on one axis. A subclass's `option` fields are its options."""

    #: As `--kind` and `quantity=` spell it, and as a menu shows it.
    name: ClassVar[str]
    title: ClassVar[str]
    #: The `ledht` command that runs it, and the name in the library that does.
    command: ClassVar[str] = "transform"
    function: ClassVar[str] = "LeDHT"
    #: What it is given: in words, and as a file would state it (None takes anything).
    given: ClassVar[str] = "Input"
    quantity: ClassVar[str | None] = None
    #: Stated quantities that are refused. Any other that it does not accept gets a warning.
    refuses: ClassVar[tuple[str, ...]] = ()
    #: Stated quantities that are forms of its own, as ATR is saved as absorbance.
    accepts: ClassVar[tuple[str, ...]] = ()
    #: The classical transforms that can stand in, and the names of transforms of its own.
    classical: ClassVar[Mapping[str, Any]] = BASELINES
    own_methods: ClassVar[tuple[str, ...]] = ()
    #: If none can: the options that give each textbook method, to compare a result with.
    textbook: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    #: Whether no window fixes the result's constant, so that comparisons should forgive it.
    floating: ClassVar[bool] = False
    #: The array that the window study follows, if it is not the first output.
    studied: ClassVar[Output | None] = None

    scale: Scale
    value_unit: str | None = None
    keep_spikes: bool = option(
        "flag",
        "Keep spikes",
        "Name spikes, dead points and wild ends, but leave them in: for lines one point wide.",
        advanced=True,
    )
    #: What the user should be told of the whole request. The pipeline passes it on.
    findings: list[Finding] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        """Say that the whole result may be wrong."""
        self.findings.append(Finding(code, message))

    def note(self, code: str, message: str) -> None:
        """Say what was assumed of all the spectra."""
        self.findings.append(Finding(code, message, "note"))

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Return the options, by name."""
        return {f.name: f.metadata["option"] for f in fields(cls) if "option" in f.metadata}

    @classmethod
    def convert(cls, scale: Scale, options: Mapping[str, Any]) -> Scale:
        """Return the result's axis for a file's. A window is in the result's unit."""
        return scale

    @cached_property
    def axis(self) -> Axis:
        """The axis on which the transform is taken."""
        return Axis(self.scale.positions)

    def positions(self, x: Array) -> Array:
        """Return values on `axis` as positions on the result's axis."""
        return x

    def screen(self) -> Screen:
        """Return the screen that suits what it is given."""
        expected = EXPECTED.get(self.quantity or self.name, Expected())
        positions = self.axis.sort(self.scale.positions)
        return Screen(self.axis, positions, expected, self.keep_spikes, self.label())

    def label(self) -> Label | None:
        """Return the test that a material could give such values, if there is one."""
        return None

    def study(self, stack: Stack) -> None:
        """Learn what the whole stack has to tell, before any of it is processed."""

    def signal(self, rows: Array) -> Array:
        """Return what the transform is applied to, on the sorted axis."""
        return self.axis.sort(rows)

    def finite_signal(self, rows: Array) -> Array:
        """Return the signal of those rows for which it is finite, which may be none."""
        with np.errstate(all="ignore"):
            f = self.signal(rows)
        return f[np.isfinite(f).all(axis=1)]

    def examples(self, stack: Stack) -> Array:
        """Return the signal of a sample of the spectra, less any that are not finite."""
        with np.errstate(all="ignore"):
            return finite_rows(self.signal(stack.sample))

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names. None is the kind's default."""
        if method is None:
            return learn(Recipe(), self.axis)
        if isinstance(method, Recipe):
            return learn(method, self.axis)
        if method == "auto":
            from ..matrix.auto.choice import choose  # noqa: PLC0415 (slow to import)

            return choose(self.examples(stack), self.axis).learn(self.axis)
        if method in PRESETS:
            return learn(Recipe.preset(method), self.axis)
        classical = {name.lower(): name for name in self.classical}
        check_choice("method", method, ["ledht", "auto", *self.own_methods, *PRESETS, *classical])
        return Classical(classical[method], self.classical[classical[method]], self.axis)

    def check(self, transform: Transform, rows: Array) -> list[Flag]:
        """Flag those of the spectra, which all gave a result, that do not suit the transform."""
        return transform.check(self.signal(rows)) if transform.checks_fit and len(rows) else []

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return what a file of the result holds, the main output first.

        With `std`, the output named "std" is the main one's standard deviation.
        """
        raise NotImplementedError

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Return at least the wanted arrays. A spectrum that gives no result is NaN in all."""
        raise NotImplementedError

    def beyond(self, rows: Array, transform: Transform) -> Beyond | None:
        """Return the signal that the transform assumed outside the window, if it says."""
        with np.errstate(all="ignore"):
            found = transform.beyond(self.signal(rows))
        return found and found._replace(axis=self.positions(found.axis))
