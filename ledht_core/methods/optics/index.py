"""n and k, with their standard deviations, from the two parts of a response."""

import numpy as np

from ...base.noise import estimate_noise
from ...base.validation import Array

#: The root of a permittivity has no slope at zero, which is taken to be this.
_NEARLY_ZERO = 1e-30


def constants(
    given: Array, found: Array, std: Array | None, *, squared: bool, reverse: bool
) -> dict[str, Array]:
    """Return "n", "k", "n_std" and "k_std", from the `given` part and the part `found` from it.

    The given part errs by its noise. With no `std`, the other's deviation is NaN. `squared` says
    that the parts are a permittivity's, and `reverse` that the real one is given.

    >>> loss, real = np.full((1, 8), 4.0), np.full((1, 8), 3.0)
    >>> found = constants(loss, real, None, squared=True, reverse=False)
    >>> float(found["n"][0, 0]), float(found["k"][0, 0])
    (2.0, 1.0)
    """
    noise = np.broadcast_to(estimate_noise(given)[:, None], given.shape)
    if std is None:
        std = np.full(given.shape, np.nan)
    if reverse:
        n, n_std = given, noise
        k, k_std = found, std
    else:
        n, n_std = found, std
        k, k_std = given, noise
    if squared:
        n, k, n_std, k_std = _root(n + 1j * k, n_std, k_std)
    # A spectrum that gave no result has none of the four.
    lost = np.isnan(found)
    arrays = {"n": n, "k": k, "n_std": n_std, "k_std": k_std}
    return {name: np.where(lost, np.nan, values) for name, values in arrays.items()}


def _root(permittivity: Array, real_std: Array, loss_std: Array) -> tuple[Array, ...]:
    """Return n, k and their deviations. If noise takes ε″ below zero, k goes with it and not n."""
    index = np.sqrt(permittivity)
    slope = 1 / (2 * np.where(index == 0, _NEARLY_ZERO, index))
    n_std = np.hypot(slope.real * real_std, slope.imag * loss_std)
    k_std = np.hypot(slope.imag * real_std, slope.real * loss_std)
    return index.real, index.imag, n_std, k_std
