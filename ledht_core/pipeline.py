"""The one road from spectra to a result. The library, the command and the dashboard all take it.

spectra → crop to the window → the kind prepares the signal → choose and check the transform →
apply it with anchors → the kind finishes → a result.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .base.axis import Axis
from .base.findings import Finding
from .base.spectra import QUANTITIES, Numbered, Output, Scale, Spectra
from .base.stack import Stack
from .base.threads import in_blocks
from .base.transform import Transform
from .base.units import UNITS
from .base.validation import (
    Array,
    InputError,
    as_spectra,
    check_bounds,
    check_choice,
    fault,
    spread,
)
from .kinds import KINDS, kind_for
from .kinds.kind import Block, Computed, Kind
from .matrix.recipe import Recipe

#: The check of fit looks at no more spectra than this, so that it is cheap on any stack.
CHECKED = 128


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a user wants done with some spectra."""

    #: A name in `KINDS`. Left out, it follows from what the file says it holds.
    kind: str | None = None
    #: Values for the options that the kind declares. None stands for one that is not given.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: A fitted `LeDHT`, a `Transform`, a `Recipe`, a name, or None for the kind's default.
    method: Any = None
    unit: str | None = None
    #: In the unit of the result's axis.
    window: tuple[float, float] | None = None
    #: Whether to interpolate to the model's axis, or else to an even one.
    resample: bool = False
    std: bool = False
    #: Names of the arrays to compute, in place of the outputs that the kind would save.
    arrays: tuple[str, ...] = ()
    dtype: Any = np.float64


