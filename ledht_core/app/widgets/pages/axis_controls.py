"""The controls of the axis, and the widths and centres that are given in its unit."""

import io
import math
from collections.abc import Callable, Mapping
from dataclasses import astuple
from typing import Any

import numpy as np

from ....base.units import UNITS, WAVELENGTHS, find_unit
from ....base.validation import InputError, check_count, check_number
from ....files.options import Options, looks_like_axis
from ....files.reading import read_file
from ...state.loading import MAX_POINTS, MIN_POINTS, check_points
from ...state.ruler import USUAL_POINTS, Ruler
from ..controls import Field, Form, box, choice, entry, text
from ..dials import Dial, log_dial
from ..frontend import Guard, Upload
from ..panel import paragraphs

_SOURCES = {"Points, with no unit": "points", "Typed, evenly spaced": "typed"}
_CENTRES = ("lowest", "highest")
#: The steps of a width's slider, in decades: 12% each.
_WIDTH_STEP = 0.05


def width_dial(label: str, help: str, points: float) -> Dial:
    """Return the control of a width, set for an axis in points."""
    return log_dial(label, help, points, 1, 1000, _WIDTH_STEP)


def move_lengths(
    form: Form, usual: Callable[[Ruler], Mapping[str, float]], old: Ruler, new: Ruler, carry: bool
) -> None:
    """Fit a form's widths and centres to another axis.

    One that has its `usual` value gets the new axis's. One that the user has set keeps its number,
    or with `carry` its meaning.
    """
    was_usual = usual(old)
    for name, value in usual(new).items():
        field = form.fields[name]
        if isinstance(field, Dial):
            field.set_decades(math.floor(math.log10(new.step)), math.ceil(math.log10(new.span)))
        if form[name] == was_usual[name]:
            form.put(**{name: value})
        elif carry and name in _CENTRES and math.isfinite(form[name]):
            form.put(**{name: new.rounded(old.centre_on(new, form[name]))})
        elif carry:
            form.put(**{name: float(f"{old.width_on(new, form[name]):.4g}")})


