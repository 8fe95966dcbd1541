"""The window study: how much a result depends on where the spectrum was cut (Camp's Fig. 4).

It needs no ground truth. A method that is right gives the same value from every window.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.validation import Array, InputError, finite_rows
from ..model.recipe import Recipe
from .cars import CarsJob
from .job import Job
from .optics import OpticsJob

WINDOWS = 23


def window_study(
    job: Job,
    spectrum: Array,
    at: Sequence[float],
    recipe: Recipe,
    count: int = WINDOWS,
    truth: Array | None = None,
) -> Iterator[dict[str, Array]]:
    """Yield, for each window, every method's value at the positions `at`.

    The value is the phase for CARS. For optical constants, whose constant is unknown, it is
    measured from the mean over the part that all windows share. Anchors are left out.
    """
    order = np.argsort(job.positions)
    x, n = job.positions[order], len(order)
    if not len(at) or min(at) < x[0] or max(at) > x[-1] or n < 32:
        raise InputError(
            f"The window study needs 32 points or more, and positions from {x[0]:g} to {x[-1]:g}."
        )
    finite_rows(spectrum)
    first, last = np.searchsorted(x, [min(at), max(at)])
    spare = max(n // 40, (n // 3 - (last - first)) // 2)
    first, last = max(0, first - spare), min(n - 1, last + spare)
    rng = np.random.default_rng(0)
    starts = np.linspace(0, first, count).round().astype(int)
    stops = rng.permutation(np.linspace(last, n - 1, count).round().astype(int)) + 1
    free = replace(job, silent=None) if isinstance(job, CarsJob) else replace(job, anchors={})

    for start, stop in zip(starts, stops, strict=True):
        keep = order[start:stop]
        cut = free.window(keep)
        name = "phase" if isinstance(job, CarsJob) else job.names(False)[0]
        methods = {"LeDHT": cut.method(recipe)} | {m: m for m in job.classical}
        curves = {m: cut.run(spectrum[keep], how).outputs[name] for m, how in methods.items()}
        if truth is not None:
            curves["Truth"] = truth[keep]
        shared = slice(first - start, last - start + 1)
        yield {
            m: np.interp(at, x[start:stop], curve)
            - (curve[shared].mean() if isinstance(job, OpticsJob) else 0)
            for m, curve in curves.items()
        }
