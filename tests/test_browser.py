"""The server, the template and the lessons, driven in Chromium."""

import http.client
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from served import changes, serve

PAGES = sorted(path.name for path in (Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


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
        page.wait_for_url("**/dashboard.ipynb?*preset=noisy*")
        assert "token" not in page.url
        page.goto("about:blank")
