"""Choosing a recipe from spectra alone, with no true transform to compare with.

The likelihood of a varied stack identifies its peaks. A single spectrum is a few peaks, not a
Gaussian draw, and its likeliest recipe transforms it badly. Few spectra therefore get a cautious
recipe, and only their noise and baseline are judged.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.axis import Axis
from ...base.lineshapes import PARTS
from ...base.noise import estimate_noise
from ...base.threads import one_thread
from ...base.validation import Array, InputError, spread
from ..learned import LearnedMatrix, learn
from ..recipe import Recipe
from .likelihood import Evidence, Likelihood, shortened_error

MAX_SPECTRA = 1000
#: The likelihood is computed on at most this many of the points, crowded towards the edges.
SEARCH_POINTS = 141
#: With fewer independent spectra than this, the likelihood is not trusted with the peaks.
VARIED = 12
#: Nor is it if the largest tenth are this many times the smallest, as it assumes one scale.
UNEVEN = 10
_LINESHAPES = (("lorentzian", 1), ("gaussian", 1), ("voigt", 1), ("voigt", 3))
#: Turns the square of a lag in log-likelihood for each spectrum into log error on a short window.
_HANDICAP = 0.3
#: The log-likelihood for each spectrum by which one part alone must beat both.
_ONE_PART = 0.75
#: A mean skew of this many standard errors shows a part.
_SKEWED = 5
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
            choice = _search(few, Axis(axis.x[keep]), axis, noise, _possible_parts(f))
    first = f"The noise is about {noise:.1g} of a spectrum's range, judged by its roughness."
    return choice._replace(reasons=(first, *choice.reasons))


def _cautious(f: Array, noise: float, cause: str) -> Choice:
    recipe = Recipe(noise=float(f"{max(noise, 3e-4):.1g}"), margin=0.7)
    why = f"{cause} to judge lineshapes, widths and reach"
    if breadth := np.quantile([_cut_absorption(row, noise) for row in f], 0.5, method="lower"):
        return Choice(
            recipe.replace(part="even", offset=0, margin=0.5),
            (
                f"{why}, so Gaussians and Lorentzians of all widths are used.",
                "The signal rests at zero and an edge cuts the far side of a strong band, so it "
                "is taken as absorption with a known baseline.",
            ),
            # The recipe's own errors already cover the rest of a broad band. Narrow ones come in
            # groups, so more of them are likely beyond the edge.
            0.1 if breadth > 0.12 else 1.0,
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
    height, slack = np.ptp(f), 0.02 * np.ptp(f) + 6 * noise
    if f.min() < -slack or np.quantile(f, 0.1) > 0.05 * height:
        return 0.0
    for inward in (f, f[::-1]):
        fallen = np.maximum.accumulate(inward) - inward > slack
        top = inward[: np.argmax(fallen) or None].max()
        if top > 0.5 * height and 0.1 * height < inward[0] < top - slack / 10:
            return float(np.argmax(inward < np.maximum.accumulate(inward) / 2) + 1) / len(f)
    return 0.0


def _fitted(family: Recipe, found: Evidence, widths: Array, at_zero: bool) -> Recipe:
    """Return the recipe for a family of peaks, with the widths, noise and baseline found for it."""
    below = np.cumsum(found.shares) - found.shares / 2
    low, high = (float(f"{w:.3g}") for w in np.exp(np.interp([0.01, 0.92], below, np.log(widths))))
    # Peaks of one sign pass for a shared offset, so that is excused if the stack reaches zero.
    known = (np.var(found.offsets) if at_zero else np.mean(found.offsets**2)) < 6
    # The fitted family minimises the mean error, which a few spectra with peaks at the very edge
    # dominate. The typical spectrum is better served by more noise and a wider margin.
    return family.replace(
        width=(low, high),
        margin=family.margin + 0.15,
        noise=float(f"{2 * found.noise:.2g}"),
        offset=0 if known else np.inf,
    )


def _possible_parts(f: Array) -> list[str]:
    """Return the choices of part that leave out none that the rows of `f` show.

    The likelihood sees only second moments, in which the parts differ little. But among peaks of
    one sign, only odd ones skew the slope, and only even ones skew the curvature.
    """
    shown = set()
    for order, part in ((1, "odd"), (2, "even")):
        change = np.diff(f[:, :: 1 + f.shape[1] // 128], order)
        skew = np.mean(change**3, axis=1) / (np.mean(change**2, axis=1) ** 1.5 + 1e-300)
        if abs(skew.mean()) * np.sqrt(len(f)) > _SKEWED * skew.std():
            shown.add(part)
    return [name for name in ("both", "even", "odd") if shown <= set(PARTS[name])]


def _search(f: Array, coarse: Axis, axis: Axis, noise: float, parts: list[str]) -> Choice:
    """Return the likeliest places and part, and the lineshape that best survives a shortening."""
    widths = np.geomspace(max(1.5 * axis.coarse_step, axis.span / 800), 0.3 * axis.span, 22)
    likelihood = Likelihood(f, coarse, widths, noise)
    # Dispersion takes both signs, so a stack that reaches zero and stays above it is absorption.
    at_zero = abs(np.quantile(f, 0.001)) < 0.02 + 3 * noise
    parts = ["even"] if at_zero else parts
    families: dict[Recipe, Evidence] = {}

    def ranked(recipes: Iterable[Recipe]) -> list[Recipe]:
        families.update({r: likelihood.evidence(r) for r in recipes if r not in families})
        # Naming the wrong part does much harm, so one part alone must win clearly.
        return sorted(
            families, key=lambda r: _ONE_PART * (r.part != "both") - families[r].likelihood
        )

    def shaped(recipe: Recipe, shapes: Iterable[tuple[str, float]]) -> list[Recipe]:
        return [recipe.replace(lineshape=name, voigt_ratio=ratio) for name, ratio in shapes]

    # Part and reach are searched together: an odd tail can pass for an even peak beyond the edge.
    best = ranked(shaped(Recipe(part=parts[0], margin=0, reach=0.1), _LINESHAPES[:2]))[0]
    leaders = ranked(best.replace(part=p, margin=m, reach=r) for m, r in _PLACES for p in parts)
    best = ranked(r for leader in leaders[:3] for r in shaped(leader, _LINESHAPES[:2]))[0]
    best = ranked(shaped(best, _LINESHAPES))[0]
    # A mix of Gaussians can pass for any lineshape within the window, and then misjudge the tails.
    # So the likelihood only handicaps the lineshapes, and their recipes are tried on the spectra.
    tried = {
        _fitted(r, families[r], widths, at_zero): _HANDICAP * behind**2
        for r in shaped(best, _LINESHAPES)
        if (behind := families[best].likelihood - families[r].likelihood) < 5
    }
    recipe = min(tried, key=lambda r: tried[r] + shortened_error(r, f, coarse))
    part = "both parts" if recipe.part == "both" else f"the {recipe.part} part"
    shape = str(recipe.lineshape).title()
    shape += f" (γ/σ = {recipe.voigt_ratio:g})" * (recipe.lineshape == "voigt")
    where = (
        f"up to {best.reach:.0%} of the window outside it"
        if recipe.reach
        else f"at least {best.margin:g} FWHM inside the window"
    )
    return Choice(
        recipe,
        (
            f"Of {len(families)} families of peaks, the spectra are "
            f"likeliest under {part} of peaks that are centred {where}.",
            f"With the window shortened, {shape} peaks predicted the removed ends best of "
            f"{len(tried)} plausible lineshapes."
            if len(tried) > 1
            else f"No lineshape but the {shape} is plausible.",
            "Nearly all of the fitted peaks are {:g} to {:g} wide.".format(*recipe.width or ()),
            "Peaks on a baseline at zero explain the spectra, so the baseline is taken as known."
            if recipe.offset == 0
            else "The spectra stand on offsets, so the baseline is left unknown.",
        ),
    )
