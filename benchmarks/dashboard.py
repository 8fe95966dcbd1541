"""The served dashboard, timed in Chromium on Linux: dashboard.py [SECTION...]

For one user, the server and its kernels are held to one core, and the browser is not.
"""

import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import psutil
from common import main, met, row, table, timed
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from served import launch, serve

#: Notes when the first plot appears, in milliseconds since the page was asked for.
FIRST_PLOT = """new MutationObserver((_, observer) => {
    if (document.querySelector(".js-plotly-plot .scatterlayer .trace")) {
        window.firstPlot = performance.now();
        observer.disconnect();
    }
}).observe(document, { childList: true, subtree: true })"""
#: Resolves with the seconds from a key's press to the frame after the plot is redrawn.
REDRAW = """() => { window.redrawn = new Promise((resolve) => {
    let start;
    addEventListener("keydown", () => (start = performance.now()), { once: true, capture: true });
    document.querySelector(".js-plotly-plot").once("plotly_afterplot", () =>
        requestAnimationFrame(() => resolve((performance.now() - start) / 1000)));
}) }"""


def megabytes(process):
    """Return the resident memory of the server, then of each kernel."""
    server = psutil.Process(process.pid)
    return [p.memory_info().rss / 2**20 for p in (server, *server.children())]


@contextmanager
def running(prefix=()):
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        serve(folder, prefix) as (address, process),
    ):
        time.sleep(8)  # The spare dashboard gets ready.
        yield launch(playwright), address, process


def opened(browser, address):
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(180_000)
    page.add_init_script(FIRST_PLOT)
    page.evaluate("(address) => setTimeout(() => (location = address))", address)
    return page


def first_plot(page):
    return page.wait_for_function("window.firstPlot", polling=250).json_value() / 1000


def nudge(page, name, key):
    slider = page.get_by_role("slider", name=name, exact=True)
    slider.focus()
    page.evaluate(REDRAW)
    page.keyboard.press(key)
    return page.evaluate("window.redrawn")


def one_user():
    table("One user, one core", "Work", "Measured", "Target")
    with running(["taskset", "-c", str(min(os.sched_getaffinity(0)))]) as (
        browser,
        address,
        process,
    ):
        for label, path in (
            ("a lesson", "voila/render/2-why-the-fft-fails.ipynb"),
            ("the dashboard", ""),
        ):
            times = []
            for turn in range(3):
                times.append(first_plot(page := opened(browser, address + path)))
                if path or turn < 2:
                    page.goto("about:blank")
                time.sleep(10)
            seconds = np.median(times)
            row(
                f"First plot of {label}, nothing cached",
                f"{seconds:.1f} s",
                "" if path else f"≤ 5 s: {met(seconds <= 5)}",
            )
        for name, key, limit in (("Margin", "ArrowRight", 1), ("Noise", "ArrowLeft", 0.3)):
            times = [nudge(page, name, key) for _ in range(9)]
            row(
                f"{name} slider → redrawn, median (worst)",
                f"{np.median(times):.2f} s ({max(times):.2f})",
                f"≤ {limit} s: {met(np.median(times) <= limit)}",
            )
        sizes = []
        for k in range(200):
            # Ten steps of one slider, then one of another: no recipe comes twice.
            direction = "ArrowRight" if k // 10 % 2 == 0 else "ArrowLeft"
            nudge(page, *(("Reach", "ArrowRight") if k % 10 == 9 else ("Margin", direction)))
            if k % 50 == 49:
                sizes.append(megabytes(process))
        totals = " → ".join(f"{sum(size):.0f}" for size in sizes)
        row(
            "Server, kernel and spare kernel after 50, 100, 150 and 200 retrains",
            f"{totals} MB",
            f"≤ 600 MB: {met(sum(sizes[-1]) <= 600)}",
        )


def fetch(address):
    return timed(lambda: urlopen(address, timeout=180).read())


def classroom():
    table(
        "Ten browsers at once, on the server's own two cores",
        "Page",
        "All ten pages computed",
        "First plot: median (last)",
        "MB for each student",
        "Server MB",
    )
    for label, path in (("Dashboard", ""), ("Lesson 2", "voila/render/2-why-the-fft-fails.ipynb")):
        # Ten browsers take more of two cores than ten kernels do. A class brings its own.
        with running() as (_, address, _), ThreadPoolExecutor(10) as pool:
            served = max(pool.map(fetch, [address + path] * 10))
        with running() as (browser, address, process):
            pages = [opened(browser, address + path) for _ in range(10)]
            times = [first_plot(page) for page in pages]
            server, *kernels = megabytes(process)
            row(
                label,
                f"{served:.0f} s",
                f"{np.median(times):.0f} s ({max(times):.0f})",
                f"{np.median(kernels):.0f}",
                f"{server:.0f}",
            )


if __name__ == "__main__":
    main(one_user, classroom)
