"""Wide tables, folded blocks, JSON and glazing files; and text that is no table of spectra."""

import io
import json
import zipfile

import numpy as np
import pytest

from ledht_core import InputError
from ledht_core.files.reading import Options, read_file

X = 1000 + 5.0 * np.arange(60)
ROWS = (np.array([[1], [3], [2], [5]]) / (1 + ((X - 1150) / 60) ** 2)).round(6)


def read(content, name="f", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_file(io.BytesIO(content), name, Options(**options))


def text(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


OTHERS = {
    "id": [1, 2, 3, 4],
    "temperature": [293, 295, 294, 297],
    "pH7": [7.1, 6.9, 7.0, 7.2],
    "name": ["oak", "ash", "elm", "fir"],
}


@pytest.mark.parametrize("spell", ["{:g}", "X{:g}", "{:g} nm", "wl_{:g}"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "id temperature"),
        ("", "pH7"),
        ("id", ""),
        ("id temperature pH7", ""),
        ("name id temperature", "pH7"),
        ("temperature", "name id"),
    ],
)
def test_a_wide_table_with_other_columns(before, after, spell):
    columns = [[name, *OTHERS[name]] for name in before.split()]
    columns += [[spell.format(x), *values] for x, values in zip(X, ROWS.T, strict=True)]
    columns += [[name, *OTHERS[name]] for name in after.split()]
    spectra = read(text(zip(*columns, strict=True)))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS])
    assert spectra.unit == ("nm" if "nm" in spell else None)
    assert [finding.code for finding in spectra.findings] == ["left-out"]
    if "name" in before + after:
        assert spectra.names == OTHERS["name"]


@pytest.mark.parametrize("spell", ["{}", "{} nm", "X{}", "T{}"])
@pytest.mark.parametrize("axis", ["Wavelength", "x"])
def test_numbered_samples_in_columns_are_not_a_wide_table(axis, spell):
    values = np.tile(ROWS, (3, 1))
    heading = [axis, *(spell.format(10 * k) for k in range(2, 13)), "mean"]
    spectra = read(text([heading, *np.c_[X, values.T]]))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *values])


@pytest.mark.parametrize("count", [60, 58])
def test_a_spectrum_folded_into_a_block(count):
    points = np.c_[X, ROWS[0]][:count]
    pairs = [points[k : k + 4].ravel() for k in range(0, count, 4)]
    runs = [[X[k], *points[k : k + 5, 1]] for k in range(0, count, 5)]
    for block in (pairs, runs):
        spectra = read(f"A film\n{text(block, ' ')}")
        np.testing.assert_allclose([spectra.axis, *spectra.values], points.T)
        assert [finding.code for finding in spectra.findings] == ["unfolded"]


def test_two_spectra_on_nearby_axes_are_not_one_in_a_block():
    spectra = read("nm,a,nm,b\n" + text(np.c_[X, ROWS[0], X + 0.5, ROWS[1]]))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, ROWS[0]])


def test_a_second_table_is_offered_or_warned_of():
    first, second = text(np.c_[X, ROWS[:2].T]), text(np.c_[X, ROWS[2]][:20])
    headed = f"nm,a,b\n{first}\nnm,c\n{second}"
    np.testing.assert_array_equal(read(headed, columns=["c"]).values, ROWS[2:3, :20])
    bare = read(f"[Calibration]\n{second}[Data]\n{first}")
    np.testing.assert_array_equal(bare.values, ROWS[:2])
    assert [finding.level for finding in bare.findings] == ["warning"]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "content",
    [
        {"absorbance": ROWS[0].tolist(), "wavenumber": X.tolist()},
        [{"wavenumber": x, "absorbance": y} for x, y in np.c_[X, ROWS[0]].tolist()],
        np.c_[X, ROWS[0]].tolist(),
        [X.tolist(), ROWS[0].tolist()],
        {"x": dict(enumerate(X.tolist())), "y": dict(enumerate(ROWS[0].tolist()))},
        {"columns": ["a"], "index": X.tolist(), "data": ROWS[:1].T.tolist()},
    ],
    ids=["lists", "records", "pairs", "rows", "pandas", "pandas split"],
)
def test_json_that_is_one_table(content, indent):
    spectra = read(json.dumps(content, indent=indent))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, ROWS[0]])


def test_the_other_fields_of_json_are_not_ignored():
    spectra = read(json.dumps({"x": X.tolist(), "y": ROWS[0].tolist(), "y_factor": 0.001}))
    assert "y_factor" in spectra.findings[0].message


def zipped():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.csv", text(np.c_[X, ROWS[0]]))
    return file.getvalue()


NUMBERS = text(np.c_[X, ROWS[0]], " ")
FOREIGN = {
    "is JSON, but not one table": json.dumps({"run": {"x": X.tolist(), "gain": [1, 2]}}, indent=1),
    "a ZIP archive": zipped(),
    "XML": f'<?xml version="1.0"?>\n<data>\n{NUMBERS}</data>',
    "a web page": f"<!DOCTYPE html>\n<html><pre>\n{NUMBERS}</pre></html>",
    "a script": f'import numpy\ndata = """\n{NUMBERS}"""',
    "Touchstone": f"! A filter\n# GHz S MA R 50\n{NUMBERS}",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n",
    "TIFF": b"MM\0*\0\0\0\x46" + bytes(range(256)) * 2,
    "not text, nor in a binary format": b"\1K\2\3\0\0\x10\0" + bytes(range(256)) * 4,
    "list of settings": "Gain,4\nExposure,10\nScans,32\nTemperature,20\n",
    "a log": "".join(f"Scan {k} took {k * k} seconds on {d}\n" for k, d in enumerate("abcdefghi")),
    "a report": "Some words.\n" * 30 + "1 2\n2 5\n3 4\n",
}


@pytest.mark.parametrize("message", FOREIGN)
def test_what_is_no_table_is_refused_by_name_and_not_called_damaged(message):
    with pytest.raises(InputError, match=message) as refusal:
        read(FOREIGN[message])
    assert "damaged" not in str(refusal.value)


def test_a_pane_of_the_glazing_database():
    header = "{ Units, Wavelength Units } SI Microns\n{ Thickness } 3.048\n{ Type: Monolithic }\n"
    content = header + text(np.c_[X / 1000, ROWS[:3].T / 5], "    ")
    pane = read(content)
    assert (pane.unit, pane.quantity, pane.names) == ("um", "transmittance", ["T"])
    assert (pane.settings["sample"], pane.settings["thickness"]) == ("plate", 3048)
    np.testing.assert_array_equal(pane.settings["reflectance"].values, ROWS[1:2] / 5)
    back = read(content, columns=["back R"])
    assert (back.quantity, back.settings) == ("reflectance", {})
    np.testing.assert_array_equal(back.values, ROWS[2:3] / 5)
    assert read(content.replace("Monolithic", "Coated")).settings == {}


def test_a_large_table_with_gaps_is_read_in_bulk(monkeypatch):
    monkeypatch.setattr("ledht_core.files.formats.delimited.read_rows", None)
    monkeypatch.setattr("ledht_core.files.tables.bulk._BLOCK_BYTES", 2**14)
    values = np.random.default_rng(0).normal(size=(8, 8000)).round(6)
    values[3, 4000] = values[7, 5000] = np.nan
    content = text(np.c_[np.arange(8000), values.T].tolist()).replace("nan", "")
    np.testing.assert_array_equal(read(content).values, values)
