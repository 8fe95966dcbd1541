"""The data page's setups, findings and files."""

import hashlib
import io
import json
import shlex
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from test_dashboard import move
from test_data_page import (
    answer,
    board,  # noqa: F401 (a fixture)
    check_code,
    csv,
    offered,
    options,
    pick,
    saved,
    traces,
    upload,
    warned,
)

from ledht_core.app.state import analysis
from ledht_core.app.state.setups import SETUPS
from ledht_core.app.widgets.frontend import static
from ledht_core.cli import main
from ledht_core.datasets.measured import material
from ledht_core.kinds import KINDS
from ledht_core.widgets import Dashboard

X = np.linspace(1000, 2000, 201)
INDEX = np.sqrt(2 + 4e4 / (1500**2 - X**2 - 60j * X))
ANCHOR = f"1000={INDEX[0].real:.6f}"


def atr(crystal=2.4):
    """Fresnel's reflectance at 45°, where that of p light is the square of that of s light."""
    inside = crystal / np.sqrt(2)
    outside = np.sqrt(INDEX**2 - inside**2)
    s = np.abs((inside - outside) / (inside + outside)) ** 2
    return (s + s**2) / 2


def pane(thickness):
    """The T and R of a plate whose reflections add without interference."""
    face = np.abs((INDEX - 1) / (INDEX + 1)) ** 2
    passed = np.exp(-4 * np.pi * X * INDEX.imag * thickness * 1e-4)
    transmitted = (1 - face) ** 2 * passed / (1 - (face * passed) ** 2)
    return transmitted, face * (1 + passed * transmitted)


def film(thickness):
    """Airy's transmittance of a film that stands free."""
    phase = np.exp(2j * np.pi * X * INDEX * thickness * 1e-4)
    r = (INDEX - 1) / (INDEX + 1)
    return np.abs((1 - r**2) * phase / (1 - (r * phase) ** 2)) ** 2


def jcamp(header, values):
    lines = ["##TITLE=sample", "##JCAMP-DX=4.24", "##DATA TYPE=INFRARED SPECTRUM", header]
    lines += ["##XUNITS=1/CM", "##YUNITS=ABSORBANCE", f"##NPOINTS={len(X)}", "##XYPOINTS=(XY..XY)"]
    lines += [f"{x}, {y}" for x, y in zip(X, values, strict=True)]
    return "\n".join([*lines, "##END="]).encode()


def image(values, name="k"):
    np.savez(file := io.BytesIO(), **{name: values, "Wavenumber (cm-1)": X})
    return file.getvalue()


def listed(findings):
    return [line.words.value for line in findings.lines]


@pytest.fixture
def page(board):  # noqa: F811
    return board.data


def test_every_setup_has_a_drawing_and_names_real_options():
    for name, setup in SETUPS.items():
        assert f"\n  {name}:" in static("setups.js")
        for kind in setup.kinds:
            assert set(setup.details) <= set(KINDS[kind].options())


def test_each_case_shows_only_its_own_options(page):
    upload(page.upload, "t.csv", csv("cm-1,Transmittance", X, pane(5)[0]))
    assert page.controls.question.words.value == "How was it measured?"
    assert page.controls.question.picker.offered == ["cell", "atr", "film", "plate"]
    answer(page, "cell")
    move(options(page).form, thickness="5")
    assert offered(page) == {"thickness", "anchors", "also", "keep_spikes"}
    pick(page.controls.picker, "film")
    answer(page, "CaF2")
    assert {"substrate", "background", "angle"} < offered(page)
    assert "reflectance" not in offered(page)
    assert options(page).widgets["angle_std"] in page.controls.groups["more"].children
    pick(page.controls.picker, "plate")  # The substrate, now out of sight, is out of the request.
    assert "substrate" not in offered(page)
    assert page.result().request.options == {"sample": "plate", "thickness": 5}


