"""The package's errors, and the checks that every entry point shares."""

import math
import sys
import warnings
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
_WRAPPERS = ("ledht_core.", "sklearn.")


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause.

    Examples
    --------
    >>> from ledht_core import dht
    >>> try:
    ...     dht([1j, 2, 3])
    ... except InputError as error:
    ...     print(error)
    Complex data not supported: pass the real or the imaginary part.
    """


class Missing(InputError):
    """There is no result until the user says something: `name` is "unit", or an option's."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(name, message)
        self.name = name

    def __str__(self) -> str:
        return str(self.args[1])


class DataWarning(UserWarning):
    """The data were repaired or lost, or do not suit the transform. The message says how.

    Examples
    --------
    In production, make any doubt an error:

    >>> import warnings
    >>> from ledht_core import dht
    >>> with warnings.catch_warnings(action="error", category=DataWarning):
    ...     dht([[0, 1, 0], [0, float("nan"), 0]])
    Traceback (most recent call last):
    ledht_core.base.validation.DataWarning: 1 of 2 spectra are returned as NaN: ...
    """


def warn(message: str) -> None:
    """Issue a `DataWarning` that points to the line of the user's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(_WRAPPERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def check_number(name: str, value: Any, low: float = -1e30, high: float = 1e30) -> float:
    """Return `value` as a float, if it is a number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number; got {value!r:.60}.")
    if not low <= value <= high:  # type: ignore[operator]
        limits = "a finite number" if low == -1e30 else f"between {low:g} and {high:g}"
        if high >= 1e30 and low > -1e30:
            limits = f"{low:g} or more" + ("" if high == math.inf else ", and finite")
        raise InputError(f"{name} must be {limits}; got {value!s:.60}.")
    return float(value)


def check_count(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int, if it is a whole number within the bounds."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"{name} must be a whole number from {low:,} to {high:,}; got {value!r:.60}."
        )
    return int(value)


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value`, if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r:.60}.")
    return value


def check_bounds(
    name: str, value: Any, low: float = -1e30, *, open_ended: bool = False
) -> tuple[Any, Any]:
    """Return `value` as an ordered pair of floats. With `open_ended`, either may be None."""
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        raise InputError(f"{name} must be a pair (lowest, highest); got {value!r:.60}.")
    a, b = (None if v is None and open_ended else check_number(name, v, low) for v in value)
    if a is not None and b is not None and a > b:
        raise InputError(f"The {name} bounds are reversed: {a:g} is above {b:g}.")
    return a, b


def as_spectra(values: ArrayLike, n: int | None = None) -> Array:
    """Return real spectra, with the spectral axis last, without copying an array."""
    if type(values).__module__.startswith("scipy.sparse"):
        raise InputError("Spectra must be a dense array; got a sparse matrix.")
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        f = np.asarray(values)
        if f.dtype.kind in "OUS":
            f = f.astype(float)
    except ValueError as error:
        raise InputError(f"Spectra must be a rectangular array of numbers: {error}") from None
    if f.dtype.kind == "c":
        raise InputError("Complex data not supported: pass the real or the imaginary part.")
    if f.dtype.kind not in "fiub" or f.ndim == 0:
        raise InputError(f"Spectra must be an array of numbers; got {values!r:.60}.")
    found = f.shape[-1]
    hint = " The spectral axis goes last: transpose it." if found < 2 or n in f.shape[:-1] else ""
    if n is not None and found != n:
        raise InputError(
            f"X has {found} features, but LeDHT is expecting {n} features as input: each "
            f"spectrum must have {n} points, and the shape is {f.shape}.{hint}"
        )
    if found < 2:
        raise InputError(
            f"Found {found} feature(s) (shape={f.shape}) while a minimum of 2 is required.{hint}"
        )
    if f.size == 0:
        raise InputError(f"There are no spectra: the shape is {f.shape}.")
    return f


def fault(spectrum: Array) -> str:
    """Say why a spectrum gave no result."""
    if np.isfinite(spectrum).all():
        return "values that cannot be used (too large, or counts mostly at or below the dark level)"
    point = int(np.argmin(np.isfinite(spectrum)))
    return f"{'NaN' if np.isnan(spectrum[point]) else 'an infinity'} at point {point}"


def describe_bad(f: Array, bad: ArrayLike, limit: int = 3) -> str:
    """Name the fault in each of the spectra flagged by `bad`."""
    places = []
    for index in np.argwhere(bad)[:limit] if f.ndim > 1 else [()]:
        spectrum = f[tuple(index)]
        name = f"spectrum {', '.join(map(str, index))}" if f.ndim > 1 else "the spectrum"
        places.append(f"{name} has {fault(spectrum)}")
    more = np.count_nonzero(bad) - limit
    return "; ".join(places) + (f"; and {more:,} more" if more > 0 else "")


def report_bad(f: Array, bad: ArrayLike) -> None:
    """Warn of the spectra flagged by `bad`, or raise if no other is left."""
    if np.all(bad):
        raise InputError(f"Cannot use the data: {describe_bad(f, bad)} (counting from 0).")
    if np.any(bad):
        warn(
            f"{np.count_nonzero(bad):,} of {np.size(bad):,} spectra are returned as NaN: "
            f"{describe_bad(f, bad)} (counting from 0)."
        )


def finite_rows(f: Array) -> Array:
    """Return the spectra that hold no NaN or infinity, as rows of floats."""
    good = np.asarray(np.isfinite(f).all(axis=-1))
    if not good.any():
        report_bad(f, ~good)
    return f.reshape(-1, f.shape[-1])[good.ravel()].astype(float, copy=False)


def spread(count: int, most: int) -> Array:
    """Return at most `most` indices, spread evenly over `count` items."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
