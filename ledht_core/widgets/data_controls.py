"""Where a user's own spectra come from, and what is to be done with them."""

import io
from collections.abc import Callable
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np

from ..base.spectra import Spectra
from ..base.units import UNITS, WAVELENGTHS
from ..base.validation import Array, InputError, check_bounds, check_number
from ..files.options import Options
from ..files.reading import read_file
from ..retrieval.cars import CarsJob
from ..retrieval.job import Job
from ..retrieval.setup import cars_job, parse_anchors, transform_job
from ..study import simulated
from ..study.measured import CREDIT, MATERIALS, material
from .controls import Field, Form, box, choice, entry, heading, row, show, text, tick
from .frontend import Upload
from .panel import Panel

_KINDS = {
    "Hilbert transform": "hilbert",
    "n from k": "k",
    "n from absorbance": "absorbance",
    "ε′ from ε″": "permittivity",
    "Raman from CARS": "cars",
}
_READING = "layout axis_column decimal dataset"
_CARS = "probe silent correct_phase correct_scale svd"


class Data(NamedTuple):
    """Spectra, where they came from, and the true result of one kind of job if it is known."""

    spectra: Spectra
    origin: str
    truth_of: str | None = None
    truth: Array | None = None


class Task(NamedTuple):
    """A job and its spectra, cut to the window. A truth is n, or χ for CARS."""

    job: Job
    values: Array
    truth: Array | None


def _example(name: str) -> tuple[Data, Spectra | None]:
    """Return a built-in source, and its CARS reference if it has one."""
    kind, _, which = name.partition(":")
    if kind == "measured":
        x, n, k = material(which)
        spectra = Spectra(x, k[None], [f"k of {which}"], "Wavenumber (cm⁻¹)", "cm-1")
        return Data(spectra, f"Measured by {CREDIT}.", "k", n), None
    made = simulated.from_material(which)
    sample, reference = (
        Spectra(made.x, values[None], ["Simulated CARS"], "Raman shift (cm⁻¹)", "cm-1")
        for values in (made.sample, made.reference)
    )
    origin = f"Simulated, not measured CARS, from the infrared bands of {which}: {CREDIT}."
    return Data(sample, origin, "cars", made.chi), reference


