"""Making the right job for spectra as they came from a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.axis import Axis
from ..base.spectra import Spectra
from ..base.units import UNITS, WAVELENGTHS, raman_shift
from ..base.validation import Array, InputError, check_choice
from . import KINDS
from .cars import CarsJob, levels
from .job import Job
from .optics import OpticsJob


def transform_job(
    axis: Array,
    kind: str,
    unit: str | None,
    *,
    thickness: float | None = None,
    anchors: Mapping[float, float],
    dtype: Any = np.float64,
) -> Job:
    """Return the job for one of `KINDS`."""
    if check_choice("kind", kind, KINDS) == "hilbert":
        return Job(positions=axis, anchors=anchors, dtype=dtype)
    if unit is None:
        raise InputError(
            f"The file does not state its axis's unit. Give one of {', '.join(UNITS)}."
        )
    return OpticsJob(
        positions=axis, unit=unit, quantity=kind, thickness=thickness, anchors=anchors, dtype=dtype
    )


def cars_job(
    axis: Array,
    unit: str | None,
    probe: float | None,
    reference: Spectra,
    dark: Spectra | None,
    **settings: Any,
) -> CarsJob:
    """Return the CARS job. With a `probe` wavelength in nm, the axis holds wavelengths."""
    if unit in WAVELENGTHS and probe is None:
        raise InputError("The axis holds wavelengths, so the probe's wavelength is needed, in nm.")
    if probe is not None and unit not in (None, *WAVELENGTHS):
        raise InputError(f"A probe wavelength was given, but the axis is in {unit}, not nm or µm.")
    own = Axis(axis)
    shifts = axis if probe is None else raman_shift(axis * (1000 if unit == "um" else 1), probe)
    counts = levels(
        _align("reference", reference, own), _align("dark", dark, own) if dark else None, own
    )
    return CarsJob(positions=shifts, **counts, **settings)


def _align(name: str, spectra: Spectra, axis: Axis) -> Array:
    if spectra.axis_name is None:
        return spectra.values
    own = Axis(spectra.axis)
    if not own.matches(axis):
        raise InputError(f"The {name} spectrum's axis ({own}) is not the sample's ({axis}).")
    return axis.unsort(own.sort(spectra.values))


def parse_anchors(texts: list[str]) -> dict[float, float]:
    """Read anchors written as "position=value"."""
    anchors: dict[float, float] = {}
    for text in filter(str.strip, texts):
        try:
            position, value = map(float, text.split("="))
        except ValueError:
            raise InputError(
                f"An anchor is written position=value, as in 2500=1.33; got {text.strip()!r:.60}."
            ) from None
        if anchors.setdefault(position, value) != value:
            raise InputError(f"There are two different anchors at {position:g}.")
    return anchors
