"""The one function that an exercise's test cell calls."""

from collections.abc import Callable
from typing import Any

from IPython.display import display

from ....base.validation import check_choice
from . import constraints, fft, matrix, noise, raman
from .judging import CheckFailed, Verdict
from .picture import Picture

STEPS: dict[str, Callable[..., Verdict]] = {
    **fft.STEPS,
    **matrix.STEPS,
    **noise.STEPS,
    **constraints.STEPS,
    **raman.STEPS,
}


def check(step: str, *answer: Any) -> None:
    """Plot an answer against the truth, and raise an AssertionError with advice if it is wrong.

    Examples
    --------
    >>> import numpy as np
    >>> check("pad", lambda f: np.pad(f, len(f)))
    Traceback (most recent call last):
    ledht_core...CheckFailed: This pads with zeros, which makes a jump at each edge...
    """
    verdict = STEPS[check_choice("The step", step, STEPS)](*answer)
    if verdict.panels:
        display(Picture(verdict.panels))
    if verdict.problem:
        raise CheckFailed(verdict.problem)
    display(verdict)
