"""What the data page draws: the result, the window study, or an image's map."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....base.spectra import QUANTITIES, Output, Scale, Spectra
from ....base.units import UNITS, WAVELENGTHS
from ....base.validation import Array, InputError
from ....kinds.options import parse_numbers
from ....pipeline import Result
from ....study.scores import RIVAL
from ....study.windows import method_name, rivals, window_study
from ...plots import data as plots
from ...plots import findings as marks
from ...plots.base import Figure
from ...state.comparison import compare
from ...state.job import one
from ...state.setups import Setup
from .data_state import Look

#: How far beyond each edge the assumed signal is shown, as a share of the window.
_REACH = 0.15
#: The heights of the panels: the main output, any other, the data, and a lesser one.
_MAIN, _OTHER, _DATA, _LESSER = 3, 2, 2, 1.3
_LONGEST_NAME = 40
_MOST_POSITIONS = 8
#: Where the window study looks unless it is told, as shares of the window.
_STUDIED_AT = np.array([0.4, 0.55, 0.7])
#: About this many pixels are enough to find where an image varies most.
_SAMPLED_PIXELS = 1000
#: Each array that can be drawn over the data: its name in the legend, and its caption.
_OVERLAYS = {
    "predicted": ("Predicted", "Predicted is the measurement computed again from n and k."),
    "background": (
        "Background",
        "The background is the non-resonant signal that was used. It should follow the counts "
        "wherever no band is near. Both are shown less any dark.",
    ),
}
#: Outputs that get no panel of their own, besides the deviations.
_NO_PANEL = ("predicted", "thickness")


def _x_title(scale: Scale) -> str:
    """Name an axis by its unit, since a file's own heading may be "1/CM" or "wl"."""
    if not (unit := scale.unit):
        return {None: "Point", "x": "Position"}.get(scale.name) or str(scale.name)
    if "shift" in str(scale.name).lower():
        name = "Raman shift"
    elif unit in WAVELENGTHS:
        name = "Wavelength"
    elif unit == "cm-1":
        name = "Wavenumber"
    else:
        name = "Energy" if unit.endswith("eV") else "Frequency"
    return f"{name} ({UNITS[unit]})"


def input_figure(spectra: Spectra, index: int) -> Figure:
    """Show a spectrum as it was read, while there is no result."""
    x = spectra.axis
    trace = plots.curve(spectra.names[index][:_LONGEST_NAME], x, spectra.values[index], "Input")
    trace["showlegend"] = True
    panel = plots.Row(QUANTITIES.get(spectra.quantity or "", "As read"), 1, [trace])
    return plots.rows([panel], _x_title(Scale(x, spectra.axis_name, spectra.unit)), x)