@dataclass(frozen=True)
class Selection:
    """Cuts spectra to a window, and may then interpolate them from one axis to another."""

    points: slice | Array
    resampling: tuple[Axis, Axis] | None = None

    def __call__(self, rows: Array) -> Array:
        rows = rows[..., self.points]
        return self.resampling[0].resample(rows, self.resampling[1]) if self.resampling else rows


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that has been decided about a request. It holds none of the spectra."""

    kind: Kind
    transform: Transform
    select: Selection
    outputs: tuple[Output, ...]
    wanted: tuple[str, ...]
    dtype: Any
    warnings: list[str]
    notes: list[str]

    def check(self, rows: Array) -> list[str]:
        """Return warnings if spectra that are already cut to the window do not suit the plan."""
        return self.kind.check(self.transform, np.asarray(rows[spread(len(rows), CHECKED)], float))

    def apply(self, rows: Array, start: int = 0) -> tuple[dict[str, Array], Counter[str]]:
        """Process the spectra that begin at row `start`. Bad ones quietly become NaN."""
        axis = self.kind.axis
        arrays = {name: np.empty((len(rows), axis.n), self.dtype) for name in self.wanted}

        def work(some: slice) -> Counter[str]:
            place = slice(start + some.start, start + min(some.stop, len(rows)))
            block = Block(self.select(rows[some]), place, self.wanted, self.dtype)
            done: Computed = self.kind.compute(block, self.transform)
            for name, array in arrays.items():
                array[some] = axis.unsort(np.asarray(done.arrays[name]))
            return Counter(done.tallies)

        return arrays, sum(in_blocks(work, len(rows), max(1, 2**19 // axis.n)), Counter())


class Result(NamedTuple):
    """Arrays of shape (M, N) by name, with the plan that made them and every warning."""

    arrays: dict[str, Array]
    plan: Plan
    warnings: list[str]
    findings: tuple[Finding, ...] = ()


def run(spectra: Spectra, request: Request) -> Result:
    """Process spectra that are in memory."""
    made, tally = plan(spectra, request), Tally(spectra)
    arrays, counts = made.apply(spectra.values)
    tally.add(0, spectra.values, arrays, counts)
    return Result(arrays, made, [*made.warnings, *tally.warnings()])


def plan(spectra: Spectra, request: Request, *, check: bool = True) -> Plan:
    """Decide how to process spectra, which may still be in their file, and `check` the fit."""
    kind_type, said = _choose_kind(spectra, request.kind)
    options = _given_options(kind_type, request.options)
    method = _as_method(request.method)
    fitted = method if isinstance(method, Transform) else None
    if request.dtype not in (np.float32, np.float64, float, "float32", "float64"):
        raise InputError(f"dtype must be float32 or float64; got {request.dtype!r}.")

    companions = {n: v for n, v in options.items() if kind_type.options()[n].type == "spectra"}
    scale = _scale(spectra, list(companions.values()), fitted)
    if request.unit is not None:
        if scale.unit not in (None, check_choice("unit", request.unit, UNITS)):
            said.append(
                f"The file says that its axis is in {UNITS[scale.unit]}, and it is taken to be in "
                f"{UNITS[request.unit]} as you asked."
            )
        scale = scale._replace(unit=request.unit)
    companions = {name: _align(name, value, scale) for name, value in companions.items()}
    scale = kind_type.convert(scale, options)

    def make_kind(scale: Scale, select: Selection) -> Kind:
        cut: dict[str, Any] = {name: select(rows) for name, rows in companions.items()}
        return kind_type(scale=scale, value_unit=spectra.value_unit, **options | cut)

    select = Selection(_window(scale, request.window))
    kind = make_kind(scale._replace(positions=select(scale.positions)), select)
    if request.resample:
        if spectra.positions is None:
            raise InputError("Resampling needs the spectra's own axis.")
        if fitted and not fitted.has_axis:
            raise InputError("This model has no axis to resample to. Train one with an axis.")
        x = kind.axis.x
        target = fitted.axis if fitted else Axis(np.linspace(x[0], x[-1], len(x)))
        select = Selection(select.points, (kind.axis, target))
        kind = make_kind(scale._replace(positions=kind.positions(target.values)), select)

    stack = Stack(spectra, select)
    kind.study(stack)
    transform = (
        method.on(kind.axis) if isinstance(method, Transform) else kind.transform(method, stack)
    )
    outputs = kind.outputs(request.std)
    made = Plan(
        kind,
        transform,
        select,
        outputs,
        request.arrays or tuple(output.name for output in outputs),
        np.dtype(request.dtype),
        [*said, *kind.warnings, *(f.message for f in kind.findings if f.level == "warning")],
        [
            *kind.notes,
            *(f.message for f in kind.findings if f.level == "note"),
            *(() if fitted else transform.reasons),
        ],
    )
    if check:
        made.warnings.extend(made.check(stack.sample))
    return made


def _choose_kind(spectra: Spectra, name: str | None) -> tuple[type[Kind], list[str]]:
    """Return the kind, and a warning if it is not for what the file says it holds."""
    stated = spectra.quantity
    kind = KINDS[check_choice("kind", name or kind_for(stated), KINDS)]
    if stated is None or kind.quantity in (None, stated):
        return kind, []
    says = f"The file says that it holds {QUANTITIES.get(stated, stated)}"
    if stated in kind.refuses:
        own = KINDS[kind_for(stated)]
        raise InputError(
            f"{says} ({spectra.names[0]!r:.40}), which cannot be taken as {kind.given}. "
            + (f'Ask for "{own.name}", or choose' if own.quantity else "Choose")
            + " among its columns, which `ledht info` lists."
        )
    return kind, [f"{says}, and it is taken as {kind.given} as you asked."]


def _given_options(kind: type[Kind], options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: v for name, v in options.items() if v is not None and v is not False}
    for name in given.keys() - kind.options().keys():
        takers = ", ".join(other.name for other in KINDS.values() if name in other.options())
        raise InputError(
            f'{name} does not apply to "{kind.name}".'
            + (f" It is for: {takers}." if takers else " There is no such option.")
        )
    return given


def _as_method(method: Any) -> Transform | Recipe | str | None:
    if hasattr(method, "_learned"):  # A fitted LeDHT, which is built on this module.
        return method._learned()
    if isinstance(method, Transform | Recipe | None):
        return method
    return None if str(method).lower() == "ledht" else str(method).lower()


def _scale(spectra: Spectra, companions: list[Any], fitted: Transform | None) -> Scale:
    """Return the spectra's axis. Without one, a reference's serves, and then a model's."""
    n = spectra.values.shape[-1]
    for source in (spectra, *companions):
        if isinstance(source, Spectra) and source.positions is not None:
            unit = spectra.unit or source.unit
            return Scale(Axis.of(source.axis, n).values, source.axis_name, unit)
    if fitted and fitted.has_axis:
        return Scale(Axis.of(fitted.axis.values, n).values, "x", spectra.unit)
    return Scale(Axis.of(None, n).values, None, spectra.unit)


