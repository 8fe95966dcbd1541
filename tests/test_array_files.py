import h5py
import numpy as np
import pytest

from ledht_core import InputError, read_spectra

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
