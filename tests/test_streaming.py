import itertools
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import unsuited
from distributed import Client, LocalCluster

from ledht_core import raman_from_cars
from ledht_core.base import stack
from ledht_core.base.tally import Tally
from ledht_core.datasets.simulated import lorentzian_stack
from ledht_core.kinds.hilbert import Hilbert


@pytest.fixture
def cube(spectra, monkeypatch):
    monkeypatch.setattr(stack, "BLOCK_VALUES", 3 * 201)
    return spectra.reshape(3, 4, 201)


def test_hdf5_keeps_its_shape_and_attributes_and_loses_only_the_bad_pixel(ledht, cube, model, x):
    expected, std = model.transform(cube, return_std=True)
    cube[2, 3, 5] = expected[2, 3] = std[2, 3] = np.nan
    with h5py.File("in.h5", "w") as file:
        file["scan/image"], file["scan/shift"], file["note"] = cube, x, "µ-CARS"
        file.attrs["operator"], file["scan"].attrs["day"] = "A", 3
        file["scan/image"].attrs["pixel"] = [0.5, 0.25]
        file["scan/shift"].make_scale()
        file["scan/image"].dims[2].attach_scale(file["scan/shift"])
    code, message = ledht("transform in.h5 --std -o out.h5")
    assert code == 0
    assert "1 of 12 spectra gave no result: pixel [2, 3] has NaN at point 5" in message
    assert "12/12" in message
    with h5py.File("out.h5") as file:
        np.testing.assert_allclose(file["scan/image"], expected, atol=1e-10)
        np.testing.assert_allclose(file["scan/image_std"], std, atol=1e-10)
        assert (file.attrs["operator"], file["scan"].attrs["day"]) == ("A", 3)
        assert file["scan/image"].attrs["pixel"].tolist() == [0.5, 0.25]
        assert file["note"].asstr()[()] == "µ-CARS"
        np.testing.assert_array_equal(file["scan/image"].dims[2][0], x)


@pytest.mark.parametrize("order", "CF")
def test_npy_in_float32_with_a_separate_axis(ledht, cube, model, x, order):
    np.save("in.npy", np.asarray(cube[..., ::-1], order=order))
    np.savetxt("axis.txt", x[::-1])
    assert ledht("transform in.npy --axis axis.txt --float32 --std -o out.npy")[0] == 0
    assert np.load("out.npy").dtype == np.float32
    for name, expected in zip(
        ("out.npy", "out.std.npy"), model.transform(cube, return_std=True), strict=True
    ):
        np.testing.assert_allclose(np.load(name)[..., ::-1], expected, atol=1e-4)


@unsuited
def test_a_streamed_cars_image_is_the_librarys_result(ledht, monkeypatch):
    monkeypatch.setattr(stack, "BLOCK_VALUES", 1000)
    made = lorentzian_stack(3, 100)
    made = made._replace(sample=np.random.default_rng(0).uniform(size=(20, 3)) @ made.sample + 9)
    np.save("in.npy", made.sample.reshape(4, 5, 100))
    np.savetxt("ref.csv", np.c_[made.x, made.reference], delimiter=",")
    assert (
        ledht("cars in.npy --nrb ref.csv --svd 3 --correct-phase --correct-scale -o out.npy")[0]
        == 0
    )
    expected = raman_from_cars(*made[1:3], svd=3, correct_phase=True, correct_scale=True).raman
    # The default retrieval works in single precision.
    np.testing.assert_allclose(np.load("out.npy").reshape(20, 100), expected, atol=1e-5)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_no_file_that_looks_finished(tmp_path, name):
    with h5py.File(tmp_path / "in.h5", "w") as file:  # 13 GB of unstored ones.
        file.create_dataset("image", (5000, 5000, 64), "f8", chunks=(1, 500, 64), fillvalue=1)
    before = (tmp_path / "in.h5").read_bytes()
    command = [sys.executable, "-m", "ledht_core", "transform", "in.h5", "-o", "out.npy"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".*.partial")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
    assert process.returncode != 0
    assert (tmp_path / "in.h5").read_bytes() == before
    left = [path.suffix for path in tmp_path.iterdir() if path.name != "in.h5"]
    assert left == ([".partial"] if name == "SIGKILL" else [])


def test_a_cluster_finishes_though_a_worker_is_killed_midway(ledht, model, monkeypatch):
    monkeypatch.setattr(stack, "BLOCK_VALUES", 2010)
    image = np.random.default_rng(0).normal(size=(40, 10, 201))
    np.save("in.npy", image)
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as client:
        workers, add, killed = client.run(os.getpid), Tally.add, []
        blocks = itertools.count()

        def add_and_kill(self, report):
            if next(blocks) == 15:
                # The one that holds the model, so that it too must be recovered.
                holder = next(
                    held[0]
                    for key, held in cluster.scheduler.get_who_has().items()
                    if "lambda" in key
                )
                killed.append(workers[holder])
                os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))
            add(self, report)

        monkeypatch.setattr(Tally, "add", add_and_kill)
        monkeypatch.setattr(Hilbert, "compute", None)  # Only a worker's own copy can do the work.
        assert ledht(f"transform in.npy --scheduler {cluster.scheduler_address} -o out.npy")[0] == 0
        assert killed
        assert killed[0] not in client.run(os.getpid).values()
    np.testing.assert_allclose(np.load("out.npy"), image @ model.matrix_, atol=1e-8)
    assert sorted(path.name for path in Path().iterdir()) == ["in.npy", "out.npy"]
