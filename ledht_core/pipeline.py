"""The one road from spectra to a result. The library, the command and the dashboard all take it.

spectra → crop to the window → screen each spectrum → the kind prepares the signal → transform →
the kind finishes → check the result against the measurement → a result with its findings.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .base.axis import Axis
from .base.findings import Finding, messages
from .base.selection import Selection, align, points_within
from .base.spectra import QUANTITIES, Numbered, Output, Scale, Spectra
from .base.stack import Stack
from .base.tally import NAMED, Placed, Report, Tally, place
from .base.threads import in_blocks
from .base.transform import Transform
from .base.units import UNITS
from .base.validation import Array, InputError, check_choice, fault
from .kinds import KINDS, kind_for
from .kinds.kind import Block, Kind
from .matrix.recipe import Recipe
from .methods.screen.companions import screen_companions, shared_gaps
from .methods.screen.screen import Screen

#: How many numbers are worked on at a time, which keeps each step's arrays near the cache.
WORKING_VALUES = 2**19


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


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that has been decided about a request. It holds none of the spectra."""

    kind: Kind
    transform: Transform
    select: Selection
    screen: Screen
    outputs: tuple[Output, ...]
    wanted: tuple[str, ...]
    dtype: Any
    #: What is known before any spectrum is processed.
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> list[str]:
        """The messages of the findings that are more than notes."""
        return messages(self.findings, "repair", "warning")

    @property
    def notes(self) -> list[str]:
        """The messages of the notes."""
        return messages(self.findings, "note")

    def screened(self, rows: Array) -> Array:
        """Return spectra as the kind gets them: cropped, repaired and resampled."""
        return _screened(self.select, self.screen, rows)

    def apply(self, rows: Array, start: int = 0) -> tuple[dict[str, Array], Report]:
        """Process the spectra that begin at row `start`. Bad ones become NaN, and are reported."""
        axis = self.kind.axis
        arrays = {name: np.empty((len(rows), axis.n), self.dtype) for name in self.wanted}

        def work(some: slice) -> list[Placed]:
            found, flags = self._process(rows[some], start + some.start)
            for name, array in arrays.items():
                array[some] = axis.unsort(np.asarray(found[name]))
            return flags

        # Blocks of one size keep the threads equally busy.
        blocks = max(1, round(len(rows) * axis.n / WORKING_VALUES))
        flags = in_blocks(work, len(rows), max(1, math.ceil(len(rows) / blocks)))
        lost = np.flatnonzero(np.isnan(arrays[self.wanted[0]][:, 0]))
        causes = [fault(rows[index]) for index in lost[:NAMED]]
        return arrays, Report([flag for some in flags for flag in some], start + lost, causes)

    def _process(self, rows: Array, start: int) -> tuple[Mapping[str, Any], list[Placed]]:
        """Take one block along the road, and return its arrays on the sorted axis."""
        kind, numbers = self.kind, start + np.arange(len(rows))
        positions = kind.axis.sort(kind.scale.positions)

        rows, faults = self.screen(self.select.crop(rows))
        rows = self.select.resample(rows)
        block = Block(rows, slice(start, start + len(rows)), self.wanted, self.dtype)
        done = kind.compute(block, self.transform)
        good = ~np.isnan(np.asarray(done.arrays[self.wanted[0]])[:, 0])
        doubts = kind.check(self.transform, rows if good.all() else rows[good])

        return done.arrays, [
            *place(faults, numbers, self.screen.positions),
            *place(done.flags, numbers, positions),
            *place(doubts, numbers[good], positions),
        ]


