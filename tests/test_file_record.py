"""What spectra remember of their file: its name and hash, and what the user must be told."""

import copy
import hashlib
import io
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from spectral.io import envi

from ledht_core import InputError, read_spectra
from ledht_core.files import record
from ledht_core.files.reading import Options, read_file, split_name

TEXT = b"nm,a,b\n400,1,5\n401,3,4\n402,2,6\n403,7,1\nThe end\n"
DIGEST = hashlib.sha256(TEXT).hexdigest()


def test_the_record_is_of_the_bytes_that_were_read_and_can_be_copied(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(TEXT)
    on_disk = read_spectra(path, columns=["b"])
    path.write_bytes(b"something else")
    upload = read_file(io.BytesIO(TEXT), "up.csv", Options(columns=["b"]))
    for spectra, name in ((on_disk, str(path)), (upload, "up.csv")):
        for twin in (spectra, copy.deepcopy(spectra), pickle.loads(pickle.dumps(spectra))):
            assert (twin.file.name, twin.file.sha256()) == (name, DIGEST)
            assert twin.file.reading == {"columns": ("b",)}
            assert [finding.code for finding in twin.findings] == ["left-out"]
            assert {type(note) for note in twin.notes} == {str}


def test_spectra_know_whether_they_still_hold_what_was_read():
    spectra = read_file(io.BytesIO(TEXT), "a.csv", Options())
    part = spectra.between(401, 403)
    assert spectra.as_read
    assert pickle.loads(pickle.dumps(spectra)).as_read
    assert (part.as_read, part.file.cropped, spectra.file.cropped) == (True, True, False)
    assert not replace(spectra, axis=spectra.axis + 1).as_read
    spectra.values[1, 2] *= -1
    assert not spectra.as_read
    assert not spectra.between(401, 403).as_read


def test_a_huge_file_is_hashed_when_asked_unless_it_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "MAX_FILE_BYTES", 0)
    path = tmp_path / "a.csv"
    path.write_bytes(TEXT)
    first, second = read_spectra(path), read_spectra(path)
    assert pickle.loads(pickle.dumps(first)).file.sha256() == DIGEST
    path.write_bytes(b"something else")
    with pytest.raises(InputError, match="has changed since it was read"):
        second.file.sha256()


def test_the_hash_of_an_envi_image_covers_its_header_and_its_values(tmp_path):
    header, values = tmp_path / "a.hdr", tmp_path / "a.img"
    envi.save_image(str(header), np.ones((2, 2, 5)))
    both = hashlib.sha256(header.read_bytes() + values.read_bytes()).hexdigest()
    assert read_spectra(header).file.sha256() == read_spectra(values).file.sha256() == both


def test_a_missing_library_or_a_locked_file_is_not_called_damage(tmp_path, monkeypatch):
    def locked(*_):
        raise BlockingIOError(11, "unable to lock file")

    path = tmp_path / "a.h5"
    path.write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    monkeypatch.setattr("h5py.File", locked)
    with pytest.raises(InputError, match="open for writing in another program"):
        read_spectra(path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="needs h5py, which is not installed"):
        read_spectra(path)


def test_a_windows_drive_letter_is_not_the_end_of_a_file_name(monkeypatch):
    path = "C:\\data\\run 1.h5"
    monkeypatch.setattr("os.path.exists", lambda text: text == path)
    monkeypatch.setattr("os.path.isfile", lambda text: text == path)
    assert split_name(path, None) == (Path(path), None)
    assert split_name(f"{path}:dark", None) == (Path(path), "dark")


def test_a_small_table_needs_no_reader_from_elsewhere(tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXT)
    others = "h5py openpyxl yaml spectral brukeropus wdf spectrochempy_omnic pandas"
    code = (
        "import sys, ledht_core; ledht_core.read_spectra(sys.argv[1]);"
        f"assert not set({others.split()}) & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.csv"], check=True)
