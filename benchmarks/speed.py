"""Speed and memory, beside the peers in the same run: speed.py [SECTION...]"""

import tempfile
from pathlib import Path

import h5py
import hilbert_toolkit
import numpy as np
import openpyxl
from common import isolated, main, met, race, row, table, timed
from crikit.cri.error_correction import PhaseErrCorrectALS, ScaleErrCorrectSG
from crikit.cri.kk import KramersKronig

from ledht_core import LeDHT, raman_from_cars
from ledht_core.study.simulated import lorentzian_stack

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


def training():
    table("Training, each in a new process", "Work", "Seconds", "Peak MB", "Target")
    setup = "import hilbert_toolkit as h\nfrom sklearn.linear_model import LinearRegression"
    peer, peer_mb = isolated(PEER_TRAINING, setup)
    row("The paper's settings, `hilbert-toolkit`", f"{peer:.1f}", f"{peer_mb:,.0f}", "")
    seconds, mb = min(isolated("LeDHT('paper', range(-200, 201)).fit()") for _ in range(3))
    verdict = met(peer / seconds >= 100 and mb < 400)
    row(
        "The paper's settings",
        f"{seconds:.2f}",
        f"{mb:.0f}",
        f"≥ 100× and < 400 MB: {verdict} ({peer / seconds:.0f}×)",
    )
    for label, axis, limit in (
        ("Default recipe, N = 401", "range(401)", None),
        ("N = 1600, the paper's spectrometer", "1e7 / (568.7 + 0.165955456 * np.arange(1600))", 10),
        ("N = 4096, not uniform", "1e7 / np.linspace(570, 830, 4096)", None),
        ("N = 15,345", "range(15_345)", None),
        ("N = 65,536", "range(65_536)", 20),
        ("N = 131,072", "range(131_072)", None),
    ):
        seconds, mb = isolated(f"LeDHT(axis={axis}).fit()")
        target = f"≤ {limit} s and 1 GB: {met(seconds <= limit and mb <= 1000)}" if limit else ""
        row(label, f"{seconds:.2f}", f"{mb:,.0f}", target)


def applying():
    table(
        "100,000 spectra, in seconds",
        "N",
        "LeDHT",
        "In float32",
        "Bare product",
        "Peer's DHT-Pad",
        "Target",
    )
    for n in (401, 1600):
        apply_at(n)


def apply_at(n):
    model, f = LeDHT(axis=range(n)).fit(), np.random.default_rng(0).normal(size=(100_000, n))
    single, matrix = f.astype(np.float32), np.ascontiguousarray(model.matrix_)
    ours, narrow, bare, peer = race(
        lambda: model.transform(f),
        lambda: model.transform(single, dtype=np.float32),
        lambda: f @ matrix,
        lambda: n == 401 and hilbert_toolkit.DHT_Pad().predict(f),
    )
    if n == 401:
        target = (
            f"≥ 30× the peer: {met(peer / ours >= 30)} ({peer / ours:.0f}×); "
            f"≤ 1.15 bare: {met(ours / bare <= 1.15)} ({ours / bare:.2f})"
        )
    else:
        peer, target = None, f"< 1 bare: {met(ours < bare)} ({ours / bare:.2f})"
    row(n, f"{ours:.2f}", f"{narrow:.2f}", f"{bare:.2f}", f"{peer:.1f}" if peer else "", target)


def cars():
    made = lorentzian_stack(10_000, 1000)
    model = LeDHT("cars", made.x)
    trained = timed(model.fit)

    def theirs():
        chi = KramersKronig().calculate(made.sample, made.reference)
        ScaleErrCorrectSG().calculate(PhaseErrCorrectALS(verbose=False).calculate(chi))

    def ours():
        raman_from_cars(*made[1:3], made.x, method=model, correct_phase=True, correct_scale=True)

    peer, seconds = race(theirs, ours)
    table(
        "CARS with both corrections, 10,000 × 1000, in seconds",
        "crikit2",
        "LeDHT",
        "Training, once",
        "Target",
    )
    row(
        f"{peer:.1f}",
        f"{seconds:.2f}",
        f"{trained:.2f}",
        f"≥ 20×: {met(peer / seconds >= 20)} ({peer / seconds:.0f}×)",
    )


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
            ("transform", "npy"),
            ("cars --nrb ref.csv", "h5"),
        ):
            for rows in (250, 2500):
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


def reading():
    table("Reading a table", "File", "MB", "Seconds", "Peak MB above the import")
    base, rng = isolated("")[1], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for kind, n, m in (
            ("CSV", 1600, 125), ("CSV", 1600, 1250), ("CSV", 1600, 12_500),
            ("CSV", 13_000, 1), ("CSV", 130_000, 1),
            ("Decimal commas, in rows", 1600, 125), ("Decimal commas, in rows", 1600, 1250),
            ("xlsx", 1600, 25), ("xlsx", 1600, 250),
        ):  # fmt: skip
            path, cells = Path(folder) / "table", np.c_[np.arange(n), rng.normal(size=(n, m))]
            if kind == "xlsx":
                book = openpyxl.Workbook()
                for values in cells.tolist():
                    book.active.append(values)
                book.save(path)
            elif kind == "CSV":
                np.savetxt(path, cells, "%.7f", ",")
            else:
                np.savetxt(path, cells.T, "name;" + ";".join(["%.7f"] * n))
                path.write_text(path.read_text().replace(".", ","))
            seconds, mb = isolated(f"assert read_spectra({str(path)!r}).values.shape == {m, n}")
            row(
                f"{kind}, {m:,} × {n:,}",
                f"{path.stat().st_size / 2**20:.1f}",
                f"{seconds:.2f}",
                f"{mb - base:.0f}",
            )


def notebook():
    table("The paper's notebook on one core", "Seconds", "Peak MB", "Target")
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
    row(f"{seconds:.0f}", f"{mb:.0f}", f"≤ 60 s and 2 GB: {met(seconds <= 60 and mb <= 2000)}")


if __name__ == "__main__":
    main(training, applying, cars, streaming, reading, notebook)
