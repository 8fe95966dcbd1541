import re
from pathlib import Path

import numpy as np
import pytest

from ledht_core import LeDHT, Recipe, dht, load, read_spectra
from ledht_core.datasets.measured import material
from ledht_core.files.recipes import read_recipe
from ledht_core.study.scores import shape_error


@pytest.fixture
def csv(ledht, x, spectra):
    """in.csv, with a descending axis."""
    np.savetxt(
        "in.csv", np.c_[x, spectra[:2].T][::-1], delimiter=",", header="x,=1+1,b", comments=""
    )


def test_methanol_follows_its_measured_n_better_than_padding(ledht):
    _, n, k = material("methanol").between(2400, 3450)
    assert ledht("measured methanol --window 2400 3450 -o k.csv")[0] == 0
    assert ledht("transform k.csv -o g.csv") == (0, "")
    assert (
        "constant of the result is not determined" in ledht("transform k.csv --kind k -o n.csv")[1]
    )
    assert "known baseline" in ledht("transform k.csv --kind k --recipe auto -o auto.csv")[1]
    g, default, auto = (read_spectra(f"{name}.csv").values[0] for name in ("g", "n", "auto"))
    padded = shape_error(-dht(k, pad=1), n)
    assert shape_error(-g, n) < padded
    assert shape_error(default, n) < padded
    assert shape_error(auto, n) < padded / 10


def test_train_then_transform_keeps_order_and_names(ledht, csv, x, spectra):
    Path("r.toml").write_text('lineshape = "lorentzian"\nwidth = [2, 40]\n')
    assert ledht("train r.toml --axis in.csv -o m.npz")[0] == 0
    assert ledht("transform in.csv --model m.npz --std --anchor=-50=1 -o out.csv")[0] == 0
    assert Path("out.csv").read_text().startswith("x,'=1+1,b,'=1+1 std,b std\n100.0,")
    model = LeDHT(Recipe(lineshape="lorentzian", width=(2, 40)), x).fit()
    expected = np.vstack(model.transform(spectra[:2], return_std=True, anchors={-50: 1}))
    np.testing.assert_allclose(read_spectra("out.csv").values[:, ::-1], expected, atol=1e-7)


def test_a_model_in_points_suits_any_even_axis_of_its_length(ledht, csv, model, spectra):
    assert ledht("train default --points 201 -o m.npz")[0] == 0
    assert ledht("transform in.csv --model m.npz -o out.tsv")[0] == 0
    np.testing.assert_allclose(
        read_spectra("out.tsv").values[:, ::-1], model.transform(spectra[:2]), atol=1e-8
    )


def test_another_axis_needs_resampling(ledht, csv):
    LeDHT(axis=np.linspace(-90, 90, 201)).fit().save("m.npz")
    code, message = ledht("transform in.csv --model m.npz -o out.csv")
    assert (code, "is not the model's" in message) == (1, True)
    assert ledht("transform in.csv --model m.npz --resample -o out.csv")[0] == 0
    assert read_spectra("out.csv").axis[0] == -90


def test_a_bad_column_is_named_and_the_rest_are_kept(ledht, x, spectra):
    spectra[1, 7] = np.nan
    np.savetxt("in.csv", np.c_[x, spectra[:2].T], delimiter=",", header="x,a,b")
    code, message = ledht("transform in.csv -o out.csv")
    assert (code, "spectrum 'b' has NaN at point 7" in message) == (0, True)
    assert np.isnan(np.loadtxt("out.csv", delimiter=",", skiprows=1)).all(axis=0).tolist() == [
        0,
        0,
        1,
    ]


def test_noisy_data_get_a_warning(ledht, x, spectra):
    np.savetxt("in.txt", np.c_[x, spectra[0] + np.random.default_rng(0).normal(0, 0.2, 201)])
    assert "warning: The data are too noisy" in ledht("transform in.txt -o out.csv")[1]


