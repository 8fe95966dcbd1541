"""The Tune page, driven in Chromium."""

import numpy as np
from playwright.sync_api import expect
from served import PLOT, changes, download, inaccessible, settled

from ledht_core import load

SMALL = "?n=151&test_widest=12"


def type_in(page, label, text):
    box = page.get_by_role("textbox", name=f"{label}, typed", exact=True)
    box.fill(text)
    box.press("Enter")
    return box


def open_tab(page, title):
    page.get_by_role("tab", name=title).click()


def test_typed_values_are_pinned_compared_and_outlive_a_reload(visit):
    page = visit(SMALL)
    for count, noise in enumerate(("0.002", "0.003", "0.005"), 1):
        box = type_in(page, "Noise", noise)
        page.wait_for_url(f"**/*noise={noise}&*")
        page.get_by_role("button", name="Pin to compare").click()
        expect(page.get_by_role("tab", name=f"Compare ({count})")).to_be_visible()
        expect(box).to_have_value(noise)
    page.get_by_role("slider", name="Noise", exact=True).press("ArrowRight")
    expect(box).to_have_value("0.01")
    open_tab(page, "Compare")
    table = page.locator(".ledht-compare table")
    expect(table).to_contain_text("default, noise 0.003")
    page.wait_for_url("**/*tab=Compare")
    before = table.inner_text()
    assert inaccessible(page) == []

    page.reload()
    expect(table).to_have_text(before, use_inner_text=True)
    page.get_by_role("button", name="Load Pin A").click()
    expect(box).to_have_value("0.002")
    page.get_by_role("button", name="Remove Pin B").click()
    expect(page.get_by_role("tab", name="Compare (2)")).to_be_visible()
    expect(visit(SMALL).get_by_role("tab", name="Compare", exact=True)).to_be_visible()


def test_an_instruments_axis_goes_from_its_file_to_the_export(visit, tmp_path):
    page = visit("?tab=Tune")
    x = np.geomspace(3.1, 1.2, 120)
    np.savetxt(tmp_path / "k.csv", np.c_[x, x**2], delimiter=",", header="eV,k", comments="")
    open_tab(page, "Axis")
    upload = page.get_by_label("Take the axis from a file")
    changes(page, lambda: upload.set_input_files(tmp_path / "k.csv"))
    open_tab(page, "Recipe")
    expect(page.get_by_text("In eV: σ")).to_be_visible()
    changes(page, lambda: type_in(page, "Narrowest", "0.047"))
    page.wait_for_url("**/*0.047*")

    page.reload()
    expect(page.get_by_role("textbox", name="Narrowest, typed", exact=True)).to_have_value("0.047")
    expect(page.get_by_text("The axis of k.csv")).to_be_attached()
    model = load(saved := download(page, "Model", tmp_path))
    np.testing.assert_allclose(model.axis_, x)
    exported = np.loadtxt(download(page, "Matrix", tmp_path), delimiter=",", encoding="utf-8")
    np.testing.assert_allclose(exported, model.matrix_)

    other = visit(SMALL)
    changes(other, lambda: other.get_by_label("Load a recipe or model").set_input_files(saved))
    expect(other.get_by_role("textbox", name="Narrowest, typed", exact=True)).to_have_value("0.047")


def test_on_a_phone_the_plot_stays_in_view_and_outlasts_reversed_bounds(visit):
    page = visit(f"{SMALL}&width=[10,30]", width=390, has_touch=True)
    slider = page.get_by_role("slider", name="Reach", exact=True)
    slider.evaluate("(handle) => handle.scrollIntoView({ block: 'end' })")
    changes(page, lambda: slider.press("ArrowRight"))
    plot = page.locator(".ledht-plot:visible").bounding_box()
    assert page.evaluate("scrollY") > 400
    assert 44 <= plot["y"] < plot["y"] + plot["height"] < slider.bounding_box()["y"] < 720

    type_in(page, "Widest", "5")
    expect(page.locator(".ledht-toast")).to_contain_text("reversed")
    open_tab(page, "Errors")
    page.wait_for_function(f"{PLOT}?.data[0].type === 'box'")
    expect(settled(page).locator(".ledht-toast")).to_contain_text("reversed")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
