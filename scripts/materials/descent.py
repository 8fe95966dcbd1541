"""Gradient descent for the package's small networks."""

from itertools import pairwise

import numpy as np

from ledht_core.methods.network import activations


def fit(sizes, batch, steps, rng, rate=2e-3, decay=0.05):
    """Return layers of the given sizes, trained by AdamW in single precision.

    `batch()` returns some inputs, and a function from their outputs to the loss's gradient.
    """
    layers = [
        np.vstack([rng.normal(0, (2 / m) ** 0.5, (m, n)), np.zeros(n)]).astype("f4")
        for m, n in pairwise(sizes)
    ]
    layers[-1] *= 0.05
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(1, steps + 1):
        inputs, gradient = batch()
        values = activations(layers, inputs)
        back = gradient(values.pop())
        pace = rate * min(step / 200, 1, 1.4 * (1 - step / steps) + 0.005)
        for layer, mean, square in zip(layers[::-1], means[::-1], squares[::-1], strict=True):
            below = values.pop()
            slope = np.vstack([below.T @ back, back.sum(axis=0)])
            if values:
                back = back @ layer[:-1].T * (below > 0)
            # The small terms keep the averages of idle units from going subnormal, which is slow.
            mean += 0.1 * (slope - mean + 1e-20)
            square += 0.01 * (slope**2 - square + 1e-12)
            layer *= 1 - pace * decay
            layer -= pace * mean / np.sqrt(square)
    return layers
