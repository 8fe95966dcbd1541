"""No default result moves by accident. pinned.py says how to move one on purpose."""

import json

import numpy as np
import pinned
import pytest

from ledht_core.kinds import KINDS

#: As a share of an array's largest value. The networks run in float32, which sets this.
TOLERANCE = 2e-5


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_result_is_the_recorded_one(kind):
    recorded = json.loads((pinned.FOLDER / f"{kind}.json").read_text("utf-8"))
    now = pinned.results(kind)
    assert now.keys() == recorded.keys()
    for name, values in recorded.items():
        allowed = TOLERANCE * np.abs(values).max()
        np.testing.assert_allclose(now[name], values, rtol=0, atol=allowed, err_msg=name)
