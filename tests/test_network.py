"""The NumPy runner, against sums written out and against the PyTorch layers that it mirrors."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

from ledht_core.methods.network import Network, load


def test_a_convolution_is_the_sum_over_three_neighbours():
    rng = np.random.default_rng(0)
    weight, curve = rng.normal(size=(1, 3)), rng.normal(size=9)
    network = Network({"c.weight": weight, "c.bias": np.array([0.5])})
    found = network.convolution("c", curve[None, :, None])[0, :, 0]
    np.testing.assert_allclose(found, np.correlate(curve, weight[0], "same") + 0.5)


def test_layers_run_in_the_order_of_their_numbers():
    network = Network({f"stack.{number}.weight": np.eye(1) for number in (10, 2, 0)})
    assert network.children("stack") == ["stack.0", "stack.2", "stack.10"]


def test_a_trained_module_gives_the_same_in_numpy(tmp_path):
    torch = pytest.importorskip("torch")
    script = Path(__file__).parents[1] / "scripts" / "training.py"
    spec = importlib.util.spec_from_file_location("training", script)
    training = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(training)

    torch.manual_seed(0)
    module = torch.nn.Sequential(
        training.Convolution(2, 16), training.Residual(16, 2), training.perceptron(16, 16, 1)
    )
    inputs = torch.randn(32, 10, 2)
    wanted = inputs[..., :1].abs()

    def loss():
        return (module(inputs) - wanted).square().mean()

    training.train(module, loss, steps=100, rate=0.03)
    torch.set_flush_denormal(False)
    assert loss() < 0.02 * wanted.var()

    training.export(module, tmp_path / "weights.npz")
    network = load(tmp_path / "weights.npz")
    found = network.perceptron("2", network.residual("1", network.convolution("0", inputs.numpy())))
    np.testing.assert_allclose(found, module(inputs).detach(), atol=5e-3)
