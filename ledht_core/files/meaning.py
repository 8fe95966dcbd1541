"""What a heading says that a column holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..base.units import find_unit

_AXIS_WORDS = r"wave|shift|freq|energy|lambda|wellen|longueur"
_PART = r"\s*[_(\[]?\s*"
_EPSILON = r"(?:ε|ϵ|eps(?:ilon)?|permittivity)(?:_?r)?"
#: In order: the first that is found in a heading decides.
_WORDS = {
    # Error bars, functions of a quantity, and our own transforms, whatever they are named after.
    None: r"^(?:hilbert|ℋ|raman-like|phase)|\b(?:std|stdev|sd|errors?|err|uncertainty|deviation"
    r"|sigma|delta|derivative|log\w*|ln|lg|kubelka|molar|mol|mass)\b|[σδ±]|1/[rt]\b",
    "permittivity": rf"(?<![a-z]){_EPSILON}{_PART}(?:''|\"|″|′′|’’|2|₂|im(?:ag)?|i)(?![a-z\d])"
    rf"|\bim(?:ag\w*)?\b(?: part of)?{_PART}{_EPSILON}|dielectric loss(?! tan)",
    "real-permittivity": rf"(?<![a-z]){_EPSILON}{_PART}(?:'|′|’|1|₁|re(?:al)?)(?![a-z\d])"
    rf"|\bre(?:al)?\b(?: part of)?{_PART}{_EPSILON}",
    "k": r"extinction coeff?|absorption index|\bimag\w*.{0,20}\bindex|\bindex.{0,20}\bimag"
    rf"|^im(?:ag)?{_PART}n[)\]]?$|^n{_PART}(?:''|\"|″|im(?:ag)?[)\]]?)$",
    "n": rf"refractive index|index of refraction|^re(?:al)?{_PART}n[)\]]?$|^n ?['′]$",
    "absorption-coefficient": r"\babs(?:orption|\.)? ?coeff?",
    "atr": r"\batr\b(?!.*correct).*\babs|\babs\w*\b.*\batr\b(?!.*correct)",
    "absorbance": r"\babsorban[cz]|optical density|吸光度"
    r"|^abs\b\.?(?! *\((?!a\.? ?u))|[ (\[](?-i:Abs)\W*$",
    "transmittance": r"\btransmi(?:tt?an[cz]|ssion|ssivity)"
    r"|% ?t(?:r|rans)?\b|\bt(?:rans)? ?[(\[/]? ?%|透[过過射]率",
    "reflectance": r"\br[eé]flec(?:tan[cz]|tivity|tion)|反射率"
    r"|% ?r(?:efl)?\b|\br(?:efl)? ?[(\[/]? ?%",
    "counts": r"\b(?:counts?|cnts?|cts)\b|^dark$",
}
_PATTERNS = {quantity: re.compile(words, re.IGNORECASE) for quantity, words in _WORDS.items()}
_PER_LENGTH = re.compile(r"1\s*/\s*([cmuµμn]?m)\b|\b([cmuµμn]?m)\s*\^?[({]?\s*[-−–⁻?]\s*[1¹]")
#: A symbol, alone or before a sample's name. Neither "n-hexane" nor "n = 3" is one.
_SYMBOL = re.compile(r"([nkκ])(?:[oexyz]|\d|(?: +[-−–] +constant)?(?:[ ,]+(?![ =])|[(\[]).*)?")
_LETTERS = {"T": "transmittance", "R": "reflectance", "A": "absorbance"}


class Meaning(NamedTuple):
    """A key of `QUANTITIES`, and the unit of the values."""

    quantity: str | None = None
    value_unit: str | None = None


def names_an_axis(heading: str) -> bool:
    """Whether a heading sounds like an axis."""
    words = rf"^(?!.*%)\W*(x|axis|t|time|nu|ν|λ|ω|wl|wn)\W*$|{_AXIS_WORDS}|pixel|ppm"
    return bool(find_unit(heading) or re.search(words, heading, re.IGNORECASE))


def names_a_spectral_axis(heading: str) -> bool:
    """Whether a heading can hardly be anything else, as "Wavelength" and "eV" cannot."""
    words = rf"\W*(?:(?:photon |raman )?(?:{_AXIS_WORDS})|(?:λ|ν|ω|wl|wn|microns?)(?![a-z]))"
    return bool(re.match(words, heading, re.IGNORECASE)) or is_unit(heading)


def names_a_position(heading: str) -> bool:
    """Whether a heading in an image sounds like a place or a time."""
    words = r"(?<![a-z])(?:[xyzt]|time|rows?|col(?:umn)?s?|pos(?:ition)?s?)(?![a-z])"
    return bool(re.search(words, heading, re.IGNORECASE)) and not has_axis_word(heading)


def has_axis_word(heading: str) -> bool:
    """Whether a heading has a word such as "wavenumber" anywhere in it."""
    return bool(re.search(_AXIS_WORDS, heading, re.IGNORECASE))


def is_unit(heading: str) -> bool:
    """Whether a heading is an axis's unit and no more."""
    return len(heading.strip("()[] ")) <= 5 and find_unit(heading) is not None


