"""One surface at an angle, in terms of r, the amplitude of its reflected s wave.

ln r = level + i phase, with the phase from −π to 0, is causal, so one part follows from the other.
The p wave needs nothing more: Fresnel's equations give r_p = r (r − cos 2θ)/(1 − r cos 2θ).
"""

import numpy as np

from ...base.validation import Array
from .model import S_SHARE, Beam

#: At this angle r_p = r², whatever the sample is (Abelès).
ABELES = 45
_NEWTON_STEPS = 30
#: A step of this size leaves an error of about its square.
_NEWTON_TOLERANCE = 1e-5
#: Near Brewster's angle R_p hardly depends on the level, and a full step would overshoot.
_LEAST_SLOPE = 0.2
#: A metal's n may round to 0, and is kept above this.
_LEAST_N = 1e-4


def needs_phase(beam: Beam) -> bool:
    """Return whether the level depends on the phase, as well as on the reflectance."""
    return beam.polarisation != "s" and beam.angle not in (0, ABELES)


def s_level(log_power: Array, phase: Array | float, beam: Beam, bounces: float = 1) -> Array:
    """Return ln |r|, given the logarithm of the power that is left after some bounces."""
    s_share = S_SHARE[beam.polarisation]
    p_share = 1 - s_share
    if not p_share or not beam.angle:
        return log_power / (2 * bounces)
    if beam.angle == ABELES:
        # The power is a quadratic in that of the s wave.
        power = np.exp(log_power)
        s_power = 2 * power / (s_share + np.sqrt(s_share**2 + 4 * p_share * power))
        return np.log(s_power) / (2 * bounces)

    cosine = np.cos(2 * np.radians(beam.angle))
    pull = cosine * np.cos(phase)
    wanted = log_power / (2 * bounces)
    level = wanted / (1 + p_share)
    for _ in range(_NEWTON_STEPS):
        size = np.exp(level)
        above = size**2 - 2 * pull * size + cosine**2
        below = 1 - 2 * pull * size + (cosine * size) ** 2
        p_part = p_share * (above / below) ** bounces
        miss = level + np.log(s_share + p_part) / (2 * bounces) - wanted
        p_slope = size * ((size - pull) / above - (cosine**2 * size - pull) / below)
        slope = 1 + p_slope * p_part / (s_share + p_part)
        level = level - miss / np.maximum(slope, _LEAST_SLOPE)
        if abs(miss).max() < _NEWTON_TOLERANCE:
            break
    return level


def across_for(level: Array, phase: Array, beam: Beam) -> Array:
    """Return q = N cos θ inside the sample. With q₀ outside it, q = −q₀ tanh(½ ln r).

    This and `index_for` work in real numbers of single precision. That is several times as fast,
    and its error of 1e-7 is far below any measurement's.
    """
    h = np.tanh(level.astype("f4") / 2)
    half_phase = phase.astype("f4") / 2
    sine = np.sin(half_phase)
    cosine = np.cos(half_phase)
    scale = -np.asarray(beam.outside, "f4") / (cosine**2 + (h * sine) ** 2)
    across = np.empty(scale.shape, "c8")
    across.real = scale * h
    across.imag = scale * sine * cosine * (1 - h * h)
    return across


def index_for(across: Array, beam: Beam) -> tuple[Array, Array]:
    """Return n and k, from N² = q² + (n₀ sin θ)²."""
    permittivity = across * across
    real = permittivity.real + np.asarray(beam.along**2, "f4")
    imaginary = permittivity.imag
    n = np.sqrt((np.sqrt(real**2 + imaginary**2) + real) / 2 + _LEAST_N**2)
    return n, imaginary / (2 * n)


def sensitivity(index: Array, beam: Beam) -> Array:
    """Return c = (N² − n₀²)/N, with which dN = c (q d(ln r)/2q₀ − tan θ dθ)."""
    return index - np.square(beam.medium).astype(index.real.dtype) / index
