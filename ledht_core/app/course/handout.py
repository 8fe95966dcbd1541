"""The student's copy of a notebook: what nbgrader would release, and no folded answers."""

import copy
import json
import re
from pathlib import Path
from typing import Any

from ...base.validation import InputError

Notebook = dict[str, Any]

#: nbgrader's own words for the place of an answer.
CODE_STUB = ("# YOUR CODE HERE", "raise NotImplementedError()")
TEXT_STUB = ("YOUR ANSWER HERE",)
#: What nbgrader takes out between "BEGIN …" and "END …", with nothing in its place.
_TEACHERS_ONLY = ("HIDDEN TESTS", "MARK SCHEME")
_FOLDED = re.compile(r"<details[^>]*>\s*<summary>\s*Answer.*?</details>\s*", re.DOTALL | re.I)


def _without(region: str, source: str, stub: tuple[str, ...] = ()) -> str:
    """Put the lines of `stub` in place of each marked region, at its indentation."""
    kept: list[str] = []
    inside = False
    for line in source.split("\n"):
        if f"BEGIN {region}" in line:
            indent = line[: len(line) - len(line.lstrip())]
            kept += [indent + text for text in stub]
            inside = True
        elif f"END {region}" in line:
            if not inside:
                raise InputError(f"A cell has END {region} with no BEGIN {region} before it.")
            inside = False
        elif not inside:
            kept.append(line)
    if inside:
        raise InputError(f"A cell has BEGIN {region} with no END {region} after it.")
    return "\n".join(kept)


def _student_source(cell: dict[str, Any]) -> str:
    source = "".join(cell["source"])
    stub = CODE_STUB if cell["cell_type"] == "code" else TEXT_STUB
    if "BEGIN SOLUTION" not in source and cell["metadata"].get("nbgrader", {}).get("solution"):
        return "\n".join(stub)
    source = _without("SOLUTION", source, stub)
    for region in _TEACHERS_ONLY:
        source = _without(region, source)
    return _FOLDED.sub("", source)


def read(path: Path) -> Notebook:
    """Return a notebook's contents."""
    try:
        notebook = json.loads(path.read_bytes())
    except ValueError:
        notebook = None
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        raise InputError("It is not a notebook.")
    return notebook


def holds_answers(path: Path) -> bool:
    """Whether a file has marked solutions or folded answers. A student's own work has none."""
    text = path.read_text("utf-8", errors="replace")
    return "BEGIN SOLUTION" in text or "<summary>Answer" in text


def for_students(notebook: Notebook) -> Notebook:
    """Return a copy with no solutions, no folded answers, and no outputs of any solution."""
    student = copy.deepcopy(notebook)
    student["metadata"].pop("widgets", None)  # A saved panel may have its answer revealed.
    is_exercise = any(
        "nbgrader" in cell["metadata"] or "BEGIN SOLUTION" in "".join(cell["source"])
        for cell in notebook["cells"]
    )
    for cell in student["cells"]:
        cell["source"] = _student_source(cell).splitlines(keepends=True)
        if is_exercise and cell["cell_type"] == "code":
            cell["outputs"] = []
            cell["execution_count"] = None
        if marks := cell["metadata"].get("nbgrader"):
            cell["metadata"]["deletable"] = False
            if not marks.get("solution"):
                cell["metadata"]["editable"] = False
    return student
