"""`ledht train`, `ledht tune` and `ledht report`."""

from argparse import Namespace
from dataclasses import replace
from typing import cast

import numpy as np

from ..base.atomic import check_suffix, replacing
from ..base.axis import check_length
from ..base.spectra import Spectra
from ..base.validation import Array, InputError
from ..files.options import Options
from ..files.reading import read_path
from ..files.recipes import to_toml
from ..library.estimator import LeDHT, as_model, load
from ..matrix.learned import LearnedMatrix
from ..matrix.own_materials.examples import window_of
from ..matrix.recipe import Recipe
from ..pipeline import plan, preview
from .inputs import find_recipe, open_input, protect_inputs, read_axis, request_from
from .messages import say
from .process import show

#: With no axis, a model is trained on as many points as the paper's.
DEFAULT_POINTS = 401


def train(arguments: Namespace) -> None:
    """Train a recipe on the axis that the arguments or its file give, or on 401 points."""
    check_suffix(arguments.output, (".npz",))
    protect_inputs(arguments, [arguments.output])
    recipe: Recipe | str = "auto"
    axis = None
    unit = None
    if not (arguments.examples and arguments.recipe == "auto"):
        recipe, axis = find_recipe(arguments.recipe)
    if arguments.axis:
        axis, _, unit = read_axis(arguments.axis)
    if arguments.examples:
        model = _from_examples(arguments, recipe, axis, unit)
    elif arguments.window or arguments.unit:
        raise InputError("--window and --unit go with --examples.")
    elif axis is None or arguments.points is not None:
        n = check_length(DEFAULT_POINTS if arguments.points is None else arguments.points)
        model = LeDHT(recipe).fit(np.zeros(n))
    else:
        model = LeDHT(recipe).fit(Spectra(axis, np.zeros((1, len(axis))), [""], "x", unit))
    model.save(arguments.output)
    say(f"trained on {len(model.axis_):,} points, with a noise gain of {model.noise_gain_:.3g}")
    if model.leave_one_out_:
        print(model.leave_one_out_)


def _from_examples(
    arguments: Namespace, recipe: Recipe | str, axis: Array | None, unit: str | None
) -> LeDHT:
    files = (read_path(path, Options()) for path in arguments.examples)
    examples = [replace(spectra, unit=spectra.unit or arguments.unit) for spectra in files]
    if axis is None and not arguments.window:
        raise InputError("With --examples, give the narrow window: --axis FILE, or --window.")
    whole = examples[0]
    if axis is not None:
        whole = replace(whole, axis=axis, unit=unit or whole.unit)
    window = window_of(whole, arguments.window, arguments.points)
    return LeDHT(recipe, examples=examples).fit(window)


def tune(arguments: Namespace) -> None:
    """Choose a recipe from spectra, say why, and save it or its model."""
    suffix = check_suffix(arguments.output, (".npz", ".toml"))
    protect_inputs(arguments, [arguments.output])
    with open_input(arguments) as [spectra]:
        made = plan(spectra, request_from(arguments, method="auto"))
        findings = preview(spectra, made)
    if "recipe" not in made.transform.describe():
        raise InputError(f"{made.kind.title} has no recipe to choose.")
    learned = cast(LearnedMatrix, made.transform)
    # An optical kind takes wavelengths to another axis, on which the file's unit does not hold.
    if np.array_equal(learned.axis.values, made.kind.scale.positions):
        learned = replace(learned, unit=made.kind.scale.unit)
    model = as_model(learned)
    if suffix == ".npz":
        model.save(arguments.output)
    else:
        with replacing(arguments.output) as partial:
            partial.write_text(to_toml(model.recipe_, model.reasons_), "utf-8")
    print(model.recipe_, *(f"- {reason}" for reason in model.reasons_), sep="\n")
    show(finding for finding in findings if finding.level != "note")


def report(arguments: Namespace) -> None:
    """Write a model's report."""
    from ..app.plots.report import html_report  # noqa: PLC0415 (keeps plotting out of the other commands)

    check_suffix(arguments.output, (".html", ".htm"))
    protect_inputs(arguments, [arguments.output])
    page = html_report(load(arguments.model), arguments.model.name)
    with replacing(arguments.output) as partial:
        partial.write_text(page, "utf-8")
