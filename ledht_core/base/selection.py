"""Which points of the spectra are used, and bringing other spectra onto the same points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .axis import Axis
from .spectra import Scale, Spectra
from .validation import Array, InputError, as_spectra, check_bounds

#: A window must hold this many points, which is about the least that shows a band.
FEWEST_POINTS = 8


@dataclass(frozen=True)
class Selection:
    """Cuts spectra to a window, and may then interpolate them from one axis to another."""

    points: slice | Array
    resampling: tuple[Axis, Axis] | None = None

    def crop(self, rows: Array) -> Array:
        """Return the points within the window."""
        return rows[..., self.points]

    def resample(self, rows: Array) -> Array:
        """Return cropped spectra on the result's axis."""
        if self.resampling is None:
            return rows
        source, target = self.resampling
        return source.resample(rows, target)

    def __call__(self, rows: Array) -> Array:
        return self.resample(self.crop(rows))


def points_within(positions: Array, window: tuple[float, float] | None) -> slice | Array:
    """Return the points that lie in a window, as a slice if they are neighbours."""
    if window is None:
        return slice(None)
    low, high = check_bounds("window", window)
    points = np.flatnonzero((positions >= low) & (positions <= high))
    if len(points) < min(FEWEST_POINTS, len(positions)):
        raise InputError(
            f"The window {low:g} to {high:g} holds {len(points)} of the "
            f"{Axis(positions)}, and needs {FEWEST_POINTS}."
        )
    return slice(points[0], points[-1] + 1) if np.ptp(points) < len(points) else points


def align(name: str, given: Any, scale: Scale) -> Array:
    """Return spectra that go with the sample, as rows in the order of its points."""
    axis = Axis(scale.positions)
    if isinstance(given, Spectra):
        if given.positions is not None:
            if not (own := Axis(given.axis)).matches(axis):
                raise InputError(
                    f"The {name} spectrum's axis ({own}) is not the sample's ({axis})."
                )
            return axis.unsort(own.sort(given.values))
        given = given.values
    rows = as_spectra(np.broadcast_to(given, axis.n) if np.ndim(given) == 0 else given)
    if rows.shape[-1] != axis.n:
        raise InputError(f"The {name} has {rows.shape[-1]} points, but the sample has {axis.n}.")
    return rows.reshape(-1, axis.n)
