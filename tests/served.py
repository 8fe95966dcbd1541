"""Starting `ledht` and a browser: the fixtures and tools of the browser tests and benchmarks."""

import json
import os
import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from launching import serve
from playwright.sync_api import expect, sync_playwright

#: No test waits for time to pass. This only bounds a wait for a condition, on a busy machine.
#: $PATIENCE sets it in seconds, to see a failure sooner.
PATIENCE = 1000 * int(os.environ.get("PATIENCE", "180"))
expect.set_options(timeout=PATIENCE)
DRAWN = ".js-plotly-plot .main-svg, .ledht-dashboard .ledht-scene path.ledht-ours"
#: The first plot that is on screen, if there is one.
PLOT = """[...document.querySelectorAll(".js-plotly-plot")].find((p) => p.offsetParent)"""
#: The y values of the trace in it that has a name, or else starts with it, or none.
PLOTTED = f"""(name, all = {PLOT}?._fullData ?? []) => Array.from(
    (all.find((t) => t.name === name) ?? all.find((t) => t.name.startsWith(name)))?.y ?? [])"""
#: Whether a served page has finished all that it has heard of, so that nothing is about to move.
SETTLED = """() => {
    const all = (css) => [...document.querySelectorAll(css)].filter((e) => e.offsetParent);
    const fits = (plot, layout = plot.firstChild?._fullLayout) =>
        layout?.width === plot.clientWidth && layout.height === plot.clientHeight;
    const scrolls = ".ledht-prose :is(mjx-container[display], pre), .ledht-table";
    return window.jupyterapp?.widgetManager?.kernel.status === "idle"
        && document.querySelector("nav [aria-current]") && document.fonts.status === "loaded"
        && !all(".ledht-waiting, .ledht-busy, .ledht-math:not(:has(mjx-container))").length
        && !all("[role=slider]:not([aria-label]), .ledht-status:not([role])").length
        && all(".ledht-split").every((panel) => panel.querySelector(".ledht-plot"))
        && all(".ledht-lesson, .ledht-page").every((panel) => panel.children.length)
        && all(".ledht-plot").every((plot) => fits(plot))
        && all(scrolls).every((e) => e.scrollWidth <= e.clientWidth || e.tabIndex === 0);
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
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=flags)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if not find_chromium(playwright):
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("elsewhere")) as running:
        yield running


@pytest.fixture(scope="module")
def profile(browser):
    """One user's browser, whose cache of scripts spares each later page a second or so."""
    return browser.new_context()


@pytest.fixture
def visit(browser, profile, server):
    """Open pages and let them settle. None may log an error, hit a bug or leave localhost."""
    problems, pages = [], []

    def requested(request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            problems.append(request.url)

    def logged(message):
        # A page learns that its kernel is lost by asking for it and failing.
        if not re.search("api/(kernels|shutdown)/", message.location["url"] + message.text):
            problems.append(f"{message.text} {message.location['url']}")

    def visit(path="", width=1280, wait_for=DRAWN, color_scheme="light", script="", **options):
        pages.append(page := browser.new_page(**options) if options else profile.new_page())
        page.set_viewport_size({"width": width, "height": 720})
        page.emulate_media(color_scheme=color_scheme)
        page.set_default_timeout(PATIENCE)
        page.add_init_script(script or ";")
        page.on("request", requested)
        page.on("console", lambda m: m.type == "error" and logged(m))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path if "://" in path else server[0] + path)
        page.wait_for_selector(wait_for)
        return page if path.startswith("file:") else settled(page)

    yield visit
    for page in pages:
        problems += page.locator(".ledht-bug, .jp-RenderedText pre").all_inner_texts()
    seen = list(problems)  # Leaving cuts requests short, which is no fault.
    for page in pages:
        page.goto("about:blank")  # As a user's leaving does, this stops the kernel.
        page.close()
    assert not seen, seen


def settled(page):
    """Wait until a page is at rest. After an action, first wait for a sign of its result."""
    page.wait_for_function(SETTLED, polling=50)
    return page


def plotted(page, name):
    """Return the y values of a trace, once the page is at rest and shows it."""
    found = f"(name) => ({SETTLED})() && ({PLOTTED})(name).length && ({PLOTTED})(name)"
    return page.wait_for_function(found, arg=name).json_value()


def changes(page, action):
    """Do something to a page at rest, and wait until it is at rest with another figure."""
    figure = f"JSON.stringify({PLOT}?.data)"
    before = page.wait_for_function(f"({SETTLED})() && {figure}").json_value()
    action()
    page.wait_for_function(f"(before) => ![before, undefined].includes({figure})", arg=before)
    settled(page)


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
    # Where there are no Unix sockets, the kernel's connection file names its ports.
    files = Path(tempfile.gettempdir()).glob(f"voila_*/kernel-{kernel}.json")
    ports = [json.loads(file.read_bytes())["shell_port"] for file in files]
    for child in psutil.Process(server[1].pid).children(recursive=True):
        with suppress(psutil.Error):  # An earlier page's kernel may be on its way out.
            for held in child.net_connections("all"):
                if kernel in str(held.laddr) or getattr(held.laddr, "port", None) in ports:
                    return child
    raise LookupError(f"No process holds kernel {kernel}")


def lose_and_restore(page, server):
    """Kill a page's kernel, and press the button that the page then offers.

    The page comes back in its first state, so wait for the restored one.
    """
    kernel_of(settled(page), server).kill()
    with page.expect_navigation():
        page.get_by_role("button", name="Restore").click()
    page.wait_for_selector(DRAWN)


def inaccessible(page):
    """Return what axe-core finds wrong with a page."""
    found = Axe().run(settled(page)).response["violations"]
    return [f"{v['id']}: {node['html'][:200]}" for v in found for node in v["nodes"]]
