"""The window study: how much a result depends on where the spectrum was cut (Camp's Fig. 4).

It needs no ground truth. A method that is right gives the same value from every window.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.spectra import Spectra
from ..base.validation import Array, InputError
from ..kinds.kind import Kind
from ..pipeline import Request, plan, run

WINDOWS = 23


def rivals(kind: Kind, request: Request) -> dict[str, Request]:
    """Return the request as each classical method would meet it, by the method's name."""
    found = {name: replace(request, method=name) for name in kind.classical}
    for name, options in kind.textbook.items():
        found[name] = replace(request, options={**request.options, **options})
    return found


def window_study(
    spectrum: Spectra,
    request: Request,
    at: Sequence[float],
    count: int = WINDOWS,
    truth: Array | None = None,
) -> Iterator[dict[str, Array]]:
    """Yield, for each window, the value at the positions `at` by the request and each baseline.

    Where the constant is unknown, a value is measured from the mean over the part that all windows
    share. Anchors are left out. `truth` is on the points of the request's own window.
    """
    kind = plan(spectrum, request).kind
    order = np.argsort(kind.scale.positions)
    x, n = kind.scale.positions[order], len(order)
    if not len(at) or min(at) < x[0] or max(at) > x[-1] or n < 32:
        raise InputError(
            f"The window study needs 32 points or more, and positions from {x[0]:g} to {x[-1]:g}."
        )
    first, last = np.searchsorted(x, [min(at), max(at)])
    spare = max(n // 40, (n // 3 - (last - first)) // 2)
    first, last = max(0, first - spare), min(n - 1, last + spare)
    starts = np.linspace(0, first, count).round().astype(int)
    stops = np.random.default_rng(0).permutation(np.linspace(last, n - 1, count).round())
    name = (kind.studied or kind.outputs(False)[0]).name
    placed = {k for k, option in kind.options().items() if option.type in ("anchors", "range")}
    options = {k: v for k, v in request.options.items() if k not in placed | {"svd"}}
    request = replace(request, options=options, std=False, arrays=(name,))
    methods = {"LeDHT": request} | rivals(kind, request)

    for start, stop in zip(starts, stops.astype(int) + 1, strict=True):
        curves = {}
        for label, method in methods.items():
            result = run(spectrum, replace(method, window=(x[start], x[stop - 1])))
            arrays, made = result.arrays, result.plan
            curves[label] = arrays[name][0, np.argsort(made.kind.scale.positions)]
        if truth is not None:
            curves["Truth"] = truth[order[start:stop]]
        shared = slice(first - start, last - start + 1)
        yield {
            label: np.interp(at, x[start:stop], curve) - kind.floating * curve[shared].mean()
            for label, curve in curves.items()
        }
