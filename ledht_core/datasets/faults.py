"""The faults of instruments and files, put into sound spectra on purpose."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..base.validation import Array

#: Codes from instruments, spectral libraries and image formats.
_CODES = (-9999, -999, -999.25, -32_768, -1.23e34, 9.96921e36, 99_999)
#: A spike or a wild end is between these shares of the spectrum's range, evenly in the logarithm.
_SIZES = (0.03, 10)


def _size(f: Array, rng: Generator) -> float:
    return float(np.ptp(f) * np.exp(rng.uniform(*np.log(_SIZES))))


def _inner_point(f: Array, rng: Generator) -> int:
    return int(rng.integers(1, len(f) - 2))


def _end(rng: Generator, count: int) -> slice:
    return slice(count) if rng.random() < 0.5 else slice(-count, None)


def _code(f: Array, rng: Generator) -> None:
    start = _inner_point(f, rng)
    f[start : start + rng.choice([1, 1, 2, 10])] = rng.choice(_CODES)


def _spike(f: Array, rng: Generator) -> None:
    start, size = _inner_point(f, rng), _size(f, rng)
    f[start] += size
    f[start + 1] += size * rng.choice([0, rng.random()])


def _dead_point(f: Array, rng: Generator) -> None:
    f[_inner_point(f, rng)] *= rng.choice([0, 0.02, 0.3])


def _flat_top(f: Array, rng: Generator) -> None:
    np.minimum(f, f.min() + rng.uniform(0.3, 0.9) * np.ptp(f), out=f)


def _zero_padding(f: Array, rng: Generator) -> None:
    f[_end(rng, int(rng.uniform(0.04, 0.2) * len(f)))] = 0


def _wild_end(f: Array, rng: Generator) -> None:
    end = _end(rng, 1)
    f[end] = rng.choice([0, f[end][0] + _size(f, rng)])


#: Each spoils one spectrum in place.
FAULTS: dict[str, Callable[[Array, Generator], None]] = {
    "Missing-value code": _code,
    "Spike": _spike,
    "Dead or weak point": _dead_point,
    "Flat top": _flat_top,
    "Zero padding": _zero_padding,
    "Wild end": _wild_end,
}


def spoil(spectrum: Array, fault: str, rng: Generator) -> Array:
    """Return a copy of a spectrum with one of the `FAULTS`, of random place and size."""
    spoiled = np.array(spectrum, float)
    FAULTS[fault](spoiled, rng)
    return spoiled