def test_cars_from_andor_tables(ledht):
    wavelength = np.linspace(677.4, 742.8, 300)
    shift = 1e7 * (1 / wavelength - 1 / 771.461)
    chi = 1 + np.array([[6], [3]]) / (1100 - shift - 12j)
    for name, counts in {
        "s": 900 * np.abs(chi) ** 2 + 40,
        "r": np.full((1, 300), 940),
        "d": np.full((1, 300), 40),
    }.items():
        np.savetxt(f"{name}.asc", np.c_[wavelength, counts.T], "%.5f", "\t", "\t\r\n")
    assert ledht("cars s.asc --nrb r.asc --dark d.asc --probe 771.461 --phase -o out.csv") == (
        0,
        "",
    )
    out = read_spectra("out.csv")
    assert out.unit == "cm-1"
    np.testing.assert_allclose(out.axis, shift, atol=1e-3)
    np.testing.assert_allclose(out.values, np.vstack([chi.imag, np.angle(chi)]), atol=5e-3)
    assert "give the probe (--probe)" in ledht("cars s.asc --nrb r.asc -o out.csv")[1]


def test_tune_and_report(ledht, csv):
    code, message = ledht("tune in.csv -o m.npz")
    assert (code, "The noise is about" in message) == (0, True)
    assert ledht("tune in.csv -o r.toml")[0] == 0
    assert read_recipe("r.toml")[0] == load("m.npz").recipe_
    Path("m.npz").rename("<i>.npz")
    assert ledht("report <i>.npz -o r.html") == (0, "")
    page = Path("r.html").read_text("utf-8")
    assert "<h1>LeDHT report: &lt;i&gt;.npz" in page
    assert f"numpy {np.__version__}" in page
    assert not re.search(r"<script[^>]* src=", page[:2000] + page[page.index("<body>") :])


def test_notebooks_are_copied_without_overwriting(ledht):
    Path("class").mkdir()
    Path("class/dashboard.ipynb").write_text("mine")
    assert ledht("notebooks class")[0] == 0
    assert Path("class/dashboard.ipynb").read_text() == "mine"
    assert len(list(Path("class").glob("*.ipynb"))) == 9


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("transform missing.csv -o out.csv", "missing.csv: No such file"),
        ("transform in.csv -o in.csv", "would replace an input"),
        ("transform in.csv -o link.csv", "would replace an input"),
        ("transform in.csv -o out.pdf", "must end in"),
        ("transform in.csv -o nowhere/out.csv", "does not exist"),
        ("transform in.csv --model in.csv -o out.csv", "not a LeDHT model"),
        ("transform in.csv --kind k -o out.csv", "unit"),
        ("transform in.csv --anchor 5 -o out.csv", "position=value"),
        ("transform in.csv --anchor 500=1 -o out.csv", "outside the axis"),
        ("transform in.csv --recipe paper --float32 -o out.csv", "noise gain"),
        ("transform nan.csv -o out.csv", "NaN at point 1"),
        ("transform in.csv", "required: -o"),
        ("cars in.csv --nrb nan.csv -o out.csv", "is not the sample's"),
        ("train nothing.toml -o m.npz", "neither a file nor a preset"),
        ("train default --points 999999 -o m.npz", "131,072"),
        ("--notebooks .", "no dashboard.ipynb"),
        ("--port 99999", "port must be"),
    ],
)
def test_errors_are_one_line_and_leave_nothing_behind(ledht, csv, line, message):
    Path("link.csv").symlink_to("in.csv")
    Path("nan.csv").write_text("x,y\n1,1\n2,nan\n3,2\n4,1\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, printed = ledht(line)
    errors = [
        line
        for line in printed.splitlines()
        if not line.startswith(("ledht: note", "ledht: warning"))
    ]
    assert code != 0
    assert len(errors) == 1
    assert errors[0].startswith("ledht: error:")
    assert message in errors[0]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
