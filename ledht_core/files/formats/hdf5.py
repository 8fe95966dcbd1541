"""HDF5 files, which include NeXus, netCDF-4 and MATLAB 7.3."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...base.validation import InputError
from ..datasets import find_spectra
from ..parts import Format, Part
from ..source import Source, UnknownName
from .pandas_hdf5 import find_frames, read_pandas


def _recognises(source: Source) -> bool:
    """Look for the signature, which a user block moves to 512, 1024, 2048 … bytes."""
    for offset in (0, *(2**k for k in range(9, source.size.bit_length()))):
        source.file.seek(offset)
        if source.file.read(8) == b"\x89HDF\r\n\x1a\n":
            return True
    return False


def _read(source: Source) -> list[Part]:
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    root = source.cleanup.enter_context(_open(source))
    items = dict(walk(root, follow=source.path is not None))
    found = {
        name: item
        for name, item in items.items()
        if isinstance(item, h5py.Dataset)
        if not name.startswith("#refs#")
    }
    # What cannot be reached may be the sample, so nothing else is taken for it unless named.
    unreached = [f"Its {name} is {why}" for name, why in items.items() if isinstance(why, str)]
    if unreached and source.options.dataset is None:
        raise InputError(unreached[0])
    for name, dataset in found.items():
        if source.options.dataset is None or name.endswith(source.options.dataset.lstrip("/")):
            _check_filters(name, dataset)
    if (frames := find_frames(items)) and source.options.dataset not in found:
        return read_pandas(frames, source)
    try:
        return [find_spectra(found, source, root)]
    except UnknownName as error:
        raise UnknownName(" ".join([str(error), *unreached[:1]])) from None


def _open(source: Source) -> Any:
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    try:
        # HDF5 locks at its best effort by default, so a drive that has no locks serves too.
        return h5py.File(source.path or source.file, "r")
    except OSError as error:
        # On Windows only the text tells a lock from damage.
        if isinstance(error, BlockingIOError) or "unable to lock" in str(error):
            raise InputError(
                "It is open for writing in another program. Close it there, or read a copy."
            ) from None
        raise


def _check_filters(name: str, dataset: Any) -> None:
    """Name a compression that is not built in, on which HDF5 would fail as if on damage."""
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    settings = dataset.id.get_create_plist()
    for k in range(settings.get_nfilters()):
        code, _, _, called = settings.get_filter(k)
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"Its {name} is compressed with {called.decode(errors='replace') or code!s:.40}, "
                "which is not read. Save it with gzip (zlib) or with no compression."
            )


def walk(root: Any, *, follow: bool) -> Iterator[tuple[str, Any]]:
    """Yield the path of each group and dataset once, with the item or why it cannot be reached.

    Only `follow` lets it open other files, by which an upload could read the server's.
    """
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    barred = (
        ", which an upload may not follow to other files. Use the command line, or copy the "
        "values into one file."
    )
    seen = {root}

    def visit(prefix: str, group: Any) -> Iterator[tuple[str, Any]]:
        for key in sorted(group, key=str):
            name = f"{prefix}{key}"
            link = group.get(key, getlink=True)
            if isinstance(link, h5py.SoftLink):
                continue
            if isinstance(link, h5py.ExternalLink) and not follow:
                yield name, f"an external link{barred}"
            elif (item := group.get(key)) is None:
                yield name, f"a link to {link.filename}, which cannot be opened."
            elif item not in seen:
                seen.add(item)
                virtual = isinstance(item, h5py.Dataset) and item.is_virtual
                if not follow and (virtual or getattr(item, "external", None)):
                    yield name, f"{'a virtual' if virtual else 'an external'} dataset{barred}"
                elif virtual and (lost := _lost_source(item)):
                    yield name, f"a virtual dataset, and its source {lost} cannot be opened."
                else:
                    yield name, item
                if isinstance(item, h5py.Group):
                    yield from visit(f"{name}/", item)

    return visit("", root)


def _lost_source(dataset: Any) -> str | None:
    """Name a missing source, for which HDF5 would give zeros without a word."""
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    own = Path(dataset.file.filename)
    for file, name in {(s.file_name, s.dset_name) for s in dataset.virtual_sources()}:
        if "%b" in file + name:  # A pattern for as many sources as there are.
            continue
        places = (
            [own]
            if file == "."
            else [own.parent / file, Path(file), own.with_name(Path(file).name)]
        )
        path = next((place for place in places if place.is_file()), None)
        if path is None:
            return str(file)
        with h5py.File(path, "r") as other:
            if name not in other:
                return f"{file}:{name}"
    return None


FORMAT = Format("HDF5", _recognises, _read, has_datasets=True)
