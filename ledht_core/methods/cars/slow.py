"""The slow part of a retrieval: what the networks add to the exact transform, at every point."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.validation import Array
from . import gate, large_network, small_network
from .large_network import USUAL_STD, LargeView, Reference
from .small_network import SmallView
from .window import Split, Window

#: On simulations unlike their training, both networks are too sure where they are least sure, and
#: the reverse. So each σ is raised to this power about a usual one, and then scaled by a factor.
STD_POWER = 1.2
SMALL_STD = 1.2
LARGE_STD = {Reference.NONE: 1.1, Reference.DOUBTED: 0.9, Reference.TRUSTED: 0.6}
#: A reference that was trusted is examined if the gate gives more than this chance that it is poor.
SUSPECT = 0.35
#: It is poor if its error in ½ ln R has more than this standard deviation, and if in this share of
#: the window a correction would move the phase by so many radians and standard deviations.
POOR = 0.015
SHARE_BENT = 0.08
MATTERS = 0.02
CLEAR = 3
#: Strong bands hide the background, so the change must be larger by this share of their size.
OF_THE_PHASE = 0.15
#: This share of what a correction would change is added to the bars of an uncorrected phase.
LEFT_IN = 0.55


class Slow(NamedTuple):
    """Slow curves for each spectrum. Those that were not asked for are None."""

    #: What to add to the transform of f less its line.
    phase: Array
    #: The background that is left in f.
    background: Array | None
    phase_std: Array | None
    background_std: Array | None


class Estimate(NamedTuple):
    """The curves, and for each spectrum how far they can be believed."""

    slow: Slow
    #: Whether the reference differs from the sample's background.
    poor: Array
    #: The median of the large network's standard deviation, where it was used.
    doubt: Array


def _calibrated(std: Array, factor: float) -> Array:
    return np.asarray(factor * USUAL_STD * (std / USUAL_STD) ** STD_POWER)


class Networks:
    """Both networks on one window.

    `reference` is ½ ln of the reference, if there is one. `shifts` says whether the axis is Raman
    shift in cm⁻¹.
    """

    def __init__(self, window: Window, reference: Array | None, shifts: bool) -> None:
        self._window = window
        self._has_reference = reference is not None
        self._large = LargeView(window)
        ends = window.axis.x[None, [0, -1]] if shifts else None
        self._beside_water = ends is not None and gate.beside_water(*ends[0])
        light = np.zeros(window.axis.n) if reference is None else reference
        light = self._large.at_nodes(light[None].astype(np.float32))
        self._settings = {
            mode: large_network.describe_setting(ends, light, mode) for mode in Reference
        }

    @cached_property
    def _small(self) -> SmallView:
        return SmallView(self._window)

    def estimate(self, split: Split, *, trusted: bool, background: bool, std: bool) -> Estimate:
        """Return the slow curves of finite spectra. A `trusted` reference's error is left in."""
        poor = np.zeros(len(split.f), bool)
        if not self._has_reference:
            slow, doubt = self._by_large(split, Reference.NONE, std)
            return Estimate(slow, poor, doubt)

        glance = self._small.look(split)
        doubted = small_network.predict(glance.inputs, trusted=False)
        verdict = gate.judge(glance, doubted, self._settings[Reference.DOUBTED])
        if self._beside_water:
            verdict.share_if_doubted[:] = 1
            verdict.share_if_trusted[:] = 1
        if not trusted:
            slow = self._by_small(split, glance, doubted, True, std)
            doubt = self._hand_over(slow, split, Reference.DOUBTED, verdict.share_if_doubted)
            return Estimate(slow, poor, doubt)

        curves = small_network.predict(glance.inputs, trusted=True)
        slow = self._by_small(split, glance, curves, False, std)
        doubt = self._hand_over(slow, split, Reference.TRUSTED, verdict.share_if_trusted)
        suspects = np.flatnonzero(verdict.poor > SUSPECT)
        if len(suspects):
            poor[suspects] = self._examine(slow, split, suspects)
        if background:
            other = self._by_small(split, glance, doubted, True, std)
            self._hand_over(other, split, Reference.DOUBTED, verdict.share_if_doubted)
            slow = slow._replace(background=other.background, background_std=other.background_std)
        return Estimate(slow, poor, doubt)

    def _examine(self, trusted: Slow, split: Split, rows: Array) -> Array:
        """Return which of these rows have a poor reference, and widen their bars in place.

        It is poor if correcting for it would move the phase by much more than that is unsure.
        """
        corrected, _ = self._by_large(split.take(rows), Reference.DOUBTED, std=True)
        change = trusted.phase[rows] - corrected.phase
        if trusted.phase_std is not None:
            trusted.phase_std[rows] = np.hypot(trusted.phase_std[rows], LEFT_IN * change)
        # The reference cannot change the mean phase, which is the window's doing.
        change -= change.mean(axis=1, keepdims=True)
        matters = MATTERS + OF_THE_PHASE * split.phase[rows].std(axis=1, keepdims=True)
        clear = np.abs(change) > np.maximum(matters, CLEAR * np.asarray(corrected.phase_std))
        bent = np.asarray(corrected.background).std(axis=1) > POOR
        return np.asarray(bent & (clear.mean(axis=1) > SHARE_BENT))

    def _by_small(
        self,
        split: Split,
        glance: small_network.Glance,
        curves: small_network.Curves,
        background: bool,
        std: bool,
    ) -> Slow:
        view = self._small
        slow = Slow((glance.size * curves.phase) @ view.to_points, None, None, None)
        if std:
            phase_std = _calibrated(view.std(glance, curves.phase_log_std), SMALL_STD)
            slow = slow._replace(phase_std=phase_std)
        if background:
            level = split.edges.mean(axis=1, keepdims=True)
            slow = slow._replace(background=(level + glance.size * curves.error) @ view.to_points)
        if background and std:
            slow = slow._replace(background_std=view.std(glance, curves.error_log_std))
        return slow

    def _by_large(self, split: Split, mode: Reference, std: bool) -> tuple[Slow, Array]:
        view = self._large
        seen, level = view.look(split)
        errors = large_network.predict(seen, self._settings[mode])
        phase = split.tilt * view.ramp - errors.phase @ view.to_points
        slow = Slow(phase, (level + errors.amplitude) @ view.to_points, None, None)
        if std:
            slow = slow._replace(
                phase_std=view.std(_calibrated(errors.phase_std, LARGE_STD[mode])),
                background_std=view.std(errors.amplitude_std),
            )
        return slow, _calibrated(np.median(errors.phase_std, axis=1), LARGE_STD[mode])

    def _hand_over(self, slow: Slow, split: Split, mode: Reference, share: Array) -> Array:
        """Move `slow` towards the large network's curves, in place, and return its doubt."""
        doubt = np.zeros(len(share), np.float32)
        rows = np.flatnonzero(share)
        if not len(rows):
            return doubt
        large, doubt[rows] = self._by_large(split.take(rows), mode, slow.phase_std is not None)
        for own, other in zip(slow, large, strict=True):
            if own is not None:
                own[rows] += share[rows, None] * (other - own[rows])
        return doubt
