"""HDF5 files."""

from collections.abc import Iterator
from typing import IO, Any

from ..base.spectra import Spectra
from ..base.validation import InputError
from .datasets import find_spectra
from .options import Options
from .source import Source


def is_hdf5(file: IO[bytes]) -> bool:
    """Look for the signature, which a user block moves to 512, 1024, 2048 … bytes."""
    for offset in (0, *(2**k for k in range(9, 31))):
        file.seek(offset)
        if file.read(8) == b"\x89HDF\r\n\x1a\n":
            return True
    return False


def read_hdf5(source: Source, options: Options) -> list[Spectra]:
    """Read the largest dataset, or the one named."""
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    root = source.cleanup.enter_context(h5py.File(source.path or source.file, "r"))
    found = {
        name: item
        for name, item in walk(root, follow=source.path is not None)
        if isinstance(item, h5py.Dataset)
    }
    return [find_spectra(found, source, options, root)]


def walk(root: Any, *, follow: bool) -> Iterator[tuple[str, Any]]:
    """Yield each group and dataset once, by its path. Only `follow` lets it reach other files."""
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    groups, seen = [("", root)], {root}
    for prefix, group in groups:
        for key in group:
            name, link = f"{prefix}{key}", group.get(key, getlink=True)
            if isinstance(link, h5py.SoftLink):
                continue
            if isinstance(link, h5py.ExternalLink) and not follow:
                raise _elsewhere(name, "an external link")
            if (item := group.get(key)) is None:
                raise InputError(f"Its {name} is a link to {link.filename}, which cannot be read.")
            if item in seen:
                continue
            seen.add(item)
            if isinstance(item, h5py.Group):
                groups.append((f"{name}/", item))
            elif isinstance(item, h5py.Dataset) and not follow and item.is_virtual:
                raise _elsewhere(name, "a virtual dataset")
            elif isinstance(item, h5py.Dataset) and not follow and item.external:
                raise _elsewhere(name, "an external dataset")
            yield name, item


def _elsewhere(name: str, what: str) -> InputError:
    return InputError(
        f"Its {name} is {what}, which an upload may not follow to other files. Use the command "
        "line, or copy the values into one file."
    )
