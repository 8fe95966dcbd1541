"""Speed and memory, beside the peers in the same run: speed.py [SECTION...]"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import hilbert_toolkit
import numpy as np
from common import isolated, main, race, row, table, timed

from ledht_core import LeDHT, Recipe, dht
from ledht_core.datasets.simulated import lorentzian_stack
from ledht_core.datasets.synthetic import TestSet

#: The paper's 100,000 draws in 3 replicates, with noise and offsets, by the reference code.
PEER_TRAINING = """
data = h.GaussianTrainingData(np.arange(-200, 201), 100_000, amp=2.0, width=[4, 80],
                              f_is_even=False, random_state=0)
f, g = np.tile(data.f_, (3, 1)), np.tile(data.Hf_, (3, 1))
rng = np.random.default_rng(0)
noise = rng.normal(0, 1e-12, f.shape)
f += noise + rng.normal(size=(len(f), 1))
g += h.hilbert_fft(noise)
h.LeDHT(LinearRegression(fit_intercept=False)).fit(f, g)
"""
#: The command, and then its peak memory in kB. `isolated` would import what it does not need.
TRANSFORM = """
from ledht_core.cli import main
assert not main("transform in.txt --kind hilbert -o out.csv".split())
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def training():
    table("Training, each in a new process", "Work", "Seconds", "Peak MB")
    setup = "import hilbert_toolkit as h\nfrom sklearn.linear_model import LinearRegression"
    works = {
        "The paper's settings, `hilbert-toolkit`": (PEER_TRAINING, setup),
        "The paper's settings": ("LeDHT('paper', range(-200, 201)).fit()", ""),
        "Default recipe, 401 points": ("LeDHT(axis=range(401)).fit()", ""),
        "Default recipe, 15,345 points": ("LeDHT(axis=range(15_345)).fit()", ""),
        "Default recipe, 65,536 points": ("LeDHT(axis=range(65_536)).fit()", ""),
    }
    for label, work in works.items():
        seconds, mb = isolated(*work)
        row(label, f"{seconds:.2f}", f"{mb:,.0f}")


def retraining():
    table("Training again at 401 points, in milliseconds", "Slider", "Mean error", "Typical error")
    LeDHT(axis=range(401)).fit()
    for name, values in (
        ("noise", np.geomspace(2e-3, 2e-2, 9)),
        ("margin", np.linspace(0, 0.9, 9)),
    ):
        medians = []
        for loss in ("mean", "typical"):
            models = [LeDHT(Recipe(loss=loss, **{name: value}), range(401)) for value in values]
            medians.append(np.median([timed(model.fit) for model in models]))
        row(name.capitalize(), *(f"{1e3 * seconds:.0f}" for seconds in medians))


def uneven():
    table("`ledht transform` of 4,000 uneven points, with start-up", "Axis", "Seconds", "Peak MB")
    rng, pixels = np.random.default_rng(0), np.arange(4000)
    axes = {
        "A spectrometer's, rounded to 0.1": (1e7 / np.linspace(700, 540, 4000)).round(1),
        "Jittered by up to 0.2 steps": pixels + rng.uniform(-0.2, 0.2, 4000),
        "With a gap": np.r_[0:2000, 2100:4100],
        "Two overlapping exposures": np.sort(np.r_[0:2000, 1800.1 + 0.73 * pixels[:2000]]),
    }
    with tempfile.TemporaryDirectory() as folder:
        for label, x in axes.items():
            f = 1 / (1 + (100 * (x - x.mean()) / np.ptp(x)) ** 2) + rng.normal(0, 1e-3, len(x))
            np.savetxt(Path(folder) / "in.txt", np.c_[x, f])
            command = [sys.executable, "-c", TRANSFORM]
            start = time.perf_counter()
            done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
            seconds = time.perf_counter() - start
            row(label, f"{seconds:.1f}", f"{int(done.stdout.split()[-1]) / 1024:.0f}")


def applying():
    columns = (
        "LeDHT matrix",
        "In float32",
        "Padding as a matrix",
        "Padding by `hilbert-toolkit`'s FFTs",
    )
    table("100,000 spectra, in seconds", "Points", *columns)
    for n in (401, 1600):
        row(n, *apply_at(n))


def apply_at(n):
    model = LeDHT(axis=range(n)).fit()
    f = np.tile(TestSet(count=100, width=(4, n / 16), noise=1e-3).draw(np.arange(n))[0], (1000, 1))
    single, padding = f.astype(np.float32), dht(np.eye(n), pad=1)
    times = race(
        lambda: model.transform(f),
        lambda: model.transform(single, dtype=np.float32),
        lambda: f @ padding,
        turns=1,
    )
    peer = f"{timed(lambda: hilbert_toolkit.DHT_Pad().predict(f)):.1f}" if n == 401 else ""
    return *(f"{t:.2f}" for t in times), peer


def streaming():
    table(
        "Streaming a float32 image of 401-point spectra",
        "Command",
        "Input MB",
        "Seconds",
        "Peak MB",
    )
    with tempfile.TemporaryDirectory() as folder:
        made, path = lorentzian_stack(500), Path(folder)
        np.savetxt(path / "ref.csv", np.c_[made.x, made.reference], delimiter=",")
        for command, suffix in (
            ("transform", "h5"),
            ("cars --nrb ref.csv", "h5"),
        ):
            for rows in (250, 1000):
                source, shape = path / f"in.{suffix}", (rows, 500, 401)
                if suffix == "h5":
                    with h5py.File(source, "w") as file:
                        image = file.create_dataset("image", shape, "f4")
                        for k in range(rows):
                            image[k] = made.sample
                else:
                    np.lib.format.open_memmap(source, "w+", "f4", shape)[:] = made.sample
                line = f"{command} in.{suffix} -o out.{suffix}".split()
                seconds, mb = isolated(
                    f"assert not main({line})", "from ledht_core.cli import main", folder
                )
                row(
                    f"`{line[0]}`, .{suffix}",
                    f"{source.stat().st_size / 2**20:,.0f}",
                    f"{seconds:.1f}",
                    f"{mb:.0f}",
                )
                source.unlink()
                (path / f"out.{suffix}").unlink()


def notebook():
    table("The paper's notebook on one core", "Seconds", "Peak MB")
    setup = (
        "import os; os.sched_setaffinity(0, {0})\n"
        "from ledht_core.base.threads import one_thread; one_thread()"
    )
    path = Path(__file__).parents[1] / "notebooks" / "paper.ipynb"
    work = (
        f"import json\nfor cell in json.load(open({str(path)!r}))['cells']:\n"
        "    if cell['cell_type'] == 'code': exec(''.join(cell['source']))"
    )
    seconds, mb = isolated(work, setup)
    row(f"{seconds:.0f}", f"{mb:.0f}")


if __name__ == "__main__":
    main(training, retraining, uneven, applying, streaming, notebook)
