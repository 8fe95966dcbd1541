"""Exercise 1: the FFT transform, and padding."""

import numpy as np

from ....base.classical import dht
from ....base.validation import Array
from .judging import (
    Answer,
    Mistakes,
    Verdict,
    call,
    diagnose,
    numbers,
    one_number,
    right,
    same,
    yours,
)
from .picture import Curve, Graph
from .tools import POSITION, X, gaussians, mse

#: A peak that the right edge cuts, so that every way of extending it gives another result.
_CUT = {"centres": 38, "widths": 10}
#: A constant keeps the left edge from being zero.
_BASELINE = 0.2
_WRAPS = "repeats the window, so that the right edge wraps round to the left"


def _dht_problem(found: Array, f: Array) -> str | None:
    if found.shape == f.shape and same(found + f, f):
        return "Your result is zero but for rounding. Is the factor i missing? In Python it is 1j."
    spectrum = np.fft.fft(f)
    shifted_signs = np.sign(np.fft.fftshift(np.fft.fftfreq(len(f))))
    mistakes = {
        "The sign is wrong: a cosine should become +sine. The factor is −i sgn(k).": -dht(f),
        "This is the input again. The transform is the imaginary part of the analytic signal.": f,
        "This is the size of the result. Take its real part, and keep its sign.": np.abs(dht(f)),
        "Your result is still a list of frequencies. Transform back with `np.fft.ifft`.": (
            np.fft.fft(dht(f)).real
        ),
        "You went forwards twice. Come back with `np.fft.ifft`.": (
            np.fft.fft(np.fft.fft(dht(f))).real
        ),
        "Your signs are in the wrong order. The FFT lists 0, the positive frequencies and then "
        "the negative ones, as `np.fft.fftfreq` does. Do not shift or sort them.": (
            np.fft.ifft(-1j * shifted_signs * spectrum).real
        ),
    }
    return diagnose(found, dht(f), mistakes)


def transform(answer: Answer) -> Verdict:
    """Check `dht(f)`, on a cut peak of odd length and a wave of even length."""
    f, g = gaussians(X, **_CUT)
    points = np.arange(64.0)
    wave = np.cos(2 * np.pi * 3 * points / len(points))
    of_peak = numbers(call(answer, f))
    of_wave = numbers(call(answer, wave))
    wave_curves = [Curve("Input", wave, "input"), yours(of_wave), right(dht(wave))]
    peak_curves = [
        Curve("Input", f, "input"),
        yours(of_peak),
        right(dht(f)),
        Curve("True transform", g, "other"),
    ]
    return Verdict(
        [
            Graph("A cosine", POSITION, points, wave_curves),
            Graph("A cut peak", POSITION, X, peak_curves),
        ],
        _dht_problem(of_peak, f) or _dht_problem(of_wave, wave),
        "It is exact for the wave. On the cut peak even a correct DHT misses the true transform, "
        f"by up to {np.abs(dht(f) - g).max():.1f}. See how the error shows at the left edge too.",
    )


def padding(answer: Answer) -> Verdict:
    """Check `pad(f)`."""
    n = len(X)
    f = gaussians(X, **_CUT)[0] + _BASELINE
    truth = np.pad(f, n, mode="edge")
    mistakes: Mistakes = {
        "This pads with zeros, which makes a jump at each edge. Repeat the edge values.": (
            np.pad(f, n)
        ),
        f"This {_WRAPS}. The FFT does that already: hold each edge value level.": np.tile(f, 3),
        "This mirrors the signal. Hold each edge value level.": [
            np.pad(f, n, mode="reflect"),
            np.pad(f, n, mode="symmetric"),
        ],
        "Only one side is padded. Add N points to each.": [truth[n:], truth[:-n]],
        "The ends are swapped: f[0] goes on the left, and f[-1] on the right.": (
            np.pad(f, n, constant_values=(f[-1], f[0]))
        ),
    }
    found = numbers(call(answer, f))
    wide = np.arange(X[0] - n, X[-1] + n + 1)
    real = Curve("The real peak", gaussians(wide, **_CUT)[0] + _BASELINE, "other")
    return Verdict(
        [Graph("A cut peak, padded", POSITION, wide, [yours(found), right(truth), real])],
        diagnose(found, truth, mistakes),
        "The jump is now far from the window. But past the right edge the real peak falls, and "
        "the padding does not.",
    )


def padded_transform(answer: Answer) -> Verdict:
    """Check `dht_pad(f)`."""
    n = len(X)
    f, g = gaussians(X, centres=25, widths=10)
    whole = dht(np.pad(f, n, mode="edge"))
    truth = whole[n : 2 * n]
    mistakes = {
        "The padding is still on. Keep only the middle N points.": whole,
        "You kept the first third, which is padding. Keep the middle one.": whole[:n],
        "You kept the last third, which is padding. Keep the middle one.": whole[2 * n :],
        "Your cut is one point too far left. It starts at index N.": whole[n - 1 : 2 * n - 1],
        "Your cut is one point too far right. It starts at index N.": whole[n + 1 : 2 * n + 1],
        f"This is the plain DHT, which {_WRAPS}. Pad first, then transform, then cut.": dht(f),
        "This is padded with zeros. Use your `pad`.": dht(np.pad(f, n))[n : 2 * n],
    }
    found = numbers(call(answer, f))
    curves = [
        yours(found),
        right(truth),
        Curve("Plain DHT", dht(f), "input"),
        Curve("True transform", g, "other"),
    ]
    return Verdict(
        [Graph("A peak that has nearly died out at the edge", POSITION, X, curves)],
        diagnose(found, truth, mistakes),
        f"Padding cuts the largest error from {np.abs(dht(f) - g).max():.2f} to "
        f"{np.abs(truth - g).max():.2f}.",
    )


def error(answer: Answer) -> Verdict:
    """Check `mse(found, truth)`, on the DHT of peaks across the window."""
    centres = X[::4]
    f, g = gaussians(X, centres, widths=8)
    results = dht(f)
    misses = results - g
    truth = mse(results, g)
    mistakes = {
        "This is the root of the mean square. Leave the root out.": np.sqrt(truth),
        "This is the sum of the squares. Take their mean.": len(X) * truth,
        "This is the mean of the absolute errors. Square them.": np.abs(misses).mean(axis=1),
        "You squared the mean, in which errors cancel. Square first.": misses.mean(axis=1) ** 2,
        "This is the mean error, in which signs cancel. Square first.": misses.mean(axis=1),
        "This is the variance, which overlooks a constant error.": misses.var(axis=1),
    }
    found = np.array([one_number(call(answer, *pair)) for pair in zip(results, g, strict=True)])
    curves = [yours(found), right(truth)]
    return Verdict(
        [Graph("The plain DHT's error", "Centre of the peak (points)", centres, curves)],
        diagnose(found, truth, mistakes),
        "Now you can score any method against the truth.",
    )


STEPS = {"dht": transform, "pad": padding, "dht_pad": padded_transform, "mse": error}
