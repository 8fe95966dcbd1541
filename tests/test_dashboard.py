import asyncio
import io
import json

import numpy as np
import plotly.graph_objects as go
import pytest
from conftest import unsuited

from ledht_core import Recipe, load, read_spectra
from ledht_core.plots.base import to_json
from ledht_core.study.measured import material
from ledht_core.study.simulated import lorentzian_stack
from ledht_core.widgets import Dashboard
from ledht_core.widgets.frontend import MAX_UPLOAD


@pytest.fixture
def board():
    return Dashboard(link="n=151&test_widest=12")


def move(form, **values):
    """Change controls as a user does."""
    for name, value in values.items():
        form.fields[name].control.value = value


def upload(widget, name, content, size=None):
    message = {"name": name, "size": size or len(content), "start": 0}
    widget._handle_custom_msg(message, [memoryview(content)])


def csv(x, rows, header="x,a"):
    file = io.BytesIO()
    np.savetxt(file, np.c_[x, np.transpose(rows)], delimiter=",", header=header, comments="")
    return file.getvalue()


def traces(board):
    return {t.get("name"): t for t in reversed(board.views[board.tab].plot.figure["data"])}


def other_values(control):
    """Return values to try: both ends of a slider, or each other choice."""
    if hasattr(control, "options"):
        return [value for _, value in control.options if value != control.value]
    if hasattr(control, "base"):
        return [control.base**control.min, control.base**control.max]
    if hasattr(control, "max"):
        return [control.min, control.max]
    return {bool: [not control.value], str: ["1", "x=;"]}.get(type(control.value), [-7, 10**7])


def test_every_view_is_a_valid_figure_with_and_without_a_pin(board):
    for _ in range(2):
        for tab, view in board.views.items():
            board.show_tab(tab)
            assert board.status.value == ""
            assert go.Figure(view.plot.figure).data
            assert json.loads(to_json(view.plot.figure))["data"]
        board.toggle_pin()


@pytest.mark.parametrize("group", ["recipe", "trial", "data"])
def test_no_value_of_any_control_raises(group):
    """The check is `no_callback_failed`, and that the panel is usable again afterwards."""
    board = Dashboard(link="n=64&test_widest=8&n_samples=500")
    if group == "data":
        board.show_tab("Your spectrum")
        move(board.data.form, source="simulated:ethanol")
    form, tried = getattr(board, group).form, 0
    for name, field in form.fields.items():
        before, recipe = field.control.value, board.recipe.recipe()
        for value in other_values(field.control)[-5:]:
            move(form, **{name: value})
            tried += 1
        move(form, **{name: before})
        board.load_recipe(recipe)
        assert board.status.value == "", name
    assert tried > len(form.fields)


def test_an_exception_in_a_callback_is_logged_and_shows_no_traceback(board, monkeypatch, caplog):
    monkeypatch.setattr(board, "state", lambda: 1 / 0)
    move(board.recipe.form, noise=0.1)
    assert "ledht-bug" in board.status.value
    assert "Traceback" not in board.status.value
    assert caplog.records[0].exc_info[0] is ZeroDivisionError
    caplog.clear()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"follow": False, "widest": 1.5}, "reversed"),
        ({"narrowest": 100}, "leave no peak"),
        ({"n": 5000}, "32 to 2,048"),
        ({"explicit": True, "lowest": float("nan")}, "centre must be a finite number"),
    ],
)
def test_a_bad_setting_is_explained_beside_its_control_and_changes_nothing(board, changes, message):
    *first, (name, value) = changes.items()
    move(board.recipe.form, **dict(first))
    drawn, model = board.views["Spectrum"].plot.json, board.headline.model
    move(board.recipe.form, **{name: value})
    assert message in board.status.value
    assert message in board.recipe.form.fields[name].children[1].value
    assert (board.views["Spectrum"].plot.json, board.headline.model) == (drawn, model)


def test_the_papers_preset_warns_of_noise_until_there_is_none(board):
    move(board.recipe.form, preset="paper")
    assert board.headline.model.recipe_ == Recipe.paper()
    assert "too noisy" in board.headline.html()
    move(board.trial.form, noisy=False)
    assert not board.headline.warnings


def test_a_pin_keeps_the_old_result(board):
    before = board.headline.model
    board.toggle_pin()
    move(board.recipe.form, part="even")
    shown = traces(board)
    np.testing.assert_allclose(shown["Pinned"]["y"], before.transform(shown["Input"]["y"]))
    assert not np.allclose(shown["Pinned"]["y"], shown["LeDHT"]["y"])


def test_only_the_latest_of_quick_requests_is_carried_out(board, monkeypatch):
    seen = []
    monkeypatch.setattr(board, "update", lambda: seen.append(board.recipe.form["noise"]))

    async def drag():
        for noise in (1e-4, 1e-5, 1e-2):
            move(board.recipe.form, noise=noise)
        assert "ledht-busy" in board._dom_classes
        while "ledht-busy" in board._dom_classes:
            await asyncio.sleep(0.01)

    asyncio.run(drag())
    assert seen == [1e-2]


def test_a_link_restores_the_exact_state(board):
    move(board.recipe.form, voigt=True, noise=3.3e-4, baseline=0.0, explicit=True, lowest=-20.5)
    move(board.trial.form, lineshape="sinc", seed=9)
    board.show_tab("Errors")
    other = Dashboard(link=board.page.query)
    assert (other.state(), other.tab, other.status.value) == (board.state(), "Errors", "")


