"""Create the conda and Binder environments for real, and use the dashboard from each.

    python scripts/try_environments.py [conda] [binder]

It needs Linux or macOS, micromamba on PATH, and LeDHT's `test` extra with a Chromium. It works on
a copy of the tracked files, in a temporary folder.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from launching import free_port, listening  # noqa: E402
from served import DRAWN, PATIENCE, changes, launch, settled  # noqa: E402

#: What Binder's image holds before it applies binder/environment.yml.
BINDERS_OWN = ["jupyterlab"]


def copy_of_the_project(folder):
    names = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    for name in filter(None, names.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    return folder


def create(prefix, project, file, also=()):
    """Create an environment, and return the variables with which it is active."""
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    commands = [["create", "-f", file]]
    if also:
        commands.append(["install", "-c", "conda-forge", *also])
    for command in commands:
        arguments = ["micromamba", *command, "--yes", "--quiet", "--prefix", prefix]
        subprocess.run(arguments, cwd=project, env=variables, check=True, stdout=subprocess.DEVNULL)
    subprocess.run([prefix / "bin/python", "--version"], check=True)
    return variables | {"PATH": f"{prefix / 'bin'}{os.pathsep}{variables['PATH']}"}


def use(home, lesson):
    """Open the first page, and then move a slider in a lesson until its plot changes."""
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.set_default_timeout(PATIENCE)
        for address in (home, lesson):
            page.goto(address)
            page.wait_for_selector(DRAWN)
            settled(page)
        changes(page, lambda: page.get_by_role("slider").first.press("ArrowLeft"))
        assert not page.locator(".ledht-bug").all_inner_texts()
        page.goto("about:blank")


def conda(scratch):
    project = copy_of_the_project(scratch / "project")
    variables = create(scratch / "env", project, "environment.yml")
    port = free_port()
    command = [scratch / "env/bin/ledht", "--no-browser", "--port", str(port)]
    with listening(command, port, cwd=scratch, env=variables) as (address, _):
        use(address, f"{address}voila/render/1-hilbert-transform.ipynb")


def binder(scratch):
    """Take repo2docker's steps: the environment, postBuild in the home folder, and start."""
    home = copy_of_the_project(scratch / "home")
    variables = create(scratch / "env", home, "binder/environment.yml", BINDERS_OWN)
    variables["HOME"] = str(home)
    subprocess.run(
        ["bash", "binder/postBuild"], cwd=home, env=variables, check=True, stdout=subprocess.DEVNULL
    )
    port = free_port()
    command = ["bash", "binder/start", "jupyter", "lab", "--no-browser", f"--port={port}"]
    command += ["--ip=127.0.0.1", "--IdentityProvider.token=trial", "--log-level=ERROR"]
    if os.geteuid() == 0:
        command.append("--allow-root")
    with listening(command, port, cwd=home, env=variables) as (address, _):
        use(f"{address}?token=trial", f"{address}voila/render/notebooks/1-hilbert-transform.ipynb")


if __name__ == "__main__":
    trials = {"conda": conda, "binder": binder}
    for name in sys.argv[1:] or trials:
        with tempfile.TemporaryDirectory() as folder:
            trials[name](Path(folder))
        print(f"{name}: the dashboard and a lesson work", flush=True)
