"""Using the machine's cores where they help, and one where more would be slower."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)


def one_thread(wanted: bool = True) -> AbstractContextManager[object]:
    """Return a context in which BLAS uses one thread.

    NumPy and SciPy each bring their own pool of threads, which spin while idle. Small problems
    that alternate between the two run about twice as fast without them.
    """
    return _controller().limit(limits=1, user_api="blas") if wanted else nullcontext()


def in_parallel(work: Callable[[int], int], items: Sequence[int]) -> list[int]:
    """Map over as many threads as BLAS may use, each with a BLAS of one thread."""
    pools = _controller().select(user_api="blas").info() if len(items) > 2 else []
    workers = min((pool["num_threads"] for pool in pools), default=1)
    if workers < 2:
        return [work(item) for item in items]
    with one_thread(), ThreadPoolExecutor(min(workers, 8)) as executor:
        return list(executor.map(work, items))
