"""What a lesson's panel shows."""

from typing import NamedTuple

from ..plots.base import Figure


class Outcome(NamedTuple):
    """A figure, and the labelled numbers that are printed under it."""

    figure: Figure
    numbers: dict[str, float]

    def written(self) -> dict[str, str]:
        """Return the numbers to two significant figures. Rounding error shows as 0."""
        return {
            label: "0" if abs(value) < 1e-13 else f"{float(f'{value:.2g}'):.4g}"
            for label, value in self.numbers.items()
        }
