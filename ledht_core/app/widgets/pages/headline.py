"""The large figures at the top of Tune."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ....base.findings import Finding
from ....library.estimator import LeDHT
from ....study.scores import Standing, short
from ..panel import paragraphs

#: The code of the finding that the test set is noisier than the matrix can bear.
TOO_NOISY = "too-noisy"


class Tile(NamedTuple):
    """A large figure, and what it is."""

    value: str
    label: str
    alarm: bool = False

    def html(self) -> str:
        """Return it as HTML."""
        css = "ledht-alarm" if self.alarm else ""
        return f'<div class="{css}"><b>{escape(self.value)}</b>{escape(self.label)}</div>'


class Headline(NamedTuple):
    """How the model on show stands against the best classical method."""

    model: LeDHT
    seconds: float
    standing: Standing
    #: How many test spectra there are.
    spectra: int
    advice: str = ""
    findings: Sequence[Finding] = ()

    @property
    def tiles(self) -> list[Tile]:
        """The figures."""
        median, worst, wins = self.standing
        noisy = any(finding.code == TOO_NOISY for finding in self.findings)
        return [
            Tile(median.size, f"median squared error than {median.rival}", median.lost),
            Tile(worst.size, f"in the worst tenth than {worst.rival}", worst.lost),
            Tile(f"{100 * wins:.3g}%", f"of {self.spectra} spectra beat {median.rival}"),
            Tile(short(self.model.noise_gain_), "noise gain: out ÷ in", noisy),
        ]

    def html(self) -> str:
        """Return the tiles, the verdict and any warnings."""
        timing = f"Trained on {self.model.n_features_in_:,} points in {self.seconds:.2f} s."
        return (
            f'<div class="ledht-tiles">{"".join(tile.html() for tile in self.tiles)}</div>'
            f'<div class="ledht-verdict"><b>{escape(self.standing.verdict)}</b>'
            f"<span>{escape(self.advice)} {timing}</span></div>"
            + paragraphs("warning", [finding.message for finding in self.findings])
        )

    def __str__(self) -> str:
        median, worst, _, gain = self.tiles
        return (
            f"{median.value} {median.label}; {worst.value} {worst.label}; noise gain {gain.value}"
        )
