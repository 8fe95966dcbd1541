"""Peaks whose Hilbert transforms are known exactly.

Each lineshape is a complex function z(u) of u = (x − centre)/width with Re z(0) = 1. Its real
part is even, its imaginary part is odd, and ℋ{Re z} = Im z, ℋ{Im z} = −Re z.
"""

import math

import numpy as np
from scipy.special import dawsn, erfcx, wofz

from .validation import Array, InputError, check_choice

LINESHAPES = ("gaussian", "lorentzian", "voigt", "sinc")
#: Responses of a material to light, with their mirror image at negative frequency.
CAUSAL = ("oscillator", "gaussian-oscillator", "debye", "drude")
PARTS = {"even": ("even",), "odd": ("odd",), "both": ("even", "odd")}

#: A Gaussian's tail stops falling at exp(−150), because subnormal numbers slow BLAS badly.
_DEEPEST_EXPONENT = 150.0
#: A causal band's centre is at least this share of its width, since at zero it would vanish.
_LEAST_CENTRE = 1e-9
_GAUSSIAN_FWHM = 2 * math.sqrt(2 * math.log(2))
#: Twice the root of sin(u)/u = ½.
_SINC_FWHM = 3.790989


def profile(lineshape: str, u: Array, voigt_ratio: float = 1.0) -> tuple[Array, Array]:
    """Return the even and the odd part of a lineshape. `voigt_ratio` is γ/σ."""
    match check_choice("lineshape", lineshape, LINESHAPES):
        case "gaussian":
            v = u * math.sqrt(0.5)
            even = np.exp(-np.minimum(v * v, _DEEPEST_EXPONENT))
            return even, 2 / math.sqrt(math.pi) * dawsn(v)
        case "lorentzian":
            even = 1 / (1 + u * u)
            return even, u * even
        case "voigt":
            height = erfcx(voigt_ratio * math.sqrt(0.5))
            z = wofz((u + 1j * voigt_ratio) * math.sqrt(0.5)) / height
            return z.real, z.imag
        case _:  # sin(u)/u and (1 − cos u)/u, in forms that hold at u = 0.
            return np.sinc(u / np.pi), np.sin(u / 2) * np.sinc(u / (2 * np.pi))


def response(name: str, x: Array, centre: Array, width: Array) -> Array:
    """Return a complex causal response at frequencies `x`, whose absorption is about 1 high.

    A Debye relaxation has no width of its own. A Drude metal has no centre, its damping is twice
    `width`, and it is scaled to 1 at the lowest frequency above zero.
    """
    match check_choice("lineshape", name, CAUSAL):
        case "oscillator":
            return 2 * width * centre / (centre**2 - x * x - 2j * width * x)
        case "gaussian-oscillator":
            scale = math.sqrt(0.5) / width
            return 1j * (wofz((x - centre) * scale) - wofz((x + centre) * scale))
        case "debye":
            return 2 / (1 - 1j * x / centre)
        case _:  # Drude.
            if x.min() <= 0:
                raise InputError("A Drude metal is infinite at a frequency of 0. Start above it.")
            chi = -1 / (x * x + 2j * width * x)
            return chi / np.abs(chi).max(axis=-1, keepdims=True)


def as_pair(part: str, even: Array, odd: Array) -> tuple[Array, Array]:
    """Return (f, ℋ{f}). The odd input is the paper's: −Dawson, whose transform is the Gaussian."""
    if part == "even":
        return even, odd
    return -odd, even


def peak(
    lineshape: str,
    part: str,
    x: Array,
    centre: Array | float,
    width: Array | float,
    voigt_ratio: float = 1.0,
) -> tuple[Array, Array]:
    """Return (f, ℋ{f}) on `x` for peaks of height 1, with a row for each centre and width."""
    centre, width = np.broadcast_arrays(np.asarray(centre)[..., None], np.asarray(width)[..., None])
    if lineshape in CAUSAL:
        chi = response(lineshape, x, np.abs(centre) + _LEAST_CENTRE * width, width)
        return as_pair(part, chi.imag, -chi.real)
    even, odd = profile(lineshape, (x - centre) / width, voigt_ratio)
    return as_pair(part, even, odd)


def fwhm(lineshape: str, voigt_ratio: float = 1.0) -> float:
    """Return the full width at half maximum of a peak of width 1."""
    match lineshape:
        case "gaussian" | "gaussian-oscillator":
            return _GAUSSIAN_FWHM
        case "voigt":  # Olivero and Longbothum's approximation, with their coefficients.
            lorentzian = 2 * voigt_ratio
            return 0.5346 * lorentzian + math.sqrt(0.2166 * lorentzian**2 + _GAUSSIAN_FWHM**2)
        case "sinc":
            return _SINC_FWHM
        case _:  # The width is a half width at half maximum.
            return 2.0


def check_lineshapes(value: object) -> tuple[str, ...]:
    """Return one name or several as a tuple, in the standard order and without repeats."""
    names = (value,) if isinstance(value, str) else value
    if not isinstance(names, tuple | list) or not names:
        raise InputError(f"lineshape must name at least one of {', '.join(LINESHAPES)}.")
    chosen = {check_choice("lineshape", name, LINESHAPES + CAUSAL) for name in names}
    if chosen & set(CAUSAL) and chosen & set(LINESHAPES):
        raise InputError(f"The causal lineshapes ({', '.join(CAUSAL)}) do not mix with the others.")
    return tuple(name for name in LINESHAPES + CAUSAL if name in chosen)
