"""Applying a plan on a Dask cluster."""

import warnings
from collections import deque
from collections.abc import Iterator
from typing import Any

from ..base.validation import Array, InputError
from ..pipeline import Plan


def on_cluster(
    plan: Plan, blocks: Iterator[tuple[slice, Array]], address: str
) -> Iterator[tuple[slice, Array, Any]]:
    """Yield each block with its result, in order.

    Workers need no access to the files, and a lost worker's blocks are done again.
    """
    warnings.filterwarnings("ignore", "Sending large graph")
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
            shared = client.submit(lambda: plan, pure=False)
            pending: deque[tuple[slice, Array, Any]] = deque()
            ahead = min(2 * sum(client.nthreads().values()), 8)
            for place, rows in blocks:
                future = client.submit(Plan.apply, shared, rows, place.start, pure=False)
                pending.append((place, rows, future))
                if len(pending) > ahead:
                    place, rows, future = pending.popleft()
                    yield place, rows, future.result()
            for place, rows, future in pending:
                yield place, rows, future.result()
        except (TimeoutError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise InputError(f"The Dask cluster at {address} did not finish: {error}") from None
