"""What the exercises give a student: data, and earlier exercises' steps, so each stands alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....base.classical import dht
from ....base.lineshapes import peak
from ....base.validation import Array

#: The window of exercises 1 to 4, in points. It is short so that every fit takes a moment.
X = np.arange(-50.0, 51)
X.flags.writeable = False
POSITION = "Position (points)"
#: Training peaks lie anywhere in the window. Test peaks keep a little inside their ranges.
TRAINING_WIDTHS = (3, 15)
TEST_WIDTHS = (4, 12)
TEST_REACH = 45
TEST_COUNT = 400
#: The noise on the test peaks of exercises 3 and 4, as a share of their height.
DATA_NOISE = 0.01


def gaussians(x: ArrayLike, centres: ArrayLike, widths: ArrayLike) -> tuple[Array, Array]:
    """Return Gaussians of height 1 on `x`, one to a row, and their exact transforms.

    Examples
    --------
    >>> F, G = gaussians([-1, 0, 1], centres=[0], widths=[1])
    >>> F.round(2), G.round(2)
    (array([[0.61, 1.  , 0.61]]), array([[-0.58,  0.  ,  0.58]]))
    """
    return peak("gaussian", "even", np.asarray(x, float), np.asarray(centres), np.asarray(widths))


def training_peaks(count: int) -> tuple[Array, Array]:
    """Return F and G for `count` clean Gaussians on `X`. They are the same at every call.

    Examples
    --------
    >>> F, G = training_peaks(200)
    >>> F.shape
    (200, 101)
    """
    rng = np.random.default_rng(0)
    return gaussians(X, rng.uniform(X[0], X[-1], count), rng.uniform(*TRAINING_WIDTHS, count))


class HeldOut(NamedTuple):
    """Test peaks in the order of their centres: clean, noisy, and their true transforms."""

    centres: Array
    clean: Array
    noisy: Array
    truth: Array


def held_out_peaks() -> HeldOut:
    """Return Gaussians on `X` that are in no training set.

    Examples
    --------
    >>> test = held_out_peaks()
    >>> print(f"{np.std(test.noisy - test.clean):.3f}")
    0.010
    """
    rng = np.random.default_rng(2022)
    centres = np.linspace(-TEST_REACH, TEST_REACH, TEST_COUNT)
    clean, truth = gaussians(X, centres, rng.uniform(*TEST_WIDTHS, TEST_COUNT))
    return HeldOut(centres, clean, clean + rng.normal(0, DATA_NOISE, clean.shape), truth)


def solve(F: Array, G: Array) -> Array:
    """Return the H that makes F H closest to G, as in exercise 2.

    Examples
    --------
    >>> solve(np.array([[1.0], [2.0]]), np.array([[3.0], [6.0]])).round(6)
    array([[3.]])
    """
    return np.linalg.lstsq(F, G)[0]


def with_noise(F: Array, G: Array, level: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return F with white noise, and G with the transform of that noise, as in exercise 3.

    Examples
    --------
    >>> F, G = training_peaks(200)
    >>> noisy_F, noisy_G = with_noise(F, G, 0.1, np.random.default_rng(0))
    >>> print(f"{np.std(noisy_F - F):.1f}")
    0.1
    """
    noise = rng.normal(0, level, F.shape)
    return F + noise, G + dht(noise)


def mse(found: Array, truth: Array) -> Array:
    """Return the mean squared error of each row, as in exercise 1.

    Examples
    --------
    >>> mse(np.array([[1.0, 3.0], [0.0, 0.0]]), np.zeros((2, 2)))
    array([5., 0.])
    """
    return np.mean((found - truth) ** 2, axis=-1)


def noisy_training(count: int, level: float) -> tuple[Array, Array]:
    """Return a training set for a check, with the same noise at every call."""
    return with_noise(*training_peaks(count), level, np.random.default_rng(1))
