"""The gradient of the training loss with respect to a network's outputs."""

import numpy as np

from ledht_core.methods.optics.materials.prediction import LIMITS, SOFT, decode

from .examples import QUADRATURE


def gradient(outputs, shapes, guess, target, k, floor, padded, anchored, real):
    """Return the gradient, a row for each window.

    The main term is the logarithm of the squared error in n. It counts for less once that is 100
    times below the padded FFT's, and for up to twice as much when it is above.
    """
    found = decode(outputs, guess)
    error = (found.values[:, None] @ shapes)[:, 0] - target
    squared, padded = error**2 @ QUADRATURE[:, None] + floor, padded + floor
    weight = 1 / (squared + 0.01 * padded) + squared / (squared**2 + padded**2)
    pull = 2 * error * QUADRATURE * weight
    pull[:, -1:] = 0.1 * anchored * error[:, -1:] / (error[:, -1:] ** 2 + 1e-4)
    values = (shapes @ pull[:, :, None])[:, :, 0]

    # n alone does not fix k at each node, so k and the baseline are drawn to their true values too.
    nodes, true = found.values[:, :-1], k[:, :-1].clip(0)
    miss = np.log((nodes + SOFT) / (true + SOFT))
    values[:, :-1] = nodes * (values[:, :-1] + 0.015 * miss.clip(-1, 1) / (nodes + SOFT))
    values[:, -1] = 0.01 * values[:, -1] + 0.1 * ((found.values - k)[:, -1] / 0.002).clip(-1, 1)

    # The scales maximise the likelihood of the error under Student's t with 4 degrees of freedom.
    squares, variances = shapes**2, found.scales**2
    variance = (variances[:, None] @ squares)[:, 0] + floor
    pull = (1 - 5 * error**2 / (4 * variance + error**2)) / variance
    pull *= np.hstack([np.tile(QUADRATURE[:-1], (len(pull), 1)), 0.2 * anchored])
    scales = 0.4 * variances * (squares @ pull[:, :, None])[:, :, 0]

    # The band is a pair of quantiles, and the trust is a classifier's probability.
    down, up = (
        0.1 * (0.025 - beyond.astype("f4")) for beyond in (true < found.low, true > found.high)
    )
    total = np.hstack([values, scales, down, up, found.trust - real])
    # An output that `decode` clips would otherwise be pushed on for ever.
    total = np.where(outputs == outputs.clip(*LIMITS), total, 0.1 * np.sign(outputs))
    return total / np.maximum(1, np.linalg.norm(total, axis=1, keepdims=True) / 6)
