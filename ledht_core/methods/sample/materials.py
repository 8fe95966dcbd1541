"""The indices of ATR crystals and of substrates, by name.

The coefficients are those that refractiveindex.info (CC0) lists for the authors named.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.validation import Array, InputError, check_number
from .model import CM_PER_MICRON


@dataclass(frozen=True, eq=False)
class Material:
    """Sellmeier's formula n² = constant + Σ B λ²/(λ² − C²), with λ in µm."""

    #: B and C of each term.
    terms: Sequence[tuple[float, float]]
    #: The wavelengths between which it lets light through. Outside them, n keeps its last value.
    clear: tuple[float, float]
    constant: float = 1.0

    def index(self, wavenumbers: Array) -> Array:
        """Return n at some wavenumbers in cm⁻¹."""
        squared = 1 / (CM_PER_MICRON * wavenumbers.clip(*self._clear_wavenumbers())) ** 2
        permittivity = np.full(wavenumbers.shape, self.constant)
        for strength, pole in self.terms:
            permittivity += strength * squared / (squared - pole**2)
        return np.sqrt(permittivity)

    def absorbs(self, wavenumbers: Array) -> Array:
        """Return which of some wavenumbers it does not let through."""
        low, high = self._clear_wavenumbers()
        return (wavenumbers < low) | (wavenumbers > high)

    def _clear_wavenumbers(self) -> tuple[float, float]:
        shortest, longest = self.clear
        return 1 / (CM_PER_MICRON * longest), 1 / (CM_PER_MICRON * shortest)


_EVERYWHERE = (1e-6, 1e12)
MATERIALS = {
    # Peter (1923). Diamond has no infrared-active band, so the formula holds on into the infrared.
    "diamond": Material([(0.3306, 0.175), (4.3356, 0.106)], (0.226, 1e4)),
    # Burnett et al. (2016).
    "germanium": Material(
        [(0.488633, 1.18066), (14.514254, 0.40329), (0.009122, 27.426)], (1.9, 20)
    ),
    # Connolly et al. (1979).
    "ZnSe": Material([(4.458138, 0.20086), (0.467216, 0.391371), (2.895663, 47.1362)], (0.54, 21)),
    # Debenham (1984), rearranged into Sellmeier's form.
    "ZnS": Material([(2.45392, 0.2421), (3.288, 36.71)], (0.4, 15), constant=2.65108),
    # Salzberg and Villa (1957).
    "silicon": Material(
        [(10.668429, 0.301516), (0.003043, 1.134751), (1.541334, 1104)], (1.2, 100)
    ),
    # Rodney and Malitson (1956).
    "KRS-5": Material(
        [
            (1.829396, 0.15),
            (1.667559, 0.25),
            (1.121042, 0.35),
            (0.045134, 0.45),
            (12.38023, 164.59),
        ],
        (0.577, 40),
    ),
    # AMTIR-1, as its makers quote it for 10 µm.
    "AMTIR": Material([], (0.8, 14), constant=2.5**2),
    # Soda-lime float glass: Rubin's (1985) formula, fitted in Sellmeier's form.
    "glass": Material([(1.28961, 0.093421), (94.612, 100)], (0.31, 4.6)),
    # Schott's N-BK7.
    "BK7": Material([(1.039612, 0.077464), (0.231792, 0.141485), (1.010469, 10.17648)], (0.3, 2.7)),
    # Malitson (1965).
    "silica": Material(
        [(0.696166, 0.068404), (0.407943, 0.116241), (0.897479, 9.89616)], (0.18, 4.5)
    ),
    # Malitson (1962), the ordinary ray.
    "sapphire": Material(
        [(1.431349, 0.072663), (0.650547, 0.119324), (5.341402, 18.0283)], (0.18, 6)
    ),
    # Li (1980).
    "CaF2": Material([(0.69913, 0.09374), (0.11994, 21.18), (4.35181, 38.46)], (0.15, 11), 1.33973),
    "BaF2": Material([(0.8107, 0.10065), (0.19652, 29.87), (4.52469, 53.82)], (0.15, 14), 1.33973),
    # Li (1976).
    "KBr": Material(
        [(0.79221, 0.146), (0.01981, 0.173), (0.15587, 0.187), (0.17673, 60.61), (2.06217, 87.72)],
        (0.21, 30),
        constant=1.39408,
    ),
    # A film that stands free.
    "none": Material([], _EVERYWHERE),
}
CRYSTALS = ("diamond", "germanium", "ZnSe", "ZnS", "silicon", "KRS-5", "AMTIR")
SUBSTRATES = ("glass", "BK7", "silica", "sapphire", "CaF2", "BaF2", "KBr", *CRYSTALS, "none")
_ALIASES = {
    "ge": "germanium", "si": "silicon", "zincselenide": "ZnSe", "zincsulfide": "ZnS",
    "sodalime": "glass", "nbk7": "BK7", "quartz": "silica", "fusedsilica": "silica",
    "fusedquartz": "silica", "sio2": "silica", "al2o3": "sapphire", "air": "none",
}  # fmt: skip
#: No clear material has a higher index, short of the microwaves.
_HIGHEST_INDEX = 20


def material(role: str, given: str | float, names: Sequence[str] = SUBSTRATES) -> Material:
    """Return the material for one of `names`, in any case, or for a constant index.

    Examples
    --------
    >>> material("crystal", "Ge").index(np.array([1000.0])).round(2)
    array([4.])
    """
    if not isinstance(given, str):
        index = check_number(f"The {role}'s index", given, 1, _HIGHEST_INDEX)
        return Material([], _EVERYWHERE, constant=index**2)
    spellings = {_plain(name): name for name in MATERIALS} | _ALIASES
    name = spellings.get(_plain(given))
    if name is None or name not in names:
        raise InputError(
            f"{role} must be a refractive index or one of {', '.join(names)}; got {given!r:.60}."
        )
    return MATERIALS[name]


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower())).replace("₂", "2")