def test_an_atr_header_fills_in_what_it_states(page):
    header = "##SAMPLING PROCEDURE=ATR, ZnSe crystal, 45 degrees"
    upload(page.upload, "a.jdx", jcamp(header, -np.log10(atr())))
    form = options(page).form
    assert (page.answer.asks, page.controls.picker.chosen) == ("", "atr")
    assert (form["crystal"], form["angle"]) == ("ZnSe", "45")
    assert "As the file says" in form.fields["crystal"].help
    assert "measured by ATR" in page.controls.understood.value
    move(form, crystal="2.4", anchors=ANCHOR)
    assert "As the file says" not in form.fields["crystal"].help
    np.testing.assert_allclose(check_code(page)[0], INDEX.real, atol=0.003)
    np.testing.assert_allclose(traces(page)["Predicted"]["y"], -np.log10(atr()), atol=1e-3)


def test_bare_atr_values_are_asked_about(page):
    upload(page.upload, "a.csv", csv("cm-1,y", X, 1 - atr()))
    answer(page, "atr", "diamond", "1 − R")
    np.testing.assert_allclose(traces(page)["Predicted"]["y"], 1 - atr(), atol=1e-3)
    check_code(page)


def test_a_plate_takes_its_reflectance_from_an_upload(page):
    transmitted, reflected = pane(5)
    upload(page.upload, "t.csv", csv("cm-1,y", X, transmitted))
    answer(page, "plate", "Transmittance")
    move(options(page).form, thickness="5")
    upload(page.controls.uploads["reflectance"], "r.csv", csv("cm-1,R", X, reflected))
    move(page.controls.form, low="1100")
    np.testing.assert_allclose(check_code(page)[0], INDEX.real[X >= 1100], atol=0.01)
    move(page.form, view="windows")  # No transform is used, so no window changes a value.
    assert not page.messages.value
    assert max(np.ptp(np.diff([v["y"] for v in page.plot.figure["data"]], axis=0), axis=1)) < 1e-6


def test_a_glazing_file_opens_as_its_plate(page):
    pane = Path(__file__).parents[2] / "shared/labs/CLEAR_3.DAT"
    if not pane.exists():
        pytest.skip("The shared files are absent")
    upload(page.upload, pane.name, pane.read_bytes())
    assert (page.controls.picker.chosen, options(page).form["thickness"]) == ("plate", "3048")
    move(page.controls.form, low="0.59")
    assert check_code(page)[0, 0] == pytest.approx(1.52, abs=0.01)


def test_a_plates_reflectance_alone_is_told_what_it_lacks(page):
    upload(page.upload, "r.csv", csv("cm-1,Reflectance", X, pane(5)[1]))
    assert "Measured as: One surface" in page.title.value
    pick(page.controls.picker, "plate")
    assert page.answer.result is None
    assert "open its transmittance" in page.controls.question.widget.children[1].value
    pick(page.controls.picker, "surface")
    assert page.result().plan.kind.name == "reflectance"


def test_a_films_fitted_thickness_is_stated(page):
    upload(page.upload, "t.csv", csv("cm-1,Transmittance", X, film(12)))
    answer(page, "film", "No substrate")
    move(options(page).form, anchors=ANCHOR)
    stated = page.caption.value.split("The fitted thickness is ")[1].split()[0]
    assert float(stated) == pytest.approx(12, rel=0.01)
    np.testing.assert_allclose(traces(page)["Predicted"]["y"], film(12), atol=0.005)
    check_code(page)


@pytest.mark.parametrize("heading", ["k", "eps2"])
def test_further_quantities_are_written_on_request(page, heading):
    given = INDEX.imag if heading == "k" else (INDEX**2).imag
    known = INDEX[0].real if heading == "k" else (INDEX[0] ** 2).real
    upload(page.upload, "in.csv", csv(f"cm-1,{heading}", X, given))
    move(options(page).form, anchors=f"1000={known}")
    move(options(page).names["also"].form, k=True, eps1=True, eps2=True, conductivity=True)
    check_code(page)
    table = saved(page.exports.result)[1].decode("utf-8-sig").splitlines()
    columns = dict(zip(table[0].split(","), np.loadtxt(table[1:], delimiter=",").T, strict=True))
    np.testing.assert_allclose(columns["ε′"] + 1j * columns["ε″"], INDEX**2, atol=0.01)
    np.testing.assert_allclose(columns["conductivity (S/cm)"], X * columns["ε″"] / 59.96, rtol=1e-3)


