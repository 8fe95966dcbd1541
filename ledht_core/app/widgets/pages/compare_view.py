"""The table that compares the pins, the present design and the classical methods."""

from collections.abc import Callable
from html import escape
from typing import Any

from anywidget import AnyWidget
from traitlets import Dict, Unicode

from ....study.scores import MATRIX, MEDIAN, WORST_TENTH, Scores, short
from ...plots.scores import colour_of
from ...state.pins import describe
from ..controls import box
from ..frontend import static
from .assessment import Assessment

_CLASSICAL = {
    "DHT": "The plain FFT",
    "DHT-Pad": "The FFT, padded with the edge values",
    "Haar": "Haar wavelets",
    "Maclaurin": "A sum that takes zero outside the window",
}
_HEADINGS = ("Method", "Median squared error", "Worst tenth", "Noise gain")


class _Table(AnyWidget):
    """HTML whose buttons report a click. It also keeps data in the browser's tab, over a reload."""

    _esm = static("compare.js")
    html = Unicode().tag(sync=True)
    kept = Dict().tag(sync=True)


class CompareView:
    """`act` gets "load" or "remove" and a pin's name. `take_back` gets what a reload has kept."""

    def __init__(
        self, act: Callable[[str, str], object], take_back: Callable[[dict[str, Any]], object]
    ) -> None:
        self._act = act
        self._take_back = take_back
        self.table = _Table(_dom_classes=["ledht-compare"])
        self.table.on_msg(self._received)
        self.widget = box("ledht-view", self.table)

    def keep(self, data: dict[str, Any]) -> None:
        """Have the browser keep this JSON for the next page that the tab loads."""
        self.table.kept = data

    def _received(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if "kept" in message:
            self._take_back(message["kept"])
        else:
            self._act(message["action"], message["pin"])

    def update(self, found: Assessment) -> None:
        """Write the table."""
        scores = found.scores
        now = _cells(found, MATRIX)
        rows = [_row(MATRIX, f"Now: {describe(found.state.design)}", now)]
        for pin in found.state.pins:
            problem = pin.on(found.bench).problem
            cells = (
                f'<td colspan="3">{escape(problem)}</td>' if problem else _cells(found, pin.name)
            )
            said = ". ".join(filter(None, [describe(pin.design), pin.lost]))
            rows.append(_row(pin.name, said, cells, _buttons(pin.name)))
        for name in sorted(found.bench.classical, key=scores.median):
            rows.append(_row(name, _CLASSICAL.get(name, ""), _cells(found, name)))
        headings = "".join(f'<th scope="col">{heading}</th>' for heading in _HEADINGS)
        hint = "" if found.state.pins else "<b>Pin to compare</b> adds the present recipe. "
        self.table.html = (
            f"<table><thead><tr>{headings}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
            f"<p>{hint}Every row is scored on the present axis and test set, and each column's "
            "lowest error is bold. One spectrum in ten has a larger error than the worst tenth's "
            "figure.</p>"
        )


def _row(name: str, said: str, cells: str, buttons: str = "") -> str:
    key = f'<i style="background: {colour_of(name)}"></i>'
    return f'<tr><th scope="row">{buttons}{key}{name}<small>{escape(said)}</small></th>{cells}</tr>'


def _buttons(name: str) -> str:
    buttons = (
        f'<button class="jupyter-button" data-action="{action}" data-pin="{name}" '
        f'aria-label="{action.title()} {name}">{action.title()}</button>'
        for action in ("load", "remove")
    )
    return f"<span>{''.join(buttons)}</span>"


def _cells(found: Assessment, name: str) -> str:
    errors = [_error(found.scores, name, share) for share in (MEDIAN, WORST_TENTH)]
    gain = short(found.models[name].noise_gain_) if name in found.models else ""
    return "".join(f"<td>{cell}</td>" for cell in (*errors, gain))


def _error(scores: Scores, name: str, share: float) -> str:
    value = scores.quantile(share, name)
    written = f"{value:.1e}".replace("e-0", "e-")
    if value == min(scores.quantile(share, other) for other in scores.errors):
        written = f"<b>{written}</b>"
    if name not in scores.learned:
        return written
    lead = scores.lead(share, name)
    css = "ledht-won" if lead.won else "ledht-behind" if lead.lost else ""
    return f'{written}<small class="{css}">{lead}</small>'
