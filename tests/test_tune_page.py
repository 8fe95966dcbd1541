"""The Tune page as an engineer uses it: verdicts, an own axis, loading, pins and export."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from ledht_core import LeDHT, Recipe, load
from ledht_core.app.state.ruler import Ruler
from ledht_core.base.classical import BASELINES
from ledht_core.datasets.labs import wide_spectra
from ledht_core.datasets.synthetic import TestSet
from ledht_core.library.estimator import to_bytes
from ledht_core.study.scores import MATRIX
from ledht_core.widgets import Dashboard

SMALL = "n=151&test_widest=12"


@pytest.fixture
def board():
    return Dashboard(link=SMALL)


def move(form, **values):
    for name, value in values.items():
        form.fields[name].control.value = value


def type_in(form, **texts):
    for name, typed in texts.items():
        form.fields[name].box.value = typed


def send(upload, name, content):
    upload._received(None, {"name": name, "size": len(content), "start": 0}, [content])


def spectrum_file(heading, x):
    rows = np.c_[x, 0.1 * np.exp(-((np.linspace(-6, 6, len(x))) ** 2))]
    np.savetxt(file := io.BytesIO(), rows, delimiter=",", header=f"{heading},k", comments="")
    return file.getvalue()


def reloaded(board):
    """Return the page that a reload gives: the link's, and then what the browser kept."""
    fresh = Dashboard(link=board.page.query)
    kept = json.loads(json.dumps(board.tune.compare.table.kept))
    fresh.tune.compare._received(None, {"kept": kept}, [])
    return fresh


def used_on(board, heading, x):
    """Return the model that "Use on my data" gives for a file of k."""
    board._use_recipe()
    send(board.data.upload, "k.csv", spectrum_file(heading, x))
    return board.data.model()


def test_the_verdict_names_the_classical_method_that_is_best():
    tune = Dashboard(link="preset=absorption&tab=Errors").tune
    f, g = TestSet(part="even", noise=1e-3).draw(np.arange(-200.0, 201))
    ours = np.mean((f @ tune.headline.model.matrix_ - g) ** 2, axis=1)
    theirs = np.mean((BASELINES["Maclaurin"](f) - g) ** 2, axis=1)
    median, worst, _ = tune.headline.standing
    assert median == ("Maclaurin", pytest.approx(np.median(theirs) / np.median(ours)))
    assert worst == ("Maclaurin", pytest.approx(np.quantile(theirs, 0.9) / np.quantile(ours, 0.9)))
    assert "Mixed: the matrix loses to Maclaurin in the median" in tune.headline.html()


def test_following_the_advice_turns_that_loss_into_a_win():
    tune = Dashboard(link="preset=absorption").tune
    assert "typical error" in tune.headline.advice
    move(tune.recipe.form, loss="typical")
    assert "lineshape" in tune.headline.advice
    move(tune.recipe.form, lorentzian=False)
    median, worst, _ = tune.headline.standing
    assert min(median.gain, worst.gain) > 4


def test_the_test_widths_can_be_the_trainings(board):
    move(board.tune.trial.form, spread="training")
    move(board.tune.recipe.form, narrowest=3.0, width_share=0.1)
    assert (board.state().test.width, board.state().test.log_widths) == ((3, 15), True)
    assert Dashboard(link=board.page.query).state() == board.state()


@pytest.mark.parametrize("typed", ["0.002", "0.003", "5e-3", "0,00125", "0", "2"])
def test_a_typed_value_is_kept_whatever_the_sliders_steps(board, typed):
    type_in(board.tune.recipe.form, noise=typed)
    field = board.tune.recipe.form.fields["noise"]
    field.control.value *= 1 + 1e-12  # The browser's echo of the slider's place.
    assert board.tune.headline.model.recipe_.noise == float(typed.replace(",", "."))
    assert field.box.value == typed
    assert Dashboard(link=board.page.query).state() == board.state()


