"""A lesson's panel: a few controls, a figure, and the numbers that the tasks ask about."""

from collections.abc import Callable
from html import escape
from typing import Any

from ..course.outcome import Outcome
from .controls import Field, Form, box, button, row, text
from .frontend import Plot
from .panel import Panel


class Explorer(Panel):
    """Calls `compute` with the controls' values, and shows its outcome."""

    def __init__(self, compute: Callable[..., Outcome], **fields: Field) -> None:
        super().__init__("ledht-lesson")
        self._compute, self.form = compute, Form(self.request, **fields)
        self._start = self.form.values()
        self.plot, self._numbers = Plot(compute.__doc__ or ""), text("ledht-caption")
        controls = box(
            "ledht-controls", *(f.live() for f in fields.values()), row(button("Reset", self.reset))
        )
        self.children = [
            box("ledht-split", controls, self.plot),
            self._numbers,
            self.status,
            self.page,
        ]
        self.update()

    def update(self) -> None:
        """Recompute and redraw."""
        self.outcome = self._compute(**self.form.values())
        self.plot.show(self.outcome.figure)
        written = self.outcome.written().items()
        self._numbers.value = " ".join(f"<span>{escape(k)} <b>{v}</b></span>" for k, v in written)
        self.summary = "; ".join(f"{label}: {value}" for label, value in written)

    def reset(self, **values: Any) -> None:
        """Put the controls back as they began, but for `values`."""
        self.form.put(**self._start | values)
        self.request()
