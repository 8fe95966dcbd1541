import logging
import os
from importlib.util import find_spec

import numpy as np
import pytest

from ledht_core import LeDHT
from ledht_core.cli import main
from ledht_core.datasets.synthetic import TestSet

if find_spec("playwright") or os.environ.get("CI"):  # In CI, a missing Playwright is a failure.
    from served import browser, profile, server, visit  # noqa: F401 (fixtures)
else:
    collect_ignore_glob = ["test_browser*.py"]

#: For tests that knowingly give a matrix data that do not suit it, such as white noise.
unsuited = pytest.mark.filterwarnings(
    "ignore:.*(too noisy|edges unlike|a spike|narrower than|dead point|wild value)"
    ":ledht_core.DataWarning"
)


@pytest.fixture(autouse=True)
def no_callback_failed(caplog):
    """A panel shows an unexpected exception as a message and logs it. That fails the test."""
    yield
    failures = [
        record.exc_text or record.getMessage()
        for record in caplog.get_records("call")
        if record.name.startswith("ledht_core") and record.levelno >= logging.ERROR
    ]
    assert not failures, "\n".join(failures)


@pytest.fixture(scope="session")
def x():
    return np.arange(-100.0, 101)


@pytest.fixture(scope="session")
def model(x):
    return LeDHT(axis=x).fit()


@pytest.fixture
def spectra(x):
    return TestSet(count=12, width=(3, 12), noise=1e-3).draw(x)[0]


@pytest.fixture
def ledht(capsys, monkeypatch, tmp_path):
    """Run the command line in an empty folder, and return its exit code and messages."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run
