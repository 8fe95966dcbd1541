"""A model as one plain matrix, for programs that have no Python: always g = f @ H.

This module finds the matrix and says what it is. `export_formats.py` writes it.
"""

import io
import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import __version__
from ..base.atomic import PathLike, check_suffix, replacing
from ..base.lineshapes import peak
from ..base.spectra import Spectra
from ..base.stack import row_slices
from ..base.units import UNITS, WAVELENGTHS
from ..base.validation import Array, InputError, check_choice
from ..kinds.kind import Block
from ..matrix.learned import LearnedMatrix
from ..matrix.recipe import to_mapping
from ..pipeline import Request, plan
from .export_formats import FORMATS, Exported

if TYPE_CHECKING:  # scikit-learn is slow to import, and the command line reads `KINDS`.
    from ..library.estimator import LeDHT

__all__ = ["FORMATS", "KINDS", "export", "export_bytes"]

#: What each kind's matrix computes, with its sign. Instruments' software may read only ASCII.
_MEANINGS = {
    "hilbert": (
        "g is the Hilbert transform of f: g(x) = (1/pi) P integral f(y)/(x - y) dy.\n"
        "So cos becomes sin. The sign follows the values of x, whatever their order."
    ),
    "k": (
        "f is k, and g is n less a constant: g(x) = (2/pi) P integral y f(y)/(y^2 - x^2) dy.\n"
        "x is a frequency, in any unit. The index is n + ik, so k is positive for absorption.\n"
        "To fix the constant, add (known n) - g at a point where n is known."
    ),
    "permittivity": (
        "f is the imaginary part of the permittivity, and g the real part less a constant:\n"
        "g(x) = (2/pi) P integral y f(y)/(y^2 - x^2) dy.\n"
        "x is a frequency, in any unit. f is positive for absorption."
    ),
}
KINDS = tuple(_MEANINGS)
#: A download is held in memory several times over, and Binder gives 2 GB.
MAX_DOWNLOAD_BYTES = 150 * 2**20
#: The test vector's centre and half width, in windows. It is off the middle, so that a transposed
#: or reversed matrix fails the test.
_TEST_CENTRE = 0.35
_TEST_WIDTH = 0.05


def export(model: "LeDHT", path: PathLike, kind: str = "hilbert") -> None:
    """Write the model's matrix, whole or not at all, in the format that the suffix names."""
    suffix = check_suffix(Path(path), tuple(FORMATS))
    _check_points(model, suffix)
    with replacing(path) as partial, partial.open("wb") as file:
        FORMATS[suffix].write(file, _exported(model, kind, None), Path(path).name)


def export_bytes(
    model: "LeDHT", suffix: str, kind: str = "hilbert", unit: str | None = None
) -> bytes:
    """Return the same file's contents, for a download named H. `unit` is that of the axis."""
    form = FORMATS[check_choice("The format", suffix, FORMATS)]
    _check_points(model, suffix)
    size = form.bytes_per_value * len(model.axis_) ** 2
    if size > MAX_DOWNLOAD_BYTES:
        raise InputError(
            f"This file would be about {size / 2**20:,.0f} MB, and a download may have "
            f"{MAX_DOWNLOAD_BYTES // 2**20}. Download the model, and run: "
            f"ledht export model.npz --kind {kind} -o H{suffix}"
        )
    file = io.BytesIO()
    form.write(file, _exported(model, kind, unit), f"H{suffix}")
    return file.getvalue()


def _check_points(model: "LeDHT", suffix: str) -> None:
    n = model._learned().axis.n
    form = FORMATS[suffix]
    if n <= form.max_points:
        return
    others = " or ".join(name for name, other in FORMATS.items() if n <= other.max_points)
    if others:
        advice = f"Write {others} instead, or train on fewer points."
    else:
        advice = "Train on fewer points, or apply the far smaller arrays in the model's own file."
    raise InputError(
        f"A matrix of {n:,} points is too large for {suffix}, which takes up to "
        f"{form.max_points:,}: {form.why_limited}. {advice}"
    )


def _exported(model: "LeDHT", kind: str, unit: str | None) -> Exported:
    learned = model._learned()
    axis = learned.axis
    unit = learned.unit if unit is None else check_choice("unit", unit, UNITS)
    centre = axis.x[0] + _TEST_CENTRE * axis.span
    test_f = peak("lorentzian", "even", axis.values, centre, _TEST_WIDTH * axis.span)[0]
    if check_choice("kind", kind, KINDS) == "hilbert":
        matrix = axis.unsort_matrix(learned.operator.matrix)
    else:
        matrix = _optical_matrix(learned, kind, unit, test_f)

    meaning = _MEANINGS[kind]
    if kind == "hilbert" and learned.causal:
        meaning += "\nThe integral includes the mirror image of f at negative frequency."
    settings: dict[str, object] = {
        "kind": kind,
        "solver": model.solver,
        "unit": unit,
        "ledht": __version__,
    }
    if learned.materials:
        settings["examples"] = len(learned.materials.examples)
    # The bound on the rounding of a sum of N terms, in any order. It holds for both sides.
    rounding = axis.n * np.finfo(float).eps * np.max(np.abs(test_f) @ np.abs(matrix))
    return Exported(
        matrix=matrix,
        x=axis.values,
        meaning=meaning,
        recipe=json.dumps(to_mapping(learned.recipe)),
        settings=json.dumps(settings),
        test_f=test_f,
        test_g=test_f @ matrix,
        tolerance=float(10 ** np.ceil(np.log10(max(rounding, np.finfo(float).eps)))),
    )


def _optical_matrix(learned: LearnedMatrix, kind: str, unit: str | None, example: Array) -> Array:
    """Return what the kind computes with this model, which with no anchor is linear."""
    axis = learned.axis
    if not learned.has_axis:
        raise InputError(
            f'The kind "{kind}" needs the frequencies, and this model was trained on numbered '
            "points. Train it on the instrument's axis, as with `ledht train --axis FILE`."
        )
    if unit in WAVELENGTHS:
        raise InputError(
            f'The kind "{kind}" needs a model whose axis is a frequency, and this one\'s is in '
            f"{UNITS[unit]}. Train it on the same points in cm⁻¹."
        )
    # Every unit of frequency gives the same matrix.
    spectra = Spectra(axis.values, example[None], [""], "x", unit or "cm-1")
    made = plan(spectra, Request(kind=kind, method=learned))
    name = made.outputs[0].name
    matrix = np.empty((axis.n, axis.n))
    for rows in row_slices(axis.n, axis.n):
        # Row j is the result for a 1 at point j, without the screen, to which that is a spike.
        impulses = np.eye(rows.stop - rows.start, axis.n, rows.start)
        computed = made.kind.compute(Block(impulses, rows, [name]), made.transform)
        matrix[rows] = axis.unsort(np.asarray(computed.arrays[name]))
    return matrix
