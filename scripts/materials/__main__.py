"""Train the materials model from a fixed seed, and write its weights into the package."""

import argparse
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ledht_core.datasets.families import is_unseen
from ledht_core.methods.optics import materials
from ledht_core.methods.optics.materials.prediction import HEADS
from ledht_core.study.instrument_windows import measurements

from .descent import fit
from .examples import Library, examples
from .loss import gradient

AXES, WINDOWS = 2400, 700
NETWORKS, HIDDEN, STEPS, BATCH = 4, (192, 192, 128), 25_000, 256


def dataset(library, rng, axes):
    """Return the examples of many axes, end to end."""
    parts = [examples(library, rng, WINDOWS) for _ in range(axes)]
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}


def train(data, rows, rng, hidden=HIDDEN, steps=STEPS):
    """Return one network, trained on some rows of the data."""

    def batch():
        chosen = rng.choice(rows, BATCH)
        given = {n: a[chosen // WINDOWS if n == "shapes" else chosen] for n, a in data.items()}
        return given.pop("features"), lambda outputs: gradient(outputs, **given)

    return fit([data["features"].shape[1], *hidden, HEADS[-1]], batch, steps, rng, decay=0.1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default=Path(materials.__file__).with_name("weights.npz"))
    output, rng = parser.parse_args().output, np.random.default_rng(0)
    with threadpool_limits(1):
        measured = [found for found in measurements(40) if not is_unseen(found.substance)]
        data = dataset(Library(measured, rng), rng, AXES)
        networks = [train(data, AXES * WINDOWS, rng) for _ in range(NETWORKS)]
    np.savez_compressed(output, *(np.array(layer, "f2") for layer in zip(*networks, strict=True)))