class Result(NamedTuple):
    """Arrays of shape (M, N) by name, with all that was found and all that they were made from."""

    arrays: dict[str, Array]
    plan: Plan
    findings: tuple[Finding, ...]
    spectra: Spectra
    request: Request

    @property
    def warnings(self) -> list[str]:
        """The messages of the findings that are more than notes."""
        return messages(self.findings, "repair", "warning")

    @property
    def notes(self) -> list[str]:
        """The messages of the notes."""
        return messages(self.findings, "note")

    def method(self, index: int | None = None) -> dict[str, Any]:
        """Describe the method that really ran, on one spectrum or else on the stack."""
        transform = self.plan.transform
        planned = transform.describe()
        for finding in self.findings:
            stand_in = transform.stand_ins.get(finding.code)
            if stand_in is None:
                continue
            count = len(self.spectra.names if finding.spectra is None else finding.spectra)
            if count == len(self.spectra.names) or (index is not None and finding.concerns(index)):
                return {"name": stand_in, "in_place_of": planned["name"]}
            if index is None:
                return {**planned, "stand_in": {"name": stand_in, "count": count}}
        return planned


def run(spectra: Spectra, request: Request) -> Result:
    """Process spectra that are in memory."""
    made = plan(spectra, request)
    arrays, report = made.apply(spectra.values)
    tally = Tally(spectra)
    tally.add(report)
    return Result(arrays, made, (*made.findings, *tally.findings()), spectra, request)


def plan(spectra: Spectra, request: Request) -> Plan:
    """Decide how to process spectra, which may still be in their file."""
    if request.dtype not in (np.float32, np.float64, float, "float32", "float64"):
        raise InputError(f"dtype must be float32 or float64; got {request.dtype!r}.")
    kind_type, found = _choose_kind(spectra, request.kind)
    options = _options(kind_type, request.options, spectra.settings)
    method = _as_method(request.method)
    fitted = method if isinstance(method, Transform) else None

    # The axis, and the other spectra that go with the sample, such as a reference.
    given = {n: v for n, v in options.items() if kind_type.options()[n].type == "spectra"}
    sources = [source for source in (spectra, *given.values()) if isinstance(source, Spectra)]
    found += [finding for source in sources for finding in source.findings]
    found += _unused_columns(kind_type, spectra, given)
    scale = _scale(sources, fitted)
    if request.unit is not None:
        found += _other_unit(scale.unit, request.unit)
        scale = scale._replace(unit=request.unit)
    companions = {name: align(name, value, scale) for name, value in given.items()}
    scale = kind_type.convert(scale, options)
    select = Selection(points_within(scale.positions, request.window))
    scale = scale._replace(positions=select.crop(scale.positions))
    companions = {name: select.crop(rows) for name, rows in companions.items()}

    def make_kind(scale: Scale, companions: Mapping[str, Array]) -> Kind:
        return kind_type(scale=scale, value_unit=spectra.value_unit, **{**options, **companions})

    # The screen works on the measured points, before any resampling blurs a fault.
    kind = make_kind(scale, companions)
    screen, faults = shared_gaps(kind.screen(), Stack(spectra, select.crop))
    found += faults
    if companions:
        screen, companions, faults = screen_companions(screen, companions)
        found += faults
        kind = make_kind(scale, companions)
    if request.resample:
        target = _target_axis(spectra, kind.axis, fitted)
        select = replace(select, resampling=(kind.axis, target))
        resampled = {name: select.resample(rows) for name, rows in companions.items()}
        kind = make_kind(scale._replace(positions=kind.positions(target.values)), resampled)

    stack = Stack(spectra, lambda rows: _screened(select, screen, rows))
    kind.study(stack)
    if isinstance(method, Transform):
        transform = method.on(kind.axis)
    else:
        transform = kind.transform(method, stack)
        found += [Finding("recipe-chosen", reason, "note") for reason in transform.reasons]
    found += kind.findings
    outputs = kind.outputs(request.std)
    wanted = request.arrays or tuple(output.name for output in outputs)
    dtype = np.dtype(request.dtype)
    return Plan(kind, transform, select, screen, outputs, wanted, dtype, (*dict.fromkeys(found),))


def preview(spectra: Spectra, made: Plan) -> list[Finding]:
    """Return what a plan finds in a sample of the spectra, for callers that need no result."""
    sample = Stack(spectra).sample
    if len(sample) < len(spectra.names):
        spectra = replace(spectra, values=sample, names=Numbered(len(sample)), shape=())
    tally = Tally(spectra)
    tally.add(made.apply(sample)[1])
    return [*made.findings, *tally.findings()]


