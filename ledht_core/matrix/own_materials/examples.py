"""A lab's own wide spectra, from which a matrix for a narrow window learns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.axis import Axis, check_length
from ...base.spectra import QUANTITIES, Spectra
from ...base.units import WAVELENGTHS, to_wavenumber
from ...base.validation import Array, InputError, as_spectra, check_bounds, check_count

MAX_EXAMPLES = 200
#: The fewest points that a window may have.
MIN_POINTS = 16
#: The examples have clearly helped if they gain this many times more than the best alternative.
_CLEARLY = 1.2
#: An error is at least this share of the truth's variance, so that a gain is finite.
_LEAST_ERROR = 1e-30
#: These are k times the frequency, up to a factor, and no example's scale matters.
_TIMES_FREQUENCY = ("absorbance", "absorption-coefficient")


class Example(NamedTuple):
    """One wide spectrum, at ascending positions."""

    x: Array
    values: Array
    name: str


class LeaveOneOut(NamedTuple):
    """Each example's window, transformed by a matrix that was trained on the others.

    The arrays have a row for each of `names`, on the ascending axis, less its mean. `truth` comes
    from the example's whole range. An error is the variance of a result less the truth.
    """

    names: tuple[str, ...]
    truth: Array
    learned: Array
    recipe_alone: Array
    padded: Array

    @property
    def gains(self) -> Array:
        """The padded FFT's squared error over this matrix's, for each example."""
        return self._errors(self.padded) / self._errors(self.learned)

    @property
    def helped(self) -> bool:
        """Whether the examples clearly beat both the padded FFT and the recipe alone."""
        return bool(np.median(self.gains) >= _CLEARLY * max(self._gain_alone, 1))

    @property
    def _gain_alone(self) -> float:
        return float(np.median(self._errors(self.padded) / self._errors(self.recipe_alone)))

    def _errors(self, result: Array) -> Array:
        return np.var(result - self.truth, axis=1) + _LEAST_ERROR * np.var(self.truth, axis=1)

    def __repr__(self) -> str:
        summary = (
            "On examples left out of training, the median gain over the padded FFT is "
            f"{np.median(self.gains):.1f} (the recipe alone: {self._gain_alone:.1f}), with "
            f"{np.sum(self.gains > 1)} of {len(self.names)} won."
        )
        return summary if self.helped else f"{summary} The examples did not help."


class OwnMaterials(NamedTuple):
    """What a matrix that has learned from examples keeps of them."""

    examples: Sequence[Example]
    left_out: LeaveOneOut
    #: Thin factors that give the mirror term of what lies outside the window.
    mirror_left: Array
    mirror_right: Array


def frequencies(positions: Array, unit: str | None, target: str | None) -> Array:
    """Return positions in the unit `target`, or in cm⁻¹ if that is a wavelength's or None."""
    if unit is None or (unit == target and unit not in WAVELENGTHS):
        return positions
    wavenumbers = to_wavenumber(positions, unit)
    if target is None or target in WAVELENGTHS:
        return wavenumbers
    return wavenumbers / to_wavenumber(1.0, target)


def as_examples(given: Any, axis: Axis, unit: str | None = None) -> list[Example]:
    """Check `Spectra`, a pair (positions, values) or a list of these against a window's axis."""
    several = isinstance(given, list | tuple) and all(isinstance(g, Spectra | tuple) for g in given)
    sources = [_as_source(source) for source in (given if several else [given])]
    check_count("The number of examples", sum(len(s.values) for s in sources), 2, MAX_EXAMPLES)
    stated_units = {source.unit for source in sources} - {None}
    if unit is None and len(stated_units) == 1:
        unit = stated_units.pop()

    examples: list[Example] = []
    for source in sources:
        own = Axis.of(frequencies(source.axis, source.unit, unit), source.values.shape[1])
        x = own.sort(own.values)
        rows = own.sort(np.asarray(source.values, float))
        if source.quantity in _TIMES_FREQUENCY:
            rows = rows[:, x > 0]
            x = x[x > 0]
            rows = rows / x * axis.x[-1]
        for name, row in zip(source.names, rows, strict=True):
            known = np.isfinite(row)
            example = Example(x[known], row[known], name or f"example {len(examples) + 1}")
            _check_range(example, axis, source.unit)
            examples.append(example)
    return examples


def _as_source(given: Any) -> Spectra:
    is_pair = isinstance(given, tuple | list) and len(given) in (2, len(Example._fields))
    if is_pair and np.ndim(given[0]) == 1:
        rows = as_spectra(given[1])
        rows = rows.reshape(-1, rows.shape[-1])
        name = given.name if isinstance(given, Example) else ""
        return Spectra(Axis(given[0]).values, rows, [name] * len(rows), "x")
    if not isinstance(given, Spectra) or given.positions is None:
        raise InputError(
            "Examples need their axis: give Spectra that have one, a pair (positions, values), "
            "or a list of these."
        )
    if given.quantity not in (None, "k", "permittivity", *_TIMES_FREQUENCY):
        held = QUANTITIES.get(str(given.quantity), given.quantity)
        raise InputError(f"Examples must be k, ε″ or absorbance; {given.names[0]!r:.40} is {held}.")
    return given


def _check_range(example: Example, axis: Axis, unit: str | None) -> None:
    x, values, name = example
    slack = np.diff(axis.x)[[0, -1]] / 2
    below = axis.x[0] - x.min(initial=np.inf)
    above = x.max(initial=-np.inf) - axis.x[-1]
    beyond = np.array([below, above])
    if (beyond < -slack).any() or (beyond <= slack).all():
        found = f"runs from {x[0]:.6g} to {x[-1]:.6g}" if len(x) else "holds no numbers"
        hint = " Wavelengths become cm⁻¹, as the axis must be." if unit in WAVELENGTHS else ""
        raise InputError(
            f"An example must cover the window ({axis}) and reach beyond it, but {name!r:.40} "
            f"{found}.{hint}"
        )
    if not np.ptp(np.interp(axis.x, x, values)):
        raise InputError(f"The example {name!r:.40} is flat within the window ({axis}).")


def window_of(
    spectra: Spectra, window: tuple[float, float] | None, points: int | None = None
) -> Spectra:
    """Return a blank spectrum on the points within a window, or on so many even ones."""
    low, high = check_bounds("window", window) if window else (min(spectra.axis), max(spectra.axis))
    x = spectra.axis[(spectra.axis >= low) & (spectra.axis <= high)]
    if points is not None:
        x = np.linspace(low, high, check_length(points))
    if len(x) < MIN_POINTS:
        raise InputError(
            f"The window holds {len(x)} of the {Axis(spectra.axis)}, and needs {MIN_POINTS}."
        )
    return Spectra(x, np.zeros((1, len(x))), [""], spectra.axis_name, spectra.unit)
