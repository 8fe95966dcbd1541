"""Recipe and axis in, matrix out.

peaks.py lists the training set, moments.py sums it, least_squares.py solves, typical.py solves
again for the typical error, and errors.py says what is still wrong. Three routes put these
together: dense.py, structured.py for long axes, and causal.py. The solvers in sampled.py and
orthogonal.py are alternatives to compare with.
"""

from ...base.axis import ROUNDING, Axis
from ...base.threads import one_thread
from ...base.validation import InputError, check_choice
from ..operators import Operator
from ..recipe import Recipe, is_causal
from ..uncertainty import ErrorModel
from . import causal, dense, structured

FORMS = ("auto", "dense", "toeplitz")
#: The solvers that fit a random sample, and all of them.
SAMPLED = ("lstsq", "ridge", "lasso")
SOLVERS = ("exact", *SAMPLED, "orthogonal")
#: Above this many points the Toeplitz form is used wherever it applies.
TOEPLITZ_ABOVE = 2048
#: It is used sooner where the dense form costs several times as much: on an uneven axis, which
#: has no symmetry to halve the problem, and for the typical error, which takes several rounds.
TOEPLITZ_ABOVE_IF_COSTLY = 768
#: While a dense matrix is possible, the Toeplitz form must match it. So it then moves no point
#: more than this many steps, to put it on a smooth curve.
STRAY = 0.01
#: From this many points on, more threads make a dense matrix's training faster.
_THREADS_FROM = 1000


def train(recipe: Recipe, axis: Axis, form: str = "auto") -> tuple[Operator, ErrorModel]:
    """Train exactly, in the form asked for or else the one that suits the axis."""
    check_choice("form", form, FORMS)
    if is_causal(recipe):
        return causal.train(recipe, axis, form)

    dense_possible = form == "auto" and axis.n <= dense.MAX_POINTS
    stray = STRAY if dense_possible else ROUNDING
    costly = not axis.uniform or recipe.loss == "typical"
    long = axis.n > (TOEPLITZ_ABOVE_IF_COSTLY if costly else TOEPLITZ_ABOVE)
    obstacle = None
    if form == "toeplitz" or (form == "auto" and long):
        obstacle = structured.obstacle(recipe, axis, stray)
        if not obstacle:
            with one_thread():
                return structured.train(recipe, axis, stray)
    if form == "toeplitz":
        raise InputError(f"The Toeplitz form cannot be used, because {obstacle}.")

    if axis.n > dense.MAX_POINTS:
        reason = f", and the Toeplitz form cannot be used because {obstacle}" if obstacle else ""
        raise InputError(
            f"{axis.n:,} points is past the limit of {dense.MAX_POINTS:,} for a dense "
            f"matrix{reason}."
        )
    with one_thread(axis.n < _THREADS_FROM):
        return dense.train(recipe, axis)
