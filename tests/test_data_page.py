"""The page "Use my data", worked through its controls."""

import io
import json
import random
import shlex
import warnings
from html import escape
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from test_dashboard import move

from ledht_core import optical_constants, read_spectra
from ledht_core.app.state.analysis import File
from ledht_core.app.widgets.frontend import MAX_UPLOAD
from ledht_core.cli import main
from ledht_core.datasets.measured import material
from ledht_core.kinds import KINDS
from ledht_core.widgets import Dashboard

X = np.linspace(900, 1400, 81)
CHI = 9 / (1100 - X - 25j) + 20 / (1380 - X - 40j)


def csv(header, *columns):
    file = io.BytesIO()
    np.savetxt(file, np.transpose(columns), delimiter=",", header=header, comments="")
    return file.getvalue()


FILES = {
    "nk.csv": csv("cm-1,n,k", X, 1.4 + CHI.real, CHI.imag),
    "-bare it's.csv": csv("x,<b>x</b>,=1+1", X[::-1], CHI.imag, 2 * CHI.imag),
    "cars.csv": csv("Raman shift,cell,glass", X, 900 * abs(1 + CHI) ** 2, 900 + 0 * X),
    "letter.txt": b"Dear all",
}


@pytest.fixture
def board(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Dashboard("Use my data")


def upload(widget, name, content=None, size=None):
    content = content or FILES[name]
    message = {"name": name, "size": size or len(content), "start": 0}
    widget._handle_custom_msg(message, [memoryview(content)])


def answer(page, label):
    [button] = [b for b in page.controls.question.children[1].children if b.description == label]
    button.click()


def traces(page):
    return {trace.get("name"): trace for trace in reversed(page.plot.figure["data"])}


def check_code(page):
    """Return the downloaded result, having checked the plot, Python and command against it."""
    for file in (page.job.file, *page.job.options.values()):
        if isinstance(file, File):
            Path(file.name).write_bytes(file.content)
    if "model.npz" in page.command:
        Path("model.npz").write_bytes(page.downloads["Model"].make()[1])
    name, content = page.download.make()
    made, count = page.answer.result.plan, len(page.answer.spectra.values)

    def read():
        if name.endswith(".npy"):
            return np.load(name).reshape(count, -1)
        return np.genfromtxt(name, delimiter=",", skip_header=1, encoding="utf-8").T[1 : count + 1]

    Path(name).write_bytes(content)
    saved, scope = read(), {}
    Path(name).unlink()
    with warnings.catch_warnings(action="ignore"):
        exec(page.python, scope)
        assert not main(shlex.split(page.command)[1:])
    computed = getattr(scope["result"], made.outputs[0].name, scope["result"])
    for values in (computed, read()):
        np.testing.assert_allclose(np.reshape(values, saved.shape), saved, atol=1e-9)
    if page.look.view == "result":
        order = np.argsort(made.kind.scale.positions)
        np.testing.assert_allclose(traces(page)["LeDHT"]["y"], saved[page.look.number - 1, order])
    return saved


def test_only_what_the_file_does_not_say_is_asked(board):
    page = board.data
    upload(page.upload, "nk.csv")
    assert not page.controls.question.children
    assert page.download.make()[0] == "nk-n.csv"
    upload(page.upload, "-bare it's.csv")
    assert "&lt;b&gt;x&lt;/b&gt;" in traces(page)
    answer(page, KINDS["absorbance"].title)
    assert page.answer.asks == "thickness"
    move(page.controls.options_of(KINDS["absorbance"]).form, thickness="3")
    answer(page, "cm⁻¹")
    move(page.form, number=2)
    check_code(page)


def test_a_measured_n_is_compared_and_a_click_anchors_to_it(board):
    board.show_tab("Your spectrum")
    page, n = board.data, material("methanol").between(2400, 3450).n
    assert "Causality check" in page.caption.value
    check_code(page)
    ours = traces(page)["LeDHT"]
    assert np.var(ours["y"] - n) < np.var(traces(page)["Padded FFT"]["y"] - n)
    page.plot.on_click({"panel": ours["yaxis"], "x": ours["x"][100], "y": 0})
    assert check_code(page)[0, 100] == pytest.approx(n[100], abs=1e-4)


def test_a_links_recipe_is_used_on_the_data_page(board):
    board = Dashboard(link="tab=Your spectrum&noise=0.02")
    upload(board.data.upload, "nk.csv")
    assert board.data.model().recipe_.noise == 0.02
    check_code(board.data)
    assert Dashboard(link=board.page.query).data.uses_tune


def test_reflectance_is_offered_no_recipe_and_is_compared_with_constant_ends(board):
    page, index = board.data, np.sqrt(2 + CHI)
    reflectance = abs((index - 1) / (index + 1)) ** 2
    upload(page.upload, "r.csv", csv("cm-1,Reflectance", X, reflectance))
    assert page.controls.form.fields["method"].control.options == (("Automatic", ""),)
    textbook = optical_constants(reflectance, X, quantity="reflectance", ends="constant")
    drawn = [t["y"] for t in page.plot.figure["data"] if t["name"] == "Constant ends"]
    np.testing.assert_allclose(drawn, [textbook.n, textbook.k])


def test_spectra_on_other_axes_are_named_and_can_be_chosen(board):
    page, columns = board.data, (X, CHI.imag, X + 3, 2 * CHI.imag)
    upload(page.upload, "two.csv", csv("Wavenumber,k first,Wavenumber,k second", *columns))
    assert "k second" in page.controls.understood.value
    first = check_code(page)
    move(page.controls.reading, columns="k second")
    assert np.ptp(check_code(page)) == pytest.approx(2 * np.ptp(first), rel=0.05)


def test_an_option_mends_a_file_that_cannot_be_read(board, spectra):
    page = board.data
    upload(page.upload, "bare.csv", csv("", *spectra[:2]))
    assert "not an axis" in page.messages.value
    move(page.controls.reading, axis_column="none")
    answer(page, "Hilbert transform")
    np.testing.assert_allclose(traces(page)["spectrum 1"]["y"], spectra[0])
    check_code(page)


def test_the_glycerol_map_and_a_window_study(board):
    page = board.data
    move(page.source, example="Glycerol, CARS image")
    page.plot.on_click({"panel": "y", "x": 3, "y": 1})
    page.plot.on_click({"panel": "y2", "x": 2890, "y": 0})
    plane, curve = page.plot.figure["data"][0]["z"], traces(page)["Row 1, column 3"]
    assert plane[1, 3] == pytest.approx(curve["y"][np.argmin(abs(curve["x"] - 2890))])
    assert plane[:3].mean() > 5 * abs(plane[-3:].mean())
    upload(page.upload, "nk.csv")
    move(page.form, view="windows", at="1100; 1150")
    assert {len(violin.y) for violin in go.Figure(page.plot.figure).data} == {23}


def test_a_new_kernel_restores_the_page(board):
    upload(board.data.upload, "cars.csv")
    answer(board.data, KINDS["cars"].title)
    upload(board.data.controls.uploads["reference"], "r.csv", csv("x,r", X, 800 + 0 * X))
    move(board.data.controls.form, low="950")
    other = Dashboard()
    upload(other.data.upload, "cars.csv")
    upload(other.data.controls.uploads["reference"], "r.csv", csv("x,r", X, 800 + 0 * X))
    other.restore(json.loads(json.dumps(board.remember())))
    assert other.data.download.make() == board.data.download.make()


def act(page, rng):
    """Set one control to a value that may be good or bad."""
    forms = [page.controls.form, page.controls.form, page.form]
    kind = page.answer and page.answer.kind
    forms += [page.controls.options_of(kind).form] * 2 if kind else []
    form = rng.choice([*forms, page.controls.reading] if rng.random() < 0.2 else forms)
    control = rng.choice(list(form.fields.values())).control
    if hasattr(control, "options"):
        control.value = rng.choice([v for _, v in control.options if v != "windows"])
    else:
        typed = ["", "", "2", "1000", "1300", "1000=1.4", "1000=1+-0.1", "950; 1000", "<i>"]
        control.value = rng.choice(
            {bool: [True, False], int: [0, 2, 9], str: typed}[type(control.value)]
        )


def visible(page):
    """Return what the page shows, and what it would download."""
    words = page.title, page.messages, page.caption, page.code, page.controls.understood
    shown = [page.plot.json, set(page.widget._dom_classes), page.controls.reading.values()]
    saved = page.answer.result and page.download.make()
    return [*(w.value for w in words), *shown, page.answer.asks, saved]


@pytest.mark.parametrize("seed", range(3))
def test_after_any_actions_a_new_file_shows_what_it_shows_on_a_new_page(board, seed):
    page, rng, fresh, solved = board.data, random.Random(seed), {}, 0
    for name in FILES:
        upload((other := Dashboard("Use my data").data).upload, name)
        fresh[name] = visible(other)
    for _ in range(12):
        upload(page.upload, name := rng.choice(list(FILES)))
        assert visible(page) == fresh[name]
        for _ in range(6):
            if page.answer.asks in ("kind", "unit"):
                rng.choice(page.controls.question.children[1].children).click()
            elif page.answer.spectra:
                act(page, rng)
            assert ("ledht-solved" in page.widget._dom_classes) == bool(page.answer.result)
            assert escape(page.answer.problem) in page.messages.value
            if page.answer.result and rng.random() < 0.4:
                solved += len(check_code(page))
    assert solved


def test_a_refused_upload_leaves_nothing_to_download(board):
    page = board.data
    upload(page.upload, "nk.csv")
    Path("n.csv").write_bytes(page.download.make()[1])
    assert read_spectra("n.csv").values.shape == (2, 81)
    upload(page.upload, "big.csv", b"1", size=MAX_UPLOAD + 1)
    assert "past the limit of 100 MB" in page.messages.value
    assert (page.plot.figure["data"], page.code.value) == ([], "")
    with pytest.raises(ValueError, match="no result"):
        page.download.make()
