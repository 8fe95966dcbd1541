"""Starting `ledht` and a browser, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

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
def serve(folder, prefix=(), **environment):
    """Run `ledht` (or $LEDHT) on a free port, and yield its address and process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = (
        [os.environ["LEDHT"]] if "LEDHT" in os.environ else [sys.executable, "-m", "ledht_core"]
    )
    arguments = [*prefix, *command, "--no-browser", "--port", str(port)]
    with subprocess.Popen(arguments, cwd=folder, env=os.environ | environment) as process:
        try:
            for _ in range(600):
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, "ledht stopped"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/", process
        finally:
            process.terminate()
