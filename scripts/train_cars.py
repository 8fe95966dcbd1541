"""Train one of the three networks of ledht_core/methods/cars, on simulated spectra alone.

    python scripts/train_cars.py small --minutes 10
    python scripts/train_cars.py large --minutes 45
    python scripts/train_cars.py gate

The gate learns from the other two, so train it again after either. This needs the `train` extra.
"""

import argparse

import torch
from cars import chance, gate, large, small

from ledht_core.methods.cars import large_network, small_network
from ledht_core.methods.cars.gate import WEIGHTS as GATE_WEIGHTS

SHIPPED = {"small": small_network.WEIGHTS, "large": large_network.WEIGHTS, "gate": GATE_WEIGHTS}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network", choices=SHIPPED)
    parser.add_argument("--minutes", type=float, default=10, help="for the small or the large one")
    parser.add_argument("--start", help="weights of the small or the large one to go on from")
    parser.add_argument("--spectra", type=int, default=160_000, help="for the gate")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("-o", "--output", help="in place of the shipped weights")
    asked = parser.parse_args()
    chance.seed(asked.seed)
    torch.manual_seed(asked.seed)
    path = asked.output or SHIPPED[asked.network]
    if asked.network == "gate":
        gate.run(path, asked.spectra)
    else:
        trainer = small if asked.network == "small" else large
        trainer.run(path, asked.minutes, asked.start)


if __name__ == "__main__":
    main()
