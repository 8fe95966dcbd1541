"""Saved models. The format is described in docs/saved-files.md."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..base.atomic import PathLike
from ..base.axis import Axis
from ..base.regridding import Regridding, from_weights, to_weights
from ..base.toeplitz import Toeplitz
from ..base.units import UNITS
from ..base.validation import Array, InputError
from .learned import LearnedMatrix
from .operators import Dense, Operator
from .own_materials.blending import Blended
from .own_materials.examples import Example, LeaveOneOut, OwnMaterials
from .recipe import from_mapping, saved_fields
from .uncertainty import ErrorModel

#: The newest version. A file gets the oldest that can hold its model.
FORMAT_VERSION = 3
MAX_BYTES = 2**30
#: What zipfile, NumPy and JSON raise on a file that is not what it should be.
_DAMAGE = (
    ValueError, TypeError, KeyError, EOFError, OSError, MemoryError, RuntimeError,
    zipfile.BadZipFile, zlib.error,
)  # fmt: skip


def write_model(file: IO[bytes], model: LearnedMatrix, settings: dict[str, Any]) -> None:
    """Write the model to an open file. `settings` holds the estimator's other parameters."""
    settings = settings | {"has_axis": model.has_axis, "reasons": model.reasons}
    if model.unit:
        settings["unit"] = model.unit
    arrays: dict[str, Any] = {
        "recipe": json.dumps(saved_fields(model.recipe)),
        "settings": json.dumps(settings),
        "axis": model.axis.values,
        "error_modes": model.errors.modes,
        "error_rest": model.errors.rest,
        "error_probes": model.errors.probes,
        **_operator_arrays(model.operator, model.axis),
    }
    version = 1
    if model.unseen != 1:
        arrays["error_unseen"] = model.unseen
        version = 2
    if model.materials:
        arrays |= _materials_arrays(model.materials)
        version = 2
    if model.recipe.loss != "mean" or "there_first" in arrays:
        version = 3
    np.savez(file, format_version=version, **arrays)


def _operator_arrays(operator: Operator, axis: Axis) -> dict[str, Array]:
    if isinstance(operator, Dense):
        return {"matrix": axis.unsort_matrix(operator.matrix)}
    arrays = {"kernel": operator.kernel, "left": operator.left, "right": operator.right}
    if operator.regridding:
        arrays["there_first"], arrays["there_weights"] = to_weights(operator.regridding.there)
        arrays["back_first"], arrays["back_weights"] = to_weights(operator.regridding.back)
    return arrays


def _materials_arrays(materials: OwnMaterials) -> dict[str, Any]:
    names, *curves = materials.left_out
    arrays = {
        "mirror_left": materials.mirror_left,
        "mirror_right": materials.mirror_right,
        "left_out": np.array(curves),
        "example_names": json.dumps(names),
    }
    for k, example in enumerate(materials.examples):
        arrays[f"example_{k}"] = np.array([example.x, example.values])
    return arrays


def read_model(path: PathLike) -> tuple[LearnedMatrix, dict[str, Any]]:
    """Read a model file, or say what is wrong with it."""
    name = Path(path).name
    with Path(path).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_BYTES:
                    raise ValueError(f"it unpacks to more than {MAX_BYTES // 2**20} MB")
            file.seek(0)
            with np.load(file, allow_pickle=False) as data:
                version = int(data["format_version"])
                if version <= FORMAT_VERSION:
                    return _Reader(data).model()
        except _DAMAGE as error:
            raise InputError(f"{name} is damaged, or is not a LeDHT model: {error}") from None
    raise InputError(
        f"{name} has format version {version}, from a newer LeDHT. This one reads up to "
        f"version {FORMAT_VERSION}: upgrade it."
    )


class _Reader:
    """Takes a model from a file's arrays, and checks that each of them fits the axis."""

    def __init__(self, data: Any) -> None:
        self._data = data
        self._axis = Axis(data["axis"])
        self._n = self._axis.n

    def model(self) -> tuple[LearnedMatrix, dict[str, Any]]:
        """Return the matrix, and the estimator's other parameters."""
        settings = dict(self._json("settings"))
        materials = self._materials() if "left_out" in self._data else None
        matrix = (Blended if materials else LearnedMatrix)(
            recipe=from_mapping(self._json("recipe")),
            axis=self._axis,
            operator=self._toeplitz() if "kernel" in self._data else self._dense(),
            errors=ErrorModel(
                modes=self._array("error_modes", None, self._n),
                rest=self._array("error_rest", self._n),
                probes=self._array("error_probes", None, self._n),
            ),
            reasons=tuple(settings.get("reasons", ())),
            in_points=not settings.get("has_axis", True),
            unseen=float(self._array("error_unseen")) if "error_unseen" in self._data else 1.0,
            unit=settings["unit"] if settings.get("unit") in UNITS else None,
            materials=materials,
        )
        return matrix, settings

    def _dense(self) -> Dense:
        matrix = self._array("matrix", self._n, self._n)
        return Dense(np.ascontiguousarray(self._axis.sort_matrix(matrix)))

    def _toeplitz(self) -> Toeplitz:
        regridding = None
        grid_points = self._n
        if "there_first" in self._data:
            grid_points = len(self._data["there_first"])
            regridding = Regridding(
                there=self._interpolation("there", self._n, grid_points),
                back=self._interpolation("back", grid_points, self._n),
            )
        kernel = self._array("kernel", 2 * grid_points - 1)
        return Toeplitz(kernel, *self._factors("left", "right"), regridding)

    def _interpolation(self, way: str, sources: int, targets: int) -> Any:
        first = self._array(f"{way}_first", targets)
        weights = self._array(f"{way}_weights", targets, None)
        if not weights.size or first.min() < 0 or first.max() + weights.shape[1] > sources:
            raise ValueError(f"{way}_first and {way}_weights do not fit {sources} points")
        return from_weights(first.astype(int), weights, sources)

    def _materials(self) -> OwnMaterials:
        names = tuple(map(str, self._json("example_names")))
        examples = []
        for k, name in enumerate(names):
            x, values = self._array(f"example_{k}", 2, None)
            examples.append(Example(x, values, name))
        curves = self._array("left_out", len(LeaveOneOut._fields) - 1, len(names), self._n)
        mirror = self._factors("mirror_left", "mirror_right")
        return OwnMaterials(examples, LeaveOneOut(names, *curves), *mirror)

    def _factors(self, left_name: str, right_name: str) -> tuple[Array, Array]:
        left = self._array(left_name, self._n, None)
        return left, self._array(right_name, left.shape[1], self._n)

    def _json(self, name: str) -> Any:
        return json.loads(str(self._data[name]))

    def _array(self, name: str, *shape: int | None) -> Array:
        """Return a finite array of this shape, in which None stands for any length."""
        value = np.asarray(self._data[name], float)
        fits = value.ndim == len(shape) and all(
            wanted in (None, found) for wanted, found in zip(shape, value.shape, strict=True)
        )
        if not fits:
            raise ValueError(f"{name} has shape {value.shape}, which does not fit {self._n} points")
        if not np.isfinite(value).all():
            raise ValueError(f"{name} holds NaN or an infinity")
        return value
