"""JCAMP-DX, against an encoder written for these tests."""

import io
from itertools import groupby

import numpy as np
import pytest

from ledht_core import InputError
from ledht_core.files.reading import Options, read_file


def read(text, **options):
    return read_file(io.BytesIO(text.encode()), "f.jdx", Options(**options))


def block(data, count, last, title="t", more="", form="XYDATA=(X++(Y..Y))"):
    return (
        f"##TITLE={title}\n##JCAMP-DX=5.01 $$ a remark\n##XUNITS=1/CM\n##YUNITS=ABSORBANCE\n"
        f"##YFACTOR=0.5 $$ scale\n##FIRSTX=100\n##LASTX={last}\n##NPOINTS={count}\n{more}"
        f"##{form}\n{data}\n##END=\n"
    )


def letter(value, plus, minus=""):
    digits = str(abs(value))
    return (minus if value < 0 else plus)[int(digits[0])] + digits[1:]


def encode(y, form, width):
    lines, dif = [], "DIF" in form
    for start in range(0, len(y), width):
        row = y[start : start + width + dif]
        spell = {"AFFN": " {}".format, "PAC": "{:+d}".format}.get(form)
        tokens = [spell(v) if spell else letter(v, "@ABCDEFGHI", "-abcdefghi") for v in row]
        if dif:
            tokens[1:] = [letter(d, "%JKLMNOPQR", "-jklmnopqr") for d in np.diff(row).tolist()]
        if "DUP" in form:
            runs = [(token, len(list(run))) for token, run in groupby(tokens)]
            tokens = [token + (letter(n, "-STUVWXYZs") if n > 1 else "") for token, n in runs]
        lines.append(f"{100 + 2 * start}" + "".join(tokens))
    if dif and len(row) > 1:
        lines.append(f"{98 + 2 * len(y)}" + letter(y[-1], "@ABCDEFGHI", "-abcdefghi"))
    return "\n".join(lines)


def walk(rng):
    return np.cumsum(np.repeat(rng.integers(-40, 40, 20), rng.choice([1, 1, 2, 25], 20))).tolist()


@pytest.mark.parametrize("form", ["AFFN", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP"])
def test_property_every_compression_gives_back_what_was_written(form):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        y = walk(rng) + [7] * 120
        spectra = read(block(encode(y, form, rng.integers(2, 150)), len(y), 98 + 2 * len(y)))
        assert (2 * spectra.values).tolist() == [y]
        np.testing.assert_allclose(spectra.axis, 100 + 2 * np.arange(len(y)))
        assert (spectra.unit, spectra.quantity) == ("cm-1", "absorbance")


def test_property_a_damaged_difference_table_is_never_another_spectrum():
    refused = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        y = walk(rng)
        data = encode(y, "DIFDUP", 12)
        at = rng.integers(len(data))
        new = rng.choice([*"0159AEJKjrTs%@?x\n", "", "s99999999"])
        text = block(data[:at] + new + data[at + rng.integers(2) :], len(y), 98 + 2 * len(y))
        try:
            values = read(text).values
        except InputError:
            refused += 1
        else:
            assert (2 * values).tolist() == [y], seed
    assert refused > 200


@pytest.mark.parametrize(
    ("data", "form", "expected"),
    [
        ("100 ? 2 $$ lamp\n104 6", "XYDATA=(X++(Y..Y))", [np.nan, 1, 3]),
        ("1.0E+02 2E0 4.0e+00,6", "XYDATA=(X++(Y..Y))", [1, 2, 3]),
        ("100E0E2\n104E4", "XYDATA=(X++(Y..Y))", [25, 26, 27]),
        ("100,2; 102,4\n104,6", "XYPOINTS=(XY..XY)", [1, 2, 3]),
        ("100,0, 2,5\n102,0, 4,5\n104,0, 6,5", "XYPOINTS=(XY..XY)", [1.25, 2.25, 3.25]),
    ],
)
def test_gaps_exponents_pairs_and_decimal_commas(data, form, expected):
    spectra = read(block(data, 3, 104, form=form))
    np.testing.assert_array_equal([spectra.axis, *spectra.values], [[100, 102, 104], expected])


def test_blocks_on_one_axis_are_a_stack_and_others_can_be_chosen():
    blocks = [block("100 2 4 6", 3, 104, "a"), block("100 8 8", 2, 102, "b")]
    text = "##TITLE=all\n##BLOCKS=3\n" + "".join(blocks) + block("100 4 4 4", 3, 104, "c")
    assert read(text + "##END=").names == ["a", "c"]
    assert read(text + "##END=", columns="b").values.tolist() == [[4, 4]]
    with pytest.raises(InputError, match="stops before its ##END"):
        read("##TITLE=all\n##BLOCKS=3\n" + "".join(blocks))


def test_ntuples():
    spectra = read(
        "##TITLE=t\n##NTUPLES=IR\n##VAR_NAME=W,REAL,IMAG\n##SYMBOL=X,R,I\n##VAR_DIM=3,3,3\n"
        "##UNITS=1/CM,,\n##FIRST=8,,\n##LAST=4,,\n##FACTOR=2,10,0.5\n"
        "##PAGE=N=1\n##DATA TABLE=(X++(R..R)), XYDATA\n4ABC\n"
        "##PAGE=N=2\n##DATA TABLE=(X++(I..I)), XYDATA\n4BKT\n##END NTUPLES=IR\n##END=\n"
    )
    assert (spectra.axis.tolist(), spectra.unit) == ([8, 6, 4], "cm-1")
    assert spectra.values.tolist() == [[10, 20, 30], [1, 2, 3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (block("100 2 4", 3, 104), "declares 3 points but holds 2"),
        (block("100As999999999999", 3, 104), "repeated"),
        (block("100As999999999", 10**10, 104), "from 2 to 131,072 points"),
        (block("108 1 2\n104 3 4\n100 5 6", 6, 110), "its X is 108"),
        (block("100 2 4 6", 3, 104, more="##FIRSTY=100\n"), "FIRSTY is 100"),
        (block("100 2 4 66", 3, 104)[:-9], "stops before"),
    ],
)
def test_each_check_refuses_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
