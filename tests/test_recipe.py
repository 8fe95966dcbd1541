import numpy as np
import pytest

from ledht_core import InputError, LeDHT, Recipe
from ledht_core.base.axis import Axis
from ledht_core.files.recipes import from_query, read_recipe, to_query, to_toml
from ledht_core.matrix.recipe import PRESETS, from_mapping
from ledht_core.matrix.training.peaks import by_width

RECIPES = [
    *map(Recipe.preset, PRESETS),
    Recipe(lineshape=["sinc", "voigt"], width=(None, 30.5), centre=(-5, 7), denoise=True),
]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"width": (9, 3)}, "width bounds are reversed"),
        ({"centre": (9, 3)}, "centre bounds are reversed"),
        ({"width": (0, 3)}, "width must be above 0"),
        ({"width": 5}, "pair"),
        ({"noise": np.nan}, "noise must be"),
        ({"noise": "0.1"}, "noise must be a number"),
        ({"offset": -1}, "offset must be 0 or more"),
        ({"lineshape": "gauss"}, "one of gaussian"),
        ({"lineshape": ()}, "at least one"),
        ({"denoise": "no"}, "true or false"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        Recipe(**fields)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        (Recipe(width=(150, 160)), "leave no peak"),
        (Recipe(width=(4.2, 4.8), grid="integer"), "leave no peak"),
        (Recipe(width=(1e-6, 1)), "axis's units"),
        (Recipe(centre=(3000, 3100)), "axis's units"),
    ],
)
def test_bounds_that_do_not_suit_the_axis(recipe, message, x):
    with pytest.raises(InputError, match=message):
        LeDHT(recipe, x).fit()


def test_the_papers_recipe_lists_its_23185_peaks():
    rungs = by_width(Recipe.paper(), Axis(range(-200, 201)))
    assert [rung.width for rung in rungs] == list(range(4, 81))
    assert sum(rung.last - rung.first + 1 for rung in rungs) == 23_185


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_survives_a_file_a_link_and_its_repr(recipe, tmp_path):
    (tmp_path / "r.toml").write_text(to_toml(recipe, ("a comment",)))
    assert read_recipe(tmp_path / "r.toml") == (recipe, None)
    assert from_mapping(from_query(to_query(recipe, {}))) == recipe
    assert eval(repr(recipe)) == recipe


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_typed_recipe_file(encoding, tmp_path):
    text = '# µm\r\npreset = "noisy"\r\noffset = 0\r\n'
    text += "[axis]\r\nstart = 5\r\nstop = 1\r\npoints = 5\r\n"
    (tmp_path / "r.toml").write_bytes(text.encode(encoding))
    recipe, axis = read_recipe(tmp_path / "r.toml")
    assert recipe == Recipe(noise=1e-2, offset=0)
    assert axis.tolist() == [5, 4, 3, 2, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nosie = 1", "got 'nosie'"),
        ("noise = ", "not valid TOML"),
        ("format_version = 3", "newer LeDHT"),
        ("[axis]\npoints = 5", "start, stop and points"),
    ],
)
def test_bad_recipe_files(text, message, tmp_path):
    (tmp_path / "r.toml").write_text(text)
    with pytest.raises(InputError, match=rf"r\.toml.*{message}"):
        read_recipe(tmp_path / "r.toml")
