"""What the data page draws: the result, the window study, or an image's map."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....base.spectra import QUANTITIES, Scale, Spectra
from ....base.units import UNITS, WAVELENGTHS
from ....base.validation import Array, InputError
from ....kinds.options import parse_numbers
from ....library.estimator import LeDHT
from ....pipeline import Request, Result
from ....study.scores import RIVAL
from ....study.windows import rivals, window_study
from ...plots import data as plots
from ...plots.base import Figure
from ...state.analysis import Job, compare, one
from ...state.designs import Design
from .data_state import Look

#: How far beyond each edge the prediction is shown, as a share of the window.
_REACH = 0.15


def _x_title(scale: Scale) -> str:
    """Name an axis by its unit, since a file's own heading may be "1/CM" or "wl"."""
    if not (unit := scale.unit):
        return {None: "Point", "x": "Position"}.get(scale.name) or str(scale.name)
    names = dict.fromkeys(WAVELENGTHS, "Wavelength") | {"cm-1": "Wavenumber"}
    name = names.get(unit, "Energy" if unit.endswith("eV") else "Frequency")
    return f"{'Raman shift' if 'shift' in str(scale.name).lower() else name} ({UNITS[unit]})"


def input_figure(spectra: Spectra, index: int) -> Figure:
    """Show a spectrum as it was read, while there is no result."""
    x, quantity = spectra.axis, QUANTITIES.get(spectra.quantity or "", "As read")
    trace = plots.curve(spectra.names[index][:40], x, spectra.values[index], "Input")
    trace["showlegend"] = True
    title = _x_title(Scale(x, spectra.axis_name, spectra.unit))
    return plots.rows([plots.Row(quantity, 1, [trace])], title, x)


