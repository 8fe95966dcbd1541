"""Every number and claim in the lessons' prose, checked through the lessons' own controls."""

import asyncio
import json
import re
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import plotly.graph_objects as go
import pytest

from ledht_core.app.course import learning, optics, transform
from ledht_core.app.plots.base import MATRIX, NETWORK, axis, figure, line
from ledht_core.app.widgets.controls import slider
from ledht_core.app.widgets.explorer import Explorer
from ledht_core.base.axis import Axis
from ledht_core.base.lineshapes import fwhm, peak
from ledht_core.datasets.families import is_unseen
from ledht_core.datasets.measured import material
from ledht_core.widgets import lessons

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("[0-9]*.ipynb"))
panel = cache(lambda name: getattr(lessons, name)())


def move(form, **values):
    """Change controls as a user does."""
    for name, value in values.items():
        form.fields[name].control.value = value


def other_values(control):
    """Return values to try: both ends of a slider, or each other choice."""
    if hasattr(control, "options"):
        return [value for _, value in control.options if value != control.value]
    if hasattr(control, "base"):
        return [control.base**control.min, control.base**control.max]
    return [control.min, control.max] if hasattr(control, "max") else [not control.value]


def cells(path, kind):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == kind)


def shown(name, label, **values):
    """Return a panel's number, after checking that its controls can take these values."""
    panel(name).reset()
    move(panel(name).form, **values)
    for key, value in values.items():
        assert panel(name).form[key] == pytest.approx(value)
    return panel(name).outcome.numbers[label]


#: Lesson, the figure as the answer quotes it, and where the student reads it.
QUOTED = [
    (1, "0.61", "pairs", "Largest ℋ{f}", {}),
    (1, "0.61", "pairs", "Largest ℋ{f}", {"width": 40}),
    (1, "1", "pairs", "ℋ{f} at the probe", {"part": "odd"}),
    (1, "0.081", "pairs", "ℋ{f} at the probe", {"distance": 10}),
    (1, "0.099", "pairs", "ℋ{f} at the probe", {"distance": 10, "lineshape": "lorentzian"}),
    (1, "0.25", "waves", "Delay, in cycles", {}),
    (1, "0.5", "waves", "Delay, in cycles", {"times": 2}),
    (1, "0", "waves", "Mean", {"times": 4, "constant": 1}),
    (2, "0.0018", "extensions", "DHT error", {}),
    (2, "0", "extensions", "Mean of the DHT", {"centre": 160}),
    (2, "-0.094", "extensions", "Mean of the truth", {"centre": 160}),
    (2, "0.53", "extensions", "Variance, truth ÷ input", {"centre": 200}),
    (2, "0.097", "extensions", "DHT-Pad error", {"centre": 200}),
    (2, "0.042", "extensions", "DHT error", {"centre": 200}),
    (2, "0.017", "extensions", "DHT error", {"part": "odd"}),
    (2, "0.00032", "extensions", "DHT-Pad error", {"part": "odd"}),
    (2, "0.046", "padding", "Error at centre 180", {}),
    (2, "0.31", "padding", "Error at centre 180", {"pad": 10}),
    (3, "0.5", "training_set", "Highest input at an edge", {"margin": 0.5}),
    (3, "0.64", "matrix_row", "Weight 1 point inwards", {}),
    (3, "0", "matrix_row", "Weight 2 points inwards", {}),
    (3, "2.2", "matrix_row", "Largest weight", {"position": 50}),
    (3, "0.67", "matrix_row", "Largest weight", {"position": 50, "noise": 0.1}),
    (4, "1", "failure", "Noise gain", {"trained_noise": 0.01}),
    (6, "0.014", "index", "DHT-Pad error", {"edge": 3400}),
    (6, "0.0033", "index", "DHT-Pad error", {"edge": 3160}),
]


@pytest.mark.parametrize(("lesson", "text", "name", "label", "values"), QUOTED)
def test_a_quoted_figure_is_what_the_student_sees(lesson, text, name, label, values):
    shown(name, label, **values)
    assert panel(name).outcome.written()[label] == text
    prose = cells(NOTEBOOKS[lesson - 1], "markdown").replace("−", "-")
    assert re.search(rf"(?<![\d.]){re.escape(text)}(?!\.?\d)", prose)


