import asyncio
import json

import numpy as np
import plotly.graph_objects as go
import pytest

from ledht_core import Recipe
from ledht_core.app.plots.base import to_json
from ledht_core.base.lineshapes import CAUSAL
from ledht_core.study.scores import MATRIX
from ledht_core.widgets import Dashboard


@pytest.fixture
def board():
    return Dashboard(link="n=151&test_widest=12")


def move(form, **values):
    """Change controls as a user does."""
    for name, value in values.items():
        form.fields[name].control.value = value


def traces(board):
    return {t.get("name"): t for t in reversed(board.tune.views[board.tab].plot.figure["data"])}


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
    for noise in (0.01, 0.1):
        for tab, view in board.tune.views.items():
            board.show_tab(tab)
            assert board.status.value == ""
            if tab == "Compare":
                continue
            assert go.Figure(view.plot.figure).data
            assert json.loads(to_json(view.plot.figure))["data"]
        board.tune.pin()
        move(board.tune.recipe.form, noise=noise)


@pytest.mark.parametrize("group", ["recipe", "trial", "axis"])
def test_no_value_of_any_control_raises(group):
    """The check is `no_callback_failed`, and that the panel is usable again afterwards."""
    board = Dashboard(link="n=64&test_widest=8&n_samples=500&axis=[1,64]")
    form, tried = getattr(board.tune, group).form, 0
    for name, field in form.fields.items():
        before, recipe = field.control.value, board.tune.recipe.recipe()
        for value in other_values(field.control)[-5:]:
            move(form, **{name: value})
            tried += 1
        move(form, **{name: before})
        board.tune.load_recipe(recipe)
        assert board.status.value == "", name
    assert tried > len(form.fields)


def test_an_exception_in_a_callback_is_logged_and_shows_no_traceback(board, monkeypatch, caplog):
    monkeypatch.setattr(board.tune, "state", lambda: 1 / 0)
    move(board.tune.recipe.form, noise=0.1)
    assert "ledht-bug" in board.status.value
    assert "Traceback" not in board.status.value
    assert caplog.records[0].exc_info[0] is ZeroDivisionError
    caplog.clear()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"follow": False, "widest": 1.5}, "reversed"),
        ({"narrowest": 100}, "leave no peak"),
        ({"explicit": True, "lowest": float("nan")}, "centre must be a finite number"),
    ],
)
def test_a_bad_setting_is_explained_beside_its_control_and_changes_nothing(board, changes, message):
    *first, (name, value) = changes.items()
    move(board.tune.recipe.form, **dict(first))
    drawn, model = board.tune.views["Spectrum"].plot.json, board.tune.headline.model
    move(board.tune.recipe.form, **{name: value})
    assert message in board.status.value
    assert message in board.tune.recipe.form.fields[name].children[-1].value
    assert (board.tune.views["Spectrum"].plot.json, board.tune.headline.model) == (drawn, model)


def test_the_papers_preset_warns_of_noise_until_there_is_none(board):
    move(board.tune.recipe.form, preset="paper")
    assert board.tune.headline.model.recipe_ == Recipe.paper()
    assert "too noisy" in board.tune.headline.html()
    move(board.tune.trial.form, noisy=False)
    assert not board.tune.headline.findings


def test_a_pin_keeps_the_old_result(board):
    before = board.tune.headline.model
    board.tune.pin()
    move(board.tune.recipe.form, part="even")
    shown = traces(board)
    np.testing.assert_allclose(shown["Pin A"]["y"], before.transform(shown["Input"]["y"]))
    assert not np.allclose(shown["Pin A"]["y"], shown[MATRIX]["y"])


def test_only_the_latest_of_quick_requests_is_carried_out(board, monkeypatch):
    seen = []
    monkeypatch.setattr(board, "update", lambda: seen.append(board.tune.axis.form["n"]))

    async def drag():
        for n in (100, 110, 120):
            move(board.tune.axis.form, n=n)
        assert "ledht-busy" in board._dom_classes
        while "ledht-busy" in board._dom_classes:
            await asyncio.sleep(0.01)

    asyncio.run(drag())
    assert seen == [120]


def test_a_link_restores_the_exact_state(board):
    move(
        board.tune.recipe.form, voigt=True, noise=3.3e-4, baseline=0.0, explicit=True, lowest=-20.5
    )
    move(board.tune.trial.form, lineshape="sinc", seed=9)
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
        "axis=[5,5]",
        "axis=[-1,5]&unit=nm",
        "axis=[1,500]&unit=[]",
        "axis=[1,null]",
        "axis=7",
        "unit=nm",
        "test_spread=wide",
        "loss=typical&solver=ridge",
        "format_version=99",
        "x" * 5000,
    ],
    ids=lambda link: link[:20],
)
def test_a_bad_link_gets_a_message_and_the_default(link):
    board = Dashboard(link=link)
    assert "This link cannot be used" in board.status.value
    assert "<b>" not in board.status.value
    assert (board.state().design.recipe, board.state().n) == (Recipe(), 401)


def test_pages_are_built_only_when_opened_and_a_recipe_in_a_link_opens_tune():
    board = Dashboard()
    assert (board.tab, board.page.query, {"data", "tune"} & set(vars(board))) == (
        "Start",
        "",
        set(),
    )
    board.links.page = "Use my data"
    assert (board.page.query, "tune" in vars(board)) == ("tab=Use+my+data", False)
    assert Dashboard(link="noise=0.01").tab == "Spectrum"


def test_a_preset_brings_its_test_set_unless_the_user_has_one(board):
    fresh = Dashboard("Tune")
    for page in (board, fresh):
        move(page.tune.recipe.form, preset="absorption")
    assert (board.state().test.part, fresh.state().test.part) == ("odd", "even")


@pytest.mark.parametrize("name", CAUSAL)
def test_a_causal_lineshape_brings_its_test_set_and_every_view_draws(name):
    board = Dashboard(link="n=151")
    move(board.tune.recipe.form, **{name: True})
    assert (board.state().design.recipe.lineshape, board.state().test.lineshape) == (name, name)
    for tab in ("Errors", "Error map", "Matrix", "Tuning", "Spectrum"):
        board.show_tab(tab)
        assert board.status.value == ""
    assert Dashboard(link=board.page.query).state() == board.state()
    move(board.tune.recipe.form, gaussian=True)
    assert not board.state().causal


def test_the_spectrum_stays_while_the_recipe_changes(board):
    before = traces(board)["Input"]["y"]
    move(board.tune.recipe.form, margin=2.0, noise=0.1)
    np.testing.assert_array_equal(traces(board)["Input"]["y"], before)


def test_a_sweep_can_be_clicked_and_cancelled(board):
    board.show_tab("Tuning")
    view = board.tune.views["Tuning"]
    move(view.form, first_steps=3, second="margin", second_steps=2)
    view.run()
    assert len(view.trials) == 6
    view.plot.on_click({"index": 4})
    assert board.tune.headline.model.recipe_ == view.trials[4].recipe

    async def cancel_early():
        view.run()
        while not view.trials:
            await asyncio.sleep(0)
        view.progress.stop.click()
        await asyncio.sleep(0.1)

    asyncio.run(cancel_early())
    assert len(view.trials) == 1
