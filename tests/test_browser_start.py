"""Start's curves during a drag, in Chromium."""

import pytest
from playwright.sync_api import expect
from served import settled

from ledht_core.app.plots.scene import SIDE, scene
from ledht_core.app.state.showcase import CASES, frame

CURVES = ("rival", "matrix", "ours", "truth", "input")
#: Moves the edge, and reads where each curve ends before the kernel can have answered.
MOVE = """([edge, names]) => {
    const slider = document.querySelector(".ledht-dashboard .ledht-stage input");
    slider.value = edge;
    slider.dispatchEvent(new Event("input"));
    const path = (name) => document.querySelector(`.ledht-dashboard path.ledht-${name}`);
    return names.map((name) => Number(path(name).getAttribute("d").split(" ").at(-2)));
}"""


def test_the_curves_follow_the_edge_at_once_and_rest_as_the_kernel_drew_them(visit):
    page, case = visit(), CASES["Ethanol"]
    ends = page.evaluate(MOVE, [3200, CURVES])
    assert ends == pytest.approx([SIDE / 2] * len(CURVES), abs=4)  # One point is 3.2 wide.

    expect(page.get_by_label("Window edge")).to_have_value("3200")
    page.wait_for_selector("input[aria-valuetext^='3200 ']", state="attached")
    drawn = settled(page).locator(".ledht-dashboard path.ledht-matrix").get_attribute("d")
    expected = scene(case, frame(case, 3200)).split('"ledht-matrix" d="')[1].split('"')[0]
    assert list(map(float, drawn[1:].split())) == pytest.approx(
        list(map(float, expected[1:].split())), abs=0.11
    )