def lead(name, **values):
    ours = NETWORK if name == "index" else MATRIX
    return shown(name, "DHT-Pad error", **values) / shown(name, f"{ours} error", **values)


def test_claims_of_lessons_1_and_2():
    assert shown("pairs", "ℋ{f} at the probe") == 0
    assert shown("pairs", "f at the probe", distance=10) < 1e-20
    assert shown("pairs", "ℋ{f} at the probe", distance=10) == pytest.approx(
        np.sqrt(2 * np.pi) / (10 * np.pi), rel=0.02
    )
    assert shown("waves", "Amplitude", times=4, constant=1) == pytest.approx(1)
    assert shown("waves", "Delay, in cycles", times=4) == 0
    assert shown("extensions", "DHT error") / shown("extensions", "DHT-Pad error") == pytest.approx(
        100, rel=0.1
    )
    assert shown("extensions", "Variance, DHT ÷ input", centre=200) == pytest.approx(1)
    assert shown("padding", "Error at centre 0") > 1000 * shown(
        "padding", "Error at centre 0", pad=10
    )


def test_claims_of_lesson_3():
    def error(**values):
        return shown("sampling", "Error ÷ exact", **values)

    assert Axis(learning.SHORT).n == 101
    assert shown("training_set", "Highest input at an edge", margin=2) < 1e-4
    assert error(samples=100) > 100
    assert error(samples=300) < 2
    assert error(samples=10_000) < 1.05
    assert error(samples=100) > 10 * error(samples=100, solver="ridge")
    heavy = {"samples": 10_000, "alpha": 1e-3}
    assert 10 < error(solver="ridge", **heavy) < error(solver="lasso", **heavy)
    assert shown("sampling", "Share of H that is zero", solver="lasso", **heavy) > 0.25


def test_claims_of_lesson_4():
    def error(**values):
        return shown("failure", f"{MATRIX} error", **values)

    assert int(200 - 20 * fwhm("gaussian") / 2) == 176
    assert lead("failure") > 1000
    assert lead("failure", centre=200) > 100
    assert lead("failure", centre=230) < 0.1
    assert lead("failure", lineshape="lorentzian") > 10
    assert error(lineshape="lorentzian") > 100 * error()
    assert 1000 < shown("failure", "Noise gain", trained_noise=1e-8) < 10_000
    assert error(noise=0.01, trained_noise=1e-8) > 100
    assert lead("failure", noise=0.01, trained_noise=0.01) > 10
    assert lead("failure", offset=0.2) < 1 < lead("failure", offset=0.2, known=False)
    assert error(offset=0.2, known=False) == pytest.approx(error(known=False))
    assert error(known=False) > 10 * error()
    assert 2 * peak("gaussian", "even", learning.X, 330, 20)[0].max() < 1e-8
    assert min(error(band=2), shown("failure", "DHT-Pad error", band=2)) > 0.005


def test_claims_of_lesson_6():
    def miss(name, method, **values):
        """Return a result less the measured n."""
        panel(name).reset(**values)
        [curve] = [t for t in panel(name).outcome.figure["data"] if t["name"] == method]
        return curve["y"] - np.interp(curve["x"], whole.x, whole.n)

    whole = material(optics.MATERIAL, 8)
    assert is_unseen(optics.MATERIAL)
    x, n, k = whole.between(3050, 3900)
    assert x[[k.argmax(), n.argmax(), n.argmin()]] == pytest.approx([3340, 3200, 3460], abs=10)
    assert max(shown("index", f"{NETWORK} error"), shown("index", "DHT-Pad error")) < 0.002
    assert miss("index", "DHT-Pad", edge=3400)[-1] > 0.014
    assert lead("index", edge=3400) == pytest.approx(8, rel=0.1)
    assert lead("index", edge=3160) < 2
    assert shown("index", f"{NETWORK} error", edge=3160) > 1.2 * shown(
        "index", f"{NETWORK} error", edge=3400
    )

    x, _, k = whole.between(950, 1650)
    assert x[k.argmax()] == pytest.approx(1050, abs=5)
    assert k.max() > 6 * whole.between(*optics.WEAK).k.max()
    one = miss("anchors", NETWORK)
    assert one[0] > 10 * abs(one[-11])
    near, far = (shown("anchors", "Error", count=2, second=at) for at in (1500, 1200))
    assert far < 2 / 3 * near


