"""The Start page: what it is, one measured spectrum, and a window edge to drag."""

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
<div class="ledht-lead">
<p>The transform turns absorption into refractive index, but an FFT gets it wrong where a
measurement ends inside a band. LeDHT, the learned discrete Hilbert transform, has two methods that
have learned how bands go on.</p>
<p>Use the <b class="ledht-ours">network</b>, the default for <i>k</i> and CARS, for the best result
from a measurement with no settings. Use the <b class="ledht-matrix">matrix</b>, the paper's method,
when you know your lineshapes or need one linear step that you can inspect, tune and export.</p>
</div>
<figure class="ledht-demo">
<div class="ledht-cases" role="radiogroup" aria-label="Spectrum">{cases}</div>
<div class="ledht-stage" style="--edge:{share:.4f}">
<div class="ledht-outside" aria-hidden="true"><span>Not measured</span></div>
<div class="ledht-scene">{scene}</div>
<input type="range" aria-label="Window edge" min="{low}" max="{high}" step="{step}" value="{edge}">
<div class="ledht-edge" aria-hidden="true"><span>◂ drag ▸</span></div>
</div>
<div class="ledht-score">{score}</div>
<figcaption><span class="ledht-remark">{remark}</span> All three see <i>k</i> only up to the edge.
The network learned from measured materials, none an alcohol, and the matrix from simulated peaks.
No window fixes the constant of <i>n</i>, so each curve is moved to the true mean. Data: Myers et
al. (2018), whose <i>n</i> comes from a much wider range.</figcaption>
</figure>
<div class="ledht-doors">
<a href="1-hilbert-transform.ipynb"><b>Learn</b>Short lessons, from the transform to the
matrix and the network.</a>
<a href="?tab=Use+my+data" data-page="Use my data"><b>Use my data</b>Drop a file, and get
<i>n</i>, <i>k</i> or a Raman spectrum by the default method for it.</a>
<a href="?tab=Tune" data-page="Tune"><b>Tune</b>Train a matrix on your own lineshapes, widths and
noise. The network stays as it is.</a>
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


def _radio(name: str, *, checked: bool) -> str:
    state = " checked" if checked else ""
    return f'<label><input type="radio" name="ledht-case" value="{name}"{state}>{name}</label>'


def opening() -> str:
    """Return the page as it first appears. It can be read with no kernel."""
    name, case = next(iter(CASES.items()))
    cases = "".join(_radio(other, checked=other == name) for other in CASES)
    share = (case.edge - case.low) / (case.high - case.low)
    return _PAGE.format(cases=cases, share=share, step=STEP, **_drawing(name, case.edge))


class StartPage(AnyWidget):
    """The browser moves the edge itself, and asks for the curves with `wanted`."""

    _esm = static("start.js")
    _css = static("start.css")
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
        name = check_choice("The spectrum", self.wanted.get("name"), CASES)
        case = CASES[name]
        edge = check_number("The edge", self.wanted.get("edge", case.edge), *case.edges)
        self.drawing = _drawing(name, edge)
        return f"{name}, cut at {edge:g} cm⁻¹. {self.drawing['verdict']}"
