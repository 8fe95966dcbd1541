"""Chemical families of the refractiveindex.info database, and the part that is held out.

A model that has seen ice is not tested by water, so materials are split by family. The families
are model-labelled, from each substance's name.
"""

import re

#: A pattern for the names of each family's substances. The first that matches wins.
_FAMILIES = {
    "alcohols": r".*anol|.*glycol",
    "phosphonates": r".*phosphonate",
    "nitriles": r"acetonitrile|.*C12H4N4",
    "aromatics": r".*benzene|toluene|.*styrene",
    "alkanes": r"methane|pentane|octane|polyethylene|oleic_acid|Surlyn.*|EVASKY.*|biodisel",
    "chloroalkanes": r"dichloromethane|polyvin.l_chloride",
    "acrylics": r".*methacrylate|.*acrylamide|Nanoscribe.*|microresist.*",
    "aromatic esters and imides": r".*phthalate|polycarbonate|polyetherimide|Kapton",
    "siloxanes": r".*siloxane",
    "organosulfur": r"diethyl_sulfite|oxathiane",
    "dyes": r"rhodamine_6g|ProSQ.*|SQIB",
    "conjugated polymers": r"F8BT|MDMO.*|PBDB.*|PDCBT|PTB7.*|ZZ50|P3HT.*|PEDOT.*",
    "water and biological matter": r"H2O|blood|DNA|tyrosine",
    "silica and silicates": r"Si-?O2?|GeO2|.*-Schott|.*-LZOS|Pilk.*|soda-lime|.*[ln]l?ite",
    "carbonates and sulfates": r"CaMg_CO3_2|CaSO4",
    "aluminates and garnets": r".*Al.*O\d+|Tb3Ga5O12",
    "iron oxides": r".*Fe\d?O\d",
    "fluorides": r".*F\d",
    "halides": r".*(Cl|Br|I)[_\d]*(?<!OCl2)|2D_HOIP",
    "carbon": r"C|diesel_soot",
    "carbides": r".+C\d?",
    "nitrides": r".+N\d?",
    "early transition-metal oxides": r"(Ti|Zr|Hf|V|Nb|Ta|Mo|W|BaTi)\d?O.*",
    "other oxides": r".*O\d?",
    "III–V semiconductors": r"(.*-)?(Al|Ga|In)(P|As|Sb)",
    "dichalcogenides": r"(?!Ge)[A-Z][a-z]?(S|Se|Te)2",
    "other chalcogenides": r".*(S|Se|Te)\d?|franckeite",
    "silicon and germanium": r"Si|Ge|Si-Ge|B",
    "coinage metals": r"(Cu|Ag|Au)(-.*|Al2)?",
    "other metals": r"[A-Z][a-z]?(-[A-Z][a-z]?|H2|Al2)?|stainless_steel",
}
#: Chosen before any network was trained. None is trained on these families.
UNSEEN_FAMILIES = frozenset({
    "alcohols", "phosphonates", "nitriles", "dyes", "aluminates and garnets", "iron oxides",
    "fluorides", "carbides", "III–V semiconductors", "coinage metals",
})  # fmt: skip


def family(substance: str) -> str:
    """Return the family of a substance, which the database calls a book.

    >>> family("SiO2"), family("ethanol")
    ('silica and silicates', 'alcohols')
    """
    matches = (name for name, pattern in _FAMILIES.items() if re.fullmatch(pattern, substance))
    return next(matches, "unclassified")


def is_unseen(substance: str) -> bool:
    """Return whether the LeDHT network for k has seen nothing of a substance's family.

    >>> is_unseen("ethanol"), is_unseen("toluene")
    (True, False)
    """
    return family(substance) in UNSEEN_FAMILIES
