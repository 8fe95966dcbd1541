"""The page "Use my data", worked through its controls."""

import io
import json
import random
import re
import shlex
import warnings
from html import escape, unescape
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from test_dashboard import move

from ledht_core import optical_constants, read_spectra
from ledht_core.app.state.setups import SETUPS
from ledht_core.app.widgets.frontend import MAX_UPLOAD
from ledht_core.cli import main
from ledht_core.datasets.measured import material
from ledht_core.study.windows import method_name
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


def answer(page, *labels):
    """Press the question's buttons, one after another. A setup goes by its name."""
    for label in labels:
        question = page.controls.question
        if label in SETUPS:
            assert question.picker in question.widget.children
            assert label in question.picker.offered
            pick(question.picker, label)
        else:
            assert question.buttons in question.widget.children
            [button] = [b for b in question.buttons.children if b.description == label]
            button.click()


def pick(picker, setup):
    picker._handle_custom_msg({"chosen": setup}, [])


def options(page):
    return page.controls.options_of(page.answer.kind)


def offered(page):
    """Return the options that have a control on the page."""
    shown = [widget for group in page.controls.groups.values() for widget in group.children]
    return {name for name, widget in options(page).widgets.items() if widget in shown}


def warned(page):
    """Return the warnings that the page lists."""
    found = (
        re.search('"ledht-warning"><b>.*?</b> (.*)</p>', a.words.value) for a in page.alerts.lines
    )
    return [unescape(match[1]) for match in found if match]


def traces(page):
    return {trace.get("name"): trace for trace in reversed(page.plot.figure["data"])}


def saved(button):
    name, content = button.make()
    return name, content if isinstance(content, bytes) else b"".join(content)


def check_code(page):
    """Return the downloaded result, having checked the plot, Python and command against it."""
    exports, result = page.exports, page.result()
    for file in page.files().values():
        Path(file.name).write_bytes(file.content)
    if "model.npz" in exports.command:
        Path("model.npz").write_bytes(saved(exports.model["Model"])[1])
    files = dict(map(saved, [exports.result, *exports.further.widget.children]))
    outputs, count = result.plan.outputs, len(result.spectra.values)

    def read():
        """Return an array of (output, spectrum, point), and remove the files."""
        first = next(iter(files))
        if first.endswith(".npy"):
            values = np.array([np.load(name) for name in files])
        else:
            values = np.genfromtxt(first, delimiter=",", skip_header=1, encoding="utf-8").T[1:]
        for name in files:
            Path(name).unlink()
        return values.reshape(len(outputs), count, -1)

    for name, content in files.items():
        Path(name).write_bytes(content)
    downloaded, scope = read(), {}
    with warnings.catch_warnings(action="ignore"):
        exec(exports.python, scope)
        assert not main(shlex.split(exports.command)[1:])
    np.testing.assert_allclose(read(), downloaded, atol=1e-9)

    computed = {outputs[0].name: getattr(scope["result"], outputs[0].name, scope["result"])}
    if "optical_constants" in exports.python:
        part = {"permittivity": "eps1" if result.plan.kind.name == "permittivity" else "eps2"}
        curves = [output.name for output in outputs if not output.name.endswith("std")]
        computed = {name: scope[part.get(name, name)] for name in curves}
    for output, expected in zip(outputs, downloaded, strict=True):
        if output.name in computed:
            values = np.broadcast_to(np.reshape(computed[output.name], (count, -1)), expected.shape)
            np.testing.assert_allclose(values, expected, atol=1e-9, err_msg=output.name)
    if page.look.view == "result":
        drawn = traces(page)[method_name(result.method(page.look.number - 1))]["y"]
        order = np.argsort(result.plan.kind.scale.positions)
        np.testing.assert_allclose(drawn, downloaded[0, page.look.number - 1, order])
    return downloaded[0]


def test_only_what_the_file_does_not_say_is_asked(board):
    page = board.data
    upload(page.upload, "nk.csv")
    assert not page.controls.question.widget.children
    assert saved(page.exports.result)[0] == "nk-n.csv"
    upload(page.upload, "-bare it's.csv")
    assert "&lt;b&gt;x&lt;/b&gt;" in traces(page)
    answer(page, "cell", "Absorbance", "cm⁻¹")
    assert page.answer.asks == "thickness"
    move(options(page).form, thickness="3")
    move(page.form, number=2)
    check_code(page)


def test_a_measured_n_is_compared_and_a_click_anchors_to_it(board):
    board.show_tab("Your spectrum")
    page, n = board.data, material("methanol").between(2400, 3450).n
    assert "Causality check" in page.caption.value
    check_code(page)
    ours = traces(page)["LeDHT network"]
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
    plane, curve = page.plot.figure["data"][0]["z"], traces(page)["LeDHT network"]
    assert "row 1, column 3" in page.caption.value
    assert plane[1, 3] == pytest.approx(curve["y"][np.argmin(abs(curve["x"] - 2890))])
    assert plane[:3].mean() > 5 * abs(plane[-3:].mean())
    upload(page.upload, "nk.csv")
    move(page.form, view="windows", at="1100; 1150")
    assert {len(violin.y) for violin in go.Figure(page.plot.figure).data} == {23}


def test_a_new_kernel_restores_the_page(board):
    upload(board.data.upload, "cars.csv")
    answer(board.data, "cars")
    upload(board.data.controls.uploads["reference"], "r.csv", csv("x,r", X, 800 + 0 * X))
    move(board.data.controls.form, low="950")
    other = Dashboard()
    upload(other.data.upload, "cars.csv")
    upload(other.data.controls.uploads["reference"], "r.csv", csv("x,r", X, 800 + 0 * X))
    other.restore(json.loads(json.dumps(board.remember())))
    assert saved(other.data.exports.result) == saved(board.data.exports.result)


def act(page, rng):
    """Set one control to a value that may be good or bad."""
    forms = [page.controls.form, page.controls.form, page.form]
    kind = page.answer and page.answer.kind
    forms += [page.controls.options_of(kind).form] * 2 if kind else []
    form = rng.choice([*forms, page.controls.reading] if rng.random() < 0.2 else forms)
    control = rng.choice(list(form.fields.values())).control
    if hasattr(control, "index"):
        control.value = rng.choice([v for _, v in control.options if v != "windows"])
    else:
        typed = ["", "", "2", "1000", "1300", "1000=1.4", "1000=1+-0.1", "950; 1000", "<i>"]
        control.value = rng.choice(
            {bool: [True, False], int: [0, 2, 9], str: typed}[type(control.value)]
        )


def visible(page):
    """Return what the page shows, and what it would download."""
    words = page.title, page.messages, page.caption, page.exports.code, page.controls.understood
    shown = [page.plot.json, set(page.widget._dom_classes), page.controls.reading.values()]
    shown += [line.words.value for line in page.alerts.lines + page.notes.lines]
    file = page.answer.result and saved(page.exports.result)
    return [*(w.value for w in words), *shown, page.answer.asks, file]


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
            question = page.controls.question
            if question.picker in question.widget.children and rng.random() < 0.5:
                answer(page, rng.choice(question.picker.offered))
            elif question.buttons in question.widget.children:
                rng.choice(question.buttons.children).click()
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
    Path("n.csv").write_bytes(saved(page.exports.result)[1])
    assert read_spectra("n.csv").values.shape == (2, 81)
    upload(page.upload, "big.csv", b"1", size=MAX_UPLOAD + 1)
    assert "past the limit of 100 MB" in page.messages.value
    assert (page.plot.figure["data"], page.exports.code.value) == ([], "")
    with pytest.raises(ValueError, match="no result"):
        saved(page.exports.result)
