"""The causal fit: Kramers–Kronig on any axis, with the outside of each spectrum fitted."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ....base.anchors import Anchors, SmoothErrors, contradiction, krige
from ....base.axis import Axis
from ....base.findings import Flag
from ....base.kramers_kronig import Inside
from ....base.noise import white_variance
from ....base.stack import row_slices
from ....base.transform import Applied, Beyond, Transform
from ....base.validation import Array
from .checks import absorbs_at_edges, cut_bands, narrow_bands
from .outside import Edge, edge_nodes

#: An edge whose relative misfit is far below this is taken to be a sum of the fitted responses.
_EXACT = 2e-4
#: Even then, this share of the doubt about the outside remains.
_LEAST_DOUBT = 0.1
#: A cut band gets a warning if what is guessed beyond it is over this share of the signal's spread.
_GUESSED = 0.05
#: The outside errs in bumps, which are nearly independent. These are their distances from the edge
#: in windows, and the distance at which the last has faded.
_BUMPS = np.array([0.003, 0.03, 0.15, 0.6, 2.5])
_LAST_BUMP_ENDS = 10
#: A bump's standard deviation has two parts: a share of the prediction and of the edge's value, and
#: for unseen bands a share of the spectrum's range. One that is very near would show at the edge.
_DOUBT = 0.5
_UNSEEN = np.array([0.003, 0.05, 0.25, 0.25, 0.05])
#: That range is up to this quantile: a metal's one huge end says little of the other.
_MOST = 0.98
#: An anchor is where the material is transparent, so no unseen band lies this near it, in ln ν.
_CLEAR = 1.0
#: How many transforms are kept for the next call on their axis.
KEPT = 4


class Outside(NamedTuple):
    """A signal at the `nodes` of a `Causal`, with a row for each spectrum."""

    values: Array
    #: The standard deviation of each of the transform's `error_shapes`, if that was asked for.
    sizes: Array | None = None
    #: A term of the real part that only the window's points get.
    added: Array | float = 0.0
    flags: Sequence[Flag] = ()


class Causal(Transform):
    """ℋ of an imaginary part and its odd mirror image, which is minus the real part.

    The axis holds frequencies, in any unit. `squared` says that the signal is ε″, and not k.

    >>> x = np.linspace(500, 1050, 300)
    >>> chi = 9e4 / (1000**2 - x**2 - 60j * x)
    >>> real = -Causal(Axis(x), squared=True)(chi.imag)
    >>> bool(np.std(real - chi.real) < 0.01 * np.std(chi.real))
    True
    """

    reaches_beyond = True

    def __init__(self, axis: Axis, *, squared: bool = False) -> None:
        self.axis = axis
        self._squared = squared
        # An axis that passes for even may be a tenth of a step off, which a narrow band shows.
        self.x = axis.sort(axis.values)
        #: Below and above the window. An axis from zero has nothing below it.
        self._sides = (-1, 1) if self.x[0] > 0 else (1,)
        #: The ascending frequencies outside the window, on both sides, at which it is continued.
        self.nodes = np.concatenate([edge_nodes(self.x, side) for side in self._sides])
        self._above = self.nodes > self.x[0]
        below = int(np.sum(~self._above))
        self._window = slice(below, below + axis.n)

    @property
    def causal(self) -> bool:
        """True: the mirror image is included."""
        return True

    def describe(self) -> dict[str, Any]:
        """Return its name."""
        return {"name": "causal fit"}

    def estimate(self, f: Array, anchors: Anchors | None = None) -> Array:
        """Transform the rows of `f`, with no error bars and no flags."""
        return self._apply(f, anchors, std=False, check=False).g

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Transform the rows of `f`. A row that is not finite becomes NaN."""
        return self._apply(f, anchors, std=std, check=True)

    def _apply(self, f: Array, anchors: Anchors | None, *, std: bool, check: bool) -> Applied:
        f, lost = finite_or_zero(f)
        # One anchor only moves the result. To share out the misses of several takes its errors.
        several = anchors is not None and len(anchors.weights) > 1
        outside = self.outside(f, anchors, errors=std or several, check=check)
        whole = self._join(outside.values, f)
        g = np.subtract(-outside.added, self._inside(whole))
        flags = [*outside.flags, *narrow_bands(f)] if check else []

        to_far_anchors = None
        if anchors is not None and anchors.beyond is not None:
            to_far_anchors = self._inside.at(anchors.beyond) * anchors.outside
            anchors = anchors._replace(values=anchors.values + whole @ to_far_anchors)
        bars = None
        if outside.sizes is not None:
            errors = self._errors(outside.sizes, anchors, to_far_anchors)
            g, bars, contradicted = krige(g, [errors], white_variance(f), anchors)
            flags.append(contradiction(contradicted & ~lost))
            bars[lost] = np.nan
        elif anchors is not None:
            g += anchors.values - g @ anchors.weights.T
        g[lost] = np.nan
        return Applied(g, bars if std else None, flags=flags)

    def outside(
        self, f: Array, anchors: Anchors | None = None, *, errors: bool = False, check: bool = False
    ) -> Outside:
        """Return what is taken to lie outside the finite rows `f`, with its errors and flags."""
        height = np.maximum(f.max(axis=1), -f.min(axis=1))
        fits = [edge(f, height) for edge in self._edges]
        values = np.hstack([fit.values for fit in fits])
        misfit = np.column_stack([fits[0].misfit, fits[-1].misfit])
        inexact = misfit**2 / (misfit**2 + _EXACT**2)
        sizes = self._bump_sizes(f, values, inexact) if errors else None
        if not check:
            return Outside(values, sizes)
        guessed = np.zeros(inexact.shape)
        guessed[:, -len(fits) :] = np.column_stack([fit.effect for fit in fits])
        cut = absorbs_at_edges(f) & (inexact > 0.5)
        suspects = cut.any(axis=1)
        cut[suspects] &= guessed[suspects] > _GUESSED * f[suspects].std(axis=1, keepdims=True)
        return Outside(values, sizes, flags=cut_bands(cut))

    def beyond(self, f: Array, anchors: Anchors | None = None) -> Beyond:
        """Return the signal outside the window, for half a window on each side."""
        f, lost = finite_or_zero(f)
        half = np.ptp(self.x) / 2
        lowest = max(self.x[0] - half, self.x[0] / 4)
        near = (self.nodes > lowest) & (self.nodes < self.x[-1] + half)
        curves = [np.where(lost[:, None], np.nan, a[:, near]) for a in self._band(f, anchors)]
        return Beyond(self.nodes[near], *curves)

    def _band(self, f: Array, anchors: Anchors | None) -> tuple[Array, Array, Array]:
        """Return the signal at `nodes`, and the low and high side of its ±2σ band."""
        values, sizes, *_ = self.outside(f, anchors, errors=True)
        assert sizes is not None
        spread = 2 * np.sqrt(sizes**2 @ self.error_shapes**2)
        return values, (values - spread).clip(0), values + spread

    @cached_property
    def _inside(self) -> Inside:
        return Inside(self._join(self.nodes, self.x), wanted=self._window)

    @cached_property
    def _edges(self) -> list[Edge]:
        return [Edge(self.x, side, squared=self._squared) for side in self._sides]

    def _join(self, outside: Array, f: Array) -> Array:
        """Return the values at `nodes` and those in the window as one ascending signal."""
        below = self._window.start
        return np.concatenate([outside[..., :below], f, outside[..., below:]], axis=-1)

    @cached_property
    def error_shapes(self) -> Array:
        """The ways in which the signal at `nodes` errs, as rows that are independent."""
        return self._bumps

    @cached_property
    def _bumps(self) -> Array:
        """Rows that share out each side's nodes, by their distance from the edge."""
        low, high = self.x[[0, -1]]
        # Distance is in ln ν, and a window counts as no more than a factor of e.
        window = np.log(high / max(low, high / np.e))
        away = np.abs(np.log(self.nodes / np.where(self._above, high, low))) / window
        knots = np.log([*_BUMPS, _LAST_BUMP_ENDS])
        hats = np.array([np.interp(np.log(away), knots, one) for one in np.eye(len(knots))[:-1]])
        return np.vstack([np.where(self._above == (side > 0), hats, 0) for side in self._sides])

    def _bump_sizes(self, f: Array, values: Array, inexact: Array) -> Array:
        """Return each bump's standard deviation. `inexact` is from 0 to 1, at each edge."""
        to_bumps = (self._bumps / self._bumps.sum(axis=1, keepdims=True).clip(1e-9)).T
        edge = np.where(self._above, f[:, -1:], f[:, :1])
        of_prediction = _DOUBT * np.hypot(values, edge) @ to_bumps
        height = np.quantile(f, _MOST, axis=1) - f.min(axis=1)
        of_unseen = np.outer(height, np.tile(_UNSEEN, len(self._sides)))
        inexact = np.where(self._above, inexact[:, 1:], inexact[:, :1]) @ to_bumps
        kept = _LEAST_DOUBT + (1 - _LEAST_DOUBT) * inexact
        return np.asarray(kept * np.hypot(of_prediction, of_unseen))

    def _error_effects(self) -> Array:
        """Return what each of the `error_shapes` does to the real part in the window."""
        effects = np.empty((len(self.error_shapes), self.axis.n))
        for rows in row_slices(*effects.shape):
            shapes = self.error_shapes[rows]
            effects[rows] = self._inside(self._join(shapes, np.zeros((len(shapes), self.axis.n))))
        return effects

    @cached_property
    def _centred_effects(self) -> tuple[Array, Array]:
        """Those effects less their means, and the means. An undetermined constant is no error."""
        effects = self._error_effects()
        means = effects.mean(axis=1, keepdims=True)
        effects -= means
        return effects, means

    def _errors(
        self, sizes: Array, anchors: Anchors | None, to_far_anchors: Array | None
    ) -> SmoothErrors:
        """Return the errors of the result, given the sizes of those of the outside."""
        effects, means = self._centred_effects
        if anchors is None or anchors.beyond is None or to_far_anchors is None:
            return SmoothErrors(sizes**2, effects)
        from_nodes = np.delete(to_far_anchors, self._window, axis=0)
        peaks = self.nodes[np.abs(self.error_shapes).argmax(axis=1), None]
        near = (anchors.beyond > peaks / np.exp(_CLEAR)) & (anchors.beyond < peaks * np.exp(_CLEAR))
        at_anchors = np.where(near, 0, self.error_shapes @ from_nodes)
        return SmoothErrors(sizes**2, effects, np.where(anchors.outside, at_anchors - means, 0))


def finite_or_zero(f: Array) -> tuple[Array, Array]:
    """Return the rows in double precision with zeros for any that are not finite, and those."""
    lost = np.asarray(~np.isfinite(f).all(axis=1))
    if lost.any():
        f = np.where(lost[:, None], 0.0, f)
    return np.asarray(f, float), lost


def causal(axis: Axis, *, squared: bool = False) -> Causal:
    """Return the causal fit on an axis. A recent one is not built again.

    >>> causal(Axis([1, 2, 3])) is causal(Axis([3, 2, 1]))
    True
    """
    return _built(axis.sort(axis.values).tobytes(), squared)


@lru_cache(maxsize=KEPT)
def _built(x: bytes, squared: bool) -> Causal:
    return Causal(Axis(np.frombuffer(x)), squared=squared)
