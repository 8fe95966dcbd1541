"""What leaves the data page: the result, its provenance, and all that is needed to repeat it."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from ....pipeline import Result
from ...state import downloads, snippets
from ...state.job import File
from ..controls import row, show, text
from ..frontend import Download, Guard
from .data_state import DataState, has_matrix
from .parts import Fold, model_downloads

_MODEL_FILE = "model.npz"


class _DownloadRow:
    """A row of buttons whose labels change with the result. `make` gets the label."""

    def __init__(self, guard: Guard, make: Callable[[str], Any]) -> None:
        self._guard = guard
        self._make = make
        self.widget = row()

    def offer(self, labels: list[str]) -> None:
        old = self.widget.children
        if labels == [button.label for button in old]:
            return
        self.widget.children = [
            Download(label, self._guard, partial(self._make, label)) for label in labels
        ]
        for button in old:
            button.close()


class Exports:
    """`buttons` stand beside the title, and `fold` holds the Python and the command."""

    def __init__(self, guard: Guard, state: DataState) -> None:
        self._state = state
        self.python = ""
        self.command = ""
        self.result = Download("Result", guard, lambda: downloads.result_file(state.result()))
        self.result.add_class("ledht-primary")
        self.provenance = Download(
            "Provenance", guard, lambda: downloads.provenance_file(state.result())
        )
        self.further = _DownloadRow(guard, self._further_file)
        self.buttons = row(self.result, self.further.widget, self.provenance)

        self.code = text("ledht-code")
        self.model = model_downloads(guard, state.model)
        self._inputs = _DownloadRow(guard, self._example_file)
        self._model_row = row(*self.model.values())
        self.fold = Fold(
            "Get this result from Python or the command line",
            self.code,
            self._inputs.widget,
            self._model_row,
        )

    def show(self, result: Result | None) -> None:
        """Offer a result's files and code, or none."""
        if result is None:
            self.python = self.command = self.code.value = ""
            return
        self.command, needs = downloads.result_command(result)
        self.python = snippets.python(result, _MODEL_FILE if _MODEL_FILE in needs else "")
        self.code.value = "".join(
            f'<pre tabindex="0" role="group" aria-label="{label}">{escape(code)}</pre>'
            for label, code in (("Python", self.python), ("Command", self.command))
        )
        further = [output.heading for output in downloads.further_outputs(result)]
        self.further.offer(further)
        show(self.further.widget, bool(further))
        self._inputs.offer(list(self._examples()))
        show(self._model_row, has_matrix(result))

    def _examples(self) -> Mapping[str, File]:
        """Return the files in use that ship with LeDHT, which the user does not yet have."""
        return {file.name: file for file in self._state.files().values() if file.example}

    def _example_file(self, name: str) -> tuple[str, bytes]:
        return name, self._examples()[name].content

    def _further_file(self, heading: str) -> Any:
        result = self._state.result()
        outputs = {output.heading: output for output in downloads.further_outputs(result)}
        return downloads.further_file(result, outputs[heading])
