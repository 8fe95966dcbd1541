"""From the numbers under a heading to the quantity itself: factors, prefixes and logarithms."""

import math
import re
from typing import NamedTuple

from ...base.spectra import QUANTITIES
from ..notices import Notice
from .notation import (
    LENGTHS,
    Factor,
    Step,
    describe,
    has_arithmetic,
    per_length,
    written_unit,
)

COEFFICIENT = "absorption-coefficient"
#: The unit of a decadic molar absorption coefficient.
MOLAR = "M-1 cm-1"
FRACTIONS = ("transmittance", "reflectance")
#: The start of any unit of values, which a factor may stand before.
ANY_UNIT = (
    r"(?:(?:1?/ ?)?[kcmun]?m ?\^?[-?2]|1?/ ?[kcmun]?m\b|dB|L[ /*]|dm\^?3|[mu]?(?:AU|OD)\b|%"
    r"|counts|cps)"
)
#: A factor on these is there to lift small numbers, whichever way it is written.
_SMALL = ("k", "absorbance", "atr", *FRACTIONS)
#: "×10" is as likely a dilution as a factor.
_DILUTION = 0.1
_LN_10 = math.log(10)
#: Molecules in a cm³ of a 1 mol/L solution, from the Avogadro constant.
_MOLECULES = 6.02214076e20
_PREFIXED = re.compile(
    r"(?<![A-Za-z])(?:([mu])(?:A\.? ?U|O\.?D|Abs|ABS)(?![A-Za-z])|(?i:(milli)[- ]?(?:abs|OD)))"
)
_DECIBELS = re.compile(r"(?<![A-Za-z])dB(?![A-Za-z])")
#: The units of a molar coefficient without their spaces, and the factor of each to `MOLAR`.
_MOLAR_UNITS = {
    r"mM-1cm-1|cm-1mM-1|/mM/?cm|/cm/?mM|cm-1/mM": 1e3,
    r"uM-1cm-1|cm-1uM-1|/uM/?cm|/cm/?uM|cm-1/uM": 1e6,
    r"M-1cm-1|cm-1M-1|/M/?cm|/cm/?M|cm-1/M": 1.0,
    r"(?:[Ll]|dm3)(?:mol-1cm-1|cm-1mol-1|/mole?/?cm|/cm/?mol)|mol-1(?:[Ll]|dm3)cm-1": 1.0,
    r"cm2(?:/molec|molec(?:ule)?-1)": _MOLECULES / _LN_10,  # A cross section, which is Napierian.
    r"cm2(?:/mol|mol-1)": 1e-3,
    r"m2(?:/mol|mol-1)": 10.0,
}
#: The units that `in_its_unit` takes into account.
_KNOWN_UNITS = {
    "absorbance": "[mu]?(?:AU|OD)|dB",
    "atr": "[mu]?(?:AU|OD)|dB|%",
    "transmittance": "%|dB",
    "reflectance": "%|dB",
    COEFFICIENT: r"(?:1|dB|AU|OD) ?/ ?\w?m|(?:dB )?\w?m\^?-1",
}
#: Functions of a measurement that cannot be undone, or not without more than a file says.
_UNSUPPORTED = re.compile(
    r"kubelka|\bf ?\(r\)|\bk/s\b|derivative|absorptance|\bmolar\b|\bmass\b|cross.?section"
    r"|‰|absor[bp].*(?:%|m\^?2)"
    r"|mol\)?\^?-1|m\^?2 ?/ ?k?g|extinction.*(?:/ ?[cm]?m|m\^?-1)|1 ?/ ?[RT]\b"
    r"|^k .*(?:/ ?\w?m\b|m\^?-1)|log ?10|\b(?:log|ln|lg) ?\(|log scale|^log \w+$",
    re.IGNORECASE,
)
_ARBITRARY = re.compile(r"\bnorm(?:\.|\b|ali[sz]ed)|\barb(?:\.|\b|itrary)", re.IGNORECASE)


class Meaning(NamedTuple):
    """A key of `QUANTITIES`, the unit of the values, and how to get them from a file's numbers."""

    quantity: str | None = None
    value_unit: str | None = None
    #: For ATR, whether the values are "absorbance", "R" or "1-R".
    form: str | None = None
    steps: tuple[Step, ...] = ()
    #: What to tell whoever chooses this column.
    notice: Notice | None = None

    @property
    def bare(self) -> "Meaning":
        """What the values are once they have been converted."""
        return Meaning(self.quantity, self.value_unit, self.form)

    def after(self, *steps: Step) -> "Meaning":
        """Return the same meaning, for numbers that must take these steps first."""
        return self._replace(steps=(*steps, *self.steps))


def as_atr(meaning: Meaning) -> Meaning:
    """Return what the values are if they were measured by ATR, whose R is often called T."""
    if meaning.quantity == "absorbance":
        return meaning._replace(quantity="atr", form="absorbance")
    if meaning.quantity in FRACTIONS:
        return meaning._replace(quantity="atr", form="R")
    return meaning


