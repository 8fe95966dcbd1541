"""The served pages, timed in Chromium on Linux: dashboard.py [SECTION... | picture]

The browser, the server and its kernels share the machine's cores. Each visit is a new user, with
nothing cached, to a server that is already running. The browser's window is open beforehand.
"""

import io
import os
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import psutil
from common import main, row, table, timed
from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from launching import serve
from served import DRAWN, PATIENCE, changes, download, launch, settled

from ledht_core.app.widgets.frontend import MAX_UPLOAD
from ledht_core.datasets.measured import material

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
#: Notes the time of each input, of each frame in which the curves have changed, and of each in
#: which Start's score has: between the kernel's answers, that page carries the last one along.
FRAMES = """() => {
    const curves = () => [...document.querySelectorAll("path.js-line, path.ledht-ours")]
        .map((path) => path.getAttribute("d")).join();
    const score = () => document.querySelector(".ledht-score p");
    let last = curves();
    let lastScore = score();
    window.drawn = [];
    window.scored = [];
    for (const kind of ["keydown", "pointermove"]) {
        addEventListener(kind, () => (window.touched = performance.now()), true);
    }
    function look() {
        if (last !== (last = curves())) drawn.push(performance.now());
        if (lastScore !== (lastScore = score())) scored.push(performance.now());
    }
    let frame;
    new MutationObserver(() => {
        frame ||= requestAnimationFrame(() => ((frame = 0), look()));
    }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["d"] });
}"""


@contextmanager
def running():
    with tempfile.TemporaryDirectory() as folder, serve(folder) as (address, process):
        urlopen(f"{address}voila/render/{PAGES['Lesson 1']}").read()
        yield f"{address}voila/render/", psutil.Process(process.pid)


def at_rest():
    """Wait until the browser and the server are idle. A new window is busy with its own toolbar."""

    def used():
        times = (p.as_dict(["cpu_times"])["cpu_times"] for p in processes if p.is_running())
        return sum(spent.user + spent.system for spent in times if spent)

    for _ in range(40):
        processes = psutil.Process().children(recursive=True)
        with suppress(psutil.NoSuchProcess):
            before = used()
            time.sleep(0.25)
            if used() - before < 0.025:
                return


@contextmanager
def opened(browser, address):
    """Yield a page, and the seconds to its first paint and to its first live plot."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE)
    page.add_init_script(FIRST_PLOT)
    at_rest()
    page.goto(address, wait_until="commit")
    plot = page.wait_for_function("window.firstPlot", polling=250).json_value()
    paint = page.evaluate("performance.getEntriesByName('first-contentful-paint')[0].startTime")
    yield page, paint / 1000, plot / 1000
    page.goto("about:blank")
    page.close()


def drag(page, name):
    """Sweep a slider to and fro for 3 s. Return frames and results a second, and the last lag.

    The mouse moves 60 times a second. Playwright's own `mouse.move` cannot keep that pace with a
    button down. In a lesson the last frame is plotly's own redraw, which waits until the hand has
    rested for 0.25 s.
    """
    slider = page.get_by_role("slider", name=name, exact=True).first
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.evaluate(FRAMES)
    page.mouse.move(x, y)
    page.mouse.down()
    browser = page.context.new_cdp_session(page)
    start = time.perf_counter()
    while (seconds := time.perf_counter() - start) < 3:
        place = {"x": x - 120 * abs((seconds * 2 + 1) % 2 - 1), "y": y}
        browser.send("Input.dispatchMouseEvent", {"type": "mouseMoved", "button": "left", **place})
        time.sleep(max(0, start + seconds + 1 / 60 - time.perf_counter() - 0.004))
    page.mouse.up()
    time.sleep(1)
    frames, scores, touched = page.evaluate("[drawn, scored, touched]")
    rates = [np.sum(np.less(times, touched)) / seconds for times in (frames, scores or frames)]
    return *rates, max(0, frames[-1] - touched) / 1000


def nudge(page, name, key):
    """Return the seconds from a key's press on a slider to the frame that shows its result."""
    slider = page.get_by_role("slider", name=name, exact=True)
    slider.focus()
    at_rest()
    page.keyboard.press(key)
    time.sleep(0.2)  # Asking at once would take the processor from the page.
    delay = page.wait_for_function("drawn.find((time) => time > touched) - touched", polling=100)
    return delay.json_value() / 1000