def stated(label: str) -> Meaning:
    """Return the meaning of a field that is known to name the quantity, such as YUNITS."""
    label = label.strip()
    if label.upper() in _LETTERS:
        return Meaning(_LETTERS[label.upper()])
    return Meaning(label) if label in ("n", "k") else _from_words(label) or Meaning()


def find_meanings(headings: Sequence[str], axis: str) -> list[Meaning]:
    """Return each column's meaning. A mere letter counts only where its company leaves no doubt."""
    plain = {heading: _plain(heading) for heading in headings}
    texts = set(plain.values())
    letters = {text for text in texts if len(text) == 1}
    spectral = names_a_spectral_axis(axis) and "shift" not in axis.lower()
    symbols = {t: m[1].replace("κ", "k") for t in texts if (m := _SYMBOL.fullmatch(t))}
    if letters in ({"N", "K"}, {"n", "K"}) or (letters <= {"N", "K"} and axis.isupper()):
        symbols |= {letter: letter.lower() for letter in letters}
    paired = set(symbols.values()) == {"n", "k"}
    lettered = not {letter.upper() for letter in letters} <= {"N", "K", "Κ", "Α", *_LETTERS}

    def meaning(text: str) -> Meaning:
        found, length = _from_words(text), _per_length(text)
        if text in symbols and not lettered and (paired or spectral) and found != Meaning():
            # A k with a unit is a wave vector or an absorption coefficient.
            return Meaning(None if length else "k" if found == Meaning("k") else symbols[text])
        if found is not None:
            return found
        if length and re.match(r"α|alpha\b", text, re.IGNORECASE):
            return Meaning("absorption-coefficient", length)
        for pair in (("e1", "e2"), ("e'", "e''")):
            if text in pair and set(pair) <= texts and "e3" not in texts:
                return Meaning("permittivity" if text == pair[1] else "real-permittivity")
        optical = spectral and find_unit(axis) != "Hz"
        # Beside other columns, A may be absorptance or the first of several samples.
        alone = len(texts) == 1 and is_unit(axis)
        if text in _LETTERS and optical and not lettered and (text != "A" or alone):
            return Meaning(_LETTERS[text])
        return Meaning()

    meanings = {text: meaning(text) if text else Meaning() for text in texts}
    return [meanings[plain[heading]] for heading in headings]


def _plain(heading: str) -> str:
    """In a result of ours, what follows "− constant" is the name of the input."""
    return re.sub(r"(?<= − constant).*", "", heading[:200]).replace("_", " ").strip()


def _from_words(text: str) -> Meaning | None:
    for quantity, pattern in _PATTERNS.items():
        if not pattern.search(text):
            continue
        if quantity == "absorption-coefficient":
            other = re.search(r"m\^?[2²]|\bM\b", text)
            return Meaning() if other else Meaning(quantity, _per_length(text))
        if quantity == "k" and (_per_length(text) or re.search(r"cm\b", text)):
            return Meaning()
        percent = quantity in ("transmittance", "reflectance") and re.search(
            r"(?<![\d.])%|per ?cent", text, re.IGNORECASE
        )
        return Meaning(quantity, "%" if percent else None)
    return None


def _per_length(text: str) -> str | None:
    match = _PER_LENGTH.search(text)
    return re.sub("[µμ]", "u", match[1] or match[2]) + "-1" if match else None
