"""The command line's grammar."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..base.units import UNITS
from ..model.recipe import PRESETS
from ..retrieval import KINDS, STIFFNESS
from ..study.measured import MATERIALS

_RECIPE = f"a TOML file, or a preset: {', '.join(PRESETS)}"
_BASELINES = ("ledht", "dht", "dht-pad", "haar", "maclaurin")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ledht: error: {message} (see {self.prog} --help)\n")


def _number_or_word(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def parser() -> argparse.ArgumentParser:
    """Return the parser. Each command sets `run` to its module and function, to be imported."""
    top = _Parser(
        prog="ledht",
        description="The learned discrete Hilbert transform. With no command, open the dashboard.",
    )
    top.set_defaults(run="workbench.serve")
    top.add_argument("--version", action="version", version=__version__)
    top.add_argument("--port", type=int, help="default: 8866, or the next that is free")
    top.add_argument(
        "--ip", default="127.0.0.1", help="the address to listen on; default: localhost"
    )
    top.add_argument("--no-browser", action="store_true", help="do not open a browser")
    top.add_argument("--notebooks", type=Path, metavar="DIR", help="serve an edited copy")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: str, text: str, output: str | None = None) -> Any:
        sub = commands.add_parser(name, help=text, description=text)
        sub.set_defaults(run=run)
        if output:
            sub.add_argument("-o", "--output", type=Path, required=True, help=output)
        return sub

    results = ".csv, .tsv, .txt, .npy or .h5"
    sub = command("transform", "process.transform", "transform spectra, or get n from k", results)
    _add_input(sub)
    _add_kind(sub)
    sub.add_argument(
        "--anchor", action="append", default=[], metavar="X=VALUE", help="a known value; repeatable"
    )
    sub.add_argument(
        "--resample", action="store_true", help="interpolate to the model's axis, or to an even one"
    )
    _add_processing(sub, _BASELINES)

    sub = command("cars", "process.cars", "retrieve Raman-like spectra from CARS", results)
    _add_input(sub)
    _add_cars(sub, required=True)
    sub.add_argument(
        "--silent", type=float, nargs=2, metavar=("LOW", "HIGH"), help="shifts with no band"
    )
    sub.add_argument("--correct-phase", action="store_true", help="remove a slow phase error")
    sub.add_argument("--correct-scale", action="store_true", help="remove a slow scale error")
    sub.add_argument("--stiffness", type=float, default=STIFFNESS, help="of the phase baseline")
    sub.add_argument(
        "--svd", type=_number_or_word, metavar="RANK", help='denoise: a rank, or "auto"'
    )
    sub.add_argument("--phase", action="store_true", help="write the phase too")
    _add_processing(sub, (*_BASELINES, "mem"))

    sub = command("train", "models.train", "train a model from a recipe", "the model, as .npz")
    sub.add_argument("recipe", help=_RECIPE)
    where = sub.add_mutually_exclusive_group()
    where.add_argument("--axis", type=Path, metavar="FILE", help="train on this file's axis")
    where.add_argument("--points", type=int, help="train on this many even points; default: 401")

    sub = command(
        "tune", "models.tune", "choose a recipe from spectra", "a .npz model or .toml recipe"
    )
    _add_input(sub)
    _add_kind(sub)
    _add_cars(sub, required=False)

    sub = command("report", "models.report", "describe a model in one HTML file", "the .html file")
    sub.add_argument("model", type=Path)

    sub = command(
        "measured", "workbench.measured", "write a material's measured k or n", "a .csv file"
    )
    sub.add_argument("material", choices=MATERIALS, metavar="material", help=", ".join(MATERIALS))
    sub.add_argument("--quantity", choices=("k", "n"), default="k")
    sub.add_argument("--window", type=float, nargs=2, metavar=("LOW", "HIGH"), help="in cm-1")

    sub = command("notebooks", "workbench.copy_notebooks", "copy the notebooks out to edit them")
    sub.add_argument("directory", type=Path)
    return top


def _add_input(sub: Any) -> None:
    sub.add_argument(
        "input", type=Path, help="a table, workbook, .npy, .npz, HDF5 or JCAMP-DX file"
    )
    group = sub.add_argument_group("reading the input, where it can be read in more than one way")
    group.add_argument("--layout", choices=("columns", "rows"), help="which way the spectra run")
    group.add_argument("--axis-column", type=_number_or_word, metavar="K", help='from 0, or "none"')
    group.add_argument("--axis", type=Path, metavar="FILE", help="take the axis from this file")
    group.add_argument("--unit", choices=UNITS, help="of the axis")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help='"." or ","')
    group.add_argument("--encoding", help="of text that is not Unicode or Windows-1252")
    group.add_argument("--dataset", metavar="NAME", help="the sheet or array to read")


def _add_kind(sub: Any) -> None:
    sub.add_argument(
        "--kind",
        choices=KINDS,
        default="hilbert",
        help="k and absorbance give n, and permittivity its real part; default: hilbert",
    )
    sub.add_argument(
        "--thickness", type=float, metavar="UM", help="the path length, for absorbance"
    )


def _add_cars(sub: Any, *, required: bool) -> None:
    sub.add_argument(
        "--nrb", type=Path, required=required, metavar="FILE", help="the CARS reference"
    )
    sub.add_argument("--dark", type=Path, metavar="FILE", help="the dark spectrum")
    sub.add_argument("--probe", type=float, metavar="NM", help="if the axis holds wavelengths")


def _add_processing(sub: Any, methods: tuple[str, ...]) -> None:
    how = sub.add_mutually_exclusive_group()
    how.add_argument("--model", type=Path, help="a saved model")
    how.add_argument("--recipe", help=f'train on the input\'s axis: "auto", {_RECIPE}')
    how.add_argument("--method", choices=methods, help="a classical method instead")
    sub.add_argument("--std", action="store_true", help="write standard deviations too")
    sub.add_argument("--float32", action="store_true", help="compute and write in single precision")
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
