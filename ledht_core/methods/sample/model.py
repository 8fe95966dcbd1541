"""The optics of a sample: a medium, an optional coherent film, and a thick substrate or plate.

An index is N = n + ik, with k > 0 for absorption. Wavenumbers are in cm⁻¹, thicknesses in µm and
angles in degrees from the normal. Arrays broadcast, with the spectral axis last. The equations are
those of Born and Wolf, Principles of Optics, sections 1.5 and 1.6.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.validation import Array

CM_PER_MICRON = 1e-4
#: The share of the light that is s-polarised.
S_SHARE = {"s": 1.0, "p": 0.0, "unpolarised": 0.5}

Index = Array | complex


@dataclass(frozen=True, eq=False)
class Layer:
    """A layer's index, and its thickness in µm."""

    index: Index
    thickness: Array | float


class Powers(NamedTuple):
    """The shares of the light's power that are reflected and transmitted."""

    reflected: Array
    transmitted: Array


@dataclass(frozen=True, eq=False)
class Beam:
    """Light that arrives through a clear medium, which is air or an ATR crystal.

    Examples
    --------
    >>> green = Beam(np.array([18_000.0]))
    >>> green.on_surface(np.array([1.5])).round(3)
    array([0.04])
    >>> green.on_plate(Layer(1.5, 1000)).transmitted.round(3)
    array([0.923])
    """

    wavenumbers: Array
    angle: float = 0.0
    polarisation: str = "unpolarised"
    medium: Array | float = 1.0

    @property
    def along(self) -> Array | float:
        """n sin θ, which Snell's law keeps the same in every layer."""
        return self.medium * np.sin(np.radians(self.angle))

    @property
    def outside(self) -> Array | float:
        """n cos θ in the medium."""
        return self.medium * np.cos(np.radians(self.angle))

    def across(self, index: Index) -> Array:
        """Return N cos θ inside a material: the root for which the wave dies away."""
        if self.angle == 0:
            return np.asarray(index, complex)
        root = np.sqrt(np.asarray(index, complex) ** 2 - self.along**2)
        # Noise can take k a little below 0, which must not turn a dying wave into a growing one.
        return np.where(root.real + root.imag < 0, -root, root)

    def on_surface(self, index: Index, bounces: float = 1) -> Array:
        """Return the reflectance of a sample from which no light comes back, as in ATR."""
        total = np.zeros(())
        for wave, share in self._waves():
            r = _fresnel(self._admittance(self.medium, wave), self._admittance(index, wave))
            total = total + share * _power(r) ** bounces
        return total

    def on_plate(self, plate: Layer, film: Layer | None = None) -> Powers:
        """Return what a plate reflects and transmits, with any film on the face that is lit.

        Waves interfere within the film. Within the plate their powers add, as its fringes are far
        finer than a spectrometer resolves.
        """
        one_pass = _power(self._crossing(plate))
        reflected = transmitted = np.zeros(())
        for wave, share in self._waves():
            outside = self._admittance(self.medium, wave)
            inside = self._admittance(plate.index, wave)
            entering, leaving = self._front_face(outside, inside, film, wave)
            back = _face(inside, outside)
            round_trip = one_pass**2 * back.reflected
            # The geometric series of all the round trips between the two faces.
            trapped = entering.transmitted / (1 - round_trip * leaving.reflected)
            returned = trapped * round_trip * leaving.transmitted
            reflected = reflected + share * (entering.reflected + returned)
            transmitted = transmitted + share * trapped * one_pass * back.transmitted
        return Powers(reflected, transmitted)

    def _waves(self) -> list[tuple[str, float]]:
        """Return each polarisation that is present, with its share of the power."""
        # At normal incidence s and p are alike, so one of them serves.
        s_share = S_SHARE[self.polarisation] if self.angle else 1.0
        return [(wave, share) for wave, share in (("s", s_share), ("p", 1 - s_share)) if share]

    def _admittance(self, index: Index, wave: str) -> Array:
        """Return the ratio of the two fields along the surface: H/E for s, and E/H for p."""
        across = self.across(index)
        return across if wave == "s" else across / np.square(index)

    def _crossing(self, layer: Layer) -> Array:
        """Return the factor by which one pass through a layer changes a wave."""
        cycles = self.wavenumbers * layer.thickness * CM_PER_MICRON
        return np.exp(2j * np.pi * cycles * self.across(layer.index))

    def _front_face(
        self, outside: Array, inside: Array, film: Layer | None, wave: str
    ) -> tuple[Powers, Powers]:
        """Return the front face's powers, for light that enters the plate and that leaves it."""
        if film is None:
            return _face(outside, inside), _face(inside, outside)
        within = self._admittance(film.index, wave)
        top = _fresnel(outside, within)
        bottom = _fresnel(within, inside)
        one_pass = self._crossing(film)
        round_trip = one_pass**2
        # Airy's sum of the waves that bounce within the film.
        echoes = _power(1 + top * bottom * round_trip)
        reflected_in = _power(top + bottom * round_trip) / echoes
        reflected_out = _power(bottom + top * round_trip) / echoes
        field_in = _power((1 + top) * (1 + bottom) * one_pass) / echoes
        field_out = _power((1 - top) * (1 - bottom) * one_pass) / echoes
        flux = inside.real / outside.real
        return Powers(reflected_in, field_in * flux), Powers(reflected_out, field_out / flux)


def _fresnel(first: Array, second: Array) -> Array:
    """Return the amplitude that is reflected where one admittance meets another."""
    return (first - second) / (first + second)


def _face(first: Array, second: Array) -> Powers:
    """Return the powers at a bare face."""
    r = _fresnel(first, second)
    return Powers(_power(r), _power(1 + r) * second.real / first.real)


def _power(amplitude: Array) -> Array:
    return amplitude.real**2 + amplitude.imag**2
