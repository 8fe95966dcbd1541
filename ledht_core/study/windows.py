"""The window study: how much a result depends on where the spectrum was cut (Camp's Fig. 4).

It needs no ground truth. A method that is right gives the same value from every window.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.spectra import Spectra
from ..base.validation import Array, InputError
from ..kinds.kind import Kind
from ..pipeline import Request, plan, run

#: As many as in the paper's figure.
WINDOWS = 23
_FEWEST_POINTS = 32
#: The part that all windows share is at least this much of the whole,
_SHARED = 1 / 3
#: and reaches this much of the whole beyond the positions that are followed.
_MARGIN = 1 / 40


def method_name(description: Mapping[str, Any]) -> str:
    """Return what a legend calls a method that is so described."""
    name = str(description["name"])
    return name[0].upper() + name[1:]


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

    Examples
    --------
    >>> x = np.linspace(1000, 2000, 101)
    >>> k = Spectra(x, 0.1 / (1 + ((x[None] - 1500) / 60) ** 2), ["k"], "x", unit="cm-1")
    >>> list(next(window_study(k, Request(kind="k", method="absorption"), [1450])))
    ['LeDHT matrix', 'DHT', 'DHT-Pad', 'Haar', 'Maclaurin']
    """
    whole = plan(spectrum, request)
    kind = whole.kind
    order = np.argsort(kind.scale.positions)
    x = kind.scale.positions[order]
    first, last = _shared_part(x, at)
    starts = np.linspace(0, first, count).round().astype(int)
    ends = np.linspace(last, len(x) - 1, count).round().astype(int)
    stops = np.random.default_rng(0).permutation(ends) + 1

    name = (kind.studied or kind.outputs(False)[0]).name
    request = replace(_for_any_window(kind, request), std=False, arrays=(name,))
    methods = {method_name(whole.transform.describe()): request}
    for label, rival in rivals(kind, request).items():
        with suppress(InputError):  # A classical method may refuse what ours takes.
            plan(spectrum, rival)
            methods[label] = rival

    for start, stop in zip(starts, stops, strict=True):
        curves = {}
        for label, method in methods.items():
            result = run(spectrum, replace(method, window=(x[start], x[stop - 1])))
            curves[label] = result.arrays[name][0, np.argsort(result.plan.kind.scale.positions)]
        if truth is not None:
            curves["Truth"] = truth[order[start:stop]]
        values = {label: np.interp(at, x[start:stop], curve) for label, curve in curves.items()}
        if kind.floating:
            shared = slice(first - start, last - start + 1)
            values = {label: values[label] - curves[label][shared].mean() for label in values}
        yield values


def _shared_part(x: Array, at: Sequence[float]) -> tuple[int, int]:
    """Return the first and the last of the points that every window holds."""
    n = len(x)
    if not len(at) or min(at) < x[0] or max(at) > x[-1] or n < _FEWEST_POINTS:
        raise InputError(
            f"The window study needs {_FEWEST_POINTS} points or more, and positions from "
            f"{x[0]:g} to {x[-1]:g}."
        )
    first, last = np.searchsorted(x, [min(at), max(at)])
    spare = max(int(n * _MARGIN), (int(n * _SHARED) - (last - first)) // 2)
    return max(0, first - spare), min(n - 1, last + spare)


def _for_any_window(kind: Kind, request: Request) -> Request:
    """Return the request without the options that need a certain range, or a whole stack."""
    declared = kind.options()
    options = {
        name: value
        for name, value in request.options.items()
        if declared[name].type not in ("anchors", "range", "rank")
    }
    return replace(request, options=options)
