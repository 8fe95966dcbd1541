"""What the exercise notebooks import: the checks, the data, and earlier exercises' steps."""

from ..app.course.exercises.checks import check
from ..app.course.exercises.raman import glycerol
from ..app.course.exercises.tools import (
    X,
    gaussians,
    held_out_peaks,
    mse,
    solve,
    training_peaks,
    with_noise,
)

__all__ = [
    "X",
    "check",
    "gaussians",
    "glycerol",
    "held_out_peaks",
    "mse",
    "solve",
    "training_peaks",
    "with_noise",
]
