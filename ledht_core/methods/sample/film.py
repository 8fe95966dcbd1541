"""A film on a substrate, or a plate whose reflectance is not known: one spectrum at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.findings import Flag
from ...base.validation import Array
from . import fringes
from .causality import Causality
from .clearness import Measured
from .fringes import Known, Start, count_fringes
from .misfit import misfit, running_mean
from .settle import unsettled
from .signs import has_fringes
from .slab import Slab
from .solution import Solution
from .transmission import UNSETTLED, Doubts, Found, Inversion, opaque

#: Another order of fringes whose cost is within this of the best is not ruled out.
_RIVAL = 6
#: A film that is clear in less than this share of its clearest run is also tried as a lossy one.
_MOSTLY_CLEAR = 0.5
#: A fitted thickness is trusted with this many fringes, or twice as many unless that run is mostly
#: clear. This share must be explained, and its standard deviation be under the last share.
_LEAST_FRINGES = 0.75
_LEAST_EXPLAINED = 0.25
_LOOSEST = 0.05
#: A misfit of less than this in T is within what spectrometers and real samples do.
_PHOTOMETRIC_FLOOR = 0.01
_DIM = 0.03
_DIM_RUN = 9
_CAUSES = (
    "More light gets through than a clear sample would pass. Check the thickness, the anchor and "
    "any substrate, and whether the background was air or the bare substrate."
)
_FRINGES_LEFT = (
    "k still has the film's fringes in it, so n or the thickness is off. Check the anchor and the "
    "thickness, or leave that out to have it fitted. An uneven film has weaker fringes than the "
    "model's."
)
_NO_THICKNESS = (
    "The spectrum has too few clear fringes to decide the film's thickness, so the thickness, n "
    "and k may be far off. Give the thickness."
)


class _One(NamedTuple):
    """The result for one spectrum."""

    n: Array
    k: Array
    n_std: Array
    k_std: Array
    thickness: float
    thickness_std: float
    unsettled: Array
    opaque: Array
    undecided: bool

    @classmethod
    def failed(cls, opaque: Array) -> "_One":
        """Return no result, for a spectrum on which the loop ran away at every point."""
        nan = np.full(len(opaque), np.nan)
        return cls(nan, nan, nan, nan, np.nan, np.nan, np.ones_like(opaque), opaque, False)


@dataclass(frozen=True, eq=False)
class Transmission:
    """A slab whose transmittance is measured. With no `thickness`, a film's is fitted."""

    slab: Slab
    thickness: float | None
    doubts: Doubts

    def solve(self, transmittance: Array, causality: Causality, bars: bool) -> Solution:
        """Return n, k and the thickness for some finite rows."""
        each = [self._solve_one(row, causality) for row in transmittance]
        found = _One(*map(np.array, zip(*each, strict=True)))  # type: ignore[arg-type]
        thickness = np.reshape(found.thickness, (-1, 1))
        k = np.maximum(found.k, 0)
        residual = transmittance - self.slab.transmittance(found.n + 1j * k, thickness)
        # Where little light gets through, the noise of k would pass for narrow bands.
        steady_k = np.where(transmittance < _DIM, running_mean(found.k, _DIM_RUN), found.k)
        flags = [
            *causality.with_one_anchor_inside().apply(steady_k, bars=False).flags,
            misfit(transmittance, residual, _PHOTOMETRIC_FLOOR, _CAUSES),
            unsettled(found.unsettled, "Check the thickness and the anchor."),
            opaque(found.opaque),
            Flag("fringes-left", _FRINGES_LEFT, self._fringes_left(found.k, thickness)),
            Flag("undecided-thickness", _NO_THICKNESS, np.asarray(found.undecided)),
        ]
        thickness_std = np.reshape(found.thickness_std, (-1, 1))
        solution = Solution(found.n, k, None, None, flags, thickness, thickness_std)
        return solution._replace(n_std=found.n_std, k_std=found.k_std) if bars else solution

    def _fringes_left(self, k: Array, thickness: Array) -> Array:
        """Return which films have a k that still swings as the fringes do."""
        swings = has_fringes(self.slab.beam.wavenumbers, -k * self.slab.depth(thickness))
        return swings & (self.slab.substrate is not None)

    def _solve_one(self, transmittance: Array, causality: Causality) -> _One:
        measured = Measured.of(transmittance)
        try:
            return self._best(measured, causality)
        except np.linalg.LinAlgError:
            # No sample of this kind gives such data. The other spectra of the stack go on.
            return _One.failed(measured.opaque)

    def _best(self, measured: Measured, causality: Causality) -> _One:
        tried = self._try(measured, causality, lossy=False)
        loop, best = min(tried, key=lambda pair: pair[1].cost)
        is_clear = best.fits and best.explained > _MOSTLY_CLEAR
        if self.slab.substrate is not None and not is_clear:
            tried += self._try(measured, causality, lossy=True)
            loop, best = min(tried, key=lambda pair: pair[1].cost)

        n_std, k_std, share = loop.errors(best)
        for _, rival in tried:
            if rival.cost < best.cost + _RIVAL:
                n_std = np.maximum(n_std, abs(rival.n - best.n) / 2)
                k_std = np.maximum(k_std, abs(rival.k - best.k) / 2)
                share = max(share, abs(rival.thickness / best.thickness - 1) / 2)
        is_clear = not loop.lossy and best.explained > _MOSTLY_CLEAR
        needed = _LEAST_FRINGES if is_clear else 2 * _LEAST_FRINGES
        undecided = self.thickness is None and (
            count_fringes(self.slab, measured, best.n, best.thickness) < needed
            or best.explained < _LEAST_EXPLAINED
            or share > _LOOSEST
        )
        return _One(
            best.n,
            best.k,
            n_std,
            k_std,
            best.thickness,
            share * best.thickness,
            best.left > UNSETTLED,
            measured.opaque,
            undecided,
        )

    def _try(
        self, measured: Measured, causality: Causality, lossy: bool
    ) -> list[tuple[Inversion, Found]]:
        """Run the loop from each of the likely starts."""
        fitting = self.thickness is None
        starts = self._starts(measured, causality, lossy)
        counts = [count_fringes(self.slab, measured, *start) for start in starts]
        fringed = [
            start for start, count in zip(starts, counts, strict=True) if count >= _LEAST_FRINGES
        ]
        if lossy:
            starts = fringed
        elif fitting:
            # With no fringes no start can decide the thickness, and one is as good as another.
            starts = fringed if counts[0] >= _LEAST_FRINGES else [starts[0], *fringed]
        loops = [
            Inversion(self.slab, measured, causality, start, fitting, self.doubts, lossy)
            for start in starts
        ]
        return [(loop, loop.run()) for loop in loops]

    def _starts(self, measured: Measured, causality: Causality, lossy: bool) -> list[Start]:
        wavenumbers = self.slab.beam.wavenumbers
        known = None
        if causality.anchors is not None:
            inside = causality.inside
            known = Known(np.median(wavenumbers), causality.typical_n)
            if len(inside.weights):
                known = Known(inside.weights[0] @ wavenumbers, inside.values[0, 0])
        if self.slab.substrate is not None:
            path = fringes.band_path(self.slab, measured, causality)
            return fringes.starts(self.slab, measured, known, self.thickness, path, lossy)
        assert self.thickness is not None
        n = known.n if known else self._clear_plate_index(measured)
        return [Start(np.full(len(wavenumbers), n), self.thickness)]

    def _clear_plate_index(self, measured: Measured) -> float:
        """Return the n of a plate that is clear where it passes most light."""
        trials = np.geomspace(1.05, 6, 400)
        log_t = self.slab.take(np.array([0])).log_t(trials[:, None], 0.0)[:, 0]
        return float(trials[abs(log_t - np.quantile(measured.log_t, 0.95)).argmin()])
