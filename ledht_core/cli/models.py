"""`ledht train`, `ledht tune` and `ledht report`."""

from argparse import Namespace

import numpy as np

from ..base.atomic import check_suffix, replacing
from ..base.axis import check_length
from ..files.recipes import to_toml
from ..model.estimator import LeDHT, load
from ..retrieval.job import Job
from ..retrieval.setup import transform_job
from ..streaming import sample_image
from .inputs import (
    find_recipe,
    open_cars,
    open_input,
    positions,
    protect_inputs,
    read_axis,
)
from .messages import say


def train(arguments: Namespace) -> None:
    """Train a recipe on the axis that the arguments or its file give, or on 401 points."""
    check_suffix(arguments.output, (".npz",))
    protect_inputs(arguments, [arguments.output])
    recipe, axis = find_recipe(arguments.recipe)
    if arguments.axis:
        axis = read_axis(arguments.axis)[0]
    if axis is None or arguments.points is not None:
        n = check_length(401 if arguments.points is None else arguments.points)
        model = LeDHT(recipe).fit(np.zeros(n))
    else:
        model = LeDHT(recipe, axis).fit()
    model.save(arguments.output)
    say(f"trained on {len(model.axis_):,} points, with a noise gain of {model.noise_gain_:.3g}")


def tune(arguments: Namespace) -> None:
    """Choose a recipe from spectra, say why, and save it or its model."""
    suffix = check_suffix(arguments.output, (".npz", ".toml"))
    protect_inputs(arguments, [arguments.output])
    with open_input(arguments) as source:
        job: Job
        if arguments.nrb:
            job = open_cars(arguments, source)[0]
        else:
            job = transform_job(
                positions(source),
                arguments.kind,
                source.unit,
                thickness=arguments.thickness,
                anchors={},
            )
        examples = sample_image(source.data) if len(source.data.shape) > 1 else source.data
    model = job.method("auto", examples)
    assert isinstance(model, LeDHT)
    if suffix == ".npz":
        model.save(arguments.output)
    else:
        with replacing(arguments.output) as partial:
            partial.write_text(to_toml(model.recipe_, model.reasons_), "utf-8")
    print(model.recipe_, *(f"- {reason}" for reason in model.reasons_), sep="\n")
    for warning in job.check(model, examples):
        say(f"warning: {warning}")


def report(arguments: Namespace) -> None:
    """Write a model's report."""
    from ..plots.report import html_report  # noqa: PLC0415 (keeps plotting out of the other commands)

    check_suffix(arguments.output, (".html", ".htm"))
    protect_inputs(arguments, [arguments.output])
    page = html_report(load(arguments.model), arguments.model.name)
    with replacing(arguments.output) as partial:
        partial.write_text(page, "utf-8")
