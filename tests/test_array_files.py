import signal
import subprocess
import sys
import weakref
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.signal

from ledht_core import InputError, read_spectra
from ledht_core.files.reading import Options, open_spectra, read_file, read_named

X = np.linspace(900, 500, 30)
CUBE = np.random.default_rng(0).normal(size=(2, 3, 30))
ROWS = CUBE.reshape(6, 30)


@pytest.mark.parametrize(
    ("array", "axis", "values"),
    [
        (ROWS[0], None, ROWS[:1]),
        (ROWS[:1].T, None, ROWS[:1]),
        (ROWS.astype(">f8"), None, ROWS),
        (np.asfortranarray(CUBE), None, ROWS),
        (np.c_[X, ROWS.T], X, ROWS),
        (np.vstack([X, ROWS]), X, ROWS),
    ],
)
def test_npy(tmp_path, array, axis, values):
    np.save(tmp_path / "a.npy", array)
    spectra = read_spectra(tmp_path / "a.npy")
    np.testing.assert_array_equal(spectra.positions, axis)
    np.testing.assert_array_equal(spectra.values, values)


@pytest.mark.parametrize(
    "arrays",
    [
        {"axis": X, "values": CUBE},
        {"arr_0": X, "arr_1": ROWS.T},
        {
            "wavenumber": X,
            "x": np.arange(3.0),
            "y": np.arange(2.0),
            "data": np.moveaxis(CUBE, 2, 0),
        },
        {"x": X, **{f"s{k}": row for k, row in enumerate(ROWS)}},
    ],
)
def test_npz(tmp_path, arrays):
    np.savez_compressed(tmp_path / "a.npz", **arrays)
    spectra = read_spectra(tmp_path / "a.npz")
    np.testing.assert_array_equal(spectra.axis, X)
    np.testing.assert_array_equal(spectra.values, ROWS)


def test_hdf5_with_a_dimension_scale_and_a_choice_of_datasets(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/cube"], file["run/other"], file["decoy"], file["q"] = CUBE, -CUBE, X + 1, X
        file["q"].attrs["units"] = "nm"
        file["q"].make_scale()
        file["run/cube"].dims[2].attach_scale(file["q"])
    with pytest.raises(InputError, match="run/cube, run/other"):
        read_spectra(tmp_path / "a.h5")
    spectra = read_spectra(tmp_path / "a.h5", dataset="/run/cube")
    assert (spectra.shape, spectra.unit) == ((2, 3), "nm")
    np.testing.assert_array_equal(spectra.axis, X)
    np.testing.assert_array_equal(spectra.values, ROWS)


def test_pickles_cut_files_models_and_huge_arrays_are_refused(tmp_path, model):
    np.save(tmp_path / "pickle.npy", np.array([{}, {}]))
    np.save(tmp_path / "cut.npy", CUBE)
    (tmp_path / "cut.npy").write_bytes((tmp_path / "cut.npy").read_bytes()[:-9])
    model.save(tmp_path / "model.npz")
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("a", (10**4, 10**4, 1000), "f4", chunks=True)
    messages = {
        "pickle.npy": "pickled",
        "cut.npy": "damaged",
        "model.npz": "LeDHT model",
        "huge.h5": "past the limit",
    }
    for name, message in messages.items():
        with pytest.raises(InputError, match=message):
            read_spectra(tmp_path / name)


def test_an_npy_table_may_have_more_spectra_than_points(tmp_path):
    many = np.random.default_rng(1).normal(size=(50, 30))
    for table in (np.c_[X, many.T], np.vstack([X, many])):
        np.save(tmp_path / "a.npy", table)
        spectra = read_spectra(tmp_path / "a.npy")
        np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *many])


@pytest.mark.parametrize("band", [0, 2**20])
@pytest.mark.parametrize("chunks", [(5, 7, 1), (1, 3, 30), (2, 2, 7), (5, 1, 30)])
def test_any_chunking_is_unpacked_once(tmp_path, monkeypatch, chunks, band):
    image = np.random.default_rng(0).normal(size=(5, 7, 30))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("image", data=image, chunks=chunks, compression="gzip")
    monkeypatch.setattr("ledht_core.files.rows.BAND_BYTES", band)
    reads, get = np.zeros(image.shape), h5py.Dataset.__getitem__

    def counting(dataset, box):
        if dataset.name == "/image":
            whole = (
                slice(*np.array([s.start or 0, (s.stop or 30) + n - 1]) // n * n)
                for s, n in zip(box, chunks, strict=True)
            )
            reads[*whole] += 1
        return get(dataset, box)

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counting)
    with open_spectra(tmp_path / "a.h5", Options()) as spectra:
        rows = np.vstack([spectra.values[k : k + 2] for k in range(0, 35, 2)])
    np.testing.assert_array_equal(rows, image.reshape(35, 30))
    assert reads.max() == 1