@pytest.mark.parametrize(
    "link",
    [
        "noise=-1",
        "nosie=1",
        "width=[9,3]",
        "width=[300,400]",
        "n=1e9",
        "tab=<b>",
        "solver=x",
        "preset=[]",
        "test_noisy=7",
        "test_lineshape=[1]",
        "test_peaks=900",
        "format_version=2",
        "x" * 5000,
    ],
    ids=lambda link: link[:20],
)
def test_a_bad_link_gets_a_message_and_the_default(link):
    board = Dashboard(link=link)
    assert "This link cannot be used" in board.status.value
    assert "<b>" not in board.status.value
    assert (board.headline.model.recipe_, board.state().n) == (Recipe(), 401)


def test_measured_methanol_fit_to_my_data_and_anchors(board):
    board.show_tab("Your spectrum")
    view, shown = board.views[board.tab], traces(board)
    n = material("methanol").between(2400, 3450).n
    assert np.var(shown["LeDHT"]["y"] - n) < np.var(shown["DHT-Pad"]["y"] - n)
    view.fit()
    assert board.recipe.recipe().offset == 0
    assert np.var(traces(board)["LeDHT"]["y"] - n) < np.var(shown["DHT-Pad"]["y"] - n) / 10
    view.plot.on_click({"panel": "y2", "x": shown["LeDHT"]["x"][100], "y": 0})
    assert traces(board)["Anchors"]["y"] == pytest.approx([n[100]], abs=1e-5)


def test_a_whole_measured_spectrum(board):
    board.show_tab("Your spectrum")
    move(board.data.form, low=0, high=9000)
    shown = traces(board)
    assert len(shown["LeDHT"]["y"]) == 15_345
    assert np.corrcoef(shown["LeDHT"]["y"], shown["Measured n"]["y"])[0, 1] > 0.9


@unsuited
def test_upload_download_and_reload(board, x, spectra, tmp_path):
    board.show_tab("Your spectrum")
    upload(board.data.upload, "<i>.csv", csv(5 * x[::-1], spectra[:2], "x,<b>x</b>,=1+1"))
    assert "&lt;b&gt;x&lt;/b&gt;" in traces(board)
    assert "<b>" not in board.data.understood.value
    assert "descending" in board.data.understood.value
    for download in (board.views[board.tab].download, *board.downloads.values()):
        name, content = download.make()
        (tmp_path / name).write_bytes(content)
    result = read_spectra(tmp_path / "transform.csv")
    assert result.names == ["<b>x</b>", "=1+1", "<b>x</b> std", "=1+1 std"]
    np.testing.assert_allclose(
        result.values[:2], load(tmp_path / "model.npz").transform(spectra[:2]), atol=1e-10
    )


def test_a_bad_upload_keeps_the_last_result_and_an_option_mends_it(board, spectra):
    board.show_tab("Your spectrum")
    drawn = board.views[board.tab].plot.json
    upload(board.data.upload, "big.csv", b"1", size=MAX_UPLOAD + 1)
    assert "past the limit of 100 MB" in board.status.value
    upload(board.data.upload, "bare.csv", csv(spectra[0], spectra[1:2], ""))
    assert "not an axis" in board.status.value
    assert board.views[board.tab].plot.json == drawn
    move(board.data.form, axis_column="none")
    assert board.status.value == ""
    np.testing.assert_allclose(traces(board)["spectrum 1"]["y"], spectra[0])


def test_a_cars_image_its_map_and_its_window_study(board):
    made, image = lorentzian_stack(12, 120), io.BytesIO()
    np.savez(image, shift=made.x, counts=made.sample.reshape(3, 4, 120))
    board.show_tab("Your spectrum")
    view = board.views[board.tab]
    upload(board.data.upload, "image.npz", image.getvalue())
    move(board.data.form, kind="cars")
    assert "needs a reference" in board.status.value
    upload(board.data.reference, "r.csv", csv(made.x, [made.reference]))
    move(view.form, view="map", at="60")
    view.plot.on_click({"panel": "y", "x": 3, "y": 1})
    plane, curve = view.plot.figure["data"][0]["z"], traces(board)["Row 1, column 3"]["y"]
    assert plane[1, 3] == pytest.approx(curve[60], rel=1e-5)
    assert np.corrcoef(plane.ravel(), made.chi.imag[:, 60])[0, 1] > 0.9
    assert go.Figure(view.plot.figure).data
    move(view.form, view="windows", at="50; 70")
    assert len(view.windows) == 23
    assert len(go.Figure(view.plot.figure).data) == 2 * 6


def test_a_sweep_can_be_clicked_and_cancelled(board):
    board.show_tab("Tuning")
    view = board.views["Tuning"]
    move(view.form, first_steps=3, second="margin", second_steps=2)
    view.run()
    assert len(view.trials) == 6
    view.plot.on_click({"index": 4})
    assert board.headline.model.recipe_ == view.trials[4].recipe

    async def cancel_early():
        view.run()
        while not view.trials:
            await asyncio.sleep(0)
        view.progress.stop.click()
        await asyncio.sleep(0.1)

    asyncio.run(cancel_early())
    assert len(view.trials) == 1
