"""Each exported file is read by a real consumer, which must get what LeDHT gets."""

import json
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from conftest import unsuited
from scipy.io import loadmat

from ledht_core import InputError, LeDHT, Recipe, kramers_kronig, optical_constants
from ledht_core.datasets.labs import wide_spectra
from ledht_core.files.export import FORMATS, export, export_bytes
from ledht_core.matrix.recipe import from_mapping

pytestmark = unsuited
X = np.linspace(1150, 850, 80)
MODELS = {
    "descending": lambda: LeDHT("absorption", X),
    "shuffled": lambda: LeDHT(axis=np.random.default_rng(0).permutation(np.geomspace(850, 1150))),
    "toeplitz": lambda: LeDHT(axis=X, form="toeplitz"),
    "gap": lambda: LeDHT(axis=np.delete(X, range(30, 36)), form="toeplitz"),
    "causal": lambda: LeDHT(Recipe(lineshape="oscillator", offset=0), X),
    "examples": lambda: LeDHT(axis=X, examples=wide_spectra("Silicon oxide films")[:3]),
    "paper": lambda: LeDHT("paper", range(-100, 101)),
}
OPTICAL = [name for name in MODELS if name != "paper"]


@cache
def fitted(name):
    return MODELS[name]().fit()


def response(x):
    """One oscillator, whose imaginary part is about 0.1 high."""
    return 2000 / (1010**2 - x**2 - 20j * x)


def read_csv(path):
    text = path.read_text("ascii")
    notes = dict(line[2:].split(" = ", 1) for line in text.splitlines() if " = " in line)
    found = {name: np.array(notes[name].split(","), float) for name in ("x", "test_f", "test_g")}
    recipe = text.split("# Recipe: ")[1].splitlines()[0]
    return found | {"H": np.loadtxt(path, delimiter=","), "recipe": recipe, "readme": text}


def read_onnx(path):
    runtime = pytest.importorskip("onnxruntime")
    session = runtime.InferenceSession(path)
    meta = session.get_modelmeta()
    found = {name: json.loads(text) for name, text in meta.custom_metadata_map.items()}
    found["H"] = session.run(["g"], {"f": np.eye(len(found["x"]))})[0]
    return found | {"recipe": json.dumps(found["recipe"]), "readme": meta.description}


def compiled(folder, source, *flags):
    if not shutil.which("cc"):
        pytest.skip("There is no C compiler.")
    (folder / "main.c").write_text(source, "ascii")
    command = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", *flags, "main.c"]
    return subprocess.run([*command, "-o", "main.exe"], cwd=folder, capture_output=True)


PROGRAM = """
#include <stdio.h>
#include "H.h"
#include "H.h"

static void show(const double *row) {
    for (int i = 0; i < LEDHT_N; i++) printf("%.17g ", row[i]);
    puts("");
}

int main(void) {
    show(ledht_x), show(ledht_test_f), show(ledht_test_g);
    for (int j = 0; j < LEDHT_N; j++) {
        double f[LEDHT_N] = {0}, g[LEDHT_N];
        f[j] = 1;
        ledht_apply(f, g);
        show(g);
    }
    return !ledht_self_test();
}
"""


def read_header(path):
    built = compiled(path.parent, PROGRAM)
    assert built.returncode == 0, built.stderr
    printed = subprocess.run(path.parent / "main.exe", capture_output=True, check=True).stdout
    x, test_f, test_g, *rows = np.loadtxt(printed.splitlines())
    text = path.read_text("ascii")
    recipe = text.split("Recipe: ")[1].splitlines()[0]
    found = {"x": x, "test_f": test_f, "test_g": test_g, "H": np.array(rows)}
    return found | {"recipe": recipe, "readme": text}


READERS = {
    ".csv": read_csv,
    ".mat": lambda path: loadmat(path, squeeze_me=True),
    ".onnx": read_onnx,
    ".h": read_header,
}


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("name", ["descending", "shuffled", "gap", "paper"])
def test_a_consumer_gets_the_models_transform(name, suffix, tmp_path):
    model, path = fitted(name), tmp_path / f"H{suffix}"
    export(model, path)
    found = READERS[suffix](path)
    np.testing.assert_array_equal(found["H"], model.matrix_)
    np.testing.assert_array_equal(found["x"], model.axis_)
    assert from_mapping(json.loads(found["recipe"])) == model.recipe_
    assert "cos becomes sin" in found["readme"]
    f = np.array(found["test_f"])
    np.testing.assert_allclose(found["test_g"], model.transform(f), atol=1e-13 * model.noise_gain_)
    for mistaken in (found["H"].T, -found["H"], found["H"][::-1, ::-1]):
        assert np.abs(f @ mistaken - found["test_g"]).max() > 0.1


@pytest.mark.filterwarnings("ignore:.*unlike the examples")
@pytest.mark.parametrize("name", OPTICAL)
def test_the_matrix_for_k_gives_what_the_pipeline_gives(name, tmp_path):
    model = fitted(name)
    x, k = model.axis_, response(model.axis_).imag
    export(model, tmp_path / "H.csv", "k")
    n = k @ read_csv(tmp_path / "H.csv")["H"]
    np.testing.assert_allclose(n, kramers_kronig(k, x, method=model), atol=1e-12)
    assert np.std(n - response(x).real) < 0.03 * np.ptp(k)


