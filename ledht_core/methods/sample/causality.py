"""The Kramers–Kronig relation from k to n, as the inversions use it."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.anchors import Anchors
from ...base.transform import Applied, Transform
from ...base.validation import Array
from ..optics.relation import Relation


@dataclass(frozen=True, eq=False)
class Causality:
    """A relation with its transform."""

    relation: Relation
    transform: Transform

    @property
    def anchors(self) -> Anchors | None:
        """The known values of n."""
        return self.relation.anchors

    def n(self, k: Array) -> Array:
        """Return n for rows of k, with no checks."""
        return self.relation.estimate(k, self.transform)

    def apply(self, k: Array, bars: bool) -> Applied:
        """Return n with the transform's flags, and with its error bars if `bars` is true."""
        return self.relation.apply(k, self.transform, std=bars)

    def with_one_anchor_inside(self) -> "Causality":
        """Return the relation without all but the first of the anchors within the window."""
        known = self.anchors
        if known is None or len(self.inside.weights) <= 1:
            return self
        kept = known.outside.copy()
        kept[kept.argmin()] = True
        relation = copy(self.relation)
        relation.anchors = known._replace(
            weights=known.weights[kept],
            values=known.values[:, kept],
            std=np.broadcast_to(known.std, len(kept))[kept],
            beyond=None if known.beyond is None else known.beyond[kept],
        )
        return Causality(relation, self.transform)

    @cached_property
    def inside(self) -> Anchors:
        """The anchors that lie within the window, which may be none."""
        if self.anchors is None:
            return Anchors(np.empty((0, self.transform.axis.n)), np.empty((1, 0)), np.empty(0))
        weights = self.anchors.weights
        kept = weights.any(axis=1)
        std = np.broadcast_to(self.anchors.std, len(weights))
        return Anchors(weights[kept], self.anchors.values[:, kept], std[kept])

    @cached_property
    def between_anchors(self) -> Array:
        """The matrix that draws straight lines through values at the anchors `inside`."""
        points = np.arange(self.transform.axis.n)
        places = self.inside.weights @ points
        order = np.argsort(places)
        return np.array(
            [np.interp(points, places[order], one[order]) for one in np.eye(len(order))]
        )

    @cached_property
    def typical_n(self) -> float:
        """The median of the anchors: of those within the window, if there are any."""
        assert self.anchors is not None
        known = self.inside if len(self.inside.weights) else self.anchors
        return float(np.median(known.values))
