"""The kernel's share of a slider's step on Tune, and the page's picture: tune_page.py [picture]

dashboard.py times the whole step, in a browser.
"""

import io
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import row, table

from ledht_core.widgets import Dashboard

ROOT = Path(__file__).parents[1]
STEPS = {"margin": np.arange(0.55, 0.9, 0.05), "noise": 10 ** np.arange(-3.5, -7, -0.5)}


def step():
    table(
        "A slider's step in the kernel, N = 401", "Loss", "Control", "Training, ms", "The rest, ms"
    )
    for loss in ("mean", "typical"):
        for name, values in STEPS.items():
            tune = Dashboard(link=f"loss={loss}").tune
            times = []
            for value in values:
                start = time.perf_counter()
                tune.recipe.form.fields[name].control.value = float(value)
                whole = time.perf_counter() - start
                times.append((tune.headline.seconds, whole - tune.headline.seconds))
            row(loss, name, *(f"{1000 * seconds:.0f}" for seconds in np.median(times, axis=0)))


def picture():
    """Draw docs/images/tune-page.png."""
    sys.path.insert(0, str(ROOT / "tests"))
    from PIL import Image  # noqa: PLC0415 (only the picture needs a browser)
    from playwright.sync_api import sync_playwright  # noqa: PLC0415
    from served import PATIENCE, launch, serve, settled  # noqa: PLC0415

    with sync_playwright() as playwright, serve(tempfile.gettempdir()) as (address, _):
        page = launch(playwright).new_page(viewport={"width": 1280, "height": 760})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{address}?preset=absorption&axis=[1800,1000]&unit=cm-1&tab=Compare")
        pin = page.get_by_role("button", name="Pin to compare")
        pin.click()
        page.get_by_text("Pin A").wait_for()
        page.get_by_label("Train for").select_option("The typical error")
        page.get_by_text("Now: absorption, loss typical").wait_for()
        pin.click()
        page.get_by_text("Pin B").wait_for()
        page.get_by_role("checkbox", name="Lorentzian").uncheck()
        page.get_by_text("lineshape gaussian").wait_for()
        shot = Image.open(io.BytesIO(settled(page).screenshot())).convert("RGB")
        page.goto("about:blank")
    path = ROOT / "docs/images/tune-page.png"
    shot.quantize(255, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


if __name__ == "__main__":
    picture() if sys.argv[1:] == ["picture"] else step()