class DataControls:
    """The source, the job and the window, and corrections to how a file was understood."""

    def __init__(self, panel: Panel, on_kind: Callable[[str], None]) -> None:
        self._panel, self._on_kind = panel, on_kind
        self.data: Data | None = None
        #: Rises whenever any of the spectra are replaced.
        self.version = 0
        self._file: tuple[str, bytes] | None = None
        self._extras: dict[str, tuple[str, Spectra]] = {}
        sources = {f"Measured: {m.replace('_', ' ')}": f"measured:{m}" for m in MATERIALS}
        sources |= {f"Simulated CARS: {m}": f"simulated:{m}" for m in ("ethanol", "toluene")}
        self.form = form = Form(
            self._changed,
            source=choice("Data", "", sources | {"Your file": "file"}, "measured:methanol"),
            kind=choice("Compute", "What the spectra are, and what you want.", _KINDS),
            low=entry("Window from", "In the units of the file's axis.", 0.0),
            high=entry("Window to", "In the units of the file's axis.", 0.0),
            index=entry("Spectrum", "Which one to show, counting from 1.", 1),
            thickness=entry("Thickness", "The path length, in µm.", 1.0),
            anchors=entry(
                "Anchors", "Known values, as 2500=1.33; 3400=1.4. Or click the plot.", ""
            ),
            probe=entry("Probe", "In nm, if the axis holds wavelengths. Otherwise 0.", 0.0),
            silent=entry("Silent region", "Shifts with no Raman band, as 2350; 2450.", ""),
            correct_phase=tick(
                "Correct the phase error", "For a reference that is not quite right."
            ),
            correct_scale=tick("Correct the scale error"),
            svd=tick("Denoise the stack by SVD"),
            unit=choice("Axis unit", "", {"Not stated": "none"} | {v: k for k, v in UNITS.items()}),
            layout=choice(
                "Spectra are in", "", {"Work it out": "auto", "Columns": "columns", "Rows": "rows"}
            ),
            axis_column=entry("Axis column", "Counting from 0, or none. Empty: work it out.", ""),
            decimal=choice("Decimal mark", "", {"Work it out": "auto", "Point": ".", "Comma": ","}),
            dataset=entry("Sheet or array", "Its name. Empty: work it out.", ""),
        )
        self.upload = Upload("Upload or drop a file", panel.guard, self.open_file)
        self.reference, self.dark = (
            Upload(f"Upload {role}", panel.guard, partial(self.open_extra, role))
            for role in ("reference", "dark")
        )
        self._cars_files = row(self.reference, self.dark)
        self.understood = text("ledht-help")
        self.widget = box(
            "ledht-controls",
            *form.pick("kind"),
            self._cars_files,
            *form.pick(f"low high index thickness anchors {_CARS}"),
            heading("How the data were understood"),
            self.understood,
            *form.pick(f"unit {_READING}"),
        )

    def open_file(self, name: str, content: bytes) -> None:
        """Take an upload. It is kept even if it cannot be read, so that an option can mend that."""
        self._file = name, content
        self.form.put(source="file", layout="auto", axis_column="", decimal="auto", dataset="")
        self.form.show(_READING, True)
        self.load()
        self._panel.update()

    def open_extra(self, role: str, name: str, content: bytes) -> None:
        """Take a CARS reference or dark spectrum."""
        options = Options(decimal=self._options().decimal)
        self._extras[role] = name, read_file(io.BytesIO(content), name, options)
        self.version += 1
        self._describe()
        self._panel.update()

    def _options(self) -> Options:
        given = {name: self.form[name].strip() for name in _READING.split()}
        fields = {name: value for name, value in given.items() if value not in ("", "auto")}
        if fields.get("axis_column", "").isdecimal():
            fields["axis_column"] = int(fields["axis_column"])
        return Options(**fields)

    def load(self) -> None:
        """Read the chosen source, and reset the controls that depend on it."""
        source, was_example = self.form["source"], self.data is None or self.data.truth_of
        if source != "file":
            data, reference = _example(source)
            self._extras = {"reference": ("simulated", reference)} if reference else {}
            kind = data.truth_of
        elif self._file is None:
            raise InputError("Upload a file first.")
        else:
            name, content = self._file
            data = Data(read_file(io.BytesIO(content), name, self._options()), f"From {name}.")
            kind = "hilbert" if was_example else self.form["kind"]
            if was_example:
                self._extras = {}
        self.data, x = data, data.spectra.axis
        self.version += 1
        low, high = (2400.0, 3450.0) if kind == "k" and data.truth_of else _round_out(x)
        self.form.put(
            kind=kind, low=low, high=high, index=1, anchors="", unit=data.spectra.unit or "none"
        )
        self._on_kind(self.form["kind"])
        self._describe()

    def _describe(self) -> None:
        if self.data is None:
            return
        spectra, kind = self.data.spectra, self.form["kind"]
        steps = np.diff(spectra.axis)
        order = (
            "ascending" if (steps > 0).all() else "descending" if (steps < 0).all() else "unordered"
        )
        names = ", ".join(name[:40] for name in spectra.names[:4]) + (
            " and more" if len(spectra.names) > 4 else ""
        )
        shape = " × ".join(f"{size:,}" for size in spectra.shape) or 1
        noun = "spectra" if len(spectra.values) > 1 else "spectrum"
        ends = f"{spectra.axis[0]:.6g} to {spectra.axis[-1]:.6g}"
        lines = [
            f"{shape} {noun} of {len(spectra.axis):,} points: {names}.",
            f"Axis: {spectra.axis_name or 'points'}, {order}, {ends}.",
            *spectra.notes,
            *(f"The {role} is {name}." for role, (name, _) in self._extras.items()),
        ]
        self.understood.value = "".join(f"{escape(line)}<br>" for line in lines) + "&nbsp;"
        self.form.show(_CARS, kind == "cars")
        show(self._cars_files, kind == "cars")
        self.form.show("anchors", kind != "cars")
        self.form.show("thickness", kind == "absorbance")
        self.form.show("index", len(spectra.values) > 1)
        self.form.show(_READING, self.form["source"] == "file")

    def _changed(self, name: str, field: Field) -> None:
        if name in ("source", *_READING.split()) and not self._panel.guard(self.load):
            return
        if name == "kind":
            self.form.put(anchors="")
            self._on_kind(self.form["kind"])
            self._describe()
        self._panel.request(name, field)

    def task(self) -> Task:
        """Return the job that the controls describe."""
        if self.data is None:
            self.load()
        assert self.data
        form, spectra = self.form, self.data.spectra
        low, high = check_bounds("window", (form["low"], form["high"]))
        keep = np.flatnonzero((spectra.axis >= low) & (spectra.axis <= high))
        if len(keep) < 8:
            raise InputError(
                f"The window {low:g} to {high:g} holds {len(keep)} points, and needs 8."
            )
        unit = None if form["unit"] == "none" else form["unit"]
        values = spectra.values if len(keep) == len(spectra.axis) else spectra.values[:, keep]
        truth = self.data.truth if self.data.truth_of == form["kind"] else None
        job: Job
        if form["kind"] == "cars":
            job = self._cars_job(spectra.axis, unit).window(keep)
            if form["svd"]:
                job = job.denoising([values], "auto")
        else:
            anchors = parse_anchors(form["anchors"].split(";"))
            job = transform_job(
                spectra.axis[keep], form["kind"], unit, thickness=form["thickness"], anchors=anchors
            )
        return Task(job, values, None if truth is None else truth[keep])

    def _cars_job(self, axis: Array, unit: str | None) -> CarsJob:
        if "reference" not in self._extras:
            raise InputError("CARS needs a reference spectrum. Upload one under Data, on the left.")
        silent = parse_numbers("The silent region", self.form["silent"])
        return cars_job(
            axis,
            unit,
            self.form["probe"] if self.form["probe"] and unit in (None, *WAVELENGTHS) else None,
            self._extras["reference"][1],
            self._extras["dark"][1] if "dark" in self._extras else None,
            silent=tuple(silent) or None,
            correct_phase=self.form["correct_phase"],
            correct_scale=self.form["correct_scale"],
        )


def parse_numbers(name: str, typed: str) -> list[float]:
    """Read numbers with semicolons or spaces between them."""
    try:
        return [
            check_number(name, float(word.rstrip(","))) for word in typed.replace(";", " ").split()
        ]
    except ValueError:
        raise InputError(
            f"{name} must be numbers with semicolons between; got {typed!r:.60}."
        ) from None


def _round_out(x: Array) -> tuple[float, float]:
    """Return tidy bounds that hold the whole axis."""
    digits = 4 - int(np.floor(np.log10(np.ptp(x))))
    low, high = (round(float(end), digits) for end in (x.min(), x.max()))
    return (
        low if low <= x.min() else round(low - 10.0**-digits, digits),
        high if high >= x.max() else round(high + 10.0**-digits, digits),
    )
