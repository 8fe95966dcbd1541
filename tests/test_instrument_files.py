"""What instruments write, and what their headings mean."""

import csv
import io
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import spc_io
from spectral.io import envi

from ledht_core import InputError, read_spectra
from ledht_core.base.spectra import Output, Scale
from ledht_core.files.reading import Options, open_each, read_file
from ledht_core.files.tables import bulk
from ledht_core.files.writing import results_writer

X = 1000 + 2.5 * np.arange(12)
CUBE = np.random.default_rng(0).uniform(size=(2, 3, 12)).round(4)
ROWS = CUBE.reshape(6, 12)
REAL = Path(__file__).parents[2] / "shared" / "files"


def read(content, name="f", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_file(io.BytesIO(content), name, Options(**options))


def lines(*columns, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in np.transpose(columns).tolist())


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Wavenumber (cm-1),%T", ("cm-1", "transmittance", "%")),
        ('"Wavelength nm.","R%"', ("nm", "reflectance", "%")),
        ('"Wavelength nm.","Abs."', ("nm", "absorbance", None)),
        ("cm-1,A", ("cm-1", "absorbance", None)),
        ("Wavelength (nm),A", ("nm", None, None)),
        ("time,T", (None, None, None)),
        ("Frequency (Hz),R", ("Hz", None, None)),
        ("Frequency (Hz),eps''", ("Hz", "permittivity", None)),
        ("eV,alpha (1/cm)", ("eV", "absorption-coefficient", "cm-1")),
        ("eV,k (cm-1)", ("eV", None, None)),
        ("wavenumber,k of methanol", ("cm-1", "k", None)),
        ("wavenumber,n − constant", ("cm-1", "n", None)),
        ("wavenumber,n std", ("cm-1", None, None)),
        ("wavenumber,n-hexane", ("cm-1", None, None)),
        ("wavenumber,Hilbert transform %T", ("cm-1", None, None)),
        ("wavenumber,Kubelka-Munk", ("cm-1", None, None)),
        ("XUNITS,NANOMETERS\nYUNITS,%T\nXYDATA", ("nm", "transmittance", "%")),
        ("##TITLE=x\n##XUNITS=1/CM\n##YUNITS=Abs", ("cm-1", "absorbance", None)),
        ("#AxisUnit[0]=Cnt\n#AxisUnit[1]=1/cm", ("cm-1", "counts", None)),
        ("#AxisUnit[0]=Cnt\n#AxisUnit[1]=1/cm\n#X (µm)=,12.3", ("cm-1", "counts", None)),
        ("Wavenumber,Transmittance\ncm\\+(-1),%\n,film A", ("cm-1", "transmittance", "%")),
        ("SpectraSuite Data File\n>>>>>Begin Processed Spectral Data<<<<<", ("nm", None, None)),
        ("Wavelength (Å),Im(n)", ("angstrom", "k", None)),
        ("Energy (meV),Reflectivity", ("meV", "reflectance", None)),
        ("Frequency (GHz),eps''", ("GHz", "permittivity", None)),
        ("波长(nm),吸光度", ("nm", "absorbance", None)),
        ("PE IR\n#GR\nCM-1\nA\n1.0\n#DATA", ("cm-1", "absorbance", None)),
        ("U1" + "\0" * 200 + "\nWave,Reflectance\n[nm],[%]", ("nm", "reflectance", "%")),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_what_a_heading_or_preamble_states(heading, expected):
    spectra = read(f"{heading}\n{lines(X, ROWS[0])}")
    assert (spectra.unit, spectra.quantity, spectra.value_unit) == expected
    np.testing.assert_array_equal(spectra.values, ROWS[:1])


@pytest.mark.parametrize(
    "text",
    [
        "Wavelength (um),n,k\n" + lines(X, *ROWS[:2]),
        "cm-1,Re(n),Im(n)\n" + lines(X, *ROWS[:2]),
        "nm,n_real,n_imag\n" + lines(X, *ROWS[:2]),
        f"wl,n\n{lines(X, ROWS[0])}\nwl,k\n{lines(X, ROWS[1])}",
        "DATA:\n  - type: tabulated nk\n    data: |\n      "
        + lines(X, *ROWS[:2], mark=" ").replace("\n", "\n      "),
    ],
    ids=["columns", "Re and Im", "real and imag", "blocks", "YAML"],
)
def test_k_is_the_input_and_n_is_kept(text):
    spectra = read(text)
    assert spectra.quantity == "k"
    np.testing.assert_array_equal([*spectra.real_part, *spectra.values], ROWS[:2])
    assert read(text, columns=[1]).quantity == "n"
    name = next((name for name in ("Re(n)", "n_real") if name in text), "n")
    assert read(text, columns=[name]).quantity == "n"


@pytest.mark.parametrize(("first", "count"), [("12 3.01", 2), ("1 2 3 4", 3), ("0 1", 1)])
def test_a_line_of_counts_above_a_table_is_not_data(first, count):
    spectra = read(f"{first}\n{lines(X, *ROWS[:count], mark=' ')}")
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS[:count]])


