"""One file, and what a user has said about it.

A `Job` cannot be changed, and holds its file. Another file is another job, so no setting, result
or warning can outlive the file that it belongs to.
"""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...base.spectra import Spectra
from ...base.validation import InputError
from ...files.options import Options
from ...files.reading import read_file
from ...files.record import sealed
from ...kinds.options import Option
from .designs import Design

_BOUND = Option("number", "An end of the window", "")
#: An end of the window that is left empty lies beyond any axis.
_FAR = 1e30


@dataclass(frozen=True, eq=False)
class File:
    """A file's name and bytes. One that ships with LeDHT names its example, and gives credit."""

    name: str
    content: bytes = field(repr=False)
    example: str = ""
    credit: str = ""
    _last: dict[Options, Spectra] = field(default_factory=dict, repr=False, init=False)

    def read(self, options: Options) -> Spectra:
        """Return its spectra. The last reading is kept."""
        if options not in self._last:
            self._last.clear()
            self._last[options] = read_file(io.BytesIO(self.content), self.name, options)
        return self._last[options]


@dataclass(frozen=True)
class Job:
    r"""What has been said, as it was typed. Whatever is empty is left to be worked out.

    Examples
    --------
    >>> job = Job(File("k.csv", b"cm-1,k\n1000,0.1\n1100,0.3\n1200,0.2\n"), low="1050", high="1200")
    >>> job.spectra().quantity, job.window()
    ('k', (1050.0, 1200.0))
    """

    file: File
    #: Fields of the reader's `Options`.
    reading: Mapping[str, str] = field(default_factory=dict)
    kind: str = ""
    unit: str = ""
    low: str = ""
    high: str = ""
    #: The kind's options. Spectra are a `File`, or the name of a spectrum in the job's own.
    options: Mapping[str, Any] = field(default_factory=dict)
    method: str | Design = ""

    def reading_options(self) -> Options:
        """Return the corrections to how the file is read."""
        given: dict[str, Any] = {k: v.strip() for k, v in self.reading.items() if v.strip()}
        if given.get("axis_column", "").isdecimal():
            given["axis_column"] = int(given["axis_column"])
        if "columns" in given:
            given["columns"] = [name.strip() for name in given["columns"].split(";")]
        return Options(**given)

    def spectra(self) -> Spectra:
        """Return the file's spectra."""
        return self.file.read(self.reading_options())

    def window(self) -> tuple[float, float] | None:
        """Return the window, if either of its ends was typed."""
        if not (self.low + self.high).strip():
            return None
        low = _BOUND.parse(self.low) if self.low.strip() else -_FAR
        high = _BOUND.parse(self.high) if self.high.strip() else _FAR
        return low, high

    def value_of(self, name: str, option: Option) -> Any:
        """Return an option as the pipeline takes it, or None if it was not given."""
        given = self.options.get(name)
        if isinstance(given, File):
            own = self.reading_options()
            return given.read(Options(decimal=own.decimal, encoding=own.encoding))
        if isinstance(given, bool):
            return given or None
        if given and option.type == "spectra":
            return self._column(given, name)
        return option.parse(given) if given and given.strip() else None

    def _column(self, column: str, role: str) -> Spectra:
        """Return one of the file's spectra, as if it alone had been read."""
        spectra = self.spectra()
        if column not in spectra.names:
            raise InputError(f"The file has no spectrum {column!r:.60} for the {role}.")
        assert spectra.file
        record = spectra.file._replace(reading={**spectra.file.reading, "columns": (column,)})
        return sealed(replace(one(spectra, spectra.names.index(column)), file=record))


def one(spectra: Spectra, index: int) -> Spectra:
    """Return one of the spectra."""
    row = slice(index, index + 1)
    real = None if spectra.real_part is None else spectra.real_part[row]
    return replace(
        spectra, values=spectra.values[row], names=spectra.names[row], shape=(), real_part=real
    )
