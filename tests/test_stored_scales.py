"""Binary formats whose stored numbers are not yet the values: ENVI, netCDF, pandas and OPUS."""

import io
import pickle
from pathlib import Path

import h5py
import numpy as np
import opus_writer as op
import pytest
from spectral.io import envi

from ledht_core import InputError, read_spectra
from ledht_core.files.reading import Options, open_spectra, read_file

X = 1000 + 5.0 * np.arange(12)
STORED = np.random.default_rng(0).integers(100, 9000, (2, 3, 12)).astype("i2")
ROWS = STORED.reshape(6, 12) / 1e4
LABS = Path(__file__).parents[2] / "shared" / "labs"


def read(content, **options):
    return read_file(io.BytesIO(content), "f", Options(**options))


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
def test_envi_gain_offset_ignore_value_and_bad_bands(tmp_path, interleave):
    stored = STORED.copy()
    stored[1, 2] = stored[0, 1, 7] = -9999
    gain = np.linspace(1e-4, 2e-4, 12)
    fields = {
        "wavelength": list(X / 1e6),
        "wavelength units": "Millimeters",
        "data gain values": gain.tolist(),
        "data offset values": [0.5] * 12,
        "data ignore value": -9999,
        "bbl": [int(k != 3) for k in range(12)],
    }
    envi.save_image(str(tmp_path / "a.hdr"), stored, interleave=interleave, metadata=fields)
    expected = gain * STORED.reshape(6, 12) + 0.5
    expected[5] = expected[1, 7] = expected[:, 3] = np.nan
    spectra = read_spectra(tmp_path / "a.hdr")
    np.testing.assert_allclose([spectra.axis, *spectra.values], [X / 1e3, *expected])
    assert (spectra.unit, len(spectra.findings)) == ("um", 4)
    with open_spectra(tmp_path / "a.hdr", Options()) as streamed:
        np.testing.assert_allclose(streamed.values[1:4], expected[1:4])


@pytest.mark.parametrize("more", [{}, {"data gain values": [1e-4] * 12}])
def test_envi_reflectance_is_scaled_once_and_a_float32_code_is_missing(tmp_path, more):
    stored = STORED.astype("f4")
    stored[0, 0, 0] = -1.23e34
    fields = {"reflectance scale factor": 10000, "data ignore value": "-1.23e34", **more}
    envi.save_image(str(tmp_path / "a.hdr"), stored, metadata=fields)
    with (tmp_path / "a.hdr").open("a", encoding="utf-8") as header:
        header.write(
            f"; a comment\nWavelength Units = µm\nwavelength = {{\n{', '.join(map(str, X))}\n}}"
        )
    spectra = read_spectra(tmp_path / "a.hdr")
    assert (spectra.quantity, spectra.unit) == ("reflectance", "um")
    np.testing.assert_allclose(spectra.values.ravel(), [np.nan, *ROWS.ravel()[1:]])


def test_packed_netcdf_and_units_in_attributes():
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        root["wavelength"] = X * 1e-9
        root["wavelength"].attrs["units"] = "m"
        data = root.create_dataset("absorbance", data=STORED, chunks=(2, 3, 1), compression=1)
        data.attrs.update(scale_factor=0.1, add_offset=2.0, _FillValue=STORED[0, 0, 0], units="mAU")
    spectra = read(file.getvalue())
    np.testing.assert_allclose(spectra.axis, X / 1e3)
    np.testing.assert_allclose(spectra.values.ravel(), [np.nan, *ROWS.ravel()[1:] + 0.002])


def pandas_file(names, index, values, index_name="N."):
    """Write as `DataFrame.to_hdf` does by default, with a pickled column of text."""
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        group = root.create_group("spectra")
        group.attrs.update(pandas_type=np.bytes_("frame"), nblocks=2)
        group["axis0"] = group["block0_items"] = names
        group["axis1"] = index
        group["axis1"].attrs["name"] = np.bytes_(index_name)
        group["block0_values"] = values
        group["block1_items"] = [b"remark"]
        text = group.create_dataset("block1_values", (1,), h5py.vlen_dtype("u1"))
        text[0] = np.frombuffer(b"not to be unpickled", "u1")
    return file.getvalue()


