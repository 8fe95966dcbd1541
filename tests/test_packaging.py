import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_conda_and_binder_install_the_project_and_list_nothing_else():
    """pyproject.toml is the one list of dependencies."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == f"python{project['requires-python']}"
    assert pip == {"pip": ["."]}
    python, _ = yaml.safe_load((ROOT / "binder/environment.yml").read_text())["dependencies"]
    assert python == f"python={project['requires-python'].removeprefix('>=')}"
    assert "pip install --no-cache-dir ." in (ROOT / "binder/postBuild").read_text()


def test_binder_opens_a_notebook_that_exists():
    path = re.search(
        r"/voila/render/([\w/.]+)", (ROOT / "binder/jupyter_server_config.json").read_text()
    )
    assert (ROOT / path[1]).name == "dashboard.ipynb"
    assert (ROOT / path[1]).is_file()


def test_the_library_and_command_load_no_jupyter_or_plotting():
    code = (
        "import sys, ledht_core.cli.process; from ledht_core import *\n"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"IPython", "ipywidgets", "plotly", "voila", "tornado", "dask", "h5py", "openpyxl"}
    assert "sklearn" in loaded.stdout.split()
    assert not heavy.intersection(loaded.stdout.split())
