"""What every panel shares: updating, errors, and long work that can be cancelled.

All of it runs on the kernel's own event loop. No thread touches a widget.
"""

import asyncio
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from ...base.validation import InputError
from .controls import Field, button, show, text
from .frontend import Page

_log = logging.getLogger(__name__)
#: About a frame: long enough for the messages of one gesture to arrive together.
_GATHER_SECONDS = 0.015


def soon(action: Callable[[], object]) -> asyncio.TimerHandle | None:
    """Run `action` after the messages that are waiting, or now if there is no event loop."""
    try:
        return asyncio.get_running_loop().call_later(_GATHER_SECONDS, action)
    except RuntimeError:
        pass
    action()
    return None


def paragraphs(kind: str, messages: Sequence[str]) -> str:
    """Return messages as HTML. `kind` is "error", "warning" or "note"."""
    return "".join(f'<p class="ledht-{kind}">{escape(message)}</p>' for message in messages)


class Panel(widgets.VBox):
    """A widget that redraws when its controls change, and keeps its last good state."""

    def __init__(self, css: str) -> None:
        super().__init__(_dom_classes=["ledht", css])
        self.page = Page(self._recover)
        self.status = text("ledht-status")
        #: The headline numbers in words. It is the panel's text output, which nbval compares.
        self.summary = ""
        self._timer: asyncio.TimerHandle | None = None
        self._changed: Field | None = None
        self._blamed: Field | None = None
        self._problem: str | None = None

    def update(self) -> None:
        """Recompute and redraw."""
        raise NotImplementedError

    def request(self, _name: str = "", field: Field | None = None) -> None:
        """Update soon. Of several requests in a row, only the last is carried out."""
        if self._timer:
            self._timer.cancel()
            self.remove_class("ledht-busy")
        self._changed = field
        self._timer = None
        if field and getattr(field.control, "continuous_update", False):
            # The browser holds back a slider's next value until the kernel has dealt with the last,
            # and then sends only the newest. So a drag runs as fast as this, and leaves no backlog.
            self.guard(self.update)
        else:
            self._timer = self.work(self.update)

    def remember(self) -> dict[str, Any]:
        """Return, as JSON, what `restore` needs to bring this state back in a new kernel."""
        return {}

    def restore(self, state: dict[str, Any]) -> None:
        """Undo `remember`."""

    def _recover(self, kept: dict[str, Any]) -> None:
        self.guard(lambda: self.restore(kept))

    def work(self, action: Callable[[], object]) -> asyncio.TimerHandle | None:
        """Show that work is under way, then do it."""
        self.add_class("ledht-busy")

        def run() -> None:
            self.guard(action)
            self.remove_class("ledht-busy")

        return soon(run)

    def guard(self, action: Callable[[], object]) -> bool:
        """Run `action`, show what went wrong if anything did, and return whether it worked."""
        with self.page.hold_sync():  # The link and the kept state go in one message.
            return self._guarded(action)

    def _guarded(self, action: Callable[[], object]) -> bool:
        problem = None
        changed = self._changed
        self._changed = None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                action()
            except InputError as error:
                problem = str(error)
                self.status.value = paragraphs(
                    "error", [f"{problem} The last good result is kept."]
                )
            except Exception as error:
                # A fault of ours. The tests fail on this log record, and on this class in a page.
                _log.exception("A widget callback failed")
                problem = f"Something went wrong inside LeDHT ({type(error).__name__}: {error})."
                self.status.value = paragraphs("bug", [problem])
            else:
                said = (str(w.message) for w in caught if issubclass(w.category, UserWarning))
                self.status.value = paragraphs("warning", list(dict.fromkeys(said))[:2])
        self._blame(changed, problem)
        self.page.kept = self.remember()  # The browser outlives the kernel.
        return problem is None

    def _blame(self, changed: Field | None, problem: str | None) -> None:
        """Show a problem beside the control that brought it, for as long as it lasts."""
        if problem == self._problem and self._blamed:
            return
        if self._blamed:
            self._blamed.explain()
        self._problem = problem
        self._blamed = changed if problem else None
        if self._blamed:
            self._blamed.explain(problem)

    def __repr__(self) -> str:
        return self.summary

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return super()._repr_mimebundle_(**options) | {"text/plain": self.summary}


class Progress:
    """A bar and a cancel button for work that comes in steps."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._steps: Iterator[object] | None = None
        self.bar = widgets.IntProgress(description="Progress")
        self.stop = button("Cancel", self.cancel)
        self.cancel()

    @property
    def running(self) -> bool:
        """Whether steps remain."""
        return self._steps is not None

    def start(self, steps: Iterator[object], count: int) -> None:
        """Take the steps one at a time, with the user's messages handled in between."""
        self._steps = steps
        self.bar.value = 0
        self.bar.max = count
        show(self.bar, True)
        show(self.stop, True)
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            self.finish()
        else:
            soon(lambda: self._continue(steps))

    def finish(self) -> None:
        """Take all the remaining steps now."""
        while self.running:
            self._step()

    def cancel(self) -> None:
        """Stop, keeping what is done."""
        self._steps = None
        show(self.bar, False)
        show(self.stop, False)

    def _continue(self, steps: Iterator[object]) -> None:
        if self._steps is steps:
            self._step()
            soon(lambda: self._continue(steps))

    def _step(self) -> None:
        def advance() -> None:
            if self._steps is None or next(self._steps, self) is self:
                self.cancel()
            self.bar.value += 1

        if not self._panel.guard(advance):
            self.cancel()
