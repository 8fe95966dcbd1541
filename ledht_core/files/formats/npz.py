"""NumPy's .npz archives."""

import zipfile

from ...base.validation import InputError
from ..datasets import find_spectra
from ..parts import Format, Part
from ..source import Source
from .npy import npy_array


def zipped_names(source: Source) -> list[str]:
    """Return the names in a ZIP archive, or none if the file is not one."""
    if not source.head.startswith(b"PK\3\4"):
        return []
    with zipfile.ZipFile(source.file) as archive:
        return archive.namelist()


def _read(source: Source) -> list[Part]:
    archive = source.cleanup.enter_context(zipfile.ZipFile(source.file))
    arrays = {
        item.filename.removesuffix(".npy"): npy_array(archive.open(item), item.file_size)
        for item in archive.infolist()
        if item.filename.endswith(".npy")
    }
    if "format_version" in arrays and "recipe" in arrays:
        raise InputError("It is a LeDHT model, not spectra.")
    return [find_spectra(arrays, source)]


FORMAT = Format(
    "NumPy archive",
    lambda source: any(name.endswith(".npy") for name in zipped_names(source)),
    _read,
    has_datasets=True,
)
