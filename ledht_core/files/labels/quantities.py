"""What a heading says that a column holds."""

import math
import re
from collections.abc import Callable, Sequence

from ...base.units import find_unit
from .axes import is_unit, names_a_spectral_axis
from .notation import Step, find_factor, find_logarithm, is_simple, per_length, plain
from .values import (
    ANY_UNIT,
    COEFFICIENT,
    FRACTIONS,
    Meaning,
    as_atr,
    explained,
    in_its_unit,
    with_factor,
)

_PART = r"\s*[_(\[]?\s*"
_EPSILON = r"(?:ε|ϵ|eps(?:ilon)?|permittivity)(?:_?r)?"
#: Error bars and our own results, whatever they are named after. Nothing in these is applied.
_DERIVED = re.compile(
    r"^(?:hilbert|ℋ|raman-like|phase)|\b(?:std|stdev|sd|errors?|err|uncertainty|deviation)\b|±",
    re.IGNORECASE,
)
#: Words that make a heading some function of the quantity that it names.
_FUNCTION = re.compile(
    r"\b(?:sigma|delta|derivative|log\w*|ln|lg|kubelka|molar|mass)\b|[σδ]|1/[rt]\b|m\^?2\b",
    re.IGNORECASE,
)
#: In order: the first that is found in a heading decides.
_WORDS = {
    "permittivity": rf"(?<![a-z]){_EPSILON}{_PART}(?:''|\"|″|′′|’’|2|₂|im(?:ag)?|i)(?![a-z\d])"
    rf"|\bim(?:ag\w*)?\b(?: part of)?{_PART}{_EPSILON}|dielectric loss(?! tan)",
    "real-permittivity": rf"(?<![a-z]){_EPSILON}{_PART}(?:'|′|’|1|₁|re(?:al)?)(?![a-z\d])"
    rf"|\bre(?:al)?\b(?: part of)?{_PART}{_EPSILON}",
    "k": r"extinction coeff?|absorption index|\bimag\w*.{0,20}\bindex|\bindex.{0,20}\bimag"
    rf"|^im(?:ag)?{_PART}n[)\]]?$|^n{_PART}(?:''|\"|″|im(?:ag)?[)\]]?)$",
    "n": rf"refractive index|index of refraction|^re(?:al)?{_PART}n[)\]]?$|^n ?['′]$",
    COEFFICIENT: r"\b(?:abs(?:orption|\.)?|attenuation) ?coeff?",
    "absorbance": r"\babsorban[cz]|optical de(?:nsity|pth)|吸光度|^(?-i:OD|AU)\b|\((?-i:OD)\)"
    r"|^abs\b\.?(?! *\((?!a\.? ?u|[mu]?(?:AU|OD|Abs)))|[ (\[](?-i:Abs)\W*$|\batr abs\b",
    "transmittance": r"\btransmi(?:tt?an[cz]|ssion|ssivity)"
    r"|% ?t(?:r|rans)?\b|\bt(?:rans)? ?[(\[/]? ?%|透[过過射]率",
    "reflectance": r"\br[eé]flec(?:tan[cz]|tivity|tion)|反射率"
    r"|% ?r(?:efl)?\b|\br(?:efl)? ?[(\[/]? ?%",
    "counts": r"\b(?:counts?|cnts?|cts)\b|^dark$",
}
_PATTERNS = {quantity: re.compile(words, re.IGNORECASE) for quantity, words in _WORDS.items()}
#: With a unit such as 1/cm, these name an absorption coefficient.
_ALPHA = re.compile(r"α|(?:alpha|absorption|attenuation|ua|mu ?a)\b", re.IGNORECASE)
#: A symbol, alone or before a sample's name. Neither "n-hexane" nor "n = 3" is one.
_SYMBOL = re.compile(r"([nkκ])(?:[oexyz]|\d|(?: +- +constant)?(?:[ ,]+(?![ =])|[(\[]).*)?")
_LETTERS = {"T": "transmittance", "R": "reflectance", "A": "absorbance"}
#: It is not the end of a name, such as "Sample 1-R".
_COMPLEMENT = re.compile(
    r"(?:^|\(|ATR |[Aa]bsorp\w+ )(1|100) ?- ?(%? ?(?:[RT]\b|[Rr]efl|[Tt]ransm).*)"
)
#: A final number of two digits or more, which is neither a factor nor the 2 of ε2.
_NUMBERED = re.compile(r"(^|[^\dxXeE ] ?|\w\w[eE] ?)\d{2,}$")
_ATR = re.compile(r"^(?!.*correct).*\bATR\b", re.IGNORECASE)


def stated(label: str) -> Meaning:
    """Return the meaning of a field that is known to name the quantity, such as YUNITS."""

    def name(text: str) -> str | None:
        return text if text in ("n", "k") else _LETTERS.get(text.upper()) or _from_words(text)

    return _interpret(label, name)


def find_meanings(headings: Sequence[str], axis: str) -> list[Meaning]:
    """Return each column's meaning. A mere letter counts only where its company leaves no doubt."""
    # Thousands of headings may differ only by a final number, and one then answers for them all.
    alike: dict[str, str] = {}
    examples = [
        alike.setdefault(_NUMBERED.sub(r"\1#", h), h) if is_simple(h) else h for h in headings
    ]
    distinct = set(examples)
    company = _Company({_without_factor(_plain(heading)) for heading in distinct}, axis)
    meanings = {heading: _interpret(heading, company.quantity) for heading in distinct}
    return [meanings[example] for example in examples]


