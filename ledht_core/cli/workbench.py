"""`ledht` itself, `ledht notebooks` and `ledht measured`."""

import json
from argparse import Namespace
from pathlib import Path

import numpy as np

from ..app.course import handout
from ..base.atomic import check_suffix, replacing
from ..base.validation import InputError, check_bounds, check_count
from ..datasets.measured import CREDIT, material
from ..files.tables_out import write_table
from .messages import say


def shipped_notebooks() -> Path:
    """Return the notebooks' folder: inside an installed package, or beside a checked-out one."""
    package = Path(__file__).parents[1]
    installed = package / "notebooks"
    return installed if installed.is_dir() else package.parent / "notebooks"


def serve(arguments: Namespace) -> None:
    """Serve the notebooks until interrupted."""
    folder = arguments.notebooks or shipped_notebooks()
    if not (folder / "dashboard.ipynb").is_file():
        raise InputError(f"{folder} has no dashboard.ipynb. `ledht notebooks DIR` makes a copy.")
    if arguments.port is not None:
        check_count("The port", arguments.port, 1, 65535)
    from ..app.serving.server import serve  # noqa: PLC0415 (keeps Jupyter out of the other commands)

    serve(
        folder.resolve(),
        arguments.ip,
        arguments.port,
        open_browser=not arguments.no_browser,
        edited=bool(arguments.notebooks),
    )


def _notebooks_in(folder: Path) -> list[Path]:
    """Return the notebooks in a folder and its exercises, as paths within it."""
    found = [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob("exercises/*.ipynb"))]
    return [path.relative_to(folder) for path in found]


def _student_copy(path: Path) -> bytes:
    try:
        student = handout.for_students(handout.read(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return (json.dumps(student, indent=1, ensure_ascii=False) + "\n").encode("utf-8")


def _check_free_of_answers(folder: Path) -> None:
    """Nothing is overwritten, so a key that is already there would go out with the course."""
    for name in _notebooks_in(folder):
        if handout.holds_answers(folder / name):
            raise InputError(
                f"{folder / name} holds answers, and would be kept. Give --student another folder."
            )


def copy_notebooks(arguments: Namespace) -> None:
    """Copy each notebook that the folder does not already have, whole or for students."""
    source = arguments.notebooks or shipped_notebooks()
    names = _notebooks_in(source)
    if not names:
        raise InputError(f"{source} has no notebooks.")
    if arguments.student:
        _check_free_of_answers(arguments.directory)
        contents = {name: _student_copy(source / name) for name in names}
    else:
        contents = {name: (source / name).read_bytes() for name in names}
    for name, content in contents.items():
        target = arguments.directory / name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
        except FileExistsError:
            print(f"kept    {target} (already there)")
        else:
            print(f"copied  {target}")


def measured(arguments: Namespace) -> None:
    """Write measured data as a table."""
    check_suffix(arguments.output, (".csv",))
    if arguments.material == "glycerol":
        from ..datasets import glycerol  # noqa: PLC0415 (brings in the pipeline)

        if arguments.quantity:
            raise InputError("The glycerol measurement is CARS counts, and has no k or n.")
        counts = glycerol.glycerol()
        headings = ["Raman shift (cm-1)", "glycerol", "glass"]
        x = counts.x
        rows = np.array([counts.sample, counts.reference]) - counts.dark
        credit = f"{glycerol.CREDIT}. The dark level is taken off; use --nrb :glass"
    else:
        data = material(arguments.material)
        headings = ["wavenumber (cm-1)", arguments.material]
        x = data.x
        rows = getattr(data, arguments.quantity or "k")[None]
        credit = CREDIT
    low, high = check_bounds("window", arguments.window or (x.min(), x.max()))
    keep = (x >= low) & (x <= high)
    if keep.sum() < 2:
        raise InputError(
            f"The window holds no data: they run from {x.min():.0f} to {x.max():.0f} cm-1."
        )
    with replacing(arguments.output) as partial, partial.open("wb") as file:
        write_table(file, headings, x[keep], rows[:, keep])
    say(f"data: {credit}")
