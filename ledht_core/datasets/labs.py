"""Wide spectra of related materials, which stand in for a lab's own."""

from typing import NamedTuple

from ..base.spectra import Spectra
from .measured import CREDIT, MATERIALS, database_page


class Lab(NamedTuple):
    """Pages of the refractiveindex.info database, and a narrow window on them in cm⁻¹."""

    pages: list[tuple[str, str, str]]
    window: tuple[float, float]
    credit: str


LABS = {
    "Silicon oxide films": Lab(
        [("other", "Si-O", f"Herguedas-SiO{x:.2f}") for x in (0.31, 0.61, 1.1, 1.71, 1.89, 1.92)],
        (850, 1150),
        "Herguedas and Carretero, Nanomaterials 13, 2749 (2023), from refractiveindex.info (CC0)",
    ),
    "Alcohols": Lab(
        [("organic", name, "Myers") for name in MATERIALS if name.endswith("anol")],
        (2900, 3350),
        CREDIT,
    ),
    "Unrelated organics": Lab([("organic", m, "Myers") for m in MATERIALS], (1000, 1400), CREDIT),
}


def wide_spectra(lab: str) -> list[Spectra]:
    """Return the measured k of each of a lab's materials, with its n as `real_part`.

    >>> [spectra.names[0] for spectra in wide_spectra("Alcohols")][1:]
    ['ethanol', 'methanol', 'propanol']
    """
    found = []
    for shelf, book, page in LABS[lab].pages:
        x, n, k = database_page(shelf, book, page)
        name = page.partition("-")[2] or book
        found.append(
            Spectra(x, k[None], [name], "Wavenumber", "cm-1", quantity="k", real_part=n[None])
        )
    return found
