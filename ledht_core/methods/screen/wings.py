"""Spikes that could be narrow bands after all. Those are named, and never removed.

Where bands crowd, they pass for noise, and a narrow one among them passes for a spike. Its wings
give it away.
"""

import numpy as np

from ...base.noise import estimate_noise
from ...base.tally import runs
from ...base.validation import Array
from .expectations import Expected
from .spikes import IN_WINGS

#: A wing's last step is this many times the one before. Noise does that on both sides of one
#: spike in twenty.
_FASTER = 1.2
#: Or one wing's last step is this many σ of the whole spectrum's noise,
_IN_NOISE = 6
#: and the other side falls by under this share of it, as it would not on a plain slope.
_FALL = 0.5


def could_be_bands(f: Array, found: Array, expected: Expected) -> Array:
    """Return those runs of the mask `found` that have wings."""
    row, start, stop = runs(found)
    outwards = np.arange(3)
    points = np.array([start[:, None] - 1 - outwards, stop[:, None] + outwards])
    flanks = f[row[:, None], points.clip(0, f.shape[1] - 1)].astype(float)
    heights = f[row, start] / 2 + f[row, stop - 1] / 2 - flanks[:, :, 0].mean(axis=0)
    # Each flank's last two steps towards the run, counted in the way that it points.
    near, far = np.moveaxis(-np.diff(flanks) * np.sign(heights)[:, None], -1, 0)
    least = np.abs(heights) / IN_WINGS

    winged = (near > np.maximum(_FASTER * np.abs(far), least)).all(axis=0)
    lopsided = (near.max(axis=0) > least) & (near.min(axis=0) > -_FALL * near.max(axis=0))
    if expected.bands and (some := lopsided & ~winged).any():
        noise = estimate_noise(f[row[some]].astype(float))
        winged[some] = near.max(axis=0)[some] > _IN_NOISE * noise
    winged &= np.sign(heights) != -expected.bands

    doubtful = np.zeros_like(found)
    for k in np.flatnonzero(winged):
        doubtful[row[k], start[k] : stop[k]] = True
    return doubtful
