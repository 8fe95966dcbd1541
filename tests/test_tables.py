import io

import numpy as np
import openpyxl
import pytest

from ledht_core import InputError, read_spectra
from ledht_core.files.tables_out import write_table

X = 998.25 + 0.5 * np.arange(12)
VALUES = np.round(np.random.default_rng(0).normal(0, 900, (2, 12)), 4)
NAMES = ["first", "second one"]


def table(delimiter=",", spell=str, heading=("Wavenumber (cm-1)", *NAMES), end="\n"):
    rows = [heading] * bool(heading) + [map(spell, row) for row in np.c_[X, VALUES.T].tolist()]
    return "".join(delimiter.join(row) + end for row in rows)


def comma(value):
    return str(value).replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "f.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spectra(tmp_path / "f.csv", **options)

    return read


def same_numbers(spectra):
    np.testing.assert_allclose(spectra.axis, X, rtol=1e-12)
    np.testing.assert_allclose(spectra.values, VALUES, rtol=1e-12)


NAMED = {
    "plain": table(),
    "tabs": table("\t"),
    "semicolons and decimal commas": table(";", comma, end="\r\n"),
    "tabs and decimal commas": table("\t", comma),
    "quoted decimal commas": table(",", lambda v: f'"{comma(v)}"'),
    "thousands": table(",", lambda v: f'"{v:,}"'),
    "German thousands": table(";", lambda v: f"{v:,}".translate({44: 46, 46: 44})),
    "French thousands": table(";", lambda v: f"{v:,}".translate({44: 0x202F, 46: 44})),
    "Swiss thousands": table(";", lambda v: f"{v:,}".replace(",", "’")),
    "Fortran": table("\t", lambda v: f"{v:.12E}".replace("E", "D")),
    "minus signs": table(",", lambda v: str(v).replace("-", "−")),
    "spaces after commas": table(", "),
    "quoted headings among spaces": table(
        "   ", heading=('"Wavenumber (cm-1)"', "first", '"second one"')
    ),
    "full-width digits": table(
        ",", lambda v: str(v).translate({48 + k: 0xFF10 + k for k in range(10)})
    ),
    "the axis last": "".join(
        "{1},{2},{0}\n".format(*line.split(",")) for line in table().splitlines()
    ),
    "old Mac": table(end="\r"),
    "empty rows": table(end="\n,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in table().splitlines()),
    "sep line": "sep=;\n" + table(";"),
    "title and footer": 'Run 7, 5" cell\nExposure,0.5\nPoints,12\n\n'
    + table()
    + "\nTotal,1,2\nGain: 4\n",
    "comments": "# made today\n# " + table().replace("\n1001.25", "\n# lamp 2, on\n1001.25"),
    "units row": table(heading=("Wavenumber", *NAMES)).replace("one\n", "one\ncm-1,a.u.,a.u.\n"),
    "pandas index": "".join(
        f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(table().splitlines())
    ),
    "rows": "".join(
        ",".join([n, *map(str, v)]) + "\n"
        for n, v in zip(["cm-1", *NAMES], [X, *VALUES], strict=True)
    ),
    "byte-order mark": table().encode("utf-8-sig"),
    "UTF-16": table("\t", end="\r\n").encode("utf-16"),
    "UTF-16 with no mark": table().encode("utf-16-be"),
    "code page": table().replace("cm-1", "cm⁻¹").encode("cp1252", "replace"),
    "DOS end of file": table() + "\x1a",
}


@pytest.mark.parametrize("kind", NAMED)
def test_ordinary_files_read_like_a_clean_one(read, kind):
    spectra = read(NAMED[kind])
    same_numbers(spectra)
    assert (spectra.names, spectra.unit) == (NAMES, "cm-1")


NAMELESS = {
    "no heading": table(heading=()),
    "runs of spaces": table("    ", heading=()),
    "spaces and decimal commas": table(" ", comma, heading=()),
    "Andor": table("\t", heading=(), end="\t\r\n")
    + "\r\n\r\nExposure Time (secs):   0.1\r\nTemperature (C):\t-70\r\n",
    "a count above": "12\n" + table(" ", heading=()),
    "numbered columns": table(heading=("0", "1", "2")),
    "numbers as names": table(heading=("x", "20", "25")),
    "an empty corner": table(heading=("", "20", "25")),
    "rows": "".join(",".join(map(str, v)) + "\n" for v in [X, *VALUES]),
    "numbered rows": "".join(
        ",".join([n, *map(str, v)]) + "\n"
        for n, v in zip(["", "1", "2"], [X, *VALUES], strict=True)
    ),
    "x before every y": "x,a,x,b\n"
    + "".join(f"{x},{a},{x},{b}\n" for x, a, b in np.c_[X, VALUES.T]),
    "a column of remarks": table().replace("\n", ",ok\n"),
}


@pytest.mark.parametrize("kind", NAMELESS)
def test_other_layouts_give_the_same_numbers(read, kind):
    same_numbers(read(NAMELESS[kind]))


@pytest.mark.parametrize("seed", range(150))
def test_property_any_dialect_gives_the_numbers_that_were_written(read, seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    n, m = rng.integers(9, 60), rng.integers(1, 6)
    x = (rng.uniform(-50, 2000) + rng.uniform(0.3, 4) * np.arange(n))[:: pick(1, -1)]
    form, delimiter = (
        pick("{:.5f}", "{:.6e}", "{!r}", "{:.4E}"),
        pick(",", ";", "\t", " ", "   ", "|"),
    )
    cells = [
        [form.format(v) for v in row]
        for row in np.vstack([x, rng.normal(0, 10 ** rng.uniform(-3, 4), (m, n))]).tolist()
    ]
    expected = np.array(cells, float)
    if delimiter != "," and pick(False, True):
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    if pick(False, True):
        cells = [
            [name, *row]
            for name, row in zip(["µm", *(f"é{k}" for k in range(m))], cells, strict=False)
        ]
    lines = [
        delimiter.join(row) + pick("", delimiter)
        for row in pick(cells, list(zip(*cells, strict=True)))
    ]
    lines = (
        pick([], ["Sample 12 (batch 3)", "Date: 2024-03-05", ""])
        + lines
        + pick([], ["", "End of data"])
    )
    spectra = read(
        pick("\n", "\r\n").join(lines).encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))
    )
    np.testing.assert_array_equal(np.vstack([spectra.axis, spectra.values]), expected)


