"""Photograph the dashboard for the manual: screenshots.py"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from launching import serve  # noqa: E402
from served import PATIENCE, launch, settled  # noqa: E402

PICTURES = {
    "dashboard.png": ("", ".ledht-dashboard path.ledht-ours"),
    "images/data-page.png": ("?tab=Your+spectrum", ".ledht-data .legendtext"),
}

if __name__ == "__main__":
    with sync_playwright() as playwright, serve(tempfile.gettempdir()) as (address, _):
        page = launch(playwright).new_page(
            viewport={"width": 1280, "height": 760}, reduced_motion="reduce"
        )
        page.set_default_timeout(PATIENCE)
        for name, (query, drawn) in PICTURES.items():
            page.goto(address + query)
            page.wait_for_selector(drawn)
            settled(page)
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            picture.quantize(255, Image.Quantize.MAXCOVERAGE).save(
                ROOT / "docs" / name, optimize=True
            )
        page.goto("about:blank")
