"""Everything that was released keeps working. Never edit a record to make these pass.

test_saving.py opens the models and recipes that releases saved.
"""

import json

import numpy as np
import pytest
import released

from ledht_core import Recipe
from ledht_core.widgets import Dashboard


@pytest.fixture(params=sorted(released.DATA.glob("released-*.json")), ids=lambda path: path.stem)
def record(request):
    return json.loads(request.param.read_text())


def test_a_released_call_is_still_a_valid_one(record):
    now = released.names()
    for name, before in record["names"].items():
        required = {p: needed for p, _, needed in now[name]}
        positional = [p for p, by_position, _ in before if by_position]
        assert [p for p, by_position, _ in now[name] if by_position][
            : len(positional)
        ] == positional
        assert {p for p, _, _ in before} <= set(required), name
        assert {p for p in required if required[p]} <= {p for p, _, was in before if was}, name


def test_a_released_command_is_still_a_valid_one(record):
    now = released.flags()
    for flag, before in record["flags"].items():
        assert now[flag]["values"] == before["values"], flag
        if now[flag]["choices"]:
            assert set(before["choices"]) <= set(now[flag]["choices"]), flag
    commands = {flag.split()[0] for flag in record["flags"]}
    for flag, how in now.items():
        if how["required"] and flag.split()[0] in commands:
            assert record["flags"][flag]["required"], flag


def test_presets_keep_their_fields(record):
    for name, fields in record["presets"].items():
        assert {field: repr(getattr(Recipe.preset(name), field)) for field in fields} == fields


def test_named_methods_keep_their_numbers(record):
    now = released.numbers()
    for name, values in record["numbers"].items():
        np.testing.assert_allclose(now[name], values, atol=1e-6, err_msg=name)


def test_pages_keep_their_addresses(record):
    assert all((released.DATA.parents[1] / "notebooks" / n).is_file() for n in record["pages"])


@pytest.mark.parametrize(
    "tab", ["Spectrum", "Errors", "Error map", "Matrix", "Your spectrum", "Tuning"]
)
def test_tabs_open_by_name_and_by_link(tab):
    for board in (Dashboard(tab, "n=64&test_widest=8"), Dashboard(link=f"tab={tab}")):
        assert (board.tab, board.status.value) == (tab, "")


def test_a_link_with_every_released_name():
    board = Dashboard(
        link="preset=noisy&lineshape=[%22voigt%22]&part=even&width=[3,20]&width_share=0.1"
        "&centre=[-30,30]&margin=1&reach=0.1&denoise=true&kernel=dht&offset=0&amplitude=2"
        "&voigt_ratio=0.5&grid=integer&n=101&solver=ridge&n_samples=500&alpha=0.001"
        "&random_state=3&tab=Errors&format_version=1&test_lineshape=sinc&test_part=even"
        "&test_peaks=3&test_narrowest=3&test_widest=9&test_margin=1&test_reach=0.1"
        "&test_noisy=true&test_noise=0.01&test_offset=0.5&test_seed=4"
    )
    state = board.state()
    assert state.design.recipe == Recipe(
        lineshape="voigt", part="even", width=(3, 20), width_share=0.1, centre=(-30, 30), margin=1,
        reach=0.1, noise=0.01, denoise=True, kernel="dht", offset=0, amplitude=2, voigt_ratio=0.5,
        grid="integer",
    )  # fmt: skip
    settings = {"solver": "ridge", "n_samples": 500, "alpha": 0.001, "random_state": 3}
    assert (dict(state.design.settings), state.n, board.tab) == (settings, 101, "Errors")
    test = state.test
    assert (test.lineshape, test.part, test.peaks, test.width) == ("sinc", "even", (1, 3), (3, 9))
    assert (test.margin, test.reach, test.noise, test.offset, test.seed) == (1, 0.1, 0.01, 0.5, 4)
