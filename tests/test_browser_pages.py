"""The dashboard's pages, driven in Chromium."""

import numpy as np
from playwright.sync_api import expect
from served import PLOTTED, changes, download

from ledht_core import load, read_spectra
from ledht_core.plots.report import html_report
from ledht_core.study.measured import material


def open_tab(page, name):
    changes(page, page.get_by_role("tab", name=name, exact=True).click)


def test_dragging_a_slider_retrains_and_no_other_student_sees_it(visit):
    page, other = visit(), visit()
    before = other.evaluate(PLOTTED, "LeDHT")
    box = page.get_by_role("slider", name="Noise", exact=True).bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"] - 50, box["y"] + 8, steps=4)
    changes(page, page.mouse.up)
    expect(page.get_by_text("too noisy for this matrix")).to_be_visible()
    assert other.evaluate(PLOTTED, "LeDHT") == before != page.evaluate(PLOTTED, "LeDHT")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280

    follower = visit(page.url)
    expect(follower.get_by_text("too noisy for this matrix")).to_be_visible()
    follower.wait_for_function(
        f"(y) => ({PLOTTED})('Input')[0] === y", arg=page.evaluate(PLOTTED, "Input")[0]
    )


def test_a_bad_link_gets_a_message(visit):
    expect(visit("?noise=lots").get_by_text("This link cannot be used")).to_be_visible()


def test_methanol_then_upload_download_and_reload(visit, tmp_path):
    page, (x, n, k) = visit(), material("methanol", 8).between(2400, 3450)
    open_tab(page, "Your spectrum")
    ours, padded, truth = (
        np.array(page.evaluate(PLOTTED, name)) for name in ("LeDHT", "DHT-Pad", "Measured n")
    )
    assert np.var(ours - truth) < np.var(padded - truth)

    # Above 20 MB, and so well past what the websocket takes in one message.
    header = "cm-1,<b>x</b>," + ",".join(["copy"] * 3200)
    np.savetxt(tmp_path / "k.csv", np.column_stack([x] + [k] * 3201), delimiter=",", header=header)
    assert (tmp_path / "k.csv").stat().st_size > 20 * 2**20
    changes(
        page, lambda: page.get_by_label("Upload or drop a file").set_input_files(tmp_path / "k.csv")
    )
    expect(page.locator(".legendtext", has_text="<b>x</b>")).to_be_visible()
    result = read_spectra(download(page, "Result", tmp_path)).values[0]
    np.testing.assert_allclose(result, page.evaluate(PLOTTED, "LeDHT"), atol=1e-10)
    np.testing.assert_allclose(
        result, load(download(page, "Model", tmp_path)).transform(k), atol=1e-10
    )
    assert np.corrcoef(-result, n)[0, 1] > 0.9

    (tmp_path / "letter.txt").write_text("Dear all")
    page.get_by_label("Upload or drop a file").set_input_files(tmp_path / "letter.txt")
    expect(page.get_by_text("no table of numbers")).to_be_visible()
    np.testing.assert_allclose(result, page.evaluate(PLOTTED, "LeDHT"), atol=1e-10)


def test_a_point_of_a_sweep_loads_with_a_click(visit):
    page = visit("voila/render/tuning.ipynb")
    for steps in page.get_by_label("steps").all():
        steps.fill("2")
        steps.press("Enter")
    page.get_by_role("button", name="Run sweep").click()
    expect(page.get_by_text("4 trials")).to_be_visible()
    box = page.locator(".scatterlayer .trace").nth(1).locator(".point").first.bounding_box()
    page.mouse.move(box["x"] + 4, box["y"] + 4)
    page.wait_for_selector(".hovertext")
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    page.wait_for_url("**/tuning.ipynb?width_share=0.05&noise=1e-05")


def test_tabs_work_from_the_keyboard(visit):
    page = visit()
    page.get_by_role("tab", name="Spectrum", exact=True).press("ArrowRight")
    changes(page, lambda: page.keyboard.press("Enter"))
    expect(page.get_by_role("tab", name="Errors")).to_have_attribute("aria-selected", "true")


def test_the_report_draws_with_no_server(visit, model, tmp_path):
    (tmp_path / "r.html").write_text(html_report(model), "utf-8")
    expect(visit((tmp_path / "r.html").as_uri()).locator(".js-plotly-plot")).to_have_count(3)
