"""What a matrix is trained on."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ..base.axis import Axis
from ..base.lineshapes import CAUSAL, PARTS, check_lineshapes, fwhm
from ..base.validation import Array, InputError, check_bounds, check_choice, check_number

GRIDS = ("continuous", "integer")
KERNELS = ("maclaurin", "dht")
LOSSES = ("mean", "typical")
#: The narrowest peak by default, in steps. The points do not resolve a narrower one.
NARROWEST_STEPS = 2
#: The lowest and highest value of each numeric field. They only keep out nonsense.
_LIMITS = {
    "width_share": (1e-6, 10),
    "margin": (0, 100),
    "reach": (0, 2),
    "noise": (0, 1e6),
    "offset": (0, math.inf),
    "amplitude": (1e-9, 1e9),
    "voigt_ratio": (0, 100),
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The peaks, noise and offsets that a matrix learns from.

    Widths and centres are in the axis's units, which are points when there is no axis.

    Parameters
    ----------
    lineshape : str or tuple of str
        Any of "gaussian", "lorentzian", "voigt" and "sinc". Or, on an axis of frequency, any of the
        causal responses "oscillator", "gaussian-oscillator", "debye" and "drude". Their centres and
        widths follow log frequency: `reach` is in decades, `margin` holds only without it, and the
        widest is 5 `width_share` of its centre. Their input is the absorption unless `part` is odd.
    part : {"both", "even", "odd"}
        Which part of a peak is the input: absorption is even, dispersion is odd. Naming one
        helps greatly when it is true of the data, and harms when it is not.
    width : (float or None, float or None), optional
        Narrowest and widest peak: σ of a Gaussian or Voigt, HWHM of a Lorentzian, or first
        zero over π of a sinc. Left out, they are two points and `width_share` of the window.
    width_share : float
        The widest peak as a share of the window, unless `width` gives it.
    centre : (float, float), optional
        Explicit bounds on the centres, which replace `margin` and `reach`.
    margin : float
        Distance from a centre to the nearer edge, at least, in FWHM of that peak.
    reach : float
        Moves each edge outwards, for `margin`, by this share of the window.
    noise : float
        Standard deviation of white noise on the input. More noise gives a matrix that is less
        accurate on clean data and safer on measurements. Match it to noise ÷ peak height.
    denoise : bool
        Whether the target is free of the noise, so that the matrix also smooths.
    kernel : {"maclaurin", "dht"}
        The classical transform that carries the noise to the target, unless denoising.
    offset : float
        Standard deviation of a constant added to the input. The default, infinity, ignores any
        constant. Zero declares that the data's baseline is at zero.
    amplitude : float
        Peak height. Only `noise` and `offset` relative to it matter.
    voigt_ratio : float
        γ/σ of the Voigt profile.
    grid : {"continuous", "integer"}
        Widths spread evenly in their logarithm with centres anywhere, or both at whole numbers
        of points as in the paper.
    loss : {"mean", "typical"}
        What training makes small: the mean squared error, as in the paper, or the mean of its
        logarithm over spectra of eight peaks. "typical" lowers the noise gain and the median error
        of spectra like the recipe's, and raises the worst errors. It needs the exact solver.

    References
    ----------
    C. H. Camp Jr., "Raman signal extraction from CARS spectra using a learned-matrix
    representation of the discrete Hilbert transform" (2022), arXiv:2204.00666.

    Examples
    --------
    Absorption bands 5 to 40 cm⁻¹ wide on a baseline at zero, with noise of 0.2% of their height:

    >>> from ledht_core import Recipe
    >>> Recipe(part="even", width=(5, 40), offset=0, noise=0.002)
    Recipe(part='even', width=(5.0, 40.0), noise=0.002, offset=0.0)
    """

    lineshape: str | tuple[str, ...] = ("gaussian", "lorentzian")
    part: str = "both"
    width: tuple[float | None, float | None] | None = None
    width_share: float = 0.2
    centre: tuple[float, float] | None = None
    margin: float = 0.5
    reach: float = 0.0
    noise: float = 1e-3
    denoise: bool = False
    kernel: str = "maclaurin"
    offset: float = math.inf
    amplitude: float = 1.0
    voigt_ratio: float = 1.0
    grid: str = "continuous"
    loss: str = "mean"

    def __post_init__(self) -> None:
        names = check_lineshapes(self.lineshape)
        check_choice("part", self.part, PARTS)
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("grid", self.grid, GRIDS)
        check_choice("loss", self.loss, LOSSES)
        if not isinstance(self.denoise, bool | np.bool_):
            raise InputError(f"denoise must be true or false; got {self.denoise!r:.60}.")

        # Equal recipes must compare and hash as equal, however they were spelled.
        clean: dict[str, Any] = {
            name: check_number(name, getattr(self, name), *limits)
            for name, limits in _LIMITS.items()
        }
        clean["lineshape"] = names[0] if len(names) == 1 else names
        clean["denoise"] = bool(self.denoise)
        if names[0] in CAUSAL:
            clean["part"] = "odd" if self.part == "odd" else "even"
            if self.denoise or self.kernel != "maclaurin" or self.grid != "continuous":
                raise InputError("denoise, kernel and grid do not apply to causal lineshapes.")
        if self.width is not None:
            clean["width"] = _check_widths(self.width)
        if self.centre is not None:
            clean["centre"] = check_bounds("centre", self.centre)
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    @classmethod
    def paper(cls) -> Self:
        """Return the paper's recipe, for the axis −200 … 200. It is unsafe on measurements.

        >>> from ledht_core import Recipe
        >>> Recipe.paper().noise
        1e-12
        """
        return cls.preset("paper")

    @classmethod
    def preset(cls, name: str) -> Self:
        """Return "default", "known-baseline", "absorption", "cars", "noisy" or "paper".

        >>> from ledht_core import Recipe
        >>> Recipe.preset("absorption")
        Recipe(part='even', offset=0.0)
        """
        return cls(**PRESETS[check_choice("preset", name, PRESETS)].fields)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed.

        >>> from ledht_core import Recipe
        >>> Recipe.preset("noisy").replace(loss="typical")
        Recipe(noise=0.01, loss='typical')
        """
        known = [field.name for field in dataclasses.fields(self)]
        for name in changes:
            check_choice("A recipe's setting", name, known)
        return dataclasses.replace(self, **changes)

    def __repr__(self) -> str:
        # An infinite offset is the default and is not shown, so this is always valid Python.
        shown = (f"{name}={value!r}" for name, value in changed_fields(self).items())
        return f"Recipe({', '.join(shown)})"


def _check_widths(given: Any) -> tuple[float | None, float | None] | None:
    widths = check_bounds("width", given, open_ended=True)
    if any(width is not None and width <= 0 for width in widths):
        raise InputError(f"width must be above 0; got {given!r}.")
    return None if widths == (None, None) else widths


class Preset(NamedTuple):
    """A named recipe, with a line on when to use it."""

    advice: str
    fields: dict[str, Any]


PRESETS = {
    "default": Preset("Measured data that you know little about.", {}),
    "known-baseline": Preset(
        "The signal falls to zero away from its bands, and no band lies wholly outside the window.",
        {"offset": 0},
    ),
    "absorption": Preset(
        "As known-baseline, and the input is pure absorption, such as k or ε″.",
        {"part": "even", "offset": 0},
    ),
    "cars": Preset(
        "CARS phase retrieval, with peaks up to the edge of the window.",
        {"part": "odd", "width_share": 0.125, "margin": 0, "reach": 0.01},
    ),
    "noisy": Preset("Noise of about 1% of the peak height, or more.", {"noise": 1e-2}),
    "paper": Preset(
        "Reproducing Camp (2022) on noise-free data. It amplifies any real noise enormously.",
        {
            "lineshape": "gaussian",
            "part": "odd",
            "width": (4, 80),
            "noise": 1e-12,
            "kernel": "dht",
            "offset": 1,
            "amplitude": 2,
            "grid": "integer",
        },
    ),
}


def is_causal(recipe: Recipe) -> bool:
    """Whether the recipe's lineshapes include their mirror image at negative frequency."""
    return check_lineshapes(recipe.lineshape)[0] in CAUSAL


