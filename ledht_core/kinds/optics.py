"""The kinds of Kramers–Kronig analysis: n from k, ε′ from ε″, and the other way round."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..base.anchors import Anchor, check_anchors
from ..base.axis import Axis
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Beyond, Transform
from ..base.validation import Array, InputError, check_number
from ..matrix.recipe import Recipe
from ..methods.optics.index import constants
from ..methods.optics.relation import Relation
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
    #: Whether the real part is given, and the imaginary part is found.
    reverse: ClassVar[bool] = False

    anchors: Mapping[float, Anchor] | None = option(
        "anchors",
        "Anchors",
        "Known values of the result, inside the window or outside it. The position inf is n∞.",
        flag="anchor",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        known = check_anchors(self.anchors or {})
        self.relation = Relation(
            self.axis,
            self.in_wavenumbers,
            {self._frequency(position): anchor for position, anchor in known.items()},
            squared=self.squared,
            reverse=self.reverse,
        )
        if not known:
            self.note_no_anchor()

    def _frequency(self, position: float) -> float:
        """Return an anchor's place on `axis`. In any unit, infinity stands for n∞."""
        if check_number("An anchor's position", position, 0, math.inf) == math.inf:
            return math.inf
        return float(self.positions(np.array(position, float)))

    def note_no_anchor(self) -> None:
        """Say what the result lacks without an anchor."""
        if self.reverse:
            self.note("hidden-absorption", _HIDDEN)
        else:
            self.note("no-anchor", UNDETERMINED)

    def transform(self, method: Recipe | str | None, stack: Stack) -> Transform:
        """Return the transform that `method` names."""
        if method is None:
            return self.relation.transform()
        if method == "causal":
            return self.relation.causal_fit()
        return super().transform(method, stack)

    def own_outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the other part, and its standard deviation."""
        name, heading, _ = self.found
        lacks_constant = self.floating and not self.anchors
        main = Output(name, f"{heading} − constant" if lacks_constant else heading)
        return (main, Output("std", f"{heading} std")) if std else (main,)

    def solve(self, block: Block, transform: Transform) -> Computed:
        """Return the other part, and n and k if both are wanted."""
        self.refuse_unsuitable(transform)
        given = self.signal(block.rows)
        # A classical method refuses to give "std", and leaves the other two as NaN.
        optional_bars = "n_std" in block.wanted or "k_std" in block.wanted
        bars = "std" in block.wanted or (optional_bars and transform.has_error_bars)
        applied = self.relation.apply(given, transform, bars, block.dtype)
        arrays = {self.found.name: applied.g, "std": applied.std}
        if "n" in block.wanted and "k" in block.wanted:
            arrays |= constants(
                given, applied.g, applied.std, squared=self.squared, reverse=self.reverse
            )
        return Computed(arrays, flags=applied.flags)

    def beyond(self, rows: Array, transform: Transform) -> Beyond | None:
        """Return what was assumed outside the window, which an anchor of high n bears on."""
        with np.errstate(all="ignore"):
            found = self.relation.beyond(self.signal(rows), transform)
        return found and found._replace(axis=self.positions(found.axis))

    def refuse_unsuitable(self, transform: Transform) -> None:
        """Refuse a transform that takes the other part, or that cannot reach an anchor."""
        own_part = "odd" if self.reverse else "even"
        if transform.causal and transform.part not in (None, own_part):
            raise InputError(
                f"A causal recipe with the {transform.part} part cannot take {self.given}."
            )
        known = self.relation.anchors
        if known is not None and known.outside.any() and not transform.reaches_beyond:
            position = list(self.anchors or ())[int(known.outside.argmax())]
            raise InputError(
                f"The anchor at {position:g} lies outside the axis of "
                f'{Axis(self.scale.positions)}. Only the default method and "causal" take such an '
                "anchor."
            )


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
    reverse = True


@dataclass(eq=False, kw_only=True)
class FromRealPermittivity(FromN):
    """ε″ from ε′. Conduction at zero frequency leaves no trace in ε′, and is not in the result."""

    name = "real-permittivity"
    title = "ε″ from ε′"
    given = "ε′"
    quantity = "real-permittivity"
    found = Output("permittivity", "ε″")
    squared = True