@contextmanager
def one_user():
    """Yield a browser, the pages' address, and the server's process."""
    with running() as (address, server), sync_playwright() as playwright:
        browser = launch(playwright)
        with opened(browser, address + PAGES["Lesson 1"]):
            pass  # The browser starts, and the server compresses its scripts.
        yield browser, address, server


def opening():
    """Target: a live plot in 1.2 s."""
    with one_user() as (browser, address, _):
        table("Opening a page, median of 3", "Page", "Words and preview, s", "Live plot, s")
        for label, path in PAGES.items():
            times = []
            for _ in range(3):
                with opened(browser, address + path) as (_, *seconds):
                    times.append(seconds)
            row(label, *(f"{seconds:.2f}" for seconds in np.median(times, axis=0)))


def dragging():
    """Target: 30 frames a second."""
    controls = {"Start": "Window edge", "Lesson 1": "Centre", "Lesson 6": "Window edge"}
    with one_user() as (browser, address, _):
        rates = ("Frames a second", "Of those, newly computed")
        table("Dragging", "Page", "Control", *rates, "Lag after the last move, s")
        for label, name in controls.items():
            with opened(browser, address + PAGES[label]) as (page, *_):
                if label != "Start":
                    page.get_by_role("button", name="Reveal").first.click()
                at_rest()
                frames, results, lag = drag(page, name)
                row(label, name, f"{frames:.0f}", f"{results:.0f}", f"{lag:.2f}")


def stepping():
    """Target: 0.07 s from a slider's step to the retrained plot."""
    with (
        one_user() as (browser, address, _),
        opened(browser, address + PAGES["Tune"]) as (page, *_),
    ):
        table("Retraining and redrawing at N = 401, 7 steps", "Control", "Median, s", "Worst, s")
        page.evaluate(FRAMES)
        for name, key in (("Margin", "ArrowRight"), ("Noise", "ArrowLeft")):
            times = [nudge(page, name, key) for _ in range(7)]
            row(name, f"{np.median(times):.3f}", f"{max(times):.3f}")


def largest_tables(folder):
    """Yield the name, path and shape of tables of k, each just within the limit of an upload."""
    x, _, k = material("methanol", 2).between(600, 4000)
    random = np.random.default_rng(0)
    for name, digits in (("CSV, 7 digits", "%.6e"), ("CSV, 4 decimals", "%.4f")):
        count = int(0.98 * MAX_UPLOAD / len(x) / len(f"{digits % 0.5},"))
        spectra = np.abs(k * random.uniform(0.5, 1, (count, 1)) + random.normal(0, 1e-4, len(x)))
        header = ",".join(["cm-1", *(f"k {number}" for number in range(count))])
        formats = ["%.4f", *[digits] * count]
        path = Path(folder) / "largest.csv"
        np.savetxt(path, np.c_[x, spectra.T], formats, ",", header=header, comments="")
        yield name, path, spectra.shape


@contextmanager
def watching_memory(server):
    """Yield a list to which the server's memory is added ten times a second."""
    samples = []
    done = threading.Event()

    def watch():
        while not done.wait(0.1):
            with suppress(psutil.Error):  # An earlier page's kernel may be on its way out.
                samples.append(memory(server))

    with ThreadPoolExecutor(1) as pool:
        pool.submit(watch)
        try:
            yield samples
        finally:
            done.set()


def largest_upload():
    """Target: 1.2 GB, for the server with all its processes. The browser is the user's own."""
    columns = ("File", "Spectra", "Points", "Upload, MB", "Download, MB", "Seconds")
    with one_user() as (browser, address, server), tempfile.TemporaryDirectory() as folder:
        table("The largest upload, through to its download", *columns, "Peak MB of PSS")
        for name, path, shape in largest_tables(folder):
            with (
                opened(browser, f"{address}dashboard.ipynb") as (page, *_),
                watching_memory(server) as samples,
            ):
                page.locator('nav a[data-page="Use my data"]').click()
                start = time.perf_counter()
                page.get_by_label("Upload or drop a file").set_input_files(path)
                page.wait_for_selector(".ledht-data .main-svg")
                result = download(settled(page), "Result", Path(folder))
                seconds = time.perf_counter() - start
            sizes = (f"{file.stat().st_size / 2**20:.0f}" for file in (path, result))
            row(name, *shape, *sizes, f"{seconds:.0f}", f"{max(samples):.0f}")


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
    if sys.argv[1:] == ["picture"]:
        picture()
    else:
        main(opening, dragging, stepping, largest_upload, classroom)
