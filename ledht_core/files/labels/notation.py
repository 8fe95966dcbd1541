"""The arithmetic in a heading: its powers of ten, logarithms and units, however they are typed."""

import math
import re
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...base.validation import Array

#: No heading is longer, and the patterns stay quick on what is not one.
LONGEST = 200

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻¯⁺", "0123456789--+")
_SIGNS = str.maketrans("−–µμ[]·⋅∙✕", "--uu()***×")
#: The full-width forms of ASCII, which East Asian keyboards type.
_NARROW = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
#: Units that a heading in one case throughout has lost the case of.
_CASES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"(?<=[(/ ])(?:mau|MAU|Mau|mod|MOD)(?=\))": lambda match: f"m{match[0][1:].upper()}",
    r"(?<=\()(?:db|DB|Db)\b": "dB",
    r"(?<![A-Za-z])(?:[CMUNK]M|Cm)(?![A-Za-z])": lambda match: match[0].lower(),
    r"\((?:m|M) (?:Au|au|AU)\)": "(mAU)",
    r"\bcm 1(?=\))": "cm-1",
    r"\bm(?=\^?-1 ?cm)": "M",
}
_POWER = (
    r"(?:10 ?\^ ?(?P<raised>[-+]?\d{1,2})|1(?:\.0*)?[eE](?P<e>[-+]?\d{1,2})"
    r"|10(?P<flat>-\d{1,2}|[1-9])|(?P<written>1(?:,000)+|10+|0\.0*1))(?![\d^]|[.,]\d)"
)
#: A power of ten, and the sign that ties it to what comes before or after.
_FACTOR = re.compile(
    rf"(?P<sign>(?:[(/,]|\bin(?: units of)?) ?(?:[×*xX] ?)?|[×*] ?|(?<![A-Za-z])[xX] ?|^|(?<= ))"
    rf"{_POWER} ?[×*]? ?"
)
#: What is left of arithmetic that was not understood. A code page turns a superscript into "?".
_ARITHMETIC = re.compile(
    r"(?:[×*]|(?<![A-Za-z])x) ?\d|\d ?[×*]|10 ?[\^?]|\de[-+]?\d|/ ?10+\b|ance\^"
)
_CONCENTRATION = re.compile(r"[\d.]+(?:[×*x ]*10\^?-?\d+|\^-?\d+|e-?\d+)? ?(?:[mun]?M|[mu]?mol)\b")
_SYMBOL = (
    r"(?:[kcmunp]?(?:m|g|L|l|mol|M|s|V|W|A|J|Hz|eV|Pa)|sr|atm|Torr|pp[mb]|dB|Np|Mb|barn|deg|rad"
    r"|mole?c(?:ule)?|AU|OD|%|‰|1)(?:\^?-?\d)?"
)
_COMPOUND_UNIT = re.compile(rf"{_SYMBOL}(?:[ */.]+{_SYMBOL})*")
#: In capitals and with no bracket, LN is more likely lithium niobate.
_LOGARITHM = re.compile(
    r"(- ?)?(?<![a-z])(log ?10|log ?e\b|log|l(?-i:[gn])|l[gn](?= ?\())(?![a-z\d])"
    r" ?\(?(1(?:00)? ?/ ?)?(.+)",
    re.IGNORECASE,
)
#: Metres in each length.
LENGTHS = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "pm": 1e-12}
_LENGTH = "|".join(LENGTHS)
_PER_LENGTH = re.compile(
    rf"(?:/|\bper) ?({_LENGTH})\b(?! ?\^?[-?\d])|(?<![A-Za-z])({_LENGTH}) ?\^?[-?] ?1(?!\d)"
)
#: Past this, a double no longer tells whether a reciprocal is whole.
_SMALLEST_FRACTION = 1e-15


class Step(NamedTuple):
    """One step from the numbers in a file to the quantity: v × number, numberᵛ or number − v."""

    operation: Literal["times", "power of", "taken from"]
    number: float


def convert(values: Array, steps: tuple[Step, ...]) -> Array:
    """Return the values after each step in turn."""
    for operation, number in steps:
        if operation == "times":
            # 700 / 1000 is the double nearest to 0.7, and 700 * 0.001 is not.
            values = values / round(1 / number) if _is_fraction(number) else values * number
        elif operation == "power of":
            with np.errstate(over="ignore"):
                values = number ** np.asarray(values, float)
        else:
            values = number - values
    return values


def _is_fraction(number: float) -> bool:
    return _SMALLEST_FRACTION < number < 1 and math.isclose(
        1 / number, round(1 / number), rel_tol=1e-14
    )


def describe(steps: tuple[Step, ...]) -> str:
    """Return the steps as a formula in v, the number in the file."""
    formula = "v"
    for operation, number in steps:
        if operation == "times":
            formula = f"−{formula}" if number == -1 else f"{number:.6g} × {formula}"
        elif operation == "power of":
            formula = f"exp({formula})" if number == math.e else f"{number:g}^({formula})"
        else:
            formula = f"{number:g} − {formula}"
    return formula


def is_simple(text: str) -> bool:
    """Whether it has only letters, digits and single spaces, as the names in a wide table have."""
    return text.isascii() and text.replace(" ", "").isalnum() and "  " not in text


