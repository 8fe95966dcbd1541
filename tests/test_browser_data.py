"""The page "Use my data", driven in Chromium."""

import json

import numpy as np
from playwright.sync_api import expect
from served import changes, download, inaccessible, plotted, settled
from test_data_measurements import ANCHOR, INDEX, X, atr, image, spoilt_stack
from test_data_page import csv

from ledht_core import read_spectra

PAGE = {"path": "?tab=Use+my+data", "wait_for": ".ledht-data .ledht-drop"}


def drop(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("Upload or drop a file").set_input_files(file)


def test_an_atr_file_is_asked_about_on_a_dark_phone(visit, tmp_path):
    page = visit(**PAGE, width=390, color_scheme="dark", has_touch=True)
    drop(page, "liquid.csv", csv("cm-1,y", X, 1 - atr()))
    cases = page.locator(".ledht-question").get_by_role("group", name="How was it measured?")
    expect(cases.get_by_role("button")).to_have_count(6)
    expect(cases.locator("svg:has(.sample):has(.light)")).to_have_count(6)
    assert inaccessible(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    cases.get_by_role("button", name="ATR").press("Enter")
    page.get_by_label("Crystal").fill("2.4")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="1 − R").click()
    np.testing.assert_allclose(plotted(page, "Predicted"), 1 - atr(), atol=1e-3)
    expect(page.get_by_role("button", name="ATR", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    expect(page.get_by_label("Bounces")).to_be_visible()
    expect(page.get_by_label("Thickness")).to_have_count(0)

    anchors = page.get_by_label("Anchors")
    changes(page, lambda: (anchors.fill(ANCHOR), anchors.press("Enter")))
    changes(page, page.get_by_label("ε″", exact=True).check)
    result = read_spectra(download(page, "Result", tmp_path), columns=["ε″"])
    np.testing.assert_allclose(result.values[0], (INDEX**2).imag, atol=0.01)
    assert inaccessible(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_finding_is_masked_on_an_image_and_leads_to_its_pixel(visit, tmp_path):
    page = visit(**PAGE)
    drop(page, "map.npz", image(spoilt_stack().reshape(2, 3, -1)))
    expect(page.locator(".heatmaplayer image")).to_have_count(3)  # The map, and a mask a level.
    assert inaccessible(page) == []

    repair = page.locator(".ledht-finding", has_text="Repaired.")
    changes(page, repair.get_by_role("button", name="Show it").click)
    expect(page.get_by_label("Spectrum", exact=True)).to_have_value("3")
    np.testing.assert_allclose(plotted(page, "Repaired"), INDEX.imag[40], rtol=0.01)
    warning = page.locator(".ledht-finding", has_text="Warning.")
    changes(page, warning.get_by_role("button", name="Show it").click)
    expect(page.locator(".legendtext", has_text="Warning")).to_be_visible()

    record = json.loads(download(settled(page), "Provenance", tmp_path).read_text("utf-8"))
    found = {finding["code"]: finding["spectra"] for finding in record["findings"]}
    assert (found["missing-value"], found["flat-top"]) == ([2, 4], [3])
