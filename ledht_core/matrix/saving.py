"""Saved models. The format is described in docs/saved-files.md."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..base.atomic import PathLike
from ..base.axis import Axis
from ..base.validation import Array, InputError
from .learned import LearnedMatrix
from .operators import Dense, Operator, Toeplitz
from .own_materials.blending import Blended, LeaveOneOut
from .own_materials.examples import Example
from .recipe import from_mapping, to_mapping
from .uncertainty import ErrorModel

#: The newest version. A file gets the oldest that can hold its model.
FORMAT_VERSION = 2
MAX_BYTES = 2**30


def write_model(file: IO[bytes], model: LearnedMatrix, settings: dict[str, Any]) -> None:
    """Write the model to an open file. `settings` holds the estimator's other parameters."""
    axis, operator = model.axis, model.operator
    arrays: dict[str, Any] = {
        "format_version": 1,
        "recipe": json.dumps(to_mapping(model.recipe)),
        "settings": json.dumps(settings | {"has_axis": model.has_axis, "reasons": model.reasons}),
        "axis": axis.values,
        **{f"error_{name}": value for name, value in model.errors._asdict().items()},
    }
    if isinstance(operator, Dense):
        arrays["matrix"] = axis.unsort_matrix(operator.matrix)
    else:
        arrays |= {"kernel": operator.kernel, "left": operator.left, "right": operator.right}
    if model.unseen != 1:
        arrays |= {"format_version": 2, "error_unseen": model.unseen}
    if isinstance(model, Blended):
        arrays |= {
            "format_version": 2,
            "mirror_left": model.mirror[0],
            "mirror_right": model.mirror[1],
            "left_out": np.array(model.left_out[1:]),
            "example_names": json.dumps(model.left_out.names),
            **{f"example_{k}": np.array(example[:2]) for k, example in enumerate(model.examples)},
        }
    np.savez(file, **arrays)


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
                if (version := int(data["format_version"])) <= FORMAT_VERSION:
                    return _unpack(data)
        except (
            ValueError, TypeError, KeyError, EOFError, OSError, MemoryError, RuntimeError,
            zipfile.BadZipFile, zlib.error,
        ) as error:  # fmt: skip
            raise InputError(f"{name} is damaged, or is not a LeDHT model: {error}") from None
    raise InputError(
        f"{name} has format version {version}, from a newer LeDHT. This one reads up to "
        f"version {FORMAT_VERSION}: upgrade it."
    )


def _unpack(data: Any) -> tuple[LearnedMatrix, dict[str, Any]]:
    axis = Axis(data["axis"])
    n = axis.n

    def array(name: str, *shape: int | None) -> Array:
        value = np.asarray(data[name], float)
        if value.ndim != len(shape) or any(
            want not in (None, got) for want, got in zip(shape, value.shape, strict=True)
        ):
            raise ValueError(f"{name} has shape {value.shape}, which does not fit {n} points")
        if not np.isfinite(value).all():
            raise ValueError(f"{name} holds NaN or an infinity")
        return value

    operator: Operator
    if "kernel" in data:
        left = array("left", n, None)
        operator = Toeplitz(array("kernel", 2 * n - 1), left, array("right", left.shape[1], n))
    else:
        operator = Dense(np.ascontiguousarray(axis.sort_matrix(array("matrix", n, n))))
    errors = ErrorModel(
        array("error_modes", None, n), array("error_rest", n), array("error_probes", None, n)
    )
    recipe = from_mapping(json.loads(str(data["recipe"])))
    settings = dict(json.loads(str(data["settings"])))
    reasons, in_points = tuple(settings.get("reasons", ())), not settings.get("has_axis", True)
    unseen = float(array("error_unseen")) if "error_unseen" in data else 1.0
    common = (recipe, axis, operator, errors, reasons, in_points, unseen)
    if "left_out" not in data:
        return LearnedMatrix(*common), settings
    names = tuple(map(str, json.loads(str(data["example_names"]))))
    wide = (array(f"example_{k}", 2, None) for k in range(len(names)))
    return Blended(
        *common,
        examples=[Example(x, values, name) for (x, values), name in zip(wide, names, strict=True)],
        left_out=LeaveOneOut(names, *array("left_out", 4, len(names), n)),
        mirror=(left := array("mirror_left", n, None), array("mirror_right", left.shape[1], n)),
    ), settings
