"""`ledht transform` and `ledht cars`."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base.spectra import QUANTITIES, Spectra
from ..base.stack import row_slices
from ..base.validation import Array
from ..files.writing import result_paths, result_writer
from ..kinds import KINDS, kind_for
from ..model.saving import read_model
from ..pipeline import Plan, Tally, plan
from .cluster import on_cluster
from .inputs import find_recipe, open_input, protect_inputs, request_from
from .messages import say


def process(arguments: Namespace) -> None:
    """Take the input through the pipeline to the output, a block at a time."""
    protect_inputs(arguments, [arguments.output])
    with open_input(arguments) as spectra:
        request = request_from(
            arguments,
            method=_method(arguments),
            resample=arguments.resample,
            std=arguments.std,
            dtype=np.float32 if arguments.float32 else np.float64,
        )
        made, tally = plan(spectra, request), Tally(spectra)
        protect_inputs(arguments, result_paths(arguments.output, made.outputs))
        suited = KINDS[kind_for(spectra.quantity)]
        if suited.quantity and not getattr(arguments, "kind", True):
            say(
                f"note: The file holds {QUANTITIES[suited.quantity]}, and this is its plain "
                f"Hilbert transform. For {suited.title}, add --kind {suited.name}."
            )
        for note in made.notes:
            say(f"note: {note}")
        for warning in made.warnings:
            say(f"warning: {warning}")

        places = row_slices(*spectra.values.shape)
        with (
            result_writer(
                arguments.output, spectra, made.kind.scale, made.outputs, made.dtype
            ) as write,
            tqdm(total=len(spectra.values), unit=" spectra", disable=len(places) < 2) as bar,
            closing(_results(spectra, places, made, arguments.scheduler)) as results,  # type: ignore[type-var]
        ):
            for place, rows, (arrays, counts) in results:
                write(place, arrays)
                tally.add(place.start, rows, arrays, counts)
                bar.update(len(rows))
            losses = tally.warnings()
    for warning in losses:
        say(f"warning: {warning}")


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
