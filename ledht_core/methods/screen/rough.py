"""The quick pass over every point: it finds places that are far rougher than their surroundings."""

import numpy as np

from ...base.validation import Array

#: Roughness is the square of differences of this order, which all but cancel a resolved band.
_ORDER = 4
#: It is summed in cells of this many points.
_CELL = 8
#: A cell is suspect if it has this many times the roughness of the cells two and three away, and
#: of the typical one within `_AROUND`. A spike of 15σ nearly always gets there.
_SUSPECT = 12
_AROUND = 6
#: A spike's fourth difference is three times its second, and a resolved band's is less than it.
_SHARP = 1.3
#: This many numbers are taken at a time, so that they stay in the processor's cache.
_CACHED = 2**16


def rough_places(f: Array, least: Array) -> tuple[Array, Array]:
    """Return the row and point of each suspect place. A row's `least` is too small to count."""
    roughness = _roughness(f)
    row, cell = _standing_out(roughness)
    own = roughness[row, cell]
    # The cells beside it may be quiet by chance, so it must also pass a typical one of many.
    around = (cell[:, None] + np.arange(-_AROUND, _AROUND + 1)) % roughness.shape[1]
    typical = np.sort(roughness[row[:, None], around], axis=1)[:, _AROUND - 2]
    counts = (own > _SUSPECT * least[row] ** 2) & (own > _SUSPECT * typical)
    row, cell = row[counts], cell[counts]

    # Points come first here, since NumPy reduces that axis fastest.
    points = cell * _CELL + np.arange(_CELL + _ORDER)[:, None]
    second = np.diff(f[row, np.minimum(points, f.shape[1] - 1)].astype(float), 2, axis=0)
    fourth = np.abs(np.diff(second, 2, axis=0))
    fourth[points[_ORDER:] >= f.shape[1]] = 0
    sharp = fourth.max(axis=0) > _SHARP * np.abs(second[1:-1]).max(axis=0)
    centres = cell * _CELL + fourth.argmax(axis=0) + _ORDER // 2
    return row[sharp], centres[sharp]


def _standing_out(roughness: Array) -> tuple[Array, Array]:
    """Return the row and number of each cell that is far rougher than those near it."""
    cells = roughness.shape[1]
    # Near an end, the cells that are missing on one side are taken from further on the other.
    before = np.minimum([4, 5, 6], cells - 1)
    after = np.maximum(cells - np.array([7, 6, 5]), 0)
    padded = np.concatenate([roughness[:, before], roughness, roughness[:, after]], axis=1)
    # The two quietest of the four count, as the others may hold a band or more spikes.
    pairs = padded[:, :-1] + padded[:, 1:]
    usual = np.minimum(pairs[:, :-5], pairs[:, 5:])
    lower = np.minimum(padded[:, :-1], padded[:, 1:])
    np.minimum(usual, lower[:, :-5] + lower[:, 5:], out=usual)
    usual *= _SUSPECT / 2
    row, cell = np.divmod(np.flatnonzero(roughness > usual), cells)
    return row, cell


def _roughness(f: Array) -> Array:
    """Return each cell's roughness, in single precision and with no arrays made on the way."""
    count, n = f.shape
    width = _CELL * -(-n // _CELL)
    size = min(count, max(1, _CACHED // width))
    first, second = np.zeros((2, size, width), np.float32)
    ones = np.ones(_CELL, np.float32)
    roughness = np.empty((count, width // _CELL), np.float32)
    for start in range(0, count, size):
        rows = f[start : start + size]
        first[: len(rows), :n] = rows
        # The rows are differenced end to end, and what crosses from one to the next is cleared.
        source, target = first.reshape(-1), second.reshape(-1)
        for _ in range(_ORDER):
            np.subtract(source[1:], source[:-1], out=target[:-1])
            source, target = target, source
        first[:, n - _ORDER :] = 0
        np.square(source, out=source)
        summed = source.reshape(-1, _CELL) @ ones
        roughness[start : start + size] = summed.reshape(size, -1)[: len(rows)]
    return roughness[:, : -(-(n - _ORDER) // _CELL)]
