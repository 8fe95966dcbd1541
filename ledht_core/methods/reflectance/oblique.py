"""The level that a sample would give at normal incidence, from its reflectance at an angle.

The ends were learned at normal incidence. So the task is to find the r that is causal with those
ends, and whose n and k give the measured R in the model of the sample.
"""

from collections.abc import Callable

import numpy as np

from ...base.findings import Flag
from ...base.validation import Array
from ..sample.model import Beam
from ..sample.settle import settle
from ..sample.surface import ABELES
from .anchoring import MARGIN, index_of
from .phase import Phase

_ROUNDS = 40
#: The loop stops when the phase moves by less than this, and has not settled above the second.
_TOLERANCE = 2e-4
_UNSETTLED = 0.03
_DAMPING = 0.7
_STEP = 1e-5
#: Newton's method for the level. Where R hardly depends on it, a full step would overshoot.
_NEWTON_STEPS = 25
_LEAST_SLOPE = 0.02
_LARGEST_STEP = 0.5
#: The zero of r_p is sought up to this factor beyond each end of the window, at so many places.
_REACH = 100
_PLACES = 30
_FITS = 15
#: A discriminant within this angle of the positive reals is that of a nearly clear sample.
_NEARLY_CLEAR = 0.6
#: Many samples give one R_p. Of those, the one that absorbs least and has no gain is taken: these
#: are the costs of absorption and of gain, beside that of a phase that is not causal.
_THRIFT = 0.3
_PASSIVITY = 1.0
#: A mean of 2 arctan(ν/y) above this puts the zero within reach of the window.
_NEAR_ZERO = 0.5
#: Levenberg's dampings that each step of the fit tries, as shares of the largest curvature.
_DAMPINGS = 10.0 ** np.arange(-7, 1)
#: A sample whose |N| is under this many times tan θ is near its Brewster's angle, or beyond it.
_BREWSTER = 1.15
_TWINS = (
    "About Brewster's angle and beyond it, quite different samples reflect the p wave alike, so n "
    "and k may be off by more than their error bars. Give a transparent range or an anchor, or "
    "measure with s or unpolarised light."
)


def measured_level(log: Array, beam: Beam) -> Array:
    """Return ½ ln R, as `beam` measures it on the sample that has this ln r."""
    return np.log(beam.on_surface(index_of(log)) + np.finfo(float).tiny) / 2


def slope_of(log: Array, beam: Beam) -> Array:
    """Return the change of the measured level for a unit change of the level of r."""
    return (measured_level(log, beam) - measured_level(log - _STEP, beam)) / _STEP


