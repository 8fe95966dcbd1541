"""The formats that are read. Each module defines `FORMAT`, and imports its library when used."""

from importlib import import_module

from ...base.validation import InputError
from ..parts import Format
from ..source import Source
from .unreadable import explain

#: In the order in which they are tried. Any other text is taken for a table, so that is last.
_MODULES = (
    "npy",
    "npz",
    "workbook",
    "hdf5",
    "matlab",
    "opus",
    "wdf",
    "omnic",
    "perkinelmer",
    "envi",
    "spc",
    "jcamp",
    "refractiveindex",
    "igdb",
    "json_table",
    "asp",
    "delimited",
)
FORMATS: list[Format] = [import_module(f".{name}", __name__).FORMAT for name in _MODULES]


def find_format(source: Source) -> Format:
    """Tell a file's format from its contents."""
    if not source.head:
        raise InputError("It is empty.")
    for candidate in FORMATS:
        if candidate.recognises(source):
            return candidate
    raise InputError(explain(source))
