"""What every reader is given, and how it reports a fault."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from ..base.validation import InputError


class Source(NamedTuple):
    """An open file. An upload has no `path`, and so cannot reach any other file."""

    file: IO[bytes]
    name: str
    path: Path | None
    #: Closes what a reader leaves open, once the spectra are no longer needed.
    cleanup: ExitStack


class UnknownName(InputError):
    """The file has no array, sheet or column of the name that was asked for."""


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join the first few of `names` for a message."""
    some = [f"{name!s:.80}" for name in islice(names, most + 1)]
    return ", ".join(some[:most]) + (" and more" if len(some) > most else "")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name on the errors of reading it, whichever library raises them."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"Cannot read {name}. {error}") from None
    except Exception as error:  # Parsers meet a damaged file with every kind of exception.
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"Cannot read {name}. It seems to be damaged: {cause}") from error
