"""`ledht transform` and `ledht cars`."""

import math
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base.atomic import check_suffix, replacing
from ..base.axis import Axis
from ..base.spectra import numbered
from ..base.units import WAVELENGTHS, to_wavenumber
from ..base.validation import Array, InputError
from ..files.arrays import Stored
from ..files.images_out import HDF5_SUFFIXES, Writer, array_paths, array_writer
from ..files.options import check_size
from ..files.tables_out import result_columns, write_table
from ..model.estimator import LeDHT, load
from ..retrieval.job import Job, describe_repairs
from ..retrieval.optics import UNDETERMINED, OpticsJob
from ..retrieval.setup import parse_anchors, transform_job
from ..streaming import Losses, block_indices, run_blocks, sample_image
from .inputs import find_recipe, open_cars, open_input, positions, protect_inputs
from .messages import say

TABLES = {".csv": ",", ".tsv": "\t", ".txt": "\t"}


def transform(arguments: Namespace) -> None:
    """Write the Hilbert transform, n or ε′ of each spectrum."""
    model = load(arguments.model) if arguments.model else None
    anchors = parse_anchors(arguments.anchor)
    with open_input(arguments, stream=not arguments.resample) as source:
        if arguments.resample:
            source = _resampled(source, model, arguments.kind)
        elif source.axis is None and model is not None and model.axis is not None:
            Axis.of(model.axis_, source.data.shape[-1])
            if arguments.kind != "hilbert" and source.unit in WAVELENGTHS:
                raise InputError("The input has no axis of wavelengths. Give one with --axis.")
            source = source._replace(axis=model.axis_, axis_name="x")
        if source.axis is None and arguments.kind != "hilbert":
            raise InputError(f"--kind {arguments.kind} needs an axis. Give one with --axis.")
        job = transform_job(
            positions(source),
            arguments.kind,
            source.unit,
            thickness=arguments.thickness,
            anchors=anchors,
            dtype=_dtype(arguments),
        )
        _process(arguments, source, job, model, job.names(arguments.std))
    if isinstance(job, OpticsJob) and not anchors:
        say(f"note: {UNDETERMINED}")


def cars(arguments: Namespace) -> None:
    """Write the Raman-like spectrum of each CARS spectrum."""
    model = load(arguments.model) if arguments.model else None
    names = ("silent", "correct_phase", "correct_scale", "stiffness")
    settings = {name: getattr(arguments, name) for name in names}
    with open_input(arguments) as source:
        job, source = open_cars(arguments, source, dtype=_dtype(arguments), **settings)
        if arguments.svd is not None:
            blocks = (source.data[index] for index in block_indices(source.data.shape))
            job = job.denoising(blocks, arguments.svd)
        outputs = ("raman", *["phase"] * arguments.phase, *["std"] * arguments.std)
        _process(arguments, source, job, model, outputs)


def _dtype(arguments: Namespace) -> Any:
    return np.float32 if arguments.float32 else np.float64


def _resampled(source: Stored, model: LeDHT | None, kind: str) -> Stored:
    """Interpolate to the model's axis or an even one, which for optics is one of frequency."""
    if source.axis is None or (model is not None and model.axis is None):
        raise InputError("Resampling needs an axis in the input, and in the model if there is one.")
    unit = source.unit if kind != "hilbert" and source.unit in WAVELENGTHS else None
    own = Axis(to_wavenumber(source.axis, unit) if unit else source.axis)
    target = Axis(np.linspace(own.x[0], own.x[-1], own.n) if model is None else model.axis_)
    # Taking a wavelength to a wavenumber is its own inverse.
    axis = to_wavenumber(target.values, unit) if unit else target.values
    return source._replace(data=own.resample(source.data, target), axis=axis)


def _process(
    arguments: Namespace, source: Stored, job: Job, model: LeDHT | None, names: tuple[str, ...]
) -> None:
    output: Path = arguments.output
    is_table = check_suffix(output, (*TABLES, ".npy", *HDF5_SUFFIXES)) in TABLES
    protect_inputs(arguments, [output] if is_table else array_paths(output, names))
    if len(source.data.shape) == 1:
        source = source._replace(data=source.data[None], names=numbered(1))
    examples = sample_image(source.data)
    wanted = arguments.recipe or arguments.method
    if arguments.recipe not in (None, "auto"):
        wanted = find_recipe(arguments.recipe)[0]
    method = job.method(model or wanted, examples)
    if isinstance(method, LeDHT):
        for reason in method.reasons_ if wanted == "auto" else ():
            say(f"note: {reason}")
        if np.isfinite(job.signal(examples)).all(axis=1).any():
            for warning in job.check(method, examples):
                say(f"warning: {warning}")

    losses, pixels = Losses(source.names), math.prod(source.data.shape[:-1])
    blocks = run_blocks(source.data, job, method, arguments.std, arguments.scheduler)
    writer = _table_writer if is_table else array_writer
    with (
        writer(output, source, names, job.dtype) as write,
        tqdm(
            total=pixels, unit=" spectra", disable=len(block_indices(source.data.shape)) < 2
        ) as bar,
        closing(blocks),  # type: ignore[type-var]
    ):
        warnings.filterwarnings("ignore", "Sending large graph")
        for index, block, result in blocks:
            write(index, result.outputs)
            losses.add(index, block, result)
            bar.update(math.prod(block.shape[:-1]))
        if losses.lost == losses.total:
            raise InputError(str(losses))
    if losses.repaired:
        say(f"warning: {describe_repairs(losses.repaired)}")
    if losses.lost:
        say(f"warning: {losses} They are written as NaN.")


@contextmanager
def _table_writer(
    path: Path, source: Stored, names: tuple[str, ...], dtype: Any
) -> Iterator[Writer]:
    shape = source.data.shape
    check_size("Write .npy or .h5: as a table, the result takes", 20 * math.prod(shape), 2**30)
    outputs = {name: np.empty(shape, dtype) for name in names}

    def write(index: tuple[Any, ...], block: dict[str, Array]) -> None:
        for name, output in outputs.items():
            output[index] = block[name]

    with replacing(path) as partial:
        yield write
        headings, rows = result_columns(source.names or numbered(math.prod(shape[:-1])), outputs)
        with partial.open("wb") as file:
            first = source.axis_name or "point"
            write_table(
                file, [first, *headings], positions(source), rows, TABLES[path.suffix.lower()]
            )
