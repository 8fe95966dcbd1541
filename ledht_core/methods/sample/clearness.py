"""What a transmittance says of n: most samples are clear somewhere, and none has gain.

The *loss* at a point is ln T of a clear sample, less the measured ln T. It is 0 where the sample
is clear, above 0 where it absorbs, and never below 0. So a fit heeds every negative loss, and a
positive one only while it is small.
"""

from typing import NamedTuple

import numpy as np

from ...base.binning import run_means
from ...base.noise import estimate_noise, local_noise
from ...base.validation import Array
from ..optics.dispersion import SODIUM
from .slab import OPAQUE

#: What a good spectrometer and a real sample leave unexplained in ln T, besides noise.
PHOTOMETRIC = 0.002
#: Those errors are smooth, so a spectrum holds only about this many independent ones.
INDEPENDENT = 40
#: Under the fringes of a clear film, ln T may be off by this much, smoothly. Under those of a lossy
#: one, scattering and weak absorption may take the second. Only fringes can be told from that.
CLEAR = 0.02
LOSSY = 0.6
#: Of two fits that match the fringes, the one that needs no such loss wins by this much cost.
OUTRIGHT = 0.2
#: Ultraviolet bands raise n at the sodium line by this share of n² − 1: 0.01 in glass and
#: polymers, and 0.035 in TiO₂.
_ULTRAVIOLET = 0.025
#: A bump's height in ln T, which leaves it free, and its σ in steps between bumps.
_BUMP_HEIGHT = 5
_BUMP_WIDTH = 0.9
_SMOOTH_ERROR = 0.01
_BAND_ERROR = 0.15
#: A k above this is a band. An electronic one has a half width of about this share of its position.
_BAND_K = 0.03
_BAND_HALF_WIDTH = 0.05
_TAIL_RUNS = 64
#: Below this share of the highest T, a point says little of n.
_DIM = 0.1
#: A dim band that covers less than this share of the points does not end a bright run.
_GAP = 0.03


class Measured(NamedTuple):
    """One transmittance, ready to be fitted."""

    log_t: Array
    #: The standard deviation of the noise in `log_t`.
    noise: Array
    #: Where no light is seen above the noise. There `log_t` is an upper bound.
    opaque: Array

    @classmethod
    def of(cls, transmittance: Array) -> "Measured":
        """Prepare one finite spectrum."""
        # A sharp band also looks rough, so the local noise may not be far above the typical one.
        typical = estimate_noise(transmittance)
        noise = np.minimum(local_noise(transmittance[None])[0], 2 * typical)
        floor = np.maximum(2 * noise, OPAQUE)
        seen = np.maximum(transmittance, floor)
        return cls(np.log(seen), noise / seen, transmittance <= floor)

    @property
    def bright(self) -> Array:
        """The numbers of the points at which a fair share of the light gets through."""
        return np.flatnonzero(self.log_t >= self.log_t.max() + np.log(_DIM))

    @property
    def clearest(self) -> Array:
        """The numbers of the points in the run of bright ones that passes most light."""
        bright = self.bright
        runs = np.split(bright, 1 + np.flatnonzero(np.diff(bright) > _GAP * len(self.log_t)))
        return max(runs, key=lambda run: np.exp(self.log_t[run]).sum())


def grey_shapes(wavenumbers: Array, terms: int, size: float) -> Array:
    """Return smooth losses, each at one standard deviation: a constant, a slope and so on."""
    place = np.interp(wavenumbers, wavenumbers[[0, -1]], [-1, 1])
    sizes = size / np.arange(1, terms + 1)
    return sizes[:, None] * np.polynomial.legendre.legvander(place, terms - 1).T


def bumps(wavenumbers: Array, count: int) -> Array:
    """Return overlapping bumps, whose sums are any loss with no more than `count`/2 swings."""
    place = np.interp(wavenumbers, wavenumbers[[0, -1]], [0, count])
    centres = np.arange(-1, count + 2)[:, None]
    return _BUMP_HEIGHT * np.exp(-(((place - centres) / _BUMP_WIDTH) ** 2) / 2)


def band_error(loss: Array) -> Array:
    """Return how far such bumps may miss a loss. A strong one is a band, and may have any shape."""
    return _SMOOTH_ERROR * abs(loss) + _BAND_ERROR * loss**2


def tails(wavenumbers: Array, k: Array) -> Array:
    """Return the k that the bands would have at each point, if their tails were Lorentzian."""
    starts = np.unique(np.arange(_TAIL_RUNS) * len(k) // _TAIL_RUNS)
    areas = np.add.reduceat((k - _BAND_K).clip(0) * np.gradient(wavenumbers), starts)
    centres = run_means(wavenumbers, starts)[:, None]
    half_width = _BAND_HALF_WIDTH * centres
    return areas @ (half_width / np.pi / ((wavenumbers - centres) ** 2 + half_width**2))


def weights(loss: Array, scale: Array | float) -> Array:
    """Return each point's weight in a fit: Geman and McClure's above 0, and Cauchy's below."""
    cauchy = 1 / (1 + (loss / scale) ** 2)
    return np.where(loss > 0, cauchy**2, cauchy)


def cost(loss: Array, scale: Array | float) -> Array:
    """Return the cost that those weights minimise, as a mean over the points.

    It is 0 for a clear sample that fits, and 1 for one that absorbs everywhere.
    """
    squared = (loss / scale) ** 2
    return np.where(loss > 0, squared / (1 + squared), np.log1p(squared)).mean(axis=-1)


def ultraviolet_rise(n: Array | float, wavenumber: float) -> Array | float:
    """Return about how much the bands above a window may raise n, at its top `wavenumber`."""
    # Far in the ultraviolet, those bands are within the window.
    return _ULTRAVIOLET * abs(n**2 - 1) * min(wavenumber / SODIUM, 2.5) ** 2