def in_its_unit(quantity: str | None, text: str) -> Meaning:
    """Return the meaning of a quantity in the unit that `text` gives. A unit may imply one."""
    length = per_length(text)
    decibels = _DECIBELS.search(text)
    if (molar := _molar_factor(text)) and quantity in (None, COEFFICIENT, "absorbance", "k"):
        return Meaning(COEFFICIENT, MOLAR, steps=_times(molar))
    if quantity in FRACTIONS and decibels:
        return Meaning(quantity, steps=(Step("times", 0.1), Step("power of", 10)))
    if quantity in FRACTIONS:
        percent = re.search(r"(?<![\d.])%|\b0 ?- ?100\b|per ?cent|\bpct\b", text, re.IGNORECASE)
        return Meaning(quantity, "%" if percent else None)

    to_absorbance = 1.0
    if prefixed := _PREFIXED.search(text):
        to_absorbance = 1e-6 if prefixed[1] == "u" else 1e-3
    elif decibels:
        to_absorbance = 0.1
    elif re.search("napierian|optical depth", text, re.IGNORECASE):
        to_absorbance = 1 / _LN_10
    # A bare decibel may be any ratio, so it needs a word for loss or a length beside it.
    is_loss = re.search("attenuation|absorption|(?<!return )loss", text, re.IGNORECASE)
    if quantity is None and (prefixed or (decibels and (length or is_loss))):
        quantity = "absorbance"
    if quantity == "absorbance" and length:
        return _coefficient(length, _LN_10 * to_absorbance)
    if quantity == "absorbance":
        return Meaning(quantity, steps=_times(to_absorbance))
    if quantity == COEFFICIENT and decibels:
        return _coefficient(length, _LN_10 * to_absorbance)
    if quantity == COEFFICIENT:
        decadic = re.search("decadic|base.?10", text, re.IGNORECASE)
        return _coefficient(length, _LN_10 if decadic else 1.0)
    return Meaning(quantity)


def _times(factor: float) -> tuple[Step, ...]:
    return () if math.isclose(factor, 1) else (Step("times", factor),)


def _coefficient(length: str | None, factor: float) -> Meaning:
    """Return α per `length`. A length that no transform takes becomes the centimetre."""
    if length in ("km", "pm"):
        factor *= LENGTHS["cm"] / LENGTHS[length]
        length = "cm"
    return Meaning(COEFFICIENT, f"{length}-1" if length else None, steps=_times(factor))


def _molar_factor(text: str) -> float | None:
    packed = re.sub(r"[ ^*.()]", "", text)
    for spellings, factor in _MOLAR_UNITS.items():
        if re.search(spellings, packed):
            return factor
    is_named = re.search(r"molar (?:abs|ext|att)", text, re.IGNORECASE)
    return 1.0 if is_named and not written_unit(text) else None


def with_factor(meaning: Meaning, factor: Factor) -> tuple[Meaning, bool]:
    """Return the meaning with a factor applied, and whether that could be meant otherwise."""
    value = factor.value
    doubtful = factor.flattened
    if meaning.quantity in _SMALL:
        value = min(value, 1 / value)
        doubtful = doubtful or value == _DILUTION or meaning.value_unit == "%"
    elif not factor.in_unit:
        is_large = meaning.quantity == COEFFICIENT
        value = max(value, 1 / value) if is_large else min(value, 1 / value)
        doubtful = True
    return meaning.after(Step("times", value)), doubtful


def explained(meaning: Meaning, heading: str, rest: str, *, doubtful: bool) -> Meaning:
    """Add what the user must be told. `rest` is the heading less the factor that was applied."""
    quoted = f"The heading {heading!r:.80}"
    if problem := _problem(meaning, rest):
        done = f"as {describe(meaning.steps)}" if meaning.steps else "as it is"
        words = f"{quoted} {problem}. Each number v is taken {done}: convert them if that is wrong."
        return meaning._replace(notice=Notice("heading", words, "warning"))
    if not meaning.steps and meaning.value_unit != MOLAR:
        return meaning
    what = QUANTITIES.get(meaning.quantity or "", "the value")
    unit = f" in {meaning.value_unit}" if meaning.value_unit else ""
    words = f"{quoted} is applied: {what}{unit} is {describe(meaning.steps)} for each number v."
    if meaning.value_unit == MOLAR:
        words += " It is molar, so n and k need the concentration."
    if doubtful:
        words += " If that is not meant, write the factor as a unit, as in 'k (10^-3)'."
    return meaning._replace(notice=Notice("converted", words, "warning" if doubtful else "note"))


def _problem(meaning: Meaning, text: str) -> str | None:
    """Say what in a heading is not understood, if anything."""
    quantity = meaning.quantity
    if quantity == "counts":
        return None  # Their scale does not matter.
    if quantity is None and _UNSUPPORTED.search(text):
        return "names a quantity that is not converted"
    # A sample may be called "x2" or "3e1", so without a quantity only a plain sign counts.
    if has_arithmetic(text) and (quantity or re.search(r"×|10 ?\^|[x*] ?1000|[(*]1e", text)):
        return "has a factor that is not understood"
    if quantity is None:
        return None
    is_absorbance = quantity in ("absorbance", "atr")
    if _ARBITRARY.search(text) or (not is_absorbance and re.search(r"\ba\. ?u\b", text)):
        return "says that the scale is arbitrary, and n and k depend on the scale"
    unit = written_unit(text)
    if not unit or meaning.value_unit == MOLAR:
        return None
    known = _KNOWN_UNITS.get(quantity)
    if known is not None and re.fullmatch(known, unit):
        return None
    return f"has the unit {unit}, which is not understood"
