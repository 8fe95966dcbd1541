"""Turning an uploaded recipe or model into a design."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...base.axis import Axis
from ...base.validation import Array, InputError
from ...files.recipes import read_recipe
from ...library.estimator import LeDHT, load
from ...matrix.recipe import Recipe, is_causal
from ...matrix.training import SAMPLED
from .designs import Design, Saved, trained
from .ruler import POINTS, Ruler, is_count

#: The page scores 300 spectra at once, which bounds their length.
MIN_POINTS = 32
MAX_POINTS = 16_384
#: A model file is a zip archive, and begins so.
_ZIP = b"PK"
#: Two models are the same if their results differ by less than this share.
_SAME = 1e-6


def check_points(name: str, n: int) -> None:
    """Refuse a file whose axis the page cannot score."""
    if not MIN_POINTS <= n <= MAX_POINTS:
        raise InputError(f"{name} has {n:,} points, and Tune takes {MIN_POINTS} to {MAX_POINTS:,}.")


def read_design(name: str, content: bytes, present: Ruler) -> Design:
    """Return the design in a recipe or a model. A recipe with no axis is read on the present one.

    >>> read_design("mine.toml", b"noise = 0.002", Ruler.in_points(401)).recipe
    Recipe(noise=0.002)
    """
    with TemporaryDirectory() as folder:
        # The readers take a path, and name it in their errors.
        path = Path(folder, re.sub(r"[^\w. -]", "_", name)[-60:].strip(". ") or "file")
        path.write_bytes(content)
        if content.startswith(_ZIP):
            return _of_model(Saved(name, load(path), content), present)
        if path.suffix.lower() != ".toml":
            raise InputError(f"{name} is neither a recipe (.toml) nor a model (.npz).")
        recipe, positions = read_recipe(path)
    if positions is None:
        source = present.for_transform(is_causal(recipe))
        return Design(source.recipe_on(present, recipe), (), present)
    check_points(name, len(positions))
    return _on_axis(recipe, positions, present, counted=False)


def _on_axis(recipe: Recipe, positions: Array, present: Ruler, counted: bool) -> Design:
    """Return a recipe that is written for `positions`. No file names their unit."""
    points = Ruler.in_points(len(positions))
    if counted or is_count(positions):
        return Design(Ruler.of(positions, POINTS).recipe_on(points, recipe), (), points)
    source = present.for_transform(is_causal(recipe))
    if not present.counts_points and Axis(source.positions).matches(Axis(positions)):
        return Design(source.recipe_on(present, recipe), (), present)
    return Design(recipe, (), Ruler.of(positions))


def _of_model(saved: Saved, present: Ruler) -> Design:
    model = saved.model
    check_points(saved.name, model.n_features_in_)
    design = _on_axis(model.recipe_, model.axis_, present, counted=not model._learned().has_axis)
    design = design._replace(settings=_settings(model))
    return design if _trains_again(design, model) else design._replace(saved=saved)


def _settings(model: LeDHT) -> tuple[tuple[str, object], ...]:
    if model.solver == "exact":
        return ()
    if model.solver not in SAMPLED:
        return (("solver", model.solver),)
    return (
        ("solver", model.solver),
        ("n_samples", model.n_samples),
        ("alpha", model.alpha),
        ("random_state", model.random_state or 0),
    )


def _trains_again(design: Design, model: LeDHT) -> bool:
    """Whether the design gives the model's own matrix. A sample would take too long to try."""
    if model.examples is not None or model.solver in SAMPLED or model.reasons_:
        return False
    again, _ = trained(design, design.ruler.for_transform(is_causal(design.recipe)))
    probe = np.random.default_rng(0).normal(size=(1, model.n_features_in_))
    wanted = model._learned()(probe)
    return bool(np.linalg.norm(again._learned()(probe) - wanted) < _SAME * np.linalg.norm(wanted))
