"""The lessons' panels. Each function is one cell of a notebook.

Examples
--------
A panel draws itself in a notebook. Elsewhere it gives its numbers, once they are revealed.

>>> from ledht_core.widgets import lessons
>>> panel = lessons.waves()
>>> panel
Amplitude: ?; Delay, in cycles: ?; Mean: ?
>>> panel.reveal()
>>> panel
Amplitude: 1; Delay, in cycles: 0.25; Mean: 0
"""

from ...base.lineshapes import LINESHAPES
from ..course import cars, learning, optics, transform
from .controls import Field, choice, log_slider, slider, tick
from .explorer import Explorer

__all__ = [
    "anchors", "background", "extensions", "failure", "index", "matrix_row", "measurement",
    "no_reference", "padding", "pairs", "retrieval", "sampling", "training_set", "waves",
]  # fmt: skip


def _part() -> Field:
    return choice("Input part", "Absorption is even, dispersion is odd.", ["even", "odd"])


def _centre(limit: int) -> Field:
    return slider("Centre", "In points. The window ends at ±200.", 0, -limit, limit, 10)


def _width() -> Field:
    return slider("Width", "In points. It is σ, or a Lorentzian's half-width.", 20, 5, 60, 5)


def pairs() -> Explorer:
    """Lesson 1: a lineshape and its transform."""
    lineshape = choice("Lineshape", "Each has a transform in closed form.", LINESHAPES)
    return Explorer(
        transform.pairs,
        lineshape=lineshape,
        part=_part(),
        centre=_centre(150),
        width=_width(),
        distance=slider("Probe", "The dashed line, in widths from the centre.", 0, 0, 10),
    )


def waves() -> Explorer:
    """Lesson 1: the transform of a cosine."""
    return Explorer(
        transform.waves,
        cycles=slider("Cycles", "Of the cosine, across the window.", 3, 1, 12),
        constant=slider("Constant", "Added to the input.", 0, -1, 1, 0.25),
        times=slider("Times", "How often the transform is applied.", 1, 1, 4),
    )


def extensions() -> Explorer:
    """Lesson 2: what the FFT assumes outside the window."""
    return Explorer(transform.extensions, part=_part(), centre=_centre(220), width=_width())


def padding() -> Explorer:
    """Lesson 2: what more padding buys."""
    pad = slider("Padding", "Window lengths added on each side.", 1, 1, 10)
    return Explorer(transform.padding, part=_part(), pad=pad)


def training_set() -> Explorer:
    """Lesson 3: rows of F and G."""
    return Explorer(
        learning.training_set,
        widest=slider("Widest", "σ in points. The narrowest is 2.", 15, 3, 20),
        margin=slider("Margin", "From a centre to the edge, in FWHM.", 2, 0, 2, 0.25),
        count=slider("Rows shown", "Of 2,000 that are drawn.", 8, 1, 30),
    )


def matrix_row() -> Explorer:
    """Lesson 3: a row of H."""
    return Explorer(
        learning.matrix_row,
        position=slider("Input point", "The window ends at ±50.", 0, -50, 50),
        noise=log_slider("Training noise", "Of the peak height.", 1e-3, 1e-5, 0.1),
    )


def sampling() -> Explorer:
    """Lesson 3: samples and solvers."""
    return Explorer(
        learning.sampling,
        solver=choice(
            "Solver",
            "All three are scikit-learn's.",
            {"Least squares": "lstsq", "Ridge": "ridge", "LASSO": "lasso"},
        ),
        samples=choice(
            "Samples", "Rows of F and G.", {f"{m:,}": m for m in learning.SAMPLES}, 1000
        ),
        alpha=log_slider("Penalty", "The α of ridge and LASSO.", 1e-5, 1e-7, 1e-2, 1),
    )


def failure() -> Explorer:
    """Lesson 4: a matrix outside its training."""
    levels = {"None": 0.0, **{f"{10.0**k:g}": 10.0**k for k in (-4, -3, -2)}}
    return Explorer(
        learning.failure,
        trained_noise=log_slider("Training noise", "Of the peak height.", 1e-4, 1e-8, 0.1, 1),
        known=tick("Baseline known", "Train with no offset.", True),
        lineshape=choice("Test shape", "Training uses Gaussians alone.", LINESHAPES),
        centre=slider("Centre", "Training reaches ±176 at this width.", 160, -240, 240, 10),
        noise=choice("Data noise", "Of the peak height.", levels),
        offset=slider("Offset", "A constant added to the data.", 0, 0, 0.5, 0.05),
        band=slider("Outside band", "The height of a second peak, at 330.", 0, 0, 3, 0.5),
    )


def background() -> Explorer:
    """Lesson 5: the non-resonant background."""
    return Explorer(
        cars.background,
        strength=slider(
            "Band strength", "The height of Im χ. Its HWHM is 10 cm⁻¹.", 0.2, 0.05, 2, 0.05
        ),
        level=slider("Background", "The non-resonant χ.", 0, 0, 2, 0.25),
    )


def measurement() -> Explorer:
    """Lesson 5: the paper's measured glycerol."""
    return Explorer(
        cars.measurement,
        end=slider("Window end", "In cm⁻¹. The window starts at 2540.", 4600, 3450, 4600, 50),
        single=tick("One pixel", "In place of the mean of 97."),
    ).computing_ahead("end")


def no_reference() -> Explorer:
    """Lesson 5: what a reference buys."""
    return Explorer(
        cars.no_reference,
        glass=tick("Use the reference", "Without it, the network estimates the background.", True),
        blank=tick("Measure glass", "In place of the glycerol. Glass has no sharp bands."),
    )


def retrieval() -> Explorer:
    """Lesson 5: phase retrieval."""
    return Explorer(
        cars.retrieval,
        centre=slider("Last band", "In cm⁻¹. The window ends at 1600.", 1400, 1300, 1640, 10),
        error=slider("Reference error", "A slow factor that the sample lacks.", 0, 0, 0.5, 0.05),
        correct=tick("Correct phase and scale"),
    ).computing_ahead("centre")


def index() -> Explorer:
    """Lesson 6: n from a measured k, as the window's edge cuts a band."""
    edge = slider("Window edge", "In cm⁻¹. The window starts at 2600.", 3900, 3100, 3900, 20)
    return Explorer(optics.index, edge=edge).computing_ahead("edge")


def anchors() -> Explorer:
    """Lesson 6: anchors, beside a band that lies outside the window."""
    return Explorer(
        optics.anchored,
        count=choice("Anchors", "Points at which n is known.", {"One": 1, "Two": 2}),
        first=slider("First anchor", "In cm⁻¹.", 1560, *optics.WEAK, 10),
        second=slider("Second anchor", "It is used if there are two.", 1500, *optics.WEAK, 10),
        outside=tick("Show the outside", "What was measured beyond the window."),
    )