@pytest.mark.parametrize("seed", range(100))
def test_property_a_letter_in_a_number_is_never_read_silently(read, seed):
    rng = np.random.default_rng(seed)
    text = table([",", "\t", " "][seed % 3], heading=("x", "a", "b") * (seed % 2))
    at = rng.choice([k for k, c in enumerate(text) if c.isdigit()])
    with pytest.raises(InputError, match=r"Line \d+, column \d"):
        read(text[:at] + "o" + text[at + 1 :])


@pytest.mark.parametrize("seed", range(100))
def test_property_mangled_bytes_give_spectra_or_a_clear_error(read, seed):
    rng = np.random.default_rng(seed)
    content = np.frombuffer(table().encode(), np.uint8).copy()
    content[rng.integers(len(content), size=seed % 30 + 1)] = rng.choice(list(b'\n,;" \t#-.e\xff'))
    try:
        spectra = read(content.tobytes()[: rng.integers(1, 2 * len(content))])
    except InputError as error:
        assert error.__cause__ is None  # A cause would be an exception from within.
    else:
        assert spectra.values.shape == (len(spectra.names), len(spectra.axis))


def test_a_shuffled_axis_keeps_its_order(read):
    order = np.random.default_rng(0).permutation(12)
    spectra = read("".join(np.array(table(heading=()).splitlines(keepends=True))[order]))
    np.testing.assert_array_equal(spectra.axis, X[order])


@pytest.mark.parametrize("text", ["0.5\n0.25\n0.75\n0.5\n", "0,5\n0,25\n0,75\n0,5\n"])
def test_one_column_has_no_axis(read, text):
    spectra = read(text)
    assert spectra.axis_name is None
    assert spectra.values.tolist() == [[0.5, 0.25, 0.75, 0.5]]


