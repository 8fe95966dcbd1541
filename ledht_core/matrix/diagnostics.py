"""Whether a matrix suits the spectra that it is given."""

import numpy as np

from ..base.axis import Axis
from ..base.noise import estimate_noise
from ..base.validation import Array
from .recipe import Recipe, width_bounds
from .uncertainty import ErrorModel, edge_activity

#: Edge activity, relative to a spectrum's range, that training peaks very rarely reach.
STRANGE_EDGES = 4.0


def noise_warning(recipe: Recipe, gain: float, noise: float) -> str | None:
    """Warn if `noise`, relative to the peak height, is more than the matrix can bear."""
    trained = recipe.noise / recipe.amplitude
    if noise <= 3 * trained or gain <= 2 or noise * gain <= 0.01:
        return None
    return (
        f"The data are too noisy for this matrix. Their noise is about {noise:.1g} of the peak "
        f"height, it was trained for {trained:.1g}, and it amplifies noise {gain:,.3g} times. "
        f"Raise the recipe's noise to about {noise * recipe.amplitude:.1g}, or use "
        'the recipe "auto".'
    )


def check_fit(recipe: Recipe, axis: Axis, errors: ErrorModel, gain: float, f: Array) -> list[str]:
    """Return plain warnings about the rows of `f`, which are finite and on the sorted axis."""
    f = f[np.ptp(f, axis=1) > 0]
    if not len(f):
        return []
    height, noise = np.ptp(f, axis=1), estimate_noise(f)
    if np.median(noise / height) < 1e-7:  # So little may be only the peaks' own curvature.
        noise = estimate_noise(f, 16)
    if warning := noise_warning(recipe, gain, float(np.median(noise / height))):
        return [warning]

    def subject(flagged: Array) -> str:
        return "The spectrum has" if len(f) == 1 else f"{flagged.mean():.0%} of the spectra have"

    if axis.n > 2:
        # No peak of height 1 and width w points has a second difference above about 2/w².
        narrowest = width_bounds(recipe, axis)[0] / np.gradient(axis.x)[1:-1]
        allowed = height[:, None] * np.maximum(2.2 / narrowest**2, 0.05) + 15 * noise[:, None]
        if (flagged := (np.abs(np.diff(f, 2)) > allowed).any(axis=1)).mean() > 0.2:
            return [f"{subject(flagged)} a spike, a step or a peak narrower than any trained on."]
    if (flagged := edge_activity(errors.probes, f) > STRANGE_EDGES * height).mean() > 0.2:
        cause = "a baseline that is not at zero, " if recipe.offset == 0 else ""
        return [
            f"{subject(flagged)} edges unlike anything in the training set: {cause}a band at or "
            "beyond an edge, or another lineshape. The result may be far off there."
        ]
    return []
