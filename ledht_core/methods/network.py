"""The one runner of every network: NumPy on weights that PyTorch trained.

`scripts/training.py` saves each layer under its PyTorch name, as "NAME.weight" and "NAME.bias".
A network is a function that calls the layers of a `Network` in order. Features always lie along
the last axis, so a curve with several channels has the shape (spectra, points, channels).
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from ..base.validation import Array


def relu(values: Array) -> Array:
    """Return the values, with zero in place of the negative ones.

    >>> relu(np.array([-1.0, 2.0]))
    array([0., 2.])
    """
    return np.asarray(np.maximum(values, 0))


class Network:
    """Named arrays, and the layers that they make. `network[name]` is one array.

    >>> network = Network({"sum.weight": np.ones((1, 2)), "sum.bias": np.array([10.0])})
    >>> network.dense("sum", np.array([[1.0, 2.0]]))
    array([[13.]])
    """

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self._arrays = dict(arrays)

    def __getitem__(self, name: str) -> Array:
        return self._arrays[name]

    def children(self, name: str) -> list[str]:
        """Return, in order, the names of the layers in the `Sequential` or `ModuleList` `name`."""
        prefix = f"{name}."
        inside = [key.removeprefix(prefix) for key in self._arrays if key.startswith(prefix)]
        numbers = {int(key.split(".")[0]) for key in inside}
        return [f"{prefix}{number}" for number in sorted(numbers)]

    def dense(self, name: str, inputs: Array) -> Array:
        """Apply a `torch.nn.Linear` to the last axis."""
        weight = self[f"{name}.weight"]
        # One product of two matrices is much faster than a stack of small ones.
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ weight.T
        outputs += self[f"{name}.bias"]
        return np.asarray(outputs.reshape(*inputs.shape[:-1], len(weight)))

    def perceptron(self, name: str, inputs: Array) -> Array:
        """Apply a `torch.nn.Sequential` of `Linear` layers with a `ReLU` between each two."""
        *hidden, last = self.children(name)
        for layer in hidden:
            inputs = relu(self.dense(layer, inputs))
        return self.dense(last, inputs)

    def residual(self, name: str, inputs: Array) -> Array:
        """Apply a `torch.nn.ModuleList` of perceptrons, each of which adds to its own input."""
        for block in self.children(name):
            inputs = inputs + self.perceptron(block, inputs)
        return inputs

    def convolution(self, name: str, inputs: Array) -> Array:
        """Apply a `Linear` to each point and its two neighbours: a convolution of three taps.

        The curve is taken as zero beyond its ends. `Convolution` in `scripts/training.py` is the
        same layer in PyTorch.
        """
        count, points, channels = inputs.shape
        taps = np.zeros((count, points, 3, channels), inputs.dtype)
        taps[:, 1:, 0] = inputs[:, :-1]
        taps[:, :, 1] = inputs
        taps[:, :-1, 2] = inputs[:, 1:]
        return self.dense(name, taps.reshape(count, points, 3 * channels))


@cache
def load(path: Path) -> Network:
    """Return the network that is saved at `path`, in single precision. It is read only once.

    >>> load(Path(__file__).parent / "cars" / "small_network.npz") is not None
    True
    """
    with np.load(path) as saved:
        return Network({name: saved[name].astype(np.float32) for name in saved})


def activations(layers: Sequence[Array], inputs: Array) -> list[Array]:
    """Return the inputs and each layer's output. A layer is its weights over a row of biases.

    Layers with a leading axis are an ensemble, whose members all see the same inputs.

    >>> activations([np.array([[2.0], [1.0]])], np.array([[3.0]]))[-1]
    array([[7.]])
    """
    values = [inputs]
    for layer in layers:
        weights = layer[..., :-1, :]
        biases = layer[..., -1:, :]
        outputs = values[-1] @ weights + biases
        if layer is not layers[-1]:
            np.maximum(outputs, 0, out=outputs)
        values.append(outputs)
    return values
