"""Running a job over an image that need not fit in memory, here or on a Dask cluster."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .base.validation import Array, InputError, fault, spread
from .retrieval.job import Job, Method, Result

BLOCK_VALUES = 2**20
Index = tuple[Any, ...]


def block_indices(shape: tuple[int, ...]) -> list[Index]:
    """Cut an image into blocks of whole spectra, in the order in which they are stored."""
    depth = 0
    while depth < len(shape) - 2 and math.prod(shape[depth + 1 :]) > BLOCK_VALUES:
        depth += 1
    size = max(1, BLOCK_VALUES // math.prod(shape[depth + 1 :]))
    return [
        (*outer, slice(start, min(start + size, shape[depth])))
        for outer in np.ndindex(shape[:depth])
        for start in range(0, shape[depth], size)
    ]


def sample_image(data: Any) -> Array:
    """Return a few hundred spectra from all over an image, to tune or check a model on."""
    indices, rows = block_indices(data.shape), []
    for k in spread(len(indices), 8):
        block = np.asarray(data[indices[k]]).reshape(-1, data.shape[-1])
        rows.append(block[spread(len(block), 1000 // min(len(indices), 8))])
    return np.vstack(rows)


class Losses:
    """A tally of repaired counts and lost pixels, which keeps only the first few by name."""

    def __init__(self, names: list[str] | None = None) -> None:
        self._names = names
        self.repaired = self.lost = self.total = 0
        self._examples: list[str] = []

    def add(self, index: Index, block: Array, result: Result) -> None:
        """Count one block."""
        bad = np.isnan(next(iter(result.outputs.values()))[..., 0])
        self.repaired += result.repaired
        self.lost += int(bad.sum())
        self.total += bad.size
        for inner in np.argwhere(bad)[: 5 - len(self._examples)].tolist():
            pixel = (*index[:-1], index[-1].start + inner[0], *inner[1:])
            name = f"spectrum {self._names[pixel[0]]!r}" if self._names else f"pixel {list(pixel)}"
            self._examples.append(f"{name} has {fault(block[tuple(inner)])}")

    def __str__(self) -> str:
        more = self.lost - len(self._examples)
        listed = "; ".join(self._examples) + (f"; and {more:,} more" if more else "")
        return (
            f"{self.lost:,} of {self.total:,} spectra gave no result: {listed} (counting from 0)."
        )


def run_blocks(
    data: Any, job: Job, method: Method, return_std: bool, scheduler: str | None = None
) -> Iterator[tuple[Index, Array, Result]]:
    """Yield each block's index, values and result, in order."""
    blocks = ((index, np.asarray(data[index])) for index in block_indices(data.shape))
    if scheduler is None:
        for index, block in blocks:
            yield index, block, job.run(block, method, return_std)
    else:
        yield from _on_cluster(blocks, (job, method, return_std), scheduler)


def _run(work: tuple[Job, Method, bool], block: Array) -> Result:
    job, method, return_std = work
    return job.run(block, method, return_std)


def _on_cluster(
    blocks: Iterator[tuple[Index, Array]], work: tuple[Job, Method, bool], address: str
) -> Iterator[tuple[Index, Array, Result]]:
    """Send blocks to workers, which need no access to the files. A lost worker's are redone."""
    try:
        import distributed  # noqa: PLC0415 (an optional extra)
    except ImportError:
        raise InputError('A scheduler needs the Dask extra: pip install ".[dask]".') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            # A task, unlike scattered data, can be run again if the worker that holds it dies.
            shared = client.submit(lambda: work, pure=False)
            pending: deque[tuple[Index, Array, Any]] = deque()
            ahead = min(2 * sum(client.nthreads().values()), 8)
            for index, block in blocks:
                pending.append((index, block, client.submit(_run, shared, block, pure=False)))
                if len(pending) > ahead:
                    index, block, future = pending.popleft()
                    yield index, block, future.result()
            for index, block, future in pending:
                yield index, block, future.result()
        except (TimeoutError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise InputError(f"The Dask cluster at {address} did not finish: {error}") from None
