"""The served pages, driven in Chromium."""

import http.client
import os
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright
from served import PLOTTED, find_chromium, launch, serve

from ledht_core import load, read_spectra
from ledht_core.plots.report import html_report
from ledht_core.study.measured import material

PAGES = sorted(path.name for path in (Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
DRAWN = ".js-plotly-plot .main-svg"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not find_chromium(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        yield launch(playwright)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("elsewhere")) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Open pages, each as a new user. None may log an error, hit a bug or leave localhost."""
    problems, pages = [], []

    def route(request):
        if urlsplit(request.request.url).hostname in ("127.0.0.1", None):
            request.continue_()
        else:
            problems.append(request.request.url)
            request.abort()

    def visit(path=""):
        pages.append(page := browser.new_page(viewport={"width": 1280, "height": 720}))
        page.set_default_timeout(60_000)
        page.route("**/*", route)
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path if "://" in path else server[0] + path)
        page.wait_for_selector(DRAWN)
        return page

    yield visit
    for page in pages:
        problems += page.locator(".ledht-bug, .jp-RenderedText pre").all_inner_texts()
        page.unroute_all(behavior="ignoreErrors")
        page.goto("about:blank")  # As a user's leaving does, this stops the kernel.
        page.close()
    assert problems == []


def changes(page, action):
    """Do something, and wait until the plotted numbers differ."""
    numbers = """() => JSON.stringify([...document.querySelectorAll(".js-plotly-plot")]
        .find((p) => p.offsetParent)?.data ?? null)"""
    before = page.evaluate(numbers)
    action()
    page.wait_for_function(f"(before) => ![before, 'null'].includes(({numbers})())", arg=before)


def open_tab(page, name):
    changes(page, page.get_by_role("tab", name=name, exact=True).click)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download {label}").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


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


@pytest.mark.parametrize("name", PAGES)
def test_every_page_works_from_the_keyboard_and_is_labelled(visit, name):
    page = visit(f"voila/render/{name}")
    links = page.get_by_role("navigation").get_by_role("link")
    assert sorted(link.get_attribute("href") for link in links.all()) == PAGES
    slider = page.locator("[role=slider][aria-label]:visible").first
    changes(page, lambda: slider.press("ArrowRight"))
    nameless = [
        line
        for line in page.locator("#rendered_cells").aria_snapshot().splitlines()
        if line.strip(" -").split(" ")[0].rstrip(":")
        in ("slider", "combobox", "checkbox", "textbox", "spinbutton", "button")
        and '"' not in line.split(":")[0]
    ]
    assert nameless == []
    if name[0].isdigit():
        expect(page.locator("mjx-container").first).to_be_visible()
        page.get_by_text("Answer", exact=True).first.press("Enter")
        expect(page.locator("details[open] p")).to_be_visible()


def test_tabs_work_from_the_keyboard(visit):
    page = visit()
    page.get_by_role("tab", name="Spectrum", exact=True).press("ArrowRight")
    changes(page, lambda: page.keyboard.press("Enter"))
    expect(page.get_by_role("tab", name="Errors")).to_have_attribute("aria-selected", "true")


def test_the_report_draws_with_no_server(visit, model, tmp_path):
    (tmp_path / "r.html").write_text(html_report(model), "utf-8")
    expect(visit((tmp_path / "r.html").as_uri()).locator(".js-plotly-plot")).to_have_count(3)


def status(address, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", path, headers=headers)
    return connection.getresponse().status


def test_it_listens_on_localhost_only_and_checks_the_host(server):
    address, process = server
    listening = [c for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    assert status(address, "/voila/render/dashboard.ipynb", Host="rebound.invalid") == 403


def test_leaving_a_page_stops_its_kernel(visit, server):
    page = visit("voila/render/5-cars.ipynb")
    kernel = page.evaluate(
        "JSON.parse(document.getElementById('jupyter-config-data').text).kernelId"
    )
    [process] = [p for p in psutil.Process(server[1].pid).children() if kernel in str(p.cmdline())]
    page.get_by_role("link", name="Dashboard", exact=True).click()
    assert psutil.wait_procs([process], timeout=60)[1] == []


def test_a_token_keeps_others_out(visit, tmp_path):
    with serve(tmp_path, LEDHT_TOKEN="class") as (address, _):
        assert status(address, "/voila/render/dashboard.ipynb") == 302
        page = visit(f"{address}?token=class&preset=noisy")
        expect(page.get_by_label("Preset").locator("option:checked")).to_have_text("Noisy")
        assert "token" not in page.url
        page.goto("about:blank")