def test_a_dark_channel_is_not_taken_for_the_absorbance_beside_it():
    assert read("nm,Dark,Raw data,Absorbance\n" + lines(X, *ROWS[:3])).quantity == "mixed"


def test_mixed_columns_are_all_read_and_one_can_be_chosen():
    text = "nm,Abs,%T\n" + lines(X, *ROWS[:2])
    assert (read(text).quantity, read(text).names) == ("mixed", ["Abs", "%T"])
    assert read(text, columns=[2]).quantity == "transmittance"
    with pytest.raises(InputError, match=r"only Abs \(1\), %T \(2\)"):
        read(text, columns=["R"])


def test_pairs_of_columns_on_different_ranges_are_read_and_written_back(tmp_path):
    pairs = zip(
        lines(X, ROWS[0]).split(), [*lines(X[:5] / 2, ROWS[1, :5]).split(), *[","] * 7], strict=True
    )
    (tmp_path / "in.csv").write_text("a,,b,,\nnm,Abs,nm,Abs,\n" + "\n".join(map(",".join, pairs)))
    assert (
        "the input, and can be chosen as columns: b" in read_spectra(tmp_path / "in.csv").notes[-1]
    )
    with (
        open_each(tmp_path / "in.csv", Options(), several=True) as each,
        results_writer(tmp_path / "out.csv") as opener,
    ):
        for one in each:
            with opener(one, Scale(one.axis, "nm", "nm"), [Output("g", "g")], float, str) as write:
                write(slice(0, 1), {"g": -one.values})
    back = read_spectra(tmp_path / "out.csv", columns=["g b"])
    np.testing.assert_array_equal([back.axis, *back.values], [X[:5] / 2, -ROWS[1, :5]])


def test_maps_become_images_and_asp_has_an_axis():
    snake = [(0, 0), (0, 1), (0, 2), (1, 2), (1, 1), (1, 0)]
    wide = (
        "\t\t"
        + lines(*X[:, None], mark="\t")
        + lines(*np.transpose([[*p, *CUBE[p]] for p in snake]), mark="\t")
    )
    long = "#X\t\t#Y\t\t#Wave\t\t#Intensity\n" + "".join(
        lines([j] * 12, [i] * 12, X, CUBE[i, j], mark="\t") for i, j in snake
    )
    for spectra in map(read, (wide, long)):
        assert spectra.shape == (2, 3)
        np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS])
    spectra = read("12\n1000\n1027.5\n1\n2\n4\n" + lines(ROWS[0]))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, ROWS[0]])


@pytest.mark.parametrize("second", [X[6:], X[7:], X[5:] + 1])
@pytest.mark.parametrize("step", [1, -1])
def test_repeats_and_overlaps_are_merged(second, step):
    x = np.r_[X[:8], second][::step]
    spectra = read(lines(x, 3 * x))
    assert (step * np.diff(spectra.axis) > 0).all()
    assert (spectra.axis.min(), spectra.axis.max()) == (x.min(), x.max())
    np.testing.assert_allclose(spectra.values[0], 3 * spectra.axis)
    assert "merged" in spectra.notes[-1]


def test_repeats_are_averaged_but_a_scan_there_and_back_is_not():
    assert read(lines([1, 2, 2, 3, 4], [5, 6, 8, 1, 2])).values.tolist() == [[5, 7, 1, 2]]
    with pytest.raises(InputError, match="repeats the value"):
        read("nm,a\n" + lines(np.r_[X, X[::-1]], ROWS[:2].ravel()))


@pytest.mark.parametrize("fault", ["", "#N/A", "1o5"])
@pytest.mark.parametrize("marks", [",.", ";,", " ."])
def test_a_large_table_reads_as_a_small_one_does(monkeypatch, marks, fault):
    values = np.random.default_rng(0).normal(size=(3, 4000)).round(6)
    text = lines(np.arange(4000), *values, mark=marks[0])
    text = text.replace(str(values[1, 2000]), fault or str(values[1, 2000])).replace(".", marks[1])
    monkeypatch.setattr(bulk, "MIN_BYTES", 0)
    text = marks[0].join("xabc") + f"\n{text}End\n"
    if fault == "1o5":
        with pytest.raises(InputError, match="Line 2002, column 3"):
            read(text)
        return
    if fault:
        values[1, 2000] = np.nan
    else:
        monkeypatch.setattr("ledht_core.files.formats.delimited.read_rows", None)
    spectra = read(text)
    np.testing.assert_array_equal(spectra.values, values)
    assert "from line 4002" in " ".join(spectra.notes)


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
def test_envi(tmp_path, interleave):
    fields = {"wavelength": list(X), "wavelength units": "Nanometers"}
    envi.save_image(str(tmp_path / "a.hdr"), CUBE, interleave=interleave, metadata=fields)
    for name in ("a.hdr", "a.img"):
        spectra = read_spectra(tmp_path / name)
        assert (spectra.shape, spectra.unit) == ((2, 3), "nm")
        np.testing.assert_array_equal([spectra.axis, *spectra.values], [X, *ROWS])
    with pytest.raises(InputError, match="in another file"):
        read((tmp_path / "a.hdr").read_bytes())