def test_the_matrix_for_the_permittivity_does_too(tmp_path):
    model, loss = fitted("descending"), response(X).imag
    export(model, tmp_path / "H.mat", "permittivity")
    real = loss @ loadmat(tmp_path / "H.mat")["H"]
    anchor = {X[10]: 2 + real[10]}
    found = optical_constants(loss, X, quantity="permittivity", method=model, anchors=anchor)
    np.testing.assert_allclose(2 + real, found.n**2 - found.k**2, atol=1e-9)


@pytest.mark.parametrize("suffix", [".csv", ".onnx", ".h"])
def test_a_download_is_the_same_file(suffix, tmp_path):
    export(fitted("toeplitz"), path := tmp_path / f"H{suffix}", "k")
    assert export_bytes(fitted("toeplitz"), suffix, "k") == path.read_bytes()


def test_the_onnx_file_is_valid():
    onnx = pytest.importorskip("onnx")
    onnx.checker.check_model(export_bytes(fitted("descending"), ".onnx"), full_check=True)


def test_the_self_test_can_fail_and_two_headers_cannot_be_confused(tmp_path):
    export(fitted("descending"), path := tmp_path / "H.h")
    path.write_text(path.read_text("ascii").replace("ledht_H[j][i]", "ledht_H[i][j]"), "ascii")
    assert compiled(tmp_path, PROGRAM).returncode == 0
    assert subprocess.run(tmp_path / "main.exe", capture_output=True).returncode == 1
    export(fitted("descending"), tmp_path / "n.h", "k")
    assert compiled(tmp_path, f'#include "n.h"\n{PROGRAM}').returncode != 0


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
def test_octave_runs_the_lines_in_the_file(suffix, tmp_path):
    if not (octave := shutil.which("octave-cli")):
        pytest.skip("GNU Octave is not installed.")
    model = fitted("toeplitz")
    export(model, path := tmp_path / f"H{suffix}")
    readme = READERS[suffix](path)["readme"]
    if suffix == ".csv":
        lines = readme.split("Octave:")[1].splitlines()[0]
    else:
        lines = readme[readme.index("m = load") : readme.index("For f =")]
    f = response(X).imag
    script = f"f = {f.tolist()};\n{lines}\nprintf('%.17g\\n', g);"
    done = subprocess.run([octave, "-q", "--eval", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    np.testing.assert_allclose(np.loadtxt(done.stdout.splitlines()), model.transform(f), atol=1e-12)


def test_any_file_name_leaves_the_text_plain(tmp_path):
    export(fitted("descending"), path := tmp_path / "µ's ε.CSV")
    assert read_csv(path)["H"].shape == (80, 80)


def test_a_matrix_that_is_too_large_is_refused_before_it_is_formed(tmp_path):
    broad = Recipe(lineshape="lorentzian", part="even", width=(500, 500))
    long, huge = (LeDHT(broad, range(n)).fit() for n in (5000, 17_000))
    for suffix in (".csv", ".h"):
        with pytest.raises(InputError, match=r"5,000 points is too large.*Write \.mat or \.onnx"):
            export(long, tmp_path / f"H{suffix}")
    for suffix in FORMATS:
        with pytest.raises(InputError, match=r"17,000 points is too large.*fewer points"):
            export(huge, tmp_path / f"H{suffix}")
    with pytest.raises(InputError, match=r"about 191 MB.*ledht export"):
        export_bytes(long, ".mat")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("model", "unit", "message"),
    [
        (LeDHT(), None, "numbered points"),
        (LeDHT(axis=range(-20, 20)), None, "cannot be negative"),
        (LeDHT(axis=range(400, 440)), "nm", "axis is a frequency"),
        (LeDHT(Recipe(lineshape="debye", part="odd"), range(1, 41)), None, "cannot take k"),
    ],
)
def test_a_model_that_cannot_give_n_is_refused(model, unit, message):
    with pytest.raises(InputError, match=message):
        export_bytes(model.fit(np.zeros(40)), ".csv", "k", unit)


def test_the_command(ledht, tmp_path):
    fitted("toeplitz").save(tmp_path / "model.npz")
    code, said = ledht("export model.npz --kind k -o H.csv")
    assert code == 0
    assert "80 points from 850 to 1150" in said
    assert (tmp_path / "H.csv").read_bytes() == export_bytes(fitted("toeplitz"), ".csv", "k")
    for line, message in (
        ("export model.npz -o H.txt", "must end in .csv, .mat, .onnx, .h"),
        ("export H.csv -o H.mat", "not a LeDHT model"),
        ("export H.csv -o H.csv", "would replace an input"),
    ):
        code, said = ledht(line)
        assert code != 0
        assert message in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["H.csv", "model.npz"]


def test_a_model_remembers_that_its_axis_is_of_wavelengths(ledht, tmp_path):
    for unit, refused in (("nm", True), ("cm-1", False)):
        rows = np.c_[X, response(X).imag]
        np.savetxt(tmp_path / "in.csv", rows, delimiter=",", header=f"x ({unit}),y", comments="")
        for making in ("train default --axis in.csv", "tune in.csv"):
            assert ledht(f"{making} -o model.npz")[0] == 0
            code, said = ledht("export model.npz --kind k -o H.csv")
            assert (code != 0) == refused == ("this one's is in nm" in said)
            assert "states no unit" not in said
            assert ledht("export model.npz -o H.csv")[0] == 0
