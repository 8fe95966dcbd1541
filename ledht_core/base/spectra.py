"""The one container for spectra, from a file or from arrays."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, overload

import numpy as np

from .findings import Finding
from .validation import Array

#: What a file can say that its values are, and how each is shown.
QUANTITIES = {
    "k": "k",
    "n": "n",
    "absorbance": "absorbance",
    "absorption-coefficient": "absorption coefficient",
    "transmittance": "transmittance",
    "reflectance": "reflectance",
    "atr": "ATR absorbance",
    "permittivity": "ε″",
    "real-permittivity": "ε′",
    "counts": "counts",
    "mixed": "different quantities in different columns",
}
_CHECKED_AT_ONCE = 2**17


class FileRecord(NamedTuple):
    """The file that spectra were read from, and how."""

    #: As the user gave it: a path, or an upload's name.
    name: str
    #: Returns the SHA-256 of its bytes, in hexadecimal. A large file is hashed only when asked.
    sha256: Callable[[], str]
    #: The arguments of `read_spectra` that were given.
    reading: Mapping[str, Any]
    #: Of the numbers as they were read, by which `Spectra.as_read` tells a later change.
    checksum: int | None = None
    #: Whether `Spectra.between` has kept only some of the points.
    cropped: bool = False


def checksum(axis: Array, values: Array) -> int:
    """Return the CRC-32 of an axis and its values. Values that stay in their file cannot change."""
    total = zlib.crc32(np.ascontiguousarray(axis).data)
    if isinstance(values, np.ndarray):
        # A block at a time, since a table's values lie transposed and a whole copy would be large.
        step = max(1, _CHECKED_AT_ONCE // max(1, values.shape[-1]))
        for start in range(0, len(values), step):
            total = zlib.crc32(np.ascontiguousarray(values[start : start + step]).data, total)
    return total


@dataclass(frozen=True, eq=False)
class Spectra:
    """Spectra on a shared axis, in the file's own order.

    Attributes
    ----------
    axis : array, shape (N,)
        The file's positions, or 0 … N − 1 if it has none.
    values : array, shape (M, N)
        One spectrum in each row. An empty cell is NaN.
    names : list of str
        One name for each spectrum.
    axis_name : str or None
        The heading of the axis, or None if the file has no axis.
    unit : str or None
        The unit of the axis, if the file says, such as "cm-1", "nm", "um", "eV" or "Hz".
    shape : tuple of int
        How the M spectra are arranged: (rows, columns) for an image, otherwise (M,).
    notes : tuple of str
        How the file was understood, in words.
    quantity : str or None
        What the values are, if the file says: "k", "n", "absorbance", "absorption-coefficient",
        "transmittance", "reflectance", "atr", "permittivity" (ε″), "real-permittivity" or "counts".
        It is "mixed" if the spectra hold different ones.
    value_unit : str or None
        "%" if the file says that the values are per cent. For an absorption coefficient, its
        unit: "cm-1", "m-1", "mm-1", "um-1" or "nm-1", or "M-1 cm-1" for a decadic molar one.
    real_part : array, shape (M, N), or None
        The n that the file lists beside k, or the ε′ beside ε″, to compare a result with.
    file : FileRecord or None
        The name and hash of the file, and the options with which it was read.
    findings : tuple of Finding
        Those of the notes that a user must see, such as a factor that was applied, columns that
        were left out, or a heading that was not understood. A result repeats them.
    settings : mapping
        Options of a transform that the file states, such as ``{"crystal": "diamond"}`` or
        ``{"thickness": 3048.0}``. They serve where the user gives none.

    Examples
    --------
    >>> import numpy as np
    >>> axis = np.array([1000.0, 1100.0, 1200.0])
    >>> k = np.array([[0.01, 0.30, 0.02]])
    >>> film = Spectra(axis, k, ["film"], "Wavenumber", unit="cm-1", quantity="k")
    >>> film.between(1050, 1250).values.tolist()
    [[0.3, 0.02]]
    """

    axis: Array
    values: Array
    names: Sequence[str]
    axis_name: str | None = None
    unit: str | None = None
    shape: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    quantity: str | None = None
    value_unit: str | None = None
    real_part: Array | None = None
    file: FileRecord | None = field(default=None, repr=False)
    findings: tuple[Finding, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", self.shape or (len(self.values),))

    @property
    def positions(self) -> Array | None:
        """The axis, or None if the file has none."""
        return None if self.axis_name is None else self.axis

    @property
    def as_read(self) -> bool:
        """Whether they came from a file, and their axis and values have not been changed since."""
        return self.file is not None and self.file.checksum == checksum(self.axis, self.values)

    def between(self, low: float, high: float) -> "Spectra":
        """Return the points from `low` to `high`, in the unit of the axis."""
        keep = (self.axis >= low) & (self.axis <= high)
        real = None if self.real_part is None else self.real_part[:, keep]
        axis = self.axis[keep]
        values = self.values[:, keep]
        file = self.file
        if file is not None and self.as_read:
            file = file._replace(checksum=checksum(axis, values), cropped=True)
        settings = {
            name: value.between(low, high) if isinstance(value, Spectra) else value
            for name, value in self.settings.items()
        }
        return replace(self, axis=axis, values=values, real_part=real, file=file, settings=settings)


class Scale(NamedTuple):
    """The axis of a result: its positions, its heading (None if there is no axis) and its unit."""

    positions: Array
    name: str | None
    unit: str | None


class Output(NamedTuple):
    """One array of a result: its short name, such as "n", and its heading, with any unit."""

    name: str
    heading: str
    #: If this is given, a column keeps its spectrum's name and adds it, as in "cell 3 phase".
    suffix: str | None = None

    def headings(self, source: Spectra) -> list[str]:
        """Return a column's heading for each spectrum. None claims to hold what the input did."""
        if self.suffix is not None and source.quantity is None:
            return [name + self.suffix for name in source.names]
        several = len(source.names) > 1
        return [f"{self.heading} {name}" if several else self.heading for name in source.names]


class Numbered(Sequence[str]):
    """Names for spectra that have none, made when asked for, since an image has millions."""

    def __init__(self, count: int) -> None:
        self._numbers = range(1, count + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [f"spectrum {k}" for k in self._numbers[index]]
        return f"spectrum {self._numbers[index]}"


def numbered(count: int) -> list[str]:
    """Return names for spectra that have none, as a list."""
    return Numbered(count)[:]
