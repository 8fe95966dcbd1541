"""The one training loop, in PyTorch, and the export of weights to `ledht_core.methods.network`.

It needs the `train` extra. A script builds a module and a function that returns the loss of a
fresh batch, and then calls `train(module, loss, steps=...)` and `export(module, path)`.
"""

import time
from collections.abc import Callable
from itertools import count, pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

#: The share of the run over which the rate rises from zero, and that over which it falls again.
WARM_UP = 0.02
COOL_DOWN = 0.7
#: A matrix with fewer rows or columns than this is trained by Adam, as the biases are.
NARROW = 16
#: Adam's rate over Muon's.
ADAM_SHARE = 0.25
#: Seconds between two reports.
REPORT_EVERY = 60


def perceptron(*widths: int) -> nn.Sequential:
    """Return dense layers of these widths, inputs first, as `Network.perceptron` runs them."""
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(widths):
        layers += [nn.Linear(inputs, outputs), nn.ReLU()]
    return nn.Sequential(*layers[:-1])


class Residual(nn.ModuleList):
    """Perceptrons that each add to their own input, as `Network.residual` runs them."""

    def __init__(self, width: int, depth: int) -> None:
        super().__init__(perceptron(width, width, width) for _ in range(depth))

    def forward(self, inputs: Tensor) -> Tensor:
        for block in self:
            inputs = inputs + block(inputs)
        return inputs


class Convolution(nn.Linear):
    """Three taps along (spectra, points, channels), as `Network.convolution` runs them."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(3 * inputs, outputs)

    def forward(self, inputs: Tensor) -> Tensor:
        # With the channels last in memory, this is several times faster than `Conv1d` on a CPU.
        kernel = self.weight.view(self.out_features, 1, 3, -1).permute(0, 3, 1, 2)
        image = inputs[:, None].permute(0, 3, 1, 2)
        outputs = nn.functional.conv2d(image, kernel, self.bias, padding=(0, 1))
        return outputs.permute(0, 2, 3, 1).squeeze(1)


class Muon(torch.optim.Optimizer):
    """Momentum whose step is made orthogonal (Jordan et al., 2024), in single precision.

    `torch.optim.Muon` works in bfloat16, which most CPUs only emulate.
    """

    MOMENTUM = 0.92
    DECAY = 0.02
    #: Of the Newton–Schulz polynomial, which drives every singular value to about 1.
    COEFFICIENTS = (3.4445, -4.775, 2.0315)
    ITERATIONS = 5

    def __init__(self, matrices: list[nn.Parameter]) -> None:
        super().__init__(matrices, {"lr": 0.0})

    def orthogonal(self, step: Tensor) -> Tensor:
        if step.shape[0] > step.shape[1]:
            return self.orthogonal(step.T).T
        linear, cubic, quintic = self.COEFFICIENTS
        step = step / (step.norm() + 1e-20)
        for _ in range(self.ITERATIONS):
            gram = step @ step.T
            polynomial = torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic)
            step = torch.addmm(step, polynomial, step, beta=linear)
        return step

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            momentum.lerp_(matrix.grad, 1 - self.MOMENTUM)
            ahead = matrix.grad.lerp(momentum, self.MOMENTUM)
            matrix.mul_(1 - self.DECAY * group["lr"])
            matrix.sub_(self.orthogonal(ahead), alpha=group["lr"])


def train(
    module: nn.Module,
    loss: Callable[[], Tensor],
    *,
    steps: int | None = None,
    minutes: float | None = None,
    rate: float = 0.01,
    checkpoint: Callable[[], None] = lambda: None,
) -> None:
    """Minimise `loss()` for so many `steps`, which is repeatable, or for so many `minutes`.

    Once a minute, and at the end, the mean loss is printed and `checkpoint()` is called.
    """
    if (steps is None) == (minutes is None):
        raise ValueError("Give either steps or minutes.")
    torch.set_flush_denormal(True)
    matrices, others = [], []
    for parameter in module.parameters():
        wide = parameter.ndim == 2 and min(parameter.shape) >= NARROW
        (matrices if wide else others).append(parameter)
    rates = {torch.optim.Adam(others, betas=(0.9, 0.99), fused=True): ADAM_SHARE * rate}
    if matrices:
        rates[Muon(matrices)] = rate

    start = reported = time.monotonic()
    losses = []
    for step in count(1):
        now = time.monotonic()
        done = step / steps if steps else (now - start) / (60 * minutes)
        module.zero_grad()
        value = loss()
        value.backward()
        length = nn.utils.clip_grad_norm_(module.parameters(), 1)
        if length.isfinite():
            losses.append(value.item())
            for optimiser, highest in rates.items():
                share = min(done / WARM_UP, 1, max(1 - done, 0) / COOL_DOWN)
                optimiser.param_groups[0]["lr"] = share * highest
                optimiser.step()
        if done >= 1 or now - reported > REPORT_EVERY:
            print(f"Step {step}, {done:.0%}: loss {np.mean(losses):.4f}", flush=True)
            checkpoint()
            reported = now
            losses = []
        if done >= 1:
            return


def export(module: nn.Module, path: Path | str, **constants: np.ndarray) -> None:
    """Save the weights in half precision, and any `constants` as they are."""
    weights = {name: value.half().numpy() for name, value in module.state_dict().items()}
    np.savez_compressed(path, **weights, **constants)


def restore(module: nn.Module, path: Path | str) -> None:
    """Put exported weights back into `module`, to go on training them."""
    with np.load(path) as saved:
        module.load_state_dict({name: torch.tensor(saved[name]) for name in module.state_dict()})