class Views:
    """The figures of one result, for one of its spectra."""

    def __init__(self, result: Result, look: Look, setup: Setup | None) -> None:
        self.result = result
        self.look = look
        self.index = look.number - 1
        self.kind = result.plan.kind
        self.x = self.kind.scale.positions
        self.main = result.plan.outputs[0]
        self.method = method_name(result.method(self.index))
        #: The name of the panel in which a click sets an anchor.
        self.result_panel = ""
        self._further = [
            output
            for output in result.plan.outputs[1:]
            if not output.name.endswith("std") and output.name not in _NO_PANEL
        ]

        self.rivals = rivals(self.kind, result.request)
        self.rivals.pop(self.method, None)
        shown = self.rivals
        if RIVAL in shown and not look.baselines:
            shown = {} if setup and setup.slow else {RIVAL: shown[RIVAL]}
        extras: tuple[str, ...] = (setup.overlay,) if setup else ()
        if "background" in extras:
            extras += ("counts",)
        self.curves = compare(result, self.index, shown if look.view == "result" else {}, extras)

    def has_marks(self) -> bool:
        """Return whether any finding can be marked in this view."""
        findings = self.result.findings
        if self.look.view == "map" and marks.masks(findings, self.result.spectra.shape):
            return True
        return self.look.view != "windows" and bool(marks.ranges(findings, self.index))

    def figure(self) -> tuple[Figure, list[str]]:
        """Return the data above each output and any residual, and the captions."""
        rows, reach = self._data_rows()
        main = self._output_row(self.main, _MAIN)
        rows.append(main)
        self.result_panel = f"y{len(rows)}"
        rows += [self._output_row(output, _OTHER) for output in self._further]
        for name, option in self.kind.options().items():
            if option.type == "anchors" and (anchors := self.result.request.options.get(name)):
                main.traces.append(plots.anchor_marks(anchors))

        ours = self.curves.ours
        captions = [words for name, (_, words) in _OVERLAYS.items() if name in ours]
        if "thickness" in ours:
            thickness, std = ours["thickness"][0], ours["thickness_std"][0]
            captions.insert(0, f"The fitted thickness is {thickness:.4g} ± {2 * std:.2g} µm (2σ).")
        measured = self.curves.measured
        if measured is not None and np.isfinite(measured - ours[self.main.name]).any():
            residuals, caption = self._causality_check(measured, main)
            rows.append(residuals)
            captions.append(caption)

        figure = plots.rows(rows, _x_title(self.kind.scale), self.x, reach)
        if self.look.marks:
            figure["layout"]["shapes"] = marks.ranges(self.result.findings, self.index)
        return figure, captions

    def _data_rows(self) -> tuple[list[plots.Row], float]:
        """Return the data with what was assumed beyond them, and how far that is drawn."""
        made, x, ours = self.result.plan, self.x, self.curves.ours
        spectra = self.result.spectra
        whole = spectra.values[self.index]
        raw = made.select(whole)
        screened = made.screened(whole[None])
        shown = ours.get("counts", screened[0])
        if not np.isfinite(shown).any():  # It gave no result, and the data will show why.
            shown = raw

        traces = [plots.curve(spectra.names[self.index][:_LONGEST_NAME], x, shown, "Input")]
        for name, (label, _) in _OVERLAYS.items():
            if name in ours:
                traces.append(plots.overlay(label, x, ours[name], self.method))
        if self.look.marks:
            traces += marks.repairs(x, raw, screened[0], shown)
        limits = None
        if "background" in ours:
            limits = plots.limits_for_counts(shown, ours["background"])
        rows = [plots.Row(self.kind.given, _DATA if len(traces) > 1 else _LESSER, traces, limits)]

        usable = np.isfinite(ours[self.main.name]).all()
        beyond = self.kind.beyond(screened, made.transform) if usable else None
        if beyond is None:
            return rows, 0
        reach = _REACH * float(np.ptp(x))
        signal = self.kind.axis.unsort(self.kind.signal(screened))[0]
        if not np.allclose(signal, shown):
            if self._further:  # There is no room for a panel of the signal as well.
                return rows, 0
            trace = plots.curve("Signal", x, signal, "Input", showlegend=False)
            rows.append(plots.Row("Signal", _LESSER, [trace]))
        elif self.result.request.window and np.array_equal(made.select(spectra.axis), x):
            near = (spectra.axis > x.min() - reach) & (spectra.axis < x.max() + reach)
            outside = np.where((spectra.axis > x.min()) & (spectra.axis < x.max()), np.nan, whole)
            unused = plots.curve("Not used", spectra.axis[near], outside[near], dash="dot")
            traces.insert(0, unused | plots.LAST_IN_LEGEND)
        rows[-1].traces.extend(plots.assumed(x, beyond, reach, self.method))
        return rows, reach

    def _output_row(self, output: Output, height: float) -> plots.Row:
        """Return an output with its band, over the other methods'. The main one is the legend."""
        ours = self.curves.ours
        is_main = output is self.main
        traces = [
            plots.curve(name, self.x, arrays[output.name], showlegend=is_main)
            for name, arrays in self.curves.others.items()
        ]
        std = ours.get("std" if is_main else f"{output.name}_std")
        traces += plots.banded(self.method, self.x, ours[output.name], std, showlegend=is_main)
        return plots.Row(output.heading, height, traces)

    def _causality_check(self, measured: Array, main: plots.Row) -> tuple[plots.Row, str]:
        """Add the file's own values to the main panel, and return the residuals and a caption."""
        curves = {name: arrays[self.main.name] for name, arrays in self.curves.others.items()}
        curves[self.method] = self.curves.ours[self.main.name]
        name = "In the file"
        if self.curves.floating:
            shift = float(np.nanmean(measured - curves[self.method]))
            measured = measured - shift
            name += f" {'−' if shift > 0 else '+'} {abs(shift):.4f}"
        main.traces.append(plots.curve(name, self.x, measured, "Truth"))

        misses = {method: curve - measured for method, curve in curves.items()}
        traces = [
            plots.curve(method, self.x, miss, plots.colour_of(method), showlegend=False)
            for method, miss in misses.items()
        ]
        sizes = ", ".join(
            f"{plots.NAMES.get(method, method)} {np.sqrt(np.nanmean(miss**2)):.2g}"
            for method, miss in reversed(misses.items())
        )
        return plots.Row("Residual", _LESSER, traces), (
            f"Causality check. Root-mean-square difference from the file's own values: {sizes}. "
            "A residual well outside the band means that the file's two parts disagree, or that a "
            "strong band lies outside the window."
        )

    def _positions(self, default: Array) -> list[float]:
        """Return the positions that were typed, or else these, rounded."""
        low, high = self.x.min(), self.x.max()
        at = parse_numbers("The positions", self.look.at)
        if len(at) > _MOST_POSITIONS or not all(low <= value <= high for value in at):
            raise InputError(
                f"Give at most {_MOST_POSITIONS} positions, from {low:.6g} to {high:.6g}."
            )
        return at or [float(f"{value:.5g}") for value in default]

    def map(self) -> tuple[Figure, list[str]]:
        """Return an image at one position, by default where it varies most, and its caption."""
        whole = self.result.arrays[self.main.name]
        shape = self.result.spectra.shape
        good = np.flatnonzero(np.isfinite(whole[:, 0]))
        some = whole[good[:: 1 + len(good) // _SAMPLED_PIXELS]]
        at = self._positions(self.x[[np.argmax(some.std(axis=0))]])[0]
        plane = whole[:, np.argmin(np.abs(self.x - at))].reshape(shape)

        ours = self.curves.ours
        pixel = divmod(self.index, shape[1])
        curve = plots.banded(self.method, self.x, ours[self.main.name], ours.get("std"))
        findings = self.result.findings if self.look.marks else ()
        titles = _x_title(self.kind.scale), self.main.heading
        figure = plots.image(plane, marks.masks(findings, shape), pixel, curve, at, titles)
        figure["layout"]["shapes"] += marks.ranges(findings, self.index, axis="x2")
        return figure, [
            f"The map is at {at:g}, and the spectrum is that of row {pixel[0]}, column {pixel[1]}. "
            "Click the map for a pixel, or the spectrum for a position."
        ]

    def windows(self) -> Iterator[Figure]:
        """Return the window study's figures, each with one more window than the last."""
        at = self._positions(self.x.min() + np.ptp(self.x) * _STUDIED_AT)
        request = self.result.request
        # A model fits one axis, and its recipe any window.
        request = replace(request, method=getattr(request.method, "recipe_", request.method))
        truth = None if self.kind.studied else self.curves.measured
        value = (self.kind.studied or self.main).heading
        if self.kind.floating:
            value = value.removesuffix(" − constant") + " − shared mean"
        study = window_study(one(self.result.spectra, self.index), request, at, truth=truth)

        def figures() -> Iterator[Figure]:
            done: list[dict[str, Array]] = []
            for window in study:
                done.append(window)
                values = {method: np.array([each[method] for each in done]) for method in window}
                yield plots.violins(values, at, (_x_title(self.kind.scale), value))

        return figures()
