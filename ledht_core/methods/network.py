"""A small fully connected network."""

from collections.abc import Sequence

import numpy as np

from ..base.validation import Array


def activations(layers: Sequence[Array], inputs: Array) -> list[Array]:
    """Return the inputs and each layer's output. A layer is its weights over a row of biases."""
    values = [inputs]
    for layer in layers:
        out = values[-1] @ layer[..., :-1, :] + layer[..., -1:, :]
        values.append(out if layer is layers[-1] else np.maximum(out, 0, out=out))
    return values
