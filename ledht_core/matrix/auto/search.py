"""The likeliest family of peaks for a varied stack, and the recipe that follows from it."""

from collections.abc import Iterable

import numpy as np

from ...base.axis import Axis
from ...base.lineshapes import PARTS
from ...base.validation import Array
from ..recipe import Recipe
from .likelihood import Evidence, Likelihood, shortened_error

#: The lineshapes that are tried, each with its γ/σ. The plain ones come first.
_PLAIN = (("lorentzian", 1), ("gaussian", 1))
_LINESHAPES = (*_PLAIN, ("voigt", 1), ("voigt", 3))
#: The pairs of margin and reach that are tried, from far outside the window to well inside it.
_PLACES = ((0, 0.2), (0, 0.1), (0, 0.04), (0, 0), (0.25, 0), (0.5, 0), (1, 0))
#: The first reach, and how many of the best places get the other plain lineshape too.
_FIRST_REACH = 0.1
_LEADERS = 3
#: So many widths are mixed: from this many steps, or this share of the window, up to this share.
_WIDTHS = 22
_NARROWEST_STEPS = 1.5
_NARROWEST_SHARE = 1 / 800
_WIDEST_SHARE = 0.3
#: The recipe's widths run between these quantiles of the fitted ones.
_WIDTH_QUANTILES = (0.01, 0.92)
#: The log-likelihood for each spectrum by which one part alone must beat both.
_ONE_PART = 0.75
#: A lineshape is plausible if its log-likelihood for each spectrum lags the best's by less.
_PLAUSIBLE = 5
#: Turns the square of that lag into log error on a short window.
_HANDICAP = 0.3
#: A mean skew of this many standard errors shows a part. It is read at about this many points.
_SKEWED = 5
_SKEW_POINTS = 128
#: A stack rests at zero if this quantile of it is within this share of a spectrum's range of zero,
#: plus this many times the noise.
_LOWEST = 0.001
_ZERO = 0.02
_ZERO_NOISE = 3
#: The baseline is known if the offsets' mean square is below this, where peaks alone would give 1.
_NO_OFFSETS = 6
#: The fitted family minimises the mean error, which a few spectra with peaks at the very edge
#: dominate. The typical spectrum is better served by this much more margin, and times the noise.
_MORE_MARGIN = 0.15
_TIMES_NOISE = 2


def search(f: Array, axis: Axis, points: Array, noise: float) -> tuple[Recipe, tuple[str, ...]]:
    """Return a recipe and its reasons, for spectra with a range of about 1, judged at `points`."""
    few = f[:, points]
    coarse = Axis(axis.x[points])
    narrowest = max(_NARROWEST_STEPS * axis.coarse_step, _NARROWEST_SHARE * axis.span)
    widths = np.geomspace(narrowest, _WIDEST_SHARE * axis.span, _WIDTHS)
    # Dispersion takes both signs, so a stack that reaches zero and stays above it is absorption.
    at_zero = abs(np.quantile(few, _LOWEST)) < _ZERO + _ZERO_NOISE * noise
    parts = ["even"] if at_zero else _possible_parts(f)
    families = _Families(Likelihood(few, coarse, widths, noise))
    best = _likeliest(families, parts)

    # A mix of Gaussians can pass for any lineshape within the window, and then misjudge the tails.
    # So the likelihood only handicaps the lineshapes, and their recipes are tried on the spectra.
    scores = {}
    for family in _shaped([best], _LINESHAPES):
        evidence = families.evidence[family]
        lag = families.evidence[best].likelihood - evidence.likelihood
        if lag < _PLAUSIBLE:
            recipe = _fitted(family, evidence, widths, at_zero)
            scores[recipe] = _HANDICAP * lag**2 + shortened_error(recipe, few, coarse)
    chosen = min(scores, key=scores.__getitem__)
    return chosen, _reasons(chosen, best, len(families.evidence), len(scores))


