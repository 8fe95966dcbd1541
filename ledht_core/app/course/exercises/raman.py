"""Exercise 5: glycerol's Raman spectrum, from the student's own matrix."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....base.axis import Axis
from ....base.classical import dht
from ....base.lineshapes import peak
from ....base.validation import Array, check_number
from ....datasets import glycerol as measurement
from ....matrix.learned import learn
from ....matrix.recipe import Recipe
from .judging import Answer, CheckFailed, Verdict, call, diagnose, numbers, right, yours
from .picture import Curve, Graph
from .tools import mse

SHIFT = "Raman shift (cm⁻¹)"
#: The exercise's window ends on the flank of the O–H band, and the measurement at 4620 cm⁻¹.
END = 3650
WHOLE = 4650
#: The paper's recipe for this spectrum, with its widths of 3 to 50 pixels in cm⁻¹.
_PAPER = Recipe(lineshape="gaussian", part="odd", width=(13, 220), noise=0.01)
#: A matrix must turn a constant of 1 into less than this. The recipe asked for gives 0.002.
LEAK = 0.1
#: Its noise gain must be below this. The recipe asked for gives 1.6.
GAIN = 5
#: A result passes within this root-mean-square distance of the whole spectrum's. The recipe
#: asked for is 0.02 away, one with even peaks 0.3, and the plain FFT over 0.5.
NEAR = 0.12


class Counts(NamedTuple):
    """Raman shifts in cm⁻¹, ascending, and the counts from the glycerol, the glass and no light."""

    x: Array
    sample: Array
    reference: Array
    dark: Array


def glycerol(end: float = END) -> Counts:
    """Return the paper's CARS measurement, from 2540 cm⁻¹ to `end`.

    Examples
    --------
    >>> x, sample, reference, dark = glycerol(3650)
    >>> len(x), round(x[0]), round(x[-1])
    (259, 2544, 3647)
    """
    check_number("end", end, 2600, np.inf)
    measured = measurement.glycerol()
    pixels = np.arange(len(measured.x))[measurement.WINDOWS[0]][::-1]
    pixels = pixels[measured.x[pixels] <= end]
    return Counts(
        measured.x[pixels],
        measured.sample[pixels],
        measured.reference[pixels],
        measured.dark[pixels],
    )


def _half_log(counts: Counts) -> Array:
    return 0.5 * np.log((counts.sample - counts.dark) / (counts.reference - counts.dark))


@cache
def _from_whole_spectrum() -> Array:
    """Return the nearest thing to a truth: the result from a window in which the bands die out."""
    counts = glycerol(WHOLE)
    a = _half_log(counts)
    raman_like = np.exp(a) * np.sin(learn(_PAPER, Axis(counts.x))(a))
    return raman_like[counts.x <= END]


def half_log(answer: Answer) -> Verdict:
    """Check `half_log(sample, reference, dark)`."""
    counts = glycerol()
    x, sample, reference, dark = counts
    truth = _half_log(counts)
    mistakes = {
        "The dark level is still in the counts. Take it off both.": np.log(sample / reference) / 2,
        "The dark level is still in the reference.": np.log((sample - dark) / reference) / 2,
        "The dark level is still in the sample.": np.log(sample / (reference - dark)) / 2,
        "The sign is wrong: the ratio is the sample over the reference.": -truth,
        "The factor ½ is missing. Counts are the square of the size of χ.": 2 * truth,
        "This logarithm is to base 10. The natural one is `np.log`.": truth / np.log(10),
        "This is the ratio R. Take half of its logarithm.": np.exp(2 * truth),
    }
    found = numbers(call(answer, sample, reference, dark))
    return Verdict(
        [Graph("½ ln R", SHIFT, x, [yours(found), right(truth)])],
        diagnose(found, truth, mistakes),
        "Each band rises and then dips: these are the odd, dispersive shapes. At the right edge "
        "the O–H band has not died out.",
    )


def _matrix_problem(H: Array, f: Array, g: Array) -> str | None:
    """Say why a matrix would not suit the measurement, from simulated bands f and their phase g."""
    goal = mse(dht(f, pad=1), g).mean()

    def fits(matrix: Array, inputs: Array = f, targets: Array = g) -> bool:
        return bool(mse(inputs @ matrix, targets).mean() < goal)

    gain = np.linalg.norm(H) / np.sqrt(len(H))
    if gain > GAIN:
        return (
            f"The noise gain is {gain:.2g}, which would swamp the measurement. Train with noise of "
            "0.01, on some thousands of rows."
        )
    if not fits(H):
        if fits(-H):
            return "The sign is wrong. The input is minus the transform of the Gaussian."
        if fits(H.T):
            return "H is transposed."
        if fits(H, g, -f):
            return (
                "This matrix expects even peaks, and ½ ln R is made of odd ones. Train it to turn "
                "minus the Gaussian's transform into the Gaussian."
            )
        return (
            "On simulated bands it does not beat padding. Are the "
            "centres all over `x`, and the widths in cm⁻¹? Is the offset on F alone?"
        )
    if np.abs(H.sum(axis=0)).max() > LEAK:
        return (
            "A constant input does not come out as zero. Add a random constant to each row of F, "
            "and nothing for it to G."
        )
    return None


def training(answer: Answer) -> Verdict:
    """Check `train(x, rng)` on simulated bands."""
    x = glycerol().x
    H = numbers(call(answer, x, np.random.default_rng(5)))
    if H.shape != (len(x), len(x)):
        raise CheckFailed(f"H has shape {H.shape}, and should be {len(x)} by {len(x)}.")
    # Broad and narrow bands in turn, from one edge nearly to the other.
    centres = np.linspace(x[0] + 50, x[-1] - 50, 60)
    f, g = peak("gaussian", "odd", x, centres, np.resize([90.0, 20, 45, 70], len(centres)))
    shown = -4
    band = [
        Curve("Input", f[shown], "input"),
        yours(f[shown] @ H),
        right(g[shown], "True transform"),
        Curve("DHT-Pad", dht(f[shown], pad=1), "padded"),
    ]
    constant = [
        Curve("Input", np.ones_like(x), "input"),
        yours(H.sum(axis=0)),
        right(np.zeros_like(x), "True transform"),
    ]
    lead = mse(dht(f, pad=1), g).mean() / mse(f @ H, g).mean()
    return Verdict(
        [Graph("A simulated band", SHIFT, x, band), Graph("A constant", SHIFT, x, constant)],
        _matrix_problem(H, f, g),
        f"On simulated bands its mean squared error is {lead:.0f} times below padding's. It "
        "ignores a constant, and is safe with noise.",
    )


def _spectrum_mistakes(a: Array, phase: Array) -> dict[str, Array]:
    return {
        "This is the phase. The spectrum is √R sin φ.": phase,
        "The factor √R is missing. It is exp(a).": np.sin(phase),
        "You multiplied by R. It is √R, which is exp(a).": np.exp(2 * a) * np.sin(phase),
        "This is the real part. The Raman spectrum is the imaginary part, with the sine.": (
            np.exp(a) * np.cos(phase)
        ),
        "The sign is wrong: Raman bands point up.": -np.exp(a) * np.sin(phase),
    }


def raman_like(answer: Answer) -> Verdict:
    """Check `raman_like(a, H)` on simulated bands."""
    x = glycerol().x
    bands = [(0.9, 2900, 30), (0.5, 3350, 70)]
    chi = 1 + sum(height * width / (centre - x - 1j * width) for height, centre, width in bands)
    a = np.log(np.abs(chi))
    H = learn(_PAPER.replace(lineshape="lorentzian"), Axis(x))(np.eye(len(x)))
    mistakes = _spectrum_mistakes(a, a @ H)
    mistakes["This uses H a, which is the transpose. It is a H."] = np.exp(a) * np.sin(H @ a)
    found = numbers(call(answer, a, H))
    curves = [Curve("Input a", a, "input"), yours(found), right(np.imag(chi), "True Im χ")]
    return Verdict(
        [Graph("Two simulated bands", SHIFT, x, curves)],
        diagnose(found, np.exp(a) * np.sin(a @ H), mistakes),
        "The dispersive shapes have become peaks, at their true positions.",
    )


def spectrum(found: Any) -> Verdict:
    """Check the spectrum that a student retrieves from the measurement."""
    counts = glycerol()
    a = _half_log(counts)
    truth = _from_whole_spectrum()
    found = numbers(found)
    if found.shape != truth.shape:
        raise CheckFailed(f"The spectrum has shape {found.shape}, and should have {truth.shape}.")

    def distance(other: Array, start: Array = found) -> float:
        return float(np.sqrt(mse(start, other)))

    padded = np.exp(a) * np.sin(dht(a, pad=1))
    mistakes = _spectrum_mistakes(a, np.arcsin(np.clip(truth / np.exp(a), -1, 1)))
    mistakes["This is the plain FFT's result, which wraps round."] = np.exp(a) * np.sin(dht(a))
    nearest = min(mistakes, key=lambda advice: distance(mistakes[advice]))
    if np.allclose(found, padded):
        problem = "This is the padded FFT's result. Use your own matrix."
    elif distance(truth) < min(NEAR, distance(mistakes[nearest])):
        problem = None
    elif distance(mistakes[nearest]) < NEAR:
        problem = nearest
    else:
        problem = (
            f"Yours is {distance(truth):.2g} from the whole spectrum's result, and should be "
            f"within {NEAR}. Do the steps before pass? If so, try widths nearer to the bands' own."
        )
    curves = [
        yours(found),
        right(truth, "From the whole spectrum"),
        Curve("DHT-Pad", padded, "padded"),
    ]
    return Verdict(
        [Graph("Glycerol's Raman-like spectrum, measured", SHIFT, counts.x, curves)],
        problem,
        f"Yours is {distance(truth):.2f} from the whole spectrum's result (root mean square), and "
        f"padding's is {distance(truth, padded):.2f} from it.",
    )


STEPS = {"half_log": half_log, "train": training, "raman_like": raman_like, "spectrum": spectrum}
