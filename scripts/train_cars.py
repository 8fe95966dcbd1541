"""Train the network of ledht_core/methods/cars on simulated spectra: train_cars.py [STEPS [FILE]].

It sees no measurement, and nothing from the simulator that the benchmark uses.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse

from ledht_core.base.axis import Axis
from ledht_core.base.lineshapes import profile
from ledht_core.methods.cars import network

N, BATCH, WIDTH, DEPTH = 512, 1024, 192, 3
U = np.linspace(0, 1, N, dtype=np.float32)
WINDOW = network.Window(Axis(range(N)))
#: The losses are taken at every fourth point.
SCORED = np.linspace(0, N - 1, N // 4).round().astype(int)
rng = np.random.default_rng(0)


def log_uniform(low, high, *shape):
    return np.exp(rng.uniform(np.log(low), np.log(high), shape)).astype(np.float32)


def chance(share, count):
    return rng.random((count, 1)) < share


def normal(*shape):
    return rng.standard_normal(shape, np.float32)


class Bands:
    """Bands of height 1, tabulated by lineshape, width and centre, to be summed by the million."""

    WIDTHS, REACH = np.geomspace(1.2 / N, 0.2, 96), 2

    def __init__(self):
        lags = np.arange(-(self.REACH + 1) * N, (self.REACH + 1) * N) / (N - 1)
        tables = [
            profile(name, lags / self.WIDTHS[:, None] * stretch, 0.5)
            for name, stretch in (("lorentzian", 1), ("voigt", 1.5), ("gaussian", 1.18))
        ]
        z = np.array([1j * even.round(12) - odd for even, odd in tables], np.complex64)
        self.table = np.lib.stride_tricks.sliding_window_view(z, N, axis=2)

    def sum(self, rows, count, shape, width, centre, height):
        width = np.searchsorted(self.WIDTHS, width).clip(0, len(self.WIDTHS) - 1)
        start = ((self.REACH + 1) * N - centre.clip(-1.9, 2.9) * (N - 1)).astype(int)
        adding = sparse.csr_array((height, (rows, np.arange(len(rows)))), (count, len(rows)))
        return (adding @ self.table[shape, width, start].view(np.float32)).view(np.complex64)


BANDS = Bands()


def susceptibility(count):
    """Return χ/χ_NR: up to 40 bands, spread out or in groups, and often some outside the window."""
    rows = np.repeat(np.arange(count), log_uniform(1.5, 40, count).astype(int))
    first, total = np.diff(rows, prepend=-1) > 0, len(rows)
    width = log_uniform(0.003, 0.06, count)[rows]
    width *= np.exp(rng.uniform(0.2, 1, count)[rows] * normal(total))
    margin = rng.uniform(-0.08, 0.15, (2, count))[:, rows]
    centre = rng.uniform(margin[0], 1 - margin[1])
    groups = rng.uniform(0, 1, (count, 3))[rows, rng.integers(3, size=total)]
    grouped = groups + log_uniform(0.02, 0.15, count)[rows] * normal(total)
    centre = np.where(chance(0.4, count)[rows, 0], grouped, centre)
    outward, side = rng.random(total), rng.integers(2, size=total)
    centre = np.where(outward < 0.03, side + 1.5 * width * normal(total), centre)
    far = (outward > 0.85) & chance(0.2, count)[rows, 0] & ~first
    centre = np.where(far, side + (2 * side - 1) * log_uniform(0.03, 1.5, total), centre)
    height = log_uniform(0.03, 15, count)[rows]
    height *= np.exp(-rng.uniform(1, 5, count)[rows] * rng.random(total) * ~first)
    # A spectrum's bands are Lorentzian up to some width, then Voigt, then Gaussian.
    shape = np.digitize(width / log_uniform(2e-4, 0.04, count)[rows], [1, 2])
    shape[chance(0.1, count)[rows, 0]] = 0
    chi = 1 + BANDS.sum(rows, count, shape, width, centre, height)
    # Hydrogen bonds give a broad, lopsided band with short tails, anywhere up to the edges.
    rows = np.repeat(np.flatnonzero(chance(0.5, count)), 3)
    broad = log_uniform(0.03, 0.18, count)[rows]
    centre = rng.beta(0.7, 0.7, count)[rows] + 0.7 * broad * normal(len(rows))
    width = broad * log_uniform(0.5, 1.2, len(rows))
    height = height[first][rows] * log_uniform(0.02, 0.6, count)[rows] * rng.random(len(rows), "f")
    return chi + BANDS.sum(rows, count, 2, width, centre, height)


class Waves:
    """Smooth curves r + iℋ{r} of unit variance, with `low` to `high` waves across the window."""

    def __init__(self, low, high):
        k = np.linspace(0.05, 1, 48) ** 2 * 3 * high
        sizes = np.exp(-((k / log_uniform(low, high, 4000, 1)) ** 2) / 2) * k**0.25
        sizes /= np.linalg.norm(sizes, axis=1, keepdims=True)
        amounts = sizes * (normal(4000, 48) + 1j * normal(4000, 48))
        self.table = (amounts @ np.exp(2j * np.pi * k[:, None] * U)).astype(np.complex64)

    def draw(self, count):
        turn = np.exp(2j * np.pi * rng.random((count, 1))).astype(np.complex64)
        return turn * self.table[rng.integers(4000, size=count)]


SLOW, QUICK = Waves(0.15, 1.6), Waves(3, 20)
NOISE = normal(2**22)


def examples(count):
    """Return the input, the mode, the three targets and the noise floor of `count` spectra."""
    chi, trusted = susceptibility(count), chance(0.5, count)
    amplitude, phase = np.abs(chi), np.arctan2(chi.imag.copy(), chi.real.copy())
    # A reference that is trusted is seldom perfect, and now and then far off.
    off = log_uniform(0.001, 0.01, count, 1) * chance(0.6, count)
    off = np.where(trusted & chance(0.8, count), off, log_uniform(0.005, 0.4, count, 1))
    error = off * SLOW.draw(count)
    ripple = log_uniform(2e-4, 0.01, count, 1) * chance(0.4, count)
    ripple = ripple * QUICK.draw(count)
    fading = np.abs(2 * U - 1) ** log_uniform(2, 12, count, 1) * np.where(
        U < 0.5, *rng.uniform(0, 3.5, (2, count, 1)).astype(np.float32) * chance(0.6, count)
    )
    shape = np.exp(fading + 0.5 * SLOW.draw(count).real)
    noise = (
        log_uniform(1e-4, 0.05, count, 1) * shape / amplitude ** rng.uniform(0.5, 1.5, (count, 1))
    )
    noise = noise.clip(0, 0.3).astype(np.float32)
    white = NOISE[rng.integers(len(NOISE) - count * N) :][: count * N].reshape(count, N)
    f = np.log(amplitude) + (error + ripple).real + noise * white
    first, seen, size, level = WINDOW.look(f)
    # The ripple is passed on as if it were signal, and so is the error of a trusted reference.
    missing = phase + ripple.imag - first
    passed = (error.imag - error.imag.mean(axis=1, keepdims=True)) * trusted
    targets = np.stack([missing + passed, error.real - level, passed], axis=1)[:, :, SCORED]
    floor = np.median(noise[:, SCORED], axis=1, keepdims=True) / size
    return seen.copy(), trusted[:, 0], (targets / size[:, None]).copy(), floor


def gradient(curves, trusted, targets, floor):
    """Return the loss and its gradient.

    The curves minimise the logarithm of their squared error, and the bars are its 95% quantile.
    """
    spread = WINDOW.spread[:, SCORED]
    curves = (curves.reshape(-1, len(spread)) @ spread).reshape(len(floor), network.CURVES, -1)
    miss = curves[:, :2] - targets[:, :2]
    square = np.mean(miss**2, axis=2, keepdims=True) + (0.1 * floor**2 + 2e-5)[:, None]
    share = np.float32([[1, 0.5], [1, 0]])[trusted.astype(int), :, None]
    slope = share * 2 * miss / square
    miss[:, 0] += targets[:, 2]
    covered = np.abs(miss) < 2 * np.exp(curves[:, 2:] - 3)
    slope = np.concatenate([slope, 3 * np.sign(share) * (covered - np.float32(0.95))], axis=1)
    back = (slope.reshape(-1, len(SCORED)) @ spread.T).reshape(len(floor), -1)
    return np.log(square[:, 0]).mean(), back / len(floor) / len(SCORED)


def backward(w, z, trusted, *wanted):
    h, kept = z @ w["in"] + w["modes"][trusted.astype(int)], []
    for up, bias, down in zip(w["up"], w["bias"], w["down"], strict=True):
        kept.append((h, np.maximum(h @ up + bias, 0)))
        h = h + kept[-1][1] @ down
    loss, back = gradient(h @ w["out"], trusted, *wanted)
    slopes = {name: np.empty_like(w[name]) for name in ("up", "bias", "down")}
    slopes["out"], back = h.T @ back, back @ w["out"].T
    for k, (h, active) in reversed(list(enumerate(kept))):
        inner = back @ w["down"][k].T * (active > 0)
        slopes["down"][k], slopes["up"][k] = active.T @ back, h.T @ inner
        slopes["bias"][k] = inner.sum(axis=0)
        back = back + inner @ w["up"][k].T
    modes = np.stack([back[~trusted].sum(axis=0), back[trusted].sum(axis=0)])
    return loss, slopes | {"in": z.T @ back, "modes": modes}


def orthogonal(step):
    """Return the nearest matrix whose singular values are about 1, as the Muon optimiser does."""
    if step.shape[-2] > step.shape[-1]:
        return orthogonal(step.mT).mT
    step = step / (np.linalg.norm(step, axis=(-2, -1), keepdims=True) + 1e-20)
    for _ in range(5):
        gram = step @ step.mT
        step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
    return step


def train(steps):
    pool = [np.concatenate(a) for a in zip(*(examples(256) for _ in range(256)), strict=True)]
    mean = pool[0].mean(axis=0).astype(np.float16)
    power, vectors = np.linalg.eigh(np.cov(pool[0].T))
    whiten = (vectors / np.sqrt(power + 1e-3) * (power + 1e-3) ** 0.1).astype(np.float32)
    w = {
        "in": normal(len(mean), WIDTH) / len(mean) ** 0.5,
        "modes": normal(2, WIDTH) / 2,
        "up": normal(DEPTH, WIDTH, WIDTH) / WIDTH**0.5,
        "bias": np.zeros((DEPTH, WIDTH), np.float32),
        "down": normal(DEPTH, WIDTH, WIDTH) / WIDTH**0.5 / 4,
        "out": normal(WIDTH, network.CURVES * len(network.KNOTS)) / WIDTH,
    }
    momentum, losses = {name: 0 * value for name, value in w.items()}, []
    for step in range(steps):
        place = step % 256 * 256
        for old, new in zip(pool, examples(256), strict=True):
            old[place : place + 256] = new
        pick = rng.integers(len(pool[0]), size=BATCH)
        seen, *rest = (a[pick] for a in pool)
        loss, slopes = backward(w, (seen - mean) @ whiten, *rest)
        rate = 0.012 * min(1, (step + 1) / 50) * (1 - step / steps)
        for name, slope in slopes.items():
            momentum[name] += 0.08 * (slope - momentum[name])
            if name in ("bias", "modes"):
                w[name] -= rate / 4 * np.sign(momentum[name])
            else:
                w[name] *= 1 - 0.02 * rate
                w[name] -= rate * (0.25 if name == "out" else 1) * orthogonal(momentum[name])
        losses.append(loss)
        if (step + 1) % 500 == 0:
            print(
                f"Step {step + 1}: mean log squared error {np.mean(losses[-500:]):.3f}", flush=True
            )
    return w | {"mean": mean, "in": whiten @ w["in"]}


if __name__ == "__main__":
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    path = sys.argv[2] if len(sys.argv) > 2 else Path(network.__file__).with_suffix(".npz")
    np.savez_compressed(path, **{k: v.astype(np.float16) for k, v in train(steps).items()})
