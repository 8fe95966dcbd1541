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


def one_thread(wanted: bool = True) -> AbstractContextManager[object]:
    """Return a context in which BLAS uses one thread.

    NumPy and SciPy each bring their own pool of threads, which spin while idle. Small problems
    that alternate between the two run about twice as fast without them.
    """
    return _controller().limit(limits=1, user_api="blas") if wanted else nullcontext()


def in_blocks(work: Callable[[slice], T], count: int, size: int) -> list[T]:
    """Call `work` on `count` rows, `size` at a time, with NumPy's warnings about NaN off.

    The blocks share as many threads as BLAS may use, and each has a BLAS of one thread.
    """

    def quietly(start: int) -> T:
        with np.errstate(all="ignore"):
            return work(slice(start, start + size))

    starts = range(0, count, size)
    pools = _controller().select(user_api="blas").info() if len(starts) > 3 else []
    workers = min((pool["num_threads"] for pool in pools), default=1)
    if workers < 2:
        return [quietly(start) for start in starts]
    with one_thread(), ThreadPoolExecutor(min(workers, 8)) as executor:
        return list(executor.map(quietly, starts))