class _Families:
    """The families of peaks that have been tried, each as a recipe, with its evidence."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self.evidence: dict[Recipe, Evidence] = {}

    def ranked(self, more: Iterable[Recipe]) -> list[Recipe]:
        """Try more families, and return all so far, the best first."""
        for family in more:
            if family not in self.evidence:
                self.evidence[family] = self._likelihood.evidence(family)
        return sorted(self.evidence, key=self._cost)

    def _cost(self, family: Recipe) -> float:
        # Naming the wrong part does much harm, so one part alone must win clearly.
        penalty = 0 if family.part == "both" else _ONE_PART
        return penalty - self.evidence[family].likelihood


def _likeliest(families: _Families, parts: list[str]) -> Recipe:
    start = Recipe(part=parts[0], margin=0, reach=_FIRST_REACH)
    best = families.ranked(_shaped([start], _PLAIN))[0]
    # Part and reach are searched together: an odd tail can pass for an even peak beyond the edge.
    placed = [
        best.replace(part=part, margin=margin, reach=reach)
        for margin, reach in _PLACES
        for part in parts
    ]
    leaders = families.ranked(placed)[:_LEADERS]
    best = families.ranked(_shaped(leaders, _PLAIN))[0]
    return families.ranked(_shaped([best], _LINESHAPES))[0]


def _shaped(families: list[Recipe], shapes: tuple[tuple[str, float], ...]) -> list[Recipe]:
    """Return each of the families with each of the lineshapes."""
    return [
        family.replace(lineshape=name, voigt_ratio=ratio)
        for family in families
        for name, ratio in shapes
    ]


def _fitted(family: Recipe, found: Evidence, widths: Array, at_zero: bool) -> Recipe:
    """Return the recipe for a family of peaks, with the widths, noise and baseline found for it."""
    share_below = np.cumsum(found.shares) - found.shares / 2
    bounds = np.exp(np.interp(_WIDTH_QUANTILES, share_below, np.log(widths)))
    # Peaks of one sign pass for a shared offset, so that is excused if the stack reaches zero.
    offsets = found.offsets - found.offsets.mean() if at_zero else found.offsets
    return family.replace(
        width=[float(f"{width:.3g}") for width in bounds],
        margin=family.margin + _MORE_MARGIN,
        noise=float(f"{_TIMES_NOISE * found.noise:.2g}"),
        offset=0 if np.mean(offsets**2) < _NO_OFFSETS else np.inf,
    )


def _possible_parts(f: Array) -> list[str]:
    """Return the choices of part that leave out none that the rows of `f` show.

    The likelihood sees only second moments, in which the parts differ little. But among peaks of
    one sign, only odd ones skew the slope, and only even ones skew the curvature.
    """
    thinned = f[:, :: 1 + f.shape[1] // _SKEW_POINTS]
    shown = set()
    for order, part in ((1, "odd"), (2, "even")):
        change = np.diff(thinned, order)
        cubed_size = np.mean(change**2, axis=1) ** 1.5
        skew = np.mean(change**3, axis=1) / cubed_size.clip(np.finfo(float).tiny)
        standard_error = skew.std() / np.sqrt(len(f))
        if abs(skew.mean()) > _SKEWED * standard_error:
            shown.add(part)
    return [name for name in ("both", "even", "odd") if shown <= set(PARTS[name])]


def _reasons(recipe: Recipe, family: Recipe, families: int, plausible: int) -> tuple[str, ...]:
    """Return a sentence each on the places, the lineshape, the widths and the baseline."""
    part = "both parts" if recipe.part == "both" else f"the {recipe.part} part"
    if recipe.reach:
        where = f"up to {family.reach:.0%} of the window outside it"
    else:
        where = f"at least {family.margin:g} FWHM inside the window"
    on_places = (
        f"Of {families} families of peaks, the spectra are likeliest under {part} of peaks that "
        f"are centred {where}."
    )

    shape = str(recipe.lineshape).title()
    if recipe.lineshape == "voigt":
        shape += f" (γ/σ = {recipe.voigt_ratio:g})"
    if plausible > 1:
        on_shape = (
            f"With the window shortened, {shape} peaks predicted the removed ends best of "
            f"{plausible} plausible lineshapes."
        )
    else:
        on_shape = f"No lineshape but the {shape} is plausible."

    on_widths = "Nearly all of the fitted peaks are {:g} to {:g} wide.".format(*recipe.width or ())
    if recipe.offset == 0:
        on_baseline = (
            "Peaks on a baseline at zero explain the spectra, so the baseline is taken as known."
        )
    else:
        on_baseline = "The spectra stand on offsets, so the baseline is left unknown."
    return on_places, on_shape, on_widths, on_baseline
