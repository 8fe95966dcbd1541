"""The plain Hilbert transform of whatever the spectra hold."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..base.anchors import Anchor, Anchors, point_anchors
from ..base.spectra import Output
from ..base.stack import Stack
from ..base.transform import Transform
from .kind import Block, Computed, Kind
from .options import option


@dataclass(eq=False, kw_only=True)
class Hilbert(Kind):
    """g = ℋ{f}. An anchor's value may be an array, with one for each spectrum."""

    name = "hilbert"
    title = "Hilbert transform"

    anchors: Mapping[float, Anchor] | None = option(
        "anchors", "Anchors", "Known values of the result.", flag="anchor"
    )
    #: The plain transform is linear, and its input may be anything, so it repairs no spike.
    keep_spikes: bool = True
    _known: Anchors | None = None

    def study(self, stack: Stack) -> None:
        """Check the anchors against the axis and the number of spectra."""
        self._known = point_anchors(self.anchors, self.axis, stack.shape) if self.anchors else None

    def outputs(self, std: bool) -> tuple[Output, ...]:
        """Return the transform, and its standard deviation."""
        main = Output("transform", self.title, "")
        return (main, Output("std", f"{self.title} std", " std"))[: 1 + std]

    def compute(self, block: Block, transform: Transform) -> Computed:
        """Apply the transform."""
        known = self._known and self._known.take(block.place)
        g, std, flags = transform.apply(
            self.signal(block.rows), known, "std" in block.wanted, block.dtype
        )
        return Computed({"transform": g, "std": std}, flags=flags)
