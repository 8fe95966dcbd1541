"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .validation import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that becomes `path` only if the block succeeds."""
    target = Path(path)
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {target}: it is not an ordinary file.")
    target = target.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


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