@pytest.mark.parametrize("typed", ["lots", "", "nan", "1,000", "<b>"])
def test_what_is_no_number_is_explained_and_undone(board, typed):
    type_in(board.tune.recipe.form, noise=typed)
    field = board.tune.recipe.form.fields["noise"]
    assert (field.box.value, board.state().design.recipe) == ("0.001", Recipe())
    assert field.children[-1].value.startswith("<b>Type a number")
    assert field.children[-1].value.count("<b>") == 1


def test_reversed_bounds_keep_the_last_result_on_every_tab(board):
    move(board.tune.recipe.form, follow=False, narrowest=10.0)
    model = board.tune.headline.model
    type_in(board.tune.recipe.form, widest="5")
    for tab in ("Errors", "Error map", "Matrix"):
        board.show_tab(tab)
        assert board.tune.views[tab].plot.figure["data"]
        assert "reversed" in board.status.value
    assert "reversed" in board.tune.recipe.form.fields["widest"].children[-1].value
    assert board.tune.headline.model is model


@pytest.mark.parametrize("axis", ["[1800,1000]&unit=cm-1", "[0.5,0.9]&unit=eV", "[-3e6,3e6]"])
def test_the_score_does_not_depend_on_the_unit_or_order_of_the_axis(axis):
    usual = Dashboard("Tune").tune.headline.standing
    board = Dashboard(link=f"axis={axis}")
    assert board.tune.headline.standing.median.gain == pytest.approx(usual.median.gain, rel=0.02)
    assert board.tune.headline.model.axis_[0] == json.loads(axis.split("&")[0])[0]
    assert Dashboard(link=board.page.query).state() == board.state()


def test_set_widths_keep_their_meaning_on_a_new_axis_and_their_number_as_it_is_typed():
    tune = Dashboard(link="width=[3,40]&centre=[-100,100]").tune
    move(tune.axis.form, source="typed")  # 1000 to 1800 cm⁻¹, in steps of 2.
    assert tune.headline.model.recipe_ == Recipe(width=(6, 80), centre=(1200, 1600))
    move(tune.axis.form, last=2600.0)
    assert tune.headline.model.recipe_ == Recipe(width=(6, 80), centre=(1200, 1600))
    assert tune.state().test.width == (16, 100)  # These were never set, so they follow the axis.


def test_a_files_wavelengths_give_the_matrix_that_its_data_get():
    board = Dashboard("Tune")
    nanometres = np.linspace(500, 600, 161)
    send(board.tune.axis.upload, "k.csv", spectrum_file("nm", nanometres))
    move(board.tune.recipe.form, explicit=True, lowest=520.0, highest=580.0, narrowest=3.0)
    tuned = board.tune.headline.model
    np.testing.assert_allclose(tuned.axis_, 1e7 / nanometres)
    assert tuned.recipe_.centre == pytest.approx((1e7 / 580, 1e7 / 520))
    assert tuned.recipe_.width[0] == pytest.approx(1e7 / 546.25 - 1e7 / 549.25, rel=1e-3)
    shown = board.tune.views["Spectrum"].plot.figure["data"][0]["x"]
    np.testing.assert_allclose(np.sort(shown), nanometres)
    np.testing.assert_allclose(used_on(board, "nm", nanometres).matrix_, tuned.matrix_, atol=1e-6)


def test_centres_in_points_keep_their_share_of_a_longer_window():
    board = Dashboard(link="centre=[-150,100]&width=[3,40]")
    recipe = used_on(board, "cm-1", np.linspace(1000, 2000, 501)).recipe_
    assert (recipe.centre, recipe.width) == ((1125, 1750), (6, 80))


