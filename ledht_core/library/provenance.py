"""The record of how a result was made. docs/screening.md describes its fields."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from ..base.findings import Finding
from ..base.spectra import Spectra
from ..base.stack import is_lazy, row_slices
from ..pipeline import Result
from .command import Command, command, file_of

#: A finding lists this many spectra and ranges, so that an image's record stays small.
LISTED = 1000


def provenance(result: Result, ran: Command | None = None) -> dict[str, Any]:
    """Return the record as plain data. `ran` is the command that made the result, if one did."""
    kind, request = result.plan.kind, result.request
    line, needs = ran or command(result)
    stated = {**result.spectra.settings, **_given(request.options)}
    options = {name: getattr(kind, name) for name in kind.options()}
    for name, option in kind.options().items():
        if option.type == "spectra":
            options[name] = _source(stated[name]) if name in stated else None
    return _plain({
        "version": version("ledht"),
        "libraries": {name: version(name) for name in ("numpy", "scipy")},
        "input": _source(result.spectra),
        "kind": kind.name,
        "method": result.method(),
        "options": {
            **options,
            "unit": kind.scale.unit,
            "window": request.window,
            "resample": request.resample,
            "dtype": result.plan.dtype.name,
        },
        "outputs": result.plan.wanted,
        "findings": [_finding(finding) for finding in result.findings],
        "command": line,
        "needs": needs,
    })  # fmt: skip


def to_json(record: Mapping[str, Any]) -> str:
    """Return a record as the text of a JSON file."""
    # It is ASCII, so that it reads the same under any system's default encoding.
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _source(given: Any) -> dict[str, Any]:
    """Describe spectra by their file, or else by the hash of their numbers."""
    values = given.values if isinstance(given, Spectra) else np.atleast_2d(given)
    shape = [*given.shape, values.shape[-1]] if isinstance(given, Spectra) else values.shape
    if record := file_of(given):
        return {
            "name": record.name,
            "sha256": record.sha256(),
            "shape": shape,
            "reading": record.reading,
        }
    axis = given.positions if isinstance(given, Spectra) else None
    return {"name": None, "sha256": _hash(axis, values), "shape": shape}


def _hash(axis: Any, values: Any) -> str | None:
    """Return the SHA-256 of the axis and then the values, as little-endian doubles."""
    if is_lazy(values):
        return None
    digest = hashlib.sha256()
    if axis is not None:
        digest.update(np.ascontiguousarray(axis, "<f8").data)
    rows = values if values.ndim == 2 else values.reshape(-1, values.shape[-1])
    for some in row_slices(*rows.shape):
        digest.update(np.ascontiguousarray(rows[some], "<f8").data)
    return digest.hexdigest()


def _finding(finding: Finding) -> dict[str, Any]:
    spectra = finding.spectra
    return {
        "code": finding.code,
        "level": finding.level,
        "message": finding.message,
        "count": None if spectra is None else len(spectra),
        "spectra": None if spectra is None else spectra[:LISTED],
        "ranges": [
            {"spectrum": None if spectra is None else int(index), "low": low, "high": high}
            for index, low, high in finding.ranges[:LISTED]
        ],
    }


def _plain(value: Any) -> Any:
    """Return what JSON can hold. It has no infinity, so that is written as text."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if isinstance(value, bool | int | float | None) else str(value)
