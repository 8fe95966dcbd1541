"""Scoring transforms against the truth, and against each other."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..base.classical import BASELINES, Transform
from ..base.lineshapes import peak
from ..base.validation import Array
from ..library.estimator import LeDHT

#: The method that others are compared with.
RIVAL = "DHT-Pad"


def methods(model: LeDHT) -> dict[str, Transform]:
    """Return the model and every baseline, by name, for spectra on an ascending axis."""
    return {"LeDHT": model._learned(), **BASELINES}


def mse(g: Array, truth: Array) -> Array:
    """Return each spectrum's mean squared error."""
    difference = g - truth
    return np.asarray(np.einsum("...i,...i->...", difference, difference) / g.shape[-1])


def shape_error(g: Array, truth: Array) -> Array:
    """Return var(g − truth)/var(truth), which forgives the constant that no window determines."""
    return np.asarray(np.var(g - truth, axis=-1) / np.var(truth, axis=-1))


class Scores(NamedTuple):
    """Each method's error on each spectrum."""

    errors: Mapping[str, Array]

    def median(self, method: str = "LeDHT") -> float:
        """Return a method's median error."""
        return float(np.median(self.errors[method]))

    def ratios(self, method: str = "LeDHT") -> Array:
        """Return DHT-Pad's error divided by the method's, for each spectrum."""
        return self.errors[RIVAL] / np.maximum(self.errors[method], 1e-300)

    def gain(self, method: str = "LeDHT") -> float:
        """Return the median of `ratios`."""
        return float(np.median(self.ratios(method)))

    def wins(self, method: str = "LeDHT") -> float:
        """Return the share of spectra on which a method beats DHT-Pad."""
        return float(np.mean(self.ratios(method) > 1))


def score(
    transforms: Mapping[str, Transform],
    f: Array,
    truth: Array,
    measure: Callable[[Array, Array], Array] = mse,
) -> Scores:
    """Apply each transform to the spectra, and measure its errors."""
    return Scores({name: measure(transform(f), truth) for name, transform in transforms.items()})


def error_map(
    transform: Transform,
    x: Array,
    lineshape: str,
    part: str,
    widths: Array,
    centres: Array,
    noise: float = 0.0,
) -> Array:
    """Return the expected error on a peak of height 1, by width (rows) and centre (columns)."""
    f, g = peak(lineshape, part, x, *np.meshgrid(centres, widths))
    # The transform is linear, so white noise adds the same to every peak's error.
    return mse(transform(f), g) + noise**2 * np.sum(transform(np.eye(len(x))) ** 2) / len(x)
