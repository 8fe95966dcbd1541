"""Choosing a recipe from spectra alone, with no true transform to compare with.

The likelihood of a varied stack identifies its peaks. A single spectrum is a few peaks, not a
Gaussian draw, and its likeliest recipe transforms it badly. Few spectra therefore get a cautious
recipe, and only their noise and baseline are judged.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.axis import Axis
from ..base.lineshapes import check_lineshapes
from ..base.threads import one_thread
from ..base.validation import Array, InputError, spread
from .learned import LearnedMatrix, learn
from .likelihood import Evidence, Likelihood
from .recipe import Recipe
from .uncertainty import estimate_noise

MAX_SPECTRA = 1000
#: The likelihood is computed on at most this many of the points, crowded towards the edges.
SEARCH_POINTS = 141
#: With fewer independent spectra than this, the likelihood is not trusted with the peaks.
VARIED = 12
#: Nor is it if the largest tenth are this many times the smallest, as it assumes one scale.
UNEVEN = 10
_LINESHAPES = (("gaussian", "lorentzian"), "gaussian", "lorentzian")
_PLACES = ((0, 0.2), (0, 0.1), (0, 0.04), (0, 0), (0.25, 0), (0.5, 0), (1, 0))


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
    if not len(f) or axis.n < 32:
        raise InputError(
            "Choosing a recipe needs a spectrum of 32 points or more that is not flat."
        )
    f = f / np.median(np.ptp(f, axis=1))
    noise = float(np.median(estimate_noise(f)))
    crowded = (1 - np.cos(np.linspace(0, np.pi, SEARCH_POINTS))) / 2
    keep = np.unique(np.rint(crowded * (axis.n - 1)).astype(int))
    few = f[:, keep]
    with one_thread():
        values = np.linalg.svd(few - few.mean(axis=1, keepdims=True), compute_uv=False)
        floor = max(1.2 * noise * np.sqrt(few.shape).sum(), 1e-3 * values[0])
        small, large = np.quantile(np.ptp(f, axis=1), [0.1, 0.9])
        if np.sum(values > floor) < VARIED:
            choice = _cautious(f, noise, "There are too few different spectra")
        elif large > UNEVEN * small:
            choice = _cautious(f, noise, "The spectra differ too much in size")
        else:
            choice = _search(few, Axis(axis.x[keep]), axis, noise)
    first = f"The noise is about {noise:.1g} of a spectrum's range, judged by its roughness."
    return choice._replace(reasons=(first, *choice.reasons))


def _cautious(f: Array, noise: float, cause: str) -> Choice:
    recipe = Recipe(noise=float(f"{max(noise, 3e-4):.1g}"), margin=0.7)
    why = f"{cause} to judge lineshapes, widths and reach"
    if np.mean([_is_cut_absorption(row, noise) for row in f]) > 0.5:
        return Choice(
            recipe.replace(part="even", offset=0, margin=0.5),
            (
                f"{why}, so Gaussians and Lorentzians of all widths are used.",
                "The signal rests at zero and an edge cuts the far side of a strong band, so it "
                "is taken as absorption with a known baseline.",
            ),
        )
    return Choice(
        recipe,
        (
            f"{why}, so both parts of Gaussians and Lorentzians of all widths are used, centred "
            "inside the window.",
            "The baseline is left unknown: no strong band on a floor at zero is cut by an edge.",
        ),
    )


def _is_cut_absorption(f: Array, noise: float) -> bool:
    """Whether `f` stands on zero, and an edge cuts a strong band after its top."""
    height, slack = np.ptp(f), 0.02 * np.ptp(f) + 6 * noise
    if f.min() < -slack or np.quantile(f, 0.1) > 0.05 * height:
        return False
    for inward in (f, f[::-1]):
        fallen = np.maximum.accumulate(inward) - inward > slack
        top = inward[: np.argmax(fallen) or None].max()
        if top > 0.5 * height and 0.1 * height < inward[0] < top - slack / 10:
            return True
    return False


def _handicap(recipe: Recipe) -> float:
    """Return the log-likelihood, for each spectrum, by which Gaussians must win.

    A mix of them can pass for Lorentzians within the window, and then misjudge the tails.
    """
    return {"lorentzian": 0.0, "gaussian": 0.6}.get(str(recipe.lineshape), 0.2)


def _search(f: Array, coarse: Axis, axis: Axis, noise: float) -> Choice:
    """Return the likeliest family of peaks, with the widths and noise fitted for it."""
    widths = np.geomspace(max(1.5 * axis.coarse_step, axis.span / 800), 0.3 * axis.span, 22)
    likelihood = Likelihood(f, coarse, widths, noise)
    # Dispersion takes both signs, so a stack that reaches zero and stays above it is absorption.
    at_zero = abs(np.quantile(f, 0.001)) < 0.02 + 3 * noise
    parts = ("even",) if at_zero else ("both", "even", "odd")
    families: dict[Recipe, Evidence] = {}

    def ranked(recipes: Iterable[Recipe]) -> list[Recipe]:
        families.update({r: likelihood.evidence(r) for r in recipes if r not in families})
        return sorted(families, key=lambda recipe: _handicap(recipe) - families[recipe].likelihood)

    # Part and reach are searched together: an odd tail can pass for an even peak beyond the edge.
    best = ranked(Recipe(lineshape=s, part=parts[0], margin=0, reach=0.1) for s in _LINESHAPES)[0]
    leaders = ranked(best.replace(part=p, margin=m, reach=r) for m, r in _PLACES for p in parts)
    best = ranked(leader.replace(lineshape=s) for leader in leaders[:4] for s in _LINESHAPES)[0]
    found = families[best]
    below = np.cumsum(found.shares) - found.shares / 2
    low, high = (float(f"{w:.3g}") for w in np.exp(np.interp([0.01, 0.92], below, np.log(widths))))
    # Peaks of one sign pass for a shared offset, so that is excused if the stack reaches zero.
    known = (np.var(found.offsets) if at_zero else np.mean(found.offsets**2)) < 6
    # The fitted noise minimises the mean error, which a few spectra with peaks at the very edge
    # dominate. The typical spectrum is better served by twice as much.
    recipe = best.replace(
        width=(low, high), noise=float(f"{2 * found.noise:.2g}"), offset=0 if known else np.inf
    )
    part = "both parts" if recipe.part == "both" else f"the {recipe.part} part"
    shapes = " and ".join(name.title() for name in check_lineshapes(recipe.lineshape))
    where = (
        f"up to {recipe.reach:.0%} of the window outside it"
        if recipe.reach
        else f"at least {recipe.margin:g} FWHM inside the window"
    )
    return Choice(
        recipe,
        (
            f"Of {len(families)} families of peaks, the spectra are "
            f"likeliest under {part} of {shapes} peaks, centred {where}.",
            f"Nearly all of the fitted peaks are {low:g} to {high:g} wide.",
            "Peaks on a baseline at zero explain the spectra, so the baseline is taken as known."
            if known
            else "The spectra stand on offsets, so the baseline is left unknown.",
        ),
    )
