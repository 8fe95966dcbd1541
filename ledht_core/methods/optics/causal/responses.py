"""The causal responses with which an edge is fitted, and the price of each.

Frequencies are relative to the edge's. Places are in ln ν from the edge, and positive outside.
"""

import numpy as np

from ....base.axis import graded
from ....base.lineshapes import response
from ....base.validation import Array

#: Centres of bands, inside and outside: each gap is this many times the last, up to a greatest.
_INSIDE_SPACING = {"ratio": 1.2, "most": 0.15}
_OUTSIDE_SPACING = {"ratio": 1.4, "most": 0.5}
_FARTHEST_BAND = 1.5
#: A band far from the edge is seen only in outline, so it need not be narrow. Its least width is
#: its distance over these, inside and outside.
_INSIDE_SHARPNESS = 12
_OUTSIDE_SHARPNESS = 3
#: Each centre's widths, as multiples of its least.
_WIDTHS = 1.8 ** np.arange(25)
#: Bands that are this many times wider than their distance look alike, so only every so many
#: centres have them. No width passes the band's own frequency.
_BROAD = 8
_BROAD_EVERY = 4
#: A Gaussian has no tail, so it is of use only within this many widths of the edge, and if narrow.
_GAUSSIAN_REACH = 2
_WIDEST_GAUSSIAN = 0.2
_RELAXATION_RATES = np.geomspace(0.03, 30, 41)
_CONDUCTION_WIDTHS = np.geomspace(0.05, 50, 61)
#: A metal's plasma frequencies and damping rates, for the low edge (−1) and the high one (+1).
#: The last plasma frequency stands for any that is far above the window.
_PLASMA = {-1: np.r_[np.geomspace(1.5, 40, 5), 1e4], 1: np.r_[np.geomspace(0.7, 10, 25), 1e4]}
_DAMPING = {-1: np.geomspace(0.03, 30, 31), 1: np.geomspace(0.003, 1, 5)}
#: Below the window, conduction is preferred this much to the overdamped oscillators that can pass
#: for it, and a metal's k to the relaxations that can.
_CONDUCTION_PRICE = 0.1
_METAL_PRICE = 0.03


def absorptions(
    u: Array, side: int, step: float, depth: float, squared: bool
) -> tuple[Array, Array]:
    """Return the absorptions at `u`, one to a row, and their prices.

    `step` is the spacing of the points at the edge, and `depth` how far inwards they are fitted.
    `squared` says that the response is a permittivity, and not a refractive index.

    >>> shapes, prices = absorptions(np.linspace(0.5, 2, 30), 1, 0.01, 0.7, True)
    >>> shapes.shape == (len(prices), 30) and bool(shapes.min() >= 0)
    True
    """
    below = side < 0
    rates = _RELAXATION_RATES[:, None]
    families = [
        (_bands(u, side, step, depth), 1.0),
        (response("debye", u, rates, rates).imag, _CONDUCTION_PRICE if below else 1.0),
    ]
    if not squared:
        families.append((_metals(u, side), _METAL_PRICE if below else 1.0))
    elif below:
        widths = _CONDUCTION_WIDTHS[:, None]
        families.append((response("drude", u, widths, widths).imag, _CONDUCTION_PRICE))
    prices = np.concatenate([np.full(len(shapes), price) for shapes, price in families])
    return np.vstack([shapes for shapes, _ in families]), prices


def _bands(u: Array, side: int, step: float, depth: float) -> Array:
    """Return Lorentz oscillators all around the edge, and Gaussian bands that it cuts."""
    inside = graded(step, max(depth, 2 * step), **_INSIDE_SPACING)
    outside = graded(step, _FARTHEST_BAND, **_OUTSIDE_SPACING)
    places = np.r_[-inside, 0, outside][:, None]
    distances = np.abs(places)
    sharpness = np.where(places < 0, _INSIDE_SHARPNESS, _OUTSIDE_SHARPNESS)
    widths = np.maximum(step, distances / sharpness) * _WIDTHS
    centres = np.broadcast_to(np.exp(side * places), widths.shape)

    narrow = widths < _BROAD * np.maximum(distances, step)
    has_broad = np.arange(len(places))[:, None] % _BROAD_EVERY == 0
    oscillators = (narrow | has_broad) & (widths < 1)
    gaussians = oscillators & (distances < _GAUSSIAN_REACH * widths) & (widths < _WIDEST_GAUSSIAN)

    def family(name: str, chosen: Array) -> Array:
        return response(name, u, centres[chosen, None], (centres * widths)[chosen, None]).imag

    return np.vstack([family("oscillator", oscillators), family("gaussian-oscillator", gaussians)])


def _metals(u: Array, side: int) -> Array:
    """Return the k of Drude metals. It is the root of a Drude term, and no sum of the others."""
    plasma = _PLASMA[side][:, None, None]
    damping = _DAMPING[side][:, None]
    permittivity = 1 - plasma**2 / (u * (u + 1j * damping))
    return np.asarray(np.sqrt(permittivity).imag.reshape(-1, len(u)))
