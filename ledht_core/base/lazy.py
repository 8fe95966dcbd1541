"""Passing Dask arrays through without computing them, or importing Dask to find out."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .validation import Array, DataWarning, as_spectra, describe_bad, finite_rows, spread

Block = Callable[..., tuple[Array, ...]]


def is_lazy(values: object) -> bool:
    """Whether `values` is a Dask array."""
    return type(values).__module__.startswith("dask.array")


def sample(spectra: Any, most: int = 1000) -> Array:
    """Return up to `most` finite spectra from all over a stack or image, as rows."""
    f = spectra if is_lazy(spectra) else as_spectra(spectra)
    if f.size > most * f.shape[-1]:
        rows = f.reshape(-1, f.shape[-1])
        f = rows[spread(len(rows), most)]
    return finite_rows(np.asarray(f))


def map_spectra(
    block: Block, spectra: Any, options: tuple[Any, ...], points: int, outputs: int, dtype: Any
) -> tuple[Any, ...]:
    """Return the `outputs` results of `block(chunk, *options)` as lazy arrays."""
    whole = spectra.rechunk({spectra.ndim - 1: -1})
    stacked = whole.map_blocks(
        partial(_stacked, block, options),
        new_axis=0,
        chunks=((outputs,), *whole.chunks[:-1], (points,)),
        meta=np.empty((0,) * (spectra.ndim + 1), dtype),
    )
    return tuple(stacked[k] for k in range(outputs))


def _stacked(block: Block, options: tuple[Any, ...], chunk: Array) -> Array:
    results = np.stack(block(chunk, *options))
    if (bad := np.isnan(results[0, ..., 0])).any():
        message = f"Returned as NaN: {describe_bad(chunk, bad)} (counting from 0 in its chunk)."
        warnings.warn(message, DataWarning, stacklevel=1)
    return results
