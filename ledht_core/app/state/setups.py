"""The answers to "How was it measured?". Each stands for a kind, and for a case of its sample."""

from typing import NamedTuple


class Setup(NamedTuple):
    """One way to measure. static/setups.js has its drawing."""

    title: str
    words: str
    #: The kinds that it can be. Where there are several, the file or the user says which.
    kinds: tuple[str, ...]
    #: The options that describe it, which are kept in sight.
    details: tuple[str, ...]
    #: Its value of the option "sample".
    sample: str = ""
    #: The array that is drawn over the data, for the user to judge.
    overlay: str = "predicted"
    #: The option that says what the values are, which is asked for if the file does not say.
    form: str = ""
    #: Whether a solution takes so long that other methods are run only on request.
    slow: bool = False


#: The kinds that are given the light that passed through a sample.
TRANSMISSION = ("absorbance", "transmittance")

SETUPS = {
    "cell": Setup(
        "Cell or layer",
        "A liquid in a cell, or a layer whose reflections a blank has removed.",
        TRANSMISSION,
        ("thickness",),
        sample="internal",
    ),
    "atr": Setup(
        "ATR",
        "A thick sample on a crystal, with the light reflected inside the crystal.",
        ("atr",),
        ("crystal", "angle", "bounces", "form"),
        form="form",
    ),
    "film": Setup(
        "Film on a substrate",
        "Light through a thin film and the clear substrate that carries it.",
        TRANSMISSION,
        ("substrate", "thickness", "background"),
        sample="film",
        slow=True,
    ),
    "plate": Setup(
        "Plate",
        "Light through a pane or a wafer, both of whose faces reflect.",
        TRANSMISSION,
        ("thickness", "reflectance"),
        sample="plate",
        slow=True,
    ),
    "surface": Setup(
        "One surface",
        "The reflection from one smooth face, with no light from the back.",
        ("reflectance",),
        ("angle", "polarisation"),
    ),
    "cars": Setup(
        "CARS",
        "Counts of coherent Raman scattering, with a reference or without.",
        ("cars",),
        ("reference", "dark", "correct_phase", "correct_scale"),
        overlay="background",
    ),
}
#: The setups that can give an absorbance or a transmittance.
ABSORBING = ("cell", "atr", "film", "plate")


def setup_of(kind: str, sample: str) -> str:
    """Return the name of the setup for a kind and its sample, or "" if there is none.

    Examples
    --------
    >>> setup_of("transmittance", "film"), setup_of("atr", ""), setup_of("k", "")
    ('film', 'atr', '')
    """
    for name, setup in SETUPS.items():
        if kind in setup.kinds and sample == setup.sample:
            return name
    return ""
