"""The few widgets that ipywidgets lacks. Their browser halves are in static/."""

import gzip
import io
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from anywidget import AnyWidget
from traitlets import Bool, Dict, Int, Unicode

from ...base.validation import InputError
from ...files.options import check_size
from ..plots.base import DARK, Figure, to_json
from ..plots.plotly_js import lazy_plotly

MAX_UPLOAD = 100 * 2**20
#: A download goes to the browser in pieces of about this many bytes, so that neither the kernel
#: nor the server holds copies of the whole.
PIECE = 4 * 2**20
#: Runs an action, and shows any error to the user.
Guard = Callable[[Callable[[], object]], object]
#: The colours lie with the served page's template, which needs them before any widget exists.
_THEME = Path(__file__).parents[1] / "serving/voila/templates/ledht/static/theme.css"


def static(name: str) -> str:
    """Return a script or a style sheet."""
    return (Path(__file__).parent / "static" / name).read_text("utf-8")


def is_served() -> bool:
    """Whether Voilà started this kernel."""
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def served_query() -> str:
    """Return the query of the request for which Voilà started this kernel, if it did."""
    return os.environ.get("QUERY_STRING", "") if is_served() else ""


@cache
def _packed_plotly() -> bytes:
    return gzip.compress(lazy_plotly(), 1)


class Page(AnyWidget):
    """An invisible widget that styles the page, labels its controls, and keeps link and state."""

    _esm = static("page.js")
    _css = _THEME.read_text("utf-8") + static("style.css")
    _numbers = itertools.count()
    query = Unicode(None, allow_none=True).tag(sync=True)
    #: A notebook makes its panels in the same order each time, so this names one across kernels.
    number = Int().tag(sync=True)
    kept = Dict().tag(sync=True)
    #: The browser sets it once the panel is on the page.
    shown = Bool(False).tag(sync=True)

    def __init__(self, recover: Callable[[dict[str, Any]], object]) -> None:
        """Call `recover` with what was `kept`, if the page is reopened after a lost kernel."""
        super().__init__(number=next(self._numbers), _dom_classes=["ledht-hidden"])
        self.on_msg(lambda _, message, __: recover(message["kept"]))


class Plot(AnyWidget):
    """A plotly figure. Unlike plotly's FigureWidget, it sends plotly.js only once for a page."""

    _esm = static("plot.js")
    json = Unicode().tag(sync=True)
    label = Unicode().tag(sync=True)
    dark = Dict(DARK).tag(sync=True)

    def __init__(
        self, label: str, on_click: Callable[[dict[str, Any]], object] | None = None
    ) -> None:
        super().__init__(label=label, _dom_classes=["ledht-plot"])
        self.figure: Figure = {}
        self.on_click = on_click
        self.on_msg(self._received)

    def show(self, figure: Figure) -> None:
        """Replace what is drawn."""
        self.figure, self.json = figure, to_json(figure)

    def _received(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if message["kind"] == "plotly":
            self.send({"kind": "plotly"}, [_packed_plotly()])
        elif self.on_click:
            self.on_click(message)


class Upload(AnyWidget):
    """A button that takes a file, chosen or dropped on it, and passes on its name and bytes."""

    _esm = static("upload.js")
    label = Unicode().tag(sync=True)
    limit = Int(MAX_UPLOAD).tag(sync=True)
    #: Whether a file joins the earlier ones, so that the browser must hold on to them all.
    adds = Bool(False).tag(sync=True)
    #: The name of a file to send again. Unlike a message, it waits for the button's script to load.
    wanted = Unicode().tag(sync=True)

    def __init__(self, label: str, guard: Guard, on_file: Callable[[str, bytes], None]) -> None:
        super().__init__(label=label)
        self._guard = guard
        self._on_file = on_file
        self._data = io.BytesIO()
        self._then: Callable[[], object] | None = None
        self.on_msg(self._received)

    def again(self, name: str, then: Callable[[], object]) -> None:
        """Ask the browser for the file that a lost kernel had, and call `then` afterwards."""
        self._then = then
        self.wanted = name

    def _received(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        self._guard(lambda: self._piece(message, buffers))
        if self._then and not self._data.tell():
            then = self._then
            self._then = None
            self.wanted = ""
            then()

    def _piece(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Take one piece. Tell the browser where the next starts, or whether the file was taken."""
        following = None
        taken = False
        # Unless more is to come, what has arrived is let go, whatever happens.
        arrived = self._data
        self._data = io.BytesIO()
        try:
            if "size" not in message:
                raise InputError(f"The browser cannot read {message['name']}. Choose it again.")
            arrived.seek(min(message.get("start", 0), arrived.tell()))
            arrived.truncate()
            arrived.writelines(buffers)
            check_size(f"{message['name']} is", max(message["size"], arrived.tell()), MAX_UPLOAD)
            if arrived.tell() < message["size"]:
                self._data = arrived
                following = arrived.tell()
            else:
                self._on_file(message["name"], arrived.getvalue())  # This makes no copy.
                taken = True
        finally:
            self.send({"next": following, "taken": taken})


def in_pieces(content: bytes | Iterable[bytes]) -> Iterator[bytes]:
    """Yield the content in pieces of `PIECE` bytes. The last is shorter, and may be empty."""
    waiting = bytearray()
    for part in [content] if isinstance(content, bytes) else content:
        for start in range(0, len(part), PIECE):
            waiting += part[start : start + PIECE]
            if len(waiting) >= PIECE:
                yield bytes(waiting[:PIECE])
                del waiting[:PIECE]
    yield bytes(waiting)


class Download(AnyWidget):
    """A button that saves the file whose name and content `make` returns.

    The content is bytes, or an iterable of them, which is read only as the browser asks for more.
    """

    _esm = static("download.js")
    label = Unicode().tag(sync=True)

    def __init__(
        self, label: str, guard: Guard, make: Callable[[], tuple[str, bytes | Iterable[bytes]]]
    ) -> None:
        super().__init__(label=label)
        self.make = make
        self._guard = guard
        self._name = ""
        self._pieces: Iterator[bytes] = iter(())
        self.on_msg(self._received)

    def _received(self, _: Any, message: dict[str, Any], __: Any) -> None:
        self._guard(lambda: self._deliver(first=not message.get("more")))

    def _deliver(self, *, first: bool) -> None:
        try:
            if first:
                self._name, content = self.make()
                self._pieces = in_pieces(content)
            piece = next(self._pieces)
        except BaseException:
            self.send({"failed": True})
            raise
        last = len(piece) < PIECE
        if last:
            self._pieces = iter(())
        self.send({"name": self._name, "last": last}, [piece])
