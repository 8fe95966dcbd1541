"""What all checks share: calling a student's function, and naming what is wrong with its result."""

import textwrap
import traceback
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ....base.validation import Array
from .picture import Curve, Graph, Image

Answer = Callable[..., Any]
#: The advice for each usual mistake, and the result or results which that mistake gives.
Mistakes = Mapping[str, Array | list[Array]]
#: Two ways to compute one thing agree to this share of its size, even in single precision.
ROUNDING = 1e-5
#: JupyterLab breaks a long error in mid-word, so messages are wrapped to this many characters.
MESSAGE_WIDTH = 96


class CheckFailed(AssertionError):
    """An answer is missing or wrong. It is an error, so that nbgrader gives the step no points."""

    def _render_traceback_(self) -> list[str]:
        """Have a notebook show the message alone. The check's own lines would only mislead."""
        return [textwrap.fill(line, MESSAGE_WIDTH) for line in f"✗ {self}".splitlines()]


class Verdict(NamedTuple):
    """A check's pictures, what is wrong if anything is, and what to say if nothing is."""

    panels: Sequence[Graph | Image]
    problem: str | None
    lesson: str

    def __repr__(self) -> str:
        return f"✗ {self.problem}" if self.problem else f"✓ Right. {self.lesson}"

    def _repr_html_(self) -> str:
        style = "border-left: 4px solid #009e73; background: #009e7322; padding: 6px 10px"
        return f'<div style="{style}">{escape(repr(self))}</div>'


def _crash(error: Exception, answer: Answer, arguments: Sequence[Any]) -> str:
    """Describe an error in a student's code, with their own lines and none of the libraries'."""
    notebook = getattr(answer, "__globals__", None)
    frames = traceback.walk_tb(error.__traceback__)
    theirs = [(frame, number) for frame, number in frames if frame.f_globals is notebook]
    lines = [f"Your code stopped with {type(error).__name__}: {error}"]
    for place in traceback.StackSummary.extract(theirs):
        lines.append(f"    in {place.name}, line {place.lineno}: {place.line}")
    shapes = [str(a.shape) for a in arguments if isinstance(a, np.ndarray)]
    if shapes:
        lines.append(f"The check's input had shape {' and '.join(shapes)}.")
    return "\n".join(lines)


def call(answer: Answer, *arguments: Any) -> Any:
    """Return what a student's function makes of copies of the arguments."""
    if not callable(answer):
        raise CheckFailed("Give the check your function itself, by its name, and not its result.")
    copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
    try:
        result = answer(*copies)
    except NotImplementedError:
        raise CheckFailed(
            "Not answered yet. Replace `raise NotImplementedError()` with your code, here and in "
            "the steps before. Run that cell, and then this one."
        ) from None
    except Exception as error:
        raise CheckFailed(_crash(error, answer, arguments)) from error
    for given, copy in zip(arguments, copies, strict=True):
        if isinstance(given, np.ndarray) and not np.array_equal(given, copy):
            raise CheckFailed(
                "Your function changes an array that it is given, which would spoil it for later "
                "cells. Write `a = a + b`, which makes a new array, and not `a += b`."
            )
    return result


def numbers(result: Any) -> Array:
    """Return a result as an array of real numbers."""
    if result is None:
        raise CheckFailed("Your answer is None. Does your function end with `return`?")
    try:
        array = np.asarray(result)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind == "c":
        raise CheckFailed("Your result is complex, and should be real. Take its `.real`.")
    if array.dtype.kind not in "biuf":
        raise CheckFailed(f"The check needs numbers, and got a {type(result).__name__}.")
    if not np.isfinite(array).all():
        raise CheckFailed(
            "Your result holds NaN or infinity. Look for a division by zero, or for the root or "
            "logarithm of a negative number."
        )
    return array.astype(float)


def two_arrays(result: Any, names: str) -> tuple[Array, Array]:
    """Return a result that should be a pair of arrays."""
    if not isinstance(result, tuple | list) or len(result) != len(names.split(",")):
        raise CheckFailed(f"Your function should return two arrays: `return {names}`.")
    return numbers(result[0]), numbers(result[1])


def one_number(result: Any) -> float:
    """Return a result that should be a single number."""
    array = numbers(result)
    if array.size != 1:
        raise CheckFailed(f"The result should be one number, and yours has shape {array.shape}.")
    return float(array.item())


def same(found: Array, truth: Array, tolerance: float = ROUNDING) -> bool:
    """Whether two arrays agree, to a share of the size of `truth`."""
    if found.shape != truth.shape:
        return False
    return bool(np.abs(found - truth).max() <= tolerance * np.abs(truth).max())


def diagnose(found: Array, truth: Array, mistakes: Mistakes) -> str | None:
    """Say what is wrong with a result, or return None if it is right."""
    if same(found, truth):
        return None
    anywhere = {
        "The sign is wrong: your result is minus the right one.": -truth,
        "Your result is transposed: its rows are the right one's columns.": truth.T,
        "Your result is the right one, back to front.": np.flip(truth, -1),
    }
    for advice, mistaken in (*mistakes.items(), *anywhere.items()):
        results = mistaken if isinstance(mistaken, list) else [mistaken]
        if any(same(found, result) for result in results):
            return advice
    if found.shape != truth.shape:
        return f"Your result has shape {found.shape}, and should have shape {truth.shape}."
    if not found.any():
        return "Your result is zero everywhere."
    factor = np.vdot(found, truth) / np.vdot(truth, truth)
    if same(found, factor * truth):
        return f"The shape is right, but your result is {factor:.4g} times the right one."
    constant = np.mean(found - truth)
    if same(found - constant, truth):
        return f"The shape is right, but your result is off by a constant, {constant:.3g}."
    return (
        f"Your result is up to {np.abs(found - truth).max():.2g} from the right one, and is no "
        "mistake that this check knows. See in the picture where the two part, and compare your "
        "code with the formula, term by term."
    )


def yours(y: Array, label: str = "Yours") -> Curve:
    """Return the student's curve."""
    return Curve(label, y, "yours")


def right(y: Array, label: str = "Right answer") -> Curve:
    """Return the curve that the student's should lie on."""
    return Curve(label, y, "truth")


def matrices(found: Array, truth: Array, name: str) -> list[Graph | Image]:
    """Return pictures of the student's matrix and of the right one."""
    return [Image(f"Your {name}", found, truth), Image(f"The right {name}", truth, truth)]