@pytest.mark.parametrize("shape", [(30,), (30, 4, 30)])
def test_a_result_takes_the_place_of_its_input(ledht, shape):
    data = np.random.default_rng(0).normal(size=shape)
    with h5py.File("in.h5", "w", libver="latest", userblock_size=2048) as file:
        file["run/scan"], file["note"] = data, 3
        file["run/scan"].attrs["big"] = np.arange(20_000.0)
        for k, name in enumerate(["wavenumber", "y_um", "x_um"][: len(shape)]):
            file[name] = np.arange(shape[k]) if k else X
            file[name].make_scale()
            file["run/scan"].dims[k].attach_scale(file[name])
    with Path("in.h5").open("rb+") as file:
        file.write(b"my own header")
    assert ledht("transform in.h5 --method dht -o out.h5")[0] == 0
    assert Path("out.h5").read_bytes().startswith(b"my own header")
    with h5py.File("out.h5") as file:
        expected = -scipy.signal.hilbert(data, axis=0).imag  # The axis descends.
        np.testing.assert_allclose(file["run/scan"], expected, atol=1e-10)
        assert (file["run/scan"].attrs["big"][-1], file["note"][()]) == (19_999, 3)
    np.savetxt("axis.txt", 2 * X)
    assert ledht("transform in.h5 --method dht --axis axis.txt -o given.h5")[0] == 0
    np.testing.assert_array_equal(read_spectra("given.h5").axis, 2 * X)
    assert ledht("transform in.h5 --method dht --window 600 900 -o cut.h5")[0] == 0
    np.testing.assert_array_equal(read_spectra("cut.h5").axis, X[X >= 600])


@pytest.mark.parametrize("way", ["virtual dataset", "external link"])
def test_other_files_are_reached_from_a_path_but_not_from_an_upload(tmp_path, way):
    with h5py.File(tmp_path / "raw.h5", "w") as raw, h5py.File(tmp_path / "a.h5", "w") as file:
        raw["cube"], file["dark"] = CUBE, ROWS[0]
        layout = h5py.VirtualLayout(CUBE.shape, float)
        layout[:] = h5py.VirtualSource("raw.h5", "cube", CUBE.shape)
        if way == "external link":
            file["image"] = h5py.ExternalLink("raw.h5", "cube")
        else:
            file.create_virtual_dataset("image", layout)
    np.testing.assert_array_equal(read_spectra(tmp_path / "a.h5").values, ROWS)
    with (tmp_path / "a.h5").open("rb") as file, pytest.raises(InputError, match=way):
        read_file(file, "a.h5", Options())
    (tmp_path / "raw.h5").unlink()
    with pytest.raises(InputError, match=r"raw\.h5.*cannot be opened"):
        read_spectra(tmp_path / "a.h5")


def test_a_dark_is_named_and_is_never_the_sample(tmp_path):
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file["run/image"], file["run/dark"] = CUBE, ROWS[0]
    for text in (":dark", f"{path}:run/dark"):
        np.testing.assert_array_equal(read_named(text, Options(), path).values, ROWS[:1])
    for text, message in ((str(path), "own file.*run/dark"), (":image", "the sample itself")):
        with pytest.raises(InputError, match=message):
            read_named(text, Options(), path)


@pytest.mark.parametrize("name", ["out.h5", "out.npy"])
def test_a_full_disk_is_one_line(tmp_path, name):
    resource = pytest.importorskip("resource")
    np.save(tmp_path / "in.npy", np.ones((20, 20, 100)))
    done = subprocess.run(
        [sys.executable, "-Bm", "ledht_core", "transform", "in.npy", "--method", "dht", "-o", name],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert (done.returncode, done.stderr) == (1, f"ledht: error: {name}: File too large\n")
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]


def test_a_ctrl_c_that_lands_in_a_weak_references_callback_still_stops(ledht, monkeypatch):
    np.save("in.npy", CUBE)
    write = h5py.Dataset.__setitem__

    def interrupted(*arguments):
        weakref.finalize(set(), signal.raise_signal, signal.SIGTERM)
        write(*arguments)

    monkeypatch.setattr(h5py.Dataset, "__setitem__", interrupted)
    assert ledht("transform in.npy --method dht -o out.h5")[0] == 130
    assert [path.name for path in Path().iterdir()] == ["in.npy"]
