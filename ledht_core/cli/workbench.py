"""`ledht` itself, `ledht notebooks` and `ledht measured`."""

from argparse import Namespace
from pathlib import Path

from ..base.atomic import check_suffix, replacing
from ..base.validation import InputError, check_bounds, check_count
from ..files.tables_out import write_table
from ..study.measured import CREDIT, material
from .messages import say


def shipped_notebooks() -> Path:
    """Return the notebooks' folder: inside an installed package, or beside a checked-out one."""
    package = Path(__file__).parents[1]
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def serve(arguments: Namespace) -> None:
    """Serve the notebooks until interrupted."""
    folder = arguments.notebooks or shipped_notebooks()
    if not (folder / "dashboard.ipynb").is_file():
        raise InputError(f"{folder} has no dashboard.ipynb. `ledht notebooks DIR` makes a copy.")
    if arguments.port is not None:
        check_count("The port", arguments.port, 1, 65535)
    from ..serving.server import serve  # noqa: PLC0415 (keeps Jupyter out of the other commands)

    serve(
        folder.resolve(),
        arguments.ip,
        arguments.port,
        open_browser=not arguments.no_browser,
        edited=bool(arguments.notebooks),
    )


def copy_notebooks(arguments: Namespace) -> None:
    """Copy each notebook that the folder does not already have."""
    arguments.directory.mkdir(parents=True, exist_ok=True)
    for source in sorted(shipped_notebooks().glob("*.ipynb")):
        target = arguments.directory / source.name
        try:
            with target.open("xb") as file:
                file.write(source.read_bytes())
        except FileExistsError:
            print(f"kept    {target} (already there)")
        else:
            print(f"copied  {target}")


def measured(arguments: Namespace) -> None:
    """Write measured data as a table."""
    check_suffix(arguments.output, (".csv",))
    data = material(arguments.material)
    if arguments.window:
        data = data.between(*check_bounds("window", arguments.window))
        if len(data.x) < 2:
            raise InputError("The window holds no data: they run from 400 to 7800 cm-1.")
    headings = ["wavenumber (cm-1)", arguments.material]
    with replacing(arguments.output) as partial, partial.open("wb") as file:
        write_table(file, headings, data.x, getattr(data, arguments.quantity)[None])
    say(f"data: {CREDIT}")
