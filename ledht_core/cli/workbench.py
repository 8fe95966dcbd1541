"""`ledht` itself, `ledht notebooks` and `ledht measured`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ..base.atomic import check_suffix, replacing
from ..base.validation import InputError, check_bounds, check_count
from ..datasets.measured import CREDIT, material
from ..files.tables_out import write_table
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
    from ..app.serving.server import serve  # noqa: PLC0415 (keeps Jupyter out of the other commands)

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
    if arguments.material == "glycerol":
        from ..datasets import glycerol  # noqa: PLC0415 (brings in the pipeline)

        if arguments.quantity:
            raise InputError("The glycerol measurement is CARS counts, and has no k or n.")
        counts, headings = glycerol.glycerol(), ["Raman shift (cm-1)", "glycerol", "glass"]
        x, rows = counts.x, np.array([counts.sample, counts.reference]) - counts.dark
        credit = f"{glycerol.CREDIT}. The dark level is taken off; use --nrb :glass"
    else:
        data, headings = material(arguments.material), ["wavenumber (cm-1)", arguments.material]
        x, rows, credit = data.x, getattr(data, arguments.quantity or "k")[None], CREDIT
    low, high = check_bounds("window", arguments.window or (x.min(), x.max()))
    if np.sum(keep := (x >= low) & (x <= high)) < 2:
        raise InputError(
            f"The window holds no data: they run from {x.min():.0f} to {x.max():.0f} cm-1."
        )
    with replacing(arguments.output) as partial, partial.open("wb") as file:
        write_table(file, headings, x[keep], rows[:, keep])
    say(f"data: {credit}")
