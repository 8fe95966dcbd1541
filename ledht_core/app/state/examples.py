"""Measured examples for the data page. Each is a file, and takes the same road as an upload."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...base.validation import Array
from ...datasets import glycerol, measured
from ...datasets.families import is_unseen
from ...files.tables_out import write_table
from .job import File, Job


def _table(name: str, x: tuple[str, Array], columns: dict[str, Array], credit: str = "") -> File:
    file = io.BytesIO()
    write_table(file, [x[0], *columns], x[1], np.array(list(columns.values())))
    return File(name, file.getvalue(), credit=credit)


def _liquid(name: str) -> Job:
    x, n, k = measured.material(name)
    trained = "not trained" if is_unseen(name) else "trained"
    credit = (
        f"Measured by {measured.CREDIT}. Their n was computed from k over a much wider range. "
        f"The LeDHT network was {trained} on this material."
    )
    file = _table(f"{name}.csv", ("Wavenumber (cm-1)", x), {"n": n, "k": k}, credit)
    return Job(file, low="2400", high="3450")


def _glycerol(*, image: bool) -> Job:
    data = glycerol.glycerol()
    credit = f"Measured by {glycerol.CREDIT}."
    x = "Raman shift (cm-1)", data.x
    file = _table("glycerol.csv", x, {"glycerol": data.sample}, credit)
    if image:
        np.savez(content := io.BytesIO(), counts=data.image, **{x[0]: data.x})  # type: ignore[arg-type]
        file = File("glycerol.npz", content.getvalue(), credit=credit)
    options = {
        "reference": _table("glass.csv", x, {"glass": data.reference}),
        "dark": _table("dark.csv", x, {"dark": data.dark}),
        # Glass is not glycerol's own background.
        "correct_phase": True,
        "correct_scale": True,
    }
    return Job(file, kind="cars", options=options, low="450", high="3700")


EXAMPLES: dict[str, Callable[[], Job]] = {
    "Glycerol, CARS": partial(_glycerol, image=False),
    "Glycerol, CARS image": partial(_glycerol, image=True),
    **{f"{m.replace('_', ' ').capitalize()}, k": partial(_liquid, m) for m in measured.MATERIALS},
}


def example(name: str) -> Job:
    """Return an example, with each of its files marked as part of it.

    Examples
    --------
    >>> example("Glycerol, CARS").options["reference"].name
    'glass.csv'
    """
    job = EXAMPLES[name]()
    options = {
        option: replace(value, example=name) if isinstance(value, File) else value
        for option, value in job.options.items()
    }
    return replace(job, file=replace(job.file, example=name), options=options)
