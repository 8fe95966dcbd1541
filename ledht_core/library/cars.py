"""Raman-like spectra from CARS, as a function."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..base.spectra import Spectra
from ..base.validation import Array
from ..matrix.recipe import Recipe
from ..pipeline import Request
from .calling import call
from .reported import Reported

if TYPE_CHECKING:
    from .estimator import LeDHT


@dataclass(frozen=True, eq=False)
class Raman(Reported):
    """A retrieved spectrum. Each array has the sample's shape and order.

    Attributes
    ----------
    raman : array
        The Raman-like spectrum, Im χ/χ_NR.
    phase : array
        In radians.
    amplitude : array
        |χ/χ_NR|.
    std : array or None
        The standard deviation of `raman`, if it was asked for.
    background : array
        The non-resonant background that was used, in counts less the dark: the reference, as the
        corrections changed it, or the estimate if there was none.
    findings, provenance
        What was assumed, repaired or doubted, and what ran.

    Examples
    --------
    >>> import numpy as np
    >>> Raman(raman=np.ones(1), phase=np.array([np.pi / 2]), amplitude=np.ones(1)).chi.round()
    array([0.+1.j])
    """

    raman: Array
    phase: Array
    amplitude: Array
    std: Array | None = None
    background: Array | None = None

    @property
    def chi(self) -> Array:
        """The complex χ/χ_NR."""
        return self.amplitude * np.exp(1j * self.phase)


def raman_from_cars(
    sample: ArrayLike | Spectra,
    reference: ArrayLike | Spectra | None = None,
    axis: ArrayLike | None = None,
    *,
    dark: ArrayLike | Spectra | None = None,
    probe: float | None = None,
    method: "LeDHT | Recipe | str | None" = None,
    silent: tuple[float, float] | None = None,
    correct_phase: bool = False,
    correct_scale: bool = False,
    stiffness: float | None = None,
    svd: int | str | None = None,
    return_std: bool = False,
    keep_spikes: bool = False,
) -> Raman:
    """Retrieve the phase and the Raman-like spectrum from CARS counts.

    Parameters
    ----------
    sample : array, shape (..., N), or Spectra
        Counts of zero or less after dark subtraction are repaired, with a `DataWarning`.
    reference, dark : array, shape (..., N), or Spectra
        The non-resonant background and the detector's dark level. Stacks are averaged, so a
        region of an image will do: `image[70, 3:]`. With no reference, each spectrum's background
        is estimated and both corrections are made, with a `DataWarning`.
    axis : array, shape (N,), optional
        Raman shifts, in any order and spacing. `Spectra` bring their own.
    probe : float, optional
        The probe's wavelength in nm, if the axis holds wavelengths.
    method : LeDHT, Recipe or str, optional
        A fitted model, a recipe, a preset's name, "auto", "dht", "dht-pad", "haar", "maclaurin"
        or "mem". The default, "counts", is the exact transform with the LeDHT network's slow
        corrections. It gives zero where there is no light.
    silent : (float, float), optional
        A range of shifts with no Raman band, where the mean phase is then zero.
    correct_phase, correct_scale : bool
        Whether to remove the slow errors that an imperfect reference leaves.
    stiffness : float, optional
        Correct by fitting a baseline of this stiffness under the phase, as every method but the
        default does, at 30. Larger values spare broader bands.
    svd : int or "auto", optional
        Denoise a stack first, by keeping this many components.
    return_std : bool
        Whether to fill in `std`.
    keep_spikes : bool
        Whether to leave in, and only name, what looks like a spike or a dead pixel.

    Examples
    --------
    One band of height 0.5 at 1200 cm⁻¹, under a source that the reference shows:

    >>> import numpy as np
    >>> shift = np.linspace(800, 1600, 401)
    >>> reference = 1e4 * np.exp(-(((shift - 1200) / 600) ** 2))
    >>> sample = reference * np.abs(1 + 5 / (1200 - shift - 10j)) ** 2
    >>> result = raman_from_cars(sample, reference, shift)
    >>> print(shift[result.raman.argmax()], round(result.raman.max(), 2))
    1200.0 0.5
    """
    options = {
        "reference": reference,
        "dark": dark,
        "probe": probe,
        "silent": silent,
        "correct_phase": correct_phase,
        "correct_scale": correct_scale,
        "stiffness": stiffness,
        "svd": svd,
        "keep_spikes": keep_spikes,
    }
    names: tuple[str, ...] = ("raman", "phase", "amplitude", "background")
    if return_std:
        names += ("std",)
    request = Request(kind="cars", options=options, method=method, std=return_std, arrays=names)
    result = call(sample, axis, request)
    return Raman(**result.arrays, _result=result)