@pytest.mark.parametrize("marker", ["", "NaN", "#N/A", "n/a"])
def test_a_missing_value_is_nan_in_its_place(read, marker):
    values = read(table().replace(str(VALUES[0, 4]), marker)).values
    assert np.argwhere(np.isnan(values)).tolist() == [[0, 4]]
    assert values[1, 4] == VALUES[1, 4]


def test_a_first_row_with_only_its_axis_value_is_kept(read):
    spectra = read("nm,%T\n400,\n401,7\n402,9\n403,8\n")
    np.testing.assert_array_equal(spectra.values, [[np.nan, 7, 9, 8]])
    assert spectra.quantity == "transmittance"


def test_ambiguous_files_get_a_question_and_an_option_answers_it(read):
    square = "".join(",".join(str(10 + i + 2 * j) for j in range(9)) + "\n" for i in range(9))
    with pytest.raises(InputError, match="columns or in rows"):
        read(square)
    assert read(square, layout="rows").axis[1] == 12
    assert read(square, layout="columns").axis[1] == 11
    counts = "1\t1,250\n2\t2,500\n3\t1,125\n"
    with pytest.raises(InputError, match="decimal mark or a thousands"):
        read(counts)
    assert read(counts, decimal=",").values[0, 0] == 1.25
    assert read(counts, decimal=".").values[0, 0] == 1250
    bare = "".join(f"{a},{b}\n" for a, b in VALUES.T)
    with pytest.raises(InputError, match="not an axis"):
        read(bare)
    np.testing.assert_array_equal(read(bare, axis_column="none").values, VALUES)
    assert read("x,Образец\n1,2\n2,3\n".encode("cp1251"), encoding="cp1251").names == ["Образец"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        ("Dear all,\nsee you on the 3rd.\n", "no table of numbers"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "seems to be a picture"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"Save it as \.xlsx"),
        (b"PK\x03\x04broken", "damaged"),
        (table().replace("\n1000.25", "\n"), "no finite value at line 6"),
        (table().replace("\n1000.25", "\n1000.25,7"), "Line 6 has more values"),
        (table(" ").replace(f" {VALUES[0, 4]}", ""), "Line 6 has fewer values"),
        (table().replace("998.25", ""), "no finite value at line 2"),
        (table(heading=()).replace("998.25", "#N/A"), "no finite value at line 1"),
        (table().replace("998.25", "about"), "Line 2: the axis value 'about'"),
        (NAMED["rows"].replace(",-", ",minus "), "is not a number"),
        ("1\t987\n2\t1.023\n3\t1.500\n", "decimal mark or a thousands"),
        (table() + "\nSecond run\n" + table(heading=()), "more than one table"),
        ("a\n" * 1_000_001, "limit of 1,000,000 lines"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_explained(read, content, message):
    with pytest.raises(InputError, match=rf"Cannot read f\.csv\. .*{message}"):
        read(content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.write(b"1,2\n" * 2000)
        file.truncate(257 * 2**20)
    with pytest.raises(InputError, match="257 MB, past the limit of 256 MB"):
        read_spectra(tmp_path / "big.csv")


def test_names_stay_text_in_an_export_and_come_back(read):
    names, file = ["=1+1", '<b>x</b>, "y"; µ'], io.BytesIO()
    write_table(file, ["@x", *names], X, VALUES)
    assert file.getvalue().decode("utf-8-sig").startswith('"\'@x","\'=1+1",')
    spectra = read(file.getvalue())
    same_numbers(spectra)
    assert spectra.names == names


@pytest.mark.parametrize("spell", [float, str, comma])
def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path, spell):
    book = openpyxl.Workbook()
    book.active.append(["Measured in room", 12])
    sheet = book.create_sheet("Data")
    for row in (["A title"], [], [None, "µm", *NAMES]):
        sheet.append(row)
    for row in np.c_[X, VALUES.T].tolist():
        sheet.append([None, *map(spell, row)])
    book.save(tmp_path / "f.xlsx")
    spectra = read_spectra(tmp_path / "f.xlsx")
    same_numbers(spectra)
    assert (spectra.names, spectra.unit) == (NAMES, "um")
    with pytest.raises(InputError, match="no sheet 'x', only Sheet, Data"):
        read_spectra(tmp_path / "f.xlsx", dataset="x")
