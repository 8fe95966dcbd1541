"""What the kinds share that invert the model of the sample: options, outputs and lost spectra."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.findings import Flag
from ..base.spectra import Output
from ..base.transform import Transform
from ..base.validation import Array, InputError, check_choice, check_number
from ..methods.sample.materials import Material
from ..methods.sample.model import S_SHARE, Beam
from ..methods.sample.solution import Solution
from .kind import Block, Computed
from .optical import Optical
from .options import option

#: Accessories set their angle, and beams spread, by about this many degrees.
ANGLE_STD = 1.0
#: A reference mirror and its placing leave R off by up to 5%, which is twice this.
REFLECTANCE_STD = 0.025
_STEEPEST = 89
_SPELLINGS = {"unpolarized": "unpolarised", "S": "s", "P": "p"}


def angle_option(*cases: str) -> Any:
    """Declare the angle of incidence, for these cases of the sample."""
    words = "Of incidence, from the normal. Left out, it is 45 for ATR and otherwise 0."
    return option("number", "Angle", words, unit="degrees", cases=cases)


def polarisation_option(*cases: str) -> Any:
    """Declare the polarisation, for these cases of the sample."""
    words = "Of the light. It matters only at an angle."
    choices = ("unpolarised", "s", "p")
    return option("choice", "Polarisation", words, choices=choices, default=choices[0], cases=cases)


def angle_std_option(*cases: str) -> Any:
    """Declare how uncertain the angle is, for these cases of the sample."""
    words = f"The angle's standard deviation, for the error bars. Left out, it is {ANGLE_STD:g}."
    return option("number", "Angle ±", words, unit="degrees", cases=cases, advanced=True)


def scale_std_option(*cases: str) -> Any:
    """Declare how uncertain the scale of the values is, for these cases of the sample."""
    words = (
        "The standard deviation of the measurement's scale, as a fraction, for the error bars. "
        f"Left out, it is {REFLECTANCE_STD:g} for a reflectance and 0.003 for a transmittance."
    )
    return option("number", "Scale ±", words, cases=cases, advanced=True)


def number(name: str, value: Any, default: float, highest: float) -> float:
    """Return an option that is from 0 to `highest`, or its default."""
    return default if value is None else check_number(name, value, 0, highest)


def beam_for(kind: Optical, angle: float, polarisation: Any, medium: Array | float = 1.0) -> Beam:
    """Return the light on a kind's sorted axis."""
    wavenumbers = kind.axis.sort(kind.wavenumbers)
    # At a frequency of zero no thickness absorbs, and k would be 0/0.
    wavenumbers = np.maximum(wavenumbers, wavenumbers[1] * 1e-3)
    spelt = _SPELLINGS.get(str(polarisation), polarisation)
    return Beam(
        wavenumbers,
        check_number("The angle in degrees", angle, 0, _STEEPEST),
        check_choice("polarisation", spelt, S_SHARE),
        medium,
    )


def index_of(kind: Optical, role: str, material: Material) -> Array:
    """Return a crystal's or a substrate's index on the sorted axis. Warn where it is not clear."""
    wavenumbers = kind.axis.sort(kind.wavenumbers)
    dark = kind.axis.sort(kind.scale.positions)[material.absorbs(wavenumbers)]
    if len(dark):
        low, high = material.clear
        kind.warn(
            f"opaque-{role}",
            f"The {role} is clear from {low:g} to {high:g} µm, and {len(dark):,} of the points lie "
            "outside that, where the result may be wrong. Check the unit of the axis, or leave "
            "them out with a window.",
        )
    return material.index(wavenumbers)


def n_and_k(std: bool) -> tuple[Output, ...]:
    """Return the outputs of a kind that finds both n and k."""
    found = Output("n", "n"), Output("k", "k")
    return (*found, Output("std", "n std"), Output("k_std", "k std")) if std else found


def wants_bars(block: Block, transform: Transform) -> bool:
    """Return whether to work out error bars. Only "std" insists on them."""
    if "std" in block.wanted and not transform.has_error_bars:
        name = transform.describe()["name"]
        raise InputError(f"Error bars come from a learned matrix; {name} has none.")
    return transform.has_error_bars and not {"std", "n_std", "k_std"}.isdisjoint(block.wanted)


def computed(block: Block, good: Array, solve: Callable[[], Solution]) -> Computed:
    """Return the arrays and flags of a block, where `solve` works on its `good` rows alone."""
    lost = np.broadcast_to(np.nan, block.rows.shape)
    arrays = dict.fromkeys(["n", "k", *block.wanted], lost)
    if not good.any():
        return Computed(arrays)
    found = solve()
    for name, values in found._asdict().items():
        if name != "flags" and values is not None:
            values = np.broadcast_to(values, found.n.shape)
            arrays[name] = _spread(values, good, np.nan)
    arrays["std"] = arrays.get("n_std", lost)
    return Computed(arrays, flags=[_spread_flag(flag, good) for flag in found.flags])


def _spread(values: Array, good: Array, fill: float) -> Array:
    if good.all():
        return values
    whole = np.full((len(good), *values.shape[1:]), fill, values.dtype)
    whole[good] = values
    return whole


def _spread_flag(flag: Flag, good: Array) -> Flag:
    points = flag.points
    if points is not None and points.ndim == 2:
        points = _spread(points, good, False)
    return flag._replace(rows=_spread(flag.rows, good, False), points=points)
