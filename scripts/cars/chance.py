"""Random numbers and curves, as columns and rows of single precision."""

import numpy as np

#: Everything is simulated on this many even points, and thinned for coarser spectrometers.
POINTS = 1024
U = np.linspace(0, 1, POINTS, dtype=np.float32)
rng = np.random.default_rng(0)


def seed(number):
    """Start the random numbers afresh."""
    rng.bit_generator.state = np.random.default_rng(number).bit_generator.state


def uniform(low, high, count, columns=1):
    return rng.uniform(low, high, (count, columns)).astype(np.float32)


def log_uniform(low, high, count, columns=1):
    return np.exp(uniform(np.log(low), np.log(high), count, columns))


def normal(count, columns=1):
    return rng.standard_normal((count, columns), np.float32)


def chance(share, count, columns=1):
    return rng.random((count, columns)) < share


def sometimes(share, values):
    """Return `values`, with all but this share of its rows set to zero."""
    return np.where(chance(share, len(values)), values, 0)


def sigmoid(values):
    return 1 / (1 + np.exp(-values.clip(-40, 40)))


class Waves:
    """Endless random curves r + iℋ{r}, where r has unit variance, at many lengths."""

    #: The standard deviations of the Gaussians that smooth them, as shares of the window.
    LENGTHS = np.geomspace(0.0005, 1, 40)
    SIZE = 2**18

    def __init__(self):
        frequency = np.fft.fftfreq(self.SIZE, 1 / POINTS)
        rows = []
        for length in self.LENGTHS:
            sizes = np.exp(-np.minimum(2 * (np.pi * frequency * length) ** 2, 50)) * (frequency > 0)
            curve = np.fft.ifft(sizes * (normal(self.SIZE, 2) @ [1, 1j]))
            rows.append((curve / curve.real.std()).astype(np.complex64))
        self._table = np.lib.stride_tricks.sliding_window_view(np.array(rows), POINTS, axis=1)

    def __call__(self, length):
        """Return one curve for each entry of the column `length`."""
        rows = np.searchsorted(self.LENGTHS, length[:, 0]).clip(0, len(self.LENGTHS) - 1)
        return self._table[rows, rng.integers(self.SIZE - POINTS, size=len(rows))]


waves = Waves()
_NOISE = normal(1, 2**22)[0]


def white(shape):
    """Return white noise, from a store, since drawing it would take most of the time."""
    size = int(np.prod(shape))
    return _NOISE[rng.integers(len(_NOISE) - size) :][:size].reshape(shape)
