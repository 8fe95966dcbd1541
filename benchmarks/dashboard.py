"""The served pages, timed in Chromium on Linux: dashboard.py [SECTION... | picture]

The browser, the server and its kernels share the machine's cores. Each visit is a new user, with
nothing cached, to a server that is already running.
"""

import io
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
from common import main, row, table, timed
from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from served import DRAWN, PATIENCE, changes, launch, serve

STUDENTS = int(os.environ.get("STUDENTS", "30"))
PAGES = {
    "Start": "dashboard.ipynb",
    "Tune": "dashboard.ipynb?tab=Tune",
    "Lesson 1": "1-hilbert-transform.ipynb",
    "Lesson 3": "3-learning-a-matrix.ipynb",
    "Lesson 6": "6-kramers-kronig.ipynb",
    "The paper": "paper.ipynb",
}
#: Notes the frame in which a live plot first appears, in milliseconds since the page was asked for.
FIRST_PLOT = f"""new MutationObserver((_, observer) => {{
    const drawn = [...document.querySelectorAll("{DRAWN}")];
    if (drawn.every((element) => element.closest(".ledht-waiting"))) return;
    observer.disconnect();
    requestAnimationFrame(() => (window.firstPlot = performance.now()));
}}).observe(document, {{ childList: true, subtree: true }})"""
#: Notes the time of each frame in which the curves have changed, and of each input.
FRAMES = """() => {
    const curves = () => [...document.querySelectorAll("path.js-line, path.ledht-ours")]
        .map((path) => path.getAttribute("d")).join();
    let last = curves();
    window.drawn = [];
    for (const kind of ["keydown", "pointermove"]) {
        addEventListener(kind, () => (window.touched = performance.now()), true);
    }
    (function look() {
        if (last !== (last = curves())) drawn.push(performance.now());
        requestAnimationFrame(look);
    })();
}"""


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder, serve(folder) as (address, process):
        urlopen(f"{address}voila/render/{PAGES['Lesson 1']}").read()
        yield f"{address}voila/render/", psutil.Process(process.pid)


@contextmanager
def opened(browser, address):
    """Yield a page, and the seconds to its first paint and to its first live plot."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE)
    page.add_init_script(FIRST_PLOT)
    page.goto(address, wait_until="commit")
    plot = page.wait_for_function("window.firstPlot", polling=250).json_value()
    paint = page.evaluate("performance.getEntriesByName('first-contentful-paint')[0].startTime")
    yield page, paint / 1000, plot / 1000
    page.goto("about:blank")
    page.close()


def drag(page, name):
    """Sweep a slider to and fro for 3 s. Return frames a second, and the lag of the last one.

    In a lesson the last is plotly's own redraw, which waits until the hand has rested for 0.25 s.
    """
    slider = page.get_by_role("slider", name=name, exact=True).first
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.evaluate(FRAMES)
    page.mouse.move(x, y)
    page.mouse.down()
    start = time.perf_counter()
    while (seconds := time.perf_counter() - start) < 3:
        page.mouse.move(x - 120 * abs((seconds * 2 + 1) % 2 - 1), y)
    page.mouse.up()
    time.sleep(1)
    frames, touched = page.evaluate("[drawn, touched]")
    return np.sum(np.less(frames, touched)) / seconds, max(0, frames[-1] - touched) / 1000


def nudge(page, name, key):
    """Return the seconds from a key's press on a slider to the frame that shows its result."""
    page.get_by_role("slider", name=name, exact=True).press(key)
    delay = page.wait_for_function("drawn.find((time) => time > touched) - touched", polling=100)
    return delay.json_value() / 1000


def one_user():
    with running() as (address, _), sync_playwright() as playwright:
        browser = launch(playwright)
        with opened(browser, address + PAGES["Lesson 1"]):
            pass  # The browser starts, and the server compresses its scripts.
        table("Opening a page, median of 3", "Page", "Words and preview, s", "Live plot, s")
        for label, path in PAGES.items():
            times = []
            for _ in range(3):
                with opened(browser, address + path) as (_, *seconds):
                    times.append(seconds)
            row(label, *(f"{seconds:.1f}" for seconds in np.median(times, axis=0)))

        table("Dragging", "Page", "Control", "Frames a second", "Lag after the last move, s")
        for label, name in (
            ("Start", "Window edge"),
            ("Lesson 1", "Centre"),
            ("Lesson 6", "Window edge"),
        ):
            with opened(browser, address + PAGES[label]) as (page, *_):
                if label != "Start":
                    page.get_by_role("button", name="Reveal").first.click()
                rate, lag = drag(page, name)
                row(label, name, f"{rate:.0f}", f"{lag:.2f}")

        table("Retraining and redrawing at N = 401, 7 steps", "Control", "Median, s", "Worst, s")
        with opened(browser, address + PAGES["Tune"]) as (page, *_):
            time.sleep(1)  # The page finishes drawing.
            page.evaluate(FRAMES)
            for name, key in (("Margin", "ArrowRight"), ("Noise", "ArrowLeft")):
                times = [nudge(page, name, key) for _ in range(7)]
                row(name, f"{np.median(times):.2f}", f"{max(times):.2f}")


def memory(server):
    """Return the server's and its kernels' proportional set size (PSS), in MB.

    PSS divides each shared page among its sharers, so the sum is the memory that is really in use.
    """
    return sum(p.memory_full_info().pss for p in (server, *server.children(recursive=True))) / 2**20


def fetch(address):
    return timed(lambda: urlopen(address, timeout=180).read())


def classroom():
    """The server's part alone: a class brings its own browsers."""
    table(
        f"{STUDENTS} students open a page together",
        "Page",
        "All pages computed, s",
        "Idle server, MB of PSS",
        "Each student adds, MB of PSS",
        "A kernel's RSS with what it shares, MB",
    )
    for label in ("Lesson 1", "Lesson 6", "Start"):
        with running() as (address, server), ThreadPoolExecutor(STUDENTS) as pool:
            idle = memory(server)
            seconds = max(pool.map(fetch, [address + PAGES[label]] * STUDENTS))
            each = (memory(server) - idle) / STUDENTS
            rss = np.median([p.memory_info().rss for p in server.children(recursive=True)]) / 2**20
            row(label, f"{seconds:.1f}", f"{idle:.0f}", f"{each:.0f}", f"{rss:.0f}")


def picture():
    """Draw docs/images/teaching.png."""
    with (
        running() as (address, _),
        sync_playwright() as playwright,
        opened(launch(playwright), address + PAGES["Lesson 6"]) as (page, *_),
    ):
        page.get_by_role("textbox", name="Window edge").fill("3400")
        page.keyboard.press("Enter")
        changes(page, page.get_by_role("button", name="Reveal").first.click)
        page.wait_for_function("document.querySelector('.js-plotly-plot').data[2].opacity !== 0")
        shot = page.locator(".ledht-step:has(.ledht-lesson)").first.screenshot()
    path = Path(__file__).parents[1] / "docs/images/teaching.png"
    path.parent.mkdir(exist_ok=True)
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(128, dither=0).save(path, optimize=True)


if __name__ == "__main__":
    picture() if sys.argv[1:] == ["picture"] else main(one_user, classroom)