def _align(name: str, given: Any, scale: Scale) -> Array:
    """Return spectra that go with the sample, as rows in the order of its points."""
    axis = Axis(scale.positions)
    if isinstance(given, Spectra):
        if given.positions is not None:
            if not (own := Axis(given.axis)).matches(axis):
                raise InputError(
                    f"The {name} spectrum's axis ({own}) is not the sample's ({axis})."
                )
            return axis.unsort(own.sort(given.values))
        given = given.values
    rows = as_spectra(np.broadcast_to(given, axis.n) if np.ndim(given) == 0 else given)
    if rows.shape[-1] != axis.n:
        raise InputError(f"The {name} has {rows.shape[-1]} points, but the sample has {axis.n}.")
    return rows.reshape(-1, axis.n)


def _window(scale: Scale, window: tuple[float, float] | None) -> slice | Array:
    if window is None:
        return slice(None)
    low, high = check_bounds("window", window)
    points = np.flatnonzero((scale.positions >= low) & (scale.positions <= high))
    if len(points) < min(8, len(scale.positions)):
        raise InputError(
            f"The window {low:g} to {high:g} holds {len(points)} of the "
            f"{Axis(scale.positions)}, and needs 8."
        )
    return slice(points[0], points[-1] + 1) if np.ptp(points) < len(points) else points


class Tally:
    """Counts what was repaired or lost, block by block. It names only the first few spectra."""

    def __init__(self, spectra: Spectra) -> None:
        self._names, self._shape = spectra.names, spectra.shape
        self._counts: Counter[str] = Counter()
        self._lost, self._examples = 0, list[str]()

    def add(self, start: int, rows: Array, arrays: Mapping[str, Array], counts: Any) -> None:
        """Count the block that begins at row `start`."""
        self._counts.update(counts)
        lost = np.flatnonzero(np.isnan(next(iter(arrays.values()))[:, 0]))
        self._lost += len(lost)
        for k in lost[: 5 - len(self._examples)].tolist():
            self._examples.append(f"{self._name(start + k)} has {fault(rows[k])}")

    def _name(self, index: int) -> str:
        if len(self._shape) > 1:
            return f"pixel {list(map(int, np.unravel_index(index, self._shape)))}"
        if not isinstance(self._names, Numbered):
            return f"spectrum {self._names[index]!r:.60}"
        return f"spectrum {index}" if len(self._names) > 1 else "the spectrum"

    def warnings(self) -> list[str]:
        """Return the warnings. If no spectrum gave a result, that is an error."""
        said = [text.format(count=count) for text, count in self._counts.items() if count]
        more = self._lost - len(self._examples)
        listed = "; ".join(self._examples) + (f"; and {more:,} more" if more else "")
        if self._lost == len(self._names):
            gaps = " A window can leave out missing points at the ends." * ("NaN" in listed)
            raise InputError(f"Cannot use the data: {listed} (counting from 0).{gaps}")
        lost = f"{self._lost:,} of {len(self._names):,} spectra gave no result: {listed}"
        return said + [f"{lost} (counting from 0). They are NaN."] * bool(self._lost)