def test_matlab_and_both_forms_of_spc():
    file = io.BytesIO()
    scipy.io.savemat(file, {"run": {"wavenumber": X, "data": ROWS.T}}, do_compression=True)
    new = spc_io.SPC(xarray=X)
    for k, row in enumerate(ROWS):
        new.add_subfile(yarray=row, z=k)
    words = (ROWS * 2**30).astype(">i4").view(">u2").astype("<u2")
    old = struct.pack("<BBh3fBB", 4, 0x4D, 2, 12, X[0], X[-1], 1, 2).ljust(224, b"\0")
    old += b"".join(b"\0\2".ljust(32, b"\0") + row.tobytes() for row in words)
    for content in (file.getvalue(), new.to_spc_raw().to_bytes(), old):
        spectra = read(content)
        np.testing.assert_allclose([spectra.axis, *spectra.values], [X, *ROWS], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.yml", "DATA:\n  - type: formula 1\n    coefficients: 0 1 2\n", "not a spectrum"),
        ("a.spc", b"\xd0\xcf\x11\xe0" + bytes(range(32)), "Shimadzu.*UVProbe"),
        ("a.l6s", bytes(range(256)), "Horiba.*LabSpec"),
        ("a", b"Andor Technology Multi-Channel File\n65538 1\n", "Andor.*Solis"),
        ("a.bin", bytes(range(256)), "not text.*Export"),
        ("a.wdf", b"WDF1\1" + bytes(600), "damaged"),
        ("a.csv", "nm,R\n1,5 %\n2,6 %\n3,4 %\n", "'5 %', beside the axis"),
    ],
    ids=lambda value: ascii(value)[:12],
)
def test_what_is_not_read_is_named(name, content, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_info(ledht):
    Path("a.csv").write_text("Wavelength (um),n,k,R\n" + lines(X, *ROWS[:3]))
    code, printed = ledht("info a.csv")
    assert code == 0
    for fact in ("text table", "12 points from 1000", "µm", "--kind k", "not read", "R (column 3)"):
        assert fact in printed


@pytest.mark.skipif(not REAL.is_dir(), reason="other people's files are not in the repository")
def test_real_files_give_their_values_and_damaged_copies_fail_cleanly():
    rng = np.random.default_rng(0)
    for name, *_, points, first, last, y in (
        row for row in csv.reader((REAL / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t")
        if len(row) == 9 and row[5].isdigit()
    ):  # fmt: skip
        spectra = read_spectra(REAL / name)
        assert len(spectra.axis) == int(points) - 7 * (name == "paracetamol.txt")  # Its repeats.
        found = [spectra.axis[0], spectra.axis[-1], spectra.values[0, 0]]
        np.testing.assert_allclose(found, np.array([first, last, y], float), rtol=1e-6)
        if name.endswith((".0", ".wdf", ".spa", ".sp", ".spc")):
            content = (REAL / name).read_bytes()
            for cut in rng.integers(300, 4000, 10):
                with pytest.raises(InputError):
                    read(content[:cut], name)


def test_a_matlab_file_that_crashes_its_parser_is_an_error():
    file = io.BytesIO()
    scipy.io.savemat(file, {"a": ROWS})
    tag = struct.pack("<II", 9, ROWS.nbytes)
    with pytest.raises(InputError, match="damaged"):
        read(file.getvalue().replace(tag, b"\0" + tag[1:]))


def test_a_wdf_map_and_an_omnic_group():
    def block(name, body):
        return struct.pack("<4sIQ", name, 0, 16 + len(body)) + body

    y, x = np.indices((2, 3), float)
    places = b"".join(struct.pack("<II16x", k, 5) + p.tobytes() for k, p in ((3, x), (4, y)))
    header = struct.pack("<4sIQ44xIQQIIII", b"WDF1", 1, 512, 12, 6, 6, 1, 1, 12, 2)
    wdf = header.ljust(512, b"\0") + block(b"DATA", ROWS.astype("<f4").tobytes())
    wdf += block(b"XLST", struct.pack("<II", 1, 1) + X.astype("<f4").tobytes())
    wdf += block(b"ORGN", struct.pack("<I", 2) + places)

    directory, body = b"", b""
    for k, row in enumerate(ROWS):
        settings = struct.pack("<4xIIIff", 12, 1, 16, X[0], X[-1]).ljust(256, b"\0")
        title = f"s{k}".encode().ljust(260, b"\0")
        for key, data in ((2, settings), (3, row.astype("<f4").tobytes()), (107, title)):
            directory += struct.pack("<BxII6x", key, 1024 + len(body), len(data))
            body += data
    start = b"Spectral Data File".ljust(294, b"\0") + struct.pack("<H8x", 18)
    image, group = read(wdf), read((start + directory).ljust(1024, b"\0") + body)

    assert (image.shape, group.names[5], group.value_unit) == ((2, 3), "s5", "%")
    for spectra in (image, group):
        assert spectra.unit == "cm-1"
        np.testing.assert_allclose([spectra.axis, *spectra.values], [X, *ROWS], rtol=1e-6)