def normal_level(
    measured: Array, beam: Beam, transform: Phase, phase_of: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Return ln |r| for the measured ½ ln R, and a mask of the points at which it did not settle.

    `phase_of` gives the phase that belongs to a level.
    """
    if not beam.angle:
        return measured, np.zeros(measured.shape, bool)
    if beam.polarisation == "p" and beam.angle > ABELES:
        level = np.array([_from_steep_p(row, beam, transform, phase_of) for row in measured]).real
        miss = abs(measured_level(level + 1j * phase_of(level), beam) - measured)
        return level, (miss > _UNSETTLED) & (np.median(miss, axis=1, keepdims=True) > _UNSETTLED)

    level = measured.copy()

    def step(phase: Array, rows: Array) -> Array:
        level[rows] = _level_at(phase, measured[rows], beam, start=level[rows])
        return phase_of(level[rows])

    phase, left = settle(step, np.zeros(measured.shape), _TOLERANCE, _ROUNDS, _DAMPING)
    return _level_at(phase, measured, beam, start=level), left > _UNSETTLED


def near_brewster(index: Array, beam: Beam) -> Flag:
    """Flag the spectra of the p wave that were measured about Brewster's angle, or beyond it."""
    steep = beam.polarisation == "p" and beam.angle > ABELES
    reached = np.quantile(abs(index), 0.25, axis=1) < _BREWSTER * np.tan(np.radians(beam.angle))
    return Flag("brewster", _TWINS, steep & reached)


def _level_at(phase: Array, measured: Array, beam: Beam, start: Array) -> Array:
    """Return the level that gives the measured one with this phase, by Newton's method."""
    level = start.copy()
    phase = phase.clip(0, np.pi)
    moving = np.ones(level.shape, bool)
    for _ in range(_NEWTON_STEPS):
        log = level[moving] + 1j * phase[moving]
        slope = np.maximum(slope_of(log, beam), _LEAST_SLOPE)
        step = (measured[moving] - measured_level(log, beam)) / slope
        moved = np.minimum(log.real + step.clip(-_LARGEST_STEP, _LARGEST_STEP), -10 * MARGIN)
        level[moving] = moved
        moving[moving] = abs(moved - log.real) > _TOLERANCE
        if not moving.any():
            break
    return level


def _from_steep_p(
    measured: Array, beam: Beam, transform: Phase, phase_of: Callable[[Array], Array]
) -> Array:
    """Return ln r for one spectrum of the p wave, at an angle that may be Brewster's.

    There one R_p fits two levels, so the loop fails. Instead, the phase of r_p comes from its own
    level, with two smooth unknowns: the ends, and the term 2 arctan(ν/y) of a zero at the imaginary
    frequency iy. They are fitted so that the r which follows is causal too.
    """
    x = transform.x
    known = measured + 1j * transform.with_constant_ends(measured[None])

    def faults(added: Array) -> Array:
        """Return each trial's miss of the causal phase, its absorption, and its gain."""
        log = _normal_from_p(known + 1j * added, beam)
        miss = phase_of(log.real).clip(0) - log.imag
        size = log.std(axis=1)[:, None, None] + _STEP
        return np.stack([miss, log.imag, np.minimum(log.imag, 0)], axis=1) / size

    def best_of(trials: Array, thrift: float) -> Array:
        miss, absorption, gain = faults(trials).swapaxes(0, 1)
        costs = np.mean(abs(miss) + thrift * abs(absorption), axis=1)
        costs += _PASSIVITY * np.sqrt(np.mean(gain**2, axis=1))
        return trials[costs.argmin()]

    zeros = np.geomspace(x[1] / _REACH, x[-1] * _REACH, _PLACES)
    added = best_of(2 * np.arctan(x / zeros[:, None]), _THRIFT)
    # Well short of Brewster's angle the zero lies far above the window, and the ends decide alone.
    thrift = _THRIFT if added.mean() > _NEAR_ZERO else 0.0
    for _ in range(_FITS):
        # sin(2 arctan(ν/y)) is how that term changes with ln y.
        shapes = np.vstack([transform.bins.shapes, np.ones(len(x)), np.sin(added)])
        found = faults(np.vstack([added, added + _TOLERANCE * shapes]))
        miss, absorption, gain = found[0]
        # With these weights, least squares has the slope of the costs.
        weights = np.concatenate([
            1 / (abs(miss) + np.median(abs(miss)) + _STEP),
            thrift / (abs(absorption) + np.median(abs(absorption)) + _STEP),
            np.full(len(x), _PASSIVITY / (np.sqrt(np.mean(gain**2)) + _TOLERANCE)),
        ])  # fmt: skip
        slopes = (found[1:] - found[0]).reshape(len(shapes), -1) / _TOLERANCE
        normal = (slopes * weights) @ slopes.T
        damped = normal + _DAMPINGS[:, None, None] * normal.max() * np.eye(len(shapes))
        steps = np.linalg.solve(damped, -slopes @ (weights * found[0].ravel())) @ shapes
        before = added
        added = best_of(np.vstack([added, added + steps]), thrift)
        if abs(added - before).max() < _TOLERANCE:
            break
    return _normal_from_p(known + 1j * added[None], beam)[0]


def _normal_from_p(log_p: Array, beam: Beam) -> Array:
    """Return ln r for rows of ln r_p, which gives √(ε − sin² θ)/ε and so a quadratic for 1/ε."""
    angle = np.radians(beam.angle)
    admittance = -np.cos(angle) * np.tanh(log_p / 2)
    discriminant = 1 - (2 * np.sin(angle) * admittance) ** 2
    root = _absorbing_root(discriminant)
    index = np.sqrt(2 * np.sin(angle) ** 2 / (1 - root))
    return np.log((index - 1) / (index + 1))


def _absorbing_root(discriminant: Array) -> Array:
    """Return the root above the real axis. The other is that of a sample with gain.

    Where the sample is nearly clear, a small error of the phase would swap them. There the root
    carries on from the nearest point that absorbs, or else is the one with the larger n.
    """
    turn = np.angle(discriminant) % (2 * np.pi)
    for row in turn:
        clear = abs(row - np.pi) > np.pi - _NEARLY_CLEAR
        absorbing = np.flatnonzero(~clear)
        near = np.interp(np.flatnonzero(clear), absorbing, row[absorbing]) if len(absorbing) else 0
        row[clear] += 2 * np.pi * np.round((near - row[clear]) / (2 * np.pi))
    return np.sqrt(abs(discriminant)) * np.exp(1j * turn / 2)
