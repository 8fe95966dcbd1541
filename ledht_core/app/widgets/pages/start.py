"""The Start page: one sentence, one measured spectrum, and a window edge to drag."""

from typing import Any

from anywidget import AnyWidget
from traitlets import Dict, Unicode

from ....base.validation import check_choice, check_number
from ...plots.scene import error_bars, scene, verdict
from ...state.showcase import CASES, frame
from ..controls import box
from ..frontend import static
from ..panel import Panel

#: The edge moves in steps of this many cm⁻¹.
STEP = 5

_PAGE = """<div class="ledht-start">
<h1>The Hilbert transform, for spectra that are cut short</h1>
<p class="ledht-lead">The transform turns absorption into refractive index, but an FFT gets it
wrong where a measurement ends inside a band. <b>LeDHT</b>, the learned discrete Hilbert transform,
has learned how bands go on.</p>
<figure class="ledht-demo">
<div class="ledht-cases" role="radiogroup" aria-label="Spectrum">{cases}</div>
<div class="ledht-stage" style="--edge:{share:.4f}">
<div class="ledht-outside" aria-hidden="true"><span>Not measured</span></div>
<div class="ledht-scene">{scene}</div>
<input type="range" aria-label="Window edge" min="{low}" max="{high}" step="{step}" value="{edge}">
<div class="ledht-edge" aria-hidden="true"><span>◂ drag ▸</span></div>
</div>
<div class="ledht-score">{score}</div>
<figcaption><span class="ledht-remark">{remark}</span> Both methods see <i>k</i> only up to the
edge, and LeDHT, at its default settings, was trained on no alcohol.
No window fixes the constant of <i>n</i>, so both curves
are moved to the true mean. Data: Myers et al. (2018), whose <i>n</i> comes from a much wider
range.</figcaption>
</figure>
<div class="ledht-doors">
<a href="1-hilbert-transform.ipynb"><b>Learn</b>Short lessons, from the transform to CARS.</a>
<a href="?tab=Use+my+data" data-page="Use my data"><b>Use my data</b>Drop a file, and get
<i>n</i>, <i>k</i> or a Raman spectrum.</a>
<a href="?tab=Tune" data-page="Tune"><b>Tune</b>Choose the lineshapes, widths and noise that it
learns from.</a>
</div>
</div>"""


def _drawing(name: str, edge: float) -> dict[str, Any]:
    """Return all that depends on the case and the edge."""
    case = CASES[name]
    shown = frame(case, edge)
    return {
        "name": name,
        "edge": edge,
        "low": case.low,
        "high": case.high,
        "edges": case.edges,
        "remark": case.remark,
        "scene": scene(case, shown),
        "score": error_bars(case, shown),
        "verdict": verdict(shown),
    }


def opening() -> str:
    """Return the page as it first appears. It can be read with no kernel."""
    name, case = next(iter(CASES.items()))
    cases = "".join(
        f'<label><input type="radio" name="ledht-case" value="{n}"{" checked" * (n == name)}>'
        f"{n}</label>"
        for n in CASES
    )
    share = (case.edge - case.low) / (case.high - case.low)
    return _PAGE.format(cases=cases, share=share, step=STEP, **_drawing(name, case.edge))


class StartPage(AnyWidget):
    """The browser moves the edge itself, and asks for the curves with `wanted`."""

    _esm = static("start.js")
    html = Unicode().tag(sync=True)
    #: The case's name, and the edge unless it is to be the case's own.
    wanted = Dict({"name": next(iter(CASES))}).tag(sync=True)
    drawing = Dict().tag(sync=True)

    def __init__(self, panel: Panel) -> None:
        super().__init__(html=opening())
        self.widget = box("ledht-page", self)
        self.observe(lambda _: panel.guard(panel.update), "wanted")

    def update(self) -> str:
        """Redraw, and return the result in words."""
        case = CASES[name := check_choice("The spectrum", self.wanted.get("name"), CASES)]
        edge = check_number("The edge", self.wanted.get("edge", case.edge), *case.edges)
        self.drawing = _drawing(name, edge)
        return f"{name}, cut at {edge:g} cm⁻¹. {self.drawing['verdict']}"
