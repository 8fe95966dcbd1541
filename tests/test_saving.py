import io
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import unsuited
from sklearn.base import clone

from ledht_core import InputError, LeDHT, Recipe, kramers_kronig, load
from ledht_core.datasets.labs import wide_spectra
from ledht_core.files.recipes import read_recipe, to_toml
from ledht_core.files.scripts import python_lines

pytestmark = unsuited
FILMS = wide_spectra("Silicon oxide films")
DATA = Path(__file__).parent / "data"
MODELS = {
    "descending": LeDHT(Recipe(width=(3, None), offset=0), np.linspace(90, 10, 70)),
    "shuffled and uneven": LeDHT(axis=np.random.default_rng(0).permutation(np.geomspace(5, 9, 70))),
    "toeplitz": LeDHT(axis=np.linspace(90, 10, 70), form="toeplitz"),
    "irregular": LeDHT(axis=np.r_[80:50:-1, 40:0:-1], form="toeplitz"),
    "typical": LeDHT(Recipe(loss="typical")),
    "orthogonal": LeDHT(Recipe(part="even"), solver="orthogonal"),
    "sampled": LeDHT(solver="ridge", n_samples=300, random_state=4),
    "auto": LeDHT("auto"),
    "examples": LeDHT(axis=np.linspace(1150, 850, 70), examples=FILMS[:3]),
    "examples, toeplitz": LeDHT(
        axis=np.linspace(850, 1150, 70), examples=FILMS[:3], form="toeplitz"
    ),
}
F = np.random.default_rng(0).normal(size=(3, 70))


@pytest.mark.parametrize("name", MODELS)
def test_a_model_comes_back_whole(name, tmp_path):
    model = clone(MODELS[name]).fit(F)
    model.save(tmp_path / "model.npz")
    back = load(tmp_path / "model.npz")
    assert (back.recipe_, back.reasons_) == (model.recipe_, model.reasons_)
    np.testing.assert_allclose(
        back.transform(F, return_std=True), model.transform(F, return_std=True)
    )
    np.testing.assert_allclose(clone(back).fit(F).matrix_, model.matrix_, atol=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_numpy_alone_can_apply_it(name, tmp_path):
    """These are the lines in docs/saved-files.md."""
    model, f = clone(MODELS[name]).fit(F), F[0]
    model.save(tmp_path / "model.npz")
    m = np.load(tmp_path / "model.npz")
    if "matrix" in m:
        g = f @ m["matrix"]
    else:

        def regrid(values, way):
            if f"{way}_first" not in m:
                return values
            weights = m[f"{way}_weights"]
            points = m[f"{way}_first"][:, None] + np.arange(weights.shape[1])
            return np.sum(values[points] * weights, axis=1)

        order, g = np.argsort(m["axis"]), np.empty(len(f))
        inside = regrid(np.convolve(m["kernel"], regrid(f[order], "there"), "valid"), "back")
        g[order] = inside + f[order] @ m["left"] @ m["right"]
    np.testing.assert_allclose(g, model.transform(f), atol=1e-10)


@pytest.mark.parametrize("name", [name for name in MODELS if "examples" not in name])
def test_the_python_lines_rebuild_it(name):
    model, scope = clone(MODELS[name]).fit(F), {}
    exec(python_lines(model), scope)
    np.testing.assert_allclose(scope["model"].matrix_, model.matrix_, atol=1e-9)


@pytest.mark.parametrize("form", ["dense", "toeplitz"])
def test_files_of_format_1_still_open(form):
    """The files in tests/data were saved by release 0.1.0. Never regenerate them."""
    model, kept = load(DATA / f"model-1-{form}.npz"), np.load(DATA / "model-1-results.npz")
    assert model.recipe_ == read_recipe(DATA / "recipe-1.toml")[0]
    assert model.recipe_ == Recipe(lineshape="voigt", width=(2, None), noise=0.01)
    np.testing.assert_allclose(model.transform(kept["f"]), kept[form], atol=1e-12)
    assert np.isfinite(model.transform(kept["f"], return_std=True)[1]).all()


@pytest.mark.filterwarnings("ignore:.*unlike the examples")
@pytest.mark.parametrize("name", ["examples", "auto"])
def test_files_of_format_2_still_open(name):
    """These files are frozen too."""
    model, kept = load(DATA / f"model-2-{name}.npz"), np.load(DATA / "model-2-results.npz")
    f = kept[f"{name}_f"]
    np.testing.assert_allclose(model.transform(f, return_std=True), kept[name], atol=1e-12)
    if name == "examples":
        np.testing.assert_allclose(kramers_kronig(f, model.axis_, method=model), kept["n"])


@pytest.mark.parametrize("name", ["typical", "regridded"])
def test_files_of_format_3_still_open(name):
    """And these."""
    model, kept = load(DATA / f"model-3-{name}.npz"), np.load(DATA / "model-3-results.npz")
    np.testing.assert_allclose(model.transform(kept["f"], return_std=True), kept[name], atol=1e-12)
    if name == "typical":
        recipe, axis = read_recipe(DATA / "recipe-2.toml")
        assert recipe == model.recipe_
        assert recipe == Recipe(lineshape="voigt", width=(2, None), noise=0.01, loss="typical")
        np.testing.assert_array_equal(axis, np.linspace(170, 100, 70))


def test_a_recipe_that_format_1_can_hold_is_written_as_it_was():
    recipe = Recipe(lineshape="voigt", width=(2, None), noise=0.01)
    assert to_toml(recipe) == (DATA / "recipe-1.toml").read_text("utf-8")


def test_a_regridding_that_points_outside_the_spectrum_is_refused(tmp_path):
    arrays = dict(np.load(DATA / "model-3-regridded.npz"))
    np.savez(tmp_path / "a.npz", **arrays | {"there_first": arrays["there_first"] + 1})
    with pytest.raises(InputError, match="do not fit 70 points"):
        load(tmp_path / "a.npz")


def test_a_model_that_format_1_can_hold_is_written_in_it(model, tmp_path):
    model.save(tmp_path / "model.npz")
    assert np.load(tmp_path / "model.npz")["format_version"] == 1
    assert "loss" not in json.loads(str(np.load(tmp_path / "model.npz")["recipe"]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 4}, "newer LeDHT"),
        ({"matrix": np.ones((3, 3))}, "does not fit 201 points"),
        ({"matrix": np.full((201, 201), np.nan)}, "NaN"),
        ({"recipe": json.dumps({"noise": -1})}, "noise must be"),
        ({"recipe": np.array([print], object)}, "damaged"),
    ],
)
def test_a_wrong_file_is_explained(model, tmp_path, change, message):
    model.save(tmp_path / "a.npz")
    np.savez(tmp_path / "b.npz", **{**np.load(tmp_path / "a.npz"), **change})
    with pytest.raises(InputError, match=message):
        load(tmp_path / "b.npz")


def test_a_damaged_file_is_explained(model, tmp_path):
    model.save(path := tmp_path / "a.npz")
    whole, other = path.read_bytes(), io.BytesIO()
    np.savez(other, a=[1])
    for content in (
        b"",
        b"text",
        whole[:5000],
        whole[:9000] + b"\xff" * 8 + whole[9008:],
        other.getvalue(),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"a\.npz is damaged, or is not a LeDHT model"):
            load(path)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(model, tmp_path, monkeypatch):
    (path := tmp_path / "a.npz").write_bytes(b"old")

    def full(_):
        raise OSError("No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        model.save(path)
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("a.npz", b"old")]
