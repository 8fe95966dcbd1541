"""A result says how it was made, and its command makes it again."""

import hashlib
import json
import shlex
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import ledht_core
from ledht_core import DataWarning, optical_constants, raman_from_cars, read_spectra
from ledht_core.cli import main
from ledht_core.datasets.measured import material

X = np.linspace(2000, 1000, 201)
EPSILON = 2 + 6e4 / (1500**2 - X**2 - 50j * X)
K = np.sqrt(EPSILON).imag


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("my film.csv", "cm-1,a,b", K, np.where(X == 1200, -9999, K))
    save("cars.csv", "Raman shift (cm-1),cell,glass", 900 * abs(EPSILON) ** 2, 3600 + 0 * X)


def save(name, header, *columns):
    np.savetxt(name, np.transpose([X, *columns]), delimiter=",", header=header, comments="")


def again(record):
    """Run a record's command, and return what it writes."""
    program, *words = shlex.split(record["command"])
    assert (program, record["needs"], main(words)) == ("ledht", {}, 0)
    return np.loadtxt(words[words.index("-o") + 1], delimiter=",", skiprows=1).T[1:]


def test_the_record_of_a_file():
    with pytest.warns(DataWarning, match="missing value"):
        result = optical_constants(read_spectra("my film.csv"), anchors={1100: (1.4, 0.01)})
    record = json.loads(json.dumps(result.provenance, allow_nan=False))
    assert record["version"] == ledht_core.__version__
    assert record["input"]["name"] == "my film.csv"
    assert record["input"]["sha256"] == hashlib.sha256(Path("my film.csv").read_bytes()).hexdigest()
    assert record["options"]["anchors"] == {"1100": {"value": 1.4, "std": 0.01}}
    assert record["options"]["keep_spikes"] is False
    [repair] = [finding for finding in record["findings"] if finding["level"] == "repair"]
    assert (repair["code"], repair["spectra"]) == ("missing-value", [1])
    assert repair["ranges"] == [{"spectrum": 1, "low": 1200, "high": 1200}]
    np.testing.assert_allclose(again(record), result.n, atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"quantity": "absorbance", "thickness": 2.5, "anchors": {np.inf: 1.4}},
        {"quantity": "k", "method": "dht-pad", "keep_spikes": True},
        {"quantity": "k", "method": "absorption", "anchors": {1100: 1.4, 1900: 1.39}},
    ],
)
@pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")
def test_the_command_gives_the_same_result(options):
    spectra = read_spectra("my film.csv", columns=["a"]).between(1052, 1903)
    result = optical_constants(spectra, **options)
    np.testing.assert_allclose(again(result.provenance), result.n, atol=1e-9)


@pytest.mark.filterwarnings("ignore::ledht_core.DataWarning")
def test_a_reference_is_recorded_and_named_in_the_command():
    cell, glass = (read_spectra("cars.csv", columns=[name]) for name in ("cell", "glass"))
    result = raman_from_cars(cell, glass, correct_phase=True, silent=(1800, 2000))
    assert result.provenance["options"]["reference"]["reading"] == {"columns": ["glass"]}
    np.testing.assert_allclose(again(result.provenance), result.raman, atol=1e-7)


def test_it_names_the_method_that_ran():
    def ran(**options):
        return optical_constants(K, X, **options).provenance["method"]

    assert ran(method="dht-pad") == {"name": "DHT-Pad"}
    assert ran(method="noisy")["recipe"]["noise"] == ledht_core.Recipe.preset("noisy").noise
    assert ran(method="causal")["name"] == "causal fit"


def test_it_names_a_method_that_stood_in_for_the_default():
    x, _, measured = material("toluene").between(1000, 2000)
    formula = np.sqrt(2 + 6e4 / (1500**2 - x**2 - 50j * x)).imag

    def ran(*rows):
        return optical_constants(np.array(rows), x).provenance["method"]

    assert ran(measured) == {"name": "LeDHT network", "share": 1}
    assert ran(formula) == {"name": "causal fit", "in_place_of": "LeDHT network"}
    assert ran(measured, formula, measured)["stand_in"] == {"name": "causal fit", "count": 1}


def test_numbers_that_no_file_holds_are_hashed_and_asked_for():
    read = read_spectra("my film.csv", columns=["a"])
    records = [
        optical_constants(given, X).provenance
        for given in (K, K.copy(), 2 * K, replace(read, values=2 * read.values))
    ]
    hashes = [record["input"]["sha256"] for record in records]
    assert hashes[0] == hashes[1] != hashes[2] == hashes[3]
    assert all(r["input"]["name"] is None and "input.csv" in r["needs"] for r in records)


def test_the_command_writes_it_as_json_and_into_hdf5():
    words = ["transform", "my film.csv", "--kind", "k", "--provenance", "made.json", "-o"]
    assert main([*words, "n.h5"]) == 0
    with h5py.File("n.h5") as file:
        stored, n = json.loads(file.attrs["provenance"]), file["values"][()]
    assert stored == json.loads(Path("made.json").read_text("utf-8"))
    assert "missing-value" in [finding["code"] for finding in stored["findings"]]
    assert main([*words, "n.csv"]) == 0
    Path("n.csv").unlink()
    np.testing.assert_allclose(again(json.loads(Path("made.json").read_text("utf-8"))), n)


@pytest.mark.parametrize("name", ["cars.csv", "out.csv", "nowhere/made.json"])
def test_a_record_that_cannot_be_written_costs_nothing(name):
    before = Path("cars.csv").read_bytes()
    assert main(["transform", "cars.csv", "-o", "out.csv", "--provenance", name]) == 1
    assert Path("cars.csv").read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["cars.csv", "my film.csv"]
