"""The default retrieval, "counts": the exact transform, and the networks' slow corrections."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.anchors import Anchors
from ...base.axis import Axis
from ...base.findings import Flag
from ...base.transform import Applied, Transform
from ...base.validation import Array
from .doubts import doubts
from .light import runs_of
from .slow import Networks, Slow
from .window import Window

#: Over this share of the window, errors in the phase stay alike.
ALIKE = 0.4
#: A dark gap is bridged between the means of this many points on either side.
BANK = 8
#: Keeps the logarithm of the noise finite for a spectrum that has none.
LEAST_NOISE = 1e-12


class Corrections(NamedTuple):
    """What the user asked to have removed."""

    phase: bool = False
    scale: bool = False
    #: Says that the mean phase of a silent region is zero.
    silent: Anchors | None = None


class Retrieved(NamedTuple):
    """The phase and amplitude of χ/χ_NR, and the standard deviations of φ and of ln amplitude."""

    phase: Array
    amplitude: Array
    phase_std: Array | None = None
    amplitude_std: Array | None = None
    #: The counts that the sample would give with no bands, if they were asked for.
    background: Array | None = None
    flags: Sequence[Flag] = ()

    def raman(self) -> Array:
        """Return the Raman-like spectrum, Im χ/χ_NR."""
        return np.asarray(self.amplitude * np.sin(self.phase))

    def raman_std(self) -> Array | None:
        """Return its standard deviation, if the others are known."""
        if self.phase_std is None:
            return None
        sine = np.sin(self.phase)
        # Near a quarter turn, the error of the sine is of second order.
        slope = np.hypot(np.cos(self.phase), sine * np.minimum(self.phase_std, 1))
        relative = np.hypot(slope * self.phase_std, sine * self.amplitude_std)
        return np.asarray(self.amplitude * relative)


class Counts(Transform):
    """The Maclaurin sum over the `lit` points, and the networks' estimate of what it misses.

    `reference` is what the counts were divided by, if anything. `shifts` says whether the axis is
    Raman shift in cm⁻¹, which tells the large network where water and the C–H stretch lie.

    >>> axis = Axis(np.linspace(800, 1600, 401))
    >>> chi = 1 + 5 / (1200 - axis.x - 10j)
    >>> network = Counts(axis, np.ones(401, bool), np.ones(401), shifts=True)
    >>> bool(np.abs(network(np.log(np.abs(chi))) - np.angle(chi)).max() < 0.005)
    True
    """

    def __init__(self, axis: Axis, lit: Array, reference: Array | None, shifts: bool) -> None:
        self.axis = axis
        self.lit = lit
        runs = runs_of(lit)
        self._part = slice(runs[0][0], runs[-1][1])
        self._gaps = runs_of(~lit[self._part])
        self._window = Window(Axis(axis.x[self._part]))
        self._has_reference = reference is not None
        light = None if reference is None else self._bridged(np.log(reference[None]) / 2)[0]
        self._networks = Networks(self._window, light, shifts)
        self._shifts = shifts

    def describe(self) -> dict[str, Any]:
        """Return its name, and what the networks were told."""
        return {
            "name": "LeDHT network",
            "reference": self._has_reference,
            "axis_is_raman_shift": self._shifts,
            "lit": self._window.axis.x[[0, -1]].tolist(),
        }

    def log_amplitude(self, counts: Array) -> Array:
        """Return ½ ln of counts that may fall to zero, and zero beyond the light."""
        f = np.zeros(counts.shape, np.float32)
        f[:, self._part] = self._window.log_amplitude(counts[:, self._part])
        return f

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Return the phase for f = ½ ln R, with no corrections. An anchor is a silent region."""
        found = self.retrieve(f, Corrections(silent=anchors), std)
        return Applied(found.phase, found.phase_std)

    def retrieve(self, f: Array, corrections: Corrections, std: bool) -> Retrieved:
        """Retrieve χ/χ_NR. It is 1 where light fails, and NaN for a row that is not finite."""
        f = self._bridged(f)
        lost = ~np.isfinite(f.sum(axis=1))
        if lost.any():
            f = np.where(lost[:, None], np.float32(0), f)

        split = self._window.split(f)
        corrected = corrections.phase or corrections.scale
        estimate = self._networks.estimate(
            split, trusted=not corrections.phase, background=corrected, std=std
        )
        slow = estimate.slow
        phase = split.phase + slow.phase

        if slow.background is None:
            amplitude = np.exp(f)
        elif corrections.scale:
            amplitude = np.exp(f - slow.background)
        else:
            amplitude = np.exp(f - slow.background + slow.background.mean(axis=1, keepdims=True))

        flags = doubts(self._window, split, phase, estimate, self._has_reference)

        silent = None
        if corrections.silent is not None:
            silent = corrections.silent.weights[0, self._part]
            phase -= phase @ silent[:, None]

        found = Retrieved(
            self._everywhere(phase, 0, lost), self._everywhere(amplitude, 1, lost), flags=flags
        )
        if not std:
            return found
        phase_std, amplitude_std = self._bars(slow, amplitude, silent)
        return found._replace(
            phase_std=self._everywhere(phase_std, 1, lost),
            amplitude_std=self._everywhere(amplitude_std, 1, lost),
        )

    def _bars(self, slow: Slow, amplitude: Array, silent: Array | None) -> tuple[Array, Array]:
        """Return the standard deviations of the phase and of ln amplitude."""
        window = self._window
        # Shot noise is alike in √R however strong the band, so it is measured there.
        zones = np.log(window.noise(amplitude) + LEAST_NOISE)
        white = np.exp(zones @ window.from_zones) / amplitude
        unsure = np.asarray(slow.phase_std)
        if silent is not None:
            # The error in the silent region was taken off, and with it what is alike nearby.
            there = unsure @ silent[:, None]
            distance = window.u - window.u @ silent
            alike = 1 / (1 + (distance / ALIKE) ** 2)
            unsure = np.sqrt((unsure - there) ** 2 + 2 * (1 - alike) * unsure * there)
            unsure = np.hypot(unsure, np.linalg.norm(white * silent, axis=1, keepdims=True))
        level = 0 if slow.background_std is None else slow.background_std
        return np.hypot(unsure, white), np.hypot(level, white)

    def _bridged(self, f: Array) -> Array:
        """Return `f` from the first lit point to the last, with straight lines over dark gaps."""
        f = f[:, self._part].astype(np.float32, copy=bool(self._gaps))
        for start, stop in self._gaps:
            before = f[:, max(0, start - BANK) : start].mean(axis=1)
            after = f[:, stop : stop + BANK].mean(axis=1)
            f[:, start:stop] = np.linspace(before, after, stop - start, axis=1)
        return f

    def _everywhere(self, values: Array, in_the_dark: float, lost: Array) -> Array:
        """Return values on the whole axis, with NaN in the rows that are `lost`."""
        whole = values
        if not self.lit.all():
            whole = np.empty((len(values), self.axis.n), np.float32)
            whole[:, self._part] = values
            for start, stop in runs_of(~self.lit):
                whole[:, start:stop] = in_the_dark
        whole[lost] = np.nan
        return whole
