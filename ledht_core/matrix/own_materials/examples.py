"""A lab's own wide spectra, from which a matrix for a narrow window learns."""

from typing import Any, NamedTuple

import numpy as np

from ...base.axis import Axis, check_length
from ...base.spectra import QUANTITIES, Spectra
from ...base.units import WAVELENGTHS, to_wavenumber
from ...base.validation import Array, InputError, as_spectra, check_bounds, check_count

MAX_EXAMPLES = 200
#: These are k times the frequency, up to a factor, and no example's scale matters.
_TIMES_FREQUENCY = ("absorbance", "absorption-coefficient")


class Example(NamedTuple):
    """One wide spectrum, at ascending positions."""

    x: Array
    values: Array
    name: str


def frequencies(positions: Array, unit: str | None, target: str | None) -> Array:
    """Return positions in the unit `target`, or in cm⁻¹ if that is a wavelength's or None."""
    if unit is None or (unit == target and unit not in WAVELENGTHS):
        return positions
    one = 1.0 if target in (None, *WAVELENGTHS) else to_wavenumber(1.0, str(target))
    return to_wavenumber(positions, unit) / one


def as_examples(given: Any, axis: Axis, unit: str | None = None) -> list[Example]:
    """Check `Spectra`, a pair (positions, values) or a list of these against a window's axis."""
    several = isinstance(given, list | tuple) and all(isinstance(g, Spectra | tuple) for g in given)
    sources = [_as_source(source) for source in (given if several else [given])]
    check_count("The number of examples", sum(len(s.values) for s in sources), 2, MAX_EXAMPLES)
    units = {source.unit for source in sources} - {None}
    unit = unit or (units.pop() if len(units) == 1 else None)
    examples: list[Example] = []
    for source in sources:
        own = Axis.of(frequencies(source.axis, source.unit, unit), source.values.shape[1])
        x, rows = own.sort(own.values), own.sort(np.asarray(source.values, float))
        if source.quantity in _TIMES_FREQUENCY:
            x, rows = x[x > 0], rows[:, x > 0] / x[x > 0] * axis.x[-1]
        for name, row in zip(source.names, rows, strict=True):
            known = np.isfinite(row)
            examples.append(Example(x[known], row[known], name or f"example {len(examples) + 1}"))
            _check_range(examples[-1], axis, source.unit)
    return examples


def _as_source(given: Any) -> Spectra:
    if isinstance(given, tuple | list) and len(given) in (2, 3) and np.ndim(given[0]) == 1:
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
    beyond = np.array([axis.x[0] - x.min(initial=np.inf), x.max(initial=-np.inf) - axis.x[-1]])
    if (beyond < -slack).any() or (beyond <= slack).all():
        found = f"runs from {x[0]:.6g} to {x[-1]:.6g}" if len(x) else "holds no numbers"
        raise InputError(
            f"An example must cover the window ({axis}) and reach beyond it, but {name!r:.40} "
            f"{found}." + " Wavelengths become cm⁻¹, as the axis must be." * (unit in WAVELENGTHS)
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
    if len(x) < 16:
        raise InputError(f"The window holds {len(x)} of the {Axis(spectra.axis)}, and needs 16.")
    return Spectra(x, np.zeros((1, len(x))), [""], spectra.axis_name, spectra.unit)
