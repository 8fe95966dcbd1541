"""The dashboard's view of a user's own spectra."""

import io
import re
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ..base.validation import Array, InputError, check_count, fault
from ..files.tables_out import result_columns, write_table
from ..library.estimator import LeDHT
from ..model.recipe import Recipe
from ..plots import data as plots
from ..retrieval.cars import CarsJob
from ..retrieval.job import Method, describe_repairs
from ..retrieval.optics import UNDETERMINED, OpticsJob
from ..retrieval.windows import WINDOWS, window_study
from ..study.designs import Design, fitted, in_points
from ..study.scores import RIVAL, mse, shape_error
from .controls import Form, box, button, choice, entry, row, show, text
from .data_controls import DataControls, Task, parse_numbers
from .frontend import Download, Plot
from .headline import Headline, Tile, against_rival
from .panel import Panel, Progress, paragraphs
from .synthetic_views import State


class _Shown(NamedTuple):
    """The last good state, from which downloads and clicks work."""

    task: Task
    model: LeDHT
    names: list[str]
    shape: tuple[int, ...]
    titles: tuple[str, str, str]
    origin: str


class DataView:
    """Every method on one spectrum, the window study, or an image's map."""

    title = "Your spectrum"

    def __init__(
        self, panel: Panel, controls: DataControls, load: Callable[[Recipe], None]
    ) -> None:
        self._panel, self.controls, self._load = panel, controls, load
        self._shown: _Shown | None = None
        self._chosen: tuple[Recipe, tuple[str, ...]] | None = None
        self._map: tuple[object, Array] | None = None
        self.windows: list[dict[str, Array]] = []
        views = {"Every method": "result", "Window study": "windows", "Image map": "map"}
        self.form = Form(panel.request, view=choice("View", "", views), at=entry("At", "", ""))
        self.form.fields["at"].control.placeholder = "positions, as 2950; 3300"
        self.progress = Progress(panel)
        self.plot = Plot(
            "Your spectrum and its transform",
            self._clicked,
        )
        self._caption, self._reasons = text("ledht-caption"), text("ledht-status")
        self.download = Download("Result", panel.guard, self._result)
        self.widget = box(
            "ledht-view",
            row(
                controls.upload,
                *controls.form.pick("source"),
                *self.form.pick("view"),
                button("Fit to my data", lambda: panel.work(self.fit), primary=True),
                self.download,
            ),
            extra := row(*self.form.pick("at"), self.progress.bar, self.progress.stop),
            self._reasons,
            self.plot,
            self._caption,
        )
        self._extra = extra

    def fit(self) -> None:
        """Choose a recipe from the spectra, load it, and say why."""
        job, values, _ = self.controls.task()
        model = job.method("auto", values)
        assert isinstance(model, LeDHT)
        self._chosen = in_points(model.recipe_, job.axis), model.reasons_
        self._load(self._chosen[0])

    def update(self, state: State) -> Headline:
        """Redraw, and return the headline."""
        task = self.controls.task()
        job, values, _ = task
        data = self.controls.data
        assert data
        index = check_count("Spectrum", self.controls.form["index"], 1, len(values)) - 1
        name, spectrum = data.spectra.names[index], values[index]
        model, seconds = fitted(state.design, job.axis.values)
        outputs, repaired = job.run(spectrum, model, return_std=True)
        main = job.names(False)[0]
        lost = np.isnan(outputs[main][0])
        if lost and len(values) == 1:
            raise InputError(f"{name!r} has {fault(spectrum)} (counting from 0 in the window).")
        others: dict[str, Method] = {m: m for m in job.classical}
        if state.pinned:
            others = {"Pinned": fitted(state.pinned, job.axis.values)[0], **others}
        curves = {"LeDHT": outputs} | {
            m: job.run(spectrum, how).outputs for m, how in others.items()
        }

        shown = _Shown(
            task,
            model,
            list(data.spectra.names),
            data.spectra.shape,
            self._titles(task),
            data.origin,
        )
        self.progress.cancel()
        view = self.form["view"]
        show(self._extra, view != "result")
        if view == "map":
            caption = self._draw_map(shown, state.design, index, outputs)
        elif view == "windows":
            caption = self._start_study(shown, state.design, spectrum)
        else:
            caption = self._draw_result(shown, name, spectrum, curves)
        self._shown = shown
        self._caption.value = escape(f"{caption} {data.origin}")
        chosen = self._chosen and self._chosen[0] == state.design.recipe
        self._reasons.value = paragraphs(
            "note", [" ".join(self._chosen[1])] if self._chosen and chosen else []
        )

        notes = job.check(model, values)
        if (bad := np.flatnonzero(~np.isfinite(values).all(axis=1))).size or lost:
            first = index if lost else bad[0]
            notes.append(
                f"{max(len(bad), 1):,} of {len(values):,} spectra give no result: "
                f"{data.spectra.names[first]!r} has {fault(values[first])}."
            )
        if repaired:
            notes.append(describe_repairs(repaired, "this spectrum"))
        return Headline(model, seconds, *self._verdict(task, curves, bool(notes)), notes)

    def _titles(self, task: Task) -> tuple[str, str, str]:
        assert self.controls.data
        x, job = self.controls.data.spectra.axis_name or "Point", task.job
        if isinstance(job, CarsJob):
            return "Raman shift (cm⁻¹)", "CARS counts", "Raman-like spectrum"
        if not isinstance(job, OpticsJob):
            return x, "Input", "Hilbert transform"
        given, found = {"k": ("k", "n"), "absorbance": ("Absorbance", "n")}.get(
            job.quantity, ("ε″", "ε′")
        )
        return x, given, found if job.anchors or task.truth is not None else f"{found} − constant"

    def _verdict(
        self, task: Task, curves: dict[str, dict[str, Array]], warned: bool
    ) -> tuple[tuple[Tile, Tile], str]:
        job, _, truth = task
        main = job.names(False)[0]
        ours = curves["LeDHT"]
        width = float(np.median(2 * ours["std"]) / (np.ptp(ours[main]) or 1))
        bars = Tile(
            f"± {width:.1%}" if width < 10 else "—",
            "typical 2σ, of the result's range",
            width > 0.5,
        )
        if truth is None:
            fit = Tile("Doubtful" if warned else "Passed", "check of fit to your data", warned)
            return (
                fit,
                bars,
            ), "There is no true answer to compare with. The window study needs none."
        cars = isinstance(job, CarsJob)
        errors = {
            m: float(mse(c["raman"], truth.imag) if cars else shape_error(c[main], truth))
            for m, c in curves.items()
        }
        gain = errors[RIVAL] / errors["LeDHT"]
        ranking = ", ".join(
            f"{m} {e:.2g}" for m, e in sorted(errors.items(), key=lambda item: item[1])
        )
        against = "the simulated truth" if cars else "the measured n (variance ratio)"
        return (
            Tile(against_rival(gain), f"error, against {RIVAL}", gain < 1),
            bars,
        ), f"Error against {against}: {ranking}."

    def _draw_result(
        self, shown: _Shown, name: str, spectrum: Array, curves: dict[str, dict[str, Array]]
    ) -> str:
        job, _, truth = shown.task
        results = {m: c[job.names(False)[0]] for m, c in curves.items()}
        caption, known = "", None
        if truth is not None:
            known = (
                ("Simulated truth", truth.imag)
                if isinstance(job, CarsJob)
                else ("Measured n", truth)
            )
        if isinstance(job, OpticsJob) and not job.anchors:
            caption = UNDETERMINED
            if truth is not None:
                results = {m: c + np.mean(truth - c) for m, c in results.items()}
                caption = "The constant of n is not determined: curves are moved to its mean."
        std = curves["LeDHT"]["std"]
        self.plot.show(
            plots.side_by_side(
                job.positions, shown.titles, (name, spectrum), results, std, known, job.anchors
            )
        )
        return caption

    def _positions(self, x: Array, shares: list[float]) -> list[float]:
        """Return the typed positions, or else ones at these shares of the window."""
        low, high = x.min(), x.max()
        at = parse_numbers("The positions", self.form["at"])
        if len(at) > 8 or not all(low <= value <= high for value in at):
            raise InputError(f"Give at most 8 positions, from {low:.6g} to {high:.6g}.")
        return at or [float(f"{low + share * (high - low):.5g}") for share in shares]

    def _start_study(self, shown: _Shown, design: Design, spectrum: Array) -> str:
        job, _, truth = shown.task
        at = self._positions(job.positions, [0.4, 0.55, 0.7])
        cars = isinstance(job, CarsJob)
        value = (
            "Phase (rad)"
            if cars
            else shown.titles[2].split(" −")[0]
            + (" − shared mean" if isinstance(job, OpticsJob) else "")
        )
        known = np.angle(truth) if cars and truth is not None else truth

        def steps() -> Iterator[None]:
            self.windows = []
            for window in window_study(job, spectrum, at, design.recipe_on(job.axis), truth=known):
                self.windows.append(window)
                self.plot.show(plots.violins(self.windows, at, (shown.titles[0], value)))
                yield None

        self.progress.start(steps(), WINDOWS)
        return (
            f"The spectrum is cut to {WINDOWS} windows, each with a matrix of its own. "
            "A narrow violin does not depend on the cut."
        )

    def _draw_map(
        self, shown: _Shown, design: Design, index: int, outputs: dict[str, Array]
    ) -> str:
        job, values, _ = shown.task
        if len(shown.shape) != 2:
            raise InputError(
                "A map needs an image: a .npy, .npz or HDF5 array of rows × columns × points."
            )
        main, controls = job.names(False)[0], self.controls.form.values()
        key = design, self.controls.version, {**controls, "index": 0}
        if self._map is None or self._map[0] != key:
            self._map = key, job.run(values, shown.model).outputs[main].astype(np.float32)
        at = self._positions(job.positions, [0.5])[0]
        plane = self._map[1][:, np.argmin(np.abs(job.positions - at))].reshape(shown.shape)
        pixel = divmod(index, shown.shape[1])
        self.plot.show(
            plots.image(
                plane, pixel, job.positions, outputs[main], outputs["std"], at, shown.titles[::2]
            )
        )
        return f"The map is at {at:g}. Click it for a pixel, or the spectrum for a position."

    def _clicked(self, point: dict[str, Any]) -> None:
        if self._shown is None:
            return
        (job, _, truth), form, view = self._shown.task, self.controls.form, self.form["view"]
        if view == "map" and point["panel"] == "y":
            form.put(index=round(point["y"]) * self._shown.shape[1] + round(point["x"]) + 1)
        elif view == "map":
            self.form.put(at=repr(point["x"]))
        elif view == "result" and point["panel"] == "y2" and not isinstance(job, CarsJob):
            # The value is the measured one if there is one, and otherwise a start to type over.
            nearest = np.argmin(np.abs(job.positions - point["x"]))
            value = point["y"] if truth is None else truth[nearest]
            anchors = {**job.anchors, float(f"{point['x']:.7g}"): value}
            form.put(anchors="; ".join(f"{x:.10g}={v:.6g}" for x, v in sorted(anchors.items())))
        self._panel.request()

    def _result(self) -> tuple[str, bytes]:
        if self._shown is None:
            raise InputError("There is no result yet.")
        (job, values, _), model, names, shape, titles, origin = self._shown
        main = job.names(False)[0]
        stem = re.sub(r"\W+", "-", f"{'simulated ' * origin.startswith('Simulated')}{main}")
        file = io.BytesIO()
        if len(shape) > 1:
            np.save(file, job.run(values, model).outputs[main].reshape(*shape, -1))
            return f"{stem}.npy", file.getvalue()
        outputs = job.run(values, model, return_std=True).outputs
        outputs.pop("amplitude", None)
        headings, rows = result_columns(names, outputs)
        write_table(file, [titles[0], *headings], job.positions, rows)
        return f"{stem}.csv", file.getvalue()
