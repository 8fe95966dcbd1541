"""One surface at an angle, in terms of r, the amplitude of its reflected s wave.

ln r = level + i phase is causal, so its phase follows from its level. The p wave needs nothing
more, as r_p = r (r − cos 2θ)/(1 − r cos 2θ) (Azzam, J. Opt. Soc. Am. 69, 1007, 1979).
"""

import numpy as np

from ...base.validation import Array
from .model import S_SHARE, Beam

#: At this angle r_p = r², whatever the sample is (Abelès).
ABELES = 45
_NEWTON_STEPS = 30
_NEWTON_TOLERANCE = 1e-9
#: Near Brewster's angle R_p hardly depends on the level, and a full step would overshoot.
_LEAST_SLOPE = 0.2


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


def log_amplitude(index: Array | float, beam: Beam) -> Array:
    """Return ln r, with its phase between −π and 0."""
    outside = beam.across(beam.medium)
    inside = beam.across(index)
    return np.log((inside - outside) / (inside + outside)) - 1j * np.pi


def index_for(level: Array, phase: Array, beam: Beam) -> tuple[Array, Array]:
    """Return n and k for ln r: the inverse of `log_amplitude`.

    With q = N cos θ inside the sample and q₀ outside, q = −q₀ tanh(½ ln r). It is worked out in
    real numbers, which is several times as fast.
    """
    h = np.tanh(level / 2)
    t = np.tan(phase / 2)
    scale = beam.across(beam.medium).real / (1 + (h * t) ** 2)
    q_real = scale * h * (1 + t * t)
    q_imag = scale * t * (1 - h * h)
    real = beam.along**2 + q_real**2 - q_imag**2
    imaginary = 2 * q_real * q_imag
    # N is the root of that permittivity. A metal's n may round to 0, and is kept just above.
    n = np.sqrt((np.sqrt(real**2 + imaginary**2) + real) / 2 + 1e-14)
    return n, imaginary / (2 * n)


def index_slope(index: Array | float, beam: Beam) -> Array:
    """Return dN/d(ln r)."""
    contrast = np.square(index) - beam.medium**2
    return contrast * beam.across(index) / (2 * index * beam.across(beam.medium))


def index_per_degree(index: Array | float, beam: Beam) -> Array:
    """Return dN/dθ, with r held."""
    contrast = np.square(index) - beam.medium**2
    return -contrast / index * np.tan(np.radians(beam.angle)) * np.radians(1)
