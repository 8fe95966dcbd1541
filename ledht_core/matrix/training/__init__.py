"""Recipe and axis in, matrix out."""

from ...base.axis import ROUNDING, Axis
from ...base.threads import one_thread
from ...base.validation import InputError, check_choice
from ..operators import Operator
from ..recipe import Recipe
from ..uncertainty import ErrorModel
from . import dense, structured

FORMS = ("auto", "dense", "toeplitz")
#: Above this many points the Toeplitz form is used wherever it applies. An uneven axis has no
#: symmetry to halve the dense problem, and changes over sooner.
TOEPLITZ_ABOVE = 2048
TOEPLITZ_ABOVE_UNEVEN = 768
#: While a dense matrix is possible, it takes any axis that strays this many steps from a curve.
STRAY = 0.01


def train(recipe: Recipe, axis: Axis, form: str = "auto") -> tuple[Operator, ErrorModel]:
    """Train exactly, in the form asked for or else the one that suits the axis."""
    check_choice("form", form, FORMS)
    long = axis.n > (TOEPLITZ_ABOVE if axis.uniform else TOEPLITZ_ABOVE_UNEVEN)
    free = form == "auto" and axis.n <= dense.MAX_POINTS
    obstacle = structured.obstacle(recipe, axis, STRAY if free else ROUNDING)
    if form == "toeplitz" and obstacle:
        raise InputError(f"The Toeplitz form cannot be used, because {obstacle}.")
    if form == "toeplitz" or (form == "auto" and long and not obstacle):
        with one_thread():
            return structured.train(recipe, axis)
    if axis.n > dense.MAX_POINTS:
        reason = f", and the Toeplitz form cannot be used because {obstacle}" if obstacle else ""
        raise InputError(
            f"{axis.n:,} points is past the limit of {dense.MAX_POINTS:,} for a dense "
            f"matrix{reason}."
        )
    with one_thread(axis.n < 1000):
        return dense.train(recipe, axis)
