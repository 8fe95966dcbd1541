"""One spectrum of a result, with all that is drawn beside it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ...base.validation import Array, InputError
from ...kinds.optical import Optical
from ...pipeline import Plan, Request, Result, plan


class Comparison(NamedTuple):
    """One spectrum's result, beside other methods' and the real part that its file lists."""

    #: The result's arrays by name, with the standard deviations.
    ours: dict[str, Array]
    others: dict[str, dict[str, Array]]
    measured: Array | None
    #: Whether the result's constant is unknown. The other curves are then moved to its mean.
    floating: bool


def compare(
    result: Result, index: int, rivals: Mapping[str, Request], extras: tuple[str, ...] = ()
) -> Comparison:
    """Return one spectrum's curves. The result's own are never moved, so they match its file.

    `extras` are arrays to compute besides the outputs.
    """
    spectra, made, kind = result.spectra, result.plan, result.plan.kind

    def apply(how: Plan) -> dict[str, Array]:
        arrays, _ = how.apply(spectra.values[index : index + 1], index)
        return {name: array[0] for name, array in arrays.items()}

    ours = {name: array[index] for name, array in result.arrays.items()}
    if "predicted" in extras and {"n", "k"} <= set(ours):
        ours["predicted"] = _predicted(cast(Optical, kind), ours)
    outputs = kind.outputs(made.transform.has_error_bars)
    wanted = tuple(dict.fromkeys([*(output.name for output in outputs), *extras]))
    if not set(wanted) <= set(ours):
        ours = apply(replace(made, wanted=wanted)) | ours

    others = {}
    for label, rival in rivals.items():
        with suppress(InputError):  # A classical method may refuse what ours takes.
            others[label] = apply(plan(spectra, replace(rival, std=False)))

    measured = None
    if spectra.real_part is not None and kind.quantity == spectra.quantity:
        measured = made.select(spectra.real_part[index])

    anchored = any(kind.options()[name].type == "anchors" for name in result.request.options)
    floating = kind.floating and not anchored
    if floating:
        main = made.outputs[0].name
        for other in others.values():
            other[main] += np.mean(ours[main] - other[main])
    return Comparison(ours, others, measured, floating)


def _predicted(kind: Optical, ours: Mapping[str, Array]) -> Array:
    """Return the measurement again from one spectrum's n and k, without solving for them twice."""
    index = kind.axis.sort(ours["n"] + 1j * ours["k"])[None]
    thickness = ours["thickness"][None] if "thickness" in ours else None
    with np.errstate(all="ignore"):
        return np.asarray(kind.axis.unsort(kind.predict(index, thickness))[0])
