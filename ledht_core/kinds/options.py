"""A kind's options. The command's flags and the dashboard's controls are made from them."""

from collections.abc import Sequence
from dataclasses import field
from typing import Any, Literal, NamedTuple

from ..base.anchors import Anchor
from ..base.spectra import Numbered
from ..base.validation import InputError, check_choice, check_number

OptionType = Literal[
    "flag", "number", "choice", "names", "material", "range", "rank", "anchors", "spectra", "text"
]
#: More spectra than this are an image's pixels, among whose names there is nothing to find.
_MOST_COLUMNS = 20_000


class Option(NamedTuple):
    """An option's type, and the words that go with it.

    A "range" is two positions on the result's axis, and a "rank" is a count or "auto". "names"
    are several of the choices. A "material" is an index or a name, of which the choices are the
    commonest. "spectra" reach the kind as rows on the sample's own points.
    """

    type: OptionType
    label: str
    help: str
    default: Any = None
    unit: str = ""
    choices: tuple[str, ...] = ()
    #: The command's flag, if it is not the option's name.
    flag: str | None = None
    #: Whether there is no result without it.
    required: bool = False
    #: The values of the option "sample" with which it applies. With none, it always does.
    cases: tuple[str, ...] = ()
    #: Whether the dashboard folds it away.
    advanced: bool = False
    #: For "spectra": what such a column is usually called in the sample's own file, in lower case.
    headings: tuple[str, ...] = ()

    def column_among(self, names: Sequence[str]) -> str | None:
        """Return the one of several spectra's names that is a usual heading, if there is one.

        >>> dark = Option("spectra", "Dark", "", headings=("dark",))
        >>> dark.column_among(["cell", "Dark (counts)"])
        'Dark (counts)'
        """
        if not self.headings or isinstance(names, Numbered) or not 1 < len(names) <= _MOST_COLUMNS:
            return None
        found = [name for name in names if name.partition("(")[0].strip().lower() in self.headings]
        return found[0] if len(found) == 1 else None

    def parse(self, text: str) -> Any:
        """Return the value that a person has typed. Several are separated by semicolons."""
        text = text.strip()
        match self.type:
            case "anchors":
                return parse_anchors(text.split(";"))
            case "range":
                return tuple(parse_numbers(self.label, text))
            case "number":
                numbers = parse_numbers(self.label, text)
                return check_number(self.label, numbers[0] if len(numbers) == 1 else text)
            case "rank":
                return int(text) if text.isdecimal() else text
            case "choice":
                return check_choice(self.label, text, self.choices)
            case "names":
                names = text.replace(";", " ").replace(",", " ").split()
                return tuple(check_choice(self.label, name, self.choices) for name in names)
            case "material":
                return number_or_name(text)
        return text


def option(type: OptionType, label: str, help: str, **more: Any) -> Any:
    """Declare a field of a kind as an option. `more` holds the other fields of `Option`."""
    declared = Option(
        type, label, help, more.pop("default", False if type == "flag" else None), **more
    )
    return field(default=declared.default, metadata={"option": declared})


def number_or_name(text: str) -> float | str:
    """Return a number if the text is one, and otherwise the text."""
    try:
        return float(text)
    except ValueError:
        return text


def parse_numbers(name: str, typed: str) -> list[float]:
    """Read numbers with semicolons or spaces between them."""
    words = typed.replace(";", " ").split()
    try:
        return [check_number(name, float(word.rstrip(","))) for word in words]
    except ValueError:
        raise InputError(
            f"{name} must be numbers with semicolons between; got {typed!r:.60}."
        ) from None


def parse_anchors(texts: list[str]) -> dict[float, Anchor]:
    """Read anchors written as "position=value", or as "position=value+-deviation"."""
    anchors: dict[float, Anchor] = {}
    for text in filter(str.strip, texts):
        try:
            position, known = text.replace("∞", "inf").split("=")
            value, _, std = known.replace("+/-", "±").replace("+-", "±").partition("±")
            at, anchor = float(position), Anchor(float(value), float(std or 0))
        except ValueError:
            raise InputError(
                "An anchor is written position=value, as in 2500=1.33 or 2500=1.33+-0.002; "
                f"got {text.strip()!r:.60}."
            ) from None
        if anchors.setdefault(at, anchor) != anchor:
            raise InputError(f"There are two different anchors at {at:g}.")
    return anchors
