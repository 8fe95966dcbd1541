"""The large figures at the top of the dashboard."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from ....library.estimator import LeDHT
from ..panel import paragraphs


class Tile(NamedTuple):
    """A large figure, and what it is."""

    value: str
    label: str
    alarm: bool = False


class Headline(NamedTuple):
    """What a view has to say of the model that it shows."""

    model: LeDHT
    seconds: float
    tiles: tuple[Tile, Tile]
    verdict: str
    warnings: Sequence[str] = ()

    def html(self) -> str:
        """Return the tiles, the verdict and any warnings."""
        noisy = any("too noisy" in warning for warning in self.warnings)
        tiles = [
            *self.tiles,
            Tile(short(self.model.noise_gain_), "noise gain: noise out ÷ in", noisy),
            Tile(f"{self.seconds:.2f} s", f"to train on {self.model.n_features_in_:,} points"),
        ]
        cells = "".join(
            f'<div class="{"ledht-alarm" * t.alarm}">'
            f"<b>{escape(t.value)}</b>{escape(t.label)}</div>"
            for t in tiles
        )
        return (
            f'<div class="ledht-tiles">{cells}</div>'
            f'<div class="ledht-verdict">{escape(self.verdict)}</div>'
            + paragraphs("warning", self.warnings)
        )


def short(value: float) -> str:
    """Write a positive number in a few characters."""
    if value >= 1e5:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}" if value < 1 else f"{value:.1f}"


def against_rival(gain: float) -> str:
    """Say how an error compares with DHT-Pad's."""
    return f"{short(gain)}× lower" if gain >= 1 else f"{short(1 / max(gain, 1e-300))}× higher"