def test_widths_and_centres_in_a_unit_are_the_same_frequencies_in_another():
    board = Dashboard(link="axis=[8000,16000]&unit=cm-1&n=101&centre=[9000,15000]&width=[200,900]")
    recipe = used_on(board, "eV", np.linspace(0.9, 2.4, 131)).recipe_
    np.testing.assert_allclose(np.r_[recipe.centre, recipe.width] * 8065.544, [9e3, 15e3, 200, 900])
    send(board.data.upload, "far.csv", spectrum_file("eV", np.linspace(3, 4, 131)))
    board.data.change(method="tuned")
    assert "take the axis from this file" in board.data.answer.problem


def test_an_uneven_axis_outlives_a_reload_and_a_bare_link_says_that_it_lacks_it():
    board = Dashboard("Tune")
    x = np.geomspace(900, 1800, 200)
    send(board.tune.axis.upload, "axis.txt", "\n".join(map(str, x)).encode())
    move(board.tune.axis.form, first=1000.0)
    np.testing.assert_array_equal(board.tune.headline.model.axis_, x[x >= 1000])
    assert "evenly spaced here" in Dashboard(link=board.page.query).tune._top.value
    fresh = reloaded(board)
    assert fresh.state().design == board.state().design
    assert "evenly spaced here" not in fresh.tune._top.value


@pytest.mark.parametrize("label", ["Model", "Recipe"])
@pytest.mark.parametrize(
    "link",
    [
        "n=151&noise=0.002&width=[3,20]&centre=[-50,40]&loss=typical",
        "n=151&axis=[1800,900]&noise=0.002&width=[null,90]&centre=[1000,1700]",
        "n=101&lineshape=oscillator&centre=[-30,30]",
    ],
)
def test_a_download_loads_as_the_same_matrix(board, link, label):
    source = Dashboard(link=link).tune
    send(board.tune.upload, *source.downloads[label].make())
    assert (board.status.value, board.tune.design()) == ("", source.design())
    np.testing.assert_array_equal(board.tune.headline.model.matrix_, source.headline.model.matrix_)


@pytest.mark.parametrize("path", sorted((Path(__file__).parent / "data").glob("recipe*.toml")))
def test_released_recipes_load(board, path):
    send(board.tune.upload, path.name, path.read_bytes())
    assert board.status.value == ""
    assert board.state().design.recipe != Recipe()


@pytest.mark.parametrize("name", ["1-dense", "1-toeplitz", "2-auto", "2-examples"])
def test_released_models_load_with_their_own_matrix(board, name):
    path = Path(__file__).parent / "data" / f"model-{name}.npz"
    send(board.tune.upload, path.name, path.read_bytes())
    assert board.status.value == ""
    np.testing.assert_allclose(board.tune.headline.model.matrix_, load(path).matrix_, atol=1e-5)


def test_a_model_that_its_recipe_does_not_give_is_used_as_saved(board):
    model = LeDHT(axis=np.linspace(850, 1150, 61), examples=wide_spectra("Silicon oxide films"))
    send(board.tune.upload, "<i>films.npz", to_bytes(model.fit()))
    assert "&lt;i&gt;films.npz as it was saved" in board.tune._top.value
    board.tune.pin()
    for page in (board, reloaded(board)):
        np.testing.assert_array_equal(page.tune.headline.model.matrix_, model.matrix_)
        move(page.tune.recipe.form, noise=0.01)
        assert page.tune.headline.model.leave_one_out_ is None
        kept = page.tune.pins[0].on(page.state().bench).model
        np.testing.assert_array_equal(kept.matrix_, model.matrix_)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("k.csv", b"1,2\n3,4", "neither a recipe"),
        ("../r.toml", b"noise = ", "not valid TOML"),
        ("r.toml", b"nosie = 1", "nosie"),
        ("r.toml", b"[axis]\nstart=0\nstop=1\npoints=100000", "Tune takes 32 to 16,384"),
        ("m.npz", b"PK\x03\x04 cut short", "m.npz is damaged"),
    ],
)
def test_a_bad_file_is_refused_and_changes_nothing(board, name, content, message):
    before = board.state()
    send(board.tune.upload, name, content)
    assert message in board.status.value
    assert board.state() == before