def _unused_columns(kind: type[Kind], spectra: Spectra, given: Collection[str]) -> list[Finding]:
    """Warn of a spectrum that is headed as a reference or a dark, but was not given as one."""
    found = []
    for name, option in kind.options().items():
        column = None if name in given else option.column_among(spectra.names)
        if column is not None:
            words = (
                f"The spectrum {column!r:.60} is treated as a sample. If it is the {name}, give "
                f"it as that (--{option.flag or name} :NAME)."
            )
            found.append(Finding("unused-column", words))
    return found


def _screened(select: Selection, screen: Screen, rows: Array) -> Array:
    repaired, _ = screen(select.crop(rows))
    return select.resample(repaired)


def _choose_kind(spectra: Spectra, name: str | None) -> tuple[type[Kind], list[Finding]]:
    """Return the kind, and a warning if it is not for what the file says it holds."""
    stated = spectra.quantity
    kind = KINDS[check_choice("kind", name or kind_for(stated), KINDS)]
    if stated is None or kind.quantity in (None, stated) or stated in kind.accepts:
        return kind, []
    says = f"The file says that it holds {QUANTITIES.get(stated, stated)}"
    own = KINDS[kind_for(stated)]
    if stated in kind.refuses:
        raise InputError(
            f"{says} ({spectra.names[0]!r:.40}), which cannot be taken as {kind.given}. "
            + (f'Ask for "{own.name}", or choose' if own.quantity else "Choose")
            + " among its columns, which `ledht info` lists."
        )
    message = f"{says}, and it is taken as {kind.given} as you asked."
    if own.quantity:
        message += f' If the file is right, ask for "{own.name}".'
    return kind, [Finding("other-quantity", message)]


def _other_unit(stated: str | None, asked: str) -> list[Finding]:
    """Return a warning if the user names another unit than the file does."""
    if stated in (None, check_choice("unit", asked, UNITS)):
        return []
    message = (
        f"The file says that its axis is in {UNITS[str(stated)]}, and it is taken to be in "
        f"{UNITS[asked]} as you asked."
    )
    return [Finding("other-unit", message)]


def _options(
    kind: type[Kind], asked: Mapping[str, Any], stated: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the options that were given, with those that the file states in place of the rest."""
    given = {name: v for name, v in asked.items() if v is not None and v is not False}
    for name in given.keys() - kind.options().keys():
        takers = ", ".join(other.name for other in KINDS.values() if name in other.options())
        raise InputError(
            f'{name} does not apply to "{kind.name}".'
            + (f" It is for: {takers}." if takers else " There is no such option.")
        )
    # What a file states of one kind of sample says nothing of another.
    if "sample" in stated and given.get("sample", stated["sample"]) != stated["sample"]:
        return given
    return {name: value for name, value in stated.items() if name in kind.options()} | given


def _as_method(method: Any) -> Transform | Recipe | str | None:
    if hasattr(method, "_learned"):  # A fitted LeDHT, which is built on this module.
        return method._learned()
    if isinstance(method, Transform | Recipe | None):
        return method
    return None if str(method).lower() == "ledht" else str(method).lower()


def _scale(sources: list[Spectra], fitted: Transform | None) -> Scale:
    """Return the first spectra's axis. Without one, a reference's serves, and then a model's."""
    spectra = sources[0]
    n = spectra.values.shape[-1]
    for source in sources:
        if source.positions is not None:
            unit = spectra.unit or source.unit
            return Scale(Axis.of(source.axis, n).values, source.axis_name, unit)
    if fitted and fitted.has_axis:
        return Scale(Axis.of(fitted.axis.values, n).values, "x", spectra.unit)
    return Scale(Axis.of(None, n).values, None, spectra.unit)


def _target_axis(spectra: Spectra, own: Axis, fitted: Transform | None) -> Axis:
    """Return the axis to resample to: the model's, or else an even one."""
    if spectra.positions is None:
        raise InputError("Resampling needs the spectra's own axis.")
    if fitted and not fitted.has_axis:
        raise InputError("This model has no axis to resample to. Train one with an axis.")
    return fitted.axis if fitted else Axis(np.linspace(own.x[0], own.x[-1], own.n))
