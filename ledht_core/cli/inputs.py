"""Turning the command line's arguments into spectra, jobs and recipes."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..base.atomic import refuse_to_replace
from ..base.axis import Axis
from ..base.validation import Array, InputError
from ..files.arrays import Stored, open_arrays
from ..files.options import Options
from ..files.reading import ARRAY_KINDS, detect, read_path
from ..files.recipes import read_recipe
from ..files.source import naming
from ..model.recipe import PRESETS, Recipe
from ..retrieval.cars import CarsJob
from ..retrieval.setup import cars_job
from .messages import say


def protect_inputs(arguments: Namespace, outputs: list[Path]) -> None:
    """Refuse an output that is one of the command's inputs."""
    names = ("input", "axis", "model", "recipe", "nrb", "dark")
    for output in outputs:
        refuse_to_replace(output, [getattr(arguments, name, None) for name in names])


def find_recipe(name: str) -> tuple[Recipe, Array | None]:
    """Return a preset, or the recipe and axis of a file."""
    if name in PRESETS:
        return Recipe.preset(name), None
    if not Path(name).exists():
        raise InputError(f"{name} is neither a file nor a preset ({', '.join(PRESETS)}).")
    return read_recipe(name)


def read_axis(path: Path) -> tuple[Array, str, str | None]:
    """Return the axis of a file, its heading and its unit. A lone column is itself the axis."""
    spectra = read_path(path, Options())
    if spectra.axis_name is not None:
        return spectra.axis, spectra.axis_name, spectra.unit
    if len(spectra.values) > 1:
        raise InputError(f"{path} has no axis.")
    return Axis(spectra.values[0]).values, "x", None


@contextmanager
def open_input(arguments: Namespace, *, stream: bool = True) -> Iterator[Stored]:
    """Open the input, with an axis. An image stays in its file; anything else is read."""
    path: Path = arguments.input
    options = Options(**{n: getattr(arguments, n, None) for n in Options.__dataclass_fields__})
    with ExitStack() as stack:
        file, source = stack.enter_context(path.open("rb")), None
        with naming(path.name):
            kind = detect(file)
            stream = (
                stream and options.layout != "columns" and not isinstance(options.axis_column, int)
            )
            if stream and kind in ARRAY_KINDS and kind != "npz":
                stored = stack.enter_context(open_arrays(file, kind, options))
                source = stored if stored.is_image else None
        if source is None:
            spectra = read_path(path, options)
            for note in spectra.notes:
                if "left out" in note or note.startswith("The axis is"):
                    say(f"note: {note}")
            source = Stored(
                spectra.values.reshape(*spectra.shape, -1),
                "values",
                spectra.positions,
                spectra.axis_name,
                spectra.unit,
                spectra.names if len(spectra.shape) == 1 else None,
            )
        if arguments.axis:
            axis, heading, unit = read_axis(arguments.axis)
            Axis.of(axis, source.data.shape[-1])
            source = source._replace(axis=axis, axis_name=heading, unit=unit)
        if 0 in source.data.shape:
            raise InputError(f"{path.name} holds no spectra.")
        yield source._replace(unit=arguments.unit or source.unit)


def positions(source: Stored) -> Array:
    """Return the source's axis, or the numbers of its points."""
    return Axis.of(source.axis, source.data.shape[-1]).values


def open_cars(arguments: Namespace, source: Stored, **settings: Any) -> tuple[CarsJob, Stored]:
    """Return the CARS job, and the source with its axis as Raman shift."""
    options = Options(decimal=arguments.decimal, encoding=arguments.encoding)
    reference = read_path(arguments.nrb, options)
    dark = read_path(arguments.dark, options) if arguments.dark else None
    if source.axis is None and reference.axis_name is not None:
        Axis.of(reference.axis, source.data.shape[-1])
        unit = source.unit or reference.unit
        source = source._replace(axis=reference.axis, axis_name=reference.axis_name, unit=unit)
    if source.unit is None and arguments.probe is None:
        say("note: The axis is taken as Raman shift. If it holds wavelengths, give --probe.")
    job = cars_job(positions(source), source.unit, arguments.probe, reference, dark, **settings)
    if arguments.probe is not None:
        source = source._replace(axis=job.positions, axis_name="Raman shift (cm-1)", unit="cm-1")
    return job, source