def changed_fields(recipe: Recipe) -> dict[str, Any]:
    """Return the fields that differ from their defaults."""
    return {
        field.name: getattr(recipe, field.name)
        for field in dataclasses.fields(recipe)
        if getattr(recipe, field.name) != field.default
    }


def to_mapping(recipe: Recipe) -> dict[str, Any]:
    """Return every field as plain data that JSON can hold."""
    fields = dataclasses.asdict(recipe)
    if math.isinf(recipe.offset):
        fields["offset"] = "inf"
    return fields


def saved_fields(recipe: Recipe) -> dict[str, Any]:
    """Return what a file holds: `to_mapping`, less the default loss, which older formats lack."""
    fields = to_mapping(recipe)
    if recipe.loss == "mean":
        del fields["loss"]
    return fields


def from_mapping(data: Mapping[str, Any]) -> Recipe:
    """Undo `to_mapping`. An entry "preset" names the recipe that the others change."""
    fields = dict(data)
    if fields.get("offset") == "inf":
        fields["offset"] = math.inf
    if isinstance(fields.get("width"), list | tuple):
        fields["width"] = [None if w == "auto" else w for w in fields["width"]]
    return Recipe.preset(fields.pop("preset", "default")).replace(**fields)


def width_bounds(recipe: Recipe, axis: Axis) -> tuple[float, float]:
    """Return the narrowest and widest peak on this axis."""
    low, high = recipe.width or (None, None)
    share_of_window = recipe.width_share * axis.span
    if low is None:
        low = min(NARROWEST_STEPS * axis.coarse_step, high or share_of_window)
    if high is None:
        high = max(low, share_of_window)
    return low, high


def centre_bounds(recipe: Recipe, axis: Axis, lineshape: str, width: Array) -> tuple[Array, Array]:
    """Return the lowest and highest centre for each width. They cross where no peak fits."""
    if recipe.centre is not None:
        return np.full_like(width, recipe.centre[0]), np.full_like(width, recipe.centre[1])
    inset = recipe.margin * fwhm(lineshape, recipe.voigt_ratio) * width - recipe.reach * axis.span
    return axis.x[0] + inset, axis.x[-1] - inset


def rescaled(recipe: Recipe, scale: float, shift: float) -> Recipe:
    """Return the same recipe for an axis whose positions are `scale` · x + `shift`."""
    if recipe.width is not None:
        widths = [None if width is None else scale * width for width in recipe.width]
        recipe = recipe.replace(width=widths)
    if recipe.centre is not None:
        recipe = recipe.replace(centre=[scale * centre + shift for centre in recipe.centre])
    return recipe
