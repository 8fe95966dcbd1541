"""The examples in the package's docstrings. `-k reading` runs those of one module."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import ledht_core

PACKAGE = Path(ledht_core.__file__).parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


WITH_EXAMPLES = [
    module_name(path) for path in sorted(PACKAGE.rglob("*.py")) if b">>> " in path.read_bytes()
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_print_what_they_show(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # An example may write a file.
    failed, attempted = doctest.testmod(import_module(name), optionflags=FLAGS, verbose=False)
    assert attempted, "doctest cannot reach this module's examples"
    assert not failed
