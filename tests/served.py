"""Starting `ledht` and a browser: the fixtures and tools of the browser tests and benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

#: No test waits for time to pass. This only bounds a wait for a condition, on a busy machine.
PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)
DRAWN = ".js-plotly-plot .main-svg, .ledht-dashboard .ledht-scene path.ledht-ours"
#: The y values of a named trace in the first plot that is on screen.
PLOTTED = """(name) => {
    const plot = [...document.querySelectorAll(".js-plotly-plot")].find((p) => p.offsetParent);
    return Array.from(plot._fullData.find((t) => t.name === name)?.y ?? []);
}"""


def find_chromium(playwright):
    """Return a browser's path, if there is one: $CHROMIUM, one on PATH, or Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    paths = [
        os.environ.get("CHROMIUM"),
        *map(shutil.which, names),
        playwright.chromium.executable_path,
    ]
    return next((path for path in paths if path and Path(path).exists()), None)


def launch(playwright):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=flags)


@contextmanager
def serve(folder, prefix=(), options=(), **environment):
    """Run `ledht` (or $LEDHT) on a free port, and yield its address and process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = (
        [os.environ["LEDHT"]] if "LEDHT" in os.environ else [sys.executable, "-m", "ledht_core"]
    )
    arguments = [*prefix, *command, "--no-browser", "--port", str(port), *options]
    with subprocess.Popen(arguments, cwd=folder, env=os.environ | environment) as process:
        try:
            while True:
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, "ledht stopped"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/", process
        finally:
            process.terminate()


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

    def logged(message):
        # A page learns that its kernel is lost by asking for it and failing.
        if not re.search("api/(kernels|shutdown)/", message.location["url"] + message.text):
            problems.append(f"{message.text} {message.location['url']}")

    def visit(path="", width=1280, wait_for=DRAWN, **options):
        pages.append(page := browser.new_page(viewport={"width": width, "height": 720}, **options))
        page.set_default_timeout(PATIENCE)
        page.route("**/*", route)
        page.on("console", lambda m: m.type == "error" and logged(m))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path if "://" in path else server[0] + path)
        page.wait_for_selector(wait_for)
        return page

    yield visit
    for page in pages:
        problems += page.locator(".ledht-bug, .jp-RenderedText pre").all_inner_texts()
        page.unroute_all(behavior="ignoreErrors")
        page.goto("about:blank")  # As a user's leaving does, this stops the kernel.
        page.close()
    assert not problems, problems


def changes(page, action):
    """Do something, and wait until the plotted numbers differ."""
    numbers = """() => JSON.stringify([...document.querySelectorAll(".js-plotly-plot")]
        .find((p) => p.offsetParent)?.data ?? null)"""
    before = page.evaluate(numbers)
    action()
    page.wait_for_function(f"(before) => ![before, 'null'].includes(({numbers})())", arg=before)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download {label}").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def kernel_of(page, server):
    """Return the process of a page's kernel, which is the one that holds its sockets."""
    kernel = page.evaluate(
        "JSON.parse(document.getElementById('jupyter-config-data').text).kernelId"
    )
    [process] = [
        child
        for child in psutil.Process(server[1].pid).children(recursive=True)
        if kernel in str(child.net_connections("unix"))
    ]
    return process


def lose_and_restore(page, server):
    """Kill a page's kernel, and press the button that the page then offers."""
    kernel_of(page, server).kill()
    with page.expect_navigation():
        page.get_by_role("button", name="Restore").click()
    page.wait_for_selector(DRAWN)


def inaccessible(page):
    """Return what axe-core finds wrong with a page."""
    found = Axe().run(page).response["violations"]
    return [f"{v['id']}: {node['html'][:200]}" for v in found for node in v["nodes"]]
