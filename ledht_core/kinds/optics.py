"""Kramers–Kronig analysis: n from k, ε′ from ε″, and the other way round.

With ν ascending, Re(ν) − constant = −ℋ{Im}(ν) + (1/π) ∫ Im(ν′)/(ν′ + ν) dν′. The second term is
the mirror image of the spectrum at negative frequency, which a causal transform already includes.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..base.anchors import CONTRADICTED, Anchor, Anchors, check_anchors, point_anchors
from ..base.axis import Axis
from ..base.noise import estimate_noise
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Transform
from ..base.validation import Array, InputError, check_number
from ..matrix.recipe import Recipe
from ..methods.optics import dispersion
from .kind import Block, Computed
from .optical import Optical
from .options import option

UNDETERMINED = (
    "The constant of the result is not determined by any window: only its shape is. Give an "
    "anchor, a known value at one point, to fix it."
)
_HIDDEN = (
    "Absorption that runs right across the window leaves little trace in the real part, and may "
    "be missing from the result and its error bars. Give its value near each end as an anchor."
)


@dataclass(eq=False, kw_only=True)
class FromK(Optical):
    """n from k, and the base of the kinds that take one part of a response to the other."""

    name = "k"
    title = "n from k"
    given = "k"
    quantity = "k"
    refuses: ClassVar[tuple[str, ...]] = ("transmittance", "mixed")
    own_methods = ("causal",)
    floating = True
    found: ClassVar[Output] = Output("n", "n")
    #: Whether the response is the permittivity, and not the refractive index.
    squared: ClassVar[bool] = False
    #: The factor between ℋ of the signal and the result.
    sign: ClassVar[int] = -1

    anchors: Mapping[float, Anchor] | None = option(
        "anchors",
        "Anchors",
        "Known values of the result, inside the window or outside it. The position inf is n∞.",
        flag="anchor",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._known: Anchors | None = None
        if self.anchors:
            at = {self._frequency(x): known for x, known in check_anchors(self.anchors).items()}
            self._known = point_anchors(at, self.axis, outside=True)._replace(firm=False)
        else:
            self.notes.append(UNDETERMINED if self.floating else _HIDDEN)

    def _frequency(self, position: float) -> float:
        """Return an anchor's place on `axis`. In any unit, infinity stands for n∞."""
        if check_number("An anchor's position", position, 0, math.inf) == math.inf:
            return math.inf
        return float(self.positions(np.array(position, float)))

    def study(self, stack: Stack) -> None:
        """Say if the values cannot be an absorption, and if dispersion is allowed for."""
        k = self.finite_signal(stack.sample[:: 1 + len(stack.sample) // 32])
        if not len(k) or not self.floating:
            return
        floor = np.maximum(0.3 * np.abs(k).max(axis=1), 6 * estimate_noise(k))
        if np.mean(k.min(axis=1) < -floor) > 0.5:
            self.warnings.append(
                f"The absorption is strongly negative, so the values may not be {self.given}. Is "
                "the sign convention n − ik, or was too large a background subtracted?"
            )
        elif not self.squared and max(50, 0.8 * k.max()) < np.median(k) < 110:
            self.warnings.append(
                f"k is about {np.median(k):.0f} at most points, so the values may not be "
                f"{self.given}. Are they per cent transmittance or reflectance?"
            )
        if self._dispersion(k)[2]:
            self.notes.append(dispersion.NOTE)

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names. For k, the default knows real materials."""
        if method not in (None, "causal"):
            return super().transform(method, stack)
        from ..methods.optics.causal.reverse import Reverse  # noqa: PLC0415 (slow to import)
        from ..methods.optics.causal.transform import causal  # noqa: PLC0415
        from ..methods.optics.materials.transform import for_k  # noqa: PLC0415

        if method is None and self.floating and not self.squared:
            return for_k(self.axis, self.in_wavenumbers)
        return (Reverse if self.sign > 0 else causal)(self.axis, squared=self.squared)

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the other part, and its standard deviation."""
        name, heading, _ = self.found
        known = self.anchors or not self.floating
        main = Output(name, heading if known else f"{heading} − constant")
        return (main, Output("std", f"{heading} std"))[: 1 + std]

    @cached_property
    def _mirror(self) -> tuple[Array, Array]:
        """Thin factors of the mirror term, which is smooth in log ν."""
        from scipy.interpolate import CubicSpline  # noqa: PLC0415 (slow to import)

        x = np.maximum(self.axis.x, np.diff(self.axis.x)[0] / 4)
        nodes = np.geomspace(x[0], x[-1], 40)
        weights = np.convolve(np.diff(self.axis.x), [0.5, 0.5])
        spread = CubicSpline(np.log(nodes), np.eye(len(nodes)), axis=1)(np.log(x))
        return (weights / np.pi / (x + nodes[:, None])).T, spread

    def _dispersion(self, k: Array) -> tuple[Anchors | None, Array | float, bool]:
        """Return the anchors and the result's term that allow for bands in the ultraviolet."""
        if self._known is None or self._known.beyond is None or not self.floating:
            return self._known, 0.0, False
        return dispersion.allow_for(self._known, self.axis.x, self.in_wavenumbers, k, self.squared)

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Apply the transform, with the mirror term and the anchors."""
        f = self.signal(block.rows)
        known, added, _ = self._dispersion(f)
        if not transform.causal:
            added = added + f @ self._mirror[0] @ self._mirror[1] + transform.mirror_outside(f)
        elif transform.part and (transform.part == "odd") != (self.sign > 0):
            raise InputError(
                f"A causal recipe with the {transform.part} part cannot take {self.given}."
            )
        if known is not None:
            if known.beyond is not None and not transform.reaches_beyond:
                place = list(self.anchors or ())[int(np.argmin(known.weights.any(axis=1)))]
                raise InputError(
                    f"The anchor at {place:g} lies outside the axis of "
                    f"{Axis(self.scale.positions)}. "
                    'Only the default method and "causal" take such an anchor.'
                )
            moved = known.values - np.broadcast_to(added, f.shape) @ known.weights.T
            known = known._replace(values=self.sign * np.nan_to_num(moved))
        # A classical method refuses to give "std", and leaves the other two as NaN.
        bars = "std" in block.wanted or (
            not {"n_std", "k_std"}.isdisjoint(block.wanted) and transform.has_error_bars
        )
        g, std, contradicted, flags = transform.apply(f, known, bars, block.dtype)
        arrays = {self.found.name: self.sign * g + added, "std": std}
        if "k" in block.wanted and "n" in block.wanted:
            arrays |= self._index(f, self.sign * g + added, std)
        return Computed(arrays, {CONTRADICTED: contradicted}, flags)

    def _index(self, given: Array, found: Array, std: Array | None) -> dict[str, Array]:
        """Return n and k with their standard deviations, which are NaN if the method has none."""
        std = np.full(given.shape, np.nan) if std is None else std
        noise = np.broadcast_to(estimate_noise(given)[:, None], given.shape)
        (real, a), (imaginary, b) = [(found, std), (given, noise)][:: -self.sign]
        value = real + 1j * imaginary
        if self.squared:
            # Noise may take ε″ below zero. The root keeps k's sign with it, and n above zero.
            value = np.sqrt(value)
            slope = 1 / (2 * np.where(value == 0, 1e-30, value))
            a, b = (
                np.hypot(slope.real * a, slope.imag * b),
                np.hypot(slope.imag * a, slope.real * b),
            )
        lost = 0 * found
        return {
            "n": value.real + lost,
            "k": value.imag + lost,
            "n_std": a + lost,
            "k_std": b + lost,
        }


@dataclass(eq=False, kw_only=True)
class FromPermittivity(FromK):
    """ε′ from ε″."""

    name = "permittivity"
    title = "ε′ from ε″"
    given = "ε″"
    quantity = "permittivity"
    found = Output("permittivity", "ε′")
    squared = True


@dataclass(eq=False, kw_only=True)
class FromN(FromK):
    """k from n. The constant of n drops out, so the result needs no anchor."""

    name = "n"
    title = "k from n"
    given = "n"
    quantity = "n"
    found = Output("k", "k")
    floating = False
    sign = 1


@dataclass(eq=False, kw_only=True)
class FromRealPermittivity(FromN):
    """ε″ from ε′. Conduction at zero frequency leaves no trace in ε′, and is not in the result."""

    name = "real-permittivity"
    title = "ε″ from ε′"
    given = "ε′"
    quantity = "real-permittivity"
    found = Output("permittivity", "ε″")
    squared = True
