"""`ledht export`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from ..base.atomic import refuse_to_replace
from ..files import export as exporting
from .messages import say


def add_export(command: Callable[[str, str, str, str], ArgumentParser]) -> None:
    """Add the command, given the function that makes one from its name, function and help."""
    sub = command(
        "export",
        "export.export",
        "write a model's matrix H for MATLAB, LabVIEW or C, so that g = f @ H",
        "a .csv, .mat, .onnx or .h file",
    )
    sub.add_argument("model", type=Path, help="a .npz file from `ledht train` or the Tune page")
    sub.add_argument(
        "--kind",
        choices=exporting.KINDS,
        default="hilbert",
        help="hilbert (the default); k, for n less its constant; or permittivity, likewise",
    )


def export(arguments: Namespace) -> None:
    """Write a model's matrix."""
    from ..library.estimator import load  # noqa: PLC0415 (slow, and every command builds the parser)

    refuse_to_replace(arguments.output, [arguments.model])
    model = load(arguments.model)
    exporting.export(model, arguments.output, arguments.kind)
    say(f"wrote the matrix for {model._learned().axis} to {arguments.output}")
    if arguments.kind != "hilbert" and model._learned().unit is None:
        say("note: the model states no unit, so its axis is taken as a frequency, such as cm⁻¹")