class _Company:
    """A table's headings, which together decide whether a letter is a quantity or just a name."""

    def __init__(self, texts: set[str], axis: str) -> None:
        self._texts = texts
        letters = {text for text in texts if len(text) == 1}
        symbols = {t: m[1].replace("κ", "k") for t in texts if (m := _SYMBOL.fullmatch(t))}
        if letters in ({"N", "K"}, {"n", "K"}) or (letters <= {"N", "K"} and axis.isupper()):
            symbols |= {letter: letter.lower() for letter in letters}
        # Columns called A, B, C are samples.
        are_names = not {letter.upper() for letter in letters} <= {"N", "K", "Κ", "Α", *_LETTERS}
        spectral = names_a_spectral_axis(axis) and "shift" not in axis.lower()
        paired = set(symbols.values()) == {"n", "k"}
        self._symbols = symbols if (paired or spectral) and not are_names else {}
        self._letters = dict(_LETTERS)
        if are_names or not spectral or find_unit(axis) == "Hz":
            self._letters = {}
        elif len(texts) > 1 or not is_unit(axis):
            del self._letters["A"]  # It may be absorptance, or the first of several samples.

    def quantity(self, text: str) -> str | None:
        """Return the quantity that one of the headings names."""
        found = _from_words(text)
        if text in self._symbols and not _FUNCTION.search(text):
            if per_length(text):  # Such a k is a wave vector or an absorption coefficient.
                return None
            return "k" if found == "k" else self._symbols[text]
        for real, imaginary in (("e1", "e2"), ("e'", "e''")):
            if {real, imaginary} <= self._texts and "e3" not in self._texts:
                found = found or {real: "real-permittivity", imaginary: "permittivity"}.get(text)
        return found or self._letters.get(text.removesuffix(" (dB)"))


def _plain(heading: str) -> str:
    """In a result of ours, what follows "− constant" is the name of the input."""
    text = plain(re.sub(r"(?<= − constant).*", "", heading))
    return re.sub(r"\(?% ?/ ?100\)?", "", text).strip()  # That is a plain fraction.


def _without_factor(text: str) -> str:
    factor = find_factor(text, ANY_UNIT)
    return text if factor is None else factor.rest


def _interpret(heading: str, name: Callable[[str], str | None]) -> Meaning:
    """Read one heading. `name` returns the quantity that a heading with no arithmetic names."""
    text = _plain(heading)
    if not text or _DERIVED.search(text):
        return Meaning()
    if _is_result(text):
        return Meaning(text[0])
    factor = find_factor(text, ANY_UNIT)
    text = _without_factor(text)
    meaning = _undo_function(text) or in_its_unit(name(text), text)
    if _ATR.search(text) and meaning.form is None:
        meaning = as_atr(meaning)
    doubtful = False
    is_plain = factor is not None and factor.in_unit and "10^" in _plain(heading)
    if factor is not None and meaning.quantity is None and not is_plain:
        text = _plain(heading)  # "x100" after a sample's name may be the microscope's objective.
    elif factor is not None:
        meaning, doubtful = with_factor(meaning, factor)
    return explained(meaning, heading, text, doubtful=doubtful)


def _is_result(text: str) -> bool:
    """Whether it is n or k and then an input's heading, as in "n Absorbance (mAU)"."""
    symbol, _, rest = text.partition(" ")
    if symbol not in ("n", "k") or not rest[:1].isalpha():
        return False
    if _from_words(rest) in ("n", "k"):  # As in "k extinction coefficient".
        return False
    return bool(_from_words(rest) or find_logarithm(rest) or re.match(r"k\b|\w+ \([mu]", rest))


def _undo_function(text: str) -> Meaning | None:
    """Return the meaning of a heading such as "log(1/R)" or "1 − T"."""
    if logarithm := find_logarithm(text):
        inner = _argument(logarithm.rest)
        if (
            inner.quantity == "transmittance"
            and logarithm.sign < 0
            and inner == Meaning(inner.quantity)
        ):
            in_base_10 = logarithm.base == 10
            return Meaning(
                "absorbance", steps=() if in_base_10 else (Step("times", math.log10(math.e)),)
            )
        return inner.after(*logarithm.steps) if inner.quantity else None
    if complement := _COMPLEMENT.search(text):
        inner = _argument(complement[2])
        if inner.quantity in FRACTIONS:
            in_per_cent = complement[1] == "100" or inner.value_unit == "%"
            inner = inner._replace(value_unit="%" if in_per_cent else None)
            if _ATR.search(text):
                return inner._replace(quantity="atr", form="1-R")
            return inner.after(Step("taken from", 100 if in_per_cent else 1))
    return None


def _argument(text: str) -> Meaning:
    """Return the meaning of a function's argument, where a letter can only be a quantity."""
    letter = re.match(r"([RTkn])(?![A-Za-z/])", text)
    quantity = _LETTERS.get(letter[1], letter[1]) if letter else _from_words(text)
    return in_its_unit(quantity, text)


def _from_words(text: str) -> str | None:
    if _FUNCTION.search(text):
        return None
    found = next((name for name, words in _PATTERNS.items() if words.search(text)), None)
    if found == "k" and (per_length(text) or re.search(r"cm\b", text)):
        return None  # Chemists' extinction coefficient, which may be decadic or not.
    if found is None and per_length(text) and _ALPHA.match(text):
        return COEFFICIENT
    return found