class Views:
    """The figures of one result, for one of its spectra."""

    def __init__(self, spectra: Spectra, request: Request, result: Result, look: Look) -> None:
        self.spectra, self.request, self.result, self.look = spectra, request, result, look
        self.index, self.kind = look.number - 1, result.plan.kind
        self.x, self.main = self.kind.scale.positions, result.plan.outputs[0]
        self.rivals = every = rivals(self.kind, request)
        shown = every if look.baselines or RIVAL not in every else {RIVAL: every[RIVAL]}
        self.curves = compare(spectra, request, result, self.index, shown)

    def _measured_rows(self) -> tuple[list[plots.Row], float]:
        """Return the input with what was predicted beyond it, and how far that is drawn."""
        made, x, values = self.result.plan, self.x, self.spectra.values[self.index]
        row, reach = made.select(values[None]), _REACH * float(np.ptp(x))
        name = self.spectra.names[self.index][:40]
        rows = [plots.Row(self.kind.given, 1.3, [plots.curve(name, x, row[0], "Input")])]
        usable = np.isfinite(self.curves.ours[self.main.name]).all()
        if not usable or not (beyond := self.kind.beyond(row, made.transform)):
            return rows, 0
        signal = self.kind.axis.unsort(self.kind.signal(row))[0]
        if not np.allclose(signal, row[0]):
            trace = plots.curve("Signal", x, signal, "Input", showlegend=False)
            rows.append(plots.Row("Signal", 1.3, [trace]))
        elif self.request.window and np.array_equal(made.select(self.spectra.axis), x):
            near = np.abs(self.spectra.axis - (x.min() + x.max()) / 2) < np.ptp(x) / 2 + reach
            unused = plots.curve("Not used", self.spectra.axis[near], values[near], dash="dot")
            rows[0].traces.insert(0, unused | {"legendrank": 1001})
        rows[-1].traces.extend(plots.predicted(x, beyond, reach))
        return rows, reach

    def figure(self) -> tuple[Figure, str]:
        """Return the input above each output and any residual, and a sentence on the residual."""
        (ours, theirs, measured, floating), x = self.curves, self.x
        others = {name: arrays[self.main.name] for name, arrays in theirs.items()}
        (rows, reach), g, said = self._measured_rows(), ours[self.main.name], ""
        traces = [plots.curve(name, x, values) for name, values in others.items()]
        traces += plots.banded("LeDHT", x, g, ours.get("std"))
        for name, option in self.kind.options().items():
            if option.type == "anchors" and self.request.options.get(name):
                traces.append(plots.anchor_marks(self.request.options[name]))
        rows.append(plots.Row(self.main.heading, 3, traces))
        #: The name of the panel in which a click sets an anchor.
        self.panel = f"y{len(rows)}"
        for output in self.result.plan.outputs[1:]:
            if not output.name.endswith("std"):
                std = ours.get(f"{output.name}_std")
                more = [
                    plots.curve(name, x, arrays[output.name], showlegend=False)
                    for name, arrays in theirs.items()
                ]
                more += plots.banded(output.heading, x, ours[output.name], std, showlegend=False)
                rows.append(plots.Row(output.heading, 2, more))
        if measured is not None and np.isfinite(measured - g).any():
            shift = float(np.nanmean(measured - g)) * floating
            name = "In the file" + f" {'−' if shift > 0 else '+'} {abs(shift):.4f}" * floating
            traces.append(plots.curve(name, x, measured - shift, "Truth"))
            misses = {m: c + shift - measured for m, c in {**others, "LeDHT": g}.items()}
            residuals = [plots.curve(m, x, miss, showlegend=False) for m, miss in misses.items()]
            rows.append(plots.Row("Residual", 1.3, residuals))
            sizes = ", ".join(
                f"{plots.NAMES.get(m, m)} {np.sqrt(np.nanmean(miss**2)):.2g}"
                for m, miss in reversed(misses.items())
            )
            said = (
                f"Causality check. Root-mean-square difference from the file's own values: {sizes}."
                " A residual well outside the band means that the file's two parts disagree, or "
                "that a strong band lies outside the window."
            )
        return plots.rows(rows, _x_title(self.kind.scale), x, reach), said

    def _positions(self, default: list[float]) -> list[float]:
        low, high = self.x.min(), self.x.max()
        at = parse_numbers("The positions", self.look.at)
        if len(at) > 8 or not all(low <= value <= high for value in at):
            raise InputError(f"Give at most 8 positions, from {low:.6g} to {high:.6g}.")
        return at or [float(f"{value:.5g}") for value in default]

    def map(self) -> tuple[Figure, str]:
        """Return an image at one position, by default where it varies most, and its caption."""
        whole, shape = self.result.arrays[self.main.name], self.spectra.shape
        some = whole[np.isfinite(whole[:, 0])][:: 1 + len(whole) // 1000]
        at = self._positions([self.x[np.argmax(some.std(axis=0))]])[0]
        plane = whole[:, np.argmin(np.abs(self.x - at))].reshape(shape)
        g, std = self.curves.ours[self.main.name], self.curves.ours.get("std")
        titles = _x_title(self.kind.scale), self.main.heading
        return (
            plots.image(plane, divmod(self.index, shape[1]), self.x, g, std, at, titles),
            f"The map is at {at:g}. Click it for a pixel, or the spectrum for a position.",
        )

    def windows(self, job: Job) -> Iterator[Figure]:
        """Return the window study's figures, each with one more window than the last."""
        at = self._positions(list(self.x.min() + np.ptp(self.x) * np.array([0.4, 0.55, 0.7])))
        request, studied = self.request, self.kind.studied or self.main
        if isinstance(job.method, Design) and isinstance(request.method, LeDHT):
            request = replace(request, method=request.method.recipe_)
        truth = None if self.kind.studied else self.curves.measured
        value = studied.heading.split(" −")[0] + " − shared mean" * self.kind.floating
        study = window_study(one(self.spectra, self.index), request, at, truth=truth)

        def figures() -> Iterator[Figure]:
            done: list[dict[str, Array]] = []
            for window in study:
                done.append(window)
                values = {plots.NAMES.get(m, m): np.array([w[m] for w in done]) for m in window}
                yield plots.violins(values, at, (_x_title(self.kind.scale), value))

        return figures()
