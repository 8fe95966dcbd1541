"""What every reader is given, and how it reports a fault."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO
from zipfile import BadZipFile

from ..base.validation import InputError
from .options import Options, check_size
from .text import decode, find_encoding, preview

MAX_FILE_BYTES = 256 * 2**20
#: What is raised when a file ends too soon, or fails its own checksum.
_DAMAGE = (EOFError, struct.error, zlib.error, BadZipFile)


@dataclass(frozen=True)
class Source:
    """An open file. An upload has no `path`, and so cannot reach any other file."""

    file: IO[bytes]
    name: str
    path: Path | None
    options: Options
    #: Closes what a reader leaves open, once the spectra are no longer needed.
    cleanup: ExitStack
    #: A format that keeps its header and values apart lists both files here, for the record.
    pair: list[Path] = field(default_factory=list)

    @cached_property
    def size(self) -> int:
        """The file's length in bytes."""
        return self.file.seek(0, io.SEEK_END)

    @cached_property
    def head(self) -> bytes:
        """The first bytes, to tell the format by."""
        self.file.seek(0)
        return self.file.read(100_000)

    @cached_property
    def encoding(self) -> str | None:
        """The encoding that the user gave or the file marks."""
        return find_encoding(self.head, self.options.encoding)

    @cached_property
    def opening(self) -> str:
        """The start of the text, or nothing if the file is not text."""
        return preview(self.head, self.encoding)

    def content(self, limit: int = MAX_FILE_BYTES) -> bytes:
        """Return the whole file, if it is within the limit."""
        check_size("It is", self.size, limit)
        self.file.seek(0)
        return self.file.read()

    def text(self, limit: int = MAX_FILE_BYTES) -> tuple[str, list[str]]:
        """Return the whole file, decoded."""
        return decode(self.content(limit), self.encoding)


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
    except ModuleNotFoundError as error:
        words = f"Its format needs {error.name}, which is not installed."
        raise InputError(f"Cannot read {name}. {words}") from error
    except PermissionError as error:
        raise InputError(f"Cannot read {name}. Permission is denied: {error}") from error
    except Exception as error:  # Parsers meet what they do not know with every kind of exception.
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        if isinstance(error, _DAMAGE) or "truncated" in cause:
            words = "It seems to be damaged"
        else:
            words = "It is incomplete, or a variant of its format that is not read"
        raise InputError(f"Cannot read {name}. {words}: {cause}") from error
