"""Choosing a recipe from spectra alone, with no true transform to compare with.

The likelihood of a varied stack identifies its peaks (`search.py`). A single spectrum is a few
peaks, not a Gaussian draw, and its likeliest recipe transforms it badly. Few spectra therefore
get a cautious recipe, and only their noise and baseline are judged.

The constants here and in `search.py` were chosen on synthetic stacks and the development
materials. `benchmarks/tuning.py` measures the result.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.noise import estimate_noise
from ...base.threads import one_thread
from ...base.validation import Array, InputError, spread
from ..learned import LearnedMatrix, learn
from ..recipe import Recipe
from .search import search

MAX_SPECTRA = 1000
MIN_POINTS = 32
#: The likelihood is computed on at most this many of the points, crowded towards the edges.
SEARCH_POINTS = 141
#: With fewer independent spectra than this, the likelihood is not trusted with the peaks.
VARIED = 12
#: Nor is it if the largest tenth are this many times the smallest, as it assumes one scale.
UNEVEN = 10
#: A pattern in the stack counts as independent if it is this many times the largest that noise
#: would give, and this share of the first.
_ABOVE_NOISE = 1.2
_WEAKEST_PATTERN = 1e-3
#: The cautious recipe's least noise, and its margins in FWHM: in general, and for a cut band.
_LEAST_NOISE = 3e-4
_MARGIN = 0.7
_CUT_MARGIN = 0.5
#: The recipe's own errors cover the rest of a cut band that takes this share of the window, and
#: leave this much of the error from unseen bands. Narrow bands come in groups, so that more of
#: them are likely beyond the edge.
_BROAD = 0.12
_UNSEEN_IF_BROAD = 0.1
#: A change is real if it exceeds this share of the range, plus this many times the noise.
_SLACK = 0.02
_SLACK_NOISE = 6
#: As shares of the range: a spectrum stands on zero if a tenth of it is below the first, a band is
#: strong from the second, and an edge cuts it if it stands above the third there.
_FLOOR = 0.05
_STRONG = 0.5
_CUT = 0.1


class Choice(NamedTuple):
    """A recipe, and a sentence on each thing that was decided."""

    recipe: Recipe
    reasons: tuple[str, ...]
    #: Scales the part of the error bars that allows for bands outside the window.
    unseen: float = 1.0

    def learn(self, axis: Axis) -> LearnedMatrix:
        """Return the recipe's matrix."""
        return replace(learn(self.recipe, axis), reasons=self.reasons, unseen=self.unseen)


def choose(f: Array, axis: Axis) -> Choice:
    """Choose a recipe for the rows of `f`, which are finite and on the sorted axis."""
    f = f[spread(len(f), MAX_SPECTRA)]
    f = f[np.ptp(f, axis=1) > 0]
    if not len(f) or axis.n < MIN_POINTS:
        raise InputError(
            f"Choosing a recipe needs a spectrum of {MIN_POINTS} points or more that is not flat."
        )
    f = f / np.median(np.ptp(f, axis=1))
    noise = float(np.median(estimate_noise(f)))
    small, large = np.quantile(np.ptp(f, axis=1), [0.1, 0.9])
    points = _crowded_points(axis.n)
    with one_thread():
        if _independent_spectra(f[:, points], noise) < VARIED:
            choice = _cautious(f, noise, "There are too few different spectra")
        elif large > UNEVEN * small:
            choice = _cautious(f, noise, "The spectra differ too much in size")
        else:
            choice = Choice(*search(f, axis, points, noise))
    first = f"The noise is about {noise:.1g} of a spectrum's range, judged by its roughness."
    return choice._replace(reasons=(first, *choice.reasons))


def _crowded_points(n: int) -> Array:
    crowded = (1 - np.cos(np.linspace(0, np.pi, SEARCH_POINTS))) / 2
    return np.unique(np.rint(crowded * (n - 1)).astype(int))


def _independent_spectra(f: Array, noise: float) -> int:
    sizes = np.linalg.svd(f - f.mean(axis=1, keepdims=True), compute_uv=False)
    # The largest singular value of an M × N matrix of white noise is about σ (√M + √N).
    from_noise = noise * np.sqrt(f.shape).sum()
    return int(np.sum(sizes > max(_ABOVE_NOISE * from_noise, _WEAKEST_PATTERN * sizes[0])))


def _cautious(f: Array, noise: float, cause: str) -> Choice:
    recipe = Recipe(noise=float(f"{max(noise, _LEAST_NOISE):.1g}"), margin=_MARGIN)
    why = f"{cause} to judge lineshapes, widths and reach"
    breadth = np.quantile([_cut_absorption(row, noise) for row in f], 0.5, method="lower")
    if breadth:
        return Choice(
            recipe.replace(part="even", offset=0, margin=_CUT_MARGIN),
            (
                f"{why}, so Gaussians and Lorentzians of all widths are used.",
                "The signal rests at zero and an edge cuts the far side of a strong band, so it "
                "is taken as absorption with a known baseline.",
            ),
            unseen=_UNSEEN_IF_BROAD if breadth > _BROAD else 1.0,
        )
    return Choice(
        recipe,
        (
            f"{why}, so both parts of Gaussians and Lorentzians of all widths are used, centred "
            "inside the window.",
            "The baseline is left unknown: no strong band on a floor at zero is cut by an edge.",
        ),
    )


def _cut_absorption(f: Array, noise: float) -> float:
    """Return the share of the window that a strong band takes, if an edge cuts it after its top.

    It is 0 if there is no such band, or `f` does not stand on zero.
    """
    height = np.ptp(f)
    slack = _SLACK * height + _SLACK_NOISE * noise
    if f.min() < -slack or np.quantile(f, 0.1) > _FLOOR * height:
        return 0.0
    for inward in (f, f[::-1]):
        highest_yet = np.maximum.accumulate(inward)
        fallen = highest_yet - inward > slack
        top = highest_yet[np.argmax(fallen)] if fallen.any() else highest_yet[-1]
        at_edge = inward[0]
        top_is_inside = at_edge < top - slack / 10
        if top > _STRONG * height and at_edge > _CUT * height and top_is_inside:
            halved = np.argmax(inward < highest_yet / 2)
            return float(halved + 1) / len(f)
    return 0.0
