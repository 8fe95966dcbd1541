"""The command line's grammar."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..base.units import UNITS
from ..datasets.measured import MATERIALS
from ..kinds import KINDS
from ..kinds.kind import Kind
from ..kinds.options import number_or_name
from ..matrix.recipe import PRESETS
from .export import add_export
from .messages import CREDITS

_RECIPE = f"a TOML file, or a preset: {', '.join(PRESETS)}"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        super().__init__(allow_abbrev=False, **settings)

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Parse the words, and keep them for a result's provenance."""
        parsed = super().parse_args(args, namespace)
        parsed.words = list(args or ())
        return parsed

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ledht: error: {message} (see {self.prog} --help)\n")


def _number_or_word(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


_RANGE: dict[str, Any] = {"type": float, "nargs": 2, "metavar": ("LOW", "HIGH")}
#: How each type of option is given.
_GIVEN: dict[str, dict[str, Any]] = {
    "flag": {"action": "store_true"},
    "number": {"type": float},
    "range": _RANGE,
    "rank": {"type": _number_or_word, "metavar": "RANK"},
    "anchors": {"action": "append", "metavar": "X=VALUE[+-STD]"},
    "material": {"type": number_or_name, "metavar": "NAME|INDEX"},
    "names": {"nargs": "+", "metavar": "NAME"},
    "spectra": {"metavar": "FILE[:NAME]"},
}


def parser() -> argparse.ArgumentParser:
    """Return the parser. Each command sets `run` to its module and function, to be imported."""
    top = _Parser(
        prog="ledht",
        description="The learned discrete Hilbert transform. With no command, open the dashboard.",
        epilog=CREDITS,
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
    for name, text in (
        ("transform", "transform spectra, or get optical constants from them"),
        ("cars", "retrieve Raman-like spectra from CARS"),
    ):
        sub = command(name, "process.process", text, results)
        kinds = [kind for kind in KINDS.values() if kind.command == name]
        _add_input(sub)
        _add_kinds(sub, kinds)
        _add_processing(sub, kinds)

    sub = command("info", "info.info", "say how a file is understood")
    _add_input(sub, reading_only=True)

    sub = command("train", "models.train", "train a model from a recipe", "the model, as .npz")
    sub.add_argument("recipe", help=_RECIPE)
    where = sub.add_mutually_exclusive_group()
    where.add_argument("--axis", type=Path, metavar="FILE", help="train on this file's axis")
    where.add_argument("--points", type=int, help="train on this many even points; default: 401")
    own = sub.add_argument_group("learning from your own materials what lies outside the window")
    own.add_argument(
        "--examples", type=Path, nargs="+", metavar="FILE", help="wide spectra of k or absorbance"
    )
    own.add_argument("--window", **_RANGE, help="this part of --axis, or else of the first example")
    own.add_argument("--unit", choices=UNITS, help="of axes whose files do not state it")

    sub = command(
        "tune", "models.tune", "choose a recipe from spectra", "a .npz model or .toml recipe"
    )
    _add_input(sub)
    _add_kinds(sub, list(KINDS.values()), only=("thickness", "reference", "dark", "probe"))

    sub = command("report", "models.report", "describe a model in one HTML file", "the .html file")
    sub.add_argument("model", type=Path)
    add_export(command)

    sub = command(
        "measured", "workbench.measured", "write measured k, n or CARS counts", "a .csv file"
    )
    listed = f"glycerol (CARS), or the k and n of {', '.join(MATERIALS)}"
    sub.add_argument("material", choices=(*MATERIALS, "glycerol"), metavar="material", help=listed)
    sub.add_argument("--quantity", choices=("k", "n"), help="default: k")
    sub.add_argument("--window", **_RANGE, help="in cm-1")

    sub = command("notebooks", "workbench.copy_notebooks", "copy the notebooks out to edit them")
    sub.add_argument("directory", type=Path)
    sub.add_argument(
        "--student",
        action="store_true",
        help="write the course alone, with no solutions or answers",
    )
    return top


def _add_input(sub: Any, *, reading_only: bool = False) -> None:
    sub.add_argument("input", type=Path, help="a table, an array, or an instrument's own file")
    if not reading_only:
        sub.add_argument("--window", **_RANGE, help="use only this part, in the result's axis unit")
    group = sub.add_argument_group("reading the input, where it can be read in more than one way")
    group.add_argument("--layout", choices=("columns", "rows"), help="which way the spectra run")
    group.add_argument("--axis-column", type=_number_or_word, metavar="K", help='from 0, or "none"')
    if not reading_only:
        group.add_argument("--axis", type=Path, metavar="FILE", help="take the axis from this file")
        group.add_argument("--unit", choices=UNITS, help="of the axis")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help='"." or ","')
    group.add_argument("--encoding", help="of text that is not Unicode or Windows-1252")
    group.add_argument("--dataset", metavar="NAME", help="the sheet or array to read")
    group.add_argument(
        "--column",
        dest="columns",
        action="append",
        type=_number_or_word,
        metavar="NAME",
        help="a spectrum to use, by name or number; repeatable",
    )


def _add_kinds(sub: Any, kinds: list[type[Kind]], only: tuple[str, ...] = ()) -> None:
    """Add --kind, and a flag for each option that the kinds declare."""
    if len(kinds) > 1:
        listed = "; ".join(f"{kind.name}: {kind.title}" for kind in kinds)
        sub.add_argument(
            "--kind", choices=[kind.name for kind in kinds], metavar="KIND", help=listed
        )
    options = {name: o for kind in reversed(kinds) for name, o in kind.options().items()}
    options = {name: option for name, option in options.items() if name in (only or options)}
    sub.set_defaults(kinds=kinds, options=options)
    for name, option in options.items():
        takers = [kind.name for kind in kinds if name in kind.options()]
        text = option.help
        if option.unit:
            text += f" In {option.unit}."
        if option.choices and option.type != "choice":
            text += f" Such as: {', '.join(option.choices)}."
        if len(takers) < len(kinds) / 2:
            text += f" For: {', '.join(takers)}."
        sub.add_argument(
            f"--{option.flag or name.replace('_', '-')}",
            dest=name,
            help=text.replace("%", "%%"),
            **_GIVEN.get(option.type, {"choices": option.choices or None}),
        )


def _add_processing(sub: Any, kinds: list[type[Kind]]) -> None:
    methods = [name.lower() for kind in kinds for name in (*kind.own_methods, *kind.classical)]
    how = sub.add_mutually_exclusive_group()
    how.add_argument("--model", type=Path, help="a saved model")
    how.add_argument("--recipe", help=f'train on the input\'s axis: "auto", {_RECIPE}')
    how.add_argument("--method", choices=["ledht", *dict.fromkeys(methods)], help="by its name")
    sub.add_argument(
        "--resample", action="store_true", help="interpolate to the model's axis, or to an even one"
    )
    sub.add_argument("--std", action="store_true", help="write standard deviations too")
    sub.add_argument("--float32", action="store_true", help="compute and write in single precision")
    sub.add_argument(
        "--provenance", type=Path, metavar="FILE", help="record how the result was made, as JSON"
    )
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
