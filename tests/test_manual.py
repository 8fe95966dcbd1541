"""Every example in the README and the manual runs, in order, in a folder of its page's own."""

import re
import shlex
from pathlib import Path

import pytest

import ledht_core
from ledht_core.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Return a page's Python blocks, and its `ledht` commands as lists of arguments."""
    found = []
    for language, block in re.findall(r"```(python|sh)\n(.*?)```", page.read_text("utf-8"), re.S):
        lines = block.replace("\\\n", " ").splitlines()
        commands = [line for line in lines if re.match(r"ledht [a-z]", line)]
        found += [block] if language == "python" else [shlex.split(c, True)[1:] for c in commands]
    return found


@pytest.mark.filterwarnings("default::ledht_core.DataWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_the_examples_run(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    scope = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(example, scope)
        else:
            assert main(example) == 0, example


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    listed = re.findall(r"^::: [\w.]+\.(\w+)$", reference, re.M)
    assert set(ledht_core.__all__) <= set(listed)
