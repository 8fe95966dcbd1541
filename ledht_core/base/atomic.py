"""Writing a file whole or not at all."""

import errno
import itertools
import os
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .validation import InputError

PathLike = str | os.PathLike[str]

#: How much of the output's name the unfinished file repeats. A character takes up to 4 bytes, a
#: name may have 255, and Windows allows 260 characters for a whole path.
_NAME_KEPT = 24
#: Seconds between attempts to replace a file. On Windows a virus scanner or a synchronised folder
#: holds a new file open for a moment, and an open file cannot be renamed or replaced.
_PAUSES = (0.05, 0.15, 0.3, 0.5)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the block succeeds.

    If `path` cannot be replaced, as on Windows while Excel shows it, the finished file is kept
    under another name, which the error gives.

    >>> with replacing("notes.txt") as unfinished:
    ...     _ = unfinished.write_text("whole", "utf-8")
    ...     Path("notes.txt").exists()
    False
    >>> Path("notes.txt").read_text("utf-8")
    'whole'
    """
    target = Path(path)
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {target}: it is not an ordinary file.")
    target = target.resolve()
    partial = target.with_name(f".{target.name[:_NAME_KEPT]}.{secrets.token_hex(4)}.partial")
    try:
        yield partial
        _flush(partial)
        if not _moved(partial, target):
            kept = partial.rename(_free_name(target))
            raise InputError(
                f"Cannot replace {path}: it is open in another program, or read-only. "
                f"The result is in {kept.name}, beside it."
            )
    finally:
        with suppress(OSError):  # This must not hide the error that stopped the writing.
            partial.unlink()


def _flush(path: Path) -> None:
    """Have the file on the disk before it takes another's place, where the drive can do that."""
    with path.open("rb+") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise


def _moved(source: Path, target: Path) -> bool:
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            source.replace(target)
            return True
    return False


def _free_name(taken: Path) -> Path:
    names = (taken.with_stem(f"{taken.stem} ({number})") for number in itertools.count(2))
    return next(name for name in names if not name.exists())


def refuse_to_replace(output: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Raise if `output` is one of the inputs, under any name."""
    existing = [source for source in inputs if source and Path(source).exists()]
    if Path(output).exists() and any(Path(output).samefile(source) for source in existing):
        raise InputError(f"The output {output} would replace an input. Name another.")


def check_suffix(path: Path, allowed: tuple[str, ...]) -> str:
    """Return the output's suffix, if it names a format that can be written."""
    if path.suffix.lower() not in allowed:
        raise InputError(f"The output {path} must end in {', '.join(allowed)}.")
    return path.suffix.lower()
