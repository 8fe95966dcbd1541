"""`ledht transform` and `ledht cars`."""

import shlex
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base.atomic import replacing
from ..base.findings import Finding
from ..base.spectra import QUANTITIES, Spectra
from ..base.stack import row_slices
from ..base.tally import Tally
from ..base.validation import Array, InputError
from ..files.hdf5_out import Writer
from ..files.writing import Opener, is_table, result_paths, results_writer
from ..kinds import KINDS, kind_for
from ..library.command import Command
from ..library.provenance import provenance, to_json
from ..matrix.saving import read_model
from ..pipeline import Plan, Result, plan
from .cluster import on_cluster
from .inputs import find_recipe, open_input, protect_inputs, request_from
from .messages import say


def process(arguments: Namespace) -> None:
    """Take the input through the pipeline to the output, a block at a time."""
    protect_inputs(arguments, [arguments.output])
    request = request_from(
        arguments,
        method=_method(arguments),
        resample=arguments.resample,
        std=arguments.std,
        dtype=np.float32 if arguments.float32 else np.float64,
    )
    with ExitStack() as stack:
        each = stack.enter_context(open_input(arguments, several=is_table(arguments.output)))
        plans = [plan(spectra, request) for spectra in each]
        written = result_paths(arguments.output, plans[0].outputs)
        protect_inputs(arguments, written)
        if arguments.provenance:
            _protect_from_provenance(arguments, written)
            unfinished = stack.enter_context(replacing(arguments.provenance))
        opener = stack.enter_context(results_writer(arguments.output))
        _suggest_kind(arguments, each[0])
        show(finding for made in plans for finding in made.findings)
        records = [
            _write(Result({}, made, made.findings, spectra, request), opener, arguments)
            for spectra, made in zip(each, plans, strict=True)
        ]
        if arguments.provenance:
            first, *others = (record() for record in records)
            whole = {**first, "other_axes": others} if others else first
            unfinished.write_text(to_json(whole), "utf-8")


def _protect_from_provenance(arguments: Namespace, written: list[Path]) -> None:
    protect_inputs(arguments, [arguments.provenance])
    if arguments.provenance.resolve() in [path.resolve() for path in written]:
        raise InputError("--provenance needs a file of its own, not the result's.")


def _suggest_kind(arguments: Namespace, spectra: Spectra) -> None:
    """Say if the plain transform is taken of a file that has a kind of its own."""
    suited = KINDS[kind_for(spectra.quantity)]
    if suited.quantity and not getattr(arguments, "kind", True):
        say(
            f"note: The file holds {QUANTITIES[suited.quantity]}, and this is its plain "
            f"Hilbert transform. For {suited.title}, add --kind {suited.name}."
        )


def _write(planned: Result, opener: Opener, arguments: Namespace) -> Callable[[], dict[str, Any]]:
    """Compute and write a result that has no arrays yet. Return a function for its provenance."""
    spectra, made = planned.spectra, planned.plan
    found: list[Finding] = []

    @cache
    def record() -> dict[str, Any]:
        ran = Command(shlex.join(["ledht", *arguments.words]), {})
        return provenance(planned._replace(findings=(*made.findings, *found)), ran)

    with opener(
        spectra, made.kind.scale, made.outputs, made.dtype, lambda: to_json(record())
    ) as write:
        found += _stream(spectra, made, write, arguments.scheduler)
        show(found)
    return record


def show(findings: Iterable[Finding]) -> None:
    """Print each finding once."""
    for finding in dict.fromkeys(findings):
        say(f"{'warning' if finding.level == 'warning' else 'note'}: {finding.message}")


def _stream(spectra: Spectra, made: Plan, write: Writer, scheduler: str | None) -> list[Finding]:
    """Write every block's result, and return what was found."""
    places = row_slices(*spectra.values.shape)
    tally = Tally(spectra)
    with (
        tqdm(total=len(spectra.values), unit=" spectra", disable=len(places) < 2) as bar,
        closing(_results(spectra, places, made, scheduler)) as results,  # type: ignore[type-var]
    ):
        for place, rows, (arrays, report) in results:
            write(place, arrays)
            tally.add(report)
            bar.update(len(rows))
    return tally.findings()


def _method(arguments: Namespace) -> Any:
    if arguments.model:
        return read_model(arguments.model)[0]
    if arguments.recipe in (None, "auto"):
        return arguments.recipe or arguments.method
    return find_recipe(arguments.recipe)[0]


def _results(
    spectra: Spectra, places: list[slice], made: Plan, scheduler: str | None
) -> Iterator[tuple[slice, Array, Any]]:
    blocks = ((place, spectra.values[place]) for place in places)
    if scheduler:
        yield from on_cluster(made, blocks, scheduler)
    else:
        yield from ((place, rows, made.apply(rows, place.start)) for place, rows in blocks)