class AxisControls:
    """`on_change` is told which control changed. A file's axis is reported as "source"."""

    def __init__(self, on_change: Callable[[str, Field], object], guard: Guard) -> None:
        self._on_change = on_change
        #: The axis of a file, and the file's name.
        self._file: Ruler | None = None
        self._name = ""
        #: The even axis that stands for an uneven one, whose points a link cannot hold.
        self._stand_in: Ruler | None = None
        units = {"Not named": ""} | {shown: unit for unit, shown in UNITS.items()}
        self.form = Form(
            self._changed,
            source=choice("Axis", "Widths and centres are given in its unit.", _SOURCES),
            first=entry("From", "", 1000.0),
            last=entry("To", "In your instrument's order, which the matrix keeps.", 1800.0),
            unit=choice("Unit", "", units, "cm-1"),
            n=entry("Points, N", f"From {MIN_POINTS} to {MAX_POINTS:,}.", USUAL_POINTS),
        )
        self.upload = Upload("Take the axis from a file", guard, self.take)
        self._said = text("ledht-status")
        self.widget = box("ledht-controls", *self.form.fields.values(), self.upload, self._said)
        self._arrange()

    def ruler(self) -> Ruler:
        """Return what the controls say."""
        form = self.form
        if form["source"] == "file":
            return self._window_of_file()
        n = check_count("N", form["n"], MIN_POINTS, MAX_POINTS)
        if form["source"] == "points":
            return Ruler.in_points(n)
        return Ruler(form["first"], form["last"], n, form["unit"])

    def _window_of_file(self) -> Ruler:
        """Return the file's points that lie between From and To."""
        assert self._file
        file = self._file
        form = self.form
        low, high = sorted(check_number("The window's end", form[end]) for end in ("first", "last"))
        positions = file.positions
        if (form["first"], form["last"]) != (file.first, file.last):
            positions = positions[(positions >= low) & (positions <= high)]
        check_points(f"From {low:g} to {high:g}, {self._name}", len(positions))
        return Ruler.of(positions, form["unit"])

    def take(self, name: str, content: bytes) -> None:
        """Use the axis of a file of spectra, or of a file that lists only positions."""
        spectra = read_file(io.BytesIO(content), name, Options())
        positions = spectra.positions
        unit = spectra.unit
        if positions is None and len(spectra.values) == 1 and looks_like_axis(spectra.values[0]):
            positions = np.asarray(spectra.values[0])
            unit = find_unit(spectra.names[0])
        if positions is None:
            check_points(name, len(spectra.axis))
            self.put(Ruler.in_points(len(spectra.axis)))
            self._said.value = paragraphs("note", [f"{name} has no axis, so points are counted."])
        else:
            self._hold(Ruler.of(positions, unit or ""), name)
        self._on_change("source", self.form.fields["source"])

    def put(self, ruler: Ruler, name: str = "a saved model") -> None:
        """Set the controls, without reporting a change."""
        self._stand_in = None
        if ruler.uneven:
            self._hold(ruler, name)
        elif ruler.counts_points:
            self.form.put(source="points", n=ruler.n)
        else:
            ends = {"first": ruler.first, "last": ruler.last}
            self.form.put(source="typed", n=ruler.n, unit=ruler.unit, **ends)
        self._arrange()

    def _hold(self, ruler: Ruler, name: str) -> None:
        self._file = ruler
        self._name = name
        self._stand_in = None
        self.form.offer("source", _SOURCES | {"From a file": "file"}, "file")
        self.form.put(first=ruler.first, last=ruler.last, n=ruler.n, unit=ruler.unit)
        self._arrange()

    def _changed(self, name: str, field: Field) -> None:
        self._stand_in = None
        if name == "source" and self._file and self.form["source"] == "file":
            self._hold(self._file, self._name)
        self._arrange()
        self._on_change(name, field)

    def _arrange(self) -> None:
        source = self.form["source"]
        self.form.show("first last unit", source != "points")
        self.form.show("n", source != "file")
        notes = []
        if source == "file":
            notes.append(f"The axis of {self._name} has {self._file}. From and To cut it down.")
        if source != "points" and self.form["unit"] in WAVELENGTHS:
            notes.append(
                "The transform holds in frequency, so the matrix is trained on these points in "
                "cm⁻¹. Widths are converted at the middle of the window."
            )
        self._said.value = paragraphs("note", notes)

    @property
    def warning(self) -> str:
        """What a link has left out, if anything."""
        if not self._stand_in:
            return ""
        return (
            "This link is for an uneven axis, whose points it cannot hold. They are evenly spaced "
            "here until you take the axis from its file, under Axis."
        )

    def linked(self) -> dict[str, Any]:
        """Return what a link says of the axis."""
        ruler = self.ruler()
        values: dict[str, Any] = {} if ruler.n == USUAL_POINTS else {"n": ruler.n}
        if not ruler.counts_points:
            values |= {"axis": [ruler.first, ruler.last], "unit": ruler.unit}
        if ruler.uneven or self._stand_in:
            values["uneven"] = True
        return values

    def follow(self, given: dict[str, Any]) -> None:
        """Undo `linked`, and take its entries out of `given`."""
        n = check_count("n", given.pop("n", USUAL_POINTS), MIN_POINTS, MAX_POINTS)
        if "axis" not in given:
            self.put(Ruler.in_points(n))
            return
        ends = given.pop("axis")
        unit = given.pop("unit", "")
        if not isinstance(ends, list) or len(ends) != len(("first", "last")):
            raise InputError(f"axis must be a pair [first, last]; got {ends!r:.60}.")
        even = Ruler(ends[0], ends[1], n, unit)
        self.put(even)
        if given.pop("uneven", False):
            self._stand_in = even
            self._replace_stand_in()

    def kept(self) -> dict[str, Any] | None:
        """Return a file's uneven axis as JSON, since no link holds it."""
        if self._file and self._file.uneven:
            return {"name": self._name, "ruler": astuple(self._file)}
        return None

    def take_back(self, kept: dict[str, Any]) -> None:
        """Undo `kept`."""
        first, last, n, unit, uneven = kept["ruler"]
        self._file = Ruler(first, last, n, unit, tuple(uneven))
        self._name = str(kept["name"])
        self._replace_stand_in()

    def _replace_stand_in(self) -> None:
        """Use the file's own points, if the link was made from them."""
        even = self._stand_in
        file = self._file
        if not (even and file and {even.first, even.last} <= set(file.uneven)):
            return
        self._hold(file, self._name)
        self.form.put(first=even.first, last=even.last, unit=even.unit)