def plain(heading: str) -> str:
    """Return a heading with one spelling for what TeX, Origin, HTML and Unicode each spell."""
    text = heading[:LONGEST]
    if is_simple(text):
        return text.strip()
    text = text.translate(_NARROW).replace("**", "^")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻¯⁺]+", lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)
    text = re.sub(r"\\\+\((.*?)\)|<sup>(.*?)</sup>", lambda m: f"^{m[1] or m[2]}", text)
    text = re.sub(r"\\(?:times|cdot)", "×", text)
    text = re.sub(r"\\mu ?", "u", text)
    text = re.sub(r"\\(?:mathrm|rm|text)|[${}\\]", "", text).translate(_SIGNS)
    text = re.sub(r"\^\(([-+]?\d+)\)", r"^\1", text)
    # In a name such as "nu_10_3_cm_1", underscores stand where the signs were.
    text = re.sub(r"(?<![A-Za-z])([cmun]m)_1(?!\d)", r"\1-1", text)
    text = re.sub(r"(?<=_)10_(\d)_(?=[cmun]m-1)", r"10^\1 ", text)
    for lost, restored in _CASES.items():
        text = re.sub(lost, restored, text)
    return " ".join(text.replace("_", " ").split())


class Factor(NamedTuple):
    """A power of ten in a heading, and the heading without it."""

    value: float
    rest: str
    #: In "α (10^3 cm-1)" it is part of the unit. In "k × 10^3" it multiplies the quantity, and
    #: writers mean either that the numbers were multiplied or that they should be.
    in_unit: bool
    #: Whether its exponent has come down to the line, as in "10-3".
    flattened: bool


def find_factor(text: str, unit: str) -> Factor | None:
    """Return a factor that stands alone, or before a unit that the pattern `unit` matches.

    So neither a concentration, as in "Absorbance (1e-5 M)", nor "sample 100" is taken for one.
    """
    for match in _FACTOR.finditer(text):
        sign = match["sign"].strip()
        before = text[: match.start()]
        after = text[match.end() :]
        has_unit = bool(re.match(unit, after, re.IGNORECASE))
        multiplies = bool(re.search("[×*xX]", sign))
        ends = not after or after[0] in "()"
        is_power = bool(match["raised"] or match["e"])
        leads = not before and not sign and after[:1].isalpha() and not has_unit
        if re.search(r"(?<![A-Za-z\d^-])[\d.]+ ?$", before) and not sign.startswith("("):
            continue  # The end of a number such as 2 × 10^-5, or of a dilution such as 1/10.
        if leads:
            convincing = is_power or bool(re.search("[×*]", match[0])) or after in ("k", "A")
        elif has_unit:  # "Absorption (1000 cm-1)" is more likely a position than a factor.
            convincing = is_power or multiplies or sign in ("(", "/")
        elif is_power:
            convincing = ends and bool(sign)
        else:
            divides = sign == "/" and match["written"]
            small = sign == "(" and (match["flat"] or "").startswith("-")
            convincing = ends and bool(multiplies or divides or small)
        if not convincing:
            continue
        if match["written"]:
            value = float(match["written"].replace(",", ""))
        else:
            value = float(f"1e{match['raised'] or match['e'] or match['flat']}")
        opening = sign[0] if sign.startswith(("(", "/")) and after else ""
        rest = f"{before} {opening}{after}".replace("()", "")
        in_unit = has_unit or not (multiplies or leads)
        return Factor(value, " ".join(rest.split()), in_unit, bool(match["flat"]))
    return None


def has_arithmetic(text: str) -> bool:
    """Whether a heading has something like a factor in it, other than a concentration."""
    return bool(_ARITHMETIC.search(_CONCENTRATION.sub("", text)))


def written_unit(text: str) -> str:
    """Return the last thing in brackets, or after a slash, if it is made of symbols of units."""
    text = re.sub(r"(?<= )[\d.]+ ?[A-Za-z]+/\w+", "", text)  # An amount, such as 5 mg/mL.
    match = re.search(r"\(([^()]*)\)$|(?<!\d)/ ?([^()]*)$", text)
    inside = (match[1] or match[2] or "").strip() if match else ""
    # A lone letter is more often a sample's name, or a polarisation.
    is_letter = len(inside) == 1 and inside.isalnum()
    is_amount = re.match(r"\d(?! ?/)", inside)
    return inside if _COMPOUND_UNIT.fullmatch(inside) and not (is_letter or is_amount) else ""


def per_length(text: str) -> str | None:
    """Return the length in a unit such as 1/cm or mm-1, but not in a position such as 1650 cm-1."""
    for match in _PER_LENGTH.finditer(text):
        if match[1] or not re.search(r"(?<![-^\d])\d[\d.]* ?$", text[: match.start()]):
            return str(match[1] or match[2])
    return None


class Logarithm(NamedTuple):
    """A heading such as "−log(R)": the quantity is `base` to the power of `sign` times a value."""

    base: float
    sign: int
    #: The heading of the quantity itself.
    rest: str

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that undo it."""
        power = Step("power of", self.base)
        return (power,) if self.sign > 0 else (Step("times", -1), power)


def find_logarithm(text: str) -> Logarithm | None:
    """Return the logarithm that a heading takes, if it takes one."""
    match = _LOGARITHM.search(text.replace("₁₀", "10"))
    if match is None:
        return None
    minus, function, reciprocal, rest = match.groups()
    natural = function.lower() == "ln" or function.lower().endswith("e")
    sign = -1 if bool(minus) != bool(reciprocal) else 1
    if rest.count(")") > rest.count("("):
        rest = re.sub(r"^((?:[^()]|\([^()]*\))*)\)", r"\1", rest)
    if reciprocal and "100" in reciprocal:  # 100 / (R in per cent) is 1 / R.
        rest = rest.replace("%", "")
    return Logarithm(math.e if natural else 10.0, sign, rest.strip())
