"""What the pipeline needs of any transform, and the classical ones in that form."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from .anchors import Anchors, contradiction, groups
from .axis import Axis
from .findings import Flag
from .validation import Array, InputError

#: An exact anchor counts as uncertain by this share of the others' doubt, or of the result's range.
_EXACT = 1e-3
#: An anchor is met within this many of its standard deviations, and this much rounding.
_MET_IN_STD, _ROUNDING = 3, 1e-9


class Applied(NamedTuple):
    """Transformed rows, and their standard deviations if those were asked for."""

    g: Array
    std: Array | None = None
    #: What the transform found in single rows.
    flags: Sequence[Flag] = ()


class Beyond(NamedTuple):
    """The signal that a transform assumed outside the window, a row for each spectrum.

    `axis` holds positions on both sides of the window. `low` and `high` are the ±2σ band.
    """

    axis: Array
    values: Array
    low: Array
    high: Array


class Transform:
    """A Hilbert transform that is ready for one axis. Its rows are in ascending order."""

    axis: Axis
    #: Whether it takes anchors outside the window.
    reaches_beyond = False
    #: Whether it can give standard deviations.
    has_error_bars = True
    #: Why it was chosen, if it was chosen from spectra.
    reasons: tuple[str, ...] = ()
    #: The method that takes its place on the spectra that get a finding, by the finding's code.
    stand_ins: ClassVar[Mapping[str, str]] = {}

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        raise NotImplementedError

    def estimate(self, f: Array, anchors: Anchors | None = None) -> Array:
        """Transform the rows of `f`, with no error bars and no flags. Loops use it."""
        return self.apply(f, anchors).g

    def __call__(self, f: Array) -> Array:
        """Transform an array of any shape, with no checks and no warnings."""
        return self.estimate(f.reshape(-1, f.shape[-1])).reshape(f.shape)

    def check(self, f: Array) -> list[Flag]:
        """Flag those of the finite rows `f` that do not suit this transform."""
        return []

    @property
    def checks_fit(self) -> bool:
        """Whether it has a `check` of its own, for which the signal is worth preparing."""
        return type(self).check is not Transform.check

    def beyond(self, f: Array, anchors: Anchors | None = None) -> Beyond | None:
        """Return what is assumed outside the window, if that is made explicit."""
        return None

    def mirror_outside(self, f: Array) -> Array | float:
        """Return the negative-frequency term of any bands that are inferred outside the window."""
        return 0.0

    def on(self, axis: Axis) -> Self:
        """Return this transform for `axis`, or say why it does not suit it."""
        if not axis.matches(self.axis):
            spacing = "" if axis.uniform == self.axis.uniform else ", and only one is uniform"
            raise InputError(
                f"The spectra's axis ({axis}) is not the model's ({self.axis}){spacing}. "
                "Train a model on their axis, or ask for resampling."
            )
        return self

    def describe(self) -> dict[str, Any]:
        """Return what ran, as plain data: a "name" for legends, and whatever else defines it."""
        return {"name": type(self).__name__}

    @property
    def part(self) -> str | None:
        """The part of a response that it takes, "even" or "odd", if it was trained on one."""
        return None

    @property
    def causal(self) -> bool:
        """Whether the transform includes the signal's mirror image at negative frequency."""
        return False

    @property
    def has_axis(self) -> bool:
        """Whether `axis` holds positions, as against the numbers of the points."""
        return True


@dataclass(frozen=True, eq=False)
class Classical(Transform):
    """One of the transforms that are not learned."""

    name: str
    function: Callable[[Array], Array]
    axis: Axis
    has_error_bars = False

    def describe(self) -> dict[str, Any]:
        """Return its name."""
        return {"name": self.name}

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`, and add a polynomial through any anchors."""
        if std:
            raise InputError(f"Error bars come from a learned matrix; {self.name} has none.")
        good = np.asarray(np.isfinite(f).all(axis=1, keepdims=True))
        g = self.function(np.where(good, f, 0.0))
        flags = []
        if anchors is not None:
            g, contradicted = self._subtractive(g, anchors)
            flags.append(contradiction(contradicted & good[:, 0]))
        return Applied(np.where(good, g, np.nan), flags=flags)

    def _subtractive(self, g: Array, anchors: Anchors) -> tuple[Array, Array]:
        """Add the polynomial of the subtractive Kramers–Kronig relation, and say who misses."""
        u = 2 * (self.axis.x - self.axis.x[0]) / self.axis.span - 1
        # Anchors that lie close together do not raise its degree.
        powers = np.polynomial.chebyshev.chebvander(u, groups(anchors) - 1).T
        doubt = np.broadcast_to(anchors.std, len(anchors.weights))
        trust = 1 / (doubt + _EXACT * doubt.max()) if doubt.any() else np.ones(len(doubt))
        miss = (anchors.values - g @ anchors.weights.T) * trust
        anchored = g + miss @ np.linalg.pinv(powers @ anchors.weights.T * trust) @ powers

        left = np.abs(anchors.values - anchored @ anchors.weights.T)
        allowed = _MET_IN_STD * doubt + _EXACT * np.ptp(g, axis=1, keepdims=True) + _ROUNDING
        return anchored, (left > allowed).any(axis=1)
