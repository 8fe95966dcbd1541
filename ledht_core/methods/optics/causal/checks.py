"""What can make n from k wrong, as far as the spectrum itself shows it."""

import numpy as np

from ....base.findings import Flag
from ....base.noise import estimate_noise
from ....base.validation import Array

#: A window cuts a band if its edge is above this share of the peak.
_CUT = 0.03
#: A Lorentzian one step wide stands 40–80% of its height above the mean of its neighbours.
_SHARP = 0.38
#: That height is measured from this many points away.
_FOOT = 4
#: A narrow band matters if it stands out by this share of the range, and this many σ of noise.
_LEAST_SHARE = 0.05
_LEAST_IN_NOISE = 8
#: Fewer points than this cannot tell a narrow band from the spectrum's outline.
_LEAST_POINTS = 12


def absorbs_at_edges(f: Array) -> Array:
    """Return, for the low and the high edge of each row, whether it cuts a band.

    >>> absorbs_at_edges(np.array([[0.0, 1.0, 0.5]]))
    array([[False,  True]])
    """
    return np.asarray(f[:, [0, -1]] > _CUT * f.max(axis=1, keepdims=True).clip(0))


def cut_bands(cut: Array) -> list[Flag]:
    """Return the warnings for a mask of the edges, low and high, at which the result is a guess."""
    low, high = cut.T
    ends = {"low": low & ~high, "high": high & ~low, "low and high": low & high}
    return [
        Flag(
            "cut-band",
            f"The window cuts absorption at its {end}-frequency end, so the result depends on "
            "what is assumed beyond it. See the error bars, add anchors, or measure further.",
            rows,
        )
        for end, rows in ends.items()
    ]


def narrow_bands(f: Array) -> list[Flag]:
    """Flag the rows that have a band that is too narrow for their points.

    >>> x = np.arange(30)
    >>> (flag,) = narrow_bands(1 / (1 + ((x - 15) / np.array([[0.5], [5.0]])) ** 2))
    >>> flag.rows
    array([ True, False])
    """
    if f.shape[1] < _LEAST_POINTS:
        return []

    def shifted(rows: Array, by: int) -> Array:
        return rows[:, _FOOT + by : f.shape[1] - _FOOT + by]

    drop = shifted(f, 0) - (shifted(f, -1) + shifted(f, 1)) / 2
    least = _LEAST_SHARE * np.ptp(f, axis=1)
    suspects = np.flatnonzero(drop.max(axis=1) > least)
    if not len(suspects):
        return []
    rows = f[suspects]
    drop = drop[suspects]
    top = shifted(rows, 0)
    peak = (top >= shifted(rows, -1)) & (top >= shifted(rows, 1))
    height = top - np.minimum(shifted(rows, -_FOOT), shifted(rows, _FOOT))
    least = np.maximum(least[suspects], _LEAST_IN_NOISE * estimate_noise(rows))
    points = np.zeros(f.shape, bool)
    points[suspects, _FOOT:-_FOOT] = peak & (drop > _SHARP * height) & (drop > least[:, None])
    words = (
        "A band is about as narrow as the step between points, or narrower, or it is a spike. Its "
        "area is then unknown, and the result is wrong near it. Measure with a finer step."
    )
    return [Flag("narrow-band", words, np.asarray(points.any(axis=1)), points)]
