"""The dashboard's pages, driven in Chromium."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from served import PLOTTED, changes, download, inaccessible, lose_and_restore, plotted, settled

from ledht_core import read_spectra
from ledht_core.app.plots.report import html_report
from ledht_core.datasets.measured import material

CURVE = ".ledht-dashboard path.ledht-ours"


def test_dragging_a_slider_retrains_and_no_other_student_sees_it(visit):
    page, other = visit("?tab=Tune"), visit("?tab=Tune")
    before = plotted(other, "LeDHT")
    expect(other.get_by_label("Preset")).to_have_value("Default")
    box = page.get_by_role("slider", name="Noise", exact=True).bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] - 50, box["y"] + 8, steps=4)
    expect(page.get_by_text("too noisy for this matrix")).to_be_visible()  # Before the release.
    page.mouse.up()
    page.wait_for_function(f"(y) => (({PLOTTED})('LeDHT')[0] ?? y) !== y", arg=before[0])
    assert plotted(other, "LeDHT") == before != plotted(page, "LeDHT")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280

    link = """(shown) => Number(new URL(location).searchParams.get("noise"))
        === Number(shown) && location.href"""
    shown = page.get_by_role("textbox", name="Noise, typed", exact=True).input_value()
    follower = visit(page.wait_for_function(link, arg=shown).json_value())
    expect(follower.get_by_text("too noisy for this matrix")).to_be_visible()


@pytest.mark.parametrize("tab", ["Tune", "Your+spectrum"])
def test_a_link_opens_its_page_without_drawing_start_first(visit, tab):
    watch = f"""window.sawStart = false;
        new MutationObserver(() => (sawStart ||= !!document.querySelector("{CURVE}")))
            .observe(document, {{ childList: true, subtree: true }})"""
    page = visit(f"?tab={tab}", wait_for=".js-plotly-plot .main-svg", script=watch)
    assert page.evaluate("sawStart") is False


def test_a_bad_link_gets_a_message(visit):
    expect(visit("?noise=lots").get_by_text("This link cannot be used")).to_be_visible()


def test_starts_edge_follows_the_hand_and_the_keys(visit):
    page = visit(wait_for=CURVE)
    edge, box = page.get_by_label("Window edge"), page.locator(".ledht-stage").bounding_box()
    before = page.locator(CURVE).get_attribute("d")
    page.mouse.move(box["x"] + box["width"] * 0.7, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 100, steps=5)
    middle = (int(edge.get_attribute("min")) + int(edge.get_attribute("max"))) // 2
    expect(edge).to_have_attribute("aria-valuetext", re.compile(f"^{middle} "))
    assert page.locator(CURVE).get_attribute("d") != before
    page.mouse.up()
    edge.press("ArrowRight")
    expect(edge).to_have_attribute("aria-valuetext", re.compile(f"^{middle + 5} "))
    page.get_by_label("Where they lose").check()
    expect(page.get_by_text("Here the padded FFT is")).to_be_visible()


def test_from_a_file_to_its_result_in_three_clicks(visit, tmp_path):
    page, (x, n, k) = visit(wait_for=CURVE), material("methanol", 8).between(2400, 3450)
    page.locator(".ledht-doors").get_by_role("link", name="Use my data").click()
    # Above 10 MB, and so past what the websocket takes in one message.
    header = "x,<b>x</b>," + ",".join(["copy"] * 200)
    table = np.column_stack([x] + [k] * 201)
    np.savetxt(tmp_path / "k.csv", table, "%220.12e", ",", header=header, comments="")
    assert (tmp_path / "k.csv").stat().st_size > 10 * 2**20
    page.get_by_label("Upload or drop a file").set_input_files(tmp_path / "k.csv")
    expect(page.locator(".legendtext", has_text="<b>x</b>")).to_be_visible()
    page.get_by_role("button", name="n from k", exact=True).click()
    page.get_by_role("button", name="cm⁻¹", exact=True).click()
    result = read_spectra(download(page, "Result", tmp_path)).values[0]
    np.testing.assert_allclose(result, plotted(page, "LeDHT"), atol=1e-10)
    assert np.corrcoef(result, n)[0, 1] > 0.8

    (tmp_path / "letter.txt").write_text("Dear all")
    page.get_by_label("Upload or drop a file").set_input_files(tmp_path / "letter.txt")
    expect(page.get_by_text("no table of numbers")).to_be_visible()
    expect(page.get_by_role("button", name="Download Result")).to_be_hidden()
    expect(page.locator(".js-plotly-plot")).to_be_hidden()


def test_each_page_on_a_dark_phone_and_after_a_lost_kernel(visit, server, tmp_path):
    page = visit(width=390, color_scheme="dark", has_touch=True, wait_for=CURVE)

    def check(plot):
        page.wait_for_selector(plot)
        assert settled(page).locator(plot).first.bounding_box()["y"] < 300
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert inaccessible(page) == []

    check(".ledht-dashboard .ledht-stage")
    page.locator('nav a[data-page="Tune"]').click()
    check(".ledht-tune .main-svg")
    page.locator('nav a[data-page="Use my data"]').click()
    x, _, k = material("methanol", 8).between(2400, 3700)
    np.savetxt(tmp_path / "k.csv", np.c_[x, k], delimiter=",", header="cm-1,k", comments="")
    page.get_by_label("Upload or drop a file").set_input_files(tmp_path / "k.csv")
    check(".ledht-data .main-svg")
    end = page.locator(".ledht-data").get_by_label("Window to")
    changes(page, lambda: (end.fill("3650"), end.press("Enter")))
    before = plotted(page, "LeDHT")
    lose_and_restore(page, server)
    expect(end).to_have_value("3650")
    page.wait_for_function(f"(n) => ({PLOTTED})('LeDHT').length === n", arg=len(before))


def test_own_materials_outlive_a_lost_kernel(visit, server, tmp_path):
    page = visit("?tab=Own+materials")
    for count, name in enumerate(("methanol", "ethanol", "propanol"), 1):
        x, _, k = material(name, 32).between(2000, 4000)
        np.savetxt(tmp_path / f"{count}.csv", np.c_[x, k], delimiter=",", header="cm-1,k")
        page.get_by_label("Add wide spectra").set_input_files(tmp_path / f"{count}.csv")
        expect(page.get_by_text(f"{count}.csv.")).to_be_visible()
        expect(page.get_by_role("button", name="Add wide spectra")).to_be_visible()
    end = page.get_by_label("Window to")
    changes(page, lambda: (end.fill("3250"), end.press("Enter")))
    before = plotted(page, "LeDHT")
    lose_and_restore(page, server)
    expect(page.get_by_text("Your files: 1.csv, 2.csv, 3.csv.")).to_be_visible()
    page.wait_for_function(f"(y) => ({PLOTTED})('LeDHT').join() === y.join()", arg=before)


def test_a_point_of_a_sweep_loads_with_a_click(visit):
    page = visit("?tab=Tuning")
    for k in range(2):
        page.get_by_label("steps").nth(k).fill("2")
        page.keyboard.press("Enter")
    page.get_by_role("button", name="Run sweep").click()
    expect(page.get_by_text(re.compile("^4 trials"))).to_be_visible()
    points = page.locator(".scatterlayer .point")
    expect(points).to_have_count(5)  # The trials, and the ring of the present recipe.
    settled(page)
    points.first.hover(force=True)  # The plot's own drag layer lies over its points.
    expect(page.locator(".hovertext")).to_contain_text("Noise 1e-05")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_url("**/dashboard.ipynb?width_share=0.05&noise=1e-05&tab=Tuning")


def test_tabs_work_from_the_keyboard(visit):
    page = visit("?tab=Tune")
    page.get_by_role("tab", name="Spectrum", exact=True).press("ArrowRight")
    changes(page, lambda: page.keyboard.press("Enter"))
    expect(page.get_by_role("tab", name="Errors")).to_have_attribute("aria-selected", "true")


def test_the_report_draws_with_no_server(visit, model, tmp_path):
    (tmp_path / "r.html").write_text(html_report(model), "utf-8")
    expect(visit((tmp_path / "r.html").as_uri()).locator(".js-plotly-plot")).to_have_count(3)
