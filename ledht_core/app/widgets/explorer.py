"""A lesson's panel: a few controls, a figure, and the numbers that the tasks ask about."""

import asyncio
from collections.abc import Callable
from functools import lru_cache
from html import escape
from typing import Any, Self

from ..course.outcome import Outcome
from .controls import Field, Form, box, button, row, show, text
from .frontend import Plot
from .panel import Panel, soon

#: A panel keeps this many outcomes, so that a slider goes back over its steps without computing.
KEPT = 64
#: Computing ahead waits until the controls have been still for this many seconds.
STILL = 0.2


class Explorer(Panel):
    """Calls `compute` with the controls' values, and shows its outcome.

    If the outcome marks some curves as the answer, they and the numbers wait for **Reveal**.
    """

    def __init__(self, compute: Callable[..., Outcome], **fields: Field) -> None:
        super().__init__("ledht-lesson")
        self._compute = lru_cache(KEPT)(compute)
        self.form = Form(self.request, **fields)
        self._start = self.form.values()
        self.revealed = False
        self._slow_slider: str | None = None
        self._ahead: asyncio.TimerHandle | None = None
        self.plot = Plot(compute.__doc__ or "")
        self._numbers = text("ledht-caption")
        self._reveal = button("Reveal", self.reveal, primary=True)
        buttons = row(button("Reset", self.reset), self._reveal)
        controls = box("ledht-controls", *(field.live() for field in fields.values()), buttons)
        self.children = [
            box("ledht-split", controls, self.plot),
            self._numbers,
            self.status,
            self.page,
        ]
        self.update()

    def computing_ahead(self, slider: str) -> Self:
        """Once the answer is revealed, compute a whole-number slider's steps in idle moments.

        It is for an outcome that takes longer than a frame, so that the first drag is smooth too.
        """
        self._slow_slider = slider
        return self

    def _plan_ahead(self) -> None:
        if self._ahead:
            self._ahead.cancel()
        if not (self._slow_slider and self.revealed):
            return
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return  # With no event loop there are no idle moments.
        control = self.form.fields[self._slow_slider].control
        steps = range(control.min, control.max + 1, control.step)
        nearest_first = sorted(steps, key=lambda step: abs(step - control.value))
        waiting = [self.form.values() | {self._slow_slider: step} for step in nearest_first]

        def compute_next() -> None:
            self._compute(**waiting.pop(0))
            if waiting:
                self._ahead = soon(compute_next)

        self._ahead = loop.call_later(STILL, compute_next)

    def update(self) -> None:
        """Recompute and redraw."""
        self._plan_ahead()
        self.outcome = self._compute(**self.form.values())
        veiled = self.outcome.has_answer and not self.revealed
        show(self._reveal, self.outcome.has_answer)
        self._reveal.description = "Reveal" if veiled else "Hide"
        self.plot.show(self.outcome.veiled() if veiled else self.outcome.figure)
        written = {k: "?" if veiled else v for k, v in self.outcome.written().items()}.items()
        self._numbers.value = " ".join(f"<span>{escape(k)} <b>{v}</b></span>" for k, v in written)
        self.summary = "; ".join(f"{label}: {value}" for label, value in written)

    def reveal(self) -> None:
        """Show the answer, or hide it again. The button stays, so the keyboard keeps its place."""
        self.revealed = not self.revealed
        self.request()

    def reset(self, **values: Any) -> None:
        """Hide the answer, and put the controls back as they began, but for `values`."""
        self.form.put(**self._start | values)
        self.revealed = False
        self.request()

    def remember(self) -> dict[str, Any]:
        """Return the controls' values, and whether the answer is on show."""
        return {"values": self.form.values(), "revealed": self.revealed}

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""
        self.revealed = state["revealed"]
        self.form.put(**state["values"])
        self.update()
