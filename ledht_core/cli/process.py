"""`ledht transform` and `ledht cars`."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base.findings import Finding
from ..base.spectra import QUANTITIES, Spectra
from ..base.stack import row_slices
from ..base.tally import Tally
from ..base.validation import Array
from ..files.hdf5_out import Writer
from ..files.writing import is_table, result_paths, results_writer
from ..kinds import KINDS, kind_for
from ..matrix.saving import read_model
from ..pipeline import Plan, plan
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
    with (
        open_input(arguments, several=is_table(arguments.output)) as each,
        results_writer(arguments.output) as opener,
    ):
        plans = [plan(spectra, request, check=False) for spectra in each]
        protect_inputs(arguments, result_paths(arguments.output, plans[0].outputs))
        suited = KINDS[kind_for(each[0].quantity)]
        if suited.quantity and not getattr(arguments, "kind", True):
            say(
                f"note: The file holds {QUANTITIES[suited.quantity]}, and this is its plain "
                f"Hilbert transform. For {suited.title}, add --kind {suited.name}."
            )
        show(finding for made in plans for finding in made.findings)
        for spectra, made in zip(each, plans, strict=True):
            with opener(spectra, made.kind.scale, made.outputs, made.dtype) as write:
                show(_stream(spectra, made, write, arguments.scheduler))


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
