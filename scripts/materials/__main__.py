"""Train the networks for n from k from a fixed seed, and write their weights into the package."""

import argparse

import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch import nn

from ledht_core.datasets.families import is_unseen
from ledht_core.methods.optics.materials.prediction import OUTPUTS, WEIGHTS
from ledht_core.study.instrument_windows import measurements
from scripts.training import export, perceptron, train

from .examples import Library, examples
from .loss import loss

#: Shapes of axis, and windows on each.
AXES = 2400
WINDOWS = 600
#: A measured table needs this many points to be learned from.
LEAST_POINTS = 40
MEMBERS = 4
HIDDEN = (192, 192, 128)
STEPS = 4000
BATCH = 1024
#: A feature that seldom varies is not magnified by more than the inverse of this.
LEAST_SCALE = 0.3
#: A new network's outputs are shrunk by this, so that it starts near the first guess.
QUIET_START = 0.1


def dataset(rng):
    """Return the examples of many axes, end to end."""
    measured = [table for table in measurements(LEAST_POINTS) if not is_unseen(table.substance)]
    library = Library(measured, rng)
    parts = [examples(library, rng, WINDOWS) for _ in range(AXES)]
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}


def standardise(features):
    """Give each feature a mean of 0 and a spread of about 1, in place, and return what did so."""
    some = features[::10].astype(float)
    mean = some.mean(axis=0).astype("f4")
    scale = some.std(axis=0).clip(LEAST_SCALE).astype("f4")
    features -= mean
    features /= scale
    return {"feature mean": mean, "feature scale": scale}


def member(data, steps=STEPS):
    """Return one trained network."""
    tensors = {name: torch.from_numpy(values) for name, values in data.items()}
    features = tensors.pop("features")
    shapes = tensors.pop("shapes")
    network = perceptron(features.shape[1], *HIDDEN, sum(OUTPUTS.values()))
    with torch.no_grad():
        network[-1].weight *= QUIET_START

    def batch_loss():
        rows = torch.randint(len(features), (BATCH,))
        given = {name: values[rows] for name, values in tensors.items()}
        return loss(network(features[rows]), shapes[rows // WINDOWS], **given)

    train(network, batch_loss, steps=steps)
    return network


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default=WEIGHTS)
    output = parser.parse_args().output
    torch.manual_seed(0)
    torch.set_num_threads(1)
    with threadpool_limits(1):
        data = dataset(np.random.default_rng(0))
    constants = standardise(data["features"])
    members = nn.ModuleList(member(data) for _ in range(MEMBERS))
    export(nn.ModuleDict({"members": members}), output, **constants)
