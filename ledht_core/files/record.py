"""The record of which file was read, and how, for a result's provenance."""

import hashlib
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO

from ..base.spectra import FileRecord, Spectra, checksum
from ..base.validation import InputError
from .source import MAX_FILE_BYTES, Source

_BLOCK_BYTES = 2**20


@dataclass
class Digest:
    """The SHA-256 of a file, or of an ENVI header and its values. Unlike a closure, it pickles."""

    known: str | None = None
    #: Until it is known: each file, with its size and time of change when it was read.
    files: tuple[tuple[Path, tuple[int, int]], ...] = ()

    def __call__(self) -> str:
        """Return it in hexadecimal."""
        if self.known is None:
            digest = hashlib.sha256()
            for path, state in self.files:
                if not path.is_file() or _state(path) != state:
                    raise InputError(f"{path.name} has changed since it was read. Read it again.")
                with path.open("rb") as file:
                    _feed(digest, file)
            self.known = digest.hexdigest()
        return self.known


def record(source: Source, name: str) -> FileRecord:
    """Return the record of a file that is still open. Only a huge one is hashed later."""
    given = {option: value for option, value in asdict(source.options).items() if value is not None}
    if source.path is None or (source.size <= MAX_FILE_BYTES and not source.pair):
        digest = hashlib.sha256()
        source.file.seek(0)
        _feed(digest, source.file)
        return FileRecord(name, Digest(digest.hexdigest()), given)
    paths = source.pair or [source.path]
    later = Digest(files=tuple((path.resolve(), _state(path)) for path in paths))
    if sum(path.stat().st_size for path in paths) <= MAX_FILE_BYTES:
        later()
    return FileRecord(name, later, given)


def sealed(spectra: Spectra) -> Spectra:
    """Return the spectra with a checksum in their record, as they are handed to the user."""
    if spectra.file is None:
        return spectra
    file = spectra.file._replace(checksum=checksum(spectra.axis, spectra.values))
    return replace(spectra, file=file)


def _state(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _feed(digest: "hashlib._Hash", file: IO[bytes]) -> None:
    while block := file.read(_BLOCK_BYTES):
        digest.update(block)