@pytest.mark.parametrize("name", lessons.__all__)
def test_every_control_changes_a_valid_figure(name):
    explorer = panel(name)
    for key, field in explorer.form.fields.items():
        explorer.reset(**({"alpha": {"solver": "ridge"}, "second": {"count": 2}}.get(key, {})))
        figures = {explorer.plot.json}
        for value in other_values(field.control):
            move(explorer.form, **{key: value})
            assert explorer.status.value == ""
            figures.add(explorer.plot.json)
        assert len(figures) > 1, key
    assert go.Figure(explorer.plot.figure).data


@pytest.mark.parametrize(
    "name", ["pairs", "waves", "extensions", "matrix_row", "sampling", "index"]
)
def test_an_answer_waits_for_reveal_and_goes_with_reset(name):
    explorer = panel(name)
    explorer.reset()
    explorer.reveal()
    shown = explorer.plot.figure["data"]
    assert "?" not in explorer.summary
    assert all(trace.get("opacity") != 0 for trace in shown)
    explorer.reset()
    assert {item.split(": ")[-1] for item in explorer.summary.split("; ")} == {"?"}
    assert any(trace.get("opacity") == 0 for trace in explorer.plot.figure["data"])


def test_a_drag_redraws_within_its_own_message():
    """Only then does the browser hold back the next value, so that no backlog builds."""

    async def drag():
        before = explorer.plot.json
        move(explorer.form, centre=100)
        return explorer.plot.json != before

    explorer = lessons.pairs()
    assert explorer.form.fields["centre"].control.continuous_update
    assert asyncio.run(drag())


def test_a_new_panel_takes_up_the_state_that_the_browser_kept():
    lost, new = lessons.failure(), lessons.failure()
    move(lost.form, lineshape="lorentzian", centre=200, noise=0.01, known=False)
    assert new.summary != lost.summary
    new.page._handle_custom_msg({"kept": json.loads(json.dumps(lost.page.kept))}, [])
    assert (new.form.values(), new.plot.json) == (lost.form.values(), lost.plot.json)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_tasks_name_controls_that_exist(path):
    prose, panels = cells(path, "markdown"), re.findall(r"lessons\.(\w+)\(", cells(path, "code"))
    labels = {f.control.description for name in panels for f in panel(name).form.fields.values()}
    assert set(re.findall(r"\*\*([A-Z][\w ]+)\*\*", prose)) - {"Reset", "Reveal"} <= labels
    assert 3 <= prose.count("<summary>Answer</summary>") <= 5


def test_log_axes_name_their_ticks_in_full():
    x = np.array([10.0, 100])
    layout = figure([line(MATRIX, x, x**-5)], axis("x", log=True), axis("y", log=True))["layout"]
    assert layout["xaxis"]["tickformat"] == ",~g"
    assert "tickformat" not in layout["yaxis"]
    assert go.Layout(layout).yaxis.minorloglabels == "complete"


def test_a_slider_goes_back_over_its_steps_without_computing():
    explorer = lessons.pairs()
    first = explorer.outcome
    move(explorer.form, centre=10)
    assert explorer.outcome is not first
    move(explorer.form, centre=0)
    assert explorer.outcome is first


def test_a_slow_sliders_steps_are_computed_ahead_once_revealed():
    computed = []

    def compute(centre):
        computed.append(centre)
        return transform.pairs("gaussian", "even", centre, 20, 0)

    async def use():
        explorer = Explorer(compute, centre=slider("Centre", "", 10, 0, 30, 10))
        explorer.computing_ahead("centre").reveal()
        while len(computed) < 4:
            await asyncio.sleep(0.01)
        move(explorer.form, centre=30)
        return explorer.outcome.figure["data"][0]

    curve = asyncio.run(asyncio.wait_for(use(), 60))
    assert computed == [10, 0, 20, 30]
    assert curve["x"][curve["y"].argmax()] == 30


def test_a_live_sliders_echo_changes_nothing():
    explorer = lessons.matrix_row()
    explorer.reset(noise=0.003)
    before = explorer.plot.json
    move(explorer.form, noise=10**-2.5)
    assert (explorer.form["noise"], explorer.plot.json) == (0.003, before)
    move(explorer.form, noise=0.01)
    assert explorer.plot.json != before
