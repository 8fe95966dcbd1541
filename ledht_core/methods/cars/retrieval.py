"""The default retrieval, "counts": each spectrum by its own noise, where there is light."""

from typing import Any, NamedTuple

import numpy as np

from ...base.anchors import Anchors
from ...base.axis import Axis
from ...base.transform import Applied, Transform
from ...base.validation import Array
from .counts import runs_of
from .network import Window, predict

#: Over this share of the window, errors in the phase stay alike.
ALIKE = 0.4
#: Bands with long tails are rare in training, and need bars this much wider to be covered.
WIDER = 1.2
#: A reference is poor if its error in ½ ln R varies by more than this, and more than its bars.
POOR = 0.015


class Retrieved(NamedTuple):
    """The phase and amplitude of χ/χ_NR, and the standard deviations of φ and of ln amplitude."""

    phase: Array
    amplitude: Array
    phase_std: Array | None = None
    amplitude_std: Array | None = None


class Counts(Transform):
    """The Maclaurin sum over the `lit` points, and the network's estimate of what it misses.

    It works in single precision, whose rounding is far below any measurement's noise.
    """

    def __init__(self, axis: Axis, lit: Array) -> None:
        self.axis, self.lit = axis, lit
        runs = runs_of(lit)
        self._part = slice(runs[0][0], runs[-1][1])
        self._x, self._gaps = axis.x[self._part], runs_of(~lit[self._part])
        self._window = Window(Axis(self._x))

    def _bridged(self, f: Array) -> Array:
        """Return `f` from the first lit point to the last, with straight lines over dark gaps."""
        f = f[:, self._part].astype(np.float32, copy=bool(self._gaps))
        for start, stop in self._gaps:
            sides = f[:, max(0, start - 8) : start].mean(1), f[:, stop : stop + 8].mean(1)
            f[:, start:stop] = np.linspace(*sides, stop - start, axis=1)
        return f

    def reference_error(self, f: Array) -> tuple[Array, Array]:
        """Return the slow part of `f` that the reference put there, and its standard deviation."""
        view = self._window.look(self._bridged(f))
        _, error, _, spread = predict(view.inputs, trusted=False) @ self._window.spread
        return view.level + view.size * error, view.size * np.exp(spread - 3)

    def retrieve(
        self, f: Array, silent: Array | None, std: bool, *, phase: bool = False, scale: bool = False
    ) -> Retrieved:
        """Retrieve χ/χ_NR, with the `phase` and `scale` corrections. It is 1 where light fails.

        `silent` holds weights for the points whose mean phase is zero.
        """
        f, window = self._bridged(f), self._window
        view = window.look(f)
        curves = predict(view.inputs, trusted=not phase)
        angle = view.phase + (view.size * curves[0]) @ window.spread
        if phase or scale:
            _, error, _, unsure = curves if phase else predict(view.inputs, trusted=False)
            error = (view.level + view.size * error) @ window.spread
            f = f - (error if scale else error - error.mean(axis=1, keepdims=True))
        if silent is not None:
            silent = silent[self._part]
            angle -= angle @ silent[:, None]
        amplitude, bars = np.exp(f), []
        if std:
            slow = WIDER * view.size * np.exp(curves[2] @ window.spread - 3)
            # Shot noise is alike in √R however strong the band, so it is measured there.
            white = np.exp(np.log(window.noise(amplitude) + 1e-12) @ window.zones) / amplitude
            if silent is not None:
                there = slow @ silent[:, None]
                alike = 1 / (1 + ((self._x - self._x @ silent) / np.ptp(self._x) / ALIKE) ** 2)
                slow = np.sqrt((slow - there) ** 2 + 2 * (1 - alike) * slow * there)
                slow = np.hypot(slow, np.linalg.norm(white * silent, axis=1, keepdims=True))
            level = view.size * np.exp(unsure @ window.spread - 3) if phase or scale else 0
            bars = [np.hypot(slow, white), np.hypot(level, white)]
        found = [angle, amplitude, *bars]
        return Retrieved(*map(self._everywhere, found, (0, 1, 1, 1)))

    def _everywhere(self, values: Array, dark: float) -> Array:
        if self.lit.all():
            return values
        whole = np.empty((len(values), self.axis.n), np.float32)
        whole[:, self._part] = values
        whole[:, ~self.lit] = dark + 0 * values[:, :1]  # A spectrum that is lost stays NaN.
        return whole

    def apply(
        self, f: Array, anchors: Anchors | None = None, std: bool = False, dtype: Any = np.float64
    ) -> Applied:
        """Return the phase for f = ½ ln R. An anchor is a silent region."""
        found = self.retrieve(f, anchors and anchors.weights[0], std)
        return Applied(found.phase, found.phase_std)

    def check(self, f: Array) -> list[str]:
        """Warn if the bands point downwards, which the network has never seen."""
        phase = self._window.look(self._bridged(f)).phase
        lag = max(1, phase.shape[1] // 64)
        peaked = 2 * phase[:, lag:-lag] - phase[:, : -2 * lag] - phase[:, 2 * lag :]
        if peaked.size < 32 or np.sum(peaked**3) >= -0.8 * peaked.size * np.mean(peaked**2) ** 1.5:
            return []
        return [
            "The bands point downwards, so the result is not to be trusted. The axis may run "
            "against the Raman shift, or the sample and the reference may be swapped."
        ]

    def check_reference(self, f: Array) -> list[str]:
        """Warn if the reference is not the sample's background, in a good share of the rows."""
        error, std = self.reference_error(f)
        varies, unsure = error.std(axis=1), np.sqrt(np.mean(std**2, axis=1))
        if not np.mean(poor := varies > np.maximum(POOR, unsure)) > 0.2:
            return []
        return [
            "The reference does not match the sample's background: their ratio varies slowly by "
            f"about ±{np.median(np.ptp(error[poor], axis=1)):.0%}. That bends the baseline, and "
            "the error bars leave some of it out. Correct the phase and the scale."
        ]


def estimate_background(counts: Array, axis: Axis) -> Array:
    """Return a smooth non-resonant background for positive `counts` on the sorted axis."""
    f, retrieval = np.log(counts) / 2, Counts(axis, np.ones(axis.n, bool))
    # A polynomial takes the bands' wings too, so it is kept for a source that fades at both ends.
    fades = axis.n > 16 and max(f[:4].mean(), f[-4:].mean()) < np.median(f) - 1
    slow = np.polynomial.Chebyshev.fit(axis.x, f, 4 if fades else 0)(axis.x)
    for _ in range(2):
        slow += retrieval.reference_error((f - slow)[None])[0][0]
    return np.exp(2 * slow)