def test_several_pins_are_compared_and_outlive_a_reload(board):
    tune, medians = board.tune, []
    for noise in ("0.002", "0.03", "1e-5"):
        type_in(tune.recipe.form, noise=noise)
        f, g = board.state().bench.spectra
        medians.append(np.median(np.mean((f @ tune.headline.model.matrix_ - g) ** 2, axis=1)))
        tune.pin()
    board.show_tab("Compare")
    rows = tune.compare.table.html.split("<tr>")[3:6]
    for row, median, noise in zip(rows, medians, ("0.002", "0.03", "1e-05"), strict=True):
        assert f"default, noise {noise}<" in row
        assert f"{median:.1e}".replace("e-0", "e-") in row
    assert reloaded(board).tune.compare.table.html == tune.compare.table.html

    tune.compare._received(None, {"action": "load", "pin": "Pin B"}, [])
    assert tune.headline.model.recipe_.noise == 0.03
    assert not board.guard(tune.pin)
    assert "already Pin B" in board.status.value
    tune.compare._received(None, {"action": "remove", "pin": "Pin A"}, [])
    assert [pin.name for pin in reloaded(board).tune.pins] == ["Pin B", "Pin C"]


def test_a_pin_that_does_not_fit_a_new_axis_says_so_and_stops_nothing():
    board = Dashboard(link="width=[40,60]&test_widest=8&tab=Compare")
    board.tune.pin()
    board.tune.load_recipe(Recipe())
    move(board.tune.axis.form, n=64)
    assert board.status.value == ""
    assert "leave no peak" in board.tune.compare.table.html


def test_a_sweep_is_drawn_against_the_best_classical_method_in_the_axiss_unit():
    board = Dashboard(link="preset=absorption&axis=[500,600]&unit=nm&n=101&tab=Tuning")
    view = board.tune.views["Tuning"]
    move(view.form, first="narrowest", first_high=4.0, first_steps=2, second="", share=0.9)
    view.run()
    level = view.plot.figure["data"][0]
    assert level["name"].startswith("Maclaurin")
    assert level["y"][0] == board.state().bench.classical_scores.worst("Maclaurin")
    assert view._caption.value.count("than Maclaurin") == 2
    view.plot.on_click({"index": 1})
    assert board.tune.recipe.form["narrowest"] == 4
    assert board.tune._found.scores.worst(MATRIX) == pytest.approx(view.trials[1].worst)


def test_the_export_is_the_matrix_on_show_in_the_instruments_order():
    tune = Dashboard(link="axis=[1800,900]&unit=cm-1&n=64&solver=orthogonal").tune
    matrix = tune.headline.model.matrix_
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(64), atol=1e-8)
    name, content = tune.export.download.make()
    assert name.endswith(".csv")
    np.testing.assert_allclose(np.loadtxt(io.BytesIO(content), delimiter=","), matrix)
    move(tune.export.form, suffix=".mat")
    np.testing.assert_array_equal(loadmat(io.BytesIO(tune.export.download.make()[1]))["H"], matrix)


def test_the_export_for_k_gives_the_n_of_the_data_page():
    board = Dashboard(link="preset=absorption&axis=[500,600]&unit=nm&n=81")
    move(board.tune.export.form, kind="k")
    exported = np.loadtxt(io.BytesIO(board.tune.export.download.make()[1]), delimiter=",")
    used_on(board, "nm", np.linspace(500, 600, 81))
    answer = board.data.answer
    n = next(iter(answer.result.arrays.values()))[0]
    assert np.ptp(answer.spectra.values[0] @ exported - n) < 1e-6 * np.ptp(n)


def test_a_width_comes_back_from_another_unit():
    nanometres, volts = Ruler(400, 800, 100, "nm"), Ruler(1239.84 / 800, 1239.84 / 400, 50, "eV")
    assert volts.width_on(nanometres, nanometres.width_on(volts, 7)) == pytest.approx(7, rel=1e-4)
