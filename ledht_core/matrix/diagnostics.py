"""Whether a matrix suits each of the spectra that it is given.

These run on every spectrum of a stack, so each costs little beside the transform itself.
"""

import math

import numpy as np

from ..base.axis import Axis
from ..base.findings import Flag
from ..base.noise import MEDIAN_SIZE, ORDER, estimate_noise
from ..base.validation import Array, spread
from .recipe import Recipe, width_bounds
from .uncertainty import edge_activity

#: Noise is too much if it is this many times what was trained for, and is amplified more than
#: this many times, to over this share of the peak height.
_TIMES_TRAINED = 3
_HARMLESS_GAIN = 2
_HARMLESS_NOISE = 0.01
#: A first look reads the noise at this many places. It is off by this factor about once in 1,000
#: spectra, and only those that it leaves in doubt are read in full.
_GLANCES = 48
_DOUBT = 1.8
#: Less roughness than this, as a share of the height, may be only the peaks' own curvature.
#: Differences of this higher order then tell.
_CURVATURE = 1e-7
_HIGH_ORDER = 16
#: No peak of height 1 and width w points has a second difference above this over w².
_SHARPEST = 2.2
#: A second difference is never held against a spectrum below this share of its height, plus this
#: many times its noise, which is six standard deviations of that difference.
_ALWAYS_ALLOWED = 0.05
_NOISE_ALLOWED = 15
#: Edge activity, relative to a spectrum's range, that about one training peak in 100 reaches.
STRANGE_EDGES = 4.0


def bearable_noise(recipe: Recipe, gain: float) -> float:
    """Return the most noise, relative to the peak height, that a matrix can bear."""
    if gain <= _HARMLESS_GAIN:
        return math.inf
    return max(_TIMES_TRAINED * recipe.noise / recipe.amplitude, _HARMLESS_NOISE / gain)


def noise_warning(recipe: Recipe, gain: float, noise: float) -> str | None:
    """Warn if a known `noise`, relative to the peak height, is more than the matrix can bear."""
    if noise <= bearable_noise(recipe, gain):
        return None
    return _noise_words(recipe, gain, f"about {noise:.1g}", f"about {noise * recipe.amplitude:.1g}")


def _noise_words(recipe: Recipe, gain: float, found: str, advised: str) -> str:
    return (
        f"The data are too noisy for this matrix. Their noise is {found} of the peak height, it "
        f"was trained for {recipe.noise / recipe.amplitude:.1g}, and it amplifies noise "
        f'{gain:,.3g} times. Raise the recipe\'s noise to {advised}, or use the recipe "auto".'
    )


def heights(f: Array) -> Array:
    """Return each row's range. That of a flat or lost row is NaN, so that no check flags it."""
    height = np.ptp(f, axis=1)
    return np.where((height > 0) & np.isfinite(height), height, np.nan)


def too_noisy(recipe: Recipe, gain: float, f: Array, height: Array) -> Flag:
    """Flag the rows whose noise the matrix would amplify too much."""
    bearable = bearable_noise(recipe, gain)
    words = _noise_words(recipe, gain, f"over {bearable:.1g}", "match")
    if math.isinf(bearable):
        return Flag("too-noisy", words, np.zeros(len(f), bool))
    noise = _glance_at_noise(f) / height
    in_doubt = (noise > bearable / _DOUBT) & (noise < bearable * _DOUBT)
    noise[in_doubt] = estimate_noise(f[in_doubt]) / height[in_doubt]
    all_but_clean = (noise > bearable) & (noise < _CURVATURE)
    noise[all_but_clean] = estimate_noise(f[all_but_clean], _HIGH_ORDER) / height[all_but_clean]
    return Flag("too-noisy", words, noise > bearable)


def _glance_at_noise(f: Array) -> Array:
    """Return each row's noise, judged at a few places."""
    if f.shape[1] <= _GLANCES + ORDER:
        return estimate_noise(f)
    starts = spread(f.shape[1] - ORDER, _GLANCES)
    runs = f.take(starts[:, None] + np.arange(ORDER + 1), axis=1)
    # `roughness` at these places, as one product in place of six passes over every point.
    weights = np.diff(np.eye(ORDER + 1), ORDER)[:, 0]
    weights /= MEDIAN_SIZE * np.linalg.norm(weights)
    sizes = np.abs(runs.reshape(-1, ORDER + 1) @ weights).reshape(len(f), _GLANCES)
    sizes.sort(axis=1)
    return sizes[:, _GLANCES // 2]


def too_narrow(recipe: Recipe, axis: Axis, f: Array, height: Array) -> Flag:
    """Flag the rows that bend more sharply than the narrowest peak that the recipe names."""
    narrowest = width_bounds(recipe, axis)[0]
    words = (
        f"There is a step, or a peak narrower than the {narrowest:.3g} that the matrix was trained "
        "down to. Lower the recipe's narrowest width."
    )
    rows = np.zeros(len(f), bool)
    # By default the narrowest peak is as narrow as the points resolve.
    if recipe.width is None or recipe.width[0] is None or axis.n <= ORDER:
        return Flag("too-narrow", words, rows)
    before = np.diff(axis.x)[:-1]
    after = np.diff(axis.x)[1:]
    # The second difference, in a form that is zero for a straight line on an uneven axis too.
    bend = np.abs(np.diff(np.diff(f) / np.diff(axis.x))) * (2 * before * after / (before + after))
    allowed = np.maximum(_SHARPEST * before * after / narrowest**2, _ALWAYS_ALLOWED)
    excess = np.max(bend - height[:, None] * allowed, axis=1)
    suspects = excess > 0
    rows[suspects] = excess[suspects] > _NOISE_ALLOWED * estimate_noise(f[suspects])
    return Flag("too-narrow", words, rows)


def unlike_training(recipe: Recipe, probes: Array, f: Array, height: Array) -> Flag:
    """Flag the rows for which the matrix departs from the classical transform unusually far."""
    baseline = "a baseline that is not at zero, " if recipe.offset == 0 else ""
    words = (
        f"There are edges unlike nearly all in the training set: {baseline}a band at or beyond "
        "an edge, or another lineshape. The result may be far off there."
    )
    return Flag("unlike-training", words, edge_activity(probes, f) > STRANGE_EDGES * height)


def first_causes(flags: list[Flag]) -> list[Flag]:
    """Return the flags that concern any row, with each row under only the first that it has.

    Noise sets off the later checks too, and would be named under a wrong cause.
    """
    explained = np.zeros_like(flags[0].rows)
    kept = []
    for flag in flags:
        rows = flag.rows & ~explained
        explained = explained | rows
        if rows.any():
            kept.append(flag._replace(rows=rows))
    return kept
