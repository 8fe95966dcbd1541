"""Taking a Python caller's arrays to the pipeline, and its result and warnings back."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.axis import Axis
from ..base.findings import messages
from ..base.spectra import Numbered, Spectra
from ..base.stack import is_lazy
from ..base.tally import Tally
from ..base.validation import Array, as_spectra, warn
from ..pipeline import Plan, Request, Result, plan, run


def gather(given: Any, axis: ArrayLike | None, n: int | None = None) -> Spectra:
    """Return arrays of any shape as `Spectra`. An `axis` replaces that of `Spectra`."""
    own = given if isinstance(given, Spectra) else None
    values: Any = own.values if own else given
    values = values if is_lazy(values) else as_spectra(values, n)
    rows = values.reshape(-1, values.shape[-1])
    numbers = np.arange(rows.shape[1])
    spectra = Spectra(numbers, rows, Numbered(len(rows)), shape=values.shape[:-1])
    if own:
        # Spectra that were put together by hand may hold any shape, and too few names.
        names = own.names if len(own.names) == len(rows) else spectra.names
        shape = own.shape if values.ndim == 2 else spectra.shape
        spectra = replace(own, values=rows, names=names, shape=shape)
    if axis is None:
        return spectra
    positions = Axis.of(axis, spectra.values.shape[1]).values
    # What a file says of its own axis does not hold for another.
    unit = spectra.unit if np.array_equal(positions, spectra.axis) else None
    return replace(spectra, axis=positions, axis_name=spectra.axis_name or "x", unit=unit)


def call(given: Any, axis: ArrayLike | None, request: Request, n: int | None = None) -> Result:
    """Process spectra, warn, and return arrays in their shape. A Dask array stays lazy."""
    if not isinstance(given, Spectra) and not is_lazy(given):
        given = as_spectra(given, n)
    spectra = gather(given, axis)
    result = _lazily(spectra, request) if is_lazy(spectra.values) else run(spectra, request)
    for message in result.warnings:
        warn(message)
    shape = np.shape(given.values if isinstance(given, Spectra) else given)[:-1]
    arrays = {name: a.reshape(*shape, a.shape[-1]) for name, a in result.arrays.items()}
    return result._replace(arrays=arrays)


def _lazily(spectra: Spectra, request: Request) -> Result:
    made = plan(spectra, request)
    rows: Any = spectra.values
    rows = rows.rechunk({1: -1})
    stacked = rows.map_blocks(
        partial(_chunk, made, replace(spectra, values=np.empty((0, 0)))),
        new_axis=0,
        chunks=((len(made.wanted),), rows.chunks[0], (made.kind.axis.n,)),
        meta=np.empty((0, 0, 0), made.dtype),
    )
    arrays = {name: stacked[k] for k, name in enumerate(made.wanted)}
    return Result(arrays, made, made.findings, spectra, request)


def _chunk(made: Plan, named: Spectra, rows: Array, block_info: Any = None) -> Array:
    """Process one chunk of the spectra that are `named`, and warn of what it holds."""
    start = block_info[0]["array-location"][0][0]
    arrays, report = made.apply(rows, start)
    tally = Tally(named)
    tally.add(report)
    for message in messages(tally.findings(), "repair", "warning"):
        warn(message)
    return np.stack(list(arrays.values()))
