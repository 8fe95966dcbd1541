"""Telling from a file's header that it was measured by attenuated total reflection, and how."""

import re
from dataclasses import replace
from typing import Any

from ..notices import Notice
from ..parts import Part
from .values import FRACTIONS, as_atr

#: Accessories whose crystal is diamond, unless another is named.
_DIAMONDS = r"platinum.?atr|golden.?gate|smart.?orbit|\biD7\b|gladiatr"
_ATR = re.compile(
    rf"(?<![a-z])[uh]?atr(?![a-z])|attenuated total|smart.?it[rx]\b|{_DIAMONDS}", re.IGNORECASE
)
_NO = r"\W*(?:no|none|off|false|0)\b"
_CORRECTED = re.compile(r"atr[ _-]?corr|corrected (?:for )?atr", re.IGNORECASE)
#: Diamond is first, since a diamond crystal is often mounted on one of the others.
_CRYSTALS = {
    "diamond": r"diam[oa]n[dt]",
    "germanium": r"germanium|(?<![a-z])(?-i:Ge)(?![a-z])",
    "ZnSe": r"znse|zinc selenide",
    "ZnS": r"zns(?![a-z])",
    "KRS-5": r"krs.?5",
    "silicon": r"(?<![a-z])(?:silicon|(?-i:Si)) (?:crystal|atr|prism)|, (?-i:Si)\b",
}
_ANGLE = re.compile(
    r"(?<![\d.])([3-7]\d(?:\.\d+)?) ?(?:°(?! ?[CF])|deg(?:rees?)?\b(?!\.? ?[CF]\b))"
)
_BOUNCES = re.compile(r"\b(\d{1,2}|single)[- ](?:bounce|reflection)", re.IGNORECASE)
#: A binary file's text is near its ends, and further in its numbers could spell a word by chance.
_END_BYTES = 2**16


def says_atr(text: str) -> bool:
    """Whether the text names the method or one of its accessories."""
    return bool(_ATR.search(text))


def texts_in(content: bytes) -> list[str]:
    """Return the runs of text near the ends of a binary file, for a header that is not parsed."""
    ends = content[:_END_BYTES] + b"\0" + content[-_END_BYTES:]
    return [run.decode("ascii") for run in re.findall(rb"(?<![ -~])[ -~]{7,}(?=[\0\r\n])", ends)]


def marked(part: Part, header: list[str]) -> Part:
    """Return the part as ATR if a line of its header says so, with what those lines state."""
    # A folder's name says nothing of this file, and "ATR correction: none" nothing of its method.
    lines = [line for line in header if "\\" not in line]
    lines = [re.sub(rf"(?i)atr(?:[ _-]?corr\w*)?(?:\s*[:=,]|\s){_NO}", "", line) for line in lines]
    spectra = part.spectra
    if corrected := next(filter(_CORRECTED.search, lines), None):
        words = (
            f"Its header says {corrected.strip()!r:.80}. Values that were corrected for ATR are "
            "neither what was measured nor the absorbance of a known thickness. For n and k, use "
            "the uncorrected spectrum."
        )
        notice = Notice("atr-corrected", words, "warning")
        return part._replace(spectra=replace(spectra, notes=(*spectra.notes, notice)))
    saying = list(filter(says_atr, lines))
    quantities = {meaning.quantity for meaning in part.meanings}
    if not saying or not quantities <= {None, "atr", "absorbance", *FRACTIONS}:
        return part

    details = [line for line in lines if re.search("(?i)crystal|incidence|bounce", line)]
    settings = _settings(" ; ".join(saying + details))
    stated = "".join(f", {name} {value}" for name, value in settings.items())
    words = f"Its header says {saying[0].strip()!r:.80}, so it was measured by ATR{stated}."
    if quantities == {None}:
        words += ' For n and k, ask for "atr" and give the form of its values.'
    spectra = replace(
        spectra,
        notes=(*spectra.notes, Notice("atr", words)),
        settings={**spectra.settings, **settings},
    )
    return part._replace(spectra=spectra, meanings=[as_atr(m) for m in part.meanings])


def hinted(part: Part, file_name: str) -> Part:
    """Add a notice if only the file's name says ATR. That is too little to set the quantity."""
    quantities = {meaning.quantity for meaning in part.meanings}
    if not says_atr(file_name) or _CORRECTED.search(file_name):
        return part
    if quantities == {None}:
        words = (
            "Its name says ATR, but nothing in it says whether the values are absorbance, R or "
            '1 − R. For n and k, ask for "atr" and give their form.'
        )
    elif quantities <= {"absorbance", "transmittance"}:
        words = 'Its name says ATR. If it was measured so, ask for "atr", or k will be wrong.'
    else:
        return part
    notes = (*part.spectra.notes, Notice("atr", words))
    return part._replace(spectra=replace(part.spectra, notes=notes))


def _settings(text: str) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    named = [name for name, words in _CRYSTALS.items() if re.search(words, text, re.IGNORECASE)]
    if named:
        settings["crystal"] = named[0]
    elif re.search(_DIAMONDS, text, re.IGNORECASE):
        settings["crystal"] = "diamond"
    if angle := _ANGLE.search(text):
        settings["angle"] = float(angle[1])
    if bounces := _BOUNCES.search(text):
        settings["bounces"] = int(bounces[1]) if bounces[1].isdigit() else 1
    return settings
