"""Using the machine's cores where they help, and one where more would be slower."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
_controller = cache(ThreadpoolController)
#: What OpenBLAS and MKL call a build that has no threads.
_UNTHREADED = ("disabled", "sequential")
#: So many blocks are worth a thread each, even if that leaves cores idle which BLAS could use.
_ENOUGH_BLOCKS = 4
#: Each thread holds a block's arrays, so this bounds the memory.
_MOST_WORKERS = 8


def one_thread(wanted: bool = True) -> AbstractContextManager[object]:
    """Return a context in which BLAS uses one thread.

    NumPy and SciPy each bring their own pool of threads, which spin while idle. Small problems
    that alternate between the two run about twice as fast without them.
    """
    return _controller().limit(limits=1, user_api="blas") if wanted else nullcontext()


def _allowed_threads() -> int:
    """Return how many threads BLAS may use, which is how users and clusters set a limit."""
    pools = _controller().select(user_api="blas").info()
    # A BLAS that was built without threads, as cvxopt's is, says nothing of the user's wish.
    threaded = [pool for pool in pools if pool.get("threading_layer") not in _UNTHREADED]
    return min((int(pool["num_threads"]) for pool in threaded), default=1)


def in_blocks(work: Callable[[slice], T], count: int, size: int) -> list[T]:
    """Call `work` on `count` rows, `size` at a time, with NumPy's warnings about NaN off.

    The blocks share as many threads as BLAS may use, and each has a BLAS of one thread.
    """

    def quietly(start: int) -> T:
        with np.errstate(all="ignore"):
            return work(slice(start, start + size))

    starts = range(0, count, size)
    workers = min(_allowed_threads(), _MOST_WORKERS) if len(starts) > 1 else 1
    if workers < 2 or len(starts) < min(workers, _ENOUGH_BLOCKS):
        return [quietly(start) for start in starts]
    with one_thread(), ThreadPoolExecutor(workers) as executor:
        return list(executor.map(quietly, starts))
