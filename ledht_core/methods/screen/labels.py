"""Values that no real material could give under their label. `nu` is ascending, in cm⁻¹."""

import numpy as np

from ...base.findings import Flag
from ...base.noise import estimate_noise
from ...base.validation import Array

#: Silver, the best conductor, has k = 4,300/√ν. Twice that allows for a cold one.
_CONDUCTOR = 8600
#: A free-electron metal has k < ν_p/ν. This is a ν_p of 50 eV, three times aluminium's.
_PLASMA = 4e5
#: The strongest absorption edges of inner shells stay below this k.
_INNER_SHELLS = 2
#: Far above all bands, k < (ν_p/ν)² with every electron counted. This is twice osmium's 86 eV.
_ALL_ELECTRONS = 1.4e6
#: A spectrum's shape is judged on about this many of its points.
_SHAPE_POINTS = 200
#: A spectrum rests on a level if half its points lie within this share of its range from it.
_RESTING = 0.2
#: What a clear sample transmits, as a fraction, after reflection and a drifting background.
_CLEAR = (0.75, 1.15)
#: An absorption is too negative for a baseline's error at this share of its height, and in σ.
_NEGATIVE, _NEGATIVE_IN_NOISE = 0.3, 6
#: The C–H stretch, and clear ranges on each side of it. Its k is under 0.2 in liquid alkanes.
_STRETCH, _BELOW_STRETCH, _ABOVE_STRETCH = (2820, 3000), (2400, 2650), (3050, 3200)
_STRETCH_K = 0.45

_ABSORPTIONS = ("k", "absorbance", "absorption-coefficient", "permittivity")


def highest_k(nu: Array) -> Array:
    """Return a k that no material reaches."""
    with np.errstate(divide="ignore"):
        metal = np.maximum(_PLASMA / nu, _INNER_SHELLS)
        return np.minimum.reduce([_CONDUCTOR / nu**0.5, metal, (_ALL_ELECTRONS / nu) ** 2])


class Label:
    """Checks spectra of one quantity. `to_k` turns its values into k, if a factor does."""

    def __init__(self, quantity: str, given: str, nu: Array, to_k: Array | None) -> None:
        self._quantity, self._given, self._nu = quantity, given, nu
        self._ceiling = None
        if to_k is not None:
            k = highest_k(nu)
            # ε″ is 2nk, and n is about k where that is large, and about 1 where it is small.
            highest = 2 * k * np.maximum(k, 1) if quantity == "permittivity" else k
            self._ceiling = np.divide(highest, to_k, out=np.full(len(nu), np.inf), where=to_k > 0)

    def __call__(self, f: Array, low: Array, high: Array) -> list[Flag]:
        """Return flags for rows with these extremes. Those of a row that is not finite are NaN."""
        flags = []
        if self._quantity in _ABSORPTIONS:
            flags += self._too_strong(f, high) + self._negative(f, low, high)
            flags += self._upside_down(f, low, high)
        if self._quantity == "k":
            flags += self._strong_stretch(f, high)
        if self._quantity == "transmittance":
            flags += self._mostly_opaque(f, low, high)
        if self._quantity == "n":
            words = (
                "n is zero or negative at most points, which no natural material gives. Is it n "
                "less a constant, or ε′?"
            )
            rows = np.flatnonzero(low <= 0)
            flags += _flag("not-an-index", words, len(f), rows[_middle(f, rows) < 0])
        return flags

    def _too_strong(self, f: Array, high: Array) -> list[Flag]:
        if self._ceiling is None or not (high > self._ceiling.min()).any():
            return []
        points = f > self._ceiling
        words = (
            f"As {self._given}, these values mean more absorption than any material has at such "
            "a frequency. Check the axis's unit, the quantity and its scale, and any thickness."
        )
        return [Flag("too-strong", words, points.any(axis=1) & np.isfinite(high), points)]

    def _negative(self, f: Array, low: Array, high: Array) -> list[Flag]:
        if not len(rows := np.flatnonzero(low < -_NEGATIVE * np.abs(high))):
            return []
        rows = rows[low[rows] < -_NEGATIVE_IN_NOISE * estimate_noise(f[rows].astype(float))]
        words = (
            f"The absorption is strongly negative, so the values may not be {self._given}. Is the "
            "sign convention n − ik, or was too large a background subtracted?"
        )
        return _flag("negative-absorption", words, len(f), rows)

    def _upside_down(self, f: Array, low: Array, high: Array) -> list[Flag]:
        fraction = np.where(high > _CLEAR[1], high / 100, high)
        rows = np.flatnonzero((fraction > _CLEAR[0]) & (fraction < _CLEAR[1]))
        if not len(rows):
            return []
        hangs = _middle(f, rows) > high[rows] - _RESTING * (high - low)[rows]
        rows = rows[hangs]
        # A broad band or a metal's plateau also stays near its top, but has no dips within it.
        falls = np.maximum.accumulate(f[rows], axis=1) - f[rows]
        rises = np.maximum.accumulate(f[rows, ::-1], axis=1)[:, ::-1] - f[rows]
        dips = np.minimum(falls, rises).max(axis=1) > _RESTING * (high - low)[rows]
        # A k or an absorbance that rests near 100 needs no dip to be unlikely.
        per_cent = (high[rows] > _CLEAR[1]) & (self._quantity in ("k", "absorbance"))
        words = (
            f"The values rest near 1 or 100 and their bands point down, so they may not be "
            f"{self._given}. Are they transmittance or reflectance, as a fraction or per cent?"
        )
        return _flag("upside-down", words, len(f), rows[dips | per_cent])

    def _strong_stretch(self, f: Array, high: Array) -> list[Flag]:
        rows = np.flatnonzero(high > _STRETCH_K)
        parts = [
            slice(*np.searchsorted(self._nu, bounds))
            for bounds in (_STRETCH, _BELOW_STRETCH, _ABOVE_STRETCH)
        ]
        if not len(rows) or any(part.start == part.stop for part in parts):
            return []
        stretch, below, above = (f[rows, part] for part in parts)
        beside = np.maximum(below.max(axis=1), above.min(axis=1))
        strong = stretch.max(axis=1) > np.maximum(_STRETCH_K, 3 * beside)
        words = (
            "The C–H stretch is far stronger than its k is in any material. If the values are "
            "absorbance, ask for that and give the thickness."
        )
        return _flag("strong-stretch", words, len(f), rows[strong])

    def _mostly_opaque(self, f: Array, low: Array, high: Array) -> list[Flag]:
        rows = np.flatnonzero(low < _RESTING * high)
        words = (
            "The values rest near their lowest and their bands point up, so they may not be "
            'transmittance. If they are absorbance, ask for "absorbance".'
        )
        rests = _middle(f, rows) < low[rows] + _RESTING * (high - low)[rows]
        rows = rows[rests]
        # A band gap also makes most of a window opaque, but from one side.
        ends = np.maximum(f[rows, 0], f[rows, -1])
        return _flag("upside-down", words, len(f), rows[ends < 0.9 * high[rows]])


def _middle(f: Array, rows: Array) -> Array:
    """Return the median of some rows."""
    if not len(rows):
        return np.zeros(0)
    ordered = np.sort(f[rows, :: 1 + f.shape[1] // _SHAPE_POINTS], axis=1)
    return np.asarray(ordered[:, ordered.shape[1] // 2])


def _flag(code: str, words: str, count: int, rows: Array) -> list[Flag]:
    if not len(rows):
        return []
    mask = np.zeros(count, bool)
    mask[rows] = True
    return [Flag(code, words, mask)]