def test_pandas_tables_either_way_round():
    names = np.array([b"wavenumber", b"a", b"b"])
    for content in (
        pandas_file(names, np.arange(12), np.c_[X, ROWS[:2].T]),
        pandas_file(names[1:], X, ROWS[:2].T, "wavenumber"),
        pandas_file(X, names[1:], ROWS[:2]),
    ):
        spectra = read(content)
        assert spectra.names == ["a", "b"]
        np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS[:2]])
    with pytest.raises(InputError, match="no pandas table 'other', only spectra"):
        read(content, dataset="other")


def test_an_appendable_pandas_table_is_read_without_unpickling(monkeypatch):
    def pickled(value):
        return np.bytes_(pickle.dumps(value, protocol=0))

    records = np.zeros(12, [("index", "f8"), ("values_block_0", "f8", 2)])
    records["index"] = X
    records["values_block_0"] = ROWS[:2].T
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        root["df/table"] = records
        root["df/table"].attrs["values_block_0_kind"] = pickled(["a", "b"])
        root["df"].attrs.update(
            pandas_type=np.bytes_("frame_table"),
            non_index_axes=pickled([(1, ["a", "b"])]),
            info=pickled({1: {"names": [None], "type": "Index"}, "index": {"index_name": "nm"}}),
        )
    monkeypatch.setattr(pickle, "loads", None)
    spectra = read(file.getvalue())
    assert (spectra.names, spectra.unit) == (["a", "b"], "nm")
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS[:2]])


def test_a_compression_that_is_not_built_in_is_named():
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        root.create_dataset("a", (4, 12), "f4", compression=32001, allow_unknown_filter=True)
    with pytest.raises(InputError, match=r"compressed with .*which is not read"):
        read(file.getvalue())


@pytest.mark.parametrize("dtype", ["f4", "i4"])
def test_opus_scale_factors_of_a_spectrum_and_of_a_series(dtype):
    stored = STORED[0].astype(dtype)
    one = read(op.opus(op.spectrum(op.ABSORBANCE, X, stored[0], 1e-4, DXU="WN")))
    np.testing.assert_allclose([one.axis, *one.values], [X, ROWS[0]], rtol=1e-6)
    series = read(op.opus(op.series(op.ABSORBANCE, X, stored, 1e-4, [1e-4, 2e-4, 5e-4])))
    np.testing.assert_allclose(series.values, ROWS[:3] * [[1], [2], [5]], rtol=1e-6)
    assert one.findings == series.findings == ()


def test_opus_blocks_that_are_no_spectrum_and_accessories():
    y = ROWS[0].astype("f4")
    blocks = op.spectrum(op.ABSORBANCE, X, y, DXU="WN") + op.spectrum(op.MATCH, X, 2 * y)
    plain = read(op.opus(blocks, ACC="TRANS *010A984F", EXP="copy_of_ATR.xpm"))
    assert (plain.quantity, plain.values.tolist()) == ("absorbance", [y.tolist()])
    atr = read(op.opus(blocks, ACC="A225/Q Platinum ATR, Diamond #1"))
    assert (atr.quantity, atr.settings) == ("atr", {"crystal": "diamond", "form": "absorbance"})
    logarithm = read(op.opus(op.spectrum(op.LOG_REFLECTANCE, X, -np.log10(y), DXU="WN")))
    np.testing.assert_allclose(logarithm.values[0], y, rtol=1e-5)


@pytest.mark.skipif(not LABS.is_dir(), reason="other people's files are not in the repository")
def test_other_labs_files():
    rapeseed = read_spectra(LABS / "issue82_Opus_test.0")
    assert (rapeseed.values.shape, rapeseed.axis[0]) == ((1, 1112), 12488)
    assert rapeseed.values[0, 0] == pytest.approx(0.99842, abs=1e-5)
    polystyrene = read_spectra(LABS / "ftir_ps.0")
    assert (polystyrene.quantity, polystyrene.settings["crystal"]) == ("atr", "diamond")
    pane = read_spectra(LABS / "CLEAR_3.DAT")
    assert (pane.unit, pane.axis[0], pane.values[0, 0]) == ("um", 0.3, 0.002)
    assert pane.settings["thickness"] == 3048