def test_an_atr_image_offers_k_beside_n(page):
    upload(page.upload, "a.npz", image(np.tile(-np.log10(atr()), (2, 3, 1)), "absorbance"))
    answer(page, "atr", "diamond")
    assert [button.label for button in page.exports.further.widget.children] == ["k"]
    check_code(page)


def test_the_cars_background_is_drawn_over_the_counts(page):
    background = 5e4 * np.exp(-(((X - 1400) / 700) ** 2))
    counts = background * np.abs(1 + 6 / (1500 - X - 15j)) ** 2
    upload(page.upload, "c.csv", csv("Raman shift,cell,glass", X, counts + 90, background + 90))
    answer(page, "cars")
    move(options(page).form, reference="glass")
    upload(page.controls.uploads["dark"], "d.csv", csv("Raman shift,dark", X, np.full(201, 90)))
    np.testing.assert_allclose(traces(page)["Background"]["y"], background, rtol=0.02)
    np.testing.assert_allclose(traces(page)["cell"]["y"], counts)
    assert "--nrb :glass" in page.exports.command
    check_code(page)


def test_a_background_that_falls_steeply_gets_a_logarithmic_axis(page):
    page.open_example("Glycerol, CARS")
    assert page.plot.figure["layout"]["yaxis"]["type"] == "log"
    assert not warned(page)


def test_the_python_takes_a_reference_region(page):
    page.open_example("Glycerol, CARS image")
    move(options(page).form, reference="")
    move(options(page).form, region=f"{page.answer.spectra.shape[0] - 2}:,01:")
    check_code(page)


def spoilt_stack():
    k = np.tile(INDEX.imag, (6, 1))
    k[[2, 4], 40] = -9999
    k[3] = np.minimum(k[3], 0.1)
    return k


def test_findings_are_listed_by_level_and_lead_to_their_marks(page):
    names = ",".join(f"k {name}" for name in ["a", "b", "<i>", "d", "e", "f"])
    upload(page.upload, "k.csv", csv(f"cm-1,{names}", X, *spoilt_stack()))
    warning, repair = page.alerts.lines
    assert "Warning." in warning.words.value
    assert "Repaired." in repair.words.value
    assert "&lt;i&gt;" in repair.words.value
    assert "Give an anchor" in "".join(listed(page.notes))
    assert not page.plot.figure["layout"]["shapes"]

    repair.button.click()
    assert page.look.number == 3
    drawn = traces(page)
    assert (drawn["As read"]["x"].tolist(), drawn["As read"]["text"]) == ([1200], ["-9999"])
    assert -0.2 < drawn["As read"]["y"][0] < 0
    assert drawn["Repaired"]["y"] == pytest.approx([INDEX.imag[40]], rel=0.01)
    repair.button.click()
    assert page.look.number == 5

    warning.button.click()
    flat = X[INDEX.imag >= 0.1]
    [shape] = page.plot.figure["layout"]["shapes"]
    assert shape["path"].startswith(f"M{flat[0]},0L{flat[0]},1L{flat[-1]},1")
    move(page.form, marks=False)
    assert not page.plot.figure["layout"].get("shapes")


def test_findings_are_masks_on_an_image(page):
    upload(page.upload, "k.npz", image(spoilt_stack().reshape(2, 3, -1)))
    masks = {name: np.argwhere(traces(page)[name]["z"] == 1) for name in ("Warning", "Repaired")}
    assert masks["Warning"].tolist() == [[1, 0]]
    assert masks["Repaired"].tolist() == [[0, 2], [1, 1]]
    page.alerts.lines[1].button.click()
    assert (page.look.view, page.look.number) == ("result", 3)


