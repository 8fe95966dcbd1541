"""The server, the template and the lessons, driven in Chromium."""

import http.client
import json
import re
import shutil
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest
from playwright.sync_api import expect
from served import (
    DRAWN,
    PATIENCE,
    PLOT,
    PLOTTED,
    changes,
    inaccessible,
    kernel_of,
    lose_and_restore,
    serve,
    settled,
)

from ledht_core.app.plots.base import DARK
from ledht_core.app.plots.plotly_js import plotly_js

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
PAGES = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))


@pytest.mark.parametrize("name", PAGES)
def test_every_page_is_accessible_on_a_dark_phone_and_works_from_the_keyboard(visit, name):
    page = visit(f"voila/render/{name}", width=390, color_scheme="dark")
    links = page.locator(".ledht-nav a").evaluate_all("(links) => links.map((a) => a.pathname)")
    assert {Path(link).name for link in links} == set(PAGES)
    if name[0].isdigit():
        expect(page.locator("mjx-container").first).to_be_visible()
        changes(page, lambda: page.get_by_role("slider").first.press("ArrowLeft"))
        page.get_by_text("Answer", exact=True).first.press("Enter")
        expect(page.locator("details[open] p")).to_be_visible()
        paper = page.evaluate(f"{PLOT}.layout.paper_bgcolor")
        assert paper == DARK["#fff"]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert inaccessible(page) == []


@pytest.mark.parametrize("name", PAGES)
def test_words_and_a_picture_are_sent_before_the_kernel_is_named(server, name):
    with urlopen(f"{server[0]}voila/render/{name}") as response:
        early = response.read().decode().split("jupyter-config-data")[0]
    assert "<h1" in early
    assert "<svg" in early


#: Notes where the curves and the probe are before and after each of plotly's own redraws.
SPY = """() => {
    const { react } = Plotly;
    const places = (plot) => [...plot.querySelectorAll(".js-line, .shapelayer path")]
        .map((path) => path.getBoundingClientRect()).flatMap((r) => [r.x, r.y, r.right, r.bottom]);
    Plotly.react = async (plot, ...rest) => {
        const before = places(plot);
        await react(plot, ...rest);
        window.redraw = [before, places(plot)];
    };
}"""


def test_a_drag_redraws_and_a_lost_kernel_is_restored(visit, server):
    page = visit("voila/render/1-hilbert-transform.ipynb")
    changes(page, page.get_by_role("button", name="Reveal").first.click)
    page.get_by_role("slider", name="Centre").hover()
    page.evaluate(SPY)
    page.mouse.down()
    box = page.get_by_role("slider", name="Centre").bounding_box()
    page.mouse.move(box["x"] + 400, box["y"], steps=8)
    at_the_end = f"() => ({PLOTTED})('Input f')[350] === 1"
    page.wait_for_function(at_the_end)
    # The curves had followed the hand, and were where plotly put them when it rested.
    followed, drawn = settled(page).evaluate("redraw")
    assert followed == pytest.approx(drawn, abs=1)
    page.mouse.up()

    lose_and_restore(page, server)
    page.wait_for_function(at_the_end)
    expect(page.get_by_role("button", name="Hide")).to_have_count(1)
    changes(page, lambda: page.get_by_role("slider", name="Centre").press("ArrowLeft"))


def test_a_lesson_works_without_the_private_parts_of_plotly_and_voila(browser, server):
    """The server rearranges no script, and plotly keeps a curve's data under another name."""
    page = browser.new_page()
    page.set_default_timeout(PATIENCE)
    problems = []
    page.on("pageerror", lambda error: problems.append(str(error)))
    # The server sends a file unchanged when it is asked for a range of it.
    unchanged = {"Range": "bytes=0-"}
    renamed = plotly_js().replace("__data__", "__datum__")
    page.route(
        re.compile(r"/(voila|remoteEntry\.\w+)\.js$"),
        lambda route: route.fulfill(
            body=route.fetch(headers=unchanged).body(), content_type="text/javascript"
        ),
    )
    page.route(
        "**/plotly.min.js",
        lambda route: route.fulfill(body=renamed, content_type="text/javascript"),
    )
    page.goto(f"{server[0]}voila/render/1-hilbert-transform.ipynb")
    page.wait_for_selector(DRAWN)
    fetched = "performance.getEntriesByType('resource').filter((e) => /\\d.voila.js/.test(e.name))"
    assert settled(page).evaluate(f"{fetched}.length") > 40
    assert page.evaluate("Plotly.ledhtWaiting") is None
    expect(page.locator("mjx-container").first).to_be_visible()

    changes(page, lambda: page.get_by_role("slider", name="Centre").press("ArrowLeft"))
    assert problems == []
    page.goto("about:blank")
    page.close()


def test_a_page_starts_with_few_requests_and_its_formulas_wait_for_its_plot(visit):
    page = visit("voila/render/1-hilbert-transform.ipynb")
    scripts = page.evaluate("performance.getEntriesByType('resource').map((e) => e.name)")
    assert sum("labextensions" in name for name in scripts) <= 6
    assert page.evaluate("Plotly.ledhtWaiting.length") > 20
    assert "ledhtBeforeFormulas" in page.request.get(f"{page.url}/../../static/voila.js").text()


def status(address, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request(method, path, headers=headers)
    return connection.getresponse().status


def test_it_listens_on_localhost_only_and_checks_the_host(server):
    address, process = server
    listening = [c for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    assert status(address, "/voila/render/dashboard.ipynb", Host="rebound.invalid") == 403


def test_a_page_gets_a_kernel_that_has_not_been_idle(server):
    """One that had waited in a pool could be culled as idle before its browser had connected."""
    asked = datetime.now(UTC)
    with urlopen(server[0]) as page:
        kernel = re.search(r'"kernelId": "([\w-]+)"', page.read().decode())[1]
    with urlopen(f"{server[0]}api/kernels/{kernel}") as answer:
        assert datetime.fromisoformat(json.load(answer)["last_activity"]) > asked


def test_leaving_a_page_stops_its_kernel(visit, server):
    page = visit("voila/render/2-why-the-fft-fails.ipynb")
    process = kernel_of(page, server)
    page.goto("about:blank")
    assert psutil.wait_procs([process], timeout=PATIENCE / 1000)[1] == []


def test_a_token_keeps_others_from_everything_in_the_folder(visit, tmp_path):
    shutil.copytree(NOTEBOOKS, folder := tmp_path / "course")
    for name in ("figure.png", "figure.svg"):
        (folder / name).write_text("private")
    with serve(tmp_path, options=["--notebooks", folder], LEDHT_TOKEN="class") as (address, _):
        for path in ("render/dashboard.ipynb", "render/figure.png", "tree", "api/contents"):
            assert status(address, f"/voila/{path}") in (302, 403)
        assert status(address, "/voila/files/dashboard.ipynb?token=class") == 403
        for path in ("/voila/files/figure.png", "/voila/files/figure.svg"):
            assert status(address, path) == status(address, path, "HEAD") == 302
            assert status(address, f"{path}?token=class") == 200
            assert status(address, f"{path}?token=class", Host="rebound.invalid") == 403
        page = visit(f"{address}?token=class&preset=noisy")
        expect(page.get_by_label("Preset").locator("option:checked")).to_have_text("Noisy")
        page.wait_for_function("!location.search.includes('token')")
        assert page.request.get(f"{address}voila/files/figure.png").text() == "private"
        page.goto("about:blank")
