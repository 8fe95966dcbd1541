"""The kernel's half of uploads and downloads, and the scripts that the server rearranges."""

import tracemalloc

import jinja2
import pytest
from voila.exporter import VoilaExporter

from ledht_core import InputError
from ledht_core.app.plots import plotly_js
from ledht_core.app.serving.scripts import quicker
from ledht_core.app.serving.templates import CompiledOnce
from ledht_core.app.widgets.frontend import MAX_UPLOAD, PIECE, Download, Upload, in_pieces

MB = 2**20


class Browser:
    """Sends a widget its messages, and notes the last answer and each error."""

    def __init__(self, kind, action):
        self.errors = []
        self.widget = kind("File", self.guard, action)
        self.widget.send = self.hear

    def guard(self, action):
        try:
            action()
        except InputError as error:
            self.errors.append(str(error))

    def hear(self, message, buffers=()):
        self.answer = message, b"".join(buffers)

    def send(self, message, *buffers):
        self.widget._received(None, message, list(buffers))
        return self.answer


def peak_of(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [0, 1, PIECE - 1, PIECE, 2 * PIECE + 5])
def test_the_pieces_make_the_whole_and_only_the_last_is_short(size):
    content = (bytes(range(251)) * (size // 251 + 1))[:size]
    parts = (content[start : start + 700_001] for start in range(0, size, 700_001))
    for pieces in (list(in_pieces(content)), list(in_pieces(parts))):
        assert b"".join(pieces) == content
        assert [len(piece) == PIECE for piece in pieces] == [True] * (size // PIECE) + [False]


def test_a_download_is_made_only_as_fast_as_it_is_taken():
    browser = Browser(Download, lambda: ("n.csv", (bytes(MB) for _ in range(101))))
    sizes = []

    def download():
        message = {}
        while not message.get("last"):
            message, piece = browser.send({"more": bool(sizes)})
            sizes.append(len(piece))

    assert peak_of(download) < 6 * PIECE
    assert sum(sizes) == 101 * MB


def test_a_download_that_fails_midway_is_cancelled_and_can_start_again():
    def content():
        yield bytes(PIECE)
        raise InputError("It is too large.")

    browser = Browser(Download, lambda: ("n.csv", content()))
    for _ in range(2):
        assert browser.send({})[0] == {"name": "n.csv", "last": False}
        assert browser.send({"more": True})[0] == {"failed": True}
    assert browser.errors == ["It is too large."] * 2


def test_an_upload_is_held_once():
    received = []
    browser = Browser(Upload, lambda name, content: received.append(len(content)))
    piece = memoryview(bytes(2 * MB))

    def upload():
        for start in range(0, MAX_UPLOAD, len(piece)):
            browser.send({"name": "k.csv", "size": MAX_UPLOAD, "start": start}, piece)

    assert peak_of(upload) < 1.2 * MAX_UPLOAD
    assert received == [MAX_UPLOAD]
    assert browser.answer[0] == {"next": None, "taken": True}


def test_an_upload_that_breaks_off_leaves_nothing_in_the_next():
    received = []
    browser = Browser(Upload, lambda name, content: received.append(content))
    assert browser.send({"name": "a", "size": 6, "start": 0}, b"aaa")[0]["next"] == 3
    browser.send({"name": "b", "size": 2, "start": 0}, b"bb")
    browser.send({"name": "c", "size": MAX_UPLOAD + 1, "start": 0})
    assert received == [b"bb"]
    assert len(browser.errors) == 1


def test_plotly_sets_up_its_traces_late_or_else_is_left_alone(monkeypatch):
    assert plotly_js.lazy_plotly().count(b".ledhtWaiting=[") == 1
    monkeypatch.setattr(plotly_js, "plotly_js", lambda: "window.Plotly = bundledOtherwise('µ');")
    assert plotly_js.lazy_plotly() == rb"window.Plotly = bundledOtherwise('\u00b5');"


def test_the_page_template_is_compiled_once(monkeypatch):
    def load():
        exporter = VoilaExporter(extra_loaders=[CompiledOnce()])
        exporter.register_filter("markdown2html", repr)
        exporter.register_filter("trusted", repr)
        return exporter.environment.get_template("index.html.j2")

    load()
    monkeypatch.setattr(jinja2.Environment, "compile", None)
    assert "cell" in load().blocks


def test_scripts_are_joined_to_their_own_pieces_or_else_left_alone(tmp_path):
    (static := tmp_path / "anywidget/static").mkdir(parents=True)
    files = {
        "voila.js": "x.e(12), x.e(13)",
        "12.voila.js": "twelve",
        "remoteEntry.f0.js": "{7: 'abc'}",
        "7.abc.js": "seven",
        "7.0ld.js": "an earlier seven",
    }
    for name, source in files.items():
        (static / name).write_text(source, "utf-8")
    assert quicker(static / "voila.js") == b"twelve\n;x.e(12), x.e(13)"
    assert quicker(static / "remoteEntry.f0.js") == b"seven\n;{7: 'abc'}"
    for name in ("voila.js", "remoteEntry.f0.js"):
        (static / name).write_bytes(b"import('./bundled-otherwise.js')")
        assert quicker(static / name) == b"import('./bundled-otherwise.js')"
