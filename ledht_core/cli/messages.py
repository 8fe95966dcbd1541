"""Messages of the command line, in whatever encoding the console has."""

import codecs
import io
import re
import sys
import unicodedata

#: For `ledht --help`. The CeCILL-B licence asks for this in the interface: see THIRD-PARTY.md.
CREDITS = (
    "The reading of OMNIC files is based on spectrochempy-omnic, Copyright (©) 2025 LCS - "
    "Laboratoire Catalyse et Spectrochimie, Caen, France, under the CeCILL-B free software licence."
)
#: Signs that Unicode does not itself decompose into plain characters.
_PLAIN = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "±": "+-", "≥": ">=", "≤": "<=", "≈": "~",
    "≠": "!=", "→": "->", "′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "°": " deg",
    "√": "sqrt", "∞": "inf", "⁄": "/", "\N{GREEK SMALL LETTER MU}": "u", "λ": "lambda", "©": "c",
}  # fmt: skip


def say(message: str) -> None:
    """Print one line on standard error, with no control character that a file brought."""
    line = "".join(c if c.isprintable() else " " for c in message)
    print(f"ledht: {line}", file=sys.stderr)


def spell(text: str) -> str:
    """Return text in ASCII, as a scientist would type it.

    >>> spell("ε″ at 2.5 µm ≈ 4000 cm⁻¹")
    "epsilon'' at 2.5 um ~ 4000 cm-1"
    """
    return "".join(map(_spell, unicodedata.normalize("NFKD", text)))


def _spell(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    if unicodedata.combining(character):
        return ""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return character.encode("ascii", "backslashreplace").decode()


def _spell_instead(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    # An exponent is spelled whole, although the encoding may have some of its digits.
    exponent = re.compile("[⁰¹²³⁴-⁹]*").match(error.object, error.end)
    end = exponent.end() if exponent else error.end
    return spell(error.object[error.start : end]), end


def spell_what_the_console_lacks() -> None:
    """Make printing safe in a narrow encoding, such as that of a redirected Windows console."""
    codecs.register_error("ledht-spell", _spell_instead)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ledht-spell")
