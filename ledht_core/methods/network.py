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

#: A convolution sees a point and its two neighbours.
TAPS = 3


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
        self._derived: dict[str, Array] = {}
        self._children: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> Array:
        return self._arrays[name]

    def children(self, name: str) -> list[str]:
        """Return, in order, the names of the layers in the `Sequential` or `ModuleList` `name`."""
        if name not in self._children:
            prefix = f"{name}."
            inside = [key.removeprefix(prefix) for key in self._arrays if key.startswith(prefix)]
            numbers = {int(key.split(".")[0]) for key in inside}
            self._children[name] = [f"{prefix}{number}" for number in sorted(numbers)]
        return self._children[name]

    def dense(self, name: str, inputs: Array) -> Array:
        """Apply a `torch.nn.Linear` to the last axis."""
        weight = self[f"{name}.weight"]
        # One product of two matrices is much faster than a stack of small ones.
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ weight.T
        outputs = outputs.reshape(*inputs.shape[:-1], len(weight))
        is_curve = inputs.ndim > 2
        outputs += self._biases(name, inputs.shape[-2]) if is_curve else self[f"{name}.bias"]
        return np.asarray(outputs)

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
        weight = self[f"{name}.weight"]
        # All curves lie end to end, with a point of zeros before each and some after the last.
        length = count * (points + 1)
        groups = -(-length // TAPS)
        line = np.zeros(((groups + 1) * TAPS, channels), inputs.dtype)
        line[:length].reshape(count, points + 1, channels)[:, 1:] = inputs
        # The neighbourhoods of every third point do not overlap, so they are a matrix as they lie.
        outputs = np.empty((groups, TAPS, len(weight)), np.result_type(inputs, weight))
        for first in range(TAPS):
            neighbourhoods = line[first : first + groups * TAPS].reshape(groups, -1)
            np.matmul(neighbourhoods, weight.T, out=outputs[:, first])
        curves = outputs.reshape(-1, len(weight))[:length].reshape(count, points + 1, -1)
        return np.asarray(curves[:, :-1] + self._biases(name, points))

    def _biases(self, name: str, points: int) -> Array:
        """Return a layer's bias at each point, which NumPy adds faster than one short row."""
        key = f"{name}.bias×{points}"
        if key not in self._derived:
            self._derived[key] = np.tile(self[f"{name}.bias"], (points, 1))
        return self._derived[key]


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