def test_the_readers_findings_are_shown_once_and_before_any_result(page):
    upload(page.upload, "a.csv", csv("cm-1,Absorbance (mAU)", X, 1000 * INDEX.imag))
    [finding] = page.answer.spectra.findings
    opening = finding.message.split("'")[0]
    assert opening in page.controls.understood.value
    answer(page, "cell")
    move(options(page).form, thickness="2")
    assert not any(opening in words for words in listed(page.notes))
    upload(page.upload, "a.jdx", jcamp("##DATA PROCESSING=ATR correction", INDEX.imag))
    assert page.answer.result is None
    assert "corrected for ATR" in warned(page)[0]


def test_the_provenance_names_the_file_and_its_command_makes_the_download(page):
    content = csv("cm-1,k a,k b,k c", X, *spoilt_stack()[:3])
    upload(page.upload, "k.csv", content)
    name, record = saved(page.exports.provenance)
    record = json.loads(record)
    assert (name, record["input"]["sha256"]) == ("k-n.json", hashlib.sha256(content).hexdigest())
    assert record["method"] == {"name": "causal fit", "in_place_of": "LeDHT network"}
    assert "missing-value" in [finding["code"] for finding in record["findings"]]
    Path("k.csv").write_bytes(content)
    assert not main(shlex.split(record["command"])[1:])
    assert Path("k-n.csv").read_bytes() == saved(page.exports.result)[1]


@pytest.mark.parametrize(
    ("method", "name"),
    [("", "LeDHT network"), ("absorption", "LeDHT matrix"), ("causal", "Causal fit")],
)
def test_the_method_that_ran_is_named(page, method, name):
    x, _, k = material("toluene", 8).between(1000, 2000)
    upload(page.upload, "k.csv", csv("cm-1,k", x, k))
    move(page.controls.form, method=method)
    assert name in traces(page)
    assert "LeDHT" not in traces(page)
    assert f"Method: {name}" in page.title.value


def test_a_formula_is_said_to_get_the_causal_fit(page):
    upload(page.upload, "k.csv", csv("cm-1,k", X, INDEX.imag))
    assert "Method: Causal fit" in page.title.value
    assert "LeDHT network" not in traces(page)


def test_columns_headed_as_a_reference_and_a_dark_are_used_until_they_are_declined(page):
    background = 5e4 * np.exp(-(((X - 1400) / 700) ** 2))
    counts = background * np.abs(1 + 6 / (1500 - X - 15j)) ** 2
    columns = counts + 90, background + 90, np.full(201, 90)
    upload(page.upload, "c.csv", csv("Raman shift,cell,NRB,Dark", X, *columns))
    answer(page, "cars")
    np.testing.assert_allclose(traces(page)["Background"]["y"], background, rtol=1e-3)
    assert "--nrb :NRB --dark :Dark" in page.exports.command
    move(options(page).form, reference="")
    [unused] = [f for f in page.result().findings if f.code == "unused-column"]
    assert "'NRB'" in unused.message


def test_a_new_kernel_restores_the_setup(board):  # noqa: F811
    content = csv("cm-1,y", X, 1 - atr())
    upload(board.data.upload, "a.csv", content)
    answer(board.data, "atr", "germanium", "1 − R")
    move(options(board.data).names["also"].form, eps2=True)
    other = Dashboard()
    upload(other.data.upload, "a.csv", content)
    other.restore(json.loads(json.dumps(board.remember())))
    assert saved(other.data.exports.result) == saved(board.data.exports.result)


def test_a_download_is_never_whole_in_memory(page):
    upload(page.upload, "k.csv", csv("cm-1," + ",".join(["k"] * 100), X, *[INDEX.imag] * 100))
    tracemalloc.start()
    size = sum(map(len, page.exports.result.make()[1]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 3


def test_a_table_too_large_for_deviations_says_so(page, monkeypatch):
    monkeypatch.setattr(analysis, "MOST_VALUES", 3 * len(X))
    upload(page.upload, "k.csv", csv("cm-1,k a,k b", X, INDEX.imag, INDEX.imag))
    assert b"std" not in saved(page.exports.result)[1]
    assert "leaves out the standard deviations" in page.caption.value
    assert "± 2σ" in traces(page)
    check_code(page)
