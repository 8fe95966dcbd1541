"""The Kramers–Kronig relation: one part of a response from the other, with its anchors.

With ν ascending, Re(ν) − constant = −ℋ{Im}(ν) + (1/π) ∫ Im(ν′)/(ν′ + ν) dν′. The second term is
the mirror image of the spectrum at negative frequency, which a causal transform already includes.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...base.anchors import Anchor, Anchors, point_anchors
from ...base.axis import Axis
from ...base.kramers_kronig import Mirror
from ...base.transform import Applied, Beyond, Transform
from ...base.validation import Array
from . import dispersion


class Relation:
    """Takes k to n on one axis of frequencies, whose unit is `in_wavenumbers` cm⁻¹.

    `anchors` are known values of the result, at frequencies inside the window or outside it.
    `squared` says that the response is the permittivity, and `reverse` that its real part is given.
    Rows of spectra are on the sorted axis.

    >>> x = np.linspace(400, 3000, 651)
    >>> index = np.sqrt(2.2 + 9e4 / (1200**2 - x**2 - 60j * x))
    >>> relation = Relation(Axis(x), anchors={x[-1]: Anchor(index.real[-1])})
    >>> n = relation.estimate(index.imag[None], relation.transform())
    >>> bool(np.abs(n - index.real).max() < 1e-3)
    True
    """

    def __init__(
        self,
        axis: Axis,
        in_wavenumbers: float = 1.0,
        anchors: Mapping[float, Anchor] | None = None,
        *,
        squared: bool = False,
        reverse: bool = False,
    ) -> None:
        self.axis = axis
        self.in_wavenumbers = in_wavenumbers
        self.squared = squared
        self.reverse = reverse
        self.anchors: Anchors | None = None
        if anchors:
            self.anchors = point_anchors(anchors, axis, outside=True)._replace(firm=False)
        #: The factor between ℋ of the given part and the result.
        self._sign = 1 if reverse else -1

    def transform(self) -> Transform:
        """Return the default transform. For k, that knows real materials."""
        if self.squared or self.reverse:
            return self.causal_fit()
        from .materials.transform import for_k  # noqa: PLC0415 (slow to import)

        return for_k(self.axis, self.in_wavenumbers)

    def causal_fit(self) -> Transform:
        """Return the transform that fits causal responses to each spectrum."""
        from .causal.reverse import reverse  # noqa: PLC0415 (slow to import)
        from .causal.transform import causal  # noqa: PLC0415

        build = reverse if self.reverse else causal
        return build(self.axis, squared=self.squared)

    def estimate(self, f: Array, transform: Transform) -> Array:
        """Return the other part of each row, with no error bars and no findings."""
        anchors, added, _ = self._terms(f, transform)
        return np.asarray(self._sign * transform.estimate(f, anchors) + added)

    def apply(
        self, f: Array, transform: Transform, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Return the other part of each row as `g`, with what was found in single rows."""
        anchors, added, organic = self._terms(f, transform)
        applied = transform.apply(f, anchors, std, dtype)
        result = applied.g + added if self.reverse else added - applied.g
        flags = [*applied.flags, dispersion.note(organic)]
        return applied._replace(g=result, flags=flags)

    def beyond(self, f: Array, transform: Transform) -> Beyond | None:
        """Return what the transform assumes of each row outside the window, if it says."""
        anchors, _, _ = self._terms(f, transform)
        return transform.beyond(f, anchors)

    def _terms(self, f: Array, transform: Transform) -> tuple[Anchors | None, Array | float, Array]:
        """Return the anchors for ℋ, what the result has besides ℋ, and the organic rows."""
        anchors = self.anchors
        added: Array | float = 0.0
        organic = np.zeros(len(f), bool)
        if not transform.causal:
            added = self._mirror(f) + transform.mirror_outside(f)
        if anchors is None:
            return None, added, organic
        if anchors.beyond is not None and not self.reverse:
            anchors, bend, organic = dispersion.allow_for(
                anchors, self.axis.x, self.in_wavenumbers, f, self.squared
            )
            added = added + bend
        values = anchors.values - np.broadcast_to(added, f.shape) @ anchors.weights.T
        return anchors._replace(values=self._sign * np.nan_to_num(values)), added, organic

    @cached_property
    def _mirror(self) -> Mirror:
        return Mirror(self.axis.x)
